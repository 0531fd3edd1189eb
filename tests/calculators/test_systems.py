"""Systems against worked values, identities and a simulation that shares no code with them."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from tests.references import REFERENCE


@pytest.fixture
def solve(lifelaw_command, write):
    def solve(parts, blocks, *flags):
        return lifelaw_command.json(
            "system", write(f"[parts]\n{parts}\n[blocks]\n{blocks}", "model.toml"), "--no-report", *flags
        )

    return solve


def first(answer, name):
    return answer[name][0]["estimate"]


BRIDGE = '[["in","p","a"],["in","p","b"],["a","p","b"],["a","p","out"],["b","p","out"]]'


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ('chain = {series = ["p","p","p"]}\nsystem = {parallel = ["chain","chain"]}', 0.926559),
        ('pair = {parallel = ["p","p"]}\nsystem = {series = "pair", count = 3}', 0.970299),
        ('system = {of = ["p","p","p","p","p"], need = 4}', 0.91854),
        (f"system = {{network = {BRIDGE}}}", 0.97848),
        ('system = {standby = "p", spares = 1, switch = 0.5}', 0.9 + 0.1 * 0.5 * 0.9),
    ],
)
def test_fixed_chances(solve, blocks, expected):
    answer = solve("p = {survival = 0.9}", blocks, "--at", 1)
    assert first(answer, "survival") == approx(expected, abs=1e-9) and answer["mean"]["estimate"] is None


def test_a_series_with_four_in_parallel(solve):
    parts = "\n".join(f'p{at} = {{law = "exponential", rate = {at}.4e-4}}' for at in range(1, 6))
    answer = solve(parts, 'four = {parallel = ["p2","p3","p4","p5"]}\nsystem = {series = ["p1","four"]}', "--at", 90)
    assert [first(answer, "survival"), first(answer, "density"), answer["mean"]["estimate"]] == approx(
        [0.987478, 1.38298e-4, 3741.79], rel=4e-6
    )
    assert answer["importance"][0]["part"] == "p1"
    assert answer["mean_gain"]["estimate"] == approx(3741.79 * 3.8e-4, rel=1e-5)


@pytest.mark.parametrize(
    ("part", "block", "age", "survival", "mean"),
    [
        ('law = "exponential", rate = 1e-6', "spares = 4, need = 524", 1000, 0.999787, 9541.98),
        ('law = "exponential", rate = 1e-3', "spares = 1, idle_load = 0.2", 1000, 0.701306, 1833.33),
        ('law = "weibull", shape = 2, scale = 1000', "spares = 1", 1500, 0.634187, 1772.45),
        ('law = "weibull", shape = 0.4, scale = 1000', "spares = 3", 0, 1, 4000 * math.gamma(3.5)),
        ('law = "normal", mu = 1000, sigma = 10', "spares = 2", 3000, 0.5, 3000),
    ],
)
def test_standby(solve, part, block, age, survival, mean):
    answer = solve(f"p = {{{part}}}", f'system = {{standby = "p", {block}}}', "--at", age)
    assert [first(answer, "survival"), answer["mean"]["estimate"]] == approx([survival, mean], rel=3e-6)


@pytest.mark.parametrize("block", ["spares = 3, need = 4, idle_load = 0.3, switch = 0.9", "spares = 2"])
def test_convolution_agrees_with_the_closed_form_down_to_tiny_chances(solve, block):
    ages = "--at", 0.01, "--at", 700, "--at", 9000
    closed, convolved = (
        solve(f'p = {{law = "weibull", shape = {shape}, scale = 1000}}', f'system = {{standby = "p", {block}}}', *ages)
        for shape in (1, 1 + 1e-10)
    )
    for name in ("survival", "failure", "density"):
        assert [each["estimate"] for each in convolved[name]] == approx(
            [each["estimate"] for each in closed[name]], rel=1e-5, abs=0
        )


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        ('system = {parallel = ["p","p","q"]}', 1e-27),
        ('system = {of = ["p","p","q"], need = 2}', 3e-18),
        (f"system = {{network = {BRIDGE}}}", 2e-18),
        ('system = {standby = "p", spares = 2}', 1e-27 / 6),
        ('system = {series = "p", count = 1000}', 1e-6),
    ],
)
def test_very_small_failure_probabilities_keep_their_digits(solve, blocks, expected):
    assert first(solve("p = {rate = 1e-9}\nq = {failure = 1e-9}", blocks, "--at", 1), "failure") == approx(
        expected, rel=1e-6, abs=0
    )


def simulated_standby(lives, need, load, switch, rng):
    """Row by row: `lives` has a column for each unit, the first `need` of them at work."""
    ends, over = lives[:, :need].copy(), np.full(len(lives), np.inf)
    for spare in lives[:, need:].T:
        place, now = ends.argmin(axis=1), ends.min(axis=1)
        alive = spare > load * now
        over = np.minimum(over, np.where(alive & (rng.random(now.size) > switch), now, np.inf))
        ends[np.arange(now.size), place] = np.where(alive, now + spare - load * now, now)
    return np.minimum(over, ends.min(axis=1))


def test_a_nested_system_against_a_seeded_simulation(solve):
    parts = """a = {law = "weibull", shape = 0.7, scale = 900}
