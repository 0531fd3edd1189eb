"""Readings as lives that would parse, and are absurd."""

import numpy as np
import pytest

from lifelaw import InputError
from tests.ingest.tables import Read, cases

RNG = np.random.default_rng(2)
DAYS = np.sort(RNG.choice(700, 24, replace=False))
LIVES = RNG.integers(300, 9000, 24)


def table(header, row):
    return "\n".join([header, *(row(at, day) for at, day in enumerate(DAYS))])


@cases(
    "text, cause",
    {
        "lives of an hour": (table("start,end,failed", lambda at, day: f"@{day},@{day}.05,1"), "brief"),
        "the week of the year": (table("week,date", lambda at, day: f"{day // 7 % 52 + 1},@{day}"), "date_part"),
        "years": (table("qq", lambda at, day: f"{2020 + day // 200}"), "date_part"),
        "failures dated by the end of the warranty": (
            table("installed,last_seen,status,Claim or fail date", lambda at, day: f"@0,@900,F,@{day + 1}"),
            "failure_dates",
        ),
        "times of day": (table("Start,End", lambda at, day: f"{at}:05:00,{at}:20:00"), "clock_time"),
        "a small code": (table("T,date", lambda at, day: f"{at % 3 + 1},@{day}"), "code"),
        "a running clock": (table("Pump,Hours at failure", lambda at, day: f"P{at % 3},{day * 9}"), "running_clock"),
        "a meter at each visit": (
            table("Serial number,date,Operating hours", lambda at, day: f"S{at % 3},@{day},{day * 9}"),
            "recurring",
        ),
        "the length of a stop": (table("date,Duration (h)", lambda at, day: f"@{day},{at % 7 + 0.5}"), "length"),
        "totals": (table("unit,Operating hours,Failures", lambda at, day: f"P{at},{LIVES[at]},{at % 4}"), "totals"),
    },
)
def test_an_absurd_reading_is_refused(text, cause):
    with pytest.raises(InputError) as refused:
        Read(text)
    assert refused.value.question.cause.kind == f"reading.absurd.{cause}"


@cases(
    "text",
    {
        "lives beside the dates of failure": table("date,Hours to failure", lambda at, day: f"@{day},{LIVES[at]}"),
        "lives in order": table("unit,hours", lambda at, day: f"P{at},{day + 1}"),
        "lives of months": table("installed,failed_on", lambda at, day: f"@{day},@{day + LIVES[at] // 20}"),
        "a count of something else": table("time,Count of bolts", lambda at, day: f"{LIVES[at]},"),
    },
)
def test_lives_that_look_a_little_like_a_log_are_still_read(text):
    assert Read(text).dataset.failures == 24


def test_the_users_own_reading_stands_with_a_warning():
    read = Read(
        table("Pump,Hours at failure", lambda at, day: f"P{at % 3},{day * 9 + 1}"), layout="ages", column=["unit="]
    )
    assert read.dataset.failures == 24
    assert "running_clock" in read.warnings
