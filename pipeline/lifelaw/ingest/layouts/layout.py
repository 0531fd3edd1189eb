"""What a layout must say of itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.roles import Refinement, Signature, unrefined
from lifelaw.ingest.columns.unused import doubt_lives
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.layouts.context import Context
from lifelaw.options import Options
from lifelaw.support.errors import OptionValues
from lifelaw.support.translation import Message

# Roles that several layouts share, with the concepts that can fill them.
UNIT = {"unit": ("unit", "id")}
WATCH = {"installed": ("installed",), "last_seen": ("last_seen",)}
MODE = {"mode": ("mode", "outcome"), "text": ("text",)}
POPULATION = {"population": ("population",)}


@dataclass(frozen=True)
class Layout:
    """A kind of table. It is named, and its rows explained, under `layout` and `row` in the catalogue `reading`."""

    name: str
    # The sets of roles by which such a table is known.
    signatures: tuple[Signature, ...]
    # From a table's cells to rows; and the number of failures among such rows.
    parse: Callable[[ColumnReader], pd.DataFrame]
    failures_in: Callable[[pd.DataFrame], float]
    # From the rows of all files to records. A layout without one only stands among those that another `joins`.
    reduce: Callable[[pd.DataFrame, Context], pd.DataFrame] | None = None
    joins: tuple[str, ...] = ()

    # Gives columns the concepts that they have only in this kind of table.
    refine: Refinement = unrefined
    # Why a table cannot be meant in this way, though its headers fit.
    absurdity: Callable[[Header, Options], Message | None] = lambda header, options: None
    # Warns of what may be wrong with the roles, once the table has been parsed.
    doubt: Callable[[ColumnReader], None] = doubt_lives

    # It is never detected among tables of lives, and needs --layout.
    on_request: bool = False
    # For a table that is no table of lives: whether its contents show it to be this one beyond doubt.
    is_clear: Callable[[Header], bool] = lambda header: False
    # Or, from its parsed rows, the further options with which to offer this layout; None if it does not look like it.
    resembles: Callable[[pd.DataFrame, Options], OptionValues | None] | None = None

    # A row tells of a unit, and of no failure. Unless it `sets_clock`, its dates do not make the data set a dated one.
    lists_units: bool = False
    sets_clock: bool = True
    # A newer file may be a full export, which leaves out the units that have gone.
    exports_fleet: bool = False
    # Failed parts are replaced, and the rows say when each unit was last seen.
    renews: bool = False
    shows_last_sight: bool = False
    # Its failures are warranty claims, counted by period of shipment; or they may be claims, though nothing says so.
    lists_shipments: bool = False
    may_hold_claims: bool = False
    # The rows count failures, and give the moment of none.
    gives_totals: bool = False

    # A unit's record needs no other unit's rows, so a long log can be reduced in portions.
    unit_by_unit: bool = False
    # Turns parsed rows into fewer of the same kind, so that files can be reduced as they come.
    condense: Callable[[Sequence[pd.DataFrame]], pd.DataFrame] | None = None
