"""Columns that tell failures from other rows of a log, and the likeliest ways to read them.

Only a plant can say which of its reasons for a stop are failures. Their words can say that it has to be asked.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from lifelaw.ingest.cells.senses import FAILING, NOT_FAILING, sense_of, status_word
from lifelaw.ingest.cells.vocabulary import heading, meaning_of
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.columns.column import STATUS, Column
from lifelaw.ingest.columns.marking import is_headed
from lifelaw.ingest.columns.proposals import failed_values
from lifelaw.ingest.questions import roles_given
from lifelaw.support.errors import OptionValues

FAILURE, STOP, UNKNOWN, OTHER = "failure", "stop", "unknown", "other"
_OTHER_SHARE = 0.02  # fewer planned stops among the failures change no conclusion
_MOST_VALUES = 60  # more are descriptions, and no list of reasons
_MOST_NAMED = 12  # a longer list of values is no answer that anyone would check
_CODE = re.compile(r"\D{0,4}\d\S{0,3}|[^\W\d]{1,4}")


@lru_cache(maxsize=4096)
def side_of(value: str) -> str:
    """Whether a cell speaks of a FAILURE, of a STOP of any kind, of OTHER things such as planned work, or of none."""
    words, sense = wording(value), sense_of(status_word(value))
    if len(value) == 1 and sense != "failed":
        return UNKNOWN
    if words.has("unplanned") or meaning_of(value, "history_cells") == "likeliest_failure":
        return FAILURE
    if sense in NOT_FAILING or meaning_of(value, "history_cells") == "rest" or words.mentions("planned_work"):
        return OTHER
    if sense in FAILING or words.has("failure"):
        return FAILURE
    if words.mentions("no_failure"):
        return OTHER
    return STOP if words.has("down", "repair") or words.mentions("technical") else UNKNOWN


def _rows_by_side(column: Column) -> Counter[str]:
    rows = Counter[str]()
    for value, count in column.profile.counts.items():
        rows[side_of(value)] += count
    return rows


def tells_failures(column: Column) -> bool:
    """Whether it shows, by its header or its cells, that some rows are no failures."""
    profile = column.profile
    if profile.is_flag:
        return _is_varied(column) and column.words.has("failure", "planned", "unplanned")
    if not (1 < len(profile.counts) <= _MOST_VALUES and profile.recurs) or column.holds_dates:
        return False
    if is_headed(column, "order_type") and all(_CODE.fullmatch(value) for value in profile.counts):
        return True
    if profile.content != "text" or profile.says_only("workflow") or column.concept in ("unit", "machine"):
        return False
    return _words_tell_failures(column)


def _words_tell_failures(column: Column) -> bool:
    profile, rows = column.profile, _rows_by_side(column)
    if not (_sorts_rows(column) or rows[FAILURE]):
        return False
    if rows[OTHER] >= _OTHER_SHARE * profile.rows or (column.concept == "status" and profile.says_any("working")):
        return True
    if is_headed(column, "order_type"):
        return bool(rows[FAILURE] and rows[UNKNOWN])
    # "Mechanical" among incidents of many other kinds, under a header that does not call them all failures.
    technical = any(wording(value).mentions("technical") for value in profile.counts)
    return technical and 3 * rows[UNKNOWN] > profile.rows and not column.words.has("failure", "cause")


def may_tell_failures(column: Column) -> bool:
    """It is worth a warning, though nothing shows that it does."""
    if column.concept == "flag":
        return (
            _is_varied(column)
            and not column.words.topics - {"filler", "status", "event"}
            and len(column.words.words) < 2
        )
    if column.concept is None and column.profile.says_any("workflow"):
        return False
    concept = column.concept or heading(column.title).concept
    return _is_varied(column) and (concept in (*STATUS, "kind") or is_headed(column, "order_type"))


def _is_varied(column: Column) -> bool:
    return bool(column.profile.senses) and (len(column.profile.senses) > 1 or column.profile.has_blanks)


def _sorts_rows(column: Column) -> bool:
    if column.concept in ("mode", "kind", *STATUS) or is_headed(column, "order_type"):
        return True
    return column.words.has("kind", "cause", "status", "event", "down", "planned") or column.mentions("occurrence")


def unlikeliness(column: Column) -> tuple[bool, ...]:
    """For sorting such columns: a type of order first, then one that names failures outright, then a short list."""
    rows = _rows_by_side(column)
    return (
        not (is_headed(column, "order_type") or column.profile.is_flag),
        not rows[FAILURE],
        not _sorts_rows(column),
        len(column.profile.counts) > _MOST_NAMED,
    )


def ways_to_read(column: Column, role: str, columns: Sequence[Column]) -> list[OptionValues]:
    """The options that take its failures, the likeliest first."""
    given = roles_given(**{role: column.title})
    if column.profile.content != "text" or column.profile.is_flag:
        return [{**given, **values} for values in failed_values(column.profile.senses)]
    # The values of an order's type find their column by themselves.
    named = {} if is_headed(column, "order_type") else given
    return [{**named, "failed_value": values} for values in dict.fromkeys(_sets_of_failures(column, columns)) if values]


def _sets_of_failures(column: Column, columns: Sequence[Column]) -> list[tuple[str, ...]]:
    spellings = [value for value, _ in column.profile.counts.most_common()]
    commonest = {value.casefold(): value for value in reversed(spellings)}
    values = [value for value in spellings if commonest[value.casefold()] == value]

    def having(*sides: str) -> tuple[str, ...]:
        return tuple(value for value in values if side_of(value) in sides)

    if not having(FAILURE, STOP, OTHER):
        # Of two codes, the greater is usually the failure.
        codes = sorted(values, reverse=True) if len(values) == 2 else values
        mentions = _mentions_of_failure(column, columns)
        return [(code,) for code in sorted(codes, key=lambda code: -mentions[code])]
    widening = [having(FAILURE), having(FAILURE, STOP), having(FAILURE, STOP, UNKNOWN)]
    if any(meaning_of(value, "history_cells") == "likeliest_failure" for value in values):
        return [*widening[:1], *((value,) for value in having(UNKNOWN))]
    # Among causes, one that is not known is likelier a failure; among types of work, it is likelier not.
    of_types = column.words.has("kind", "status") or column.mentions("occurrence") or is_headed(column, "order_type")
    of_causes = column.words.has("cause") or not of_types
    outright = any(wording(value).has("unplanned") for value in values)
    return widening[::-1] if of_causes and not outright else widening


def _mentions_of_failure(codes: Column, columns: Sequence[Column]) -> Counter[str]:
    """For each code, how many more of the other cells in its rows speak of failures than of planned work."""
    balance = Counter[str]()
    for column in columns:
        if column.profile.content == "text" and column.position != codes.position:
            for code, text in zip(codes.profile.sample.to_pylist(), column.profile.sample.to_pylist(), strict=True):
                balance[code] += {FAILURE: 1, OTHER: -1}.get(side_of(text), 0)
    return balance
