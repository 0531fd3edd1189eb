"""Alarms and problems are new, standing or over; and a run that does not come is a problem."""

import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest

from lifelaw_flows.health.overdue_runs import note_under_way
from lifelaw_flows.project import cron
from lifelaw_flows.project.config import load_project
from lifelaw_flows.service.after_run import FinishedRun, follow_up_dataset
from lifelaw_flows.storage.run_ending import RunEnding
from lifelaw_flows.storage.store import Store
from tests.flows.projects import fleet, ledger_of, lives, opening, subjects

UNMET = "B10 ≥ 5000 is not met"


@pytest.fixture
def project(offline, webhook):
    def export(text, keys):
        offline.put("data/raw/pumps/a.csv", text)
        offline.configure(f'notify = "{webhook.url}"', pumps=keys)
        return offline.run()[1]["pumps"]["alarm"], subjects(webhook)

    offline.export = export
    return offline


def days_pass(project, days):
    with ledger_of(project, "pumps") as ledger:
        for concern in ledger.concerns:
            concern.told -= timedelta(days=days)


def test_an_unmet_requirement_is_news_once_and_hides_no_other(project):
    keys = "min_b10 = 5000"
    assert project.export(fleet(), keys) == (True, [f"Alarm: {UNMET}"])
    assert project.export(fleet(more_failures=4), keys) == (True, [])
    assert "Standing since" in opening(project.index)
    alarm, (subject,) = project.export(fleet(more_failures=4) + "B,5,True\n" * 40, keys)
    assert alarm and subject.startswith("Alarm: 40 failures against") and UNMET not in subject
    assert "New in the latest report: 40 failures" in opening(project.index)


def test_reminders_come_until_acknowledged_and_then_the_all_clear(project, webhook, lifelaw_command):
    project.export(lives(), "min_b10 = 5000")
    days_pass(project, 6)
    assert project.export(lives(), "min_b10 = 5000") == (True, [])
    days_pass(project, 1)
    project.run()
    assert 'lifelaw acknowledge "pumps"' in webhook.received[0]["message"]
    assert project.export(lives(), "min_b10 = 5000") == (True, [f"Reminder: {UNMET}"])

    assert UNMET in lifelaw_command("acknowledge", "pumps")[1] and "Acknowledged on" in opening(project.index)
    days_pass(project, 30)
    assert project.export(lives(50), "min_b10 = 5000") == (True, [])
    assert project.export(lives(50), "min_b10 = 5") == (False, [f"All clear (was: {UNMET})"])
    assert project.export(lives(50), "min_b10 = 5000") == (True, [f"Alarm: {UNMET}"])
    days_pass(project, 30)
    assert project.export(lives(50), "min_b10 = 5000\nremind_after = 0") == (True, [])
    assert "Did you mean 'pumps'" in lifelaw_command.refusal("acknowledge", "pump")


def test_an_excess_is_over_only_when_a_run_has_tested_it(project):
    worse, by = fleet(more_failures=30), 'by = "model"'
    project.export(fleet(), by)
    _, (subject,) = project.export(worse, by)
    finding = subject.removeprefix("Alarm: ")
    assert project.export(fleet(models="A"), by) == (True, ["The export has shrunk"])
    assert project.export(fleet(models="A") + "A,9,False\n", by) == (True, [])
    assert project.export(worse, by) == (True, ["Over: The export has shrunk"])
    keys = f'{by}\nwhere = "time>20"'
    assert project.export(worse, keys) == (True, [])
    assert project.export(worse.replace("210.0,", "215.0,"), keys) == (False, [f"All clear (was: {finding})"])


def test_what_an_earlier_release_has_told_is_not_sent_again(project, lifelaw_command):
    project.export(lives(), "min_b10 = 5000")
    project.put(".lifelaw/dataset-pumps.notes/ledger.json", json.dumps({"format": 1, "alarm_told": "5e1f"}))
    assert UNMET in lifelaw_command("acknowledge", "pumps", project.root)[1]
    assert project.export(lives(), "min_b10 = 5000") == (True, [])


