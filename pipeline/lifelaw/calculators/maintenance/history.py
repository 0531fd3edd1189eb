"""What the log holds of one part in one class of equipment."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from lifelaw.calculators.given_law import Calculation
from lifelaw.ingest.cells.joining import NAME_JOINT
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.layouts.context import JOB
from lifelaw.lifetimes import Lifetimes
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# A machine that has the part goes without so many jobs once in 150 times.
_JOBS_MISSED = 5
FEWEST_PLANNED = 3
_ON_TIME = 0.03  # of the interval
# A routine keeps the middle half of its intervals within this share of their median; at random they span 1.6 of it.
# A few intervals come that close by chance, so they must agree far better.
_REGULAR, _FEW, _REGULAR_IF_FEW = 0.4, 8, 0.1


@dataclass(frozen=True, eq=False)
class History:
    """`lives` has a row for each, in order on each machine; `ingest/layouts/histories/jobs.py` makes its columns.

    `year` is the age that a part gains in one.
    """

    group: str
    part: str
    lives: pd.DataFrame
    year: float

    @property
    def kind(self) -> str:
        """The part, without its position."""
        return self.part.partition(NAME_JOINT)[0].casefold()

    @cached_property
    def lifetimes(self) -> Lifetimes:
        return Lifetimes(self.lives["lower"], self.lives["upper"], 1, self.lives["entry"])

    def jobs(self, failed: bool) -> pd.DataFrame:
        """The lives that began with the repair of a failure, or else with a planned change."""
        return self.lives[self.lives["after_failure"] == float(failed)]

    @property
    def unseen(self) -> float:
        """The age up to which a further order is taken for the same job."""
        return float(self.lives["entry"][self.lives["after_failure"].notna()].median())

    @property
    def machines(self) -> int:
        """That have the part in service now."""
        return int(self.lives["in_service"].sum())

    @property
    def years(self) -> float:
        """The time in which the machines now in service would do as much work as the whole log holds."""
        machine_years = self.lives.groupby("machine")["machine_days"].first().sum() / DAYS_IN["years"]
        return float(machine_years / self.machines) if self.machines else np.inf


def histories(dataset: Dataset, calculation: Calculation) -> Iterator[History]:
    assert dataset.details is not None
    lives = dataset.details.rename(columns=lambda name: name.removeprefix(JOB))
    years = {group: _year(own, dataset, calculation) for group, own in lives.groupby("group")}
    # Random draws follow this order, so it must not depend on the language of the names.
    for (group, part), own in sorted(lives.groupby(["group", "part"]), key=lambda pair: pair[1]["lower"].sum()):
        if own["after_failure"].notna().any():
            yield History(group, part, _with_routine_first(_of_machines_with_it(own, calculation)), years[group])


def _year(lives: pd.DataFrame, dataset: Dataset, calculation: Calculation) -> float:
    if dataset.reading.calendar:
        return DAYS_IN["years"] / DAYS_IN[dataset.reading.age_unit or "days"]
    dated = lives[lives["days"] > 0]
    if not dated["lower"].sum() > 0:
        raise InputError(Translator(calculation.options.lang)("maintenance.no_dates", name=dataset.name))
    return float(DAYS_IN["years"] * dated["lower"].sum() / dated["days"].sum())


def _of_machines_with_it(lives: pd.DataFrame, calculation: Calculation) -> pd.DataFrame:
    """A machine that never needed the part, though the others needed it again and again, does not have it."""
    machines = lives.groupby("machine").agg(jobs=("after_failure", "count"), days=("machine_days", "first"))
    having = machines[machines["jobs"] > 0]
    # A machine's first job is what puts it among these, so it does not count towards their rate.
    expected = machines["days"] * (having["jobs"] - 1).sum() / having["days"].sum()
    lacking = machines.index[(machines["jobs"] == 0) & (expected > _JOBS_MISSED)]
    if len(lacking):
        calculation.warn("mixed_class", group=lives["group"].iloc[0])
    return lives[~lives["machine"].isin(lacking)]


def usual_interval(intervals: pd.Series) -> float | None:
    """Their median, if they keep to it."""
    allowed = _REGULAR if len(intervals) >= _FEW else _REGULAR_IF_FEW
    if len(intervals) < FEWEST_PLANNED or stats.iqr(intervals) > allowed * intervals.median():
        return None
    return float(f"{intervals.median():.3g}")


def _with_routine_first(lives: pd.DataFrame) -> pd.DataFrame:
    """A failure on the very day of a change that was due is the new part's. Taken for the old one's, it feigns wear."""
    due = usual_interval(lives["lower"][lives["ends_planned"]])
    if due is None:
        return lives
    on_time = (lives["lower"] - due).abs() <= _ON_TIME * due
    changed = on_time & lives.groupby("machine")["planned_too"].shift(-1, fill_value=False)
    following = changed.groupby(lives["machine"]).shift(fill_value=False)
    return lives.assign(
        upper=lives["upper"].mask(changed, np.inf),
        ends_planned=lives["ends_planned"] | changed,
        after_failure=lives["after_failure"].mask(following, 0.0),
    )
