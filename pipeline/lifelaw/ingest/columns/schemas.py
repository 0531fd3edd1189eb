"""The rules of a valid record, as pandera checks and schemas.

Values are parsed before they come here, since coercion would hide faults. A check's name is its key under
`reading.fault` in the catalogue.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandas.api.types import infer_dtype

from lifelaw.ingest import limits
from lifelaw.support.errors import InputError

# Older pandera cannot rename its built-in checks, such as `ge`.
_NOT_NEGATIVE = pa.Check(lambda values: values >= 0, name="negative")
_FINITE = pa.Check(lambda ages: ages <= limits.AGE, name="not_finite")
_FINITE_OR_OPEN = pa.Check(lambda ages: (ages <= limits.AGE) | np.isinf(ages), name="not_finite")
_WHOLE = pa.Check(lambda counts: counts == np.floor(counts), name="not_whole")
_COUNTABLE = pa.Check(lambda counts: counts <= limits.UNITS, name="too_many")

CHECKS = {
    "age": [_NOT_NEGATIVE, _FINITE],
    "open_age": [_NOT_NEGATIVE, _FINITE_OR_OPEN],
    "count": [_NOT_NEGATIVE, _WHOLE, _COUNTABLE],
}


def _in_order(earlier: str, later: str, name: str) -> pa.Check:
    """The rule that one column is never below another. It holds where either is blank or absent."""

    def holds(rows: pd.DataFrame) -> pd.Series:
        if earlier not in rows or later not in rows:
            return pd.Series(True, rows.index)
        return ~(rows[later] < rows[earlier])

    return pa.Check(holds, name=name, error=f"'{later}' is before '{earlier}'", ignore_na=False)


ENTRY_COMES_FIRST = _in_order("entry", "time", "late_entry")
BOUNDS_IN_ORDER = _in_order("lower", "upper", "reversed")
FAILS_AFTER_INSTALLED = _in_order("installed", "failed_on", "before_installed")
SEEN_AFTER_INSTALLED = _in_order("installed", "last_seen", "before_installed")
UP_AFTER_DOWN = _in_order("down", "up", "up_before_down")

_COUNT = pa.Column(checks=CHECKS["count"], nullable=True, required=False)
_ENTRY = pa.Column(checks=CHECKS["age"], nullable=True, required=False)

# Tables as users give them, with roles for headers. Other columns are let through.
AGES = pa.DataFrameSchema(
    {"time": pa.Column(checks=CHECKS["age"]), "count": _COUNT, "entry": _ENTRY},
    checks=ENTRY_COMES_FIRST,
    description="Ages at failure or suspension.",
)
INTERVALS = pa.DataFrameSchema(
    {
        "lower": pa.Column(checks=CHECKS["age"], nullable=True),
        "upper": pa.Column(checks=CHECKS["open_age"], nullable=True),
        "count": _COUNT,
    },
    checks=BOUNDS_IN_ORDER,
    description="Failures between two ages. `upper` is blank for a unit still working.",
)
DATED = pa.DataFrameSchema(
    {
        "installed": pa.Column("datetime64[ns]"),
        "failed_on": pa.Column("datetime64[ns]", nullable=True),
        "last_seen": pa.Column("datetime64[ns]", nullable=True, required=False),
        "count": _COUNT,
    },
    checks=[FAILS_AFTER_INSTALLED, SEEN_AFTER_INSTALLED],
    description="Units with their dates. `failed_on` is blank for a unit still working.",
)
OUTAGES = pa.DataFrameSchema(
    {"down": pa.Column(), "up": pa.Column(nullable=True)},
    checks=UP_AFTER_DOWN,
    description="Outages of repaired machines, by dates or by ages. `up` is blank while an outage lasts.",
)

# pandera's own type `str` would call a Python function for every cell.
_TEXT = pa.Column(checks=pa.Check(lambda texts: infer_dtype(texts) in ("string", "empty"), name="not_text"))

# Records as they are analysed and stored.
LIVES = pa.DataFrameSchema(
    {
        "group": _TEXT,
        "mode": _TEXT,
        "lower": pa.Column(float, CHECKS["age"]),
        "upper": pa.Column(float, CHECKS["open_age"]),
        "count": pa.Column(float, CHECKS["count"]),
        "entry": pa.Column(float, CHECKS["age"]),
        "in_service": pa.Column(float, CHECKS["count"]),
    },
    checks=[_in_order("entry", "lower", "late_entry"), BOUNDS_IN_ORDER],
    strict=True,
    description="Merged lives. `upper` is inf for a unit still working; a count of 0 is an interval found empty. "
    "`in_service` is how many of the count were not withdrawn before the records end.",
)
REPAIRS = pa.DataFrameSchema(
    {
        "group": _TEXT,
        "unit": _TEXT,
        "kind": pa.Column(checks=pa.Check.isin(["watch", "repair", "maintenance", "period"])),
        "mode": _TEXT,
        "start": pa.Column(float),
        "end": pa.Column(float, nullable=True),
        "origin": pa.Column(float, nullable=True),
        "cost": pa.Column(float, nullable=True, required=False),
        "count": pa.Column(float, CHECKS["count"]),
    },
    checks=_in_order("start", "end", "up_before_down"),
    strict=True,
    description="A `watch` row for each window of each unit, whose age is 0 at `origin`, and its outages. An outage's "
    "`end` is inf while it is open, and NaN if its length is unknown. One with a count of 0 adds only downtime and "
    "cost. Totals have a `period` row too, with its name for `mode` and its place in time for `origin`.",
)


def cell_faults(values: pd.DataFrame, kinds: Mapping[str, str]) -> Iterator[tuple[str, str, np.ndarray]]:
    """(column, check, positions) for every check that fails. `kinds` gives each column's key in `CHECKS`."""
    if not kinds:
        return
    columns = {name: pa.Column(float, CHECKS[kind], nullable=True) for name, kind in kinds.items()}
    try:
        pa.DataFrameSchema(columns).validate(values, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for error in errors.schema_errors:
            passed = error.check_output
            yield error.schema.name, error.check.name, passed.index[~passed].to_numpy()


def rows_breaking(check: pa.Check, columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """A check across columns is run by itself, since a schema takes a millisecond to report each row that fails one."""
    rows = pd.DataFrame(columns, copy=False)
    pa.DataFrameSchema.get_backend(rows)  # older pandera loads its checks' backend only with a schema's
    return ~check(rows).check_output.to_numpy()


def validated(records: pd.DataFrame, name: str) -> pd.DataFrame:
    try:
        return (REPAIRS if "kind" in records else LIVES).validate(records, inplace=True)
    except (pa.errors.SchemaError, pa.errors.SchemaErrors) as error:
        raise InputError(f"{name}: the records are not valid ({str(error)[:300]}). Read the raw files again.") from None
