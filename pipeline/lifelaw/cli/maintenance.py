"""`lifelaw plan maintenance`."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from lifelaw.cli.asking import read_asking
from lifelaw.cli.flags import Commands, add_options, given_options
from lifelaw.cli.progress import stage
from lifelaw.options.fitting import FittingOptions
from lifelaw.options.maintenance import NOT_READ, SETTINGS, MaintenanceOptions
from lifelaw.options.output import OutputOptions
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.repair import RepairOptions


def register(plans: Commands) -> None:
    purpose = "one action for each part of each class of equipment, from an export of work orders"
    parser = plans.add_parser("maintenance", help=purpose, description=purpose)
    parser.add_argument("files", nargs="+", metavar="FILE", help="the orders, and any register of the machines")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the plan's folder (default: reports/<name>-plan)")
    parser.add_argument("--json", action="store_true", help="print the plan, and nothing else, as JSON")
    parser.add_argument("--no-report", action="store_true", help="write no files")
    add_options(parser, MaintenanceOptions, "costs and spares", ["cost_ratio", "downtime_cost", "lead_time"])
    add_options(parser, ReadingOptions, "reading", {field.name for field in fields(ReadingOptions)} - set(NOT_READ))
    add_options(parser, FittingOptions, "estimates", SETTINGS)
    add_options(parser, RepairOptions, "like parts on one machine", SETTINGS)
    add_options(parser, OutputOptions, "page", ["png", "pdf", "docx", "xlsx", "author", "organisation"])
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from lifelaw.calculators.maintenance.plan import check_options, maintenance_plan, plan_options
    from lifelaw.report.maintenance_files import plan_files
    from lifelaw.report.pages.maintenance import plan_document
    from lifelaw.report.render.text import as_text
    from lifelaw.support.storage import check_writable, safe_name, write_folder
    from lifelaw.support.translation import Translator

    options = given_options(arguments)
    check_options(options)
    dataset = read_asking(arguments, plan_options(options))
    folder = arguments.out or Path("reports") / f"{safe_name(dataset.name)}-plan"
    if not arguments.no_report:
        check_writable(folder)
    with stage("calculating", options.lang):
        plan = maintenance_plan(dataset, options)
    if not arguments.no_report:
        with stage("writing", options.lang):
            write_folder(folder, plan_files(plan, dataset, options))
    print(plan.model_dump_json() if arguments.json else as_text(plan_document(plan, options.lang)))
    if not arguments.no_report:
        written = Translator(options.lang)("report.written", path=str(folder / "report.html"))
        print(f"\n{written}", file=sys.stderr if arguments.json else sys.stdout)
    return 0
