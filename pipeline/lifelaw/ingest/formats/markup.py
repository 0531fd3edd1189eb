"""What python-calamine does not tell of a workbook: cells that hold an error, and the merged cells of an ods file.

It gives such a cell as empty, and an empty date of failure is a survivor.
"""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

NO_SAVED_VALUE = "#NO_VALUE!"
SOME_ERROR = "#ERROR!"
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")
_MAY_HIDE_ERRORS = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >/]""")
_MOST_REPEATS = 1000  # an ods file repeats its last cell to the edge of the sheet


class Place(NamedTuple):
    """Counted from 0."""

    row: int
    column: int


@dataclass
class Markup:
    errors: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def column_number(letters: str) -> int:
    """1 for A, 27 for AA."""
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def markup_of(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """By the title of each sheet."""
    names = archive.namelist()
    if "content.xml" in names:
        return _of_ods(archive)
    if "xl/workbook.xml" not in names:
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/") for link in links}
    sheets = map(_attributes, ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"))
    return {
        sheet["name"]: _of_xlsx(archive, paths[sheet["id"]]) for sheet in sheets if paths.get(sheet.get("id")) in names
    }


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _of_xlsx(archive: zipfile.ZipFile, path: str) -> Markup:
    markup, row = Markup(), -1
    if not _MAY_HIDE_ERRORS.search(archive.read(path)):
        return markup
    for _, element in ElementTree.iterparse(archive.open(path)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            column = column_number(address[1]) - 1 if address else column + 1
            children = {_local(child.tag): child.text for child in cell}
            # A formula that gives "" has the type str, and a value that is empty.
            saved = children.get("v") or "is" in children or (cell.get("t") == "str" and "v" in children)
            if cell.get("t") == "e":
                markup.errors[Place(row, column)] = children.get("v") or SOME_ERROR
            elif "f" in children and not saved:
                markup.errors[Place(row, column)] = NO_SAVED_VALUE
        element.clear()
    return markup


def _of_ods(archive: zipfile.ZipFile) -> dict[str, Markup]:
    found, markup, row = {}, Markup(), 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if _local(element.tag) == "table-row":
            repeats = int(_attributes(element).get("number-rows-repeated", 1))
            _note_ods_row(element, range(row, row + min(repeats, _MOST_REPEATS)), markup)
            row += repeats
            element.clear()
        elif _local(element.tag) == "table":
            found[_attributes(element).get("name", "")], markup, row = markup, Markup(), 0
    return found


def _note_ods_row(element: ElementTree.Element, rows: range, markup: Markup) -> None:
    column = 0
    for cell in element:
        attributes = _attributes(cell)
        repeats = int(attributes.get("number-columns-repeated", 1))
        if (height := int(attributes.get("number-rows-spanned", 1))) > 1:
            markup.merged.append((Place(rows[0], column), Place(rows[0] + height - 1, column)))
        is_error = any(_local(name) == "value-type" and value == "error" for name, value in cell.attrib.items())
        if is_error or ("formula" in attributes and "value-type" not in attributes and not len(cell)):
            shown = "".join(cell.itertext()) or SOME_ERROR if is_error else NO_SAVED_VALUE
            columns = range(column, column + min(repeats, _MOST_REPEATS))
            markup.errors |= {Place(row, column): shown for row in rows for column in columns}
        column += repeats
