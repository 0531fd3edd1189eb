"""The laws of each part's life, and what they say of wear. A part with few failures may borrow its shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from lifelaw.analysis.lives import steps
from lifelaw.analysis.lives.cautions import shape_against_prior
from lifelaw.analysis.lives.empirical_law import law_of_records
from lifelaw.analysis.lives.nonparametric import estimate
from lifelaw.analysis.lives.plausible import laws_of, plausible_fits
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.maintenance.history import History
from lifelaw.fitting.bounds import bounded
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import find_maximum
from lifelaw.fitting.targets import Target
from lifelaw.goodness.selection import FEWEST_FAILURES
from lifelaw.laws import LAWS
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.laws.registry import candidate
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.options.shape import Shape, checked_shape
from lifelaw.result.common import Quantity
from lifelaw.result.lives import Lives

# A plant has hundreds of parts, so only the usual laws are tried, and with fewer resamples.
_CANDIDATES = ("exponential", "weibull", "lognormal")
_RESAMPLES = 199
# With a shape from elsewhere, the failures need fix only the scale.
_FEWEST_WITH_SHAPE = 2
# Own failures fix the log of the shape to about 0.8/√n. At the first count they match what another class can tell
# of it, and at the second they outweigh that twice over.
_ENOUGH_TO_LEND, _ENOUGH_ALONE = 15, 30
_BETWEEN_CLASSES = 0.2  # the least standard deviation of the log of one part's shape from class to class
# While more parts than this outlive the records, laws differ mostly in what nobody has seen, and Weibull's is taken.
_FEW_LEFT = 0.2
# Each side of this interval is a one-sided test at 5%.
_TEST_CONFIDENCE = 0.9
# What is expected of a part before its records are seen: a constant rate, or else a shape of 0.5 to 5.
_CONSTANT_SHARE, _LOG_SHAPES = 0.3, stats.norm(0.45, 0.6)


@dataclass(frozen=True)
class Ageing:
    """`tested` bounds the Weibull shape for decisions, and `shape` for the reader.

    `plausible` laws bound a saving. `weibull` alone judges life with no planned changes: it lets any wear that was seen
    go on growing, where a lognormal law would have it fade at ages that no routine lets a part reach.
    `constant` is the chance that the rate is constant after all, however the lives look.
    """

    lives: Lives
    plausible: PlausibleLaws
    weibull: PlausibleLaws
    shape: Quantity
    tested: Quantity
    constant: float
    shape_from: list[str]

    @property
    def law(self) -> str | None:
        """The one that gives the estimates, unless the lives' own curve does."""
        name = self.plausible.estimate.law.name
        return name if name in LAWS else None

    @property
    def for_interval(self) -> PlausibleLaws:
        return self.weibull if self.law and _ends_early(self.weibull, self.lives) else self.plausible

    @property
    def wears(self) -> bool:
        return (self.tested.lower or 0) > 1

    @property
    def fails_young(self) -> bool:
        return (self.shape.upper or np.inf) < 1


def _ends_early(weibull: PlausibleLaws, lives: Lives) -> bool:
    return bool(weibull.estimate.survival(lives.oldest).item() > _FEW_LEFT)


def weibull_of(history: History, shape: Shape | None = None) -> Maximum | None:
    enough = history.lifetimes.failures >= (FEWEST_FAILURES if shape is None else _FEWEST_WITH_SHAPE)
    found = find_maximum(history.lifetimes, candidate("weibull", shape)) if enough else None
    return found if isinstance(found, Maximum) else None


def ageing_of(
    own: Mapping[History, Maximum | None], calculation: Calculation, borrows: bool = True
) -> dict[History, Ageing]:
    """For the parts that have failures enough. `own` is the Weibull law of each, from its own lives alone."""
    options, chosen, subjects = calculation.options, {}, []
    for history in own:
        shape, lenders = _shape_for(history, own, calculation) if borrows else (None, [])
        if weibull := (weibull_of(history, shape) if shape else own[history]):
            chosen[history] = weibull, lenders
            subjects.append(steps.Subject(history.part, history.lifetimes, _fitting(options, shape)))
    concluded = steps.concluded(steps.tested(steps.fitted(steps.estimated(subjects))))
    found = {}
    for number, (history, lives) in enumerate(zip(chosen, concluded, strict=True)):
        rng = np.random.default_rng([options.seed, number])
        found[history] = _ageing(history, lives, *chosen[history], calculation, rng)
    return found


