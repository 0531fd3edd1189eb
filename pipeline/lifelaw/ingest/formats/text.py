"""Delimited text, in pieces. Python's reader takes the first lines, where titles are ragged; Arrow's, the bulk."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile
from typing import NamedTuple

import pyarrow as pa
import pyarrow.csv

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.columns.given import named_columns
from lifelaw.ingest.columns.header_rows import HEADER_ROWS
from lifelaw.ingest.columns.profile import is_value
from lifelaw.ingest.formats.encoding import detect_encoding
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.ingest.formats.structured import json_pieces
from lifelaw.options import Options
from lifelaw.support.errors import InputError

PIECE_BYTES = 1 << 24
_SNIFFED_CHARACTERS = 1_000_000  # searched for the delimiter
_HEAD_CHARACTERS = 4_000_000  # hold the first rows, however wide
_KNOWN_HEAD_CHARACTERS = 400_000  # of a table like one that has been read
_LEAST_BULK_CHARACTERS = 100_000  # below this, Python's reader is as quick as Arrow's
_SNIFFED_ROWS = HEADER_ROWS + 20
_MOST_TYPED_ROWS = 20  # a table that is typed in often lacks its last line break; an export seldom does
_ALIGNED = "  "  # columns set apart by two spaces or more, whose cells may hold single ones
_DELIMITERS = (";", "\t", ",", "|", " ", _ALIGNED)
# Text in UTF-32 has up to three zero bytes in a row, and a lone NUL may end a cell.
_PADDING, _NUL_BYTES, _NUL_CHARACTERS = bytes(8), re.compile(b"\0{8,}"), "\0" * 4
_DELIMITER_NAMES = {"\t": "TAB", " ": "SPACE", _ALIGNED: "SPACES"}


def pieces(blocks: Iterator[bytes], name: str, options: Options, shortcuts: Shortcuts, audit: Audit) -> Iterator[Cells]:
    first = next(blocks, b"")
    encoding = options.encoding or detect_encoding(_NUL_BYTES.sub(b"", first) if _PADDING in first else first, name)
    texts = _without_padding(_decoded(chain([first], blocks), encoding, name), name, audit)
    start = next(texts).lstrip("\ufeff")
    if re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', start):
        yield from json_pieces(chain([start], texts), name)
        return
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError(
            f"{name} is a web or XML page, whatever its name says. Open it in a spreadsheet and save it as xlsx."
        )
    top = start[:_SNIFFED_CHARACTERS].partition("\n")[0]
    delimiter = shortcuts.delimiters.get(top) or _find_delimiter(start[:_SNIFFED_CHARACTERS], options)
    top_row = [cell.strip(' "\r') for cell in top.split(delimiter)]
    if shortcuts.needed(top_row):
        shortcuts.delimiters[top] = delimiter
    format = f"CSV, {encoding}, {_DELIMITER_NAMES.get(delimiter, repr(delimiter))}"
    done = Cells(name, format, [], delimiter=delimiter)
    for text in _whole_records(chain([start], texts), name):
        done = _parse(text, done.first_row + done.height, done, shortcuts.needed(top_row))
        yield done
    if _may_be_cut_off(text, done):
        audit.open_ends[name] = done.first_row + done.height - 1


def _may_be_cut_off(last_text: str, last: Cells) -> bool:
    """Whether the file stops in the middle of a line that is short of cells, or that ends a table too long to type."""
    if last_text.endswith(("\n", "\r")):
        return False
    *earlier, last_line = last_text[-_SNIFFED_CHARACTERS:].splitlines() or [""]
    if earlier and last_line.count(last.delimiter) < earlier[-1].count(last.delimiter):
        return True
    return last.first_row + last.height > _MOST_TYPED_ROWS


def _decoded(blocks: Iterator[bytes], encoding: str, name: str) -> Iterator[str]:
    try:
        b"".decode(encoding) or "a".encode(encoding)
    except LookupError:
        raise InputError(
            f"--encoding {encoding}: no such encoding. Try utf-8, utf-16, cp1251, koi8-r or cp1252."
        ) from None
    decoder, lines, text = codecs.getincrementaldecoder(encoding)(), 1, ""
    try:
        for block in blocks:
            # Lines are counted only once another block comes, which spares most files the count.
            lines, text = lines + text.count("\n"), ""
            text = decoder.decode(block)
            yield text
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        lines += text.count("\n")
        lines += error.object[: error.start].count(b"\n") if isinstance(error, UnicodeDecodeError) else 0
        raise InputError(
            f"{name}, row {lines}: not {encoding} text. Give --encoding, or save the file as UTF-8."
        ) from None


def _without_padding(texts: Iterator[str], name: str, audit: Audit) -> Iterator[str]:
    """A copy that was broken off, or a logger that lost power, leaves NUL where the rest of the rows should be."""
    for text in texts:
        if _NUL_CHARACTERS in text:
            audit.warn("padded", file=name)
            text = re.sub(f"{_NUL_CHARACTERS}+", "", text)
        yield text


def _whole_records(texts: Iterator[str], name: str) -> Iterator[str]:
    """Pieces cut at a line's end, never inside quotes."""
    held = next(texts)
    for text in texts:
        last = end = held.rfind("\n") + 1 or held.rfind("\r", 0, -1) + 1
        limits.refuse_past(
            len(held) - end, limits.LINE_BYTES, "characters in a line", name, "Check that it is a table."
        )
        quotes = held.count('"', 0, end) if '"' in held else 0
        while quotes % 2 and last - end < limits.LINE_BYTES and end:
            end, later = held.rfind("\n", 0, end - 1) + 1, end
            quotes -= held.count('"', end, later)
        end = last if quotes % 2 or not end else end
        yield held[:end]
        held = held[end:] + text
    yield held


