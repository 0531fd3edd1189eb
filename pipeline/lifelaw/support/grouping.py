"""A group-by without its copies, for tables of millions of rows."""

from collections.abc import Sequence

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
