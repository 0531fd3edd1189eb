"""Lives under a warranty: each watch ends at the limit, and a limit or a delay that was not given is noticed.

The lives then have the columns `repeat` (see `layouts/lives/claims.py`) and `reached`, a unit's age when the records
end. Claims may have a `delay`, a `usage` and a `cost`, and units the day on which they were `produced`.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifelaw.empirical.claims import ClaimTable
from lifelaw.empirical.unseen_claims import DeadStop, Shortfall, dead_stop, shortfall
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.claims import claim_meaning
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.questions import refusal
from lifelaw.ingest.records.parsed import ParsedTable
from lifelaw.lifetimes import Array, Indices, Lifetimes
from lifelaw.options.warranty import WarrantyOptions
from lifelaw.result.reading import FileRead
from lifelaw.result.warranty import Terms

_MOST_STEPS = 120
_STEPS_WITHOUT_DATES = 12
_SHORTEST_NOTICED_MONTHS = 2.5
# A limit that is noticed is rounded up to whole months, if that is within this many mean gaps between claims.
_GAPS_TO_A_ROUND_LIMIT = 5
_ROUNDING = 1e-9
_ROWS_SEARCHED = 20_000
_OF_CLAIMS = ("delay", "usage", "cost")
# Among fewer claims, most may lie past a true limit by chance.
_FEWEST_TO_DOUBT_A_LIMIT = 12
_GOLDEN = (math.sqrt(5) - 1) / 2


def under_warranty(
    lives: pd.DataFrame, age_unit: str | None, tables: Sequence[ParsedTable], context: Context
) -> tuple[pd.DataFrame, Terms | None]:
    """The lives as the warranty lets them be seen, and its terms; or the same lives and None, if none is in play.

    What is noticed in records that are known to be of claims is allowed for. In any other dated log it is only asked.
    """
    options, shipments = context.options, tables[0].layout.lists_shipments
    asked = bool(options.given(WarrantyOptions))
    if asked and (options.repairable or any(table.layout.renews for table in tables)):
        raise refusal(options.lang, "warranty_of_repairs")
    if asked or shipments or "repeat" in lives:
        claims, terms = _watched_claims(lives, age_unit, tables, context, of_claims=True)
        if asked or terms.noticed or "repeat" in lives:
            return claims, terms
        return lives.drop(columns=["reached", "filled_to"], errors="ignore"), None
    if not options.repairable and all(table.layout.may_hold_claims for table in tables):
        # For the sake of its questions alone.
        _watched_claims(_thinned(lives), age_unit, tables, context, of_claims=False)
    return lives, None


def _watched_claims(
    lives: pd.DataFrame, age_unit: str | None, tables: Sequence[ParsedTable], context: Context, of_claims: bool
) -> tuple[pd.DataFrame, Terms]:
    """The lives within the limit that is given or noticed, and the terms that were found."""
    options, files, shipments = context.options, [table.file for table in tables], tables[0].layout.lists_shipments
    month = month_in(age_unit)
    claims = lives.assign(reached=_ages_reached(lives, month, context))
    claims["repeat"] = claims["repeat"].fillna(0.0) if "repeat" in claims else 0.0
    limit, noticed = options.warranty, []
    if limit is None and month and (limit := _noticed_limit(claims, month, age_unit, of_claims, context)):
        noticed.append("limit")
    claims = _within_limits(claims.drop(columns="filled_to", errors="ignore"), limit, age_unit, context)
    delay = _delay(claims, month if shipments or context.calendar else None, age_unit, of_claims, context)
    if delay and delay.error:
        noticed.append("delay")
    meter = next((file.columns["usage"] for file in files if "usage" in file.columns), None)
    return claims, Terms(
        limit=limit or None,
        usage_limit=options.warranty_usage,
        usage_unit=meter and age_unit_in(meter),
        delay=delay and delay.delay,
        delay_error=delay.error if delay else 0,
        noticed=noticed,
        ages_from="shipment" if shipments or any(map(_dates_shipments, files)) else "sale",
    )


def _dates_shipments(file: FileRead) -> bool:
    return claim_meaning(file.columns.get("installed", "")) in ("shipped", "produced")


def month_in(age_unit: str | None) -> float | None:
    """A month in the unit of age, if that is one of the calendar's."""
    return DAYS_IN["months"] / DAYS_IN[age_unit] if age_unit in DAYS_IN else None


