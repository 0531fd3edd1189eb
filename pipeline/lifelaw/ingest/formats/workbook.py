"""xlsx, xls and ods, through python-calamine."""

import re
import struct
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import IO, TYPE_CHECKING
from xml.etree.ElementTree import ParseError

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells, as_text
from lifelaw.ingest.cells.dates import looks_like_date
from lifelaw.ingest.cells.words import wording
from lifelaw.ingest.formats.markup import Markup, column_number, markup_of
from lifelaw.ingest.formats.old_workbook import markup_of_xls
from lifelaw.ingest.questions import Refusal, quoted, refusal
from lifelaw.options import Options
from lifelaw.support.errors import InputError, suggest

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_TIMES_LONGER = 20
_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_TOP_ROWS, _ROWS_SOUGHT_FOR_DATES = 2, 30


@dataclass(frozen=True)
class SheetContent:
    """Of a sheet that can be read. It is `listed` if the vocabulary has its headers whole."""

    is_register: bool
    listed: bool
    headers: tuple[str, ...] = ()


def is_workbook(file: IO[bytes]) -> bool:
    """Of a zip file."""
    try:
        return bool({"[Content_Types].xml", "content.xml"}.intersection(zipfile.ZipFile(file).namelist()))
    except zipfile.BadZipFile:
        return False


def sheets(file: IO[bytes], size: int, name: str, options: Options) -> list[Cells]:
    """Those named by --sheet, or else all that are visible."""
    import python_calamine

    try:
        markup: dict[str, Markup] = {}
        file.seek(0)
        if is_zip := file.read(2) == b"PK":
            _check_size(zipfile.ZipFile(file), size, name)
            markup = markup_of(zipfile.ZipFile(file))
        file.seek(0)
        book = python_calamine.CalamineWorkbook.from_filelike(file)
        if not is_zip:
            file.seek(0)
            markup = dict(zip(book.sheet_names, markup_of_xls(file.read()), strict=False))
        visible = [
            sheet.name for sheet in book.sheets_metadata if sheet.visible == python_calamine.SheetVisibleEnum.Visible
        ]
        titles = [_title(wanted, book.sheet_names, name) for wanted in options.sheet] or visible
        found = [
            _cells(book.get_sheet_by_name(title), markup.get(title, Markup()), name) for title in dict.fromkeys(titles)
        ]
    except (
        python_calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ParseError,
        LookupError,
        struct.error,
    ) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again, with no password."
        ) from None
    if not found:
        raise refusal(options.lang, "empty", file=name)
    return found


def _check_size(archive: zipfile.ZipFile, size: int, name: str) -> None:
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_unpacked(unpacked, size, name)
    limits.refuse_past(unpacked, limits.WHOLE_FILE_BYTES, "unpacked bytes in a workbook", name, "Save it as CSV.")
    # A sheet is loaded as a full rectangle, so one stray cell in a far corner would exhaust the memory.
    for member in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member) and (cells := _CELL_ADDRESS.findall(archive.read(member))):
            letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
            width = column_number(letters.decode())
            remedy = "Delete the stray cells outside the table, or save it as CSV."
            limits.refuse_past(
                width * max(int(row) for _, row in cells), limits.WORKBOOK_CELLS, "cells in a sheet", name, remedy
            )


