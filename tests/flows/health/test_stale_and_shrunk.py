"""Records that have gone stale, and exports that have shrunk."""

import os
import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.flows.projects import fleet, lives, opening, subjects


def day(ago):
    return (datetime.now(UTC) - timedelta(days=ago)).date()


def log(ending):
    """Simulated: a dated log whose last failure was this many days ago."""
    rows = (f"U{unit},{day(ending + 400)},{day(ending + 20 * unit) if unit < 12 else ''}\n" for unit in range(30))
    return "unit,installed,failed_on\n" + "".join(rows)


def test_stale_records_come_first_everywhere_and_are_sent_once(offline, webhook, lifelaw_command):
    offline.put("data/raw/pumps/a.csv", log(ending=510))
    offline.configure(f'notify = "{webhook.url}"', pumps="stale_after = 45")
    status, out, _ = lifelaw_command("run")
    assert status == 0 and out.index("stale") < out.index("B10")
    for page in ((offline.runs("pumps")[0] / "report.html").read_text("utf-8"), offline.latest("pumps"), offline.index):
        assert f"They end on {day(510)}" in opening(page) and page.count("They end on") == 1
    assert lifelaw_command("run")[1].startswith("pumps: The records are stale")
    assert offline.run()[1]["pumps"]["problems"] == ["stale"] and "no\u00a0alarm" not in offline.index
    assert [message["title"] for message in webhook.received] == ["[lifelaw] pumps: The records are stale"]
    offline.put("data/raw/pumps/a.csv", log(ending=40))
    assert offline.run()[1]["pumps"]["problems"] == []
    assert subjects(webhook)[1:] == ["All clear (was: The records are stale)"]


def test_records_go_stale_with_no_new_report(offline, webhook):
    offline.put("data/raw/pumps/a.csv", lives())
    weekly = 'schedule = "0 6 * * MON"'
    offline.configure(f'notify = "{webhook.url}"', pumps=weekly)
    assert offline.run()[1]["pumps"]["problems"] == []
    earlier = offline.content("pumps")
    long_ago = time.time() - timedelta(days=510).total_seconds()
    os.utime(offline.root / "data/raw/pumps/a.csv", (long_ago, long_ago))
    found = offline.run()[1]["pumps"]
    assert (found["status"], found["problems"], offline.content("pumps")) == ("unchanged", ["stale"], earlier)
    assert f"since {day(510)}" in opening(offline.latest("pumps")) and len(webhook.received) == 1
    for keys in ("", f"{weekly}\nstale_after = 0", 'schedule = "0 6 1 1 *"', "stale_after = 600"):
        offline.configure(pumps=keys)
        assert offline.run()[1]["pumps"]["problems"] == []


def test_a_group_that_vanishes_and_comes_back_worse_raises_the_alarm(offline, webhook):
    offline.configure(f'notify = "{webhook.url}"', pumps='by = "model"')
    found = []
    for export in (fleet(), fleet(models="A"), fleet(more_failures=30)):
        offline.put("data/raw/pumps/a.csv", export)
        found.append(offline.run()[1]["pumps"])
    assert [(summary["problems"], summary["alarm"]) for summary in found] == [
        ([], False),
        (["shrunk"], False),
        ([], True),
    ]
    assert "Group B is missing" in opening((offline.runs("pumps")[1] / "report.html").read_text("utf-8"))
    assert "Over: The export has shrunk" in webhook.received[1]["message"]
    shrunk, alarm = subjects(webhook)
    assert shrunk == "The export has shrunk" and alarm.startswith("Alarm: B: 30 failures against")


def test_an_export_that_is_restored_keeps_its_alarm(offline):
    offline.configure(pumps="")
    for export in (fleet(), fleet(more_failures=40), fleet(models="A"), fleet(more_failures=40)):
        offline.put("data/raw/pumps/a.csv", export)
        found = offline.run()[1]["pumps"]
    assert (found["problems"], found["alarm"]) == ([], True)


@pytest.mark.parametrize("shrunken", [lives(30), "time,failed\n" + lives().replace("\n", ",0\n").partition("\n")[2]])
def test_a_loss_stands_until_it_is_accepted(offline, shrunken):
    offline.configure(pumps="")
    offline.put("data/raw/pumps/a.csv", lives())
    offline.run()
    offline.put("data/raw/pumps/a.csv", shrunken)
    assert offline.run()[1]["pumps"]["problems"] == ["shrunk"]
    assert "against 40" in opening(offline.index)
    problems = [offline.run(*flags)[1]["pumps"]["problems"] for flags in ((), ["--force"], ["--accept"], ["--force"])]
    assert problems == [["shrunk"], ["shrunk"], [], []]


def test_grouping_otherwise_is_no_loss(offline):
    offline.put("data/raw/pumps/a.csv", fleet())
    for keys in ('by = "model"', ""):
        offline.configure(pumps=keys)
        assert offline.run()[1]["pumps"]["problems"] == []
