"""The pandera schemas. Values are parsed before they come here, since coercion would hide faults.

A check's name is its key under `reading.fault` in the catalogue.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa

from lifelaw.ingest import limits
from lifelaw.support.errors import InputError

_NOT_NEGATIVE = pa.Check(lambda values: ~(values < 0), name="negative", ignore_na=False)
_FINITE = pa.Check(lambda values: ~(values > limits.AGE), name="not_finite", ignore_na=False)
_WHOLE = pa.Check(lambda values: ~(values > np.floor(values)), name="not_whole", ignore_na=False)
_COUNTABLE = pa.Check(lambda values: ~(values > limits.UNITS), name="too_many", ignore_na=False)
_FINITE_OR_OPEN = pa.Check(lambda values: ~(values > limits.AGE) | np.isinf(values), name="not_finite", ignore_na=False)

CHECKS = {
    "age": [_NOT_NEGATIVE, _FINITE],
    "open_age": [_NOT_NEGATIVE, _FINITE_OR_OPEN],
    "count": [_NOT_NEGATIVE, _WHOLE, _COUNTABLE],
}

LIVES = pa.DataFrameSchema(
    {
        "group": pa.Column(str),
        "mode": pa.Column(str),
        "lower": pa.Column(float, CHECKS["age"]),
        "upper": pa.Column(float, CHECKS["open_age"]),
        "count": pa.Column(float, CHECKS["count"]),
        "entry": pa.Column(float, CHECKS["age"]),
        "in_service": pa.Column(float, CHECKS["count"]),
    },
    checks=pa.Check(
        lambda rows: bool(((rows["entry"] <= rows["lower"]) & (rows["lower"] <= rows["upper"])).all()), name="order"
    ),
    strict=True,
    description="Merged lives. `upper` is inf for a unit still working; a count of 0 is an interval found empty. "
    "`in_service` is how many of the count were not withdrawn before the records end.",
)
REPAIRS = pa.DataFrameSchema(
    {
        "group": pa.Column(str),
        "unit": pa.Column(str),
        "kind": pa.Column(str, pa.Check.isin(["watch", "repair", "maintenance", "period"])),
        "mode": pa.Column(str),
        "start": pa.Column(float),
        "end": pa.Column(float, nullable=True),
        "origin": pa.Column(float, nullable=True),
        "cost": pa.Column(float, nullable=True, required=False),
        "count": pa.Column(float, CHECKS["count"]),
    },
    checks=pa.Check(lambda rows: not (rows["end"] < rows["start"]).any(), name="order"),
    strict=True,
    description="A `watch` row for each window of each unit, whose age is 0 at `origin`, and its outages. An outage's "
    "`end` is inf while it is open, and NaN in a log of events. One with a count of 0 adds only downtime and cost.",
)


def row_faults(
    values: pd.DataFrame, kinds: Mapping[str, str], rules: Mapping[str, np.ndarray]
) -> Iterator[tuple[str, str, np.ndarray]]:
    """(column, check, positions) for every failed check. Rules across columns are cheap as boolean columns."""
    if not (kinds or rules):
        return
    columns = {name: pa.Column(float, CHECKS[kind], nullable=True) for name, kind in kinds.items()}
    columns |= {name: pa.Column(bool, pa.Check(lambda holds: holds, name="rule")) for name in rules}
    try:
        pa.DataFrameSchema(columns).validate(values.assign(**rules), lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for error in errors.schema_errors:
            yield error.schema.name, error.check.name, np.flatnonzero(~error.check_output.to_numpy())


def validated(records: pd.DataFrame, name: str) -> pd.DataFrame:
    try:
        return (REPAIRS if "kind" in records else LIVES).validate(records)
    except (pa.errors.SchemaError, pa.errors.SchemaErrors) as error:
        raise InputError(f"{name}: the records are not valid ({str(error)[:300]}). Read the raw files again.") from None
