"""What replacement logs and snapshots share: a register of machines, and groups whose columns lie in several tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells.joining import NAME_JOINT
from lifelaw.ingest.columns import schemas
from lifelaw.ingest.columns.column import STATUS, Column
from lifelaw.ingest.columns.given import given_roles, locate
from lifelaw.ingest.columns.marking import is_headed
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.unused import unused_columns
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.layout import UNIT, WATCH, Layout
from lifelaw.ingest.questions import refusal
from lifelaw.lifetimes import Array
from lifelaw.options import Options

BY = "by:"  # in front of each name in --by, among the columns of parsed rows
_CLASS = "class:"
# The roles of a row's moment, as `columns.py` finds them.
MOMENT = {"date": ("date",), "time": ("meter",)}
HISTORY_STATUS = {"status": ("order_type", *STATUS)}


def is_register(columns: Sequence[Column], options: Options) -> bool:
    """It has one row for each machine, and nothing happens in it."""
    concepts, given = {column.concept for column in columns}, given_roles(options)
    named = {header.casefold() for role in ("date", "failed_on", "part", "status") for header in given.get(role, [])}
    if concepts & {"part", "failed_on", "order_type", "failed"} or any(
        column.title.casefold() in named for column in columns
    ):
        return False
    if any(column.concept == "unit" and column.profile.recurs for column in columns):
        return False
    if options.layout == "snapshots":
        meters = {header.casefold() for header in given.get("time", [])}
        return not (
            concepts & {"date", "meter", *STATUS} or any(column.title.casefold() in meters for column in columns)
        )
    return "installed" in concepts or "date" not in concepts


def is_log(columns: Sequence[Column], options: Options) -> bool:
    return not is_register(columns, options)


def meter_of(table: ColumnReader, required: bool | np.ndarray) -> Array:
    if "time" in table and table.column("time").profile.content == "date":
        table.roles["date"] = table.roles.pop("time")
    table.dialect.metered = "time" in table
    readings = table.number("time", "age", blank=np.nan)
    table.rule("time", np.isnan(readings) & ~table.bad & required, "empty")
    return readings


def labels(table: ColumnReader, positions: Sequence[int]) -> pd.arrays.ArrowExtensionArray:
    """The cells of these columns, as the names of groups are spelt."""
    found = table.joined_labels(positions)
    return pd.arrays.ArrowExtensionArray(pa.array(found.categories, pa.string()).take(found.codes))


def group_columns(table: ColumnReader) -> dict[str, object]:
    """Those of the columns in --by that this table has. The name `part` stands for whichever column has that role."""
    by, columns = table.options.by or "", {}
    for name in [by] if by in table.header.texts else by.split(","):
        positions = locate(name, table.header.texts, table.name, table.options.lang) if name else []
        if positions := positions or (table.roles.get("part", []) if name.strip() == "part" else []):
            columns[BY + name] = labels(table, positions)
    if table.options.maintenance and not by:
        for column in [column for column in unused_columns(table) if is_headed(column, "equipment_class")][:1]:
            table.roles["group"] = [column.position]
            columns[_CLASS + column.title] = labels(table, [column.position])
    return dict(columns)


def group_names(rows: pd.DataFrame, context: Context) -> list[str]:
    """The columns of `rows` that make the groups."""
    by = context.options.by
    if not by:
        return _class_of_machines(rows, context)
    names = [by] if BY + by in rows else by.split(",")
    for name in names:
        if BY + name not in rows:
            raise refusal(context.options.lang, "no_group", file=", ".join(context.files[:3]), column=name, remedy="")
    return [BY + name for name in names]


def _class_of_machines(rows: pd.DataFrame, context: Context) -> list[str]:
    """A plan is for each class of equipment, so it takes a column that is headed so and gives each machine one."""
    for name in rows:
        if name.startswith(_CLASS) and filled(rows[name]).groupby(rows["unit"]).nunique().max() == 1:
            context.audit.note("classes", column=name.removeprefix(_CLASS))
            return [name]
    return []


def groups_of(lives: pd.DataFrame, names: Sequence[str], context: Context) -> pd.Series | str:
    if not names:
        return "all"
    blank = context.audit.words("reading.unnamed_group")
    first, *others = (filled(lives[name]).fillna(blank) for name in names)
    return first.str.cat(others, sep=NAME_JOINT) if others else first


def filled(cells: pd.Series) -> pd.Series:
    """With NaN for an empty cell."""
    texts = cells.astype(object).fillna("").str.strip()
    return texts.where(texts != "")


def check_fleet(log: pd.DataFrame, register: pd.DataFrame, context: Context) -> None:
    if context.options.population:
        raise refusal(context.options.lang, "population_of_history")
    strangers = log["unit"][~log["unit"].isin(register["unit"])].unique() if len(register) else []
    if len(strangers):
        context.audit.warn("not_in_register", count=len(strangers), unit=strangers[0])


def parse(table: ColumnReader) -> pd.DataFrame:
    installed, last_seen = table.date("installed"), table.date("last_seen")
    table.hold_to(schemas.SEEN_AFTER_INSTALLED, "last_seen", installed=installed, last_seen=last_seen)
    # A register's readings and dates decide nothing about how the log's ages are measured.
    units, meter = set(table.dialect.units), table.number("time", "age", blank=np.nan)
    table.dialect.units = units
    return table.finish(listed=True, installed=installed, last_seen=last_seen, meter=meter, **group_columns(table))


MACHINES = Layout(
    "machines",
    (Signature(("unit",), {**UNIT, **WATCH, "time": ("meter",)}, is_register, partial=True, shares_groups=True),),
    parse,
    lambda rows: 0,
    on_request=True,
    lists_units=True,
    sets_clock=False,
)
