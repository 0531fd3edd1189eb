"""A worker's side: the command is run in a folder that holds the files that it may read, and no others."""

import io
import shutil
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path, PurePosixPath

from lifelaw.calculators.systems.model import FORMAT
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import read_toml
from lifelaw.support.translation import Translator
from lifelaw_flows.app.calculators.commands import calculators
from lifelaw_flows.app.uploads import file_within
from lifelaw_flows.app.workers import tasks

# Where a project keeps results.
_FOLDERS = ("analyses", "reports", "data/processed")


def run_calculator(task: tasks.Calculate) -> None:
    """Writes the files of the answer into the task's `folder`."""
    calculator, inputs = calculators()[task.calculator], task.folder / "inputs"
    downloads = [flag for flag in ("--pdf", "--docx", "--xlsx") if calculator.takes(flag)]
    arguments = calculator.parser.parse_args([*task.arguments, *downloads, f"--out={task.answer_folder}"])
    inputs.mkdir(parents=True)
    try:
        with chdir(inputs), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            for place, path in task.files.items():
                _copy(path, Path(place))
            for model in task.models:
                _bring_results(Path(model), task.root, Translator(task.lang))
            arguments.run(arguments)
    finally:
        shutil.rmtree(inputs, ignore_errors=True)


def _copy(source: Path, place: Path) -> None:
    place.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, place)


def _bring_results(model: Path, root: Path, words: Translator) -> None:
    """Copies beside the model each result that it names. Any that is not one of the project's is refused."""
    for written in _results_named(dict(read_toml(model, FORMAT).values)):
        path = _result_of_project(root, PurePosixPath(written))
        if path is None:
            raise InputError(words("app.calculator.foreign_result", file=model.name, result=written))
        _copy(path, model.parent / written)


def _results_named(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        if isinstance(value.get("result"), str):
            yield value["result"]
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _results_named(item)


def _result_of_project(root: Path, written: PurePosixPath) -> Path | None:
    for folder in _FOLDERS:
        if written.name == "result.json" and written.is_relative_to(folder):
            return file_within(root / folder, written.relative_to(folder).parts)
    return None
