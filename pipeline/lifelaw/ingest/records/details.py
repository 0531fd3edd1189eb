"""What is kept of each unit beside the merged records: its name, the moment of its age 0, and its factors.

For lives, the details are the unmerged rows, with the columns of the records too. For a fleet there is a row for each
group and unit. A factor is a column of floats if all its values are numbers, and otherwise of categories.
"""

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells.block import ERROR, MISSING, matches, trimmed
from lifelaw.ingest.cells.numbers import AmbiguousNumber, parse_numbers
from lifelaw.ingest.columns.factors import FACTOR
from lifelaw.ingest.layouts.context import LIFE_COLUMNS
from lifelaw.ingest.layouts.repairs.machines import with_plain_names
from lifelaw.ingest.questions import refusal
from lifelaw.ingest.sources import natural_order
from lifelaw.options import Options
from lifelaw.support.grouping import columns_of, kinds_of_rows, one_row_of_each_kind

# Text among this share of numbers is a slip, and not a level.
_MOSTLY_NUMBERS, _FEWEST_NUMBERS = 0.9, 10


def records_and_details(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """From what a layout's `reduce` gives, or a stored file holds."""
    factors = [name for name in rows if name.startswith(FACTOR)]
    if "kind" in rows:
        units = with_plain_names(rows[rows["kind"] == "watch"]).drop_duplicates(["group", "unit"])
        details = units[["group", "unit", *factors]] if factors else None
        records = columns_of(rows, [name for name in rows if name not in factors])
        return _in_order(records, ["unit", "start", "kind"]), details
    # A unit's later claims are no lives.
    sums = _summed(rows[rows["repeat"] == 0] if "repeat" in rows else rows)
    # Only a failure has a mode.
    records = _summed(sums.assign(mode=sums["mode"].where(sums["upper"] < np.inf, "")))
    detailed = factors or "unit" in rows or "origin" in rows or "repeat" in rows
    return _in_order(records, ["lower", "upper", "entry", "mode"]), rows if detailed else None


def as_one_table(records: pd.DataFrame, details: pd.DataFrame | None) -> pd.DataFrame:
    """The inverse of `records_and_details`."""
    if details is None:
        return records
    return records.merge(details, on=["group", "unit"], how="left") if "kind" in records else details


def _summed(lives: pd.DataFrame) -> pd.DataFrame:
    """Identical lives as one row."""
    key = kinds_of_rows([lives[name] for name in LIFE_COLUMNS])
    member = one_row_of_each_kind(key)
    kinds = {name: object if name in ("group", "mode") else float for name in LIFE_COLUMNS}
    columns = {name: lives[name].iloc[member].to_numpy(dtype=kind) for name, kind in kinds.items()}
    return pd.DataFrame(
        columns | {name: np.bincount(key, lives[name]).astype(float) for name in ("count", "in_service")}
    )


def _in_order(records: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """One order whatever the files' was, so that equal data give equal records."""
    codes, groups = pd.factorize(records["group"])
    position = {name: index for index, name in enumerate(sorted(groups, key=natural_order))}
    places = np.array([position[name] for name in groups], dtype=np.int32)[codes]
    order = np.lexsort([*(_sortable(records[key]) for key in reversed(keys)), places])
    columns = {name: np.asarray(records[name].array.take(order)) for name in records}
    return pd.DataFrame(columns, copy=False)


def _sortable(column: pd.Series) -> np.ndarray:
    """Numbers as they are, and for texts their places in alphabetical order."""
    if column.dtype.kind == "f":
        return column.to_numpy()
    codes, texts = pd.factorize(column)
    return pd.factorize(np.asarray(texts, dtype=object), sort=True)[0].astype(np.int32)[codes]


def factor_values(header: str, cells: pd.Series, options: Options) -> pd.Series:
    strings = pa.array(cells, pa.string(), from_pandas=True).fill_null("")
    encoded = (strings.combine_chunks() if isinstance(strings, pa.ChunkedArray) else strings).dictionary_encode()
    codes, texts = encoded.indices.to_numpy(), trimmed(encoded.dictionary)
    missing = matches(texts, f"{MISSING}|{ERROR}")
    try:
        numbers, _ = parse_numbers(texts, options.decimal, stored=False, semicolons=False, whole=False)
    except AmbiguousNumber as doubt:
        try:
            numbers, _ = parse_numbers(texts, None, stored=True, semicolons=False, whole=False)
        except AmbiguousNumber:
            raise refusal(options.lang, "factor_decimal", column=header, value=texts[doubt.args[0]].as_py()) from None
    # 007 is a name, though it reads as a number.
    words = (~np.isfinite(numbers) | matches(texts, r"^0\d")) & ~missing
    if not words.any():
        return pd.Series(np.where(missing, np.nan, numbers)[codes], cells.index)
    slips, read = ~np.isfinite(numbers) & ~missing, np.count_nonzero(~words & ~missing)
    if options.factors != ("all",) and slips.any() and read >= max(_FEWEST_NUMBERS, _MOSTLY_NUMBERS * (~missing).sum()):
        raise refusal(options.lang, "factor_slip", column=header, value=texts[int(slips.argmax())].as_py())
    level, levels = pd.factorize(np.where(missing, "", texts.to_numpy(zero_copy_only=False)), sort=True)
    return pd.Series(pd.Categorical.from_codes(level[codes], levels), cells.index)
