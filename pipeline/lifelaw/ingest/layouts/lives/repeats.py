"""Units that appear more than once: in one file, or again in a later export."""

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells.hashing import text_hashes
from lifelaw.ingest.layouts.context import Context
from lifelaw.ingest.questions import refusal, roles_given
from lifelaw.support.errors import OptionValues


def unit_hashes(units: pd.Series) -> np.ndarray:
    """Equal names give equal hashes, and no name gives 0."""
    return text_hashes(pa.array(units.fillna(""), pa.string()))


def split_repeated(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of units that appear once in their group, and those of the others with a whole-number `key`."""
    if "unit" not in rows or rows.empty:
        return rows, rows.iloc[:0]
    ordered = np.sort(unit_hashes(rows["unit"]))
    if (ordered[1:] != ordered[:-1]).all():
        return rows, rows.iloc[:0]
    units = rows["unit"].fillna("")
    key = pd.factorize(pd.factorize(units)[0] * len(rows) + pd.factorize(rows["group"])[0])[0]
    repeated = (np.bincount(key)[key] > 1) & (units != "").to_numpy(dtype=bool)
    return rows[~repeated], rows[repeated].assign(key=key[repeated])


def refuse_repeated_failures(failures: pd.DataFrame, by: list[str], context: Context) -> None:
    again = failures[failures.duplicated(by, keep=False)]
    if not again.empty:
        first = again[again["key"] == again["key"].iloc[0]]
        proposals: list[OptionValues] = [{"repairable": True}, roles_given(unit="")]
        values = {"place": context.place(first), "unit": first["unit"].iloc[0]}
        raise refusal(context.options.lang, "fails_again", "repairable", proposals, **values).of_unknown_kind()


def clashing_rows(rows: pd.DataFrame, clash: pd.Series, key: str, context: Context) -> pd.DataFrame:
    """The rows that are left. Those of one name that cannot both be true may be of different units."""
    if clash.any():
        context.audit.propose({"repairable": True}, roles_given(unit=""))
    return context.fault(rows, clash, key)