def _ages_reached(lives: pd.DataFrame, month: float | None, context: Context) -> Array:
    """Each unit's age at the end of the records. Without dates, one that failed is as old as some older survivor."""
    if "reached" in lives:
        return lives["reached"].to_numpy()
    if "origin" in lives and month and context.calendar and not context.metered:
        end = context.latest if context.as_of is None else context.as_of
        return np.round(end * month / DAYS_IN["months"] - lives["origin"].to_numpy(), 6)
    lower, upper, count = (lives[name].to_numpy(dtype=float) for name in ("lower", "upper", "count"))
    working = np.isinf(upper)
    if not working.any():
        return np.full(lower.size, upper.max())
    order = np.argsort(lower[working])
    ages, units = lower[working][order], np.append(0, np.cumsum(count[working][order]))
    younger = units[np.searchsorted(ages, upper[~working])]
    evenly = (np.arange(younger.size) + 0.5) * _GOLDEN % 1
    chosen = np.searchsorted(units[1:], younger + evenly * (units[-1] - younger))
    reached = lower.copy()
    reached[~working] = np.maximum(ages[np.minimum(chosen, ages.size - 1)], upper[~working])
    return reached


def _noticed_limit(
    lives: pd.DataFrame, month: float, age_unit: str | None, of_claims: bool, context: Context
) -> float | None:
    columns = (lives[name].to_numpy(dtype=float) for name in ("lower", "upper", "count", "entry"))
    if "filled_to" in lives and lives["filled_to"].notna().all():
        limit, key = lives["filled_to"].max(), "blank_past"
    elif stop := dead_stop(Lifetimes(*columns), _SHORTEST_NOTICED_MONTHS * month):
        limit, key = _round_limit(stop, month, by_interval=has_intervals(lives)), "dead_stop"
    else:
        return None
    key += "" if of_claims else "_asked"
    proposals = [{"warranty": f"{limit:g}"}, {"warranty": "0"}]
    context.audit.ask(key, "warranty", proposals, age=float(limit), unit=_shown_unit(age_unit, context))
    return float(limit)


def _round_limit(stop: DeadStop, month: float, by_interval: bool) -> float:
    """Whole months if the claims allow it; in days, the nearest day."""
    months = stop.age / month
    if by_interval:
        # Units that leave in mid-month reach the limit in the middle of an interval.
        return float(f"{math.floor(months + 0.01) * month:.4g}")
    whole = math.ceil(months - 1.5 / DAYS_IN["months"]) * month
    if whole - stop.age > _GAPS_TO_A_ROUND_LIMIT * stop.gap:
        return stop.age
    in_days_or_less = month >= DAYS_IN["months"]
    return max(round(whole) if in_days_or_less else float(f"{whole:.4g}"), stop.age)


def has_intervals(lives: pd.DataFrame) -> bool:
    return bool(((lives["lower"] < lives["upper"]) & (lives["upper"] < np.inf)).any())


def _shown_unit(age_unit: str | None, context: Context) -> str:
    return context.audit.words.name("reading.unit", age_unit or "")


def claims_in(lives: pd.DataFrame) -> Array:
    """The claims of each row."""
    return np.where(lives["repeat"] > 0, 1.0, lives["count"] * (lives["upper"] < np.inf))


def _within_limits(lives: pd.DataFrame, limit: float | None, age_unit: str | None, context: Context) -> pd.DataFrame:
    """A claim past either limit is not counted, since most failures there bring none. Its unit counts as working."""
    options, claims = context.options, claims_in(lives)
    lower, upper, count, reached = (
        lives[name].to_numpy(dtype=float) for name in ("lower", "upper", "count", "reached")
    )
    failed, oldest = upper < np.inf, limit or np.inf
    past = failed & np.where(lower == upper, lower > oldest + _ROUNDING, lower >= oldest - _ROUNDING)
    _tell_of_claims_past(claims, past, "--warranty", oldest, _shown_unit(age_unit, context), context)
    if options.warranty_usage:
        if "usage" not in lives:
            raise refusal(options.lang, "no_usage", "column")
        worn = failed & ~past & (lives["usage"].to_numpy() > options.warranty_usage)
        _tell_of_claims_past(claims, worn, "--warranty-usage", options.warranty_usage, "", context)
        past |= worn
    counted = failed & ~past
    lower = np.minimum(np.where(past, reached, lower), oldest)
    cut = lives.assign(
        lower=lower,
        upper=np.where(counted, np.minimum(upper, oldest), np.inf),
        entry=np.minimum(lives["entry"], lower),
        in_service=np.where(past, count, lives["in_service"]) * (reached < oldest - _ROUNDING),
        **{name: np.where(counted, lives[name], np.nan) for name in lives.columns.intersection(_OF_CLAIMS)},
    )
    emptied = past & (count == 0)
    return cut[~emptied] if emptied.any() else cut


