"""From sets of lives to their verdicts: estimate, fit, test, conclude. Each law meets all the sets at once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from lifelaw.analysis.lives import estimates
from lifelaw.analysis.lives.cautions import cautions, shape_cautions
from lifelaw.analysis.lives.curves import largest_gap, law_curves
from lifelaw.analysis.lives.nonparametric import Nonparametric, estimate
from lifelaw.analysis.lives.plausible import laws_of, plausible_names
from lifelaw.analysis.lives.summary import Fitted, Use, gammas_of, law_stream, summarise
from lifelaw.analysis.lives.trend import trend_of_laws, trend_of_smoothed
from lifelaw.fitting.assumed_shape import assume_shape
from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.rates import rate_of
from lifelaw.fitting.search import NoFit, Search, find_maxima, find_maximum
from lifelaw.goodness.censoring import scheme_of
from lifelaw.goodness.fit_test import Case, check_fits
from lifelaw.goodness.readings import Observed
from lifelaw.goodness.rounding import find_rounding
from lifelaw.goodness.selection import contradicts_constant_rate, select
from lifelaw.laws import LAWS, Law
from lifelaw.laws.known_shape import KnownShape
from lifelaw.laws.registry import candidate
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.options.shape import ends_of
from lifelaw.result.common import Quantity
from lifelaw.result.lives import Estimates, FitTest, LawFit, Lives, Selection
from lifelaw.support.translation import Translator

# Told the share of the work that has just been done.
Progress = Callable[[float], object]
Floor = TypeVar("Floor", bound=Quantity)


@dataclass(frozen=True, eq=False)
class Subject:
    """One set of lives on its way: a group's, a mode's, the times between failures, or those of restoration."""

    name: str
    lifetimes: Lifetimes
    options: Options
    nonparametric: Nonparametric | None = None
    fits: Mapping[str, Maximum | NoFit] = field(default_factory=dict)
    tests: Mapping[str, FitTest] = field(default_factory=dict)

    @property
    def lives(self) -> Lifetimes:
        return self.lifetimes.informative()

    @property
    def maxima(self) -> dict[str, Maximum]:
        return {name: found for name, found in self.fits.items() if isinstance(found, Maximum)}


def candidates(options: Options) -> list[Law]:
    names = options.laws or (("weibull",) if options.shape else LAWS)
    return [candidate(name, options.shape) for name in names]


def estimated(subjects: Sequence[Subject]) -> list[Subject]:
    return [replace(subject, nonparametric=estimate(subject.lifetimes, subject.options)) for subject in subjects]


def fitted(subjects: Sequence[Subject]) -> list[Subject]:
    searches = {subject: Search(subject.lifetimes) for subject in subjects}
    fits: dict[Subject, dict[str, Maximum | NoFit]] = {subject: {} for subject in subjects}
    for law, _, alike in _law_by_law(subjects):
        for subject, found in zip(alike, find_maxima([searches[subject] for subject in alike], law), strict=True):
            fits[subject][law.name] = found
    return [replace(subject, fits=fits[subject]) for subject in subjects]


def tested(subjects: Sequence[Subject], progress: Progress = lambda share: None) -> list[Subject]:
    observed = {subject: Observed(subject.lifetimes) for subject in subjects}
    tests: dict[Subject, dict[str, FitTest]] = {subject: {} for subject in subjects}
    turns = list(_law_by_law(subjects))
    for law, options, alike in turns:
        cases = {
            subject: Case(observed[subject], found, law_stream(law.name, options))
            for subject in alike
            if isinstance(found := subject.fits[law.name], Maximum)
        }
        for subject, test in zip(
            cases, check_fits(list(cases.values()), options.resamples, options.alpha), strict=True
        ):
            tests[subject][law.name] = test
        progress(1 / len(turns))
    return [replace(subject, tests=tests[subject]) for subject in subjects]


def concluded(subjects: Sequence[Subject]) -> list[Lives]:
    choices = {subject: _choice(subject) for subject in subjects}
    fits: dict[Subject, list[LawFit]] = {subject: [] for subject in subjects}
    for law, options, alike in _law_by_law(subjects):
        tried = [
            Fitted(
                subject.fits[law.name],
                subject.tests.get(law.name),
                choices[subject].use(law.name),
                subject.lives.oldest,
            )
            for subject in alike
        ]
        for subject, fit in zip(alike, summarise(law, tried, options), strict=True):
            fits[subject].append(fit)
    return [_result(subject, choices[subject], fits[subject]) for subject in subjects]


def _law_by_law(subjects: Sequence[Subject]) -> Iterator[tuple[Law, Options, list[Subject]]]:
    """Each candidate law, with all the subjects that try it under the same options."""
    for options in dict.fromkeys(subject.options for subject in subjects):
        alike = [subject for subject in subjects if subject.options == options]
        yield from ((law, options, alike) for law in candidates(options))


@dataclass(frozen=True)
class _Choice:
    selection: Selection
    plausible: list[str]

    def use(self, law: str) -> Use:
        if law in (*self.plausible, self.selection.law, self.selection.closest):
            return "drawn"
        # The Weibull shape and scale are on the first screen, whichever law wins.
        return "shown" if law == "weibull" else "listed"


def _choice(subject: Subject) -> _Choice:
    selection = select(subject.lifetimes, subject.maxima, subject.tests, subject.options.alpha)
    laws = {name: maximum.distribution for name, maximum in subject.maxima.items()}
    return _Choice(selection, plausible_names(selection, laws, subject.lives.failures))


def _result(subject: Subject, choice: _Choice, fits: list[LawFit]) -> Lives:
    lifetimes, options = subject.lifetimes, subject.options
    rounding, exposure = find_rounding(lifetimes), lifetimes.exposure
    result = Lives(
        name=subject.name,
        units=lifetimes.units,
        failures=lifetimes.failures,
        dead_on_arrival=lifetimes.dead_on_arrival,
        oldest=subject.lives.oldest,
        exposure=exposure,
        failure_rate=rate_of(lifetimes.failures, exposure, options.two_sided_confidence),
        rounding_step=rounding.step if rounding else None,
        fits=fits,
        selection=choice.selection,
        expected_shape=_expected_shape(options),
    )
    if subject.nonparametric:
        result = _with_figures(result, subject, subject.nonparametric, choice.selection, choice.plausible)
    words = Translator(options.lang)
    doubts = [*cautions(lifetimes, result), *shape_cautions(lifetimes, subject.maxima.get("weibull"), options.alpha)]
    return result.model_copy(update={"warnings": list(map(words.say, doubts))})


def _with_figures(
    result: Lives, subject: Subject, seen: Nonparametric, selection: Selection, plausible: list[str]
) -> Lives:
    options, lives = subject.options, subject.lives
    assumed = [
        assume_shape(lives, shape, options.confidence, gammas_of(options), options.at)
        for shape in _shapes_to_assume(subject, selection)
    ]
    fits = [fit for name in plausible if (fit := result.fit_of(name))]
    laws = laws_of(fits, np.random.default_rng(options.seed)) if fits else None
    figures = estimates.from_laws(fits, laws, lives, seen.curve, options) if laws else _with_no_fit(subject, seen)
    trend = curves = None
    if laws and selection.verdict == "fits":
        trend = trend_of_laws(laws, lives, options.alpha)
    elif selection.verdict == "none_fits" and seen.empirical.smoothed_hazard:
        trend = trend_of_smoothed(seen.empirical.smoothed_hazard)
    if shown := selection.law or selection.closest:
        gap = largest_gap(subject.maxima[shown].distribution, seen.curve)
        selection = selection.model_copy(update={"largest_gap": gap})
        drawn = plausible[0] if selection.law else shown
        rivals = {name: subject.maxima[name].distribution for name in (shown, *selection.rivals) if name != drawn}
        curves = law_curves(
            subject.maxima[drawn].distribution, rivals, laws, seen.curve, lives.oldest, options.two_sided_confidence
        )
    return result.model_copy(
        update={
            "life_table": seen.life_table,
            "survival": seen.survival,
            "gamma_life": seen.gamma_life,
            "empirical": seen.empirical,
            "scheme": scheme_of(lives),
            "assumed_shapes": assumed,
            "selection": selection,
            "estimates": figures,
            "trend": trend,
            "curves": curves,
        }
    )


def _with_no_fit(subject: Subject, seen: Nonparametric) -> Estimates:
    """From the records alone; but with no failures, a law that was named with its shape still sets floors."""
    options, lives = subject.options, subject.lives
    law, *others = candidates(options)
    shapes = [law.shape] if isinstance(law, KnownShape) else _expected_shape(options)
    if lives.failures or others or not shapes:
        return estimates.from_records(lives, seen.curve, options)
    confidence = (1 + options.two_sided_confidence) / 2
    floors = [assume_shape(lives, shape, confidence, gammas_of(options), options.at) for shape in shapes]
    return Estimates(
        laws=[law.name],
        gamma_life=[_lowest(lives) for lives in zip(*(floor.gamma_life for floor in floors), strict=True)],
        survival=[_lowest(points) for points in zip(*(floor.survival for floor in floors), strict=True)],
        mean=_lowest([floor.mean for floor in floors]),
    )


def _lowest(floors: Sequence[Floor]) -> Floor:
    return min(floors, key=lambda floor: floor.lower or 0)


def _expected_shape(options: Options) -> list[float]:
    """The ends of the range that --shape gives, if it gives one."""
    return ends_of(options.shape) if isinstance(options.shape, str) else []


def _shapes_to_assume(subject: Subject, selection: Selection) -> list[float]:
    """A constant rate while failures are too few for a choice, unless even those few contradict it."""
    shapes = []
    if selection.verdict == "too_few_failures" and not _rate_changes(subject):
        shapes.append(1.0)
    # With any failure, a range gives a fit and figures of its own.
    if (shape := subject.options.shape) and not (_expected_shape(subject.options) and subject.lives.failures):
        shapes += [end for end in ends_of(shape) if end not in shapes]
    return shapes


def _rate_changes(subject: Subject) -> bool:
    """Whichever laws the user named."""
    fits = {name: find_maximum(subject.lifetimes, LAWS[name]) for name in ("weibull", "exponential")}
    maxima = {name: found for name, found in fits.items() if isinstance(found, Maximum)}
    return contradicts_constant_rate(maxima, subject.options.alpha)
