"""`lifelaw plan`."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from lifelaw.cli import maintenance
from lifelaw.cli.calculation import add_calculator, add_law, add_number, entry_of
from lifelaw.cli.flags import Commands
from lifelaw.options.shape import Shape, checked_shape
from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    from lifelaw.calculators.given_law import Calculation
    from lifelaw.laws.plausible import PlausibleLaws
    from lifelaw.result.answers import Answer
    from lifelaw.support.tomlfile import Entry

_BOUNDS = ("confidence", "seed")


def register(commands: Commands) -> None:
    plans = commands.add_parser("plan", help="maintenance, spares, replacement and test plans").add_subparsers(
        metavar="PLAN", required=True
    )

    maintenance.register(plans)

    parser = add_calculator(plans, "acceptance", "an acceptance test, its risks and its verdict", _acceptance)
    add_number(parser, "--good-mean", metavar="T", help="the mean life that should be accepted")
    add_number(parser, "--bad-mean", metavar="T", help="the mean life that should be rejected")
    add_number(parser, "--good-share", metavar="Q", help="the failure share that should be accepted")
    add_number(parser, "--bad-share", metavar="Q", help="the failure share that should be rejected")
    add_number(parser, "--alpha", default=0.1, help="the producer's risk (default: 0.1)")
    add_number(parser, "--beta", default=0.1, help="the consumer's risk (default: 0.1)")
    parser.add_argument(
        "--method", choices=("single", "double", "sequential"), default="single", help="default: single"
    )
    parser.add_argument(
        "--poisson", action="store_true", help="for shares, use the Poisson law in place of the binomial"
    )
    add_number(parser, "--accept-number", metavar="C", help="fix the most failures that still pass")
    add_number(parser, "--units", metavar="N", help="the units on test")
    add_number(parser, "--total-time", metavar="T", help="fix the total time on test")
    add_number(parser, "--failures", metavar="R", help="failures seen, for a verdict")
    add_number(parser, "--tested", metavar="SIZE", help="the total time or units so far (default: the whole plan)")

    parser = add_calculator(plans, "demonstrate", "the units and time that prove a reliability", _demonstrate)
    add_number(parser, "--survival", metavar="P", help="the P to prove")
    add_number(parser, "--mean", metavar="T", help="or the mean life to prove, at a constant rate")
    add_number(parser, "--confidence", default=0.9, metavar="C", help="default: 0.9")
    add_number(parser, "--failures", default=0, metavar="R", help="failures allowed (default: 0)")
    add_number(parser, "--mission", metavar="T", help="the age at which P is to hold")
    parser.add_argument("--shape", type=_shape, metavar="B|LOW:HIGH", help="the Weibull shape, to trade units for time")
    add_number(parser, "--units", metavar="N", help="the units at hand, to find the time")
    add_number(parser, "--test-time", metavar="T", help="the time at hand, to find the units")

    duration = add_calculator(plans, "duration", "the units or time needed to see r failures", _duration, _BOUNDS)
    add_number(duration, "--failures", required=True, metavar="R")
    add_number(duration, "--probability", default=0.9, metavar="P", help="of seeing them (default: 0.9)")
    add_number(duration, "--units", metavar="N", help="the units at hand, to find the time")
    add_number(duration, "--test-time", metavar="T", help="the time at hand, to find the units")

    spares = add_calculator(plans, "spares", "the stock of spares that lasts a period", _spares, _BOUNDS)
    add_number(spares, "--units", required=True, metavar="N", help="parts in service")
    add_number(spares, "--period", required=True, metavar="T", help="the time that the stock must last")
    add_number(spares, "--probability", default=0.95, metavar="P", help="that it does (default: 0.95)")

    replace = add_calculator(plans, "replace", "the best interval of planned replacement", _replace, _BOUNDS)
    add_number(replace, "--planned-cost", required=True, metavar="COST")
    add_number(replace, "--failure-cost", required=True, metavar="COST", help="with the new part in it")
    replace.add_argument("--policy", choices=("age", "calendar"), default="age", help="default: age")

    estimate = add_calculator(
        plans, "estimate", "the failures and units that estimate a mean life", _estimate, ["seed"]
    )
    add_number(estimate, "--error", required=True, metavar="D", help="the relative error allowed, such as 0.2")
    add_number(estimate, "--confidence", default=0.9, metavar="C", help="default: 0.9")
    add_number(estimate, "--units", metavar="N", help="the units at hand, to find the time")
    add_number(estimate, "--test-time", metavar="T", help="the time at hand, to find the units")

    inspect = add_calculator(plans, "inspect", "the interval between tests for hidden failures", _inspect, _BOUNDS)
    add_number(inspect, "--unavailability", metavar="U", help="the share of the time that a failure may lie hidden")
    add_number(inspect, "--interval", metavar="T", help="or the interval, to find that share")

    search = add_calculator(plans, "search", "the order of checks that finds a fault soonest", _search, _BOUNDS)
    search.add_argument("result", nargs="?", type=Path, metavar="RESULT.json", help="a result with causes of failure")
    search.add_argument("--group", metavar="NAME", help="the group, if the result has several")
    search.add_argument(
        "--check", action="append", required=True, metavar="CAUSE=TIME", help="how long a check takes (repeatable)"
    )
    search.add_argument(
        "--chance", action="append", metavar="CAUSE=P", help="a cause's chance, in place of a result (repeatable)"
    )

    for parser in (duration, spares, replace, estimate, inspect):
        add_law(parser, required=False)
        add_number(parser, "--rate", help="a constant failure rate, in place of LAW")


def _shape(text: str) -> Shape:
    try:
        return checked_shape(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).removeprefix("--shape ")) from None


def _law(arguments: argparse.Namespace, calculation: "Calculation") -> "PlausibleLaws":
    return calculation.law(_entry(arguments)).laws


def _entry(arguments: argparse.Namespace) -> "Entry":
    if bool(arguments.law) == bool(arguments.rate):
        raise InputError("Give one of: a law with its parameters, a result.json, or --rate.")
    if arguments.rate:
        arguments = argparse.Namespace(law="exponential", params=[f"rate={arguments.rate}"])
    return entry_of(arguments)


def _acceptance(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.acceptance import Request, acceptance

    return acceptance(Request(**{field.name: getattr(arguments, field.name) for field in fields(Request)}))


def _demonstrate(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.demonstration import Claim, demonstrate

    return demonstrate(Claim(**{field.name: getattr(arguments, field.name) for field in fields(Claim)}))


def _duration(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.demonstration import duration

    law = _law(arguments, calculation)
    return duration(law, arguments.failures, arguments.probability, arguments.units, arguments.test_time, calculation)


def _spares(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.renewal import DRAWS
    from lifelaw.calculators.plans.spares import spares

    calculation.draws = DRAWS
    return spares(_law(arguments, calculation), arguments.units, arguments.period, arguments.probability, calculation)


def _replace(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.renewal import DRAWS
    from lifelaw.calculators.plans.replacement import replacement_for

    calculation.draws = DRAWS
    entry = _entry(arguments)
    return replacement_for(entry, arguments.planned_cost, arguments.failure_cost, arguments.policy, calculation)


def _estimate(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.estimation import estimation

    law = _law(arguments, calculation) if arguments.law or arguments.rate else None
    return estimation(law, arguments.error, arguments.confidence, arguments.units, arguments.test_time, calculation)


def _inspect(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.inspection import DRAWS, inspection

    calculation.draws = DRAWS
    return inspection(_law(arguments, calculation), arguments.unavailability, arguments.interval, calculation)


def _search(arguments: argparse.Namespace, calculation: "Calculation") -> "Answer":
    from lifelaw.calculators.plans.search import recorded_chances, search, typed_chances

    if bool(arguments.result) == bool(arguments.chance):
        raise InputError("Give one of: a result.json, or --chance for each cause.")
    if arguments.result:
        chances = recorded_chances(arguments.result, arguments.group, calculation)
    else:
        chances = typed_chances(_by_cause("--chance", arguments.chance))
    return search(chances, _by_cause("--check", arguments.check), calculation)


def _by_cause(flag: str, pairs: list[str]) -> "Entry":
    from lifelaw.support.tomlfile import Entry

    numbers = {}
    for pair in pairs:
        cause, _, text = pair.rpartition("=")
        if not cause or cause in numbers:
            raise InputError(f"{flag} {pair}: give each cause once, with its number, such as seal=0.5.")
        try:
            numbers[cause] = float(text)
        except ValueError:
            raise InputError(f"{flag} {pair}: not a number. Write it as 1234.5 or 1.5e-5.") from None
    return Entry(numbers, flag)
