"""`lifelaw check`."""

import argparse
import json
from dataclasses import asdict

from lifelaw.cli.asking import read_asking
from lifelaw.cli.flags import Commands, add_inputs, given_options
from lifelaw.support.errors import InputError


def register(commands: Commands) -> None:
    parser = commands.add_parser("check", help="show how files will be read, without fitting")
    parser.add_argument("--json", action="store_true", help="print the account of the reading and the records as JSON")
    parser.add_argument("--lang", metavar="en|ru", help="language of the account (default: en)")
    add_inputs(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from lifelaw.report.pages.reading import check_document
    from lifelaw.report.render.text import as_text

    options = given_options(arguments)
    try:
        dataset = read_asking(arguments, options)
    except InputError as refusal:
        if arguments.json:
            refused = {"refusal": str(refusal), "advice": list(map(asdict, refusal.advice))}
            print(json.dumps(refused, ensure_ascii=False))
        raise
    if arguments.json:
        records = json.loads(dataset.records.to_json(orient="records", double_precision=15))
        advice = list(map(asdict, dataset.advice))
        account = {"reading": dataset.reading.model_dump(), "warnings": dataset.warnings, "advice": advice}
        print(json.dumps(account | {"records": records}, ensure_ascii=False))
    else:
        print(as_text(check_document(dataset, options.lang)))
    return 0
