"""`--where`. A condition is compared with cells; nothing in it is ever evaluated."""

import operator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.block import MISSING, matches
from lifelaw.ingest.cells.senses import status_word
from lifelaw.ingest.columns.given import locate
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.questions import refusal
from lifelaw.options.reading import Condition

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


def selected(table: ColumnReader) -> np.ndarray:
    """The rows that meet every condition on a column of this table. A cell that cannot be compared is a bad row."""
    chosen, dialect = np.ones(table.size, dtype=bool), table.dialect
    # These columns must not decide the table's unit of age, nor whether it is dated.
    table.dialect = replace(dialect, units=set())
    for condition in table.options.conditions():
        found = locate(condition.header, table.header.texts, table.name, table.options.lang)
        if len(found) == 1:
            table.roles["where"] = found
            holds = _TESTS.get(condition.operator, _compared)(table, condition)
            dialect.conditions[condition.written] = dialect.conditions.get(condition.written, False) or not holds.all()
            chosen &= holds
    return chosen


def _is_one_of(table: ColumnReader, condition: Condition) -> np.ndarray:
    codes, texts = table.distinct("where")
    words = np.array([status_word(text) for text in texts.to_pylist()], dtype=object)
    whole = status_word(condition.value)
    listed = [whole] if whole in words else [status_word(value) for value in condition.value.split(",")]
    found = np.zeros(table.size, dtype=bool)
    for value in listed:
        if dates.looks_like_date(value) and table.column("where").profile.content == "date":
            equal = _compared(table, replace(condition, operator="=", value=value))
        else:
            equal = (words == value if value else matches(texts, MISSING))[codes]
        key = condition.written, value
        table.dialect.values_selected[key] = table.dialect.values_selected.get(key, False) or bool(equal.any())
        found |= equal
    return found if condition.operator == "=" else ~found


def _contains(table: ColumnReader, condition: Condition) -> np.ndarray:
    """Whether each cell holds any of the texts that are listed, in any letter case."""
    codes, texts = table.distinct("where")
    wanted = filter(None, map(str.strip, condition.value.split(",")))
    found = np.zeros(len(texts), dtype=bool)
    for text in wanted:
        found |= pc.match_substring(texts, text, ignore_case=True).to_numpy(zero_copy_only=False)
    return found[codes] if condition.operator == "~" else ~found[codes]


def _compared(table: ColumnReader, condition: Condition) -> np.ndarray:
    if table.column("where").profile.content == "date" or dates.looks_like_date(condition.value):
        limit, values = dates.lone_date(condition.value, table.options.date_order), table.date("where")
        if ":" not in condition.value:
            values = np.floor(values)  # a bare date stands for its whole day
    else:
        codes, texts = table.distinct("where")
        numbers = table.parse("where", texts, "age")
        table.fault("where", (np.isnan(numbers) & ~matches(texts, MISSING))[codes], "not_a_number")
        limit, values = _number(condition.value), numbers[codes]
    if np.isnan(limit):
        raise refusal(table.options.lang, "where_value", written=condition.written)
    return _COMPARISONS[condition.operator](values, limit)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


_TESTS = {"=": _is_one_of, "!=": _is_one_of, "~": _contains, "!~": _contains}
