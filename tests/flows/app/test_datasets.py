"""Editing and retiring a data set, and its messages, through the pages. The records are simulated."""

import re
import tomllib

import pytest

from lifelaw_flows.app.site import Site
from lifelaw_flows.project.config import load_project
from tests.flows.app.visits import owner_of, report_on, settled
from tests.flows.projects import ledger_of, lives, subjects

KEYS = 'schedule = "15 3 * * TUE"  # after the export\nmin-b10 = 5000\n'


@pytest.fixture
def plant(offline, webhook, monkeypatch):
    """It has run once, and raised an alarm. The pages start no run: `offline.run` makes those."""
    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure(f'# Shop 2\nnotify = "{webhook.url}"', pumps=KEYS)
    offline.run()
    monkeypatch.setattr(Site, "start_run", lambda site, task: True)
    with owner_of(offline.root) as offline.owner:
        yield offline


def written(plant):
    return (plant.root / "lifelaw.toml").read_text()


def table(plant):
    return tomllib.loads(written(plant))["datasets"]["pumps"]


def test_only_the_keys_that_were_edited_change(plant):
    before, owner = written(plant), plant.owner
    assert "As now: 15 3 * * TUE" in owner.get("/datasets/pumps").text
    owner.post("/datasets/pumps", data={"days": "written", "time": "06:00", "timezone": "UTC", "remind_after": "7"})
    assert "whole number" in owner.post("/datasets/pumps", data={"stale_after": "soon"}).text
    assert written(plant) == before
    owner.post("/datasets/pumps", data={"days": "daily", "time": "07:30", "timezone": "Asia/Omsk", "stale_after": "45"})
    assert table(plant).items() >= {"schedule": "30 7 * * *", "timezone": "Asia/Omsk", "stale_after": 45}.items()
    assert "# Shop 2" in written(plant) and "# after the export" in written(plant)

    page = settled(owner, owner.post("/datasets/pumps/settings"))
    assert 'id="count-units">40<' in page.text and page.url.params["min_b10"] == "5000"
    report = report_on(owner, page, lang="en", min_b10="5", leave_out="a.csv:2")
    owner.post(f"{report.url.path}/apply")
    assert table(plant).items() >= {"min-b10": 5, "laws": ["weibull"], "forecast": False}.items()
    assert "lang" not in table(plant) and not plant.run()[1]["pumps"]["alarm"]
    assert "row 2 is left out" in plant.latest("pumps")
    owner.post(f"{page.url.path}/remove")
    assert (plant.root / "data/raw/pumps/a.csv").read_text() == lives()


def test_a_retired_data_set_is_not_run_and_loses_nothing(plant, webhook, lifelaw_command):
    before, reports = written(plant), plant.content("pumps")
    assert "Bring back" in plant.owner.post("/datasets/pumps/retire").text
    plant.put("data/raw/pumps/b.csv", lives(seed=1))
    subjects(webhook)
    assert plant.run() == (0, {}) and subjects(webhook) == [] and "pumps" not in plant.index
    assert "is retired" in lifelaw_command.refusal("run", "--only", "pumps")
    assert plant.content("pumps") == reports and plant.owner.get("/reports/pumps/latest.html").status_code == 200
    plant.owner.post("/datasets/pumps/restore")
    assert written(plant) == before and list(load_project(plant.root).plans) == ["pumps"]
    assert plant.run()[0] == 0 and len(plant.runs("pumps")) == 2


def test_buttons_acknowledge_an_alarm_and_drop_a_message_that_is_refused(plant, webhook):
    assert "/acknowledge" in plant.owner.get("/reports/").text
    page = plant.owner.post("/datasets/pumps/acknowledge").text
    assert "/acknowledge" not in page and "Acknowledged on" in page and "Acknowledged on" in plant.index

    webhook.status = lambda message: 500
    plant.put("lifelaw.toml", written(plant).replace("5000", "5"))
    plant.run()
    (waiting,) = re.findall(r'name="message" value="(\w+)"', plant.owner.get("/reports/").text)
    assert "undelivered" not in plant.owner.post("/datasets/pumps/drop", data={"message": waiting}).text
    with ledger_of(plant, "pumps") as ledger:
        assert ledger.outbox == []
