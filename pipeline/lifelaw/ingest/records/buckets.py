"""Reading a log whose text is larger than memory, or on several workers.

Each file's rows are spilled to disk in buckets by unit, so that all the rows of one unit meet in one bucket. Each
bucket is then reduced to lives on its own. In a log of repairs every machine bears on the watch of the others, so its
buckets are reduced together, in batches of machines.
"""

import tempfile
import uuid
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import feather

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats import Source
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.layouts.layout import Layout
from lifelaw.ingest.layouts.lives.repeats import unit_hashes
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.reader import with_advice
from lifelaw.ingest.records.assembly import context_for, finish, joined_rows, layout_of, reduced
from lifelaw.ingest.records.parsed import ParsedTable, parse_source
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.support.parallel import Mapper
from lifelaw.support.storage import PARTIAL

# A spilled file, with the position of the table that its rows came from.
Spill = tuple[int, Path]


def read_in_buckets(
    sources: Sequence[Source], options: Options, name: str, buckets: int, scratch: Path, mapper: Mapper = map
) -> Dataset:
    """Gives what `read` gives. Every worker must see the sources and `scratch` under the same paths."""
    return with_advice(
        partial(_through_buckets, name=name, buckets=buckets, scratch=scratch, mapper=mapper), sources, options
    )


def _through_buckets(
    sources: Sequence[NamedSource],
    options: Options,
    audit: Audit,
    name: str,
    buckets: int,
    scratch: Path,
    mapper: Mapper,
) -> Dataset:
    with tempfile.TemporaryDirectory(prefix=PARTIAL, dir=scratch) as folder:
        spill = partial(_spill_source, options=options, buckets=buckets, folder=Path(folder))
        tables = [table for found in mapper(spill, list(sources)) for table in found]
        layout = layout_of(tables, options)
        context = context_for(tables, layout, options, audit)
        pieces = [(index, piece) for index, table in enumerate(tables) for piece in table.pieces]
        # A population is shared among all the units.
        if not layout.unit_by_unit or options.population or any("population" in table.file.columns for table in tables):
            return finish(name, _reduced_whole(pieces, layout, context), tables, context)
        spills = [[(index, piece[bucket]) for index, piece in pieces if bucket in piece] for bucket in range(buckets)]
        blank = replace(context, audit=audit.blank())
        results = list(mapper(partial(_reduce_bucket, layout=layout.name, blank=blank), list(filter(None, spills))))
    for _, own in results:
        audit.absorb([own.audit])
        context.tally.update(own.tally)
        context.metered |= own.metered
        context.varying_factors |= own.varying_factors
        context.doubted_watches |= own.doubted_watches
        context.latest = min(context.latest, own.latest)
    frames = [records for records, _ in results if len(records)] or [pd.DataFrame()]
    return finish(name, pd.concat(frames, ignore_index=True) if frames[1:] else frames[0], tables, context)


def _spill_source(
    source: NamedSource, options: Options, buckets: int, folder: Path
) -> list[ParsedTable[dict[int, Path]]]:
    def spill(rows: pd.DataFrame) -> dict[int, Path]:
        key = rows["row"].to_numpy().astype(np.uint64)
        if "unit" in rows and len(rows):
            hashes = unit_hashes(rows["unit"])
            key = np.where(hashes == 0, key, hashes >> np.uint64(32))
        paths = {}
        for bucket, members in rows.groupby(key % np.uint64(buckets)):
            # A task that is run again, after its worker died, must not meet its own half-written files.
            paths[int(bucket)] = folder / uuid.uuid4().hex
            members.reset_index(drop=True).to_feather(paths[int(bucket)])
        return paths

    return parse_source(source, options, spill)


def _reduced_whole(pieces: Sequence[tuple[int, dict[int, Path]]], layout: Layout, context: Context) -> pd.DataFrame:
    """The records of a layout whose units depend on one another. Only numbers and codes come back from the disk."""
    rows = joined_rows([(index, _in_order_of_rows(paths.values())) for index, paths in pieces if paths])
    pa.default_memory_pool().release_unused()
    records = reduced(rows, layout, context)
    del rows
    pa.default_memory_pool().release_unused()
    return records


def _in_order_of_rows(paths: Iterable[Path]) -> pd.DataFrame:
    table = pa.concat_tables([feather.read_table(path) for path in paths], promote_options="permissive")
    rows: pd.DataFrame = table.sort_by("row").to_pandas(split_blocks=True)
    return rows


def _reduce_bucket(bucket: Sequence[Spill], layout: str, blank: Context) -> tuple[pd.DataFrame, Context]:
    context = replace(blank, audit=blank.audit.blank(), tally=Counter())
    rows = joined_rows([(index, pd.read_feather(path)) for index, path in bucket])
    return reduced(
        rows.sort_values(["file", "row"], kind="stable", ignore_index=True), LAYOUTS[layout], context
    ), context
