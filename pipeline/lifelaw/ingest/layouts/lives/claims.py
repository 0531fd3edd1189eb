"""What a table of lives holds besides, when its failures are warranty claims.

Such rows have a column `repeat`: the number of the unit's earlier claims. A life ends at the first claim. Each later
one is kept as a row with a count of 0, so that it adds to the claims and not to the units.
"""

import numpy as np
import pandas as pd

from lifelaw.ingest.cells.block import MISSING, matches
from lifelaw.ingest.columns.claims import CLAIM, PRODUCED, claim_meaning
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.repairs.orders import costs_in
from lifelaw.lifetimes import Array
from lifelaw.options.warranty import WarrantyOptions


def claim_columns(table: ColumnReader, failed_on: Array | None = None) -> dict[str, Array]:
    """The parsed rows' further columns; none unless the table or the options speak of claims."""
    columns = {}
    if "reported" in table and failed_on is not None:
        columns["reported"] = table.date("reported")
        table.rule("reported", np.floor(columns["reported"]) < np.floor(failed_on), "reported_before_failure")
        table.rule("reported", ~np.isnan(columns["reported"]) & np.isnan(failed_on) & ~table.bad, "reported_alone")
    if "produced" in table:
        columns["produced"] = table.date("produced")
    if "usage" in table:
        units_of_age = set(table.dialect.units)
        columns["usage"] = table.number("usage", "age", blank=np.nan)
        table.dialect.units = units_of_age  # the meter's unit is not one of them
    if "cost" in table:
        costs = costs_in(table)
        columns["cost"] = np.where(matches(table.texts("cost"), MISSING) & (costs == 0), np.nan, costs)
    named = any(claim_meaning(table.title(role)) for role in ("installed", "failed_on") if role in table)
    if columns or named or table.options.given(WarrantyOptions):
        columns["repeat"] = np.zeros(table.size)
    return columns


def split_later_claims(rows: pd.DataFrame, context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows without the units' second and later claims, and those claims."""
    if "repeat" not in rows:
        return rows, rows.iloc[:0]
    rows = _known_by_the_end(rows.assign(repeat=0.0), context)
    if "unit" not in rows:
        return rows, rows.iloc[:0]
    named = (rows["unit"].fillna("") != "").to_numpy(dtype=bool)
    is_claim = named & rows["failed_on"].notna().to_numpy()
    claims = _each_claim_once(_listed_if_registered(rows[is_claim], rows[named & ~is_claim]), context)
    claims = claims.sort_values("failed_on", kind="stable")
    claims["repeat"] = claims.groupby(["unit", "installed"], dropna=False).cumcount().astype(float)
    later = claims["repeat"] > 0
    return pd.concat([rows[~is_claim], claims[~later]]).sort_index(), claims[later]


def _known_by_the_end(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A claim that was filed after --as-of counts as a failure that is still to come."""
    if "reported" not in rows or context.as_of is None:
        return rows
    return rows.assign(failed_on=rows["failed_on"].mask(rows["reported"] > context.as_of, rows["reported"]))


def _listed_if_registered(claims: pd.DataFrame, survivors: pd.DataFrame) -> pd.DataFrame:
    """A claim that repeats the date of sale from a table of sales belongs to that row, and is no rival to it."""
    sales = survivors[~survivors["file"].isin(claims["file"]) & survivors["unit"].isin(claims["unit"])]
    if sales.empty:
        return claims
    sale = ["unit", "installed"]
    registered = pd.MultiIndex.from_frame(claims[sale]).isin(pd.MultiIndex.from_frame(sales[sale]))
    return claims.assign(installed=claims["installed"].mask(registered))


def _each_claim_once(claims: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A claim is as the latest export has it. Those of one unit and day in one file must differ in something."""
    same_day = ["unit", "installed", "failed_on"]
    told_apart = claims.columns.intersection(["file", "mode", *CLAIM])
    claims = context.set_aside(claims, claims.duplicated([*same_day, *told_apart]), "duplicate")
    place = claims.groupby([*same_day, "file"], dropna=False).cumcount()
    ordered = claims.assign(place=place, rank=context.rank[claims["file"]]).sort_values("rank", kind="stable")
    older = ordered.duplicated([*same_day, "place"], keep="last").reindex(claims.index)
    return context.set_aside(claims, older, "superseded")


def with_first_claims(units: pd.DataFrame, claims: pd.DataFrame, position: np.ndarray) -> pd.DataFrame:
    """The units, with the further columns of the listed claims in the rows at `position`."""
    columns = {}
    for name in claims.columns.intersection(list(CLAIM)):
        columns[name] = units[name].to_numpy().copy()
        columns[name][position] = claims[name]
    return units.assign(**columns)


def claim_details(units: pd.DataFrame, failed: np.ndarray) -> dict[str, Array]:
    """The columns that the lives of these units keep. Only a claim has a delay, a reading and a cost."""
    details = {name: units[name].to_numpy() for name in units.columns.intersection(["repeat", *PRODUCED])}
    for name in units.columns.intersection(["usage", "cost"]):
        details[name] = np.where(failed, units[name], np.nan)
    if "reported" in units:
        details["delay"] = np.where(failed, np.floor(units["reported"]) - np.floor(units["failed_on"]), np.nan)
    return details


def with_later_claims(lives: pd.DataFrame, later: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The lives, and a row for each later claim that is like its unit's in all else."""
    if later.empty:
        return lives
    end = context.latest if context.as_of is None else context.as_of
    later = context.set_aside(later, later["failed_on"] > end, "after_end")
    failed = lives[lives["upper"] < np.inf].drop(columns=["mode", *lives.columns.intersection(["delay", *CLAIM])])
    claims = later[["unit", "failed_on", "mode"]].assign(**claim_details(later, np.ones(len(later), dtype=bool)))
    claims = pd.merge_asof(
        claims.drop(columns=list(PRODUCED), errors="ignore").astype({"unit": object}),
        failed.drop(columns="repeat").astype({"unit": object}).sort_values("origin"),
        left_on=np.floor(claims["failed_on"].to_numpy()) + 1 - 1e-6,
        right_on="origin",
        by="unit",
    )
    # Such a unit's first claim was set aside, and the account of the rows says why.
    orphans = claims["origin"].isna().to_numpy()
    context.set_aside(later, orphans, "first_claim_aside")
    claims = claims[~orphans]
    age = np.maximum(claims["failed_on"] - claims["origin"], claims["lower"])
    claims = claims.assign(lower=age, upper=age, count=0.0)
    return pd.concat([lives, claims[lives.columns].astype({"unit": lives["unit"].dtype})], ignore_index=True)
