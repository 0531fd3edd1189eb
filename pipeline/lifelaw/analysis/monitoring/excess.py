"""Where a group's new failures exceed what the last fit predicted: in which period of installation, or level."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lifelaw.analysis.drivers.columns import column_of
from lifelaw.analysis.drivers.periods import cohorts_of, machine_variance
from lifelaw.analysis.histories import Histories
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.lifetimes import Array, Indices
from lifelaw.result.drivers import Excess

# The failures to expect of a sum of weights times the cumulative hazard at these ages.
Predictor = Callable[[Array, Array], tuple[float, CountPrediction]]

_KNOTS = 40
_FEWEST_FAILURES = 2
_QUARTILES = (0.25, 0.5, 0.75)
# A part this large that was known to fail more is held to its own past. A small one is a batch, and is not excused.
_LARGE_SHARE, _KNOWN_EXCESS = 0.2, 0.01


@dataclass(frozen=True)
class _Partition:
    """The rows of now and of before, each numbered by its level."""

    column: str | None
    levels: list[str]
    now: Indices
    before: Indices


@dataclass(frozen=True)
class Parts:
    """`tested` counts all the parts that gained exposure, though only those with a few new failures are listed."""

    excesses: list[Excess]
    tested: int


def parts_of(now: Histories, before: Histories, predict: Predictor, factors: list[str]) -> Parts:
    oldest = max(now.left_at.max(), before.left_at.max())
    knots = np.union1d(np.geomspace(1e-4, 1, _KNOTS), np.linspace(0, 1, 2 * _KNOTS)) * oldest
    excesses, tested = [], 0
    for partition in _partitions(now, before, factors):
        size = len(partition.levels)
        lived, seen = (
            _weights(before, partition.before, size, knots),
            np.bincount(partition.before, before.failed, size),
        )
        gained = _weights(now, partition.now, size, knots) - lived
        new = np.bincount(partition.now, now.failed, size) - seen
        exposed = gained @ knots > 1e-9 * oldest
        tested += int(exposed.sum()) if exposed.sum() > 1 else 0
        for level in np.flatnonzero(exposed & (new >= _FEWEST_FAILURES)) if exposed.sum() > 1 else ():
            expected, prediction = predict(knots, gained[level])
            if now.repairable:
                prediction = _among_unlike_machines(
                    prediction, expected, before, now.units[partition.now == level].sum()
                )
            if now.repairable or lived[level] @ knots > _LARGE_SHARE * lived.sum(axis=0) @ knots:
                past, own = predict(knots, lived[level])
                if past > 0 and 1 - own.at_most(int(seen[level]) - 1) < _KNOWN_EXCESS:
                    expected, prediction = _at_its_own_rate(expected, prediction, seen[level], past)
            p_value = max(1 - prediction.at_most(int(new[level]) - 1), 0)
            excesses.append(
                Excess(
                    column=partition.column,
                    level=partition.levels[level],
                    failures=new[level],
                    expected=expected,
                    p_value=p_value,
                )
            )
    return Parts(sorted(excesses, key=lambda excess: (excess.p_value, excess.expected / excess.failures)), tested)


def _among_unlike_machines(
    prediction: CountPrediction, expected: float, before: Histories, machines: float
) -> CountPrediction:
    watched = before.exit - before.entry
    variance = machine_variance(before, watched * before.failed.sum() / (before.count @ watched))
    return replace(prediction, dispersion=prediction.dispersion + variance * expected / max(machines, 1))


def _at_its_own_rate(
    expected: float, prediction: CountPrediction, seen: float, past: float
) -> tuple[float, CountPrediction]:
    """The ratio rests on `seen` failures, whose own chance adds to the spread."""
    ratio = seen / past
    spread = prediction.dispersion + expected * ratio / seen
    return expected * ratio, replace(prediction, means=prediction.means * ratio, dispersion=spread)


def _partitions(now: Histories, before: Histories, factors: list[str]) -> Iterator[_Partition]:
    if now.dated and before.dated:
        calendar = cohorts_of(now)
        names = ["/".join(calendar.dates(period)) for period in range(calendar.size)]
        yield _Partition(None, names, calendar.period_of(now.origin), calendar.period_of(before.origin))
    for name in (name for name in factors if name in before.factors):
        ours, theirs = column_of(name, now.factors[name]), column_of(name, before.factors[name])
        if ours.values is not None and theirs.values is not None:
            yield _by_quartile(name, ours.values, theirs.values)
        elif ours.values is None and theirs.values is None:
            levels = list(dict.fromkeys([*ours.levels, *theirs.levels]))
            position = {level: code for code, level in enumerate(levels)}
            yield _Partition(
                name, levels, ours.codes, np.array([position[level] for level in theirs.levels])[theirs.codes]
            )


def _by_quartile(name: str, now: Array, before: Array) -> _Partition:
    cuts = np.unique(np.nanquantile(now, _QUARTILES, method="lower"))
    levels = [
        f"≤ {cuts[0]:g}",
        *(f"{low:g} – {high:g}" for low, high in pairwise(cuts)),
        f"> {cuts[-1]:g}",
        "",
    ]
    ours, theirs = (
        np.where(np.isnan(values), len(levels) - 1, np.searchsorted(cuts, values)) for values in (now, before)
    )
    return _Partition(name, levels, ours, theirs)


def _weights(histories: Histories, level: Indices, size: int, knots: Array) -> Array:
    """For each level, the weights at the knots whose sum over any H(age) is Σ H(exit) − H(entry), H taken as linear."""
    total = np.zeros(size * knots.size)
    for ages, count in ((histories.left_at, histories.count), (histories.entry, -histories.count)):
        place = np.interp(ages, knots, np.arange(knots.size))
        below = np.minimum(place.astype(np.intp), knots.size - 2)
        total += np.bincount(level * knots.size + below, count * (below + 1 - place), total.size)
        total += np.bincount(level * knots.size + below + 1, count * (place - below), total.size)
    return total.reshape(size, knots.size)
