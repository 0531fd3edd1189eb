"""Advice as data, the sentence on how a table was read, and the preview."""

import pickle

import pytest

from lifelaw import InputError
from lifelaw.ingest import preview, read
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.trials import joined as joined_options
from lifelaw.options import Options
from lifelaw.support.translation import Translator


def advice_on(source, **options):
    with pytest.raises(InputError) as refused:
        read(source, Options(**options))
    (advice,) = pickle.loads(pickle.dumps(refused.value)).advice
    return advice


def test_a_refusal_carries_its_option_and_the_choices_that_work(write):
    table = write("time,censor\n5,0\n7,1\n9,1\n")
    advice = advice_on(table, lang="ru")
    assert (advice.cause.kind, advice.option) == ("reading.refusal.either_code", "failed_value")
    assert advice.question == "Какие значения означают отказ?"
    assert {choice.flags: choice.failures for choice in advice.choices} == {
        "--failed-value 1": 2,
        "--failed-value 0": 1,
    }


def test_a_choice_that_does_not_work_is_not_offered(write):
    uneven = write("time,failures\n5,3\n10,4\n40,2\n")
    assert [choice.options["bins"] for choice in advice_on(uneven).choices] == ["end", "start", "exact"]


def test_a_choice_is_followed_through_the_question_that_it_raises(write):
    advice = advice_on(write("a,b,censor\n5,50,0\n7,70,1\n9,90,0\n"))
    assert advice.choices[0].flags == "--column time=a --failed-value 1"


def test_a_bound_is_never_offered_as_an_exact_age(write):
    assert advice_on(write("time,status\n5,Left\n6,Left\n7,Censored\n")).choices == ()


def test_a_warning_carries_its_choices(write):
    table = write("time,status,Antal\n5,F,1\n7,S,30\n")
    (advice,) = read(table, Options()).advice
    assert read(table, Options().extended(advice.choices[0].options)).units == advice.choices[0].units == 31


def test_the_summary_says_how_the_table_was_read(lifelaw_command, write):
    table = write("Pump ID,Hours,Outcome,Site\nP1,5,broken,N\nP2,7,running,S\n")
    _, out, _ = lifelaw_command("analyze", table, "--no-report", "--laws", "exponential")
    assert (
        "a row is a life, with its age in 'Hours'; the unit is named in 'Pump ID'; "
        "a failure is 'broken' in 'Outcome'; not used: 'Site'."
    ) in " ".join(out.split())


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_is_named_and_explained(name):
    assert Translator("en").knows(f"reading.layout.{name}") and Translator("en").knows(f"reading.row.{name}")


def test_a_preview_shows_roles_and_bad_rows(write):
    found = preview(write("Pumps\n\nHours,Site,Outcome\n5,N,F\n6,N,F\n7,S,S\nx,S,F\n"), Options(), rows=2)
    (table,) = found.tables
    assert (table.header, table.roles) == (["Hours", "Site", "Outcome"], ["time", None, "status"])
    assert [row.number for row in table.rows] == [4, 5]
    assert [(row.number, row.cells[0], row.bad) for row in table.bad_rows] == [(7, "x", True)]
    assert found.refusal and found.advice[0].choices[0].options == {"skip_invalid": True}


def test_a_table_that_cannot_be_read_is_still_previewed(write):
    found = preview(write("a,b\n5,50\n7,70\n"), Options())
    assert (found.tables[0].layout, found.tables[0].roles, found.tables[0].rows[0].cells) == (
        None,
        [None] * 2,
        ["5", "50"],
    )
    assert preview(write("a,b\n5,50\n7,70\n"), Options().extended(found.advice[0].choices[0].options)).understood


@pytest.mark.parametrize(("bad", "offered"), [(2, [2]), (3, [])])
def test_skipping_is_offered_for_at_most_half_of_the_rows(write, bad, offered):
    assert [choice.units for choice in advice_on(write("time\n5\n7\n" + "-1\n" * bad)).choices] == offered


def test_a_reading_with_no_failures_is_not_offered(write):
    assert [choice.flags for choice in advice_on(write("time,censor\n5,1\n7,1\n")).choices] == ["--failed-value 1"]


def test_at_most_four_choices_are_offered(write):
    assert len(advice_on(write("age,life,ttf,usage,ti\n5,6,7,8,9\n")).choices) == 4


def test_a_choice_tried_on_the_first_rows_alone_claims_no_counts(write, monkeypatch):
    monkeypatch.setattr("lifelaw.ingest.trials._SAMPLED_ROWS", 3)
    choices = advice_on(write("time,censor\n5,0\n7,0\n9,1\n")).choices
    assert [(choice.flags, choice.units) for choice in choices] == [
        ("--failed-value 1", None),
        ("--failed-value 0", None),
    ]


def test_a_doubt_that_no_reading_bears_out_is_dropped(write):
    assert len(read(write("time,Test miles\n5,6.5\n7+,8.5\n"), Options()).warnings) == 1
    assert read(write("time,Test miles\n5,6.5\n7+,\n"), Options()).warnings == ()


def test_lives_in_which_units_recur_are_said_to_look_like_snapshots(write):
    rows = "".join(f"P-{unit},{cycle}\n" for unit in (1, 2) for cycle in range(1, 5))
    assert read(write(f"Pump,cycles\n{rows}"), Options()).advice[0].choices[0].options == {"layout": "snapshots"}


@pytest.mark.parametrize(
    ("further", "joined"),
    [
        ({"column": ("unit=b",)}, {"column": ("time=a", "unit=b"), "bins": "end"}),
        ({"by": "b"}, {"column": ("time=a",), "bins": "end", "by": "b"}),
        ({"column": ("time=b",)}, None),
        ({"bins": "start"}, None),
    ],
)
def test_a_further_choice_never_undoes_the_first(further, joined):
    assert joined_options({"column": ("time=a",), "bins": "end"}, further) == joined
