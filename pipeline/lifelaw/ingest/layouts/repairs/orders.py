"""What makes a log of repairs one of work orders: numbers, costs, and several orders for one stop."""

from collections import Counter

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifelaw.ingest.cells.block import MISSING, matches, trimmed
from lifelaw.ingest.cells.hashing import as_floats, text_hashes
from lifelaw.ingest.cells.numbers import AmbiguousNumber, parse_numbers
from lifelaw.ingest.cells.vocabulary import meaning_of, spellings
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.questions import quoted
from lifelaw.lifetimes import Array
from lifelaw.support.grouping import columns_of, repeated, with_columns

_SIGN = rf"([A-Z]{{0,2}}[$€£₽₹¥₸₴]|{spellings('currency')}\.?)"
_CURRENCY = rf"(?i)^{_SIGN}[\s\x{{a0}}]*|[\s\x{{a0}}]*{_SIGN}$"
# Numbering may start again each year, so rows further apart than this are of different orders.
_LONGEST_ORDER_DAYS = 120
_SHARE_WORTH_A_WARNING = 0.05


def order_columns(table: ColumnReader) -> dict[str, object]:
    """`content` tells rows of one moment apart by all their cells. It is a hash, and so is `order`: 0 for none."""
    columns: dict[str, object] = {"content": _contents(table)}
    if "order" in table:
        numbers = table.texts("order")
        columns["order"] = np.where(matches(numbers, MISSING), 0.0, as_floats(text_hashes(numbers)))
    if "cost" in table:
        columns["cost"] = costs_in(table)
    warn_of_cancelled(table)
    return columns


def _contents(table: ColumnReader) -> Array:
    cells = [trimmed(column) for column in table.cells.columns]
    return as_floats(text_hashes(pc.binary_join_element_wise(*cells, "\x1f")))[table.kept]


def costs_in(table: ColumnReader) -> Array:
    return np.sum([_costs(table, position) for position in table.roles["cost"]], axis=0)


def _costs(table: ColumnReader, position: int) -> Array:
    """A cost that cannot be read spoils no failure, so its row is kept, with a warning."""
    title, cells = table.header.columns[position].title, table.cells
    encoded = trimmed(table.raw(position)).dictionary_encode()
    codes, texts = encoded.indices.to_numpy(), pc.replace_substring_regex(encoded.dictionary, _CURRENCY, "")
    if table.options.decimal:
        table.audit.options_used.add("decimal")
    try:
        values, _ = parse_numbers(
            texts, table.options.decimal, stored=cells.stores_numbers, semicolons=cells.delimiter == ";", whole=False
        )
    except AmbiguousNumber as doubt:
        table.audit.ask("cost_decimal", "decimal", column=title, value=texts[doubt.args[0]].as_py())
        return np.full(table.size, np.nan)
    if (unread := (~np.isfinite(values) & ~matches(texts, MISSING))[codes]).any():
        row = str(table.kept[unread][0] + cells.first_row)
        table.audit.warn("cost_unread", file=table.name, column=title, count=int(unread.sum()), row=row)
    return np.where(np.isfinite(values), values, 0)[codes]


def warn_of_cancelled(table: ColumnReader) -> None:
    selecting = {condition.header.casefold() for condition in table.options.conditions()}
    for column in unused_columns(table):
        words = [word for word in column.profile.senses if meaning_of(word, "history_cells") == "cancelled"]
        if words and column.title.casefold() not in selecting:
            proposal = {"where": (f"{column.title}!={','.join(words)}",)}
            table.audit.ask("cancelled", "where", [proposal], column=column.title, values=quoted(words))


def each_order_once(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """An order is as the latest export has it. Its lines there are one event, with the sum of their costs."""
    work = rows["kind"].isin(["repair", "maintenance"])
    if "order" not in rows or rows["order"][work].isna().any():
        return columns_of(rows, rows.columns.difference(["order"]))
    has_more_lines = work & repeated(rows["order"].where(work & (rows["order"] != 0)).to_numpy())
    if not has_more_lines.any():
        return rows
    lines = _merged_lines(rows[has_more_lines], context)
    merged = {name: rows[name].mask(has_more_lines, lines[name]) for name in ("end", "cost") if name in rows}
    return with_columns(rows, **merged)[~has_more_lines | rows.index.isin(lines.index)]


def _merged_lines(lines: pd.DataFrame, context: Context) -> pd.DataFrame:
    """The one line that is kept of each order, with the order's end and cost."""
    lines = lines.sort_values(["machine", "order", "start"], kind="stable")
    step = lines.groupby(["machine", "order"])["start"].diff()
    lines = lines.assign(
        key=(~(step <= (_LONGEST_ORDER_DAYS if context.calendar else 0))).cumsum(), rank=context.rank[lines["file"]]
    )
    lines = context.set_aside(lines, lines["rank"] < lines.groupby("key")["rank"].transform("max"), "superseded")
    # A row that counts several failures has been repeated under its own number.
    first_copy = lines.groupby(["key", "content"])["row"].transform("min")
    lines = context.set_aside(lines, lines["row"] != first_copy, "duplicate")
    lines = lines.sort_values(["key", "kind"], ascending=[True, False], kind="stable")
    orders = lines.groupby("key")
    further = lines["row"] != orders["row"].transform("first")
    lines = lines.assign(end=orders["end"].transform("max"))
    if "cost" in lines:
        lines["cost"] = orders["cost"].transform("sum", min_count=1) / (~further).groupby(lines["key"]).transform("sum")
    return context.set_aside(lines, further, "order_line")


def not_counted(outages: pd.DataFrame, where: pd.Series, key: str, context: Context) -> pd.DataFrame:
    """These are no failures of their own, but their downtime and their cost remain."""
    where = where & (outages["count"] > 0)
    context.note_aside(outages[where], key)
    return with_columns(outages, count=outages["count"].mask(where, 0.0))


def by_day(outages: pd.DataFrame, seen: Counter[str], context: Context) -> pd.DataFrame:
    """Several failures of one machine on one day, or at one age, are counted as --same-day says."""
    failing = columns_of(outages, ["machine", "start"])[(outages["kind"] == "repair") & (outages["count"] > 0)]
    further = failing.assign(day=day_of(failing, context)).duplicated(["machine", "day"])
    seen.update(failures=len(failing), failure_days=int((~further).sum()))
    if context.options.same_day == "one":
        return not_counted(outages, further.reindex(outages.index, fill_value=False), "same_day_order", context)
    return outages


def tell_of_days(seen: Counter[str], context: Context) -> None:
    """Says how the failures of one day were counted, from what `by_day` has seen."""
    counts = {"failures": seen["failures"], "days": seen["failure_days"]}
    further = seen["failures"] - seen["failure_days"]
    context.audit.options_used.add("same_day")
    if context.options.same_day == "one":
        context.audit.note("same_day_one", **counts)
    elif further and context.calendar:
        telling = not context.has_times or further / seen["failures"] > _SHARE_WORTH_A_WARNING
        if telling and context.options.same_day is None:
            context.audit.ask(
                "same_day_each", "same_day", [{"same_day": "one"}], speculative=False, decisive=False, **counts
            )
        else:
            context.audit.note("same_day_each", **counts)


def day_of(outages: pd.DataFrame, context: Context) -> pd.Series:
    return outages["start"] // 1 if context.calendar else outages["start"]
