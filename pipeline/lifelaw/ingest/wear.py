"""Measurements of wear by age."""

from itertools import chain

import numpy as np
import pandas as pd

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import MISSING, Cells, matches
from lifelaw.ingest.columns.given import check_roles, options_for
from lifelaw.ingest.columns.header import find_header
from lifelaw.ingest.columns.roles import Signature
from lifelaw.ingest.columns.rows import record_rows
from lifelaw.ingest.columns.texts import Dialect
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.formats import Source
from lifelaw.ingest.formats.opening import Opening, tables_in
from lifelaw.ingest.formats.workbook import SheetContent
from lifelaw.ingest.layouts.layout import UNIT
from lifelaw.ingest.sources import named_once
from lifelaw.lifetimes import Array
from lifelaw.options import Options
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# Like a repaired unit, a measured one has many rows.
_WEAR = Signature(("time", "wear"), {"time": ("time",), "wear": ("wear",), **UNIT}, repairable=True, layout="wear")


def read_wear(path: Source, options: Options) -> tuple[pd.DataFrame, str | None]:
    """The columns `time`, `wear` and `unit`, and the unit of age if the file names one."""
    check_roles(options, _WEAR.roles)
    audit, frames, age_units = Audit(Translator(options.lang)), [], set()
    (source,) = named_once([path], audit)

    def content(cells: Cells) -> SheetContent | None:
        try:
            find_header(cells, options, [_WEAR])
        except InputError:
            return None
        return SheetContent(is_register=False, listed=True)

    for pieces in tables_in(source.source, source.name, Opening(options, audit, content)):
        first, dialect = next(pieces), Dialect()
        header = find_header(first, options_for(first, source.path, options)[0], [_WEAR])
        for cells in chain([header.body], pieces):
            table = ColumnReader(header, cells, record_rows(header, cells, audit)[0], options, audit, dialect)
            dialect.units.clear()
            time = table.number("time", "age")
            age_units |= dialect.units
            frames.append(table.finish(time=time, wear=_measure(table), unit=""))
    audit.fatal = True
    audit.raise_faults()
    for name in ("sheet", "query", "encoding"):
        if getattr(options, name) and name not in audit.options_used:
            raise InputError(audit.words(f"reading.warning.idle_{name}"))
    return pd.concat(frames, ignore_index=True), next(iter(age_units), None)


def _measure(table: ColumnReader) -> Array:
    """Unlike an age, a measure may be below 0."""
    codes, texts = table.distinct("wear")
    values, missing = table.parse("wear", texts, "age")[codes], matches(texts, MISSING)[codes]
    table.fault("wear", missing, "empty")
    table.fault("wear", ~np.isfinite(values) & ~missing, "not_a_number")
    return values
