"""What stops a log that came unannounced, and the answer that is offered first."""

import numpy as np
import pytest

from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.options import Options
from tests.ingest.tables import cases, with_dates

DAYS = np.sort(np.random.default_rng(5).choice(400, 24, replace=False))
REASONS = ["Breakdown", "Waiting for material", "Lunch break", "Breakdown"]


def log(header, row):
    return with_dates("\n".join([header, *(row(at, day) for at, day in enumerate(DAYS))]))


@cases(
    "table, answer, failures",
    {
        "stops of many kinds": (
            log("machine,start,end,Reason", lambda at, day: f"M{at % 3},@{day},@{day}.1,{REASONS[at % 4]}"),
            {"column": ("kind=Reason",), "failed_value": ("Breakdown",)},
            12,
        ),
        "days on which nothing stopped": (
            log("machine,date,Downtime (h)", lambda at, day: f"M{at % 3},@{day},{at % 2 * 1.5}"),
            {"where": ("Downtime (h)>0",)},
            12,
        ),
        "incidents, of which some are mechanical": (
            log("Vehicle,date,Incident", lambda at, day: f"V{at % 5},@{day},{['Mechanical', 'Crowd', 'Snow'][at % 3]}"),
            {"column": ("status=Incident",), "failed_value": ("Mechanical",)},
            8,
        ),
        "a flag for each day": (
            with_dates("\n".join(["date,value", *(f"@{day},{int(day % 5 == 0)}" for day in range(30))])),
            {"column": ("status=value",), "failed_value": ("1",)},
            6,
        ),
        "a fuller column of names": (
            log("machine,Machine name,date", lambda at, day: f"{f'M{at % 3}' if at else ''},Press {at % 3},@{day}"),
            {"column": ("unit=Machine name",)},
            24,
        ),
        "machines numbered in each site": (
            log("site,machine,start,end", lambda at, day: f"S{at % 2},{at % 3 + 1},@{day},@{day}.1"),
            {"column": ("unit=site+machine",)},
            24,
        ),
    },
)
def test_one_question_with_the_likeliest_answer_first(write, table, answer, failures):
    with pytest.raises(InputError) as refused:
        read(write(table), Options())
    (question,) = refused.value.advice
    assert (question.choices[0].options, question.choices[0].failures) == ({"repairable": True, **answer}, failures)


def test_a_kind_of_work_that_few_stops_have_does_not_sort_them(write):
    kinds = {0: "Corrective", 5: "Emergency", 9: "Corrective", 11: "Preventive"}
    table = log("machine,start,end,Work type", lambda at, day: f"M{at % 3},@{day},@{day}.1,{kinds.get(at, '')}")
    assert read(write(table), Options(repairable=True)).failures == 24


def test_events_that_each_end_with_a_watch_need_no_option(write):
    rows = [f"{unit},{age * unit + 7},{int(age < 90)}" for unit in range(1, 6) for age in (13, 40, 90)]
    found = read(write("\n".join(["id,time,status", *rows])), Options())
    assert (found.repairable, found.units, found.failures) == (True, 5, 10)


def test_a_log_of_corrective_orders_alone_needs_no_question(write):
    places = ["Field maintenance", "Shop maintenance", "Pit stop"]
    table = log("machine,date,Order type,Place", lambda at, day: f"M{at % 4},@{day},Corrective,{places[at % 3]}")
    assert read(write(table), Options()).failures == 24


def test_downtime_beside_counts_is_neither_an_age_nor_a_clock(write):
    table = log(
        "Número de frota,Quantidade de falhas,Tempo parado", lambda at, day: f"{1300 + 7 * at},{at % 5 + 2},{day}.5"
    )
    with pytest.raises(InputError, match="operating time") as refused:
        read(write(table), Options())
    assert not refused.value.advice[0].choices


def test_beside_a_calendar_no_stray_number_is_offered_as_the_clock(write):
    table = log("machine,year,month,qq", lambda at, day: f"M{at % 3},2025,{at % 4 + 1},{day * 7 % 31}.5")
    with pytest.raises(InputError) as refused:
        read(write(table), Options())
    assert not [choice for choice in refused.value.advice[0].choices if "time=qq" in choice.flags]


def test_states_of_the_paperwork_are_no_status_and_its_age_is_no_downtime(write):
    states = ["Closed", "Open", "With planner"]
    table = log("machine,date,Status,Resolution days", lambda at, day: f"M{at % 4},@{day},{states[at % 3]},{at + 9}")
    found = read(write(table), Options())
    assert (found.failures, found.reading.files[0].layout) == (24, "events")
