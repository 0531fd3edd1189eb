"""Findings on age: wear-out and early failures of units, and the ageing of a fleet."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from lifelaw.analysis.findings.candidate import Candidate, Evidence, Excess, dispersion_of
from lifelaw.analysis.histories import lived_by
from lifelaw.analysis.lives.sample import Sample
from lifelaw.lifetimes import Lifetimes
from lifelaw.result.common import Quantity
from lifelaw.result.lives import Lives

_FEWEST_FAILURES = 4
# The shapes of the failure rate that allow each finding.
_ALLOWED_BY = {"wear_out": ("rises", "bathtub", "hump", "uneven"), "run_in": ("falls", "bathtub", "hump", "uneven")}
# Inspections say too little of each failure's age to count the failures on either side of one.
_INSPECTED = ("one_inspection", "intervals")
# Age explains failures that nobody can wholly avoid, so it counts for less than a bad machine or batch.
_AVOIDABLE = 0.5
# The share of the failures that is put down to age where they cannot be counted.
_DUE_TO_AGE = 0.2


def of_lives(evidence: Evidence) -> Iterator[Candidate]:
    """Those of each group. Where only some modes give one, theirs take the place of the whole group's."""
    if evidence.result.reading.ages_are == "restoration":
        return
    pairs = zip(evidence.result.groups, evidence.samples, strict=True)
    groups = [(group, sample) for group, sample in pairs if isinstance(sample, Sample)]
    tests = sum(lives.failures >= _FEWEST_FAILURES for group, _ in groups for lives in (group, *group.modes))
    for group, sample in groups:
        for kind in _ALLOWED_BY:
            whole = _by_age(evidence, kind, group, sample.lifetimes, tests, group=group.name)
            of_modes = [
                found
                for mode in group.modes
                for found in _by_age(
                    evidence, kind, mode, sample.modes[mode.name], tests, group=group.name, subject=mode.name
                )
            ]
            yield from of_modes if 0 < len(of_modes) < len(group.modes) else whole or of_modes


def _by_age(
    evidence: Evidence, kind: str, lives: Lives, lifetimes: Lifetimes, tests: int, /, **names: str
) -> list[Candidate]:
    trend = lives.trend
    if lives.failures < _FEWEST_FAILURES or not trend or trend.kind not in _ALLOWED_BY[kind]:
        return []
    rising = kind == "wear_out"
    p_value, per_doubling = _by_weibull_shape(lives, rising, evidence.options.two_sided_confidence)
    weight = _AVOIDABLE * _DUE_TO_AGE * lives.failures / evidence.failures
    by_law = evidence.candidate(p_value * tests, weight, kind=kind, ratio=per_doubling, **names)
    if lives.scheme in _INSPECTED:
        return by_law
    lifetimes = lifetimes.informative()
    if trend.run_in_ends and trend.wear_out_begins:
        early, late = (_round_age(lifetimes, age) for age in (trend.run_in_ends, trend.wear_out_begins))
        p_value, by_law, usual = 1.0, [], (early, late)
    else:
        early = late = _middle_age(lifetimes)
        usual = (0, late) if rising else (early, np.inf)
    excess = _between_ages(evidence, lifetimes, (late, np.inf) if rising else (0, early), usual)
    if not (excess and excess.is_notable):
        return []
    if (excess.ratio.lower or 0) <= 1:
        return by_law  # The law shows what two spans of age are too coarse to.
    p_adjusted, weight = min(p_value, excess.p_value) * tests, _AVOIDABLE * evidence.share_of(excess)
    return evidence.candidate(p_adjusted, weight, kind=kind, age=late if rising else early, **excess.size(), **names)


def _by_weibull_shape(lives: Lives, rising: bool, confidence: float) -> tuple[float, Quantity | None]:
    """The one-sided p-value of a shape of 1, read from the bounds, and the factor 2^(β − 1) for a doubling of age."""
    fit = lives.fit_of("weibull")
    shape = fit.params["shape"] if fit else None
    if not (shape and shape.estimate and shape.lower and shape.upper) or shape.method == "fixed":
        return 1.0, None
    error = abs(math.log((shape.lower if rising else shape.upper) / shape.estimate)) / special.ndtri(
        (1 + confidence) / 2
    )
    score = math.log(shape.estimate) / max(error, 1e-12)
    estimate, lower, upper = (2 ** min(value - 1, 50) for value in (shape.estimate, shape.lower, shape.upper))
    per_doubling = Quantity(estimate=estimate, lower=lower, upper=upper, method=shape.method)
    return float(special.ndtr(-score if rising else score)), per_doubling


def of_fleets(evidence: Evidence) -> Iterator[Candidate]:
    fleets = list(evidence.fleets())
    for group, fleet in fleets:
        assert group.repairable
        trend = group.repairable.trend
        if trend.verdict != "ageing" or trend.robust.p_value is None:
            continue
        process = fleet.logged.as_process()
        age = _middle_age(process)
        excess = _between_ages(evidence, process, (age, np.inf), (0, age), dispersion_of(group))
        if excess and excess.is_notable:
            p_adjusted = trend.robust.p_value / 2 * len(fleets)
            weight = _AVOIDABLE * evidence.share_of(excess)
            yield from evidence.candidate(p_adjusted, weight, kind="ageing", group=group.name, age=age, **excess.size())


def _middle_age(lifetimes: Lifetimes) -> float:
    """About the age by which half of the failures have come."""
    failed = lifetimes.failed & (lifetimes.count > 0)
    median = np.quantile(lifetimes.upper[failed], 0.5, weights=lifetimes.count[failed], method="inverted_cdf")
    return _round_age(lifetimes, float(median))


def _round_age(lifetimes: Lifetimes, age: float) -> float:
    """To two digits, or to the nearest end of an interval in which failures were counted."""
    ends = lifetimes.upper[lifetimes.failed & (lifetimes.lower < lifetimes.upper)]
    if ends.size:
        return float(ends[np.abs(ends - age).argmin()])
    rounded = float(f"{age:.2g}")
    failures = lifetimes.upper[lifetimes.failed]
    return rounded if failures.min() <= rounded < failures.max() else age


def _between_ages(
    evidence: Evidence,
    lifetimes: Lifetimes,
    ages: tuple[float, float],
    usual_ages: tuple[float, float],
    dispersion: float = 1,
) -> Excess | None:
    """The failures in one span of age, against the rate in another."""
    failed, count = lifetimes.failed, lifetimes.count
    left_at = np.where(failed, (lifetimes.lower + lifetimes.upper) / 2, lifetimes.lower)

    def failures(span: tuple[float, float]) -> float:
        return float(count[failed & (left_at > span[0]) & (left_at <= span[1])].sum())

    def exposure(span: tuple[float, float]) -> float:
        edges = np.minimum(span, left_at.max())
        return float(np.diff(lived_by(edges, left_at, count) - lived_by(edges, lifetimes.entry, count))[0])

    return evidence.excess((failures(ages), failures(usual_ages)), (exposure(ages), exposure(usual_ages)), dispersion)