def _ageing(
    history: History,
    lives: Lives,
    peak: Maximum,
    lenders: list[str],
    calculation: Calculation,
    rng: np.random.Generator,
) -> Ageing:
    fit, fits = lives.fit_of("weibull"), plausible_fits(lives)
    assert fit
    weibull = laws_of([fit], rng, calculation.draws)
    if not fits and _ends_early(weibull, lives) and peak.distribution.params[0] > 1:
        laws = weibull  # The lives' own curve could not say how far to put off a change.
    elif not fits or lives.is_outclassed:
        laws = _own_curve(history, calculation, rng) or weibull
    else:
        laws = laws_of(fits, rng, calculation.draws)
    [shown], [tested] = (
        bounded(peak, [Target("param", 0)], confidence, "corrected")
        for confidence in (calculation.options.confidence, _TEST_CONFIDENCE)
    )
    # Where no law fits, neither does a constant rate.
    constant = _chance_of_constant_rate(peak) if fits else 0.0
    return Ageing(lives, laws, weibull, shown, tested, constant, lenders)


def _fitting(options: Options, shape: Shape | None) -> Options:
    plain = Options(lang=options.lang, seed=options.seed, confidence=options.confidence, resamples=_RESAMPLES)
    # A shape from elsewhere has been held against the lives already, and leaves no other law to fall back on.
    return replace(plain, shape=shape, resamples=0) if shape else replace(plain, laws=_CANDIDATES)


def _shape_for(
    history: History, own: Mapping[History, Maximum | None], calculation: Calculation
) -> tuple[Shape | None, list[str]]:
    """The user's shape, or else a borrowed one with its lenders; neither, if the part's own lives contradict it."""
    options = calculation.options
    lenders = {other: fit for other, fit in own.items() if fit and other.kind == history.kind and other is not history}
    failures, lent = history.lifetimes.failures, sum(fit.failures for fit in lenders.values())
    if options.shape:
        shape, names = options.shape, []
    elif failures < _ENOUGH_ALONE and lent >= max(_ENOUGH_TO_LEND, failures):
        shape = _borrowed(list(lenders.values()))
        names = [other.group if other.group != history.group else other.part for other in lenders]
    else:
        return None, []
    weibull = weibull_of(history, shape)
    if own[history] and weibull and shape_against_prior(history.lifetimes, weibull, options.alpha):
        if options.shape:
            calculation.warn("own_shape", part=history.part)
        return None, []
    if options.shape and weibull:
        calculation.warn("given_shape", shape=str(options.shape))
    return shape, list(dict.fromkeys(names))


def _log_shape(weibull: Maximum) -> tuple[float, float]:
    """With its variance."""
    return float(weibull.free[1]), float(np.linalg.inv(weibull.information)[1, 1])


def _borrowed(lenders: Sequence[Maximum]) -> Shape:
    """The range that holds the shape in one more class, by the usual model of random effects."""
    logs, variances = np.transpose([_log_shape(lender) for lender in lenders])
    between = max(_BETWEEN_CLASSES**2, logs.var(ddof=1) - variances.mean() if len(lenders) > 1 else 0)
    weights = 1 / (variances + between)
    reach = special.ndtri(0.975) * np.sqrt(1 / weights.sum() + between)
    ends = np.exp(np.average(logs, weights=weights) + np.array([-reach, reach]))
    return checked_shape(tuple(ends.clip(0.05, 50)))


def _chance_of_constant_rate(weibull: Maximum) -> float:
    """By Bayes' rule. A plan picks the parts that look worn, and would overstate its saving without this."""
    if weibull.likelihood.law.unknowns == 1:
        return 0.0
    log_shape, variance = _log_shape(weibull)
    constant = np.log(_CONSTANT_SHARE) + stats.norm.logpdf(log_shape, 0, np.sqrt(variance))
    spread = np.sqrt(variance + _LOG_SHAPES.var())
    other = np.log1p(-_CONSTANT_SHARE) + stats.norm.logpdf(log_shape, _LOG_SHAPES.mean(), spread)
    return float(special.expit(constant - other))


def _own_curve(history: History, calculation: Calculation, rng: np.random.Generator) -> PlausibleLaws | None:
    # The curve must start at age 0, and no job is seen in the days after the last.
    seen = estimate(Lifetimes(history.lives["lower"], history.lives["upper"]), Options())
    return law_of_records(seen.empirical, Options.confidence, rng, calculation.draws) if seen else None
