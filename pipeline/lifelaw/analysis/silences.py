"""Gaps in logging: those of a whole data set, of one group, and of one repaired machine."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifelaw.analysis.drivers.baseline import baseline_of
from lifelaw.analysis.histories import Histories, Unlogged
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.empirical.silences import MISSING, MOST_STRAYS, NEIGHBOURS, SHORTEST_DAYS, Gap, find_gaps
from lifelaw.lifetimes import Array, Indices
from lifelaw.result import Group
from lifelaw.result.drivers import Silence
from lifelaw.support.translation import Translator

# A moment at midnight may come out a hair early after a change of unit. In days.
_HAIR = 1e-6
_MOST_NAMED = 3
_MOST_DAYS = 100_000


def with_silences(samples: Sequence[Sample | Fleet]) -> list[Sample | Fleet]:
    """The groups, each with the stretches in which its log seems not to have been kept."""
    logs = {sample.name: sample.histories for sample in samples if sample.histories and sample.histories.exactly_dated}
    if not logs:
        return list(samples)
    first = min(int(_days(log, log.origin + log.entry).min()) for log in logs.values())
    size = max(int(_days(log, log.origin + log.exit).max()) for log in logs.values()) - first + 1
    if size > _MOST_DAYS:
        return list(samples)
    daily = {name: _by_day(log, first, size) for name, log in logs.items()}
    # A small group cannot show a gap that the whole data set does.
    pooled = np.sum(list(daily.values()), axis=0)
    shared = find_gaps(first, *pooled) if len(logs) > 1 else []
    updated = []
    for sample in samples:
        if sample.name not in logs:
            updated.append(sample)
            continue
        gaps = [gap for gap in shared if _is_quiet(daily[sample.name], gap.start - first, gap.end - first)]
        found = _with_own(sample, logs[sample.name], gaps, first, size)
        unlogged = [gap._replace(idle=_is_idle(found, gap, pooled[0], first)) for gap in found.unlogged]
        updated.append(replace(found, unlogged=tuple(unlogged)))
    return updated


def _is_idle(sample: Sample | Fleet, gap: Unlogged, all_failures: Array, first: int) -> bool:
    """Whether machines were silent for the last weeks of their watch, while the data set's others went on logging."""
    if not (gap.last and isinstance(sample, Fleet)):
        return False
    histories = sample.histories
    days = _days(histories, histories.failed_at)
    if gap.unit is not None:
        days = days[(sample.units["unit"] == gap.unit).to_numpy()[histories.failures.row]]
    start, end = _days(histories, np.array([gap.start, gap.end]))
    return bool(
        days.max(initial=start) < end - SHORTEST_DAYS and all_failures[end - SHORTEST_DAYS - first : end - first].any()
    )


def _days(histories: Histories, moments: Array) -> Indices:
    assert histories.days_per_unit
    return np.floor(moments * histories.days_per_unit + _HAIR).astype(np.intp)


def _by_day(histories: Histories, first: int, size: int, weight: Array | float = 1.0) -> Array:
    """Two rows: the failures of each day from `first` on, and the units watched. A row of `weight` 0 is left out."""
    count, failures = histories.count * weight, histories.failures

    def totals(moments: Array, weights: Array) -> Array:
        return np.bincount(_days(histories, moments) - first, weights, size).astype(float)

    arrivals = totals(histories.origin + histories.entry, count) - totals(histories.origin + histories.exit, count)
    failed = totals(histories.origin[failures.row] + failures.age, failures.count * (count[failures.row] > 0))
    return np.array([failed, np.cumsum(arrivals) - arrivals])


def _is_quiet(daily: Array, start: int, end: int) -> bool:
    """Whether a group was watched between two days, and failed at under half its usual rate."""
    (failed, watched), (all_failed, all_watched) = daily[:, start + 1 : end].sum(axis=1), daily.sum(axis=1)
    return bool(watched > 0 and 2 * failed * all_watched <= all_failed * watched)


def _with_own(sample: Sample | Fleet, histories: Histories, shared: list[Gap], first: int, size: int) -> Sample | Fleet:
    """The group with the `shared` gaps, then any of its own, and then any of its machines'."""
    sample = replace(sample, unlogged=_unlogged(histories, shared))
    sample = replace(sample, unlogged=(*sample.unlogged, *_found(sample.logged_histories, first, size)))
    if not isinstance(sample, Fleet) or len(sample.machines) == 1:
        return sample
    logged, names = sample.logged, sample.machines["unit"]
    of_machines: list[Unlogged] = []
    for machine in np.flatnonzero(_may_have_gaps(logged)):
        gaps = _found(logged.histories, first, size, 1.0 * (logged.machine == machine))
        of_machines += [gap._replace(unit=names[machine]) for gap in gaps]
    return replace(sample, unlogged=(*sample.unlogged, *of_machines))


