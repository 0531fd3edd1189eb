"""Telling records from the other rows that people leave in a table: blanks, totals, remarks and repeated headers."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells, matches, trimmed
from lifelaw.ingest.cells.dates import looks_like_date
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.header_rows import is_units_row
from lifelaw.ingest.columns.profile import TOTALS

_TAIL_ROWS = 12
_MOST_SUMMED_ROWS = 10_000
_ROUNDED_SUM = 1e-3


def record_rows(header: Header, cells: Cells, audit: Audit) -> tuple[np.ndarray, int]:
    """The positions of the records, and the number of rows that are not blank."""
    first_header = next(text for text in header.texts if text)
    suspect = rf"{TOTALS}|^#|^```|^\Q{first_header}\E$"
    blank, doubtful = np.arange(cells.height), []
    for column in cells.columns:
        texts = trimmed(column if blank.size == cells.height else column.take(blank))
        doubtful.append(blank[matches(texts, suspect)])
        blank = blank[pc.equal(texts, "").to_numpy(zero_copy_only=False)]
    is_record = np.ones(cells.height, dtype=bool)
    is_record[blank] = False
    filled = np.flatnonzero(is_record)
    reasons = {}
    positions = np.unique(np.concatenate([*doubtful, filled[:1], filled[-_TAIL_ROWS:]])).astype(int)
    rows = dict(zip(positions.tolist(), cells.rows(positions), strict=True))
    for position, row in rows.items():
        if reason := _why_not_a_record(row, header, first=position == filled[0]):
            reasons[position] = reason
    totals = [position for position, reason in reasons.items() if reason == "totals"]
    full = [
        position for position in reasons if reasons[position] != "repeated_header" and _is_full(rows[position], header)
    ]
    for position in full:
        if position in totals and _is_a_record(position, rows, totals, header, cells):
            del reasons[position]
        elif position not in totals or not _adds_up(position, totals, header, cells):
            audit.warn("full_row_aside", file=cells.name, row=str(position + cells.first_row))
    reasons |= _footer(filled[-_TAIL_ROWS:].tolist(), rows, reasons, is_record, header)
    for reason in set(reasons.values()):
        which = np.array([position for position in reasons if reasons[position] == reason])
        audit.set_aside(cells.name, which + cells.first_row, reason, [" | ".join(rows[position]) for position in which])
        is_record[which] = False
    return np.flatnonzero(is_record), filled.size


def _why_not_a_record(row: list[str], header: Header, first: bool) -> str | None:
    written = [text for text in row if text]
    if written == [text for text in header.texts if text]:
        return "repeated_header"
    if re.match(TOTALS, written[0], re.IGNORECASE) and not _is_a_name(row, header):
        return "totals"
    if re.match(r"#(\s|$)|##|```", written[0]) or (len(written) == 1 and re.match(r"#[a-zа-я]", written[0])):
        return "remark"
    if first and is_units_row(written):
        return "units"
    return None


def _is_a_name(row: list[str], header: Header) -> bool:
    """A maker may be called Total; its rows have dates or status words, which a row of sums has not."""
    needed = [header.first_cell(role) for role in ("installed", "down", "status") if role in header.roles]
    labelled = next(column for column, text in enumerate(row) if text)
    return any(
        column != labelled and column < len(row) and re.search(r"\d[./-]\d+[./-]\d|^[^\W\d]", row[column])
        for column in needed
    )


def _is_full(row: list[str], header: Header) -> bool:
    """Whether it has all that a record must have."""
    roles = [role for role in (*header.match.signature.needs, "status") if role in header.roles]
    positions = {role: header.first_cell(role) for role in roles if role not in ("failed_on", "up", "upper", "unit")}
    written = {role: row[at] if at < len(row) else "" for role, at in positions.items()}
    return bool(written) and all(text and (role == "status" or _is_value(text)) for role, text in written.items())


def _is_a_record(position: int, rows: dict[int, list[str]], totals: list[int], header: Header, cells: Cells) -> bool:
    """A full row that begins with "Total" belongs to something of that name if the next one does too, or if it has a
    status that other rows have and holds no sum."""
    label = next(filter(None, rows[position]))
    if any(
        near in totals and label in rows[near] and _is_full(rows[near], header) for near in (position - 1, position + 1)
    ):
        return True
    if "status" not in header.roles:
        return False
    column = header.roles["status"][0]
    status = rows[position][column]
    usual = status in ("0", "1") or pc.sum(pc.equal(trimmed(cells.columns[column]), status)).as_py() > 1
    return usual and not _adds_up(position, totals, header, cells)


def _adds_up(position: int, totals: list[int], header: Header, cells: Cells) -> bool:
    """Whether an age or a count in it is the sum of two or more records just above it."""
    if position > _MOST_SUMMED_ROWS:
        return True
    above = np.setdiff1d(np.arange(position), totals)
    for role in {"time", "count", "failed", "shipped"}.intersection(header.roles):
        texts = trimmed(cells.columns[header.first_cell(role)].take(np.append(above, position))).to_pylist()
        *values, total = pd.to_numeric([re.sub(r"\s", "", text).replace(",", ".") for text in texts], errors="coerce")
        if np.isclose(np.nancumsum(values[::-1])[1:], total, rtol=_ROUNDED_SUM).any():
            return True
    return False


def _footer(
    tail: list[int], rows: dict[int, list[str]], reasons: dict[int, str], is_filled: np.ndarray, header: Header
) -> dict[int, str]:
    """Lines of prose at the very end, set off from the table by a blank row or a totals row."""
    prose: list[int] = []
    numeric = {header.first_cell(role) for role in header.roles if role not in ("unit", "group", "mode")}
    for position in reversed(tail):
        if position in reasons:
            continue
        row = rows[position]
        has_values = any(_is_value(row[column]) for column in numeric if column < len(row))
        if has_values or not re.search(r"[^\W\d]{3}.*[ :]", " ".join(row).strip()):
            break
        prose.append(position)
    while prose and is_filled[prose[-1] - 1] and prose[-1] - 1 not in reasons:
        prose.pop()
    return dict.fromkeys(prose, "remark")


def _is_value(text: str) -> bool:
    return bool(re.fullmatch(r"[\d\s.,:/+>-]+", text)) or looks_like_date(text)
