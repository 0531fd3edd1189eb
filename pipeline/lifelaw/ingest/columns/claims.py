"""Columns that mean something only among warranty claims: dates of sale and of filing, the meter, and the cost."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lifelaw.ingest.cells.vocabulary import heading, meaning_of, mentions
from lifelaw.ingest.columns.column import STATUS, Column, Evidence
from lifelaw.ingest.columns.roles import Given
from lifelaw.options import Options
from lifelaw.options.warranty import WarrantyOptions

# The roles of a claim's columns, with the concepts that fill them.
USAGE = {"usage": ("usage",)}
PRODUCED = {"produced": ("produced",)}
CLAIM = {"reported": ("reported",), **USAGE, "cost": ("claim_cost",)}


def claim_meaning(header: str) -> str | None:
    """What the vocabulary's table `claim_headers` says of a header."""
    return meaning_of(header, "claim_headers")


def with_claim_concepts(columns: Sequence[Column], given: Given, options: Options) -> list[Column]:
    """The columns, with those of sales and claims marked as such."""
    dated = _with_dates(columns)
    of_claims = dated != list(columns) or bool(options.given(WarrantyOptions))
    found = _with_meter(dated, of_claims)
    if not (of_claims or found != dated):
        return found
    found = _marked(found, _dates_headed(found, "produced")[:1], "produced")
    costs = [column for column in found if _is_cost(column)]
    totals = [column for column in costs if mentions(column.title, "total")] or costs
    return _marked(found, totals if len(totals) == 1 else [], "claim_cost")


def _is_cost(column: Column) -> bool:
    if column.profile.content == "date" or mentions(column.title, "other_cost"):
        return False
    return mentions(column.title, "cost") or claim_meaning(column.title) == "paid"


def _with_dates(columns: Sequence[Column]) -> list[Column]:
    """A date of sale stands in for that of installation, and a claim's date for that of the failure."""
    found, claimed = list(columns), _dates_headed(columns, "claimed")
    if not _having(found, "failed_on") and claimed:
        found = _marked(found, [claimed.pop(0)], "failed_on", Evidence.EXACT)
    if _having(found, "failed_on"):
        found = _marked(found, [*_dates_headed(found, "reported"), *claimed][:1], "reported")
    if _having(found, "failed_on", "unit") and not _having(found, "installed"):
        starts = [*_dates_headed(found, "sold"), *_dates_headed(found, "shipped")]
        found = _marked(found, starts[:1], "installed", Evidence.EXACT)
    return found


def _with_meter(columns: list[Column], of_claims: bool) -> list[Column]:
    """A meter is read at the claims if the units still working have no reading, and their ages lie elsewhere."""
    meters = [column for column in columns if _is_meter(column)]
    if len(meters) != 1:
        return columns
    meter, dates = meters[0], _having(columns, "failed_on")
    ages = [column for column in columns if column.concept in ("time", "number") and column is not meter]
    if dates and (of_claims or (_having(columns, "installed") and _is_blank_for_survivors(meter, dates[0]))):
        return _marked(columns, meters, "usage")
    statuses = _having(columns, *STATUS)
    if ages and statuses and _is_blank_for_survivors(meter, statuses[0]):
        return _marked(columns, meters, "usage")
    return columns


def _is_meter(column: Column) -> bool:
    holds_readings = column.profile.content in ("number", "empty") or column.profile.holds_measures
    if not holds_readings or column.words.has("other_quantity"):
        return False
    if claim_meaning(column.title) == "usage" or heading(column.title).unit in ("km", "thousand_km", "miles"):
        return True
    return mentions(column.title, "meter") and not mentions(column.title, "other_meter")


def _is_blank_for_survivors(meter: Column, status: Column) -> bool:
    """Whether the status that most rows without a reading have is never met beside one."""
    readings = [text in meter.profile.counts for text in meter.profile.sample.to_pylist()]
    rows = list(zip(readings, status.profile.sample.to_pylist(), strict=True))
    unread = Counter(value for is_read, value in rows if not is_read)
    return bool(unread) and (True, unread.most_common(1)[0][0]) not in rows


def _dates_headed(columns: Sequence[Column], meaning: str) -> list[Column]:
    """An empty column passes too, since the rows that were sampled may hold no claim."""
    return [
        column
        for column in columns
        if claim_meaning(column.title) == meaning
        and (column.profile.content in ("date", "empty") or _holds_day_numbers(column))
    ]


def _holds_day_numbers(column: Column) -> bool:
    """A column headed "sold" may as well hold 45,000 units as a spreadsheet's day 45,000."""
    return column.profile.holds_serial_dates and heading(column.title).concept != "shipped"


def _having(columns: Sequence[Column], *concepts: str) -> list[Column]:
    return [column for column in columns if column.concept in concepts and column.evidence > Evidence.GUESS]


def _marked(
    columns: Sequence[Column], chosen: Sequence[Column], concept: str, evidence: Evidence = Evidence.CLEAR
) -> list[Column]:
    positions = {column.position for column in chosen}
    return [
        replace(column, concept=concept, evidence=evidence) if column.position in positions else column
        for column in columns
    ]