def _may_have_gaps(fleet: Fleet) -> np.ndarray:
    """For each machine, whether it had a wait long enough for `find_gaps` to be worth asking. Few machines have.

    A gap must lack `MISSING` days with failures, at the rate of the `NEIGHBOURS` such days before it. That is tested
    here for all machines at once. One that was watched in several windows is always asked about.
    """
    histories, machines = fleet.histories, len(fleet.machines)
    is_busy = fleet.machines["failures"].to_numpy() > NEIGHBOURS
    if not is_busy.any():
        return is_busy
    own, days = fleet.machine[histories.failures.row], _days(histories, histories.failed_at)
    span = int(days.max() - days.min()) + 1
    marks = np.unique(own * span + days - days.min())
    own, days = marks // span, marks % span + days.min()
    last_days = np.zeros(machines, np.intp)
    np.maximum.at(last_days, fleet.machine, _days(histories, histories.origin + histories.exit))

    def day_after(steps: int) -> Indices:
        """The day so many marks on, or the machine's last if it has no more."""
        later = np.minimum(np.arange(days.size) + steps, days.size - 1)
        return np.where((own[later] == own) & (later == np.arange(days.size) + steps), days[later], last_days[own])

    earlier = np.maximum(np.arange(days.size) - NEIGHBOURS, 0)
    has_neighbours = (own[earlier] == own) & (np.arange(days.size) >= NEIGHBOURS)
    rate = NEIGHBOURS / np.maximum(days - days[earlier], 1)
    lacks_days = np.zeros(days.size, dtype=bool)
    for strays in range(MOST_STRAYS + 1):
        lacks_days |= rate * (day_after(strays + 1) - days) >= MISSING + strays - _HAIR
    has_windows = np.bincount(fleet.machine) > 1
    return is_busy & (has_windows | (np.bincount(own[has_neighbours & lacks_days], minlength=machines) > 0))


def _found(histories: Histories | None, first: int, size: int, weight: Array | float = 1.0) -> tuple[Unlogged, ...]:
    assert histories
    daily = _by_day(histories, first, size, weight)
    watched = np.flatnonzero(daily.any(axis=0))
    return _unlogged(histories, find_gaps(first, *daily[:, : watched.max(initial=0) + 1]))


def _unlogged(histories: Histories, gaps: list[Gap]) -> tuple[Unlogged, ...]:
    """Each gap, from the end of the day before it to the start of the day after it."""
    assert histories.days_per_unit
    unlogged = []
    for gap in gaps:
        start, end = (np.array([gap.start + 1, gap.end + gap.last]) - _HAIR / 2) / histories.days_per_unit
        if histories.repairable or not gap.last or _ages_predict_failures(histories, start):
            unlogged.append(Unlogged(start, end, gap.last))
    return tuple(unlogged)


def _ages_predict_failures(histories: Histories, since: float) -> bool:
    """Whether, after a moment, units passed through ages at which many others had failed before it.

    Otherwise lives may have stopped failing for good, because the weak units are gone.
    """
    before = histories.until(since)
    if not before.failures.count.sum():
        return False
    baseline = baseline_of(before.watched_rows())
    return bool(histories.count @ (baseline(histories.exit) - baseline(before.exit)) >= MISSING)


def with_silences_named(group: Group, sample: Sample | Fleet, words: Translator, told: bool) -> Group:
    """The group's result, with its gaps in logging listed and warned of, unless the reader `told` of the only one."""
    histories = sample.histories
    if not (sample.unlogged and histories):
        return group
    silences, spans = [], []
    watch = (histories.origin + histories.entry).min(), (histories.origin + histories.exit).max()
    for gap in sorted(sample.unlogged, key=lambda gap: (gap.unit is not None, gap.start - gap.end)):
        days = np.clip(_days(histories, np.array([gap.start, gap.end])) - [0, 1], *_days(histories, np.array(watch)))
        start, end = days.astype("datetime64[D]").astype(str)
        silences.append(Silence(start=start, end=end, unit=gap.unit, idle=gap.idle))
        spans.append(f"{start} – {end}" if gap.unit is None else f"{start} – {end} ({gap.unit})")
    if told and len(silences) == 1 and silences[0].unit is None:
        return group.model_copy(update={"silences": silences})
    if len(spans) > _MOST_NAMED:
        spans[_MOST_NAMED:] = [words("report.more_rows", count=len(spans) - _MOST_NAMED)]
    warning = words(
        "drivers.silence.fleet" if histories.repairable else "drivers.silence.lives", spans="; ".join(spans)
    )
    if any(gap.idle for gap in sample.unlogged):
        warning += " " + words("drivers.silence.idle")
    return group.model_copy(update={"silences": silences, "warnings": [*group.warnings, warning]})
