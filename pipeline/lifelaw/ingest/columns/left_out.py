"""`--leave-out`: rows that the user sets aside by their numbers. The report quotes each."""

import numpy as np

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.columns.given import names_table
from lifelaw.options import Options

_LONGEST_QUOTE = 120


def without_left_out(cells: Cells, path: str, kept: np.ndarray, options: Options, audit: Audit) -> np.ndarray:
    """The positions of the records that remain. Those that go are entered in `audit.left_out`."""
    for named in options.rows_left_out():
        position = named.row - cells.first_row
        if (named.file and not names_table(named.file, cells, path)) or position not in kept:
            continue
        written = " | ".join(cells.rows([position])[0])
        audit.set_aside(cells.name, [named.row], "left_out", [written])
        audit.warn("left_out", file=cells.name, row=str(named.row), cells=written[:_LONGEST_QUOTE])
        audit.left_out.append(named.written)
        kept = kept[kept != position]
    return kept
