"""The trailing months, against counts made straight from the logs."""

import numpy as np
import pandas as pd
from pytest import approx

import lifelaw
from lifelaw.result.findings import window_before
from studies.findings import Pumps

DAY = pd.Timedelta(days=1)


def analysed(pumps, **options):
    log = pumps.log(np.random.default_rng(5))
    return log, lifelaw.analyze(log, **pumps.options | options)


def test_each_window_has_the_failures_and_the_time_of_its_months():
    log, result = analysed(Pumps(), as_of="2024-12-31")
    rolling = result.groups[0].rolling
    assert [(window.start, window.end) for window in (rolling[0], window_before(rolling), rolling[-1])] == [
        ("2022-01-01", "2022-12-31"),
        ("2023-01-01", "2023-12-31"),
        ("2024-01-01", "2024-12-31"),
    ]
    assert len(rolling) == 25 and result.rolling == []
    for window in rolling[::6]:
        own = log[log["down"].between(window.start, pd.Timestamp(window.end) + DAY)]
        downtime = (own["up"] - own["down"]).sum() / DAY
        operating = 20 * ((pd.Timestamp(window.end) - pd.Timestamp(window.start)) / DAY + 1) - downtime
        assert (window.failures, window.exposure) == (len(own), approx(operating, rel=0.003))
        assert (window.mtbf.estimate, window.mttr.estimate) == approx(
            (operating / len(own), downtime / len(own)), rel=0.02
        )
        assert 1 - window.availability.estimate == approx(downtime / (operating + downtime), rel=0.02)


def test_the_last_window_is_whole_though_the_records_end_in_mid_month():
    _, result = analysed(Pumps(), as_of="2024-06-17", window=6)
    rolling = result.groups[0].rolling
    assert (rolling[-1].start, rolling[-1].end, window_before(rolling).end) == (
        "2023-12-18",
        "2024-06-17",
        "2023-11-30",
    )


def test_the_groups_add_up_to_the_whole():
    _, result = analysed(Pumps(groups=3))
    latest = [group.rolling[-1] for group in result.groups]
    assert result.rolling[-1].failures == sum(window.failures for window in latest)
    assert result.rolling[-1].exposure == approx(sum(window.exposure for window in latest))


def test_units_that_fail_once_on_paper():
    log = {"unit": ["a", "b", "c"], "installed": ["2023-01-01", "2023-01-01", "2023-03-01"]}
    log["failed_on"] = ["2023-02-15", None, None]
    result = lifelaw.analyze(pd.DataFrame(log), as_of="2023-04-30", window=2, laws="exponential")
    first, second, _ = result.groups[0].rolling
    assert (first.failures, first.exposure, first.mtbf.estimate) == (1, approx(45 + 59), approx(104))
    assert (second.end, second.failures, second.exposure) == ("2023-03-31", 1, approx(14 + 59 + 31))


def test_records_shorter_than_the_window_have_none():
    assert analysed(Pumps(years=1), window=24)[1].groups[0].rolling == []


def test_the_longest_outages_are_listed():
    log, result = analysed(Pumps())
    longest, listed = log.loc[(log["up"] - log["down"]).idxmax()], result.groups[0].longest_outages[0]
    assert (listed.unit, listed.cause, listed.start) == (longest["unit"], longest["mode"], str(longest["down"]))


def test_eleven_months_over_twelve_names_of_months_are_no_whole_window():
    log = pd.DataFrame({"unit": "a", "date": pd.date_range("2024-01-25", "2024-12-02", periods=40).normalize()})
    assert lifelaw.analyze(log, repairable=True).groups[0].rolling == []


def test_a_window_that_would_begin_on_the_31st_of_february_begins_on_the_first_of_march():
    days = pd.to_datetime(["2025-01-01", "2025-02-10", "2025-03-01", "2025-03-02", "2025-03-30"])
    result = lifelaw.analyze(pd.DataFrame({"unit": "a", "date": days}), repairable=True, window=1)
    assert result.groups[0].rolling[-1].failures == 3