def _thinned(lives: pd.DataFrame) -> pd.DataFrame:
    """So many of a long log's failures and survivors as will show its shape, in their true proportion."""
    failed = lives["upper"].to_numpy() < np.inf
    failures, survivors = np.flatnonzero(failed), np.flatnonzero(~failed)
    stride = failures.size // _ROWS_SEARCHED + 1
    weight = survivors.size // stride // _ROWS_SEARCHED + 1
    kept = lives.iloc[np.append(failures[::stride], survivors[:: stride * weight])]
    return kept.assign(count=kept["count"] * np.where(kept["upper"] < np.inf, 1, weight))


def _tell_of_claims_past(claims: Array, past: np.ndarray, flag: str, limit: float, unit: str, context: Context) -> None:
    count, total = int(claims[past].sum()), int(claims.sum())
    values = {
        "count": count,
        "total": total,
        "flag": flag,
        "limit": f"{context.audit.words.number(limit)} {unit}".strip(),
    }
    if 2 * count > total > _FEWEST_TO_DOUBT_A_LIMIT or count == total > 1:
        raise refusal(context.options.lang, "mostly_past_limit", **values)
    if count:
        context.audit.warn("past_limit", **values)


def _delay(
    lives: pd.DataFrame, month: float | None, age_unit: str | None, of_claims: bool, context: Context
) -> Shortfall | None:
    """The delay that was given or noticed. None if there is none, or if the claims' own dates will give it."""
    given = context.options.delay
    if given is not None:
        return Shortfall(given, 0.0)
    if not month or ("delay" in lives and lives["delay"].notna().any()):
        return None
    found = shortfall(claim_table(lives, age_steps(lives, month), cohorts_by_age(lives, month)))
    if found:
        mean = float(f"{found.delay:.2g}")
        proposals = [{"delay": f"{mean:g}"}, {"delay": "0"}]
        key = "shortfall" if of_claims else "shortfall_asked"
        context.audit.ask(key, "delay", proposals, delay=mean, unit=_shown_unit(age_unit, context))
    return found


def cohorts_by_age(lives: pd.DataFrame, month: float) -> Indices:
    """Units that began within a month of each other, numbered from the oldest."""
    reached = lives["reached"].to_numpy()
    return np.unique(np.floor((reached.max() - reached) / month + _ROUNDING), return_inverse=True)[1]


def age_steps(lives: pd.DataFrame, month: float | None) -> Array:
    """The edges of the steps in which claims are counted: a table's own intervals, or else months in service."""
    ages = np.concatenate([[0.0], lives["lower"], lives["upper"][lives["upper"] < np.inf]])
    if has_intervals(lives) and (edges := np.unique(ages)).size <= 2 * _MOST_STEPS:
        return edges
    oldest = max(ages.max(), _ROUNDING)
    step = month * math.ceil(oldest / month / _MOST_STEPS) if month else oldest / _STEPS_WITHOUT_DATES
    # A year of 366 days has no thirteenth month.
    return np.append(step * np.arange(max(math.ceil(oldest / step - 0.1), 1)), oldest)


def claim_table(lives: pd.DataFrame, edges: Array, cohort: Indices) -> ClaimTable:
    """A unit that has claimed may claim again, so it is watched for as long as any other."""
    lower, upper, entry, reached = (
        lives[name].to_numpy(dtype=float) for name in ("lower", "upper", "entry", "reached")
    )
    failed = upper < np.inf
    exit_ = np.where(failed, np.clip(reached, entry, edges[-1]), lower)
    claim_age = np.where(failed, (lower + upper) / 2, 0)
    watch = np.stack([entry, exit_, reached])
    return ClaimTable.of(edges, watch, cohort, lives["count"].to_numpy(dtype=float), claims_in(lives), claim_age)
