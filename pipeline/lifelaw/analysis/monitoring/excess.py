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
_LARGE_SHARE = 0.2
# The p-value below which its past failures show that it fails more.
_KNOWN_EXCESS = 0.01


@dataclass(frozen=True)
class _Partition:
    """The rows of now and of before, each numbered by its level."""

    column: str | None
    levels: list[str]
    now: Indices
    before: Indices


@dataclass(frozen=True)
class Parts:
    """The tests of a group's parts.

    `tested` counts all the parts that gained exposure, though `excesses` lists only those with a few new failures.
    """

    excesses: list[Excess]
    tested: int


def parts_of(now: Histories, before: Histories, predict: Predictor, factors: list[str]) -> Parts:
    """Tests the new failures in each period of installation and each level of the `factors`, the least likely first."""
    oldest = max(now.left_at.max(), before.left_at.max())
    knots = np.union1d(np.geomspace(1e-4, 1, _KNOTS), np.linspace(0, 1, 2 * _KNOTS)) * oldest
    excesses, tested = [], 0
    for partition in _partitions(now, before, factors):
        parts = _test_levels(partition, now, before, predict, knots)
        excesses += parts.excesses
        tested += parts.tested
    excesses.sort(key=lambda excess: (excess.p_value, excess.expected / excess.failures))
    return Parts(excesses, tested)


def _test_levels(partition: _Partition, now: Histories, before: Histories, predict: Predictor, knots: Array) -> Parts:
    """The one-sided test of each level's new failures: p = P(N ≥ observed), where N has the predicted distribution."""
    size = len(partition.levels)
    old_weights = _weights(before, partition.before, size, knots)
    new_weights = _weights(now, partition.now, size, knots) - old_weights
    old_failures = np.bincount(partition.before, before.failed, size)
    new_failures = np.bincount(partition.now, now.failed, size) - old_failures
    has_new_exposure = new_weights @ knots > 1e-9 * knots[-1]
    tested = int(has_new_exposure.sum())
    if tested < 2:  # A single level is the whole group over again.
        return Parts([], 0)

    excesses = []
    for level in np.flatnonzero(has_new_exposure & (new_failures >= _FEWEST_FAILURES)):
        expected, prediction = predict(knots, new_weights[level])
        if now.repairable:
            machines = now.units[partition.now == level].sum()
            prediction = _among_unlike_machines(prediction, expected, before, machines)
        is_large = old_weights[level] @ knots > _LARGE_SHARE * old_weights.sum(axis=0) @ knots
        if now.repairable or is_large:
            old_expected, old_prediction = predict(knots, old_weights[level])
            if old_expected > 0 and 1 - old_prediction.at_most(int(old_failures[level]) - 1) < _KNOWN_EXCESS:
                expected, prediction = _at_its_own_rate(expected, prediction, old_failures[level], old_expected)
        excesses.append(
            Excess(
                column=partition.column,
                level=partition.levels[level],
                failures=new_failures[level],
                expected=expected,
                p_value=max(1 - prediction.at_most(int(new_failures[level]) - 1), 0),
            )
        )
    return Parts(excesses, tested)


def _among_unlike_machines(
    prediction: CountPrediction, expected: float, before: Histories, machines: float
) -> CountPrediction:
    """The prediction with cv² · expected / machines added to its dispersion. The cv is that of the machines' rates."""
    watched = before.exit - before.entry
    variance = machine_variance(before, watched * before.failed.sum() / (before.count @ watched))
    return replace(prediction, dispersion=prediction.dispersion + variance * expected / max(machines, 1))


def _at_its_own_rate(
    expected: float, prediction: CountPrediction, old_failures: float, old_expected: float
) -> tuple[float, CountPrediction]:
    """The prediction scaled by the part's past ratio of observed to expected failures.

    That ratio has a squared coefficient of variation of 1 / `old_failures`, which adds to the dispersion.
    """
    ratio = old_failures / old_expected
    dispersion = prediction.dispersion + expected * ratio / old_failures
    return expected * ratio, replace(prediction, means=prediction.means * ratio, dispersion=dispersion)


def _partitions(now: Histories, before: Histories, factors: list[str]) -> Iterator[_Partition]:
    """The ways to divide a group: by period of installation, and by each factor that both runs have."""
    if now.dated and before.dated:
        calendar = cohorts_of(now)
        names = ["/".join(calendar.dates(period)) for period in range(calendar.size)]
        yield _Partition(None, names, calendar.period_of(now.origin), calendar.period_of(before.origin))
    for name in factors:
        if name not in before.factors:
            continue
        new, old = column_of(name, now.factors[name]), column_of(name, before.factors[name])
        if new.values is not None and old.values is not None:
            yield _by_quartile(name, new.values, old.values)
        elif new.values is None and old.values is None:
            levels = list(dict.fromkeys([*new.levels, *old.levels]))
            position = {level: code for code, level in enumerate(levels)}
            old_codes = np.array([position[level] for level in old.levels])[old.codes]
            yield _Partition(name, levels, new.codes, old_codes)


def _by_quartile(name: str, now: Array, before: Array) -> _Partition:
    """The partition at today's quartiles of a numeric factor. The last level holds the rows with no value."""
    cuts = np.unique(np.nanquantile(now, _QUARTILES, method="lower"))
    levels = [
        f"≤ {cuts[0]:g}",
        *(f"{low:g} – {high:g}" for low, high in pairwise(cuts)),
        f"> {cuts[-1]:g}",
        "",
    ]
    new, old = (np.where(np.isnan(values), len(levels) - 1, np.searchsorted(cuts, values)) for values in (now, before))
    return _Partition(name, levels, new, old)


def _weights(histories: Histories, level: Indices, size: int, knots: Array) -> Array:
    """For each level, the weights at the knots whose sum over any H(age) is Σ H(exit) − H(entry), H taken as linear."""
    total = np.zeros(size * knots.size)
    for ages, count in ((histories.left_at, histories.count), (histories.entry, -histories.count)):
        place = np.interp(ages, knots, np.arange(knots.size))
        below = np.minimum(place.astype(np.intp), knots.size - 2)
        total += np.bincount(level * knots.size + below, count * (below + 1 - place), total.size)
        total += np.bincount(level * knots.size + below + 1, count * (place - below), total.size)
    return total.reshape(size, knots.size)
