"""`lifelaw law`, `system`, `drift`, `wear` and `stress`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifelaw.cli.calculation import add_calculator, add_law, add_number, law_of
from lifelaw.cli.flags import Commands, add_inputs, add_options
from lifelaw.options.reading import ReadingOptions
from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    from lifelaw.calculators.given_law import Calculation
    from lifelaw.report.document import Figure
    from lifelaw.result.answers import Answer
    from lifelaw.support.tomlfile import Entry

_BOUNDS = ("confidence", "seed")
_MOST_SWEPT = 100


def register(commands: Commands) -> None:
    law = add_calculator(
        commands, "law", "P, f, λ and lives of a given law", _law, ["at", "gamma", "one_sided", *_BOUNDS]
    )
    add_law(law)
    add_number(law, "--given", metavar="AGE", help="also for a unit that has reached this age")

    system = add_calculator(
        commands, "system", "a block diagram, fault tree or event tree", _system, ["at", "one_sided", *_BOUNDS], True
    )
    system.add_argument("model_file", type=Path, metavar="MODEL.toml")
    add_number(system, "--mission", metavar="TIME", help="mission time for operational readiness")
    add_number(system, "--require-survival", metavar="P", help="allocate this P, at the age --at, among the parts")
    add_number(system, "--require-mean", metavar="TIME", help="allocate this mean life among the parts")
    system.add_argument("--no-repair", action="store_true", help="leave the model's restoration times unused")
    system.add_argument("--sweep", metavar="NAME.KEY=VALUES", help="as pump.repair=10,20,50 or pump.repair=10:50:9")

    drift = add_calculator(
        commands, "drift", "gradual failures from drifting parameters", _drift, ["at", *_BOUNDS], True
    )
    drift.add_argument("model_file", type=Path, metavar="MODEL.toml")

    wear = add_calculator(commands, "wear", "the life to a wear limit", _wear, ["gamma", "alpha", *_BOUNDS])
    wear.add_argument("file", metavar="FILE", help="measurements, in the columns time, wear and (optional) unit")
    add_number(wear, "--limit", required=True, help="the value of the measure at which a unit has failed")
    add_number(wear, "--start", metavar="VALUE", help="its value when new (default: from the readings)")
    paths = ("linear", "power", "exponential", "paris", "shifted_exponential")
    wear.add_argument("--path", choices=paths, help="take this path as right (default: chosen by the fit)")
    add_options(wear, ReadingOptions, "reading", ["column", "sheet", "query", "encoding", "decimal"])

    stress = add_calculator(
        commands,
        "stress",
        "life in use from an accelerated test",
        _stress,
        ["at", "gamma", "alpha", "one_sided", *_BOUNDS],
    )
    repeated: dict[str, Any] = {"required": True, "action": "append"}
    stress.add_argument(
        "--stress", **repeated, metavar="COLUMN", help="the column of stresses, as 150, 150C or 26kV (once or twice)"
    )
    models = ("arrhenius", "power", "exponential")
    stress.add_argument("--model", **repeated, choices=models, help="how life follows that stress")
    stress.add_argument("--use", **repeated, metavar="STRESS", help="its level in use")
    stress.add_argument("--law", choices=("weibull", "lognormal"), default="weibull", help="default: weibull")
    add_inputs(stress, leave_out=["by", "repairable"])


def _law(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.law import law_values

    return law_values(law_of(arguments, calculation), calculation, arguments.given)


def _model(arguments: argparse.Namespace, calculation: "Calculation") -> "Entry":
    from lifelaw.calculators.systems.model import FORMAT
    from lifelaw.support.tomlfile import read_toml

    calculation.folder = arguments.model_file.parent
    return read_toml(arguments.model_file, FORMAT)


def _system(arguments: argparse.Namespace, calculation: "Calculation") -> tuple["Answer", list["Figure"]]:
    from lifelaw.calculators.systems.answer import Request, system_answer
    from lifelaw.report.pages.diagram import diagrams
    from lifelaw.report.pages.page import Page
    from lifelaw.support.translation import Translator

    swept, _, values = (arguments.sweep or "").partition("=")
    request = Request(not arguments.no_repair, arguments.mission, arguments.require_survival, arguments.require_mean)
    if arguments.sweep:
        request = replace(request, swept=swept, values=_swept(values))
    answer, system = system_answer(_model(arguments, calculation), request, calculation)
    return answer, diagrams(Page(Translator(calculation.options.lang)), system) if system else []


def _swept(text: str) -> list[float]:
    try:
        if ":" not in text:
            return sorted(float(value) for value in text.split(",", _MOST_SWEPT - 1))
        first, last, count = text.split(":")
        if 2 <= int(count) <= _MOST_SWEPT:
            return [float(first) + (float(last) - float(first)) * step / (int(count) - 1) for step in range(int(count))]
    except ValueError:
        pass
    raise InputError(f"--sweep: give up to {_MOST_SWEPT} values, as pump.repair=10,20,50 or as FIRST:LAST:COUNT.")


def _drift(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.drift import drift

    return drift(_model(arguments, calculation), calculation)


def _wear(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.wear.life import wear_life
    from lifelaw.ingest.wear import read_wear

    measured, calculation.age_unit = read_wear(arguments.file, calculation.options)
    return wear_life(measured, arguments.limit, calculation, arguments.start, arguments.path)


def _stress(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.stress.levels import read_test, requests_of
    from lifelaw.calculators.stress.life import life_under_stress

    requests = requests_of(arguments.stress, arguments.model, arguments.use)
    return life_under_stress(read_test(arguments.files, requests, calculation), requests, arguments.law, calculation)
