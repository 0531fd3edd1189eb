"""The stock of spares that lasts a period with a given probability."""

import numpy as np
from scipy import fft, stats

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.plans.renewal import at_least
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.answers import Spares
from lifelaw.support.errors import InputError

_MOST_FAILURES = 200_000
_SHAPES = (0.01, 100)


def spares(law: PlausibleLaws, units: int, period: float, probability: float, calculation: Calculation) -> Spares:
    """The least stock that lasts with the asked chance under each plausible law, averaged over its draws."""
    runs = law.runs or [slice(1)]
    if (rate := law.constant_rate()) is not None:
        expected = units * period * rate[:, 0]
        if not expected.max() < 1e15:
            raise InputError("Over 10¹⁵ failures are expected. Check the rate and the period.")
        prediction = CountPrediction(expected, runs=runs)
        stock = prediction.covering(probability)
        stock_by_draw = stats.poisson.ppf(probability, expected)
        sufficiency = prediction.at_most(stock)
    else:
        calculation.warn("new_at_start")
        chances = at_least(law, period)
        expected = units * chances.sum(axis=1)
        at_most = _total_at_most(chances, units)
        weights = _weights(law, calculation.oldest)
        lasting = np.min([np.average(at_most[run], axis=0, weights=weights[run]) for run in runs], axis=0)
        stock = int(np.sum(lasting < probability))
        stock_by_draw = np.sum(at_most < probability, axis=1)
        sufficiency = lasting[min(stock, lasting.size - 1)]
    calculation.warn_if_extrapolated(period)
    return Spares(
        **calculation.about,
        spares=stock,
        sufficiency=min(sufficiency, 1),
        expected_failures=calculation.quantity(expected, period),
        spares_if_known=calculation.quantity(stock_by_draw, period) if law.drawn else None,
    )


def _weights(law: PlausibleLaws, oldest: float) -> Array:
    """Each draw's weight: its Weibull shape t·λ(t)/H(t) at the oldest age, to the power `shape_exponent`.

    The draws suit a test that stopped at its r-th failure, where the shape has a χ² law with 2r − 2 degrees of freedom.
    In records that stop on a date while few units have failed it has 2r, and the ratio of the two densities is the
    shape itself.
    """
    if not (law.drawn and np.isfinite(oldest)):
        return np.ones(len(law.survival(0.0)))
    with np.errstate(all="ignore"):
        shape = (oldest * law.hazard(oldest) / law.cumulative_hazard(oldest))[:, 0]
    return np.nan_to_num(shape, nan=1).clip(*_SHAPES) ** shape_exponent(law.estimate.survival(oldest).item())


def shape_exponent(surviving: float) -> float:
    """The share of units that outlive the records: 1 in a young fleet, and 0 once all have failed and no date matters.

    The study `spares-weight` sets this beside no weight and a full one.
    """
    return surviving


def _total_at_most(chances: Array, units: int) -> Array:
    """The distribution function of the failures of all positions together."""
    single = -np.diff(chances, prepend=1, append=0)
    counts = np.arange(single.shape[1])
    mean, square = single @ counts, single @ counts**2
    reach = np.max(units * mean + 12 * np.sqrt(units * np.maximum(square - mean**2, 0))) + 30 + counts.size
    if reach > _MOST_FAILURES:
        raise InputError(f"Over {_MOST_FAILURES:,} failures may come in the period. Plan for fewer units or less time.")
    size = fft.next_fast_len(int(reach))
    return np.cumsum(fft.irfft(fft.rfft(single, size) ** units, size), axis=1)
