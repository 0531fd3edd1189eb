"""Accelerated tests: life against stress by lifelines' regression fitters, carried to the stress of use."""

import re
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special, stats

from lifelaw.calculators.given_law import Calculation, GivenLaw
from lifelaw.calculators.law import law_values
from lifelaw.ingest.dataset import Dataset
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.stress import StressAnswer, StressLevel, StressTest
from lifelaw.support.errors import InputError

Model = Literal["arrhenius", "power"]
_BOLTZMANN = 8.617333262e-5  # eV/K
_LEVEL = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)\s*°?\s*([^\d]*)")
_TO_KELVIN = {
    "": (1, 273.15),
    "c": (1, 273.15),
    "с": (1, 273.15),
    "k": (1, 0),
    "к": (1, 0),
    "f": (5 / 9, 459.67 * 5 / 9),
}
# What lifelines calls the parameter that stress acts on, in its Weibull and lognormal models.
_LIFE_PARAMETERS = ("lambda_", "mu_")
_FEWEST_FAILURES = 5
_MOST_LEVELS_TESTED = 15


@dataclass(frozen=True)
class _Fitted:
    """The coefficients of log life, then those of the log shape (or log spread)."""

    coefficients: Array
    covariance: Array
    loglik: float


def life_under_stress(dataset: Dataset, model: Model, use: str, law: str, calculation: Calculation) -> StressAnswer:
    lives = dataset.records.query("count > 0 and upper > 0 and (upper < inf or lower > entry)").reset_index(drop=True)
    levels, use_level, use_x = _levels(list(dataset.records["group"].unique()), use, model, calculation)
    lives = lives.assign(
        **{name: lives["group"].map(levels[name]) for name in levels}, failed=lives["count"] * (lives["upper"] < np.inf)
    )
    failures = int(lives["failed"].sum())
    if lives["x"][lives["failed"] > 0].nunique() < 2 or failures < _FEWEST_FAILURES:
        raise InputError(f"{dataset.name}: a stress model needs {_FEWEST_FAILURES} failures, at two stresses or more.")
    # lifelines' optimiser needs ages and covariates near 1.
    centre, spread = lives["x"].mean(), lives["x"].std()
    typical = float(lives["upper"][lives["failed"] > 0].median())
    exact = float(lives["count"][lives["lower"] == lives["upper"]].sum())
    lives = lives.assign(
        x=(lives["x"] - centre) / spread, **{age: lives[age] / typical for age in ("lower", "upper", "entry")}
    )
    fitted = _regress(lives, lives[["x"]], law)
    if fitted is None:
        raise InputError(
            f"{dataset.name}: the stress model has no finite maximum on these records. It needs more failures."
        )
    rng = np.random.default_rng(calculation.options.seed)
    drawn = stats.multivariate_t(fitted.coefficients, fitted.covariance, df=failures - 2, allow_singular=True).rvs(
        calculation.draws, rng
    )
    slope, intercept, log_shape = np.vstack([fitted.coefficients, drawn]).T[:, :, None]

    def law_at(x: float) -> PlausibleLaws:
        location = np.log(typical) + intercept + slope * (x - centre) / spread
        columns = (np.exp(log_shape), np.exp(location)) if law == "weibull" else (location, np.exp(log_shape))
        return PlausibleLaws.of_rows(LAWS[law], *columns)

    tests = _tests(lives, law)
    for test in tests:
        if test.p_value is not None and test.p_value <= calculation.options.alpha:
            calculation.warn(test.test)
    if slope[0, 0] <= 0:
        calculation.warn("no_acceleration")
    calculation.warn("extrapolated_stress")
    calculation.input_warnings, calculation.age_unit = dataset.warnings, dataset.reading.age_unit
    calculation.oldest = typical * float(lives["upper"].where(lives["failed"] > 0, lives["lower"]).max())
    steepness = calculation.quantity(slope / spread)
    return StressAnswer(
        **vars(law_values(GivenLaw(law_at(use_x)), calculation)),
        model=model,
        use=use_level,
        activation_energy=steepness if model == "arrhenius" else None,
        exponent=steepness if model == "power" else None,
        loglik=fitted.loglik - exact * np.log(typical),
        levels=[
            StressLevel(
                stress=stress,
                units=rows["count"].sum(),
                failures=rows["failed"].sum(),
                median=calculation.quantity(law_at(centre + spread * rows["x"].iloc[0]).gamma_life(50)),
                acceleration=calculation.quantity(np.exp(slope * ((use_x - centre) / spread - rows["x"].iloc[0]))),
            )
            for stress, rows in lives.groupby("stress")
        ],
        tests=tests,
    )


