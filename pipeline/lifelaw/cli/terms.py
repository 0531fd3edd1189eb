"""`lifelaw terms`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from lifelaw.cli.flags import Commands, add_options, given_options
from lifelaw.options.reading import ReadingOptions
from lifelaw.support.errors import InputError, command_line

# The other options of the reading are accepted too, so that a command can be pasted whole.
_USED = ("column", "terms", "failed_value", "where", "sheet", "query", "encoding", "decimal", "date_order")
_FORMATS = (".xlsx", ".csv")
_NAME = "terms.xlsx"


def register(commands: Commands) -> None:
    purpose = "show the parts that the texts of orders name, and list the unknown words"
    parser = commands.add_parser("terms", help=purpose, description=purpose)
    parser.add_argument("files", nargs="+", metavar="FILE", help="exports of work orders")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help=f"the .xlsx or .csv to fill in, or a folder for it and a page (default: --terms, or {_NAME})",
    )
    parser.add_argument("--json", action="store_true", help="print what was found, and nothing else, as JSON")
    parser.add_argument("--no-report", action="store_true", help="write no file")
    parser.add_argument("--lang", metavar="en|ru", help="language of the terms' names (default: en)")
    add_options(parser, ReadingOptions, "reading")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from lifelaw.analysis.run import flags
    from lifelaw.ingest.terms.coder import coder_for
    from lifelaw.ingest.terms_survey import survey
    from lifelaw.report.files import page_files
    from lifelaw.report.pages.terms import terms_document, terms_file
    from lifelaw.report.render.text import as_text
    from lifelaw.support.storage import write_file, write_folder
    from lifelaw.support.translation import Translator

    options = given_options(arguments)
    words, path = Translator(options.lang), _destination(arguments.out, options.terms)
    if path.exists() and not arguments.no_report:
        # What the user has typed into the file must outlive its rewriting.
        if options.terms and not (Path(options.terms).exists() and path.samefile(options.terms)):
            raise InputError(words("terms.would_overwrite", path=str(path)))
        options = replace(options, terms=str(path))
    found, own = survey(arguments.files, options), coder_for(options).own
    notes = [words("terms.own", file=options.terms, count=len(own))] if options.terms else []
    if idle := flags(name for name in options.given(ReadingOptions) if name not in _USED):
        notes.append(words("terms.not_needed", flags=", ".join(idle)))
    document = terms_document(found, notes, words)
    print(found.model_dump_json() if arguments.json else as_text(document))
    if not arguments.no_report:
        if path.parent == arguments.out:
            write_folder(path.parent, page_files(document, options))
        write_file(path, terms_file(found, own, words, as_text=path.suffix.lower() == ".csv"))
        written = words("terms.written", path=str(path), option=command_line(["--terms", str(path)]))
        print(f"\n{written}", file=sys.stderr if arguments.json else sys.stdout)
    return 0


def _destination(out: Path | None, terms: str | None) -> Path:
    if out:
        return out if out.suffix.lower() in _FORMATS else out / _NAME
    return Path(terms) if terms and Path(terms).suffix.lower() in _FORMATS else Path(_NAME)