b = {law = "lognormal", mu = 6.5, sigma = 0.4}
c = {law = "weibull_3p", shape = 2, scale = 700, threshold = 300}"""
    blocks = """vote = {of = ["a", "b", "c"], need = 2}
sliding = {standby = "vote", need = 2, spares = 2, idle_load = 0.4, switch = 0.9}
mixed = {standby = ["c", "a", "c"]}
system = {network = [["in","sliding","x"], ["in","a","y"], ["x","b","y"], ["x","mixed","out"], ["y","c","out"]]}"""
    rng, size = np.random.default_rng(1), 400_000
    a, b, c = (
        lambda: 900 * rng.weibull(0.7, size),
        lambda: rng.lognormal(6.5, 0.4, size),
        lambda: 300 + 700 * rng.weibull(2, size),
    )
    sliding = simulated_standby(np.transpose([np.median([a(), b(), c()], axis=0) for _ in range(4)]), 2, 0.4, 0.9, rng)
    in_y, across, x_out, y_out = a(), b(), c() + a() + c(), c()
    paths = ([sliding, x_out], [in_y, y_out], [sliding, across, y_out], [in_y, across, x_out])
    life = np.max([np.min(path, axis=0) for path in paths], axis=0)
    answer = solve(parts, blocks, "--at", 600, "--at", 1100)
    assert answer["mean"]["estimate"] == approx(life.mean(), abs=4 * life.std() / size**0.5)
    for survival, density in zip(answer["survival"], answer["density"], strict=True):
        assert survival["estimate"] == approx(np.mean(life > survival["age"]), abs=0.003)
        assert density["estimate"] == approx(np.mean(abs(life - density["age"]) < 15) / 30, rel=0.04)


@pytest.mark.parametrize("need", [1, 2, 3, 4, 5])
def test_a_vote_among_unlike_parts_sums_its_states(solve, need):
    chances = [0.5, 0.6, 0.7, 0.8, 0.95]
    states = (state for state in itertools.product([0, 1], repeat=5) if sum(state) >= need)
    expected = sum(math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True)) for state in states)
    parts = "\n".join(f"p{at} = {{survival = {chance}}}" for at, chance in enumerate(chances))
    assert first(solve(parts, f'system = {{of = ["p0","p1","p2","p3","p4"], need = {need}}}'), "survival") == approx(
        expected
    )


def test_parts_count(lifelaw_command, write):
    model = (
        "base_rate = 1e-7\nfactors = {site = 2}\n[parts]\n"
        "a = {relative_rate = 3, quantity = 10}\nb = {rate = 1e-6, factors = {duty = 0.5}}"
    )
    assert lifelaw_command.json("system", write(model, "m.toml"))["rate"]["estimate"] == approx(7e-6)


POWER_UNIT = (
    'boiler = {law = "exponential", mean = 4000, repair = 1000}\n'
    'turbine = {law = "exponential", mean = 5000, repair = 600}'
)


@pytest.mark.parametrize(
    ("boilers", "expected"),
    [
        ('standby = "boiler", spares = 1, idle_load = 1', [0.862305, 0.891939, 3786.41]),
        ('parallel = ["boiler", "boiler"]', [0.862305, 0.891939, 3786.41]),
        ('standby = "boiler", spares = 1', [0.874443, 0.899986, 4223.60]),
    ],
)
def test_the_power_unit(solve, boilers, expected):
    answer = solve(POWER_UNIT, f'boilers = {{{boilers}}}\nsystem = {{series = ["boilers", "turbine"]}}', "--at", 1000)
    assert [answer["availability"]["estimate"], first(answer, "availability_at"), answer["mean"]["estimate"]] == approx(
        expected, rel=2e-6
    )


def test_crews_and_a_sweep_follow_the_birth_and_death_chain(solve):
    answer = solve(
        "p = {rate = 1e-7, repair = 10}",
        'system = {parallel = "p", count = 2}\n[repair]\ncrews = 1',
        "--sweep",
        "p.repair=1e6,2e6",
    )
    assert answer["unavailability"]["estimate"] == approx(2e-12 / (1 + 2e-6 + 2e-12), rel=1e-9, abs=0)
    assert answer["mean"]["estimate"] == approx((3e-7 + 0.1) / 2e-14, rel=1e-9)
    assert [point["availability"]["estimate"] for point in answer["sweep"]] == approx([1.2 / 1.22, 1.4 / 1.48])


def test_starting_state_failing_while_down_and_readiness(solve):
    blocks = 'system = {series = ["p", "p"]}\n[repair]\nfail_while_down = true\nfailed_at_start = ["p"]'
    answer = solve("p = {rate = 0.01, repair = 25}", blocks, "--at", 20, "--mission", 10)
    assert first(answer, "availability_at") == approx((0.8 + 0.2 / math.e) * (0.8 - 0.8 / math.e))
    assert [answer[name]["estimate"] for name in ("availability", "readiness", "mean")] == approx(
        [0.64, 0.64 * math.exp(-0.2), 0]
    )


def test_repair_inside_one_block_of_a_system_without_it(solve):
    blocks = (
        'boilers = {standby = "boiler", spares = 1}\nunit = {series = ["boilers", "turbine"]}\n'
        'system = {series = ["unit", "relay"]}'
    )
    answer = solve(POWER_UNIT + "\nrelay = {survival = 0.9}", blocks)
    assert answer["mean"]["estimate"] == approx(0.9 * 4223.60, rel=1e-5)
    assert answer["availability"] is None and "relay" in answer["warnings"][0]


def test_a_fitted_part_carries_its_uncertainty(solve, lifelaw_command):
    fit = lifelaw_command.json("analyze", REFERENCE / "ball_bearings.csv", "--laws", "weibull", "--at", 50)["groups"][
        0
    ]["fits"][0]
    part = 'p = {result = "reports/ball_bearings/result.json"}'
    found = solve(part, 'system = {series = ["p", "p"]}', "--at", 50)["survival"][0]
    assert found["estimate"] == approx(fit["survival"][0]["estimate"] ** 2)
    assert [found["lower"], found["upper"]] == approx(
        [fit["survival"][0][end] ** 2 for end in ("lower", "upper")], abs=0.04
    )
    mean = solve(part, 'system = {standby = "p", spares = 1}')["mean"]
    assert [mean[key] for key in ("estimate", "lower", "upper")] == approx(
        [2 * fit["mean"][key] for key in ("estimate", "lower", "upper")], rel=0.04
    )


DEEP = (
    "\n".join(f'b{level} = {{parallel = ["b{level + 1}", "b{level + 1}"]}}' for level in range(40))
    + '\nb40 = {series = ["p"]}\nsystem = {series = ["b0"]}'
)
WIDE = "\n".join(f"p{at} = {{rate = 1e-3, repair = 5}}" for at in range(20))
# A system that is repaired only in part cannot be simulated.
UNREPAIRED, WITH_IT = "\nrelay = {survival = 0.9}", '\nsystem = {series = ["b", "relay"]}'


@pytest.mark.parametrize(
    ("parts", "blocks", "message"),
    [
        (
            "pump = {rate = 1}",
            'system = {series = ["pumb"]}',
            "blocks.system: there is no part or block 'pumb'. Did you mean 'pump'",
        ),
        ("p = {rate = 1}", 'a = {series = ["system"]}\nsystem = {series = ["a"]}', "system → a → system"),
        ("p = {rate = 1}", 'system = {of = ["p", "p"], need = 3}', "blocks.system: need = 3 is above"),
        ("p = {survival = 1.2}", 'system = {series = ["p"]}', "parts.p: survival = 1.2"),
        ("p = {rate = 1}", 'system = {standby = "p", spares = 1, swich = 0.9}', "Did you mean 'switch'"),
        ("p = {rate = 1}", DEEP, "too deep"),
        (WIDE + UNREPAIRED, f"b = {{parallel = {[f'p{at}' for at in range(20)]}}}{WITH_IT}", "too many states"),
        (
            'p = {law = "weibull", shape = 2, scale = 9, repair = 1}' + UNREPAIRED,
            'b = {parallel = ["p", "p"]}' + WITH_IT,
            "parts.p: repair inside one block needs constant",
        ),
        ("p = {rate = 1}", 'system = {network = [["in", "p", "a"]]}', "no links lead"),
    ],
    ids=["name", "cycle", "need", "probability", "key", "depth", "states", "law", "network"],
)
def test_a_bad_model_is_refused_by_place(lifelaw_command, write, parts, blocks, message):
    assert message in lifelaw_command.refusal("system", write(f"[parts]\n{parts}\n[blocks]\n{blocks}", "m.toml"))
