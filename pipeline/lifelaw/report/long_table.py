"""A table of millions of rows as CSV. It is the text that `exports.as_csv` would give, made a column at a time."""

import codecs
import io

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lifelaw.report.exports import FORMULA_OPENINGS

_ROWS_AT_ONCE = 100_000


def frame_as_csv(frame: pd.DataFrame) -> bytes:
    """Its columns hold texts, whole numbers or booleans."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    content = io.BytesIO()
    if not all(map(_is_ascii, table.columns)):  # Excel needs the mark to see that a file is UTF-8.
        content.write(codecs.BOM_UTF8)
    content.write(f"{','.join(table.column_names)}\n".encode())
    for batch in table.to_batches(_ROWS_AT_ONCE):
        *first, last = map(_fields, batch.columns)
        lines = pc.binary_join_element_wise(*first, pc.binary_join_element_wise(last, "\n", ""), ",")
        content.write(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer())
    return content.getvalue()


def _is_ascii(column: pa.ChunkedArray) -> bool:
    texts = [chunk.dictionary if pa.types.is_dictionary(chunk.type) else chunk for chunk in column.chunks]
    return all(pc.all(pc.string_is_ascii(chunk), min_count=0).as_py() for chunk in texts if chunk.type == pa.string())


def _fields(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return _fields(column.dictionary).take(column.indices).fill_null("")
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, "True", "False")
    if pa.types.is_integer(column.type):
        return column.cast(pa.string())
    texts = column.cast(pa.string()).fill_null("")
    is_formula = pc.is_in(pc.utf8_slice_codeunits(pc.utf8_ltrim_whitespace(texts), 0, 1), pa.array(FORMULA_OPENINGS))
    texts = pc.if_else(is_formula, pc.binary_join_element_wise("'", texts, ""), texts)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, '[,"\r\n]'), quoted, texts)
