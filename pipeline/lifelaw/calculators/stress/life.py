"""`lifelaw stress`: life against one or two stresses, carried to the stresses of use."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from lifelaw.calculators.given_law import Calculation, GivenLaw
from lifelaw.calculators.law import law_values
from lifelaw.calculators.stress.levels import Request, Stress, stress_of
from lifelaw.calculators.stress.regression import model_tests, regress
from lifelaw.ingest.cells.joining import NAME_JOINT
from lifelaw.ingest.dataset import Dataset
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.common import Curve
from lifelaw.result.stress import StressAnswer, StressEffect, StressLevel, StressLine
from lifelaw.support.errors import InputError

_FAILURES_OVER_STRESSES = 4
_MOST_LEVELS = 2000
# Stresses that rise together more closely than this cannot be told apart.
_MOST_CORRELATION = 0.999
_POINTS_DRAWN = 30
_MOST_LINES = 6

# The law at a level of each stress. A level may be an array, whose values then lie along the columns.
LawAt = Callable[[Sequence[Array | float]], PlausibleLaws]


def life_under_stress(
    dataset: Dataset, requests: Sequence[Request], law: str, calculation: Calculation
) -> StressAnswer:
    stresses, levels, lives = _by_level(dataset, requests, calculation)
    linear = pd.DataFrame({f"x{at}": stress.linear(levels[lives["level"], at]) for at, stress in enumerate(stresses)})
    _check_design(dataset.name, linear[lives["failed"] > 0], int(lives["failed"].sum()))
    # lifelines' optimiser needs ages and covariates near 1.
    centre, spread = linear.mean().to_numpy(), linear.std().to_numpy()
    typical = float(lives["upper"][lives["failed"] > 0].median())
    scaled = lives.assign(**{age: lives[age] / typical for age in ("lower", "upper", "entry")})
    covariates = (linear - centre) / spread
    fitted = regress(scaled, covariates, law)
    if fitted is None:
        raise InputError(
            f"{dataset.name}: the stress model has no finite maximum on these records. It needs more failures."
        )
    degrees = lives["failed"].sum() - len(stresses) - 1
    student = stats.multivariate_t(fitted.coefficients, fitted.covariance, df=degrees, allow_singular=True)
    drawn = student.rvs(calculation.draws, np.random.default_rng(calculation.options.seed))
    *scaled_slopes, intercept, log_shape = np.vstack([fitted.coefficients, drawn]).T[:, :, None]
    slopes = np.array(scaled_slopes) / spread[:, None, None]

    def law_at(level: Sequence[Array | float]) -> PlausibleLaws:
        effects = (slopes[at] * (stress.linear(level[at]) - centre[at]) for at, stress in enumerate(stresses))
        location = np.log(typical) + intercept + sum(effects)
        columns = (np.exp(log_shape), np.exp(location)) if law == "weibull" else (location, np.exp(log_shape))
        return PlausibleLaws.of_rows(LAWS[law], *columns)

    tests = model_tests(scaled, covariates, law)
    for test in tests:
        if test.p_value is not None and test.p_value <= calculation.options.alpha:
            calculation.warn(test.test)
    for stress, slope in zip(stresses, slopes, strict=True):
        if slope[0, 0] <= 0:
            calculation.warn("no_acceleration", column=stress.column)
    calculation.warn("extrapolated_stress")
    calculation.input_warnings, calculation.age_unit = dataset.warnings, dataset.reading.age_unit
    calculation.oldest = float(lives["upper"].where(lives["failed"] > 0, lives["lower"]).max())
    effects = [
        StressEffect(column=stress.column, model=stress.model, use=stress.use, coefficient=calculation.quantity(slope))
        for stress, slope in zip(stresses, slopes, strict=True)
    ]
    by_model = {effect.model: effect.coefficient for effect in reversed(effects)}
    in_use, gamma = law_at([stress.use for stress in stresses]), _gamma_drawn(lives)
    return StressAnswer(
        **vars(law_values(GivenLaw(in_use), calculation)),
        model=stresses[0].model,
        use=stresses[0].use,
        activation_energy=by_model.get("arrhenius"),
        exponent=by_model.get("power"),
        stresses=effects,
        loglik=fitted.loglik - lives["count"][lives["lower"] == lives["upper"]].sum() * np.log(typical),
        levels=[_level(levels[level], rows, law_at, in_use, calculation) for level, rows in lives.groupby("level")],
        tests=tests,
        line_gamma=gamma,
        lines=[line for at in range(len(stresses)) for line in _lines(stresses, at, law_at, gamma, calculation)],
    )


def _by_level(
    dataset: Dataset, requests: Sequence[Request], calculation: Calculation
) -> tuple[list[Stress], Array, pd.DataFrame]:
    """The stresses; their distinct combinations, a row for each; and the lives, each with its `level`'s number."""
    group, names = pd.factorize(dataset.records["group"])
    texts = [name.split(NAME_JOINT, len(requests) - 1) for name in names]
    if len(names) > _MOST_LEVELS:
        raise InputError(f"{dataset.name}: a test may have up to {_MOST_LEVELS} levels of stress. Round the stresses.")
    stresses = [stress_of(request, [text[at] for text in texts], calculation) for at, request in enumerate(requests)]
    levels, level = np.unique(np.transpose([stress.levels for stress in stresses]), axis=0, return_inverse=True)
    lives = dataset.records.assign(level=level.ravel()[group])
    lives = lives.query("count > 0 and upper > 0 and (upper < inf or lower > entry)").reset_index(drop=True)
    return stresses, levels, lives.assign(failed=lives["count"] * (lives["upper"] < np.inf))


