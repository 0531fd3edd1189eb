"""Log life as a linear function of the stresses, by lifelines' fitters, and the tests of that model."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.lifetimes import Array
from lifelaw.result.stress import StressTest

# What lifelines calls the parameter that stress acts on, in its Weibull and lognormal models.
_LIFE_PARAMETERS = ("lambda_", "mu_")
_MOST_LEVELS_TESTED = 15


@dataclass(frozen=True)
class Fitted:
    """The coefficients of log life, then those of the log shape (or log spread)."""

    coefficients: Array
    covariance: Array
    loglik: float


def regress(lives: pd.DataFrame, covariates: pd.DataFrame, law: str, own_shapes: bool = False) -> Fitted | None:
    """None if the likelihood has no finite maximum. With `own_shapes`, the covariates act on the shape too."""
    from lifelines import LogNormalAFTFitter, WeibullAFTFitter
    from lifelines.exceptions import ConvergenceError

    fitter = WeibullAFTFitter() if law == "weibull" else LogNormalAFTFitter()
    frame = covariates.assign(
        weight=lives["count"].astype(int), **({"entry": lives["entry"]} if lives["entry"].any() else {})
    )
    given = {
        "weights_col": "weight",
        "entry_col": "entry" if "entry" in frame else None,
        "ancillary": own_shapes,
        "fit_options": {"ftol": 1e-14, "maxiter": 1000},
    }
    failed = lives["failed"] > 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if (lives["lower"] == lives["upper"])[failed].all():
                fitter.fit(frame.assign(age=lives["lower"], failed=failed), "age", "failed", **given)
            else:
                # lifelines takes the logarithm of both ends.
                ends = {"lower": lives["lower"].clip(lower=1e-20), "upper": lives["upper"].clip(upper=1e20)}
                fitter.fit_interval_censoring(frame.assign(**ends), "lower", "upper", **given)
        except ConvergenceError:
            return None
    order = sorted(fitter.params_.index, key=lambda key: (key[0] not in _LIFE_PARAMETERS, key[1] == "Intercept", key))
    covariance = fitter.variance_matrix_.loc[order, order].to_numpy()
    if not np.isfinite(covariance).all() or np.linalg.eigvalsh(covariance)[0] <= 0:
        return None
    return Fitted(fitter.params_[order].to_numpy(), covariance, fitter.log_likelihood_)


def model_tests(lives: pd.DataFrame, covariates: pd.DataFrame, law: str) -> list[StressTest]:
    """Likelihood ratios, on the levels that have failures enough to stand alone.

    Where those levels cannot test the line, as when each specimen has its own stress, it is tested against a parabola.
    """
    distinct = lives[lives["failed"] > 0].groupby("level")["upper"].nunique()
    rich = lives[lives["level"].isin(distinct.index[distinct >= 2])]
    by_level = pd.get_dummies(rich["level"], prefix="level", drop_first=True, dtype=float)
    extra, stresses = by_level.shape[1], covariates.shape[1]
    tests = []
    if 1 <= extra < _MOST_LEVELS_TESTED:
        common = regress(rich, by_level, law)
        tests += _ratio_test("common_shape", regress(rich, by_level, law, own_shapes=True), common, extra)
        if extra > stresses:
            line = regress(rich, covariates.loc[rich.index], law)
            return tests + _ratio_test("stress_law", common, line, extra - stresses)
    if distinct.size > 3 * stresses:
        squares = (covariates**2).loc[:, covariates.nunique() > 2].add_suffix("_squared")
        parabola = regress(lives, covariates.join(squares), law)
        tests += _ratio_test("stress_law", parabola, regress(lives, covariates, law), squares.shape[1])
    return tests


def _ratio_test(
    name: Literal["common_shape", "stress_law"], wide: Fitted | None, narrow: Fitted | None, degrees: int
) -> list[StressTest]:
    if wide is None or narrow is None:
        return []
    statistic = max(2 * (wide.loglik - narrow.loglik), 0)
    p_value = special.chdtrc(degrees, statistic)
    return [StressTest(test=name, statistic=statistic, degrees_of_freedom=degrees, p_value=p_value)]
