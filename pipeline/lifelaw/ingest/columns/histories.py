"""Columns that mean something only in a maintenance history: orders and their costs, parts, dates and meters.

They are sought only when such a history is read, so that no other table is misread for having one.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from lifelaw.ingest.cells.senses import CODE, status_word
from lifelaw.ingest.cells.vocabulary import entries, meaning_of, mentions, plain
from lifelaw.ingest.cells.words import age_unit_in
from lifelaw.ingest.columns.concepts import STATUS, Column, Evidence
from lifelaw.options import Options

# An order has a few lines at most; a value that comes more often is a kind of order.
_MOST_LINES = 4


def refined(columns: Sequence[Column], options: Options) -> list[Column]:
    found = {column.position: column for column in columns}

    def mark(chosen: Sequence[Column], concept: str | None, evidence: Evidence = Evidence.EXACT) -> None:
        found.update({each.position: replace(each, concept=concept, evidence=evidence) for each in chosen})

    def having(*concepts: str) -> list[Column]:
        return [each for each in found.values() if each.concept in concepts]

    of_lives = options.layout in ("replacements", "snapshots")
    if options.repairable:
        mark(_order_numbers(columns), "order", Evidence.CLEAR)
        mark(_costs(columns), "cost", Evidence.CLEAR)
    if options.layout == "replacements":
        mark(_parts(columns), "part")
        if any(each.profile.recurs for each in having("unit")):
            mark([each for each in having("unit") if not each.profile.recurs], None)  # the parts' own serial numbers
        mark([each for each in having("kind") if each.profile.is_flag and each.words.has("planned")], "censored")
    if of_lives:
        of_work = [each for each in having("installed", "last_seen") if _varies_within_units(each, having("unit"))]
        dates = _row_dates(list(found.values()), of_work)
        mark([*having("date"), *of_work], None, Evidence.GUESS)
        mark(dates, "date")
        mark(_meters(columns, dated=bool(having("date", "failed_on"))), "meter")
    types = _order_types(columns, options) if options.repairable or of_lives else []
    if types := types or (_reasons(list(found.values())) if options.layout == "replacements" else []):
        mark(having(*STATUS, "kind"), None, Evidence.GUESS)
        mark(types, "order_type", Evidence.CLEAR)
    return list(found.values())


def _headed(columns: Sequence[Column], meaning: str) -> list[Column]:
    return [column for column in columns if meaning_of(column.title, "history_headers") == meaning]


def _parts(columns: Sequence[Column]) -> list[Column]:
    """A part's name or else its number, with its position if a machine has several alike."""
    return [*(_headed(columns, "part") or _headed(columns, "part_number"))[:1], *_headed(columns, "position")[:1]]


def _reasons(columns: Sequence[Column]) -> list[Column]:
    """Why a part was changed: planned work is named in it, or failures are, under a header that asks why."""
    free = [column for column in columns if column.concept != "part"]
    planned = [column for column in free if column.profile.says_any("maintenance")]
    if planned or any(column.concept in STATUS for column in free):
        return planned[:1]
    return [*_headed(free, "order_type"), *_headed(free, "reason")][:1]


def _row_dates(columns: Sequence[Column], of_work: Sequence[Column]) -> list[Column]:
    """A start or an end that changes from row to row of a machine is `of_work`, and may date its row.

    Not so beside dates of removal: there each row is a whole life, and its status belongs to the end.
    """
    dated = [each for each in columns if each.profile.content == "date" or each.concept == "date"]
    named = [each for each in dated if each.concept in ("date", "down", "up", "month")]
    if not named and not any(
        each.concept == "failed_on" or (each in of_work and each.words.has("removed")) for each in dated
    ):
        named = [each for each in of_work if each.concept == "installed"] or list(of_work)
    named = [each for each in named if mentions(each.title, "replaced")] or named
    return [each for each in named if each.evidence == max(other.evidence for other in named)]


def _varies_within_units(column: Column, units: Sequence[Column]) -> bool:
    names = units[0].profile.sample.to_pylist() if units else []
    pairs = set(zip(names, column.profile.sample.to_pylist(), strict=False))
    return len({pair for pair in pairs if pair[1]}) > len({unit for unit, day in pairs if day})


def _meters(columns: Sequence[Column], dated: bool) -> list[Column]:
    """Beside dates, a time may be how long the work took, so its header must name a meter or a unit of wear."""
    numbers = [each for each in columns if each.profile.content in ("number", "empty") or each.concept == "time"]
    named = [
        each
        for each in numbers
        if mentions(each.title, "meter")
        and not mentions(each.title, "other_meter")
        and not each.words.has("other_quantity")
    ]
    ages = [each for each in numbers if each.concept == "time" and not mentions(each.title, "work")]
    best = named or [each for each in ages if age_unit_in(each.title) or not dated]
    return [each for each in best if each.evidence == max(other.evidence for other in best)]


def _order_numbers(columns: Sequence[Column]) -> list[Column]:
    return [
        column
        for column in _headed(columns, "order")
        if _MOST_LINES * len(column.profile.counts) >= column.profile.filled
        and all(re.search(r"\d{3}", value) or not column.profile.recurs for value in column.profile.counts)
    ][:1]


def _costs(columns: Sequence[Column]) -> list[Column]:
    """The only column of actual costs, or their total."""
    named = [
        each
        for each in columns
        if (mentions(each.title, "cost") or plain(each.title) in entries("mentions", "sum"))
        and not mentions(each.title, "other_cost")
    ]
    named = [each for each in named if each.profile.content != "date"]
    best = [each for each in named if mentions(each.title, "total")] or named
    return best if len(best) == 1 else []


def _order_types(columns: Sequence[Column], options: Options) -> list[Column]:
    """The column that holds the --failed-value, unless a status does. An export with no failure has only its header."""
    if not options.failed_value:
        return []
    wanted = {word for word in map(status_word, options.failed_value) if not CODE.fullmatch(word)}
    named = _headed(columns, "order_type")
    holding = [each for each in columns if wanted & set(map(status_word, each.profile.counts))]
    if any(each.concept in (*STATUS, "mode") for each in holding):
        return []
    best = [each for each in holding if each in named] or holding or named
    return best if len(best) == 1 else []
