"""Which laws the figures come from. The chosen law is a name; the records seldom rule its neighbours out."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifelaw.fitting.draws import DRAWS
from lifelaw.fitting.uncertainty import draw_laws
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.laws.registry import candidate
from lifelaw.result.lives import LawFit, Lives, Selection

# A chosen normal or Gumbel law gives figures unless it puts more than this share of lives below age 0.
_NEGLIGIBLE_BELOW_ZERO = 1e-3


def plausible_names(selection: Selection, fitted: Mapping[str, Distribution], failures: int) -> list[str]:
    """The first gives the point estimates. There are none when no law fits, or the failures cannot fix one."""
    if selection.verdict == "too_few_failures":
        return _before_any_choice(fitted, failures)
    if selection.law is None:
        return []
    chosen = fitted[selection.law]
    # The exponential law would claim to know the shape. The Weibull law holds it, and owns to the doubt.
    standing = [_general_form(name, fitted) for name in (selection.law, *selection.rivals)]
    kept = [name for name in standing if not fitted[name].law.fails_when_new]
    if chosen.law.fails_when_new and chosen.failure(0) < _NEGLIGIBLE_BELOW_ZERO:
        kept.insert(0, selection.law)
    return list(dict.fromkeys(kept or standing))


def _general_form(name: str, fitted: Mapping[str, Distribution]) -> str:
    general = fitted[name].law.special_case_of
    return general if general and general in fitted else name


def _before_any_choice(fitted: Mapping[str, Distribution], failures: int) -> list[str]:
    """No test has any power, so every simple law stands, if there is a failure for each of its parameters."""
    names = [_general_form(name, fitted) for name, distribution in fitted.items() if not distribution.law.composite]
    usual = [name for name in names if not fitted[name].law.fails_when_new]
    return [name for name in dict.fromkeys(usual or names) if fitted[name].law.unknowns <= failures]


def plausible_fits(lives: Lives) -> list[LawFit]:
    """Also for a result that was stored without `estimates`."""
    fits = {fit.law: fit for fit in lives.fits if fit.status == "ok"}
    if lives.estimates:
        return [fits[name] for name in lives.estimates.laws if name in fits]
    if not lives.selection:
        return []
    fitted = {name: distribution_of(fit) for name, fit in fits.items()}
    return [fits[name] for name in plausible_names(lives.selection, fitted, lives.failures)]


def laws_of(fits: Sequence[LawFit], rng: np.random.Generator, draws: int | None = None) -> PlausibleLaws:
    """`draws` are shared evenly among the laws; by default each has all of its own."""
    total = DRAWS * len(fits) if draws is None else draws
    drawn = []
    for fit, rows in zip(fits, np.array_split(np.arange(total), len(fits)), strict=True):
        law = distribution_of(fit)
        drawn.append(draw_laws(law, fit.uncertainty, rows.size, rng) if fit.uncertainty else _repeated(law, rows.size))
    bic = np.array([fit.bic for fit in fits], dtype=float)
    support = np.exp((bic.min() - bic) / 2)
    return PlausibleLaws(_repeated(distribution_of(fits[0]), 1), tuple(drawn), tuple(support.tolist()))


def _repeated(law: Distribution, rows: int) -> Distribution:
    return Distribution(law.law, tuple(np.full((rows, 1), value) for value in law.params))


def distribution_of(fit: LawFit) -> Distribution:
    shape = fit.params.get("shape")
    law = candidate(fit.law, shape.estimate if shape and shape.method == "fixed" else None)
    return Distribution(law, tuple(np.float64(fit.params[name].estimate) for name in law.parameters))
