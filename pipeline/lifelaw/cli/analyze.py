"""`lifelaw analyze`."""

import argparse
import sys
from pathlib import Path

from lifelaw.cli.asking import read_asking
from lifelaw.cli.flags import Commands, add_inputs, add_options, given_options
from lifelaw.cli.progress import stage
from lifelaw.options.fitting import FittingOptions
from lifelaw.options.outlook import OutlookOptions
from lifelaw.options.output import OutputOptions
from lifelaw.options.repair import RepairOptions


def register(commands: Commands) -> None:
    parser = commands.add_parser("analyze", help="choose the law that fits, and write a report")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the report's folder (default: reports/<name>)")
    parser.add_argument("--json", action="store_true", help="print the result, and nothing else, on standard output")
    parser.add_argument("--no-report", action="store_true", help="write no files")
    add_inputs(parser)
    add_options(parser, FittingOptions, "fitting and testing")
    add_options(parser, OutlookOptions, "forecast and requirements")
    add_options(parser, RepairOptions, "with --repairable")
    add_options(parser, OutputOptions, "report")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from lifelaw.analysis.run import analyze_dataset, checked
    from lifelaw.report.files import report_files
    from lifelaw.report.imprint import check_files
    from lifelaw.report.pages.analysis import result_document
    from lifelaw.report.render.text import as_text
    from lifelaw.support.storage import check_writable, safe_name, write_folder
    from lifelaw.support.translation import Translator

    options = checked(given_options(arguments))
    words = Translator(options.lang)
    check_files(options, options.lang)
    dataset = read_asking(arguments, options)
    folder = arguments.out or Path("reports") / safe_name(dataset.name)
    if not arguments.no_report:
        check_writable(folder)
    with stage("analysing", options.lang, measured=True) as advance:
        result = analyze_dataset(dataset, options, advance, may_use_cores=arguments.workers is None)
    with stage("writing", options.lang):
        document = result_document(result, options.all_pages)
        if not arguments.no_report:
            write_folder(folder, report_files(result, document, dataset.set_aside, options, dataset.orders))
    print(result.to_json() if arguments.json else as_text(document))
    if not arguments.no_report:
        print(
            "\n" + words("report.written", path=str(folder / "report.html")),
            file=sys.stderr if arguments.json else sys.stdout,
        )
    return 0
