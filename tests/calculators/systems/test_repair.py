"""Systems with repair, against chains that are written out by hand and solved by SciPy."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import linalg

import lifelaw
from lifelaw.calculators.systems import simulation, states
from tests.calculators.given import estimates

RATE, REPAIR = {"a": 0.02, "b": 0.007, "c": 0.011}, {"a": 9, "b": 30, "c": 4}
PARTS = {name: {"rate": RATE[name], "repair": REPAIR[name]} for name in RATE}
AGES, MISSION = [0.3, 17, 400], 12


class ByHand:
    """`moves` has a rate for each pair of states. The first state named is the new system."""

    def __init__(self, moves, works):
        self.names = list(dict.fromkeys(state for pair in moves for state in pair))
        rates = np.array([[moves.get((left, entered), 0) for entered in self.names] for left in self.names])
        self.generator = rates - np.diag(rates.sum(axis=1))
        self.up = np.array([works(state) for state in self.names])
        shares = linalg.null_space(self.generator.T)[:, 0]
        self.shares = shares / shares.sum()

    def check(self, answer, start=None):
        at = self.names.index(start) if start else 0
        within, among_up = self.generator[self.up][:, self.up], self.up[:at].sum()
        staying = np.array([linalg.expm(within * age)[among_up] for age in AGES])
        lasting, availability = linalg.expm(within * MISSION).sum(axis=1), self.shares @ self.up
        assert estimates([answer.availability, answer.unavailability]) == approx([availability, 1 - availability])
        assert estimates(answer.availability_at) == approx(
            [linalg.expm(self.generator * age)[at] @ self.up for age in AGES], rel=1e-11
        )
        assert estimates(answer.survival) == approx(staying.sum(axis=1), rel=1e-10)
        assert estimates(answer.failure) == approx(1 - staying.sum(axis=1))
        assert estimates(answer.density) == approx(-staying @ within.sum(axis=1))
        assert answer.mean.estimate == approx(-np.linalg.inv(within)[among_up].sum())
        assert answer.readiness.estimate == approx(self.shares[self.up] @ lasting)
        assert answer.readiness_from_new.estimate == approx(availability * lasting[0])
        assert (answer.mission, answer.importance_age, answer.warnings) == (MISSION, None, [])


def solve(system, names="abc", blocks=None, **repair):
    parts = {name: PARTS[name] for name in names}
    model = {"parts": parts, "blocks": {"system": system, **(blocks or {})}, "repair": repair}
    return lifelaw.system(model, at=AGES, mission=MISSION)


def every_copy(copies, works, crews=9, fail_while_down=False, rate=RATE):
    """A state tells of each copy whether it is up. Crews take the failed copies from the left."""
    moves = {}
    for state in itertools.product([1, 0], repeat=len(copies)):
        for at, name in enumerate(copies):
            flipped = (*state[:at], 1 - state[at], *state[at + 1 :])
            if state[at] and (fail_while_down or works(state)):
                moves[state, flipped] = rate[name]
            elif not state[at] and state[:at].count(0) < crews:
                moves[state, flipped] = 1 / REPAIR[name]
    return ByHand(moves, lambda state: bool(works(state)))


@pytest.mark.parametrize("repair", [{}, {"crews": 1}, {"crews": 2, "fail_while_down": True}])
@pytest.mark.parametrize("order", ["abc", "cba"])
def test_crews_serve_parts_in_the_order_of_the_file(order, repair):
    copies = sorted("aaabc", key=order.index)
    answer = solve({"of": list("baaac"), "need": 3}, order, **repair)
    every_copy(copies, lambda state: sum(state) >= 3, **repair).check(answer)


def test_a_network_of_blocks_that_starts_with_parts_down():
    links = [["in", "pair", "x"], ["x", "b", "out"], ["out", "c", "in"]]
    answer = solve({"network": links}, blocks={"pair": {"parallel": ["a", "a"]}}, crews=2, failed_at_start=["a", "c"])
    chain = every_copy("aabc", lambda up: ((up[0] or up[1]) and up[2]) or up[3], crews=2)
    chain.check(answer, start=(0, 1, 1, 0))


def test_warm_sliding_spares_are_a_birth_and_death_chain():
    answer = solve({"standby": "a", "need": 2, "spares": 2, "idle_load": 0.3}, "a", crews=2, failed_at_start=["a"])
    moves = {(down, down + 1): 0.02 * (2 + 0.3 * (2 - down)) for down in range(3)}
    moves |= {(down, down - 1): min(down, 2) / 9 for down in (1, 2, 3)}
    ByHand(moves, lambda down: down < 3).check(answer, start=1)
    assert answer.states == 4


def test_after_a_failed_switching_the_place_is_filled_when_a_repair_ends():
    """A capital is at work, a small letter waits, and a missing one is under repair. The first named is preferred."""
    a, b, mend_a, mend_b = RATE["a"], RATE["b"], 1 / REPAIR["a"], 1 / REPAIR["b"]
    moves = {
        ("Ab", "B"): 0.8 * a,
        ("Ab", "b"): 0.2 * a,
        ("Ab", "A"): 0.3 * b,
        ("aB", "A"): 0.8 * b,
        ("aB", "a"): 0.2 * b,
        ("aB", "B"): 0.3 * a,
        ("A", "-"): a,
        ("A", "Ab"): mend_b,
        ("B", "-"): b,
        ("B", "aB"): mend_a,
        ("a", "Ab"): mend_b,
        ("b", "Ab"): mend_a,
        ("-", "A"): mend_a,
        ("-", "B"): mend_b,
    }
    answer = solve({"standby": ["a", "b"], "idle_load": 0.3, "switch": 0.8}, "ab")
    ByHand(moves, lambda state: state != state.lower()).check(answer)
    assert answer.states == 7


def test_a_part_listed_as_failed_at_the_start_is_the_one_at_work():
    answer = solve({"standby": "a", "spares": 1, "idle_load": 0.5, "switch": 0}, "a", failed_at_start=["a"])
    assert (answer.mean.estimate, answer.survival[0].estimate) == (0, 0)


def test_importance_is_the_share_of_downtime_that_a_perfect_part_would_save():
    def downtime(**perfect):
        chain = every_copy("abc", lambda up: (up[0] or up[1]) and up[2], rate=RATE | perfect)
        return chain.shares @ ~chain.up

    answer = solve({"series": ["pair", "c"]}, blocks={"pair": {"parallel": ["a", "b"]}})
    expected = {name: 1 - downtime(**{name: 0}) / downtime() for name in "abc"}
    assert {each.part: each.share for each in answer.importance} == approx(expected)
    assert answer.importance[0].part == "c"


def test_the_curves_of_one_part_run_until_they_have_settled():
    curves = lifelaw.system({"parts": {"a": PARTS["a"]}}, at=1).curves
    ages = np.array(curves["availability"].age)
    assert curves["availability"].value == approx((1 + 0.18 * np.exp(-(0.02 + 1 / 9) * ages)) / 1.18, rel=1e-5)
    assert (ages[-1], curves["survival"].age[-1]) == approx((6 * 9, 3 * 50))


def test_a_system_that_starts_down_is_drawn_over_its_longest_repair():
    model = {"parts": PARTS, "repair": {"failed_at_start": ["a"]}}
    assert lifelaw.system(model).curves["survival"].age[-1] == 30


def test_a_repaired_block_among_parts_that_are_not_counts_up_to_its_first_failure():
    ages, blocks = [1e-3, 17, 400, 9000], {"pair": {"parallel": ["a", "b"]}, "system": {"series": ["pair", "c"]}}
    answer = lifelaw.system({"parts": PARTS | {"c": {"rate": 1e-4}}, "blocks": blocks}, at=ages)
    pair = every_copy("ab", any)
    within = pair.generator[pair.up][:, pair.up] - 1e-4 * np.eye(3)
    staying = np.array([linalg.expm(within * age)[0] for age in ages])
    assert estimates(answer.survival) == approx(staying.sum(axis=1), rel=1e-6, abs=0)
    assert estimates(answer.density) == approx(-staying @ within.sum(axis=1), rel=1e-6, abs=0)
    assert answer.mean.estimate == approx(-np.linalg.inv(within)[0].sum())
    assert answer.availability is None and "(c)" in answer.warnings[0]


def test_repair_can_be_left_unused():
    model = {
        "parts": PARTS | {"c": {"rate": 1}},
        "blocks": {"system": {"parallel": ["a", "b", "c"]}},
        "repair": {"crews": 1},
    }
    answer = lifelaw.system(model, at=50, repair=False)
    assert answer.failure[0].estimate == approx(np.prod(-np.expm1([-1, -0.35, -50])))
    assert (answer.availability, answer.warnings) == (None, [])
    with pytest.raises(lifelaw.InputError, match="Add repair = TIME to 'c'"):
        lifelaw.system(model)
    with pytest.raises(lifelaw.InputError, match="--mission is for operational readiness"):
        lifelaw.system(model, repair=False, mission=5)


def test_no_more_copies_can_start_failed_than_there_are():
    with pytest.raises(lifelaw.InputError, match="no more copies of 'a'"):
        solve({"parallel": ["a", "b"]}, "ab", failed_at_start=["a", "a"])


def test_a_chain_of_1025_states_is_simulated(monkeypatch):
    monkeypatch.setattr(simulation, "JOBS", 1000)
    assert solve({"parallel": "a", "count": 1024}, "a").simulation


def test_a_chain_with_too_many_moves_from_one_state_is_simulated(monkeypatch):
    monkeypatch.setattr(states, "_MOST_MOVES", 2)
    monkeypatch.setattr(simulation, "JOBS", 1000)
    assert solve({"parallel": list("abc")}).simulation
