"""Cells that python-calamine gives as empty."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from lifelaw import InputError
from lifelaw.ingest import limits, read
from lifelaw.ingest.formats import workbook
from lifelaw.options import Options

HEADER = ["installed", "failed_on"]
CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"


def bad_rows(path):
    return read(path, Options(skip_invalid=True)).set_aside["row"].tolist()


def save_ods(path, rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log")
    for cells in rows:
        row = table.TableRow()
        for cell in cells:
            row.addElement(ods_cell(cell) if isinstance(cell, str) else cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(path)
    return path


def ods_cell(shown, **attributes):
    cell = table.TableCell(valuetype="string", **attributes)
    cell.addElement(text.P(text=shown))
    return cell


def test_errors_and_unsaved_formulas_in_xlsx(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEADER, ["2024-01-01", "2024-02-01"], ["2024-01-01", "=A2+30"], ["2024-01-01", "#N/A"], ["2024-01-01"]):
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert bad_rows(tmp_path / "log.xlsx") == [3, 4]


@pytest.mark.parametrize("rows", [3, 3000])
def test_errors_in_xls(tmp_path, rows):
    book = xlwt.Workbook()
    book.add_sheet("Empty")
    sheet = book.add_sheet("Log")
    for row, cells in enumerate([HEADER, ["2024-01-01", "2024-02-01"], *[["2024-01-01"]] * (rows - 1)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.row(rows).set_cell_error(1, "#REF!")
    book.save(tmp_path / "log.xls")
    assert bad_rows(tmp_path / "log.xls") == [rows + 1]


def test_errors_in_ods(tmp_path):
    error = ods_cell("#DIV/0!", stringvalue="")
    error.setAttrNS(CALC, "value-type", "error")
    rows = [
        HEADER,
        ["2024-01-01", "2024-02-01"],
        ["2024-01-01", error],
        ["2024-01-01", table.TableCell(formula="of:=1")],
    ]
    assert bad_rows(save_ods(tmp_path / "log.ods", rows)) == [3, 4]


def test_a_merged_name_holds_for_each_row_but_a_merged_count_does_not(tmp_path):
    rows = [
        ["model", "interval", "failed", "withdrawn"],
        [ods_cell("100", numberrowsspanned=2), "0-10", "1", ods_cell("5", numberrowsspanned=2)],
        [table.CoveredTableCell(), "10-20", "2", table.CoveredTableCell()],
    ]
    records = read(save_ods(tmp_path / "log.ods", rows), Options(by="model")).records
    assert records.groupby("group")["count"].sum().to_dict() == {"100": 8}


AGES, REGISTER = [["time"], [5]], [["unit", "installed"], ["a", "2024-01-01"]]
FAILURES, WORDED = [["unit", "failed_on"], ["a", "2024-01-08"]], [["Test hours"], [9]]


def save_xlsx(path, sheets, hidden=(), merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("sheets", "asked", "ages", "told"),
    [
        ({"A": [], "B": AGES, "Hidden": WORDED}, (), [5], None),
        ({"A": [["Read me"]], "B": AGES}, (), [5], "note"),
        ({"A": [["xx"], [7.5]], "B": WORDED}, (), [9], "note"),
        ({"A": WORDED, "B": AGES}, (), [5], "warning"),
        ({"A": REGISTER, "B": FAILURES}, (), [7], None),
        ({"A": REGISTER, "B": [["unit", "Breakdown date"], FAILURES[1]]}, (), [7], None),
        ({"A": WORDED, "B": AGES}, ("1",), [9], None),
        ({"A": AGES, "Hidden": WORDED}, ("2", "a", "A"), [5, 9], None),
    ],
)
def test_the_sheets_that_hold_records_are_chosen(tmp_path, sheets, asked, ages, told):
    dataset = read(save_xlsx(tmp_path / "log.xlsx", sheets, hidden=["Hidden"]), Options(sheet=asked))
    assert dataset.records["upper"].tolist() == ages
    said = {"note": dataset.reading.notes, "warning": dataset.warnings}
    assert [kind for kind, texts in said.items() if "the sheets 'A'" in " ".join(texts)] == ([told] if told else [])


@pytest.mark.parametrize(
    ("asked", "message"), [((), "several sheets: 'A', 'B'"), (("0",), "no sheet"), (("3",), "no sheet")]
)
def test_a_sheet_that_is_not_clear_is_refused(tmp_path, asked, message):
    with pytest.raises(InputError, match=message):
        read(save_xlsx(tmp_path / "log.xlsx", {"A": AGES, "B": AGES}), Options(sheet=asked))


def test_a_merge_fills_only_the_records_that_it_spans(tmp_path):
    rows = [["time", "site", "note"], [5, "x", "p"], [6, None, "q"], [], [7], [8], [9, "y", None, "#REF!"]]
    path = save_xlsx(tmp_path / "log.xlsx", {"A": rows}, merged=["B2:B5", "B7:B20", "F9:F10"])
    with path.open("rb") as file:
        (cells,) = workbook.sheets(file, path.stat().st_size, "log.xlsx", Options())
    assert [column.to_pylist()[1:] for column in cells.columns[1:]] == [
        ["x", "x", "", "x", "", "y"],
        ["p", "q", "", "", "", ""],
        ["", "", "", "", "", "#REF!"],
    ]
    assert (cells.merged, cells.stores_numbers) == ({1: [3, 5]}, True)


def test_a_stray_cell_in_a_far_corner_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 27 * 3 - 1)
    with pytest.raises(InputError, match="stray cells"):
        read(save_xlsx(tmp_path / "log.xlsx", {"A": [*AGES, {"AA": 1}]}), Options())


def test_a_summary_is_not_read_in_place_of_the_log_that_it_sums_up(tmp_path):
    stops = [["2025-04-19", ("Falha", "Almoço")[n % 2], f"14:0{n}:00", f"14:0{n}:30", 0.5] for n in range(9)]
    stops = [["Data", "Motivo", "Início", "Fim", "Duração (min)"], *stops, ["TOTAL", None, None, None, 4.5]]
    summary = [["Processo", "Tempo Total (min)"], ["a", 2.5], ["b", 1.5], ["c", 0.5]]
    with pytest.raises(InputError, match="several sheets"):
        read(save_xlsx(tmp_path / "line.xlsx", {"Paradas": stops, "Resumo": summary}), Options())
