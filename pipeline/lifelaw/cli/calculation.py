"""What the calculators' commands share: their flags, their laws and their output."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lifelaw.cli.flags import Commands, add_options, given_options
from lifelaw.cli.progress import stage
from lifelaw.options.fitting import FittingOptions
from lifelaw.options.limits import LIMITS
from lifelaw.options.output import OutputOptions
from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    from lifelaw.calculators.given_law import Calculation, GivenLaw
    from lifelaw.report.document import Figure
    from lifelaw.result.answers import Answer
    from lifelaw.support.tomlfile import Entry

Calculator = Callable[[argparse.Namespace, "Calculation"], "Answer | tuple[Answer, Sequence[Figure]]"]


def add_number(
    parser: argparse.ArgumentParser,
    flag: str,
    metavar: str | None = None,
    help: str | None = None,
    *,
    default: float | None = None,
    required: bool = False,
) -> None:
    """The flag's name says which numbers it allows."""
    limit = LIMITS[flag.removeprefix("--").replace("-", "_")]

    def read(text: str) -> float:
        with suppress(ValueError):
            if limit.allows(value := int(text) if limit.whole else float(text)):
                return value
        raise argparse.ArgumentTypeError(f"{text} is not {limit.wanted}")

    parser.add_argument(flag, type=read, metavar=metavar, help=help, default=default, required=required)


def add_calculator(
    commands: Commands,
    name: str,
    help: str,
    calculator: Calculator,
    options: Sequence[str] = (),
    always_writes: bool = False,
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=help, description=help)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the answer, and nothing else, as JSON")
    where = "the page's folder (default: reports/<name>)" if always_writes else "also write a page into this folder"
    output.add_argument("--out", type=Path, metavar="DIR", help=where)
    output.add_argument("--no-report", action="store_true", help="write no files")
    add_options(parser, OutputOptions, "page", ["png", "pdf"])
    add_options(parser, FittingOptions, "estimates", [*options, "lang"])
    parser.set_defaults(run=lambda arguments: _run(name, calculator, always_writes, arguments))
    return parser


def add_law(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "law", nargs=None if required else "?", metavar="LAW", help="a law's name, or the path of a result.json"
    )
    parser.add_argument(
        "params",
        nargs="*",
        metavar="KEY=VALUE",
        help="its parameters, or mean= with cv=; for the scale, also mean=, lambda0= or survival= with age=; "
        "for a result, group=, law=",
    )


def law_of(arguments: argparse.Namespace, calculation: "Calculation") -> "GivenLaw":
    return calculation.law(entry_of(arguments))


def entry_of(arguments: argparse.Namespace) -> "Entry":
    from lifelaw.support.tomlfile import Entry

    stored = arguments.law.endswith(".json")
    values: dict[str, str | float] = {"result" if stored else "law": arguments.law}
    for pair in arguments.params:
        key, equals, text = pair.partition("=")
        if not equals or key in values:
            raise InputError(f"{pair}: give each parameter once, as KEY=VALUE, such as shape=2.5.")
        try:
            values[key] = text if stored else float(text)
        except ValueError:
            raise InputError(f"{pair}: not a number. Write it as 1234.5 or 1.5e-5.") from None
    return Entry(values, arguments.law)


def _inputs(arguments: argparse.Namespace) -> list[str]:
    """The law and the numbers given, so that a page stands alone. Sources are left out: a URL may hold a password."""
    law = [Path(arguments.law).name, *arguments.params] if "params" in arguments and arguments.law else []
    numbers = {name: value for name, value in vars(arguments).items() if type(value) in (int, float)}
    return [*law, *(f"{name.replace('_', '-')}={value:.12g}" for name, value in numbers.items())]


def _run(name: str, calculator: Calculator, always_writes: bool, arguments: argparse.Namespace) -> int:
    import numpy as np

    from lifelaw.calculators.given_law import Calculation
    from lifelaw.report.document import Paragraph
    from lifelaw.report.files import page_files
    from lifelaw.report.pages.answers import answer_document
    from lifelaw.report.pages.page import Page
    from lifelaw.report.render.text import as_text
    from lifelaw.result.sides import one_sided
    from lifelaw.support.storage import safe_name, write_folder
    from lifelaw.support.translation import Translator

    options = given_options(arguments)
    # Formulas reach 0, 1 and infinity on purpose; what has no value becomes null in the answer.
    with np.errstate(all="ignore"), stage("calculating", options.lang):
        found = calculator(arguments, Calculation(options))
    answer, figures = found if isinstance(found, tuple) else (found, ())
    answer = one_sided(answer) if options.one_sided else answer
    page = Page(Translator(options.lang), answer.age_unit, options.confidence, one_sided=options.one_sided)
    title = Path(getattr(arguments, "model_file", "")).stem
    document = answer_document(page, name, title, answer, figures)
    folder = (
        None
        if arguments.no_report
        else arguments.out or (Path("reports") / safe_name(title) if always_writes else None)
    )
    if folder:
        inputs = "; ".join(_inputs(arguments))
        asked = [Paragraph(page.words("answer.asked", inputs=inputs))] if inputs else []
        paged = replace(document, blocks=[*asked, *document.blocks])
        write_folder(folder, page_files(paged, options) | {"answer.json": answer.model_dump_json().encode() + b"\n"})
    print(answer.model_dump_json() if arguments.json else as_text(document))
    if folder:
        print(
            "\n" + page.words("report.written", path=str(folder / "report.html")),
            file=sys.stderr if arguments.json else sys.stdout,
        )
    return 0
