"""The column of free text in a log of orders: finding it, and filling empty cells from what it says."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from lifelaw.ingest.cells.block import MISSING, matches
from lifelaw.ingest.columns.column import Column, Evidence
from lifelaw.ingest.columns.marking import Marking
from lifelaw.ingest.columns.roles import Given
from lifelaw.ingest.columns.texts import TextReader
from lifelaw.ingest.terms.coder import NAMES, Coder, coder_for
from lifelaw.options import Options

_TELLING_TEXTS = 200
# Of the rows. Below this, what the texts name is too little of the log to rank its causes by.
_LEAST_NAMED = 0.2
_FEWEST_OWN_TEXTS = 20  # a column of causes has fewer; one with this many, mostly unlike, is free text


def mark_text(marking: Marking, given: Given, options: Options) -> None:
    """The column in which parts, and what befell them, are named most often."""
    if "text" in given:
        return
    taken = {column.position for columns in given.values() for column in columns}
    free = [column for column in marking.columns if column.position not in taken and _may_be_text(column)]
    scores = {column.position: _share_named(column, coder_for(options)) for column in free}
    best = max(free, key=lambda column: scores[column.position], default=None)
    if best and scores[best.position] >= _LEAST_NAMED:
        marking.mark([best], "text", Evidence.CLEAR)


def mark_actions(marking: Marking, given: Given, options: Options) -> None:
    """Beside a column of parts, one of bare actions serves as the text, if some of them renew nothing."""
    if "text" in given or marking.having("text"):
        return
    for column in marking.having(None):
        if column.profile.content == "text" and len(column.profile.counts) < _FEWEST_OWN_TEXTS:
            codes = coder_for(options).table(column.profile.counts)
            if (codes["action"] != "").mean() > 0.5 and codes["upkeep"].any() and codes["renews_if_planned"].any():
                marking.mark([column], "text", Evidence.CLEAR)
                return


def _may_be_text(column: Column) -> bool:
    profile = column.profile
    if profile.content != "text" or column.words.has("equipment"):
        return False
    if column.concept == "mode":
        unlike = len(profile.counts) >= max(_FEWEST_OWN_TEXTS, profile.filled / 2)
        return unlike and column.mentions("free_text")
    return column.concept is None and (column.mentions("free_text") or any(" " in text for text in profile.counts))


def _share_named(column: Column, coder: Coder) -> float:
    """A machine's name has parts in it too, but no problem or action; those are needed unless the header speaks."""
    texts, counts = zip(*column.profile.counts.most_common(_TELLING_TEXTS), strict=True)
    named = coder.table(texts)[NAMES] != ""
    has_part, has_event = named["part"], named["problem"] | named["action"]
    telling = (has_part.astype(float) + has_event) / 2 if column.mentions("free_text") else has_part & has_event
    return float(np.average(telling, weights=counts) * column.profile.filled / column.profile.rows)


def codes_of(table: TextReader) -> pd.DataFrame:
    """For each row of the table: its `text`, and the columns of `Coder.table`."""
    which, codes = _distinct_codes(table)
    return codes.iloc[which].reset_index(drop=True)


def _distinct_codes(table: TextReader) -> tuple[np.ndarray, pd.DataFrame]:
    """Which of the distinct texts each row has, and their codes."""
    if table.codes is None:
        encoded = table.texts("text").dictionary_encode()
        texts = encoded.dictionary.to_pylist()
        table.codes = encoded.indices.to_numpy(), coder_for(table.options).table(texts).assign(text=texts)
    return table.codes


def is_blank(table: TextReader, role: str) -> np.ndarray:
    if role not in table:
        return np.ones(table.size, dtype=bool)
    codes, texts = table.distinct(role)
    return matches(texts, MISSING)[codes]


def with_modes(rows: pd.DataFrame, table: TextReader, names_parts: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The parsed rows with their empty modes filled; and the code of each, and whether it was `used`.

    Where the layout `names_parts` a mode is the problem. In any other it is the part, or failing that the problem.
    """
    at = np.searchsorted(table.kept, rows["row"].to_numpy() - table.cells.first_row)
    (which, codes), coder = _distinct_codes(table), coder_for(table.options)
    which, own = which[at], rows["mode"].astype(object)
    blank, found = own == "", codes["problem"]
    used = is_blank(table, "part")[at] if names_parts else blank
    if not names_parts and not _lists_problems(own[~blank].unique(), coder):
        found = codes["part"].where(codes["part"] != "", found)
    modes = coder.in_own_spelling(own.mask(blank, found.to_numpy()[which]), blank)
    units = {"unit": _compact(rows["unit"])} if "unit" in rows else {}
    named = {name: _compact(codes[name]).take(which) for name in ("text", *NAMES)}
    file = _compact(pd.Series([table.name])).take(np.zeros_like(which))
    listed = pd.DataFrame({"file": file, "row": rows["row"], **units, **named, "used": used})
    mode, distinct = pd.factorize(modes)
    return rows.assign(mode=pd.Categorical.from_codes(mode, pd.Index(distinct, dtype=object))), listed


def _compact(texts: pd.Series) -> pd.arrays.ArrowExtensionArray:
    """Each distinct text held once, since a long log's list of orders is kept until its report is written."""
    codes, distinct = pd.factorize(texts)
    encoded = pa.DictionaryArray.from_arrays(
        pa.array(codes, pa.int32(), mask=codes < 0), pa.array(distinct, pa.string())
    )
    return pd.arrays.ArrowExtensionArray(encoded)


def _lists_problems(modes: Sequence[str], coder: Coder) -> bool:
    codes = coder.table(modes)
    return 2 * ((codes["part"] == "") & (codes["problem"] != "")).sum() > len(modes)
