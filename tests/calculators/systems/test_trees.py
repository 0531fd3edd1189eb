"""Fault trees and event trees, against a sum over every state of their events."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import lifelaw
from tests.calculators.given import estimates
from tests.references import REFERENCE

SHARED = {"ab": {"and": ["a", "b"]}, "ac": {"and": ["a", "c"]}, "top": {"or": ["ab", "ac"]}}


def fixed(**chances):
    return {name: {"failure": chance} for name, chance in chances.items()}


ABC = fixed(a=0.1, b=0.2, c=0.3)


def test_a_shared_event_counts_once():
    answer = lifelaw.system({"parts": ABC, "gates": SHARED})
    assert answer.failure[0].estimate == approx(0.044)
    assert answer.cut_sets == [["a", "c"], ["a", "b"]]
    assert [chance.estimate for chance in answer.cut_set_chances] == approx([0.03, 0.02])
    assert (answer.top_event, answer.warnings, answer.survival_gain) == ("top", [], [])


def random_tree(rng):
    chances = {f"e{at}": rng.uniform(0.01, 0.6) for at in range(7)}
    names, gates = list(chances), {}
    for name in ("g0", "g1", "g2", "g3", "g4", "system"):
        inputs = rng.choice(names[-8:], rng.integers(2, 5), replace=False).tolist()
        gates[name] = {"vote": inputs, "need": int(rng.integers(1, len(inputs) + 1))}
        names.append(name)
    return chances, gates


def occurred(events, gates):
    found = set(events)
    for name, gate in gates.items():
        if len(found.intersection(gate["vote"])) >= gate["need"]:
            found.add(name)
    return found


def states(chances):
    for flags in itertools.product([False, True], repeat=len(chances)):
        weight = math.prod(q if flag else 1 - q for q, flag in zip(chances.values(), flags, strict=True))
        yield frozenset(itertools.compress(chances, flags)), weight


@pytest.mark.parametrize("seed", range(25))
def test_a_random_tree(seed):
    chances, gates = random_tree(np.random.default_rng(seed))

    def top(chances):
        return sum(weight for events, weight in states(chances) if "system" in occurred(events, gates))

    answer = lifelaw.system({"parts": fixed(**chances), "gates": gates})
    cuts = [events for events, _ in states(chances) if "system" in occurred(events, gates)]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    assert answer.failure[0].estimate == approx(top(chances))
    assert list(map(frozenset, answer.cut_sets)) == sorted(minimal, key=lambda cut: -math.prod(map(chances.get, cut)))
    assert answer.cut_set_count == len(minimal)
    for entry in answer.importance:
        never, surely, whole = (top(chances | {entry.part: chance}) for chance in (0, 1, chances[entry.part]))
        expected = [1 - never / whole, surely - never, surely / whole]
        assert [entry.share, entry.birnbaum, entry.increase] == approx(expected, abs=1e-9)


@pytest.mark.parametrize("repair", [{}, {"repair": 40}])
def test_a_tree_gives_what_its_block_diagram_does(repair):
    parts = {name: {"rate": rate, **repair} for name, rate in zip("abcd", (1e-3, 2e-3, 3e-3, 4e-3), strict=True)}
    spared = {"spared": {"standby": "d", "spares": 1}}
    blocks = {"bc": {"series": ["b", "c"]}, "abc": {"parallel": ["a", "bc"]}, "system": {"series": ["abc", "spared"]}}
    gates = SHARED | {"system": {"or": ["top", "spared"]}}
    tree = lifelaw.system({"parts": parts, "blocks": spared, "gates": gates}, at=300)
    diagram = lifelaw.system({"parts": parts, "blocks": spared | blocks}, at=300)

    def figures(answer):
        return estimates([answer.mean, *answer.density, *answer.availability_at])

    assert figures(tree) == approx(figures(diagram), rel=1e-6)
    assert sorted(tree.cut_sets) == [["a", "b"], ["a", "c"], ["spared"]]


def test_cut_sets_beyond_counting_are_counted_and_the_likeliest_listed():
    parts = {f"e{at}": {"failure": 1e-3 if at % 10 else 2e-3} for at in range(400)}
    gates = {f"g{at}": {"or": [f"e{10 * at + place}" for place in range(10)]} for at in range(40)}
    answer = lifelaw.system({"parts": parts, "gates": gates | {"top": {"and": list(gates)}}})
    assert answer.failure[0].estimate == approx((1 - 0.998 * 0.999**9) ** 40, rel=1e-9, abs=0)
    assert (answer.cut_set_count, len(answer.cut_sets)) == (10**40, 1000)
    assert answer.cut_sets[0] == [f"e{10 * at}" for at in range(40)]


def test_a_tree_that_would_take_too_long_is_refused():
    rng = np.random.default_rng(0)
    parts = {f"e{at}": {"failure": 0.01} for at in range(150)}
    gates = {f"g{at}": {"and": rng.choice(list(parts), 3, replace=False).tolist()} for at in range(200)}
    with pytest.raises(lifelaw.InputError, match="interlock"):
        lifelaw.system({"parts": parts, "gates": gates | {"top": {"or": list(gates)}}})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"gates": {"top": {"or": ["a", "d"]}}}, "gates.top: there is no part, block or gate 'd'"),
        ({"gates": {"x": {"or": ["a", "y"]}, "y": {"or": ["x"]}}}, "x → y → x"),
        ({"gates": {"x": {"or": ["a"]}, "y": {"or": ["b"]}}}, "x, y feed no other"),
        ({"gates": {"top": {"and": ["a", "a"]}}}, "listed twice"),
        ({"gates": {"top": {"vote": ["a", "b"], "need": 3}}}, "from 1 to 2"),
        ({"gates": {"top": {"or": ["a"], "and": ["b"]}}}, "exactly one of"),
        ({"gates": {"a": {"or": ["b"]}}}, "both a gate and"),
        ({"gates": {"top": {"or": ["a", "x"]}}, "blocks": {"x": {"series": ["a", "b"]}}}, "separate copy"),
        ({"gates": SHARED, "blocks": {"system": {"series": ["ab", "ac"]}}}, "'ab' is a gate"),
    ],
)
def test_a_faulty_tree_is_refused(model, message):
    with pytest.raises(lifelaw.InputError, match=message):
        lifelaw.system({"parts": ABC, **model})


def event_tree(branches, parts=(), **options):
    model = {"parts": {"leak": {"rate": 2}, **ABC, **dict(parts)}, "gates": SHARED, "branches": branches}
    return lifelaw.system(model | {"event_tree": {"start": "leak", "first": next(iter(branches))}}, **options)


BRANCHES = {
    "ab": {"works": "again", "fails": "ac"},
    "again": {"barrier": "ac", "works": "safe", "fails": "spill"},
    "ac": {"works": "spill", "fails": "fire"},
}


def test_barriers_that_share_an_event_fail_together():
    answer = event_tree(BRANCHES)
    fire = 0.1 * 0.2 * 0.3
    assert {outcome.name: outcome.frequency.estimate for outcome in answer.outcomes} == approx(
        {"safe": 2 * (1 - 0.044), "spill": 2 * (0.044 - fire), "fire": 2 * fire}
    )
    assert [sequence.frequency.estimate / 2 for sequence in answer.sequences[1:3]] == approx([0.024, 0.014])


@pytest.mark.parametrize(
    ("part", "down"),
    [({"law": "weibull", "shape": 2, "mean": 90, "repair": 10}, 0.1), ({"rate": 0.01}, 1 - math.exp(-0.5))],
)
def test_a_barrier_is_down_in_the_long_run_or_by_the_asked_age(part, down):
    answer = event_tree({"a": {"works": "safe", "fails": "fire"}}, {"a": part, "leak": {"failure": 0.5}}, at=50)
    assert (answer.measure, answer.outcomes[1].frequency.estimate) == ("chance", approx(0.5 * down))


def test_a_fitted_start_carries_its_bounds():
    result = lifelaw.analyze(REFERENCE / "ball_bearings.csv", laws="weibull", resamples=0)
    mean = result.groups[0].chosen.mean
    fire = event_tree(BRANCHES, {"leak": {"result": result}}).outcomes[2].frequency
    assert [fire.estimate, fire.lower, fire.upper] == approx(
        0.006 / np.array([mean.estimate, mean.upper, mean.lower]), rel=0.05
    )


@pytest.mark.parametrize(
    ("branches", "parts", "message"),
    [
        ({"a": {"works": "safe", "fails": "b"}}, {}, "'b' is a barrier with no line"),
        ({"a": {"works": "safe", "fails": "bb"}, "b": {"works": "x", "fails": "y"}}, {}, "branches.b: no branch leads"),
        ({"a": {"works": "safe", "fails": "a"}}, {}, "asked already"),
        ({"a": {"works": "safe"}}, {}, "fails is missing"),
        ({"leak": {"works": "safe", "fails": "fire"}}, {}, "is the start"),
        ({"a": {"works": "safe", "fails": "fire"}}, {"a": {"rate": 1}}, "Give one --at"),
    ],
)
def test_a_faulty_event_tree_is_refused(branches, parts, message):
    with pytest.raises(lifelaw.InputError, match=message):
        event_tree(branches, parts)
