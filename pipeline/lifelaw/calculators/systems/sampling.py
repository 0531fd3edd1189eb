"""Many simulated histories as figures, and the bounds on those figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from lifelaw.calculators.systems.history import History, Job, Outage, Plant
from lifelaw.fitting.envelope import band
from lifelaw.lifetimes import Array, Numbers

# Each figure has a row for each history, and a column for each part, age or stretch of time.
Figures = dict[str, Array]
_MOST_HISTORIES = 20_000


@dataclass(frozen=True)
class Design:
    """Figures are counted from `counted_from` to the `horizon`. `ages` are those asked, then those to draw up to it."""

    horizon: float
    counted_from: float
    asked: Sequence[float]
    ages: Array
    edges: Array
    mission: float
    most_jobs: int

    @property
    def period(self) -> float:
        return self.horizon - self.counted_from


@dataclass(frozen=True)
class _Log:
    """The records of many histories, by field. `history` tells whose each one is."""

    histories: int
    history: np.ndarray
    fields: dict[str, Array]

    @classmethod
    def of(cls, records: Sequence[Sequence[Job] | Sequence[Outage]], names: Sequence[str]) -> "_Log":
        history = np.repeat(np.arange(len(records)), [len(own) for own in records])
        table = np.array([record for own in records for record in own], dtype=float).reshape(-1, len(names))
        return cls(len(records), history, dict(zip(names, table.T, strict=True)))

    def total(self, values: Array) -> Array:
        return np.bincount(self.history, values, self.histories).astype(float)

    def by_part(self, values: Array, parts: int) -> Array:
        cells = self.history * parts + self.fields["part"].astype(int)
        return np.bincount(cells, values, self.histories * parts).astype(float).reshape(-1, parts)

    def within(self, first: float, last: float, until: str = "end") -> Array:
        """How much of each record lies between two times."""
        return self.fields[until].clip(first, last) - self.fields["start"].clip(first, last)


def sample(plant: Plant, design: Design, jobs: int, fewest: int) -> Figures:
    """Whole histories, until about so many jobs are done; then short ones, which tell more of the first failure."""
    whole = _histories(plant, design, design.horizon, jobs, fewest)
    short = _histories(plant, design, max(design.asked, default=0), jobs // 3, 0)
    done = _Log.of([history[0] for history in whole], Job._fields)
    outages = _Log.of([history[1] for history in whole], Outage._fields)
    starts = _Log.of([history[1] for history in (*whole, *short)], Outage._fields)
    return _of_parts(done, outages, design, len(plant.kinds)) | _of_system(outages, design) | _from_new(starts, design)


def _histories(
    plant: Plant, design: Design, enough: float, jobs: int, fewest: int
) -> list[tuple[list[Job], list[Outage]]]:
    records: list[tuple[list[Job], list[Outage]]] = []
    while len(records) < fewest or (jobs > 0 and len(records) < _MOST_HISTORIES):
        history = History(plant)
        history.run(design.horizon, enough, design.most_jobs)
        records.append((history.jobs, history.outages))
        jobs -= len(history.jobs) + len(history.units)
    return records


def _of_parts(jobs: _Log, outages: _Log, design: Design, parts: int) -> Figures:
    window = design.counted_from, design.horizon
    planned, counted = jobs.fields["planned"], jobs.fields["start"] >= design.counted_from
    return {
        "failures": jobs.by_part(counted * (1 - planned), parts),
        "replacements": jobs.by_part(counted * planned, parts),
        "downtime": jobs.by_part(jobs.within(*window), parts),
        "spare_wait": jobs.by_part(jobs.within(*window, until="supplied"), parts),
        "system_downtime": outages.by_part(outages.within(*window) * (1 - outages.fields["planned"]), parts),
    }


def _of_system(outages: _Log, design: Design) -> Figures:
    planned, start, end = (outages.fields[name] for name in ("planned", "start", "end"))
    down = outages.within(design.counted_from, design.horizon) / design.period
    # A mission cannot be started during an outage, nor so soon before one that it would be cut short.
    is_first = np.diff(outages.history, prepend=-1) != 0
    blocked_from = np.maximum(start - design.mission, np.where(is_first, 0, np.roll(end, 1)))
    window = design.counted_from, design.horizon - design.mission
    blocked = (end.clip(*window) - blocked_from.clip(*window)) / (window[1] - window[0])
    stretches = [outages.total(outages.within(first, last)) / (last - first) for first, last in pairwise(design.edges)]
    return {
        "stopped": outages.total(down)[:, None],
        # As in the analysis of logs, availability leaves planned stops out.
        "forced": outages.total(down * (1 - planned))[:, None] / (1 - outages.total(down * planned).mean()),
        "outages": outages.total((start >= design.counted_from) * (1 - planned))[:, None],
        "unready": outages.total(blocked)[:, None],
        "stopped_by_stretch": np.transpose(stretches),
    }


def _from_new(outages: _Log, design: Design) -> Figures:
    start, end, forced = outages.fields["start"], outages.fields["end"], outages.fields["planned"] == 0
    first = np.full(outages.histories, np.inf)
    np.minimum.at(first, outages.history[forced], start[forced])
    failed, lasted = np.isfinite(first), np.minimum(first, design.horizon)
    # Time over failures, spread over the histories so that their mean and its error are those of that ratio.
    mean = lasted.sum() / failed.sum()
    down = [outages.total((start <= age) & ((age < end) | (end == design.horizon))) for age in design.asked]
    return {
        "failed_by": 1.0 * (first[:, None] <= design.ages),
        "stopped_at": np.reshape(down, (-1, outages.histories)).T,
        "first_failure": (mean + (lasted - mean * failed) / failed.mean())[:, None],
        "lasted": lasted[:, None],
    }


def bounded_mean(values: Array, confidence: float, one_event: Numbers) -> Array:
    """The mean of each column, with its lower and upper bound, as three rows.

    The bounds are those of a Poisson count with the same mean and variance (Fay and Feuer, 1997), which suits a sum of
    rare events. Where none occurred, `one_event` is the size that one would have had.
    """
    histories, tail = len(values), (1 - confidence) / 2
    mean = values.mean(axis=0)
    student = special.stdtrit(histories - 1, tail) / special.ndtri(tail)
    variance = np.maximum(values.var(axis=0, ddof=1) * student**2 / histories, (1e-9 * mean) ** 2)
    size = np.where(mean > 0, variance / mean, one_event / histories)
    events = mean / size
    lower = np.where(mean > 0, special.gammaincinv(events, tail), 0)
    return np.array([mean, size * lower, size * special.gammaincinv(events + 1, 1 - tail)])


def bounded_share(flags: Array, confidence: float) -> Array:
    """The same for columns of 0 and 1, by Clopper and Pearson."""
    hits, tail = flags.sum(axis=0), (1 - confidence) / 2
    misses = len(flags) - hits
    lower = np.where(hits > 0, special.betaincinv(hits, misses + 1, tail), 0)
    return np.array([hits / len(flags), lower, np.where(misses > 0, special.betaincinv(hits + 1, misses, 1 - tail), 1)])


def widened(rows: Array, values: Array, drawn: Sequence[Array], confidence: float) -> Array:
    """With the doubt about fitted laws too. `drawn` has the same figure under each of some draws of the laws.

    Each draw has few histories, so the part of their spread that is only the simulation's noise is taken out first.
    """
    means = np.array([figure.mean(axis=0) for figure in drawn])
    noise = values.var(axis=0) * np.mean([1 / len(figure) for figure in drawn])
    kept = np.sqrt(np.nan_to_num(1 - noise / np.nanvar(means, axis=0)).clip(0, 1))
    lower, upper = band(kept * (means - rows[0]), [slice(None)], confidence)
    below, above = np.hypot(rows[0] - rows[1], np.fmin(lower, 0)), np.hypot(rows[2] - rows[0], np.fmax(upper, 0))
    return np.array([rows[0], np.maximum(rows[0] - below, 0), rows[0] + above])
