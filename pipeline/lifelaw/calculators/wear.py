"""The life to a wear limit, from measurements that follow wear = b·t^α."""

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.lives.summary import gammas_of
from lifelaw.calculators.given_law import Calculation
from lifelaw.result.common import Curve, GammaLife
from lifelaw.result.wear import UnitLife, WearAnswer
from lifelaw.support.errors import InputError

_MOST_UNITS = 500


def wear_life(measured: pd.DataFrame, limit: float, calculation: Calculation) -> WearAnswer:
    """Least squares in logarithms. Units share α and each has its own b, lognormal over the fleet."""
    from statsmodels.regression.linear_model import OLS

    measured = measured[measured["time"] > 0].sort_values("time", kind="stable")
    units = pd.get_dummies(measured["unit"].astype(object), dtype=float)
    count, freedom = units.shape[1], len(measured) - units.shape[1] - 1
    if freedom < 1 or count > _MOST_UNITS or measured.groupby("unit")["time"].nunique().max() < 2:
        raise InputError(f"A wear curve needs a unit measured at three ages, or several (up to {_MOST_UNITS}) at two.")
    fit = OLS(np.log(measured["wear"].to_numpy()), np.column_stack([np.log(measured["time"]), units])).fit()
    if fit.params[0] <= 0:
        raise InputError("The wear does not grow with age, so it never reaches a limit. Give the loss, not the size.")
    rng, draws = np.random.default_rng(calculation.options.seed), calculation.draws

    def stretch(freedom: int) -> np.ndarray:
        return np.append(1, np.sqrt(freedom / rng.chisquare(freedom, draws)))

    errors = rng.multivariate_normal(np.zeros(count + 1), fit.cov_params(), draws, method="eigh")
    drawn = fit.params + np.vstack([np.zeros(count + 1), errors]) * stretch(freedom)[:, None]
    exponent, log_b = drawn[:, 0], drawn[:, 1:]
    typical, spread = log_b.mean(axis=1), np.zeros(1)
    if count > 1:
        spread = fit.params[1:].std(ddof=1) * stretch(count - 1)
        typical = typical + spread * np.append(0, rng.standard_normal(draws)) / np.sqrt(count)

    def life(log_coefficient: np.ndarray) -> np.ndarray:
        return np.where(exponent > 0, np.exp((np.log(limit) - log_coefficient) / exponent), np.inf)

    calculation.oldest = float(measured["time"].max())
    ages = np.linspace(0, max(min(1.15 * life(typical)[0], 1e300), calculation.oldest), 80)
    gammas = gammas_of(calculation.options) if count > 2 else []
    return WearAnswer(
        **calculation.about,
        limit=limit,
        coefficient=calculation.quantity(np.exp(typical)),
        exponent=calculation.quantity(exponent),
        life=calculation.life(life(typical)),
        gamma_life=[
            GammaLife(gamma=gamma, **vars(calculation.life(life(typical + special.ndtri(gamma / 100) * spread))))
            for gamma in gammas
        ],
        units=[
            UnitLife(unit=name, life=calculation.life(life(each)))
            for name, each in zip(units, log_b.T, strict=True)
            if count > 1
        ],
        curves={
            "wear": calculation.curve(ages, np.exp(typical)[:, None] * ages ** exponent[:, None]),
            "measured": Curve.of(measured["time"].to_numpy(), measured["wear"].to_numpy()),
        },
    )
