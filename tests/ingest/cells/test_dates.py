"""Dates and periods, against Python's own calendar."""

import random
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.periods import Period, period_of


def days(moment):
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 86400


def read(texts, order="dmy", serials=False):
    return dates.readings(pa.array(texts), serials)[order]


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("%Y-%m-%d", "mdy"),
        ("%Y%m%d", "dmy"),
        ("%d.%m.%Y г.", "dmy"),
        ("%d.%m.%y %H:%M", "dmy"),
        ("%m/%d/%Y %I:%M:%S %p", "mdy"),
        ("%y-%m-%d", "ymd"),
        ("%Y-%m-%dT%H:%M:%SZ", "dmy"),
        ("%d-%b-%y", "mdy"),
        ("%A, %B %d, %Y at %I:%M %p", "dmy"),
        ("%d %B %Y %H:%M", "mdy"),
    ],
)
def test_any_moment_reads_as_strptime_reads_it(form, order):
    draw = random.Random(1)
    moments = [datetime(1969, 1, 1) + timedelta(seconds=draw.randrange(3_155_000_000)) for _ in range(150)]
    texts = [moment.strftime(form) for moment in (*moments, datetime(1969, 1, 1), datetime(2068, 12, 31, 23, 59, 59))]
    assert read(texts, order) == pytest.approx([days(datetime.strptime(text, form)) for text in texts], abs=1e-8)


@pytest.mark.parametrize("zone", ["+05:30", "-03:45", "+0100", "-08"])
def test_a_zone_is_taken_off(zone):
    text = f"2024-03-10T01:20:30.5{zone}"
    assert read([text]) == pytest.approx([days(datetime.fromisoformat(text))], abs=1e-8)


def test_the_edges_of_the_calendar_and_of_the_clock():
    texts = ["1901-01-01", "2199-12-31", "2024-02-29", "2024-01-01 24:00", "2016-12-31 23:59:60", "5 мая 2021 года"]
    expected = [(1901, 1, 1), (2199, 12, 31), (2024, 2, 29), (2024, 1, 2), (2017, 1, 1), (2021, 5, 5)]
    assert read(texts).tolist() == [days(datetime(*each)) for each in expected]


def test_what_no_calendar_or_clock_shows_is_no_date():
    texts = ["1900-01-01", "2200-01-01", "2023-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "2024-01-00", "1.2.3"]
    texts += [f"2024-01-01 {time}" for time in ("30:00", "10:60", "10:00:61", "13:00 pm")] + ["5 foo 2021", "45000"]
    assert all(np.isnan(found).all() for found in dates.readings(pa.array(texts), serials=False).values())


def test_a_short_year_comes_first_only_before_a_hyphen():
    assert np.isnan(read(["24.03.05", "4-03-05", "24-03-0005"], "ymd")).all()


def test_a_spreadsheet_counts_days_from_the_end_of_1899():
    expected = [days(datetime(1899, 12, 30) + timedelta(serial)) for serial in (10000, 45000.25, 80000)]
    found = read(["10000", "45000,25", "80000", "09999", "80001"], serials=True)
    np.testing.assert_array_equal(found, [*expected, np.nan, np.nan])


def test_only_the_days_of_1990_to_2049_look_like_serials():
    first, last = ((each - date(1899, 12, 30)).days for each in (date(1990, 1, 1), date(2049, 12, 31)))
    assert dates.look_like_serials([str(first), f"{last}.5"])
    assert not any(map(dates.look_like_serials, [[], [str(first - 1)], [str(first), str(last + 1)], ["4000"]]))


@pytest.mark.parametrize(
    ("texts", "orders"),
    [
        (["13.01.2024", "01.02.2024"], ["dmy"]),
        (["01/13/2024", "01/02/2024"], ["mdy"]),
        (["01/02/2024"], ["dmy", "mdy"]),
        (["01-02-03"], ["dmy", "mdy", "ymd"]),
        (["02/02/2024", "junk"], ["dmy"]),
    ],
)
def test_the_orders_that_read_most_cells_are_possible(texts, orders):
    assert dates.possible_orders(dates.readings(pa.array(texts), serials=False)) == orders


@pytest.mark.parametrize("text", ["2024-03-31", "1969-12-31 23:59:59", "2031-07-04 06:00:00"])
def test_a_date_is_shown_as_it_was_written(text):
    assert dates.shown_date(days(datetime.fromisoformat(text))) == text


@pytest.mark.parametrize(
    ("text", "unit", "first", "following"),
    [
        ("2024-01", "months", (2024, 1), (2024, 2)),
        ("12.2024", "months", (2024, 12), (2025, 1)),
        ("Mar-24", "months", (2024, 3), (2024, 4)),
        ("99-Feb", "months", (1999, 2), (1999, 3)),
        ("март 2024", "months", (2024, 3), (2024, 4)),
        ("June 2024", "months", (2024, 6), (2024, 7)),
        ("Returned 2021", "years", (2021, 1), (2022, 1)),
        ("Отгружено в 2020 г.", "years", (2020, 1), (2021, 1)),
        ("FY2019.0", "years", (2019, 1), (2020, 1)),
        ("2024 Q4", "quarters", (2024, 10), (2025, 1)),
        ("Q3-2024", "quarters", (2024, 7), (2024, 10)),
        ("2024Q1", "quarters", (2024, 1), (2024, 4)),
        ("Quarter 2, 2024", "quarters", (2024, 4), (2024, 7)),
        ("3rd quarter of 2024", "quarters", (2024, 7), (2024, 10)),
        ("4 квартал 2023 г.", "quarters", (2023, 10), (2024, 1)),
        ("2024M03", "months", (2024, 3), (2024, 4)),
        ("2 кв. 2023", "quarters", (2023, 4), (2023, 7)),
    ],
)
def test_a_period_runs_from_its_first_day_to_that_of_the_next(text, unit, first, following):
    period = period_of(text)
    assert (period.unit, period.days()) == (unit, (days(datetime(*first, 1)), days(datetime(*following, 1))))


@pytest.mark.parametrize(
    "text",
    [
        "2024-13",
        "2024-00",
        "03-24",
        "Mar 202",
        "Mar Apr",
        "pump 2024",
        "Q5 2024",
        "Q1",
        "2024 H2",
        "2024-W10",
        "Week 10 2024",
    ],
)
def test_what_is_no_period(text):
    assert period_of(text) is None


def test_a_month_without_a_year_and_the_filler_1900_have_no_days():
    assert period_of("March") == Period("months", 2, dated=False)
    assert period_of("March").days() is None
    assert period_of("1900").days() is None
    assert period_of("1901").days() is not None
