"""The command line around a reading: questions at a terminal, refusals as JSON, and the order of arguments."""

import io
import json
import shlex
import sys

import pytest

CODED = "time,censor\n5,0\n7,1\n9,1\n"


@pytest.fixture
def typing(monkeypatch):
    def typing(text):
        keyboard = io.StringIO(text)
        keyboard.isatty = lambda: True
        monkeypatch.setattr(sys, "stdin", keyboard)
        monkeypatch.setattr(type(sys.stderr), "isatty", lambda stream: True, raising=False)

    return typing


def test_a_question_is_asked_at_a_terminal_and_the_command_is_printed(lifelaw_command, write, typing):
    table = write(CODED, "my log.csv")
    typing("7\n2\n")
    status, out, err = lifelaw_command("check", table)
    assert status == 0 and "Which values mean a failure?" in err and err.count("Type a number") == 2
    program, *command = shlex.split(err.strip().splitlines()[-1])
    assert (program, command[-2:]) == ("lifelaw", ["--failed-value", "0"])
    assert lifelaw_command(*command) == (0, out, "")


def test_no_answer_gives_no_figures(lifelaw_command, write, typing):
    typing("\n")
    assert "no reading was chosen" in lifelaw_command.refusal("analyze", write(CODED))


def test_a_refusal_is_given_as_json_too(lifelaw_command, write):
    status, out, _ = lifelaw_command("check", write(CODED), "--json")
    (advice,) = json.loads(out)["advice"]
    assert (status, advice["option"], advice["choices"][0]["failures"]) == (2, "failed_value", 2)


def test_files_may_follow_options(lifelaw_command, write):
    first, second = write("time\n5\n", "a.csv"), write("time\n7\n", "b.csv")
    assert len(lifelaw_command.json("check", first, "--age-unit", "hours", second)["records"]) == 2
    assert "unrecognized arguments: --ag-unit" in lifelaw_command.refusal("check", first, "--ag-unit", "hours")