def test_a_run_that_has_not_come_is_a_problem_until_one_does(project, webhook, lifelaw_command):
    keys = 'schedule = "0 6 * * *"'
    project.export(lives(), keys)
    with ledger_of(project, "pumps") as ledger:
        ledger.schedule = "0 6 * * * (UTC)"
        ledger.checked = ledger.ended = ledger.scheduled_since = datetime.now(UTC) - timedelta(days=2)
    loaded = load_project(project.root)
    store = Store(loaded, loaded.plan("pumps"))
    shutil.copytree(store.notes, project.root / "notes")
    note_under_way(store)
    lifelaw_command("notify")
    assert subjects(webhook) == []

    shutil.rmtree(store.notes)
    (project.root / "notes").rename(store.notes)
    lifelaw_command("notify")
    assert subjects(webhook) == ["A run is overdue"]
    assert "has not been made" in opening(project.index) and "has not been made" in opening(project.latest("pumps"))
    assert project.export(lives(), keys) == (False, ["All clear (was: A run is overdue)"])


def test_a_run_that_outlasts_its_schedule_makes_the_next_one_not_overdue(project, webhook):
    project.export(lives(), 'schedule = "*/5 * * * *"')
    began = datetime.now(UTC) - timedelta(minutes=30)
    with ledger_of(project, "pumps") as ledger:
        ledger.schedule, ledger.scheduled_since = "*/5 * * * * (UTC)", began
    loaded = load_project(project.root)
    state = follow_up_dataset(loaded, loaded.plan("pumps"), FinishedRun(began, RunEnding(status="unchanged")))
    assert state.problems == [] and subjects(webhook) == []


def test_a_backfill_that_is_under_way_sends_none_of_its_old_alarms(project, webhook, monkeypatch):
    from lifelaw_flows.runs import update

    project.put("data/raw/pumps/0.csv", lives(seed=1))
    backfill = update._backfill

    def backfill_then_follow_up(context):
        note_under_way(context.store)
        backfill(context)
        follow_up_dataset(context.project, context.plan)
        assert context.store.runs()[-1].summary.alarms and subjects(webhook) == []

    monkeypatch.setattr(update, "_backfill", backfill_then_follow_up)
    is_alarm, (subject,) = project.export(lives(), "min_b10 = 5000\nbackfill = 1")
    assert is_alarm and UNMET in subject


@pytest.mark.parametrize("start", [datetime(2026, 3, 27, 12, tzinfo=UTC), datetime(2026, 10, 23, 12, tzinfo=UTC)])
@pytest.mark.usefixtures("prefect_home")
def test_runs_are_due_when_prefect_makes_them_also_when_clocks_change(start):
    import asyncio

    from prefect.server.schemas.schedules import CronSchedule

    for due in asyncio.run(CronSchedule(cron="30 2 * * *", timezone="Europe/Berlin").get_dates(n=4, start=start)):
        start = cron.next_time("30 2 * * *", "Europe/Berlin", start)
        assert start == due.astimezone(UTC)


def test_the_heartbeat_is_called_after_each_good_run(offline, webhook, monkeypatch):
    monkeypatch.setenv("PING", f"http://127.0.0.1:{webhook.server_port}/t0ken")
    offline.configure('heartbeat = "${PING}"', pumps="")
    for text, beats in ((lives(), 1), (lives(), 2), ("time\n-7\n", 2)):
        offline.put("data/raw/pumps/a.csv", text)
        offline.run()
        assert len(webhook.received) == beats
    offline.put("data/raw/pumps/a.csv", lives())
    webhook.status = lambda message: 404
    assert offline.run()[1]["pumps"]["problems"] == ["undelivered"] and "HTTP 404" in opening(offline.index)
    assert offline.holding("t0ken") == []
