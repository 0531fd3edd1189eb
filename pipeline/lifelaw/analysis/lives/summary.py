"""One fitted law, written out with its bounds."""

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifelaw.fitting.bounds import Method, bounded_each
from lifelaw.fitting.draws import draw_parameters
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import NoFit
from lifelaw.fitting.targets import Target
from lifelaw.fitting.uncertainty import uncertainty_of
from lifelaw.laws import Law
from lifelaw.options import Options
from lifelaw.result.common import FAR, AtAge, GammaLife, Quantity
from lifelaw.result.lives import FitTest, LawFit
from lifelaw.support.translation import Translator

# With this many failures the profile is Wald's parabola, and following it through every row would only cost time.
_PARABOLIC_FAILURES = 5000
_CHEAP_ROWS = 20_000

# What a fit is for: only the list of the laws tried; the first screen; or that and later calculations.
Use = Literal["listed", "shown", "drawn"]


def law_stream(name: str, options: Options) -> np.random.Generator:
    """Each law has a random stream of its own, so its results do not depend on what else is analysed."""
    return np.random.default_rng([options.seed, zlib.crc32(name.encode())])


def gammas_of(options: Options) -> list[float]:
    return sorted({90.0, *options.gamma}, reverse=True)


@dataclass(frozen=True)
class Fitted:
    """One law on one set of lives, whose greatest age is `oldest`."""

    found: Maximum | NoFit
    test: FitTest | None
    use: Use
    oldest: float


def summarise(law: Law, fits: Sequence[Fitted], options: Options) -> list[LawFit]:
    targets = [
        *(Target("param", position) for position in range(len(law.parameters))),
        Target("mean"),
        *(Target("gamma_life", gamma) for gamma in gammas_of(options)),
        *(Target(kind, age) for kind in ("cumulative_hazard", "density", "hazard") for age in options.at),
    ]
    by_method: dict[Method, dict[int, Maximum]] = defaultdict(dict)
    for position, fit in enumerate(fits):
        if isinstance(fit.found, Maximum):
            by_method[_method(fit.found, fit.use != "listed" or law.name in options.laws, options)][position] = (
                fit.found
            )
    answers: dict[int, dict[Target, Quantity]] = {}
    for method, maxima in by_method.items():
        bounds = bounded_each(list(maxima.values()), targets, options.two_sided_confidence, method)
        answers |= {
            position: dict(zip(targets, values, strict=True)) for position, values in zip(maxima, bounds, strict=True)
        }
    return [_law_fit(law, fit, answers.get(position, {}), options) for position, fit in enumerate(fits)]


def _law_fit(law: Law, fit: Fitted, answers: Mapping[Target, Quantity], options: Options) -> LawFit:
    words, name, found, test, oldest = Translator(options.lang), law.name, fit.found, fit.test, fit.oldest
    if isinstance(found, NoFit):
        return LawFit(
            law=name, status=found.status, reason=words(f"lives.reason.{found.reason}", needed=law.min_failures)
        )
    fitted, gammas = found.distribution, gammas_of(options)

    def marked(answer: Quantity, age: float | None) -> Quantity:
        return answer.model_copy(update={"extrapolated": bool(age is None or age > FAR * oldest)})

    def life(target: Target) -> Quantity:
        return marked(answers[target], answers[target].estimate)

    def at_ages(kind: Literal["cumulative_hazard", "density", "hazard"]) -> list[AtAge]:
        return [AtAge(age=age, **vars(marked(answers[Target(kind, age)], age))) for age in options.at]

    # While most units outlive the records, the mean is made of ages that nobody has seen.
    mean = marked(answers[Target("mean")], None) if fitted.survival(oldest) > 0.5 else life(Target("mean"))
    with np.errstate(all="ignore"):
        lambda0 = np.float64(fitted.params[1]) ** -fitted.params[0] if name == "weibull" else None
    if test and test.reason:
        test = test.model_copy(update={"reason": words(f"lives.untested.{test.reason}")})
    draws = draw_parameters(found, law_stream(name, options)) if fit.use == "drawn" else None
    return LawFit(
        law=name,
        status="ok",
        params={key: answers[Target("param", position)] for position, key in enumerate(fitted.law.parameters)},
        lambda0=lambda0 or None,
        loglik=found.loglik,
        aicc=found.aicc,
        bic=found.bic,
        mean=mean,
        gamma_life=[GammaLife(gamma=gamma, **vars(life(Target("gamma_life", gamma)))) for gamma in gammas],
        survival=at_ages("cumulative_hazard"),
        density=at_ages("density"),
        hazard=at_ages("hazard"),
        test=test,
        uncertainty=uncertainty_of(found, draws),
    )


def _method(found: Maximum, matters: bool, options: Options) -> Method:
    if options.bounds != "corrected":
        return options.bounds
    rows = found.likelihood.width
    return "corrected" if matters and (rows <= _CHEAP_ROWS or found.failures < _PARABOLIC_FAILURES) else "wald"