def _records(lines: io.StringIO, delimiter: str) -> Iterator[list[str]]:
    if delimiter == _ALIGNED:
        return (re.split(r"\s{2,}", line.strip()) for line in lines)
    trimmed = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    return csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(start: str, options: Options) -> str:
    """The one under which most headers are known; then the one that gives most rows the same width."""
    if declared := re.match(r'"?sep=(.)"?\s', start):
        return declared[1]
    merits = {delimiter: _merit(start, delimiter, options) for delimiter in _DELIMITERS}
    most_known = max(merit.known_headers for merit in merits.values())
    if most_known:
        return next(delimiter for delimiter, merit in merits.items() if merit.known_headers == most_known)
    # Where a rarer sign splits the rows evenly, commas are decimal marks.
    return next((delimiter for delimiter, merit in merits.items() if merit.even_width > 1), _DELIMITERS[0])


class _Merit(NamedTuple):
    known_headers: int = -1
    even_width: int = 0


def _merit(start: str, delimiter: str, options: Options) -> _Merit:
    try:
        rows = list(filter(any, islice(_records(io.StringIO(start, newline=""), delimiter), _SNIFFED_ROWS)))
    except csv.Error:
        return _Merit()
    if not rows:
        return _Merit(0, 0)
    rows = _with_remark_as_header(rows)
    header = max(rows[:HEADER_ROWS], key=lambda row: named_columns(row, options))
    down_the_side = [row[0] for row in rows if len(row) > 2]
    known = max(named_columns(header, options), named_columns(down_the_side, options))
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    if not named_columns(header, options):
        header = next(row for row in rows if len(row) == width)
    body = rows[rows.index(header) + 1 :]
    if _splits_only_the_header(header, body) or (delimiter.strip(" ") == "" and not _spaces_split(header, body, known)):
        return _Merit()
    # A decimal comma in a lone column splits its records, but not its header.
    splits_header = len(rows[0]) > 1 or any(len(row) == width and not any(map(is_value, row)) for row in rows)
    return _Merit(known, width if splits_header and 2 * alike > len(rows) else 0)


