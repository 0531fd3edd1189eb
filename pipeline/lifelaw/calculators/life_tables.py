"""A group's laws as small tables, in which a page's script can interpolate P(t) and its bounds."""

import numpy as np

from lifelaw.analysis.lives.plausible import laws_of, plausible_fits
from lifelaw.fitting.envelope import band
from lifelaw.lifetimes import Array
from lifelaw.result.common import FAR
from lifelaw.result.lives import Lives

_FINE_POINTS, _COARSE_POINTS = 240, 20
# The ages run from this share of the oldest to this many times it.
_YOUNGEST, _OLDEST = 1e-4, 10
_HAZARD_RANGE = (1e-30, 700)
_DECIMALS = 4


def life_tables(lives: Lives, confidence: float, limit: float | None) -> dict[str, object]:
    """Everything is a logarithm, since ln H is nearly straight in ln t for every law.

    `hazard` is H = −ln P at the `ages`, as the estimate and its two bounds. `further` gives the bounds of the hazard
    met in a further time, over its estimate: a row for each present age of `steps`, and a column for each time.
    Ages past `seen` are extrapolated. `limit` is that of a warranty.
    """
    laws = laws_of(plausible_fits(lives), np.random.default_rng(0))
    ages, steps = (lives.oldest * _spread(points) for points in (_FINE_POINTS, _COARSE_POINTS))
    with np.errstate(all="ignore"):
        hazard = laws.cumulative_hazard(ages)
        ends = laws.cumulative_hazard((steps[:, None] + steps).ravel())
        met = ends - np.repeat(laws.cumulative_hazard(steps), steps.size, axis=1)
        further = [_log(end) - _log(met[0]) for end in band(met, laws.runs, confidence)]
        rows = [_log(row) for row in (hazard[0], *band(hazard, laws.runs, confidence))]
    return {
        "ages": _rounded(np.log(ages)),
        "hazard": _rounded(np.array(rows)),
        "steps": _rounded(np.log(steps)),
        "further": _rounded(np.reshape(further, (2, steps.size, steps.size)), 2),
        "seen": limit or FAR * lives.oldest,
    }


def _spread(points: int) -> Array:
    """Closest together around the oldest age, where a law of wear bends most."""
    first, last = np.arcsinh(np.log([_YOUNGEST, _OLDEST]))
    return np.exp(np.sinh(np.linspace(first, last, points)))


def _log(hazard: Array) -> Array:
    return np.log(np.nan_to_num(hazard, nan=_HAZARD_RANGE[1]).clip(*_HAZARD_RANGE))


def _rounded(values: Array, decimals: int = _DECIMALS) -> object:
    return values.round(decimals).tolist()
