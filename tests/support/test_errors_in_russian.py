"""Errors that are raised in English reach a Russian reader in Russian."""

import ast
import re
import tomllib

import pytest

import lifelaw
from lifelaw.support.translation import Translator
from tests.references import REFERENCE, ROOT

SOURCE = ROOT / "pipeline/lifelaw"
PIECES = tomllib.loads((SOURCE / "support/locales/errors/ru.toml").read_text("utf-8"))
ENGLISH = re.compile(r"(?<![\w=-])(the|is|are|of|it|and|not|with|Give)\b(?![=-])")


def messages_in(folder):
    """Each error that is written out where it is raised, with X for all that is filled in."""
    for file in (SOURCE / folder).rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "InputError" and call.args:
                parts = getattr(call.args[0], "values", call.args[:1])
                yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in parts)


@pytest.mark.parametrize("folder", ["ingest", "analysis", "laws", "result", "support"])
def test_every_error_of_an_analysis_has_a_translation(folder):
    translated = [Translator("ru").error(message) for message in messages_in(folder)]
    assert translated and [message for message in translated if ENGLISH.search(message)] == []


def test_a_translation_carries_over_all_that_its_piece_holds():
    assert [english for english, russian in PIECES.items() if english.count("{}") != russian.count("{}")] == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["analyze", "нет.csv"],
        ["analyze", REFERENCE / "ball_bearings.csv", "--confidence", 2],
        ["analyze", REFERENCE / "ball_bearings.csv", "--at", "soon"],
        ["analyze", REFERENCE / "ball_bearings.csv", "--laws", "weibul"],
        ["analyze", REFERENCE / "ball_bearings.csv", "--min-mtbf", 5],
        ["analyze", REFERENCE / "ball_bearings.csv", "--where", "model"],
        ["plan", "demonstrate"],
        ["law", "weibull", "shape=2"],
    ],
)
def test_the_command_refuses_in_russian(lifelaw_command, arguments):
    message = lifelaw_command.refusal(*arguments, "--lang", "ru")
    assert re.search("[а-я]{5}", message) and not ENGLISH.search(message)


def test_python_refuses_in_russian_and_english_is_left_alone():
    with pytest.raises(lifelaw.InputError, match="значение должно быть меньше 1"):
        lifelaw.analyze([1, 2], confidence=2, lang="ru")
    with pytest.raises(lifelaw.InputError, match="the value must be below 1"):
        lifelaw.analyze([1, 2], confidence=2)
