"""Grouping and changing columns without pandas' copies, for tables of millions of rows."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd


def kinds_of_rows(columns: Sequence[np.ndarray | pd.Series]) -> np.ndarray:
    """A number for each row, from 0 in the order of first appearance, which rows share if they are alike in all."""
    kind, kinds = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        labelled = isinstance(column, pd.Series) and column.dtype == "category"
        values = np.asarray(pd.Categorical(column).codes if labelled else column)
        if (values == values[:1]).all():
            continue
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        if kinds > 1:
            codes, distinct = pd.factorize(kind * len(distinct) + codes)
        kind, kinds = codes, len(distinct)
    return kind


def one_row_of_each_kind(kinds: np.ndarray) -> np.ndarray:
    """For each of the `kinds_of_rows`, the position of one row of that kind."""
    rows = np.zeros(kinds.max(initial=-1) + 1, dtype=np.intp)
    rows[kinds] = np.arange(kinds.size)
    return rows


def with_columns(rows: pd.DataFrame, **columns: object) -> pd.DataFrame:
    """As `assign`, but the other columns are shared with `rows` and not copied."""
    return pd.DataFrame({name: rows[name] for name in rows} | columns, rows.index, copy=False)


def columns_of(rows: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Those of these columns that the rows have, shared and not copied."""
    return pd.DataFrame({name: rows[name] for name in names if name in rows}, rows.index, copy=False)


def rows_at(rows: pd.DataFrame, positions: np.ndarray) -> pd.DataFrame:
    """The rows at these positions, numbered from 0. Each column has memory of its own, which goes when it does."""
    return pd.DataFrame({name: rows[name].array.take(positions) for name in rows}, copy=False)


def repeated(values: np.ndarray) -> np.ndarray:
    """Whether each value occurs more than once. NaN never does."""
    ordered = np.sort(values)
    return np.asarray(pd.Series(values, copy=False).isin(ordered[1:][ordered[1:] == ordered[:-1]]))


def joined_columns(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Frames with the same columns, one under another. Each column is taken out of them, and so is held only once."""
    names = list(frames[0]) if frames else []
    columns = {name: pd.concat([rows.pop(name) for rows in frames], ignore_index=True) for name in names}
    return pd.DataFrame(columns, copy=False)
