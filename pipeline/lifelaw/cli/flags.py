"""Command-line flags made from the declared options."""

import argparse
from collections.abc import Collection
from dataclasses import fields
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args, get_origin

from lifelaw.options import Options
from lifelaw.options.reading import ReadingOptions
from lifelaw.options.warranty import WarrantyOptions

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction


def add_options(
    parser: argparse.ArgumentParser, declared: type, title: str, only: Collection[str] | None = None
) -> None:
    """Add a flag for each option of one of the classes that make up `Options`."""
    group = parser.add_argument_group(title)
    for field in fields(declared):
        if only is not None and field.name not in only:
            continue
        flag, text = f"--{field.name.replace('_', '-')}", field.metadata["help"].replace("%", "%%")
        if field.type is bool:
            group.add_argument(flag, action="store_true", default=None, help=text)
            continue
        choices = [kind for kind in (field.type, *get_args(field.type)) if get_origin(kind) is Literal]
        group.add_argument(
            flag,
            action="append" if get_origin(field.type) is tuple or field.metadata["joined"] else "store",
            metavar="|".join(get_args(choices[0])) if choices else field.metadata["metavar"],
            help=text if field.default in (None, ()) else f"{text} (default: {field.default})",
        )


def add_inputs(parser: argparse.ArgumentParser, leave_out: Collection[str] = ()) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="the files of one data set; - for standard input; or a database URL"
    )
    add_options(parser, ReadingOptions, "reading", {field.name for field in fields(ReadingOptions)} - set(leave_out))
    if "repairable" not in leave_out:
        add_options(parser, WarrantyOptions, "warranty claims")


def given_options(arguments: argparse.Namespace) -> Options:
    return Options.parse({field.name: getattr(arguments, field.name, None) for field in fields(Options)})
