"""Many small likelihoods as one. NumPy takes as long over twenty ages as over a thousand, so groups share each call."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from lifelaw.fitting.likelihood import Likelihood, Terms
from lifelaw.lifetimes import Array

# Past this many terms a batch leaves the processor's cache, and gains nothing more from its size.
_MOST_CELLS = 40_000


def batches(likelihoods: Sequence[Likelihood], rows: Sequence[int]) -> Iterator[list[int]]:
    """Positions of those that are stacked: they have the same kinds of term, and are neighbours in width."""
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    widths = [likelihood.width for likelihood in likelihoods]
    for position in sorted(range(len(widths)), key=widths.__getitem__):
        alike[likelihoods[position].law, *(term.kind for term in likelihoods[position].terms)].append(position)
    for positions in alike.values():
        batch: list[int] = []
        height = 0
        for position in positions:
            # All the rows are padded to the widest.
            if batch and (height + rows[position]) * widths[position] > _MOST_CELLS:
                yield batch
                batch, height = [], 0
            batch.append(position)
            height += rows[position]
        yield batch


def stacked(likelihoods: Sequence[Likelihood], rows: Sequence[int]) -> Likelihood:
    """One likelihood with this many rows for each. Short rows repeat their last age, with no weight."""
    if len(likelihoods) == 1:
        return likelihoods[0]
    terms = []
    for same_kind in zip(*(likelihood.terms for likelihood in likelihoods), strict=True):
        lowers = [term.lower for term in same_kind if term.lower is not None]
        terms.append(
            Terms(
                same_kind[0].kind,
                _padded([term.weight for term in same_kind], rows, repeat_last=False),
                _padded([term.age for term in same_kind], rows),
                _padded(lowers, rows) if lowers else None,
            )
        )
    reference_ages = [np.reshape(likelihood.reference_age, (-1, 1)) for likelihood in likelihoods]
    return Likelihood(likelihoods[0].law, terms, _padded(reference_ages, rows))


def _padded(arrays: Sequence[Array], rows: Sequence[int], repeat_last: bool = True) -> Array:
    table, first = np.zeros((sum(rows), max(array.shape[1] for array in arrays))), 0
    for array, size in zip(arrays, rows, strict=True):
        own = table[first : first + size]
        own[:, : array.shape[1]] = array
        if repeat_last:
            own[:, array.shape[1] :] = array[:, -1:]
        first += size
    return table
