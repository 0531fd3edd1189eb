"""What is skipped, kept and pruned, and what the index shows of it."""

import errno
import json
import os
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import lifelaw
from tests.flows.projects import fleet, lives, opening


def repeats(lifelaw_command, project, run):
    repeated = lifelaw_command.json("repeat", project.root / "data" / "processed" / run.parent.name / run.name)
    return repeated == json.loads((run / "result.json").read_text("utf-8"))


def test_only_changes_are_run_and_a_run_can_be_repeated(offline, lifelaw_command):
    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure(pumps="")
    statuses = [offline.run(*flags)[1]["pumps"]["status"] for flags in ((), (), ("--force",))]
    offline.put("data/raw/pumps/b.csv", lives(seed=1))
    assert [*statuses, offline.run()[1]["pumps"]["status"]] == ["reported", "unchanged", "reported", "reported"]
    _, second, last = offline.runs("pumps")
    manifest = json.loads((last / "manifest.json").read_text())
    assert list(manifest["inputs"]) == ["data/raw/pumps/a.csv", "data/raw/pumps/b.csv"]
    assert manifest["baseline"] == second.name and manifest["versions"].keys() >= {"lifelaw", "scipy", "python"}
    assert repeats(lifelaw_command, offline, last)
    (group,) = lifelaw.Result.load(last / "result.json").groups
    assert group.changes[0].units == 40
    assert all(run.name in offline.index for run in offline.runs("pumps"))
    assert offline.latest("pumps") == (last / "report.html").read_text("utf-8")
    shown = re.search(r">([\d.]+) \(([\d.]+) – ([\d.]+)\)<", offline.index).groups()
    b10 = group.headline
    assert list(map(float, shown)) == pytest.approx([b10.estimate, b10.lower, b10.upper], rel=0.05)
    assert "pumps/latest.html" in offline.index


def test_a_backfill_gives_a_bad_batch_its_alarm_and_announces_only_the_last_run(offline, webhook):
    rng = np.random.default_rng(2)
    life = np.append(rng.exponential(1000, 500), rng.exponential(150, 100))
    for month, (units, age) in enumerate(((500, 200), (600, 260))):
        ages = np.where(np.arange(600) < 500, age, 60)
        export = pd.DataFrame({"unit": range(600), "time": np.minimum(life, ages), "failed": life <= ages})
        offline.put(f"data/raw/fans/{month}.csv", export[:units].to_csv(index=False))
    offline.configure(f'lang = "ru"\nnotify = "{webhook.url}"\nnotify_on = ["report"]', fans="backfill = 1")
    status, found = offline.run()
    assert (status, found["fans"]["alarm"], len(offline.runs("fans"))) == (0, True, 2)
    assert '<li class="alarm">' in opening(offline.latest("fans"))
    (message,) = webhook.received
    assert message["title"].startswith("[lifelaw] fans: Предупреждение: отказов")


def test_keep_removes_old_runs_but_none_that_a_kept_one_needs(offline, lifelaw_command):
    offline.configure("keep = 1", pumps="")
    for seed in range(3):
        offline.put(f"data/raw/pumps/{seed}.csv", lives(seed=seed))
        offline.run()
    (last,) = offline.runs("pumps")
    assert len(list((offline.root / "data" / "processed" / "pumps").iterdir())) == 2
    assert repeats(lifelaw_command, offline, last)
    result = (last / "result.json").read_bytes()
    offline.run("--force")
    (rerun,) = offline.runs("pumps")
    assert rerun != last and (rerun / "result.json").read_bytes() == result


def test_keep_spares_the_last_whole_export(offline):
    offline.configure(pumps='by = "model"\nkeep = 1')
    for export in (fleet(), fleet(models="A"), fleet(more_failures=30)):
        offline.put("data/raw/pumps/a.csv", export)
        found = offline.run()[1]["pumps"]
    assert found["alarm"] and len(offline.runs("pumps")) == 1


def test_a_full_disk_is_named_and_sent_and_leaves_earlier_reports_intact(offline, webhook, monkeypatch):
    def no_room(file):
        raise OSError(errno.ENOSPC, "No space left on device")

    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure(f'notify = "{webhook.url}"', pumps="")
    offline.run()
    earlier = offline.content("pumps")
    offline.put("data/raw/pumps/b.csv", lives(seed=1))
    with monkeypatch.context() as full:
        full.setattr(os, "fsync", no_room)
        status, found = offline.run()
    assert (status, offline.content("pumps")) == (1, earlier) and "the disk is full" in found["pumps"]["text"]
    assert [message["title"] for message in webhook.received] == ["[lifelaw] pumps: The disk is full"]
    assert offline.run()[0] == 0
    assert len(offline.runs("pumps")) == 2 and not list(offline.root.rglob(".partial-*"))


def test_any_fault_on_a_full_disk_is_called_that(offline, monkeypatch):
    offline.put("data/raw/pumps/a.csv", lives())
    offline.configure(pumps="")
    offline.run()
    assert (offline.root / ".lifelaw" / "reserve").exists()
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=0))
    monkeypatch.setattr("lifelaw_flows.runs.events.emit_alarms", lambda *arguments: 1 / 0)
    offline.run("--force")
    assert "The disk is full" in opening(offline.index) and "The disk is full" in opening(offline.latest("pumps"))
    assert not (offline.root / ".lifelaw" / "reserve").exists()
