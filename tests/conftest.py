import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

import lifelaw_flows  # noqa: F401 (turns Prefect's analytics off before any test can import it)
from lifelaw_flows.main import main

os.environ.pop("PREFECT_API_URL", None)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def _no_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


@dataclass
class Command:
    """`lifelaw` in this process, from an empty folder."""

    capsys: pytest.CaptureFixture

    def __call__(self, *arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *self.capsys.readouterr()

    def json(self, *arguments):
        status, out, err = self(*arguments, "--json")
        assert status == 0, err
        return json.loads(out, parse_constant=_no_constant)

    def refusal(self, *arguments):
        status, out, err = self(*arguments)
        assert (status, out) == (2, "")
        return err


@pytest.fixture
def lifelaw_command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write
