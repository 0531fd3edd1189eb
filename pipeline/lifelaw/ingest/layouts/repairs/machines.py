"""The machines of a fleet: their names, their groups and their factors.

A log may have millions of rows, so its names are held as categories, and each machine has a number.
"""

import numpy as np
import pandas as pd

from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.layouts.context import Context, factors_in
from lifelaw.support.grouping import with_columns

MACHINE = ["group", "unit"]
NAMES = {"unit": ("unit", "id", "machine")}
_FEW_MOVED = 0.2


def named_units(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The rows with each one's `machine`, numbered in the order of the names.

    A group that names no unit is one unit. A register may give the groups that a log does not.
    """
    unit = _as_categories(rows["unit"] if "unit" in rows else pd.Series("", rows.index))
    rows = with_columns(rows, unit=unit, group=_as_categories(rows["group"]), mode=_as_categories(rows["mode"]))
    grouped = rows["file"].isin(context.files_with_groups)
    if context.options.by and not grouped.all():
        known = rows.loc[grouped, MACHINE].drop_duplicates("unit")
        group_of_unit = np.full(len(unit.categories), -1)
        group_of_unit[known["unit"].cat.codes] = known["group"].cat.codes
        codes = np.where(grouped, rows["group"].cat.codes, group_of_unit[unit.codes])
        rows = with_columns(rows, group=pd.Categorical.from_codes(codes, rows["group"].cat.categories))
        rows = context.fault(rows, codes < 0, "not_in_register")
    unnamed = rows["unit"] == ""
    if unnamed.any():
        rows = context.fault(rows, unnamed & rows["group"].isin(rows["group"][~unnamed].unique()), "no_unit")
        name = context.audit.words("reading.unnamed_unit")
        rows = with_columns(rows, unit=_as_categories(rows["unit"].astype(object).replace("", name)))
    pair = rows["group"].cat.codes.astype(np.int64) * len(rows["unit"].cat.categories) + rows["unit"].cat.codes
    return with_columns(rows, machine=pd.factorize(pair, sort=True)[0].astype(np.int32))


def _as_categories(names: pd.Series) -> pd.Categorical:
    """In alphabetical order, with the empty name for a blank. That name is always among them."""
    codes, distinct = pd.factorize(names)
    texts = np.append(np.asarray(distinct, dtype=object), "")
    recoded, categories = pd.factorize(texts, sort=True)
    return pd.Categorical.from_codes(recoded.astype(np.int32)[codes], categories)


def with_plain_names(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with texts in place of categories, for a table that is small or seldom met."""
    names = [name for name in (*MACHINE, "kind", "mode") if name in rows]
    return with_columns(rows, **{name: rows[name].astype(object) for name in names})


def with_factors(records: pd.DataFrame, rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The records, with each machine's value of the factors in these parsed rows."""
    for name in factors_in(rows):
        records = records.merge(_factor_of_each_unit(rows, name, context), on=MACHINE, how="left")
    return records


def _factor_of_each_unit(rows: pd.DataFrame, name: str, context: Context) -> pd.DataFrame:
    """A unit's latest value. A column that changes from row to row in many units describes events, and no machine."""
    filled = rows[[*MACHINE, "start"]].assign(**{name: rows[name].astype(object).fillna("").str.strip()})
    filled = filled[filled[name] != ""].sort_values("start", kind="stable", na_position="first")
    values = filled.groupby(MACHINE, observed=True)[name].agg(["size", "nunique", "last"])
    if changed := int((values["nunique"] > 1).sum()):
        if changed > _FEW_MOVED * (values["size"] > 1).sum():
            context.varying_factors.add(name.removeprefix(FACTOR))
        else:
            context.audit.warn("factor_changed", column=name.removeprefix(FACTOR), count=changed)
    return values["last"].rename(name).reset_index()