def _levels(names: list[str], use: str, model: Model, calculation: Calculation) -> tuple[pd.DataFrame, float, float]:
    """Each level's stress, and the x in which log life is linear: 1/kT, or −ln stress. Then the same for use."""
    found = [_LEVEL.fullmatch(text.strip()) for text in (*names, use)]
    for text, match in zip((*names, use), found, strict=True):
        if not match:
            raise InputError(f"The stress '{text}' is not a number. Write it as 150, 150C or 26kV.")
    stress = np.array([float(match[1].replace(",", ".")) for match in found if match])
    units = {match[2].strip().casefold() for match in found if match} - {""}
    if len(units) > 1:
        raise InputError(f"Stresses are given in {' and in '.join(sorted(units))}. Give them and --use in one unit.")
    unit, size = next(iter(units), ""), stress
    if model == "arrhenius":
        if unit not in _TO_KELVIN:
            raise InputError(f"Arrhenius' law is for temperatures, in C, K or F, and not '{unit}'. Try --model power.")
        if not unit:
            calculation.warn("celsius")
        size = stress * _TO_KELVIN[unit][0] + _TO_KELVIN[unit][1]
    if size.min() <= 0:
        raise InputError(f"The stress {stress.min():g} is too low for this model: it must be above (absolute) zero.")
    x = 1 / (_BOLTZMANN * size) if model == "arrhenius" else -np.log(size)
    return pd.DataFrame({"stress": stress[:-1], "x": x[:-1]}, names), stress[-1], x[-1]


def _tests(lives: pd.DataFrame, law: str) -> list[StressTest]:
    """Likelihood ratios, on the levels that have failures enough to stand alone."""
    distinct = lives[lives["failed"] > 0].groupby("stress")["upper"].nunique()
    lives = lives[lives["stress"].isin(distinct.index[distinct >= 2])]
    each = pd.get_dummies(lives["stress"], prefix="level", drop_first=True, dtype=float)
    each.columns = [f"level{number}" for number in range(each.shape[1])]
    extra = each.shape[1]
    if not 1 <= extra < _MOST_LEVELS_TESTED:
        return []
    line, common, apart = (
        _regress(lives, lives[["x"]], law),
        _regress(lives, each, law),
        _regress(lives, each, law, True),
    )
    pairs: list[tuple[Any, ...]] = [("common_shape", apart, common, extra), ("stress_law", common, line, extra - 1)]
    tests = []
    for name, wide, narrow, freedom in pairs:
        if wide and narrow and freedom:
            statistic = max(2 * (wide.loglik - narrow.loglik), 0)
            p_value = special.chdtrc(freedom, statistic)
            tests.append(StressTest(test=name, statistic=statistic, degrees_of_freedom=freedom, p_value=p_value))
    return tests


def _regress(lives: pd.DataFrame, covariates: pd.DataFrame, law: str, own_shapes: bool = False) -> _Fitted | None:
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
    order = sorted(fitter.params_.index, key=lambda key: (key[0] not in _LIFE_PARAMETERS, key[1] == "Intercept"))
    covariance = fitter.variance_matrix_.loc[order, order].to_numpy()
    if not np.isfinite(covariance).all() or np.linalg.eigvalsh(covariance)[0] <= 0:
        return None
    return _Fitted(fitter.params_[order].to_numpy(), covariance, fitter.log_likelihood_)
