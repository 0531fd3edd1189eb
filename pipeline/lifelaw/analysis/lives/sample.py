"""Records split into the groups that are analysed apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lifelaw.analysis.histories import Histories, Unlogged
from lifelaw.lifetimes import Lifetimes
from lifelaw.support.translation import Translator

_MOST_MODES = 12


@dataclass(frozen=True)
class Sample:
    """`modes` holds, commonest first, the lives in which only that mode's failures count; it is empty for one mode.

    `histories` keeps the units' dates, names and factors, where the records have any.
    """

    name: str
    lifetimes: Lifetimes
    modes: dict[str, Lifetimes]
    in_service: Lifetimes
    histories: Histories | None = None
    renewed: bool = False
    unlogged: tuple[Unlogged, ...] = ()

    @cached_property
    def logged_histories(self) -> Histories | None:
        """The histories, with nobody watched during the gaps in logging."""
        histories = self.histories
        for gap in self.unlogged:
            histories = histories and histories.outside(gap.start, gap.end).watched_rows()
        return histories


def samples_of(records: pd.DataFrame, histories: Mapping[str, Histories], words: Translator) -> list[Sample]:
    numbers = records[["lower", "upper", "count", "entry", "in_service"]].to_numpy(dtype=float).T
    mode = records["mode"].to_numpy(dtype=object)
    samples = []
    for name, rows in records.groupby("group", observed=True, sort=False).indices.items():
        lower, upper, count, entry, serving = numbers[:, rows]
        modes = {
            label: Lifetimes.from_intervals(lower, np.where(own, upper, np.inf), count=count, entry=entry)
            for label, own in _mode_rows(mode[rows], count * (upper < np.inf), words).items()
        }
        in_service = Lifetimes.from_ages(lower[serving > 0], False, count=serving[serving > 0])
        samples.append(
            Sample(
                str(name),
                Lifetimes.from_intervals(lower, upper, count=count, entry=entry),
                modes,
                in_service,
                histories.get(str(name)),
            )
        )
    return samples


def _mode_rows(mode: np.ndarray, failures: np.ndarray, words: Translator) -> dict[str, np.ndarray]:
    """Another mode's failure is a suspension at the last age at which the unit is known to have worked."""
    totals = pd.Series(failures).groupby(mode).sum()
    ranked = list(totals[totals > 0].sort_values(ascending=False, kind="stable").index)
    if len(ranked) < 2:
        return {}
    named = ranked if len(ranked) <= _MOST_MODES else ranked[: _MOST_MODES - 1]
    rows = {label or words("lives.mode.unnamed"): (mode == label) | (failures == 0) for label in named}
    if rest := ranked[len(named) :]:
        rows[words("lives.mode.rest", count=len(rest))] = np.isin(mode, rest) | (failures == 0)
    return rows