def _title(wanted: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.casefold() == wanted.casefold():
            return title
    if wanted.isdigit() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(f"{name} has no sheet '{wanted}'. {suggest(wanted, titles)}")


def _cells(sheet: "CalamineSheet", markup: Markup, name: str) -> Cells:
    rows = [[as_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for place, error in markup.errors.items():
        rows += [[] for _ in range(len(rows), place.row + 1)]
        rows[place.row] += [""] * (place.column + 1 - len(rows[place.row]))
        rows[place.row][place.column] = error
    # A cell merged downwards, such as a group's name, holds for every row that it spans.
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, _) in (*(sheet.merged_cell_ranges or ()), *markup.merged):
        if top < len(rows) and left < len(rows[top]):
            spanned = [below for below in range(top + 1, min(bottom + 1, len(rows))) if any(rows[below])]
            for below in spanned:
                rows[below][left : left + 1] = [rows[top][left]]
            merged.setdefault(left, []).extend(below + 1 for below in spanned)
    cells = Cells.of_rows(f"{name} [{sheet.name}]", "Excel/ODS", rows, stores_numbers=True)
    return replace(cells, member=sheet.name, merged=merged)


def chosen(
    sheets: list[Cells], name: str, content: Callable[[Cells], SheetContent | None], audit: Audit
) -> list[Cells]:
    """The one sheet that holds records, or a register together with its list of failures."""
    sheets = [sheet for sheet in sheets if sheet.height] or sheets[:1]
    if len(sheets) == 1:
        return sheets
    readable = {sheet.member: found for sheet in sheets if (found := content(sheet))}
    listed = {title: found for title, found in readable.items() if found.listed}
    likely = listed if any(not found.is_register for found in listed.values()) else readable
    likely = _without_summaries(likely, {sheet.member: sheet.height for sheet in sheets})
    if len(likely) == 1 and not listed and _may_sum_up_a_log(next(iter(likely)), sheets):
        raise _which_sheet(sheets, {}, name, audit.words.lang)
    if len(likely) == 1 or (len(likely) == 2 and sum(found.is_register for found in likely.values()) == 1):
        _tell_of_unread([sheet.member for sheet in sheets if sheet.member not in likely], readable, name, audit)
        return [sheet for sheet in sheets if sheet.member in likely]
    raise _which_sheet(sheets, likely, name, audit.words.lang)


def _tell_of_unread(titles: list[str], readable: dict[str, SheetContent], name: str, audit: Audit) -> None:
    if readable.keys() & titles:
        audit.ask("other_sheets", "sheet", [{"sheet": (title,)} for title in titles], file=name, names=quoted(titles))
    elif titles:
        audit.note("other_sheets", file=name, names=quoted(titles))


def _which_sheet(sheets: list[Cells], likely: dict[str, SheetContent], name: str, lang: str) -> Refusal:
    """Sheets with the same headers are likeliest to be one log, kept by month or by line."""
    candidates = [sheet for sheet in sheets if sheet.member in likely] or sheets
    titles = tuple(sheet.member for sheet in candidates)
    likeliest_first = sorted(candidates, key=lambda sheet: (not _speaks_of_failures(sheet), -sheet.height))
    proposals: list[dict[str, tuple[str, ...]]] = [{"sheet": (sheet.member,)} for sheet in likeliest_first]
    alike = len({found.headers for found in likely.values() if not found.is_register}) <= 1
    proposals.insert(0 if alike else len(proposals), {"sheet": titles})
    return refusal(lang, "several_sheets", "sheet", proposals, file=name, names=quoted(titles))


def _without_summaries(likely: dict[str, SheetContent], heights: dict[str, int]) -> dict[str, SheetContent]:
    """Beside one long sheet of records, short ones are tables that were worked out from it."""
    longest = max(likely, key=heights.__getitem__, default="")
    kept = {
        title: found
        for title, found in likely.items()
        if title == longest or found.is_register or _TIMES_LONGER * heights[title] > heights[longest]
    }
    return kept if sum(not found.is_register for found in kept.values()) == 1 else likely


def _may_sum_up_a_log(title: str, sheets: list[Cells]) -> bool:
    """Whether a longer sheet has dated rows of failures, though it could not be read as it stands."""
    height = next(sheet.height for sheet in sheets if sheet.member == title)
    longer = [sheet for sheet in sheets if sheet.height > height and _speaks_of_failures(sheet)]
    rows = [row for sheet in longer for row in sheet.rows(range(min(sheet.height, _ROWS_SOUGHT_FOR_DATES)))]
    return sum(any(map(looks_like_date, row)) for row in rows) > _TOP_ROWS  # a title may have a date too


def _speaks_of_failures(sheet: Cells) -> bool:
    texts = [sheet.member, *(cell for row in sheet.rows(range(min(sheet.height, _TOP_ROWS))) for cell in row)]
    return any(wording(text).has("failure", "down") for text in texts)
