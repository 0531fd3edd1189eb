"""From the form to options: the controls, the roles above the columns, and the command line."""

import re
import shlex
from dataclasses import dataclass, fields

import pytest
from hypothesis import given
from hypothesis import strategies as st
from starlette.datastructures import ImmutableMultiDict, QueryParams

from lifelaw.cli.flags import given_options
from lifelaw.cli.main import command_parser
from lifelaw.ingest import preview
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.options import Options
from lifelaw.options.declaration import option
from lifelaw.support.translation import Translator, catalogue
from lifelaw_flows.app import controls, form, roles, wording

WORDS = Translator("en")
PARSER = command_parser()


def test_a_new_option_gets_a_control_from_its_declaration_alone(monkeypatch):
    @dataclass
    class More:
        burn_in: float | None = option(None, "hours of burn-in before use", "TIME", gt=0)

    monkeypatch.setitem(form.OFFERED, "burn_in", fields(More)[0])
    control = controls.controls_of({}, [], WORDS)["burn_in"]
    assert (control.widget, control.label, control.hint) == ("number", "Burn in", "Hours of burn-in before use")


def test_every_control_has_one_place_on_the_page():
    found = controls.controls_of({}, [], WORDS)
    folded = [control.name for listed in controls.folded(found).values() for control in listed]
    assert sorted([*controls.BESIDE_TABLE, *controls.IN_SIGHT, *folded]) == sorted(found)


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_no_message_of_the_reader_keeps_a_flag(lang):
    texts = [text for key, text in catalogue(lang).items() if key.startswith(("reading.", "app."))]
    assert [text for text in texts if re.search(r"--\w", wording.without_flags(text, Translator(lang)))] == []


def test_a_flag_and_its_value_become_a_control_and_its_choice():
    said = wording.without_flags("Give --decimal comma or --since 0, not a--by or --out.", WORDS)
    assert said == "Give “Decimal mark: Comma (1,5)” or “Records begin” 0, not a--by or --out."
    said = wording.without_flags("Use --column FILE:status=HEADER or --column time=.", WORDS)
    assert said == "Use “Role: Failed or working” or “Age or time: no column”."


def test_rows_of_fields_become_conditions_and_pairs():
    sent = ImmutableMultiDict(
        {"where": "site", "where.operator": ">=", "where.value": " 2 ", "min_survival": "100"}
        | {"min_survival.value": "0.9", "at": "", "repairable": "on", "as_of": "5", "as_of.reply": "7"}
    )
    assert form.parse(form.values_in(sent), "en").options == Options(
        where=("site>=2",), min_survival=("100=0.9",), repairable=True, as_of="7"
    )


@given(st.text(st.characters(exclude_categories=["C"]), min_size=1), st.floats(1e-9, 1e20))
def test_the_command_line_gives_the_same_options(text, number):
    options = Options.parse({"title": text, "sheet": [text, "-1"], "at": [number], "skip_invalid": True})
    _, *arguments = shlex.split(wording.command_line("analyze", ["-a b.csv"], options.given(Options)))
    parsed = PARSER.parse_args(arguments)
    assert (parsed.files, given_options(parsed)) == (["./-a b.csv"], options)


def reassigned(files, *changes):
    """The roles of each table after these changes, each of which gives the roles for one table."""

    def grids(values):
        options = form.parse(values, "en").options
        return roles.grids(preview(files, options).tables, options, options.repairable)

    values = {}
    for table, chosen in changes:
        values = roles.with_roles(values, grids(values)[table].shown, chosen)
    return [grid.shown.roles for grid in grids(values)]


@pytest.mark.parametrize(
    "changes",
    [
        [["entry", "time", "status", ""]],
        [["time", "", "status", ""]],
        [["time", "entry", "", "group"], ["time", "entry", "status", "factor"]],
        [["", "entry", "status", ""], ["", "time", "status", "mode"]],
    ],
)
def test_the_roles_that_are_chosen_are_those_that_are_read(write, changes):
    file = write("time,entry,status,\n10,1,failed,a\n20,2,working,b\n30,3,failed,a\n")
    assert reassigned([file], *((0, chosen) for chosen in changes)) == [changes[-1]]


def test_columns_are_joined_into_one_name_and_parted_again(write):
    file = write("unit,installed,failed_on,Q\n1,2020-01-01,,a\n2,2020-01-05,2021-01-01,b\n3,2020-02-01,,a\n")
    joined = (0, ["unit", "installed", "failed_on", "+unit"])
    assert reassigned([file], joined) == [["unit", "installed", "failed_on", "unit"]]
    for parted in (["unit", "installed", "failed_on", ""], ["", "installed", "failed_on", "unit"]):
        assert reassigned([file], joined, (0, parted)) == [parted]


def test_headers_with_commas_and_line_breaks_take_roles(write):
    file = write('Наработка, ч;"По\nсчётчику, ч";Нагрузка, кН;Цех, №\n10;1;2;a\n20;2;3;b\n30;3;2;a\n')
    chosen = ["", "time", "factor", "group"]
    assert reassigned([file], (0, chosen)) == [chosen]
    assert reassigned([file], (0, chosen), (0, ["time", "", "", ""])) == [["time", "", "", ""]]


def test_a_role_changed_in_one_of_two_unlike_tables_stays_there(write):
    register = write("unit,installed,date\nA,2020-01-01,2023-01-01\nB,2020-02-01,2023-01-01\n", "a=b.csv")
    failures = write("unit,date\nA,2021-01-01\n", "failures.csv")
    assert reassigned([register, failures], (0, ["unit", "installed", "last_seen"])) == [
        ["unit", "installed", "last_seen"],
        ["unit", "failed_on"],
    ]


@pytest.mark.parametrize(
    ("typed", "english", "russian"),
    [
        ("1,5", 1.5, 1.5),
        ("0,125", 0.125, 0.125),
        ("1,500", None, 1.5),
        ("1 500,5", 1500.5, 1500.5),
        ("1,2,3", None, None),
    ],
)
def test_a_decimal_comma_is_read_as_one_or_refused(typed, english, russian):
    for lang, number in (("en", english), ("ru", russian)):
        parsed = form.parse({"min_b10": [typed], "min_survival": [f"{typed}=0,9"]}, lang)
        assert parsed.options.min_b10 == number and bool(parsed.faults) == (number is None)
        assert parsed.options.required_survival() == ({number: 0.9} if number else {})


def test_settings_come_back_whole_from_an_address():
    values = {"where": ["site>=2", "a&b!="], "min_survival": ["100=0.9"], "repairable": ["on"], "title": ["Цех №2 + 3"]}
    assert form.values_in(QueryParams(form.as_query(values))) == values


def test_answers_to_one_question_show_what_sets_them_apart():
    offers = [{"repairable": True, "column": [f"time={header}"]} for header in ("Hours", "Meter")]
    assert wording.offer_labels(offers, WORDS) == ("Units are repaired; Age or time:", ["“Hours”", "“Meter”"])
    assert wording.offer_labels([{"skip_invalid": True}], WORDS) == ("", ["Leave bad rows out"])
    with_plain = [{"repairable": True, "overlaps": "each"}, {"repairable": True}]
    labels = ["Outages that overlap: Count each", "Nothing more: read it as it is"]
    assert wording.offer_labels(with_plain, WORDS) == ("Units are repaired", labels)


def test_every_role_has_its_label():
    signatures = [signature for layout in LAYOUTS.values() for signature in layout.signatures]
    assert [role for signature in signatures for role in signature.roles if not WORDS.knows(f"app.role.{role}")] == []
