"""The machines of a fleet: their names, their groups and their factors."""

import pandas as pd

from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.layouts.context import Context, factors_in

MACHINE = ["group", "unit"]
NAMES = {"unit": ("unit", "id", "machine")}
_FEW_MOVED = 0.2


def named_units(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A group that names no unit is one unit. A register may give the groups that a log does not."""
    rows = rows.assign(
        unit=rows["unit"].astype(object).fillna(""),
        group=rows["group"].astype(object),
        mode=rows["mode"].astype(object),
    )
    if context.options.by:
        grouped = rows["file"].isin(context.files_with_groups)
        known = rows[grouped].drop_duplicates("unit").set_index("unit")["group"]
        rows = rows.assign(group=rows["group"].where(grouped, rows["unit"].map(known)))
        rows = context.fault(rows, rows["group"].isna(), "not_in_register")
    unnamed = rows["unit"] == ""
    rows = context.fault(rows, unnamed & ~unnamed.groupby(rows["group"]).transform("all"), "no_unit")
    return rows.assign(unit=rows["unit"].mask(rows["unit"] == "", context.audit.words("reading.unnamed_unit")))


def with_factors(records: pd.DataFrame, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The records, with each machine's value of the factors in these parsed rows."""
    for name in factors_in(rows):
        records = records.merge(_factor_of_each_unit(rows, name, context), on=MACHINE, how="left")
    return records


def _factor_of_each_unit(rows: pd.DataFrame, name: str, context: Context) -> pd.DataFrame:
    """A unit's latest value. A column that changes from row to row in many units describes events, and no machine."""
    filled = rows[[*MACHINE, "start"]].assign(**{name: rows[name].astype(object).fillna("").str.strip()})
    filled = filled[filled[name] != ""].sort_values("start", kind="stable", na_position="first")
    values = filled.groupby(MACHINE)[name].agg(["size", "nunique", "last"])
    if changed := int((values["nunique"] > 1).sum()):
        if changed > _FEW_MOVED * (values["size"] > 1).sum():
            context.varying_factors.add(name.removeprefix(FACTOR))
        else:
            context.audit.warn("factor_changed", column=name.removeprefix(FACTOR), count=changed)
    return values["last"].rename(name).reset_index()
