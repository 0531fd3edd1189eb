"""How often one position needs a new part, when each failed part is replaced at once."""

import numpy as np

from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.laws.renewal import RenewalProcess
from lifelaw.lifetimes import Array
from lifelaw.support.errors import InputError

# Of fitted laws, all together: each draw costs a renewal calculation.
DRAWS = 720
_MOST_RENEWALS = 300
_NEGLIGIBLE = 1e-13


def at_least(law: PlausibleLaws, period: float) -> Array:
    """The chances of at least 1, 2, 3… failures in the period, until they are negligible. Each draw has a row."""
    cells = int(np.clip(100 * period / law.estimate.gamma_life(50).item(), 256, 8192))
    more_than = RenewalProcess(law.failure, period, cells).more_than()
    chances = [next(more_than)[:, -1]]
    while np.quantile(chances[-1], 0.99) > _NEGLIGIBLE:
        if len(chances) > _MOST_RENEWALS:
            raise InputError(
                f"A part may fail over {_MOST_RENEWALS} times in a period of {period:g}. Shorten the period."
            )
        chances.append(next(more_than)[:, -1].clip(0, chances[-1]))
    return np.transpose(chances)
