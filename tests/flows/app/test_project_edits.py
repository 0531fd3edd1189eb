"""Adding data sets and exports: comments stay, and no raw file is overwritten."""

import io
import stat
from pathlib import Path

import pytest

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.app import uploads
from lifelaw_flows.app.project_edits import add_dataset, add_export
from lifelaw_flows.project.config import load_project
from lifelaw_flows.project.sources import find_sources
from tests.flows.projects import Folder

WORDS = Translator("en")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "plant")


@pytest.fixture
def sent(tmp_path):
    return lambda name, text: uploads.keep(tmp_path / "uploads", [(name, io.BytesIO(text.encode()))])


def read_by(folder, name):
    project = load_project(folder.root)
    files = map(Path, find_sources(project, project.plan(name)))
    return {file.relative_to(folder.root / "data/raw").as_posix(): file.read_text() for file in files}


def everything(folder):
    files = (path for path in folder.root.rglob("*") if path.is_file() and ".lifelaw" not in path.parts)
    return {path: path.read_bytes() for path in files}


def test_a_file_saved_by_notepad_keeps_its_bytes_and_its_mode(folder, sent):
    folder.put("data/raw/pumps/a.csv", "someone else's")
    config, old = folder.root / "lifelaw.toml", '\ufeff# Цех 2\r\n[datasets.old]\r\nfiles = "x"  # keep\r\n'.encode()
    config.write_bytes(old)
    config.chmod(0o600)
    add_dataset(config, "pumps", sent("a.csv", "new"), {"title": 'a "b"\n[c]'}, WORDS)
    assert config.read_bytes().startswith(old) and stat.S_IMODE(config.stat().st_mode) == 0o600
    assert load_project(config).plan("pumps").options.title == 'a "b"\n[c]'
    assert read_by(folder, "pumps") == {"pumps_2/a.csv": "new"}


@pytest.mark.parametrize(
    "old", [None, "", 'datasets = { old = { files = "x" } }\n', 'datasets.old.files = "x"\nlang = "ru"\n']
)
def test_a_data_set_is_added_however_the_file_is_written(folder, sent, old):
    if old is not None:
        folder.put("lifelaw.toml", old)
    add_dataset(folder.root / "lifelaw.toml", "v1.2", sent("a.csv", "new"), {}, WORDS)
    assert read_by(folder, "v1.2") == {"v1.2/a.csv": "new"}
    assert load_project(folder.root).lang == ("ru" if old and "ru" in old else "en")


@pytest.mark.parametrize(
    ("pattern", "name", "file", "reason"),
    [
        ("x", "old", "a.csv", "already has"),
        ("x", "OLD", "a.csv", "would share"),
        ("data/raw/**/*.csv", "new", "a.csv", "for its own too"),
        ("x", "new", "a.tmp", "unfinished"),
    ],
)
def test_a_data_set_that_cannot_be_added_leaves_no_trace(folder, sent, pattern, name, file, reason):
    folder.put("lifelaw.toml", f'[datasets.old]\nfiles = "{pattern}"\n')
    before = everything(folder)
    with pytest.raises(InputError, match=reason):
        add_dataset(folder.root / "lifelaw.toml", name, sent(file, "new"), {}, WORDS)
    assert everything(folder) == before


@pytest.mark.parametrize(
    ("files", "name", "text", "replaces", "added"),
    [
        ('"data/raw/in/*.csv"', "a.csv", "new", False, {"in/a_2.csv": "new"}),
        ('"data/raw/in/*.csv"', "a.csv", "old", False, {}),
        ('"data/raw/in/*.csv"', "b.txt", "new", False, {"pumps/b.txt": "new"}),
        ('["data/raw/in/a.csv"]', "[b].csv", "new", False, {"pumps/[b].csv": "new"}),
        ('"data/raw/in/*.csv"', "a.csv", "new", True, {"pumps/a.csv": "new"}),
    ],
)
def test_an_export_is_read_from_then_on_and_overwrites_nothing(folder, sent, files, name, text, replaces, added):
    folder.put("data/raw/in/a.csv", "old")
    folder.put("lifelaw.toml", f"[datasets.pumps]\nfiles = {files}  # from the CMMS\n")
    project = load_project(folder.root)
    add_export(project, project.plan("pumps"), sent(name, text), replaces, WORDS)
    assert read_by(folder, "pumps") == ({} if replaces else {"in/a.csv": "old"}) | added
    assert (folder.root / "data/raw/in/a.csv").read_text() == "old" and "# from the CMMS" in project.config.read_text()


@pytest.mark.parametrize(
    ("name", "kept"),
    [("..\\..\\a.csv", "a.csv"), ("../.env", "env"), ("aux.csv", "_aux.csv"), ("${A}", "_{A}"), ("..", "data")],
)
def test_a_senders_name_is_never_a_path_a_device_or_a_variable(name, kept):
    assert uploads.file_name(name) == kept
