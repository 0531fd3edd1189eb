"""Findings on the calendar: a change since the year before, a bad period, and a bad batch."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from scipy import special

from lifelaw.analysis.findings.candidate import Candidate, Evidence, Excess, dispersion_of
from lifelaw.fitting.rates import rate_of
from lifelaw.result import Group
from lifelaw.result.drivers import Period
from lifelaw.result.findings import Finding, Rolling, window_before

# Good news needs no action, and a period that is over needs less than what goes on.
_OF_GOOD_NEWS, _OF_A_PERIOD = 0.1, 0.5
# The recency of a bad period five years ago, which is past acting on.
_FORGOTTEN = 0.5**5
# A reserve must be set whatever else is found, so it ranks with a finding on a tenth of the claims.
_OF_A_RESERVE = 0.1


def changes(evidence: Evidence) -> Iterator[Candidate]:
    """The latest window against the one before."""
    doubted = evidence.result.reading.doubted_watches
    pairs = [(group, window_before(group.rolling)) for group in evidence.result.groups if group.name not in doubted]
    tested = [(group, before) for group, before in pairs if before and before.failures + group.rolling[-1].failures]
    for group, before in tested:
        now = group.rolling[-1]
        worse, better = _against(evidence, group, now, before), _against(evidence, group, before, now)
        if not (worse and better and (worse.is_notable or better.is_notable)):
            continue
        weight = abs(worse.failures - worse.expected) / evidence.recent_failures * evidence.recency(now.end)
        kind, p_value = ("worsening", worse.p_value) if worse.is_notable else ("improving", 2 * better.p_value)
        yield from evidence.candidate(
            p_value * len(tested),
            min(weight, 1) * (1 if worse.is_notable else _OF_GOOD_NEWS),
            kind=kind,
            group=group.name,
            start=now.start,
            end=now.end,
            downtime=now.downtime,
            cost=now.cost,
            **worse.size(),
        )


def _against(evidence: Evidence, group: Group, first: Rolling, second: Rolling) -> Excess | None:
    """Machines are compared by operating time. Units are compared at the same ages, since wear-out is no worsening."""
    if group.repairable:
        exposures = first.exposure, second.exposure
    else:
        exposures = _expected_by_age(group.by_period, first), _expected_by_age(group.by_period, second)
    return evidence.excess((first.failures, second.failures), exposures, dispersion_of(group))


def _expected_by_age(periods: Sequence[Period], window: Rolling) -> float:
    """The window's exposure, at the rate that the units' ages give in the periods that meet it."""
    met = [period for period in periods if period.start <= window.end and period.end >= window.start]
    exposure = sum(period.exposure for period in met)
    return window.exposure * sum(period.expected for period in met) / exposure if exposure else 0.0


def bad_periods(evidence: Evidence) -> Iterator[Candidate]:
    """Periods in a row that stand out make one finding. Months of production take the place of those of sale."""
    groups = evidence.result.groups
    tests = sum(period.p_value is not None for group in groups for period in (*group.by_period, *group.by_cohort))
    for group in groups:
        yield from _runs(evidence, "bad_period", group, group.by_period, tests)
        produced = list(_months_of_production(evidence, group))
        yield from produced or _runs(evidence, "bad_batch", group, group.by_cohort, tests)


def _runs(evidence: Evidence, kind: str, group: Group, periods: Sequence[Period], tests: int) -> Iterator[Candidate]:
    for significant, in_a_row in groupby(periods, lambda period: period.significant):
        run = list(in_a_row)
        expected = sum(period.expected for period in run)
        if not (significant and expected > 0):
            continue
        excess = _against_expected(evidence, sum(period.failures for period in run), expected)
        weight = evidence.share_of(excess)
        if kind == "bad_period":
            if evidence.recency(run[-1].end) < _FORGOTTEN:
                continue
            share = (excess.failures - excess.expected) / max(evidence.recent_failures, excess.failures)
            weight = _OF_A_PERIOD * share * evidence.recency(run[-1].end)
        p_adjusted = min(period.p_value or 0 for period in run) * tests
        dates = {"subject": run[0].start[:7], "start": run[0].start, "end": run[-1].end}
        yield from evidence.candidate(p_adjusted, weight, kind=kind, group=group.name, **dates, **excess.size())


def _against_expected(evidence: Evidence, failures: int, expected: float) -> Excess:
    """With the same expected count as the report's tables and charts of periods show."""
    ratio = rate_of(failures, expected, evidence.options.two_sided_confidence)
    return Excess(failures, expected, ratio, float(special.gammainc(failures, expected)))


def _months_of_production(evidence: Evidence, group: Group) -> Iterator[Candidate]:
    if not (group.warranty and group.warranty.cohorts_by == "production"):
        return
    cohorts = group.warranty.cohorts
    for cohort in (cohort for cohort in cohorts if cohort.stands_out and cohort.expected > 0):
        excess = _against_expected(evidence, cohort.claims, cohort.expected)
        p_adjusted = excess.p_value * len(cohorts) * len(evidence.result.groups)
        names = {"kind": "bad_batch", "group": group.name, "subject": cohort.start}
        yield from evidence.candidate(p_adjusted, evidence.share_of(excess), **names, **excess.size())


def reserves(evidence: Evidence) -> Iterator[Candidate]:
    """The claims still to come for the units sold. It is a forecast, and needs no test."""
    for group in evidence.result.groups:
        to_come = group.warranty.reserve if group.warranty else None
        if to_come and (claims := to_come.claims.estimate or 0) >= 1:
            cost = to_come.cost.estimate if to_come.cost else None
            finding = Finding(kind="reserve", group=group.name, expected=claims, cost=cost)
            yield Candidate(finding, _OF_A_RESERVE * group.failures / evidence.failures)
