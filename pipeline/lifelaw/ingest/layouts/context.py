"""What is known of the whole data set when its rows are turned into records."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells import dates
from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.options import Options
from lifelaw.support.errors import InputError

LIFE_COLUMNS = ["group", "mode", "lower", "upper", "entry"]
CLAIM_COLUMNS = ("repeat", "reached", "filled_to", "delay", "usage", "cost", "produced")  # see `records/warranty.py`
JOB = "job:"  # in front of what a maintenance plan needs of each life; see `histories/jobs.py`
LEFT_OUT = "left_out:"  # in front of a reason, in the tally
PLACES_NAMED = 3


@dataclass(frozen=True)
class Successor:
    """Of a file whose records stop at `end`: a newer export, which is `full` or lists only what is new."""

    full: bool
    end: float


@dataclass
class Context:
    """Rows name their file by its position in `files`; `rank` orders the files from the earliest export on.

    Moments are dates in a `calendar`, and ages are differences of them unless they are `metered`.
    `tally` counts what the warnings speak of, so that buckets reduced apart can be added up.
    `unselected_units` are those that --where left out of a register. A very long log `keeps_names` only for a forecast.
    """

    options: Options
    audit: Audit
    files: list[str]
    unit_headers: list[str]
    files_with_groups: list[int]
    rank: np.ndarray
    calendar: bool
    metered: bool
    latest: float
    has_times: bool
    failures_in: Callable[[pd.DataFrame], float]
    successors: dict[int, Successor]
    unselected_units: set[str]
    keeps_names: bool
    varying_factors: set[str] = field(default_factory=set)
    doubted_watches: set[str] = field(default_factory=set)
    tally: Counter[str] = field(default_factory=Counter)

    @property
    def since(self) -> float | None:
        return self.moment("--since", self.options.since)

    @property
    def as_of(self) -> float | None:
        """A bare date ends when that day does, in a log that has times of day."""
        moment = self.moment("--as-of", self.options.as_of)
        whole_day = self.calendar and self.has_times and ":" not in (self.options.as_of or "")
        return moment + 1 if moment is not None and whole_day else moment

    def moment(self, flag: str, text: str | None) -> float | None:
        return moment_of(flag, text, self.calendar, self.options, self.audit)

    def leave_out(self, key: str, lives: int, failures: int = 0) -> None:
        """Lives that the rows show, but that cannot be used."""
        self.tally[LEFT_OUT + key] += int(lives)
        self.tally[f"failures_{LEFT_OUT}{key}"] += int(failures)

    def set_aside(self, rows: pd.DataFrame, where: pd.Series | np.ndarray, key: str) -> pd.DataFrame:
        """The rows that are left."""
        if not where.any():
            return rows
        self.note_aside(rows[where], key)
        return rows[~where]

    def note_aside(self, gone: pd.DataFrame, key: str) -> None:
        """Lists and counts rows that are not used as records of their own."""
        if len(gone):
            self.audit.set_aside(np.array(self.files)[gone["file"]], gone["row"], key, self._units(gone))
            self.tally[key] += len(gone)
            self.tally[f"{key}_failures"] += int(self.failures_in(gone))

    def fault(self, rows: pd.DataFrame, where: pd.Series | np.ndarray, key: str) -> pd.DataFrame:
        """The rows that are left."""
        if not where.any():
            return rows
        gone = rows[where]
        units = self._units(gone)
        columns = np.array(self.unit_headers)[gone["file"]] if "unit" in rows else ""
        self.audit.fault(np.array(self.files)[gone["file"]], gone["row"], key, columns, units, units)
        return rows[~where]

    def refuse(self, rows: pd.DataFrame, key: str, **fields: object) -> None:
        """A fault of the table as a whole, which leaving rows out would hide but not mend."""
        self.audit.fault(np.array(self.files)[rows["file"]], rows["row"], key, "", "", "", **fields)
        self.audit.fatal = True

    def place(self, rows: pd.DataFrame) -> str:
        places = []
        for file, row in rows[["file", "row"]].head(PLACES_NAMED).to_numpy():
            key = "row_sideways" if self.files[file] in self.audit.sideways else "row"
            places.append(f"{self.files[file]}, {self.audit.words(f'reading.place.{key}', row=str(row))}")
        return "; ".join(places)

    @staticmethod
    def _units(rows: pd.DataFrame) -> np.ndarray | str:
        return rows["unit"].astype(object).fillna("").to_numpy() if "unit" in rows else ""


def moment_of(flag: str, text: str | None, calendar: bool, options: Options, audit: Audit) -> float | None:
    if text is None:
        return None
    if not calendar:
        try:
            if 0 <= float(text) < np.inf:
                return float(text)
        except ValueError:
            pass
        raise InputError(f"{flag} {text}: these records hold ages, not dates, so give an age of 0 or more.")
    if len(dates.possible_orders(dates.readings(pa.array([text.strip()]), serials=False))) > 1:
        audit.options_used.add("date_order")
    day = dates.lone_date(text, options.date_order)
    if np.isnan(day):
        raise InputError(f"{flag} {text}: these records hold dates, so give a date, written as 2024-03-31.")
    return day


def as_lives(lives: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The columns that the records and their details are made from."""
    working = np.isinf(lives["upper"].to_numpy())
    serving = working & ~lives["retired"].eq(True).to_numpy() if "retired" in lives else working
    details = [
        name
        for name in lives
        if name in ("origin", *CLAIM_COLUMNS)
        or name.startswith((FACTOR, JOB))
        or (name == "unit" and context.keeps_names)
    ]
    columns = {name: lives[name] for name in (*LIFE_COLUMNS, "count", *details)}
    return pd.DataFrame(columns | {"in_service": lives["count"] * serving}, copy=False)


def factors_in(rows: pd.DataFrame) -> list[str]:
    return [name for name in rows if name.startswith(FACTOR)]
