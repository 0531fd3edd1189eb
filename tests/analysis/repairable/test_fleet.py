"""When machines were watched and when they were down, on logs worked on paper."""

import numpy as np
import pytest
from pytest import approx

from lifelaw.analysis.histories import covered
from tests.analysis.records import fleet

# Machine a is new at 10 and is watched twice; b is 40 old when its watch starts; three more never fail.
WATCHES = [("a", 10, 50, 1, 10), ("a", 70, 90, 1, 10), ("b", 20, 100, 1, -20), ("", 0, 100, 3)]
OUTAGES = [
    ("a", 20, 24),
    ("a", 22, 30, "maintenance"),
    ("a", 40, 41),
    ("a", 85, np.inf),
    ("b", 15, 25),
    ("b", 50, 50),
    ("b", 60, 62.5),
]


@pytest.fixture(scope="module")
def log():
    return fleet(WATCHES, OUTAGES, costs=[5, 7, np.nan, 1, 2, 3, 4])


def rows(lifetimes):
    return sorted(np.column_stack([lifetimes.lower, lifetimes.failed, lifetimes.count]).tolist())


def test_an_outage_begun_before_the_watch_is_no_failure(log):
    assert log.failures["age"].tolist() == [10, 30, 75, 70, 80]


def test_a_machines_ages_are_even_over_all_its_windows(log):
    ages = np.append(np.arange(0, 40, 0.01), np.arange(60, 80, 0.01)) + 0.005
    expected = [[1, 3, 60, ages.mean(), ages.var()], [1, 2, 80, 80, 80**2 / 12], [3, 0, 100, 50, 100**2 / 12]]
    assert log.machines.drop(columns="unit").to_numpy() == approx(np.array(expected))


def test_overlapping_stops_count_once_and_are_cut_to_the_watch(log):
    expected = [[20, 30], [40, 41], [85, 90], [20, 25], [50, 50], [60, 62.5]]
    assert log.stops[["start", "end"]].to_numpy().tolist() == expected


def test_gaps_are_operating_times_whose_beginning_is_known(log):
    assert rows(log.gaps()) == [[9, 0, 1], [10, 1, 3], [37.5, 0, 1], [100, 0, 3]]


def test_a_failure_that_ends_the_watch_closes_its_gap():
    assert rows(fleet([("a", 0, 5)], [("a", 0.5), ("a", 5)]).gaps()) == [[0.5, 1, 1], [4.5, 1, 1]]


def test_an_unfinished_restoration_is_a_suspension_and_one_of_no_length_is_left_out(log):
    assert rows(log.restorations()) == [[1, 1, 1], [2.5, 1, 1], [4, 1, 1], [5, 0, 1]]


def test_costs_are_kept_apart_by_kind(log):
    assert (log.costs("repair").sum(), log.costs("maintenance").sum()) == (15, 7)
    assert fleet(WATCHES, OUTAGES).costs("repair").sum() == 0


def test_exposure_is_the_time_watched_by_each_age(log):
    assert log.exposure([30, 50, 70, 200]).tolist() == [120, 200, 290, 440]
    assert covered([], [], [], [1, 2]).tolist() == [0, 0]


def test_as_a_process_the_stretches_between_failures_fill_the_watches(log):
    process = log.as_process()
    assert process.lower[process.failed].tolist() == [10, 30, 70, 75, 80]
    assert process.count @ (process.lower**2 - process.entry**2) == 40**2 + 80**2 - 60**2 + 120**2 - 40**2 + 3e4


@pytest.mark.parametrize("days", [1, 1 / 24])
def test_a_machine_is_retired_once_a_dated_log_has_lost_it_for_over_a_month(log, days):
    watches = [(name, 0, end / days, count) for name, end, count in (("a", 100, 1), ("b", 69.5, 2), ("c", 68.5, 1))]
    assert fleet(watches, days=days).in_service.tolist() == [1, 2, 0]
    assert (fleet(watches).in_service.tolist(), log.in_service.tolist()) == ([1, 2, 1], [0, 1, 1, 3])
