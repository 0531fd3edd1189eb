"""Batches, defaults, progress and the warnings of a whole run."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lifelaw import Lifetimes
from lifelaw.analysis import run, steps
from lifelaw.analysis.lives.sample import Sample
from lifelaw.ingest import read
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.support.errors import InputError

LOTS = pd.DataFrame({"lot": list("aabb"), "time": [5, 9, 4, 8]})


@pytest.mark.parametrize(("rows", "groups", "sizes"), [(1, 101, [50, 50, 1]), (10_000, 5, [2, 2, 1])])
def test_a_batch_closes_at_fifty_groups_or_twenty_thousand_rows(rows, groups, sizes):
    lifetimes = Lifetimes.from_ages(np.arange(rows) + 1)
    assert [len(work.samples) for work in steps.batched([Sample("", lifetimes, {}, lifetimes)] * groups)] == sizes


def test_progress_adds_up_to_the_whole(monkeypatch):
    monkeypatch.setattr(steps, "_MOST_GROUPS", 1)
    options, shares = Options(by="lot", laws=("exponential", "rayleigh"), resamples=0), []
    run.analyze_dataset(read(LOTS, options), options, shares.append)
    assert [share for share in shares if share] == [0.25] * 4


@pytest.mark.parametrize(("unit", "horizon"), [(None, 30), ("hours", 720), ("months", 1)])
def test_dated_records_are_forecast_by_the_month(unit, horizon):
    records = pd.DataFrame({"installed": ["2024-01-01"] * 2, "failed_on": ["2024-03-15", None]})
    options = Options(age_unit=unit, as_of="2024-06-20")
    assert run.settled(read(records, options), options).horizon == approx(horizon)
    assert run.settled(read(records, options), Options(horizon=7)).horizon == 7
    assert run.settled(read(LOTS, Options()), Options()).horizon is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"shape": 2, "laws": ("normal",)}, "Add it to --laws"),
        ({"min_b10": 5, "repairable": True}, "--min-b10 cannot be used with --repairable"),
    ],
)
def test_options_that_would_be_passed_over_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        run.checked(Options(**given))


def test_an_option_for_repairs_is_refused_once_the_records_prove_to_be_lives():
    with pytest.raises(InputError, match="--min-mtbf needs --repairable"):
        run.settled(read(LOTS, Options()), Options(min_mtbf=5))


@pytest.mark.parametrize(("said", "last"), [(20, "w19"), (23, ": 3.")])
def test_past_twenty_warnings_of_groups_the_rest_are_counted(said, last):
    options = Options()
    dataset, group = (
        read(LOTS, options),
        Group(name="all", units=4, failures=4, warnings=[f"w{n}" for n in range(said)]),
    )
    result = run.assemble(dataset, run.split(dataset, options), [group], options)
    assert result.group_warnings == min(said, 21) and result.warnings[-1].endswith(last)
    assert result.warnings[len(dataset.warnings) :][:20] == group.warnings[:20]
