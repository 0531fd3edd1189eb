"""What kind of table this is, once it has proved to be no table of lives.

The contents may show it beyond doubt, and then it is read so unasked. Or they only suggest it, and it is offered.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.layouts.repairs.logs import tells_of_failures
from lifelaw.ingest.layouts.repairs.operating_time import meters_beside_logs
from lifelaw.ingest.questions import Question
from lifelaw.ingest.records.parsed import header_of, parse_table
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.support.errors import InputError, OptionValues
from lifelaw.support.translation import Message


@dataclass(frozen=True)
class Sample:
    """The first rows of one table, which may be `whole`."""

    source: NamedSource
    cells: Cells
    whole: bool


def clear_kind(samples: Sequence[Sample], options: Options) -> OptionValues:
    """The options that the tables' contents make needless to give; none if there is real doubt."""
    if options.layout:
        return {}
    headers = _clear_headers(samples, replace(options, repairable=True))
    if headers and options.repairable:
        return meters_beside_logs(headers)
    logs = [header for header in headers if LAYOUTS[header.layout].is_clear(header)]
    if logs and (all(map(tells_of_failures, logs)) or not likely_history(samples, options)):
        return {"repairable": True, **meters_beside_logs(headers)}
    for layout in LAYOUTS.values():
        if (
            layout.on_request
            and not options.repairable
            and _clear_headers(samples, replace(options, layout=layout.name))
        ):
            return {"layout": layout.name}
    return {}


def _clear_headers(samples: Sequence[Sample], options: Options) -> list[Header]:
    """All the tables' headers under these options, if each is read and some table is clearly of its layout."""
    try:
        headers = [header_of(sample.cells, sample.source, options) for sample in samples]
    except InputError:
        return []
    return headers if any(LAYOUTS[header.layout].is_clear(header) for header in headers) else []


def likely_history(samples: Sequence[Sample], options: Options) -> Question | None:
    """The first layout, of those that are read on request, that the tables look like."""
    if options.layout or options.repairable:
        return None
    for layout in LAYOUTS.values():
        if layout.resembles is None:
            continue
        further = layout.resembles(_rows(samples, replace(options, layout=layout.name)), options)
        if further is not None:
            return Question(
                Message(f"reading.looks_like.{layout.name}"), "layout", ({"layout": layout.name, **further},)
            )
    return None


def _rows(samples: Sequence[Sample], options: Options) -> pd.DataFrame:
    """Those of all the tables but registers; none if some table cannot be read under these options."""
    frames: list[pd.DataFrame] = []
    for sample in samples:
        try:
            table = parse_table(iter([sample.cells]), sample.source, options, lambda rows: rows)
        except InputError:
            return pd.DataFrame()
        if not table.layout.lists_units:
            frames += filter(len, table.pieces)
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
