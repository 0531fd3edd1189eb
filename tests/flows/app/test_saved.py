"""Saved analyses: they outlast a restart, and lend their settings to later exports. The records are simulated."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from lifelaw.ingest.formats.opening import RenamedFile
from lifelaw.result import Result
from lifelaw_flows.saved import shelf as shelf_module
from lifelaw_flows.saved.reuse import headers_of, reuse_reading
from lifelaw_flows.saved.shelf import Shelf
from tests.flows.app.visits import owner_of, report_on, settled, upload

ROLES = {"column": ["time=Q1", "status=Q2"], "failed_value": "K"}


def export(rows):
    """Headers and codes that mean nothing by themselves. Every third unit has failed."""
    return "Q1,Q2\n" + "".join(f"{100 + 13 * n},{'KLL'[n % 3]}\n" for n in range(rows))


@pytest.fixture(scope="module")
def saved_project(tmp_path_factory):
    root = tmp_path_factory.mktemp("plant")
    with owner_of(root) as owner:
        report = report_on(owner, upload(owner, export(30), "june.csv"), **ROLES, population="40", at="200")
        assert "Not saved" in report.text
        assert "Saved as “Цех 1/2”" in owner.post(f"{report.url.path}/save", data={"name": "Цех 1/2"}).text
    return root


@pytest.fixture
def root(saved_project, tmp_path):
    return shutil.copytree(saved_project, tmp_path, dirs_exist_ok=True)


def test_after_a_restart_it_is_reopened_renamed_rerun_compared_and_removed(root):
    stored = (root / "analyses/Цех-1-2/result.json").read_bytes()
    assert (root / "analyses/Цех-1-2/files/june.csv").read_text() == export(30)
    with owner_of(root) as owner:
        assert "units: 40 · failures: 10" in owner.get("/saved").text
        report = owner.get("/saved/Цех-1-2")
        assert owner.get(f"{report.url.path}/files/result.json").content == stored
        assert owner.get(f"{report.url.path}/files/report.pdf").content.startswith(b"%PDF")
        owner.post("/saved/Цех-1-2/rename", data={"name": "June"})

        like = upload(owner, export(36), "july.csv")
        assert "same way as the saved analysis “June”" in like.text and 'id="count-units">36<' in like.text
        assert 'id="count-failures">12<' in like.text and "Not taken over" in like.text
        assert "same way as" not in upload(owner, export(36).replace("Q2", "Q3")).text

        rerun = settled(owner, owner.post("/saved/June/rerun", files={"files": ("july.csv", export(36))}))
        assert 'id="count-units">40<' in rerun.text and rerun.url.params["at"] == "200"
        save = f"{report_on(owner, rerun, **ROLES, population='41').url.path}/save"
        assert "is taken" in owner.post(save, data={"name": "june"}).text
        owner.post(save, data={"name": "July"})
        assert owner.post("/saved/July/rename", data={"name": "JUNE"}).status_code == 409
        compared = owner.get("/compare", params={"with": ["July", "June"]}).text
        assert "<td>Failures</td><td>10</td><td>12</td>" in compared
        assert "<td>Units in all</td><td>40</td><td>41</td>" in compared and "Value that means" not in compared
        assert (root / "analyses/June/result.json").read_bytes() == stored

        owner.post(save, data={"name": "June", "replace": "June"})
        owner.post("/saved/July/remove")
    assert [path.name for path in (root / "analyses").iterdir()] == ["June"]
    assert [path.name for path in (root / "analyses/June/files").iterdir()] == ["july.csv"]


def test_the_command_takes_the_saved_settings(root, lifelaw_command, write):
    stored = json.loads((root / "analyses/Цех-1-2/result.json").read_bytes())
    assert lifelaw_command.json("analyze", "analyses/Цех-1-2/files/june.csv", "--like", "Цех 1/2") == stored
    july = write(export(36), "july.csv")
    status, out, err = lifelaw_command("check", july, "--like", "auto")
    assert status == 0 and "units: 36 · failures: 12" in out and "--failed-value K" in err and "--population" in err
    result = lifelaw_command.json("analyze", july, "--like", "analyses/Цех-1-2", "--population", 50, "--no-report")
    assert result["groups"][0]["units"] == 50
    assert "has the headers" in lifelaw_command.refusal("check", write("time\n5\n"), "--like", "auto")
    assert "Did you mean" in lifelaw_command.refusal("check", july, "--like", "Цех 1/3")


def test_a_role_that_was_given_in_one_file_follows_its_header(root, write):
    def files(month):
        return [
            write("unit,installed\nA,2020-01-01\n", f"r{month}.csv"),
            write("unit,date\nA,2021-01-01\n", f"f{month}.csv"),
        ]

    (saved,) = Shelf(root).all()
    changed = {"headers": headers_of(files(6), {}), "options": {"column": ["f6.csv:failed_on=date"], "as_of": "2022"}}
    reused = reuse_reading([saved.model_copy(update=changed)], files(7))
    assert (reused.options, reused.left_out) == ({"column": ["f7.csv:failed_on=date"]}, ["as_of"])


def test_a_replacement_that_is_cut_short_leaves_the_earlier_one(root, write, monkeypatch):
    shelf, move = Shelf(root), shelf_module.move
    (saved,) = shelf.all()

    def move_until_killed(source, target):
        if source.name.startswith(".partial"):
            raise KeyboardInterrupt
        move(source, target)

    monkeypatch.setattr(shelf_module, "move", move_until_killed)
    later = saved.model_copy(update={"saved": datetime.now(UTC)})
    with pytest.raises(KeyboardInterrupt):
        shelf.save(later, [RenamedFile(write("time\n5\n"), "a.csv")], shelf.path(saved), replace=True)
    assert shelf.all() == [saved] and len(list(shelf.folder.iterdir())) == 1


def test_one_that_is_damaged_or_newer_is_named_and_hides_no_other(root):
    for name, text in (("torn", "{"), ("newer", '{"format": 2}')):
        (root / "analyses" / name).mkdir()
        (root / "analyses" / name / "analysis.json").write_text(text)
    listed, faults = Shelf(root).listing()
    assert len(listed) == 1 and "Upgrade lifelaw" in min(faults) and "not a saved analysis" in max(faults)


def test_one_that_a_release_saved_opens_and_lends_its_settings(lifelaw_command, write):
    shelf = Shelf(Path(__file__).parents[2] / "stored/analyses-1")
    (saved,) = shelf.all()
    stored = json.loads((shelf.path(saved) / "analysis.json").read_bytes())
    assert (saved.options, saved.headers) == (stored["options"], stored["headers"])
    assert [file.path.read_text() for file in shelf.files_of(saved)] == [export(30)]
    assert Result.load(shelf.path(saved) / "result.json").groups[0].failures == 10
    status, out, _ = lifelaw_command("check", write(export(36)), "--like", shelf.path(saved))
    assert status == 0 and "failures: 12" in out
