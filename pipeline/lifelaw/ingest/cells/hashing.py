"""Texts as numbers, for telling quickly which are equal."""

import numpy as np
import pyarrow as pa

# 2⁶⁴ over the golden ratio: the multiplier of Knuth's multiplicative hashing.
_MIX = np.uint64(0x9E3779B97F4A7C15)
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], dtype=np.uint64)


def text_hashes(texts: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Equal texts give equal hashes, and an empty one gives 0. Eight bytes at a time is far quicker than a table."""
    chunks = texts.chunks if isinstance(texts, pa.ChunkedArray) else [texts]
    return np.concatenate([np.zeros(0, np.uint64), *(_hashes(chunk.cast(pa.string())) for chunk in chunks)])


def _hashes(texts: pa.Array) -> np.ndarray:
    offsets = np.frombuffer(texts.buffers()[1], np.int32)[texts.offset : texts.offset + len(texts) + 1]
    text = (texts.buffers()[2] or pa.py_buffer(b"")).to_pybytes() + bytes(8)
    words = np.ndarray(len(text) - 7, "<u8", text, strides=1)
    total, rows = np.zeros(len(texts), np.uint64), np.arange(len(texts))
    at, left, done = offsets[:-1], np.diff(offsets), 0
    while rows.size:
        word = (words[at] & _MASKS[np.minimum(left, 8)]) * (_MIX + np.uint64(2 * done))
        total[rows] += (word ^ word >> np.uint64(32)) * _MIX
        longer = left > 8
        rows, at, left, done = rows[longer], at[longer] + 8, left[longer] - 8, done + 8
    return total


def as_floats(hashes: np.ndarray) -> np.ndarray:
    """Their first 52 bits, which a float holds. A column of floats keeps its values when blanks are joined to it."""
    return (hashes >> np.uint64(12)).astype(float)
