"""Long work shows itself at a terminal, and nowhere else."""

import io

import pytest

from lifelaw.cli import progress
from tests.flows.projects import until


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.01)


def test_a_stage_that_reports_nothing_still_shows_its_name_and_its_time(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress.stage("reading", "ru"):
        assert until(lambda: "Чтение данных… 00:" in terminal.getvalue(), 30)


def test_a_measured_stage_shows_its_share(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress.stage("analysing", "en", measured=True) as advance:
        advance(0.25)
        assert until(lambda: "Analysing:  25%" in terminal.getvalue(), 30)


def test_a_pipe_gets_nothing(capsys):
    with progress.stage("analysing", "en", measured=True) as advance:
        advance(0.5)
    assert capsys.readouterr().err == ""
