"""Logs with free text, through the commands. All are made up."""

from collections import Counter

import openpyxl
import pytest

import lifelaw

LOG = """Machine,Date,Order type,Equipment description,Component,Short text
A,2024-01-10,corrective,Slurry pump,,Seal leaking
A,2024-02-01,planned,Slurry pump,,Inspect seal
A,2024-03-10,corrective,Slurry pump,Seals,Bearing housing wet
A,2024-04-01,planned,Slurry pump,Seals,Top up seal oil
A,2024-05-09,planned,Slurry pump,,Replace mech seal
B,2024-01-20,corrective,Slurry pump,,Gizmo broken
B,2024-04-29,corrective,Slurry pump,,=replace gizmos
B,2024-06-30,corrective,Slurry pump,,Brg noisy
"""


def modes(result):
    return Counter({cause.name: cause.failures for cause in result.groups[0].repairable.causes})


def test_text_gives_a_log_of_repairs_its_causes_and_the_workbook_each_code(write, tmp_path):
    result = lifelaw.analyze(write(LOG), repairable=True, resamples=0)
    assert modes(result).items() >= {("seal", 1), ("bearing", 2), ("broken", 1)}
    assert vars(result.reading.coding) == {"failures": 5, "parts": 3, "problems": 1}
    assert "for 3 of the 5 failures (60%)" in " ".join(result.write(tmp_path / "r", xlsx=True).read_text().split())
    orders = openpyxl.load_workbook(tmp_path / "r/report.xlsx")["Orders"]
    assert orders.max_row == 9
    assert [cell.value for cell in orders[2]][1:6] == [2, "A", "Seal leaking", "seal", "leak"]
    assert orders["D8"].data_type == "s"


def test_a_cause_that_is_written_stays_and_lends_its_spelling(write):
    result = lifelaw.analyze(write(LOG), repairable=True, column={"mode": "Component"}, resamples=0)
    assert (modes(result)["Seals"], modes(result)["bearing"], result.reading.coding.parts) == (2, 1, 2)


def test_lives_run_through_inspections_and_top_ups(lifelaw_command, write):
    records = lifelaw_command.json("check", write(LOG), "--layout", "replacements", "--by", "part")["records"]
    seals = [(life["lower"], life["upper"] is not None) for life in records if life["group"] == "Seals"]
    assert seals == [(52, False), (60, True), (60, False)]


def test_a_log_with_no_column_of_parts_is_of_one_part_unless_parts_are_asked_for(lifelaw_command, write):
    arguments = "check", write(LOG.replace("Component", "Area")), "--layout", "replacements"
    assert sum(life["count"] for life in lifelaw_command.json(*arguments)["records"]) == 8
    assert {life["group"] for life in lifelaw_command.json(*arguments, "--by", "part")["records"]} == {
        "seal",
        "bearing",
    }


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_word_that_is_named_in_excel_is_found_and_outlives_the_next_run(lifelaw_command, write, tmp_path, lang):
    found = lifelaw_command.json("terms", write(LOG), "--failed-value", "corrective", "--lang", lang)
    assert (found["orders"], found["columns"], found["unmatched"][0]["without_part"]) == (5, ["Short text"], 2)
    book = openpyxl.load_workbook(tmp_path / "terms.xlsx")
    assert book.active["A2"].value.startswith("gizmo")
    book.active["C2"] = "Gizmo"
    book.save(tmp_path / "terms.xlsx")
    assert "Gizmo" in lifelaw_command("terms", write(LOG), "--lang", lang)[1]
    assert modes(lifelaw.analyze(write(LOG), repairable=True, terms=tmp_path / "terms.xlsx", resamples=0))["Gizmo"] == 2


def test_terms_from_a_russian_excel_may_rename_and_ignore(lifelaw_command, write):
    terms = write("Слово;Вид;Название\nbrg;пропустить;\ngizmo;деталь;Уплотнение\n", "own.csv", "cp1251")
    matched = lifelaw_command.json("terms", write(LOG), "--terms", terms, "--no-report")["matched"]
    parts = {term["name"]: term["orders"] for term in matched if term["kind"] == "part"}
    assert (parts["seal"], parts["bearing"]) == (5, 1)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("a,b\nc,d\n", "the headers Word, Kind and Name"),
        ("Word,Kind,Name\ngizmo,thing,Gizmo\n", "row 2, column Kind"),
        ("Word,Kind,Name\n12,part,Gizmo\n", "row 2, column Word"),
        ("Word,Kind,Name\nzap,action,Zapping\n", "one of: replace"),
    ],
)
def test_a_faulty_file_of_terms_is_refused(lifelaw_command, write, terms, message):
    assert message in lifelaw_command.refusal("analyze", write(LOG), "--repairable", "--terms", write(terms, "t.csv"))


def test_a_table_with_no_text_is_refused_and_another_file_is_not_overwritten(lifelaw_command, write):
    assert "--column text=" in lifelaw_command.refusal("terms", write("time,status\n5,1\n"))
    path = write(LOG)
    assert "headers" in lifelaw_command.refusal("terms", path, "--out", path)
    assert path.read_text() == LOG


@pytest.mark.parametrize(
    ("header", "changed", "kept"),
    [("type,action", "planned,Replace", "planned,Lubricate"), ("type,crew", "planned,X", "Top-up,X")],
)
def test_upkeep_may_be_named_in_a_column_of_actions_or_of_types(lifelaw_command, write, header, changed, kept):
    rows = {"01-01": changed, "01-11": kept, "01-31": changed.replace("planned", "failure")}
    log = f"machine,part,date,{header}\n" + "".join(f"A,seal,2024-{day},{cells}\n" for day, cells in rows.items())
    records = lifelaw_command.json("check", write(log), "--layout", "replacements")["records"]
    assert [life["upper"] for life in records if life["lower"]] == [30]


def test_remarks_that_take_most_failures_for_upkeep_are_named_with_the_remedy(lifelaw_command, write):
    rows = "".join(f"A,seal,2024-0{month}-10,failure,checked\n" for month in range(1, 6))
    log = write("machine,part,date,reason,Remarks\n" + rows)
    refusal = lifelaw_command.refusal("check", log, "--layout", "replacements")
    assert "'Remarks'" in refusal and "--column text=" in refusal