def _splits_only_the_header(header: list[str], body: list[list[str]]) -> bool:
    """As the comma does in "Δt, h;R, pcs", where the records hold another delimiter."""
    return len(header) > 1 and 2 * sum(len(row) == 1 and bool(re.search("[;\t]", row[0])) for row in body) > len(body)


def _spaces_split(header: list[str], body: list[list[str]], known_headers: int) -> bool:
    if len(header) < 2 or re.search("[,;\t]", " ".join(header)):
        return False
    # "Life hours" over "1 200" is one column.
    if known_headers < 2 and any(re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", " ".join(row)) for row in body):
        return False
    return 2 * sum(len(row) == len(header) for row in body) > len(body)


def _with_remark_as_header(rows: list[list[str]]) -> list[list[str]]:
    """Programs head their tables with remarks, of which the last may list the columns: "# stress, runout, cycles"."""
    last = len(list(takewhile(lambda row: row and row[0].startswith("# "), rows))) - 1
    if last < 0 or last + 1 == len(rows) or len(rows[last]) > 1 or not any(map(is_value, rows[last + 1])):
        return rows
    names = [name.strip() for name in rows[last][0].removeprefix("# ").split(",")]
    if len(names) != len(rows[last + 1]) or len(names) < 2:
        return rows
    return [*rows[:last], names, *rows[last + 1 :]]


def _parse(text: str, first_row: int, like: Cells, needed: set[int] | None) -> Cells:
    """Below the first rows, columns that are not `needed` may be left blank."""
    lines = io.StringIO(text[: _KNOWN_HEAD_CHARACTERS if needed else _HEAD_CHARACTERS], newline="")
    head = _rows(islice(_records(lines, like.delimiter), 2 * HEADER_ROWS), first_row, like)
    rest = text[lines.tell() :]
    cells = Cells.of_rows(like.name, like.format, _with_remark_as_header(head))
    bulk = (
        _bulk(rest, len(head[-1]), like.delimiter, needed)
        if len(rest) > _LEAST_BULK_CHARACTERS and lines.read(1)
        else None
    )
    if bulk is None:
        rows = _rows(_records(io.StringIO(text, newline=""), like.delimiter), first_row, like)
        cells = Cells.of_rows(like.name, like.format, _with_remark_as_header(rows))
        return replace(like, columns=cells.columns, first_row=first_row)
    blank = pa.repeat("", bulk.num_rows)
    below = (
        bulk[str(index)].chunks if str(index) in bulk.column_names else [blank] for index in range(len(cells.columns))
    )
    columns = [pa.concat_arrays([top, *chunks]) for top, chunks in zip(cells.columns, below, strict=True)]
    return replace(like, columns=columns, first_row=first_row)


def _rows(records: Iterator[list[str]], first_row: int, like: Cells) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for record in records:
            if _swallows_rows(record, like.delimiter):
                raise csv.Error("a quote is left open")
            rows.append(record)
    except csv.Error as error:
        raise InputError(
            f"{like.name}, row {first_row + len(rows)}: {error}. Close or remove the quote mark."
        ) from None
    return rows


def _swallows_rows(record: list[str], delimiter: str) -> bool:
    """A cell may hold line breaks, but not lines that are as wide as a record and full of numbers."""
    return any(
        line.count(delimiter) >= max(len(record) - 1, 1)
        and re.search(rf"(^|{re.escape(delimiter)})[\d.-]+({re.escape(delimiter)}|$)", line)
        for cell in record
        if "\n" in cell
        for line in cell.splitlines()[1:]
    )


def _bulk(text: str, width: int, delimiter: str, needed: set[int] | None) -> pa.Table | None:
    """None where the rows are ragged, padded before a quote, or hold line breaks: those need Python's reader."""
    quoted = '"' in text
    if delimiter in (" ", _ALIGNED) or not width or (quoted and f'{delimiter} "' in text):
        return None
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                check_utf8=False,
                include_columns=[name for name in names if needed is None or int(name) in needed],
            ),
        )
    except pa.ArrowInvalid:
        return None
    return None if quoted and table.num_rows < text.count("\n") else table
