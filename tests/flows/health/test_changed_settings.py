"""A changed setting is neither an alarm nor a loss; and a loss shows though an older file hides it."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from lifelaw.options import Options
from lifelaw.options.declaration import option, record_selectors
from lifelaw.options.reading import ReadingOptions
from tests.flows.projects import fleet, opening

START = pd.Timestamp("2020-01-01")


def register(days, surge=0):
    """Simulated: 300 units as known after `days`. `surge` of them fail on day 650 if they get so far."""
    life = np.random.default_rng(5).exponential(3000, 300).round() + 1
    life[:surge] = np.minimum(life[:surge], 650)
    failed_on = (START + pd.to_timedelta(life, "D")).where(life <= days)
    return pd.DataFrame({"unit": [f"U{n}" for n in range(300)], "installed": START, "failed_on": failed_on})


def ages(days):
    life = (register(days)["failed_on"] - START).dt.days
    return pd.DataFrame({"serial": [f"U{n}" for n in range(300)], "time": life.fillna(days), "failed": life.notna()})


def after(project, *settings):
    for keys in settings:
        project.configure(pumps=keys)
        found = project.run()[1]["pumps"]
    assert found["status"] == "reported", found["text"]
    return found["alarm"], found["problems"]


def test_a_new_option_of_the_reading_selects_records_by_being_declared():
    @dataclass(frozen=True, kw_only=True)
    class Reading(ReadingOptions):
        burn_in: float | None = option(None, "hours of burn-in")

    assert {"burn_in", "failed_value", "as_of"} <= set(record_selectors(Reading, Reading))
    assert not {"skip_invalid", "factors", "seed"} & set(record_selectors(Options, ReadingOptions))


@pytest.mark.parametrize(
    ("before", "now", "named"),
    [
        ('failed_value = "leak"', 'failed_value = ["leak", "crack"]', "failed_value"),
        ('failed_value = ["leak", "crack"]', 'failed_value = "leak"', "failed_value"),
        ('failed_value = ["leak", "crack"]\nwhere = "status!=crack"', 'failed_value = ["leak", "crack"]', "where"),
    ],
)
def test_the_same_files_read_otherwise(offline, lifelaw_command, before, now, named):
    rows = (f"{10 + 7 * n},{('leak', 'crack', 'working')[n % 3]}\n" for n in range(150))
    offline.put("data/raw/pumps/a.csv", "time,status\n" + "".join(rows))
    assert after(offline, before, now) == (False, [])
    assert f"not compared with it: {named}." in offline.latest("pumps")
    assert after(offline, f"{now}\nseed = 1") == (False, [])
    last = offline.runs("pumps")[-1]
    repeated = lifelaw_command.json("repeat", offline.root / "data/processed/pumps" / last.name)
    assert repeated == json.loads((last / "result.json").read_bytes())


def test_an_earlier_end_is_no_loss_and_a_later_one_is_news(offline):
    offline.put("data/raw/pumps/a.csv", register(700, surge=60).to_csv(index=False))
    assert after(offline, "", 'as_of = "2021-09-01"', 'as_of = "2021-08-01"') == (False, [])
    assert after(offline, 'as_of = "2021-11-30"') == (True, [])


def test_a_setting_that_changes_no_record_hides_no_alarm(offline):
    offline.put("data/raw/pumps/a.csv", fleet())
    after(offline, "")
    offline.put("data/raw/pumps/a.csv", fleet(more_failures=40))
    assert after(offline, "skip_invalid = true") == (True, [])
    assert after(offline, 'encoding = "utf-8"') == (True, [])


@pytest.mark.parametrize("export", [register, ages])
def test_a_full_export_that_lacks_units_has_shrunk_though_an_older_file_lists_them(offline, export):
    offline.put("data/raw/pumps/1.csv", export(600).to_csv(index=False))
    after(offline, "")
    offline.put("data/raw/pumps/2.csv", export(700)[:200].to_csv(index=False))
    assert after(offline, "") == (False, ["shrunk"])
    working = register(600)["failed_on"].isna()
    assert f"lacks {working[200:].sum()} of the {working.sum()} working units" in opening(offline.index)
    offline.put("data/raw/pumps/3.csv", export(800)[:-5].to_csv(index=False))
    assert after(offline, "") == (False, [])


def test_an_export_of_news_alone_has_not_shrunk(offline):
    offline.put("data/raw/pumps/1.csv", register(600).to_csv(index=False))
    after(offline, "")
    news = register(1500)
    offline.put("data/raw/pumps/2.csv", news[news["failed_on"] > START + pd.Timedelta(days=600)].to_csv(index=False))
    assert after(offline, "")[1] == []
