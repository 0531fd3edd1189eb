"""Grouped tables: failures and withdrawals counted by interval."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells.numbers import RANGE, RANGE_ABOVE, RANGE_BELOW
from lifelaw.ingest.cells.vocabulary import meaning_of, mentions
from lifelaw.ingest.columns.column import Column
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context, as_lives
from lifelaw.ingest.layouts.layout import MODE, POPULATION, Layout
from lifelaw.ingest.layouts.lives.sense import absurd_counts
from lifelaw.ingest.layouts.survivors import add_survivors
from lifelaw.ingest.questions import refusal
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.support.errors import InputError

_ROUND_STEP = 5  # people begin or end their intervals on multiples of this
_ROUNDED_MIDDLES = 0.02  # how far rounding in print may move a step between middles
_FEWEST_IN_A_ROW = 3


def parse_table(table: ColumnReader) -> pd.DataFrame:
    if "interval" in table:
        start, end = _ranges(table)
    elif "time" in table:
        start = end = table.number("time", "age")
        if not table.options.bins:
            proposals = [{"bins": bins} for bins in ("end", "start", "middle", "exact")]
            titles = {"failed": table.title("failed"), "time": table.title("time")}
            raise refusal(table.options.lang, "bins", "bins", proposals, file=table.name, **titles)
        table.audit.options_used.add("bins")
    else:
        start, end = table.number("start", "age"), table.number("end", "open_age", blank=np.inf)
    if "time" not in table:
        table.rule("interval" if "interval" in table else "end", (end <= start) & (end >= 0), "empty_interval")
    return table.finish(
        start=start,
        end=end,
        failed=failure_counts(table, "failed"),
        withdrawn=table.number("withdrawn", "count", blank=0),
        population=table.number("population", "count", blank=np.nan),
        running="withdrawn" in table and mentions(table.title("withdrawn"), "still_working"),
    )


def failure_counts(table: ColumnReader, role: str) -> Array:
    """A dash in a column of counts is how printed tables write 0."""
    texts = ["0" if text in ("-", "–", "—") else text for text in table.distinct(role)[1].to_pylist()]
    return table.number(role, "count", texts=pa.array(texts, pa.string()))


def _ranges(table: ColumnReader) -> tuple[Array, Array]:
    codes, texts = table.distinct("interval")
    ends = [ends_of(text, table.dialect.units) for text in texts.to_pylist()]
    numbers = table.parse("interval", pa.array([pair[side] for side in (0, 1) for pair in ends], pa.string()), "age")
    start, end = numbers.reshape(2, -1)[:, codes]
    table.fault("interval", np.isnan(start + end), "not_a_range")
    table.expect("interval", "age", start)
    table.expect("interval", "open_age", end)
    return start, end


def ends_of(text: str, units: set[str]) -> tuple[str, str]:
    """Both are empty if the text is no interval. A unit of age after it is added to `units`."""
    suffix = re.search(r"(?<=[\d ])[^\W\d]+\.?$", text)
    if suffix and (unit := meaning_of(suffix[0], "units")):
        units.add(unit)
        text = text[: suffix.start()].strip()
    if found := re.fullmatch(RANGE, text, re.IGNORECASE) or re.fullmatch(r"[\[(](\d+),(\d+)[\])]", text):
        return found[1], found[2]
    if found := re.fullmatch(RANGE_ABOVE, text, re.IGNORECASE):
        return found[1] or found[2], "inf"
    found = re.fullmatch(RANGE_BELOW, text, re.IGNORECASE)
    return ("0", found[1]) if found else ("", "")


def failures_in(rows: pd.DataFrame) -> float:
    return rows["failed"].sum()


def reduce(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    tables = [
        _one_table(_from_running_count(table.sort_values("start", kind="stable"), context), context)
        for _, table in rows.groupby("group", observed=True)
    ]
    rows = pd.concat(tables) if tables else rows
    failures = rows.assign(lower=rows["start"], upper=rows["end"], count=rows["failed"])
    # Withdrawals leave at the end of their interval, and an open interval has only its start.
    withdrawals = rows.assign(
        lower=rows["end"].where(rows["end"] < np.inf, rows["start"]), upper=np.inf, count=rows["withdrawn"]
    )
    withdrawals["retired"] = rows["end"] < rows.groupby("group", observed=True)["end"].transform("max")
    lives = pd.concat([failures, withdrawals[withdrawals["count"] > 0]]).sort_values(
        "start", kind="stable", ignore_index=True
    )
    return as_lives(add_survivors(lives.assign(entry=0.0), context, each_group=True), context)


def _from_running_count(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    """A column of survivors may count the same units again in every row, at its end or at its start."""
    working, failed = rows["withdrawn"].to_numpy(), rows["failed"].to_numpy()
    if not (rows["running"].all() and working[:-1].any()):
        return rows
    # Those who left in each interval, under each reading.
    at_end = np.append(working[:-1] - failed[1:] - working[1:], working[-1])
    at_start = working - failed - np.append(working[1:], 0)
    possible = [left for left in (at_end, at_start) if (left >= 0).all()]
    if not possible:
        context.audit.warn("survivors_leave")
        return rows
    left = min(possible, key=lambda counts: np.count_nonzero(counts[:-1]))
    (context.audit.warn if left[:-1].any() else context.audit.note)("running_survivors")
    return rows.assign(withdrawn=left)


def _one_table(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    bins = context.options.bins if (rows["start"] == rows["end"]).all() else None
    twice = rows.duplicated(["start", "end", "mode"])
    cells = rows[["start", "end"]].drop_duplicates()
    overlaps = cells.index[cells["start"] < cells["end"].cummax().shift()]
    if bins != "exact" and (twice.any() or len(overlaps)):
        context.refuse(rows[twice | rows.index.isin(overlaps)], "overlap")
        return rows
    if bins:
        return rows if bins == "exact" else _from_single_ages(rows, bins, context)
    start, end = cells.to_numpy().T
    gaps = start[1:] - end[:-1]
    if gaps.size > 1 and (gaps == 1).all() and (end - start >= _ROUND_STEP - 1).all():
        # "0-99, 100-199" and "1-100, 101-200" list whole ages; the intervals themselves touch.
        context.audit.note("closed_gaps")
        return (
            rows.assign(end=rows["end"] + 1)
            if (start[1:] % _ROUND_STEP == 0).all()
            else rows.assign(start=(rows["start"] - 1).clip(lower=0))
        )
    if (gaps > 0).any():
        context.audit.warn("gap", start=float(end[np.argmax(gaps > 0)]), end=float(start[1:][np.argmax(gaps > 0)]))
    return rows


def _warn_of_odd_age(rows: pd.DataFrame, context: Context) -> None:
    """An age that is out of order in the file, or the only one off an even row, is likely mistyped."""
    written = rows.sort_values(["file", "row"]).drop_duplicates("start")
    ages = written["start"].to_numpy()
    steps = np.diff(ages)
    if (
        written["file"].nunique() > 1
        or ages.size < _FEWEST_IN_A_ROW
        or np.allclose(steps, steps[0], rtol=_ROUNDED_MIDDLES)
    ):
        return
    even = np.median(ages - np.median(steps) * np.arange(ages.size)) + np.median(steps) * np.arange(ages.size)
    off = np.abs(ages - even) > _ROUNDED_MIDDLES * abs(np.median(steps))
    in_order = (steps > 0).all() or (steps < 0).all()
    if off.sum() == 1 and not (in_order and (off[0] or off[-1])):
        place = context.place(written[off])
        context.audit.warn("odd_age", place=place, age=float(ages[off][0]), expected=float(even[off][0]))
    elif not in_order:
        turn = int(np.argmax(np.sign(steps) != np.sign(np.median(steps)))) + 1
        context.audit.warn("unordered_bins", place=context.place(written.iloc[[turn]]), age=float(ages[turn]))


def _from_single_ages(rows: pd.DataFrame, bins: str, context: Context) -> pd.DataFrame:
    """An outer interval is as wide as its neighbour; but the first end of a table closes an interval from 0."""
    ages = np.unique(rows["start"])
    if ages.size < 2:
        raise InputError(
            f"{context.place(rows)}: one age does not give an interval's width. Use the columns start and end."
        )
    _warn_of_odd_age(rows, context)
    if bins == "start":
        edges = np.append(ages, 2 * ages[-1] - ages[-2])
    elif bins == "end":
        edges = np.append(0, ages)
    else:
        middles = (ages[1:] + ages[:-1]) / 2
        edges = np.concatenate([[max(2 * ages[0] - middles[0], 0)], middles, [2 * ages[-1] - middles[-1]]])
        if not np.allclose(np.diff(ages), ages[1] - ages[0], rtol=_ROUNDED_MIDDLES):
            raise InputError(
                f"{context.place(rows)}: uneven middles do not fix the intervals. Use the columns start and end."
            )
    context.audit.note("bins", start=float(edges[0]), end=float(edges[-1]))
    cell = np.searchsorted(ages, rows["start"])
    return rows.assign(start=edges[cell], end=edges[cell + 1])


def _is_binned(columns: Sequence[Column], options: Options) -> bool:
    """Once the user says so, a column of ages beside `failed` is a table of counts, whatever its header."""
    return bool(options.bins or options.layout) and all(column.concept != "status" for column in columns)


def _is_bare(columns: Sequence[Column], options: Options) -> bool:
    """Beside intervals of age, a lone column of whole numbers counts failures, whatever its header."""
    others = [column for column in columns if column.profile.filled and not column.profile.numbers_the_rows]
    others = [column for column in others if column.concept != "interval"]
    return len(others) == 1 and others[0].profile.whole


_COUNTS = {"withdrawn": ("withdrawn", "censored", "removed"), **MODE, **POPULATION}
_FAILED = {"failed": ("failures", "failed", "count"), **_COUNTS}
_ENDS = {"start": ("start", "lower"), "end": ("end", "upper")}

GROUPED = Layout(
    "grouped",
    (
        Signature(("start", "end", "failed"), {**_ENDS, "failed": ("failures", "failed"), **_COUNTS}),
        Signature(("start", "end", "failed"), _ENDS | _FAILED, fits=lambda columns, options: bool(options.layout)),
        Signature(("interval", "failed"), {"interval": ("interval",), **_FAILED}, proposed=True),
        Signature(
            ("interval", "failed"), {"interval": ("interval",), "failed": ("number",)}, _is_bare, outranks=("ages",)
        ),
        Signature(("time", "failed"), {"time": ("time",), "failed": ("failures",), **_COUNTS}),
        Signature(("time", "failed"), {"time": ("time", "end", "start"), **_FAILED}, fits=_is_binned),
    ),
    parse_table,
    failures_in,
    reduce,
    absurdity=absurd_counts,
)