def _check_design(name: str, linear: pd.DataFrame, failures: int) -> None:
    """`linear` has the stresses of the failures."""
    needed = _FAILURES_OVER_STRESSES + linear.shape[1]
    if failures < needed or linear.nunique().min() < 2:
        raise InputError(f"{name}: a stress model needs {needed} failures, at two stresses or more of each kind.")
    if linear.shape[1] > 1 and abs(linear.corr().iloc[0, 1]) > _MOST_CORRELATION:
        raise InputError(
            f"{name}: the two stresses change together, so their effects cannot be told apart. "
            "The test needs failures at another combination of them."
        )


def _level(
    level: Array, lives: pd.DataFrame, law_at: LawAt, in_use: PlausibleLaws, calculation: Calculation
) -> StressLevel:
    median, failed = law_at(list(level)).gamma_life(50), lives["failed"] > 0
    return StressLevel(
        stress=level[0],
        second_stress=level[1] if len(level) > 1 else None,
        units=lives["count"].sum(),
        failures=lives["failed"].sum(),
        median=calculation.quantity(median),
        acceleration=calculation.quantity(in_use.gamma_life(50) / median),
        failed_at=_thinned((lives["lower"] + lives["upper"])[failed] / 2),
        run_out_at=_thinned(lives["lower"][~failed]),
    )


def _thinned(ages: pd.Series) -> list[float]:
    distinct = np.unique(ages)
    return distinct[:: 1 + distinct.size // 200].tolist()


def _gamma_drawn(lives: pd.DataFrame) -> float:
    """The γ-percent life that runs through the failures: the median, unless few units failed."""
    share = lives["failed"].sum() / lives["count"].sum()
    if share > 0.3:
        return 50
    return 90 if share > 0.05 else 99


def _lines(stresses: list[Stress], at: int, law_at: LawAt, gamma: float, calculation: Calculation) -> list[StressLine]:
    """Life along one stress, with any other at its level in use, and then at each of its levels in the test."""
    along = stresses[at]
    swept = np.linspace(min(along.use, along.levels.min()), max(along.use, along.levels.max()), _POINTS_DRAWN)
    held: list[float | None] = [None]
    if len(stresses) > 1:
        other = stresses[1 - at]
        tested = np.unique(other.levels).tolist()
        held = list(dict.fromkeys([other.use, *(tested if len(tested) <= _MOST_LINES else [])]))
    lines: list[StressLine] = []
    for level in held:
        lives = law_at([swept if stress is along else level or 0 for stress in stresses]).gamma_life(gamma)
        curve = Curve.of(swept, lives[0]) if lines else calculation.curve(swept, lives)
        lines.append(StressLine(column=along.column, other_stress=level, life=curve))
    return lines
