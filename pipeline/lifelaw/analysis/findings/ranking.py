"""All the findings of a result, the most important first."""

from collections import Counter
from collections.abc import Sequence

from lifelaw.analysis.findings import ages, calendar, causes, comparisons
from lifelaw.analysis.findings.candidate import Candidate, Evidence
from lifelaw.analysis.findings.doubts import doubts
from lifelaw.result import Result
from lifelaw.result.findings import LEADING, Finding

_SEARCHES = (
    comparisons.bad_actors,
    comparisons.groups_of_lives,
    comparisons.groups_of_machines,
    comparisons.drivers,
    calendar.changes,
    calendar.bad_periods,
    calendar.reserves,
    ages.of_lives,
    ages.of_fleets,
    causes.top_causes,
    causes.repeat_failures,
)
_MOST_FINDINGS = 20
_URGENT = ("alarm", "requirement")


def with_findings(evidence: Evidence) -> Result:
    found = _by_importance([candidate for search in _SEARCHES for candidate in search(evidence)])
    findings = [*found[:_MOST_FINDINGS], *doubts(evidence.result)]
    return with_urgent_findings(evidence.result.model_copy(update={"findings": findings}))


def with_urgent_findings(result: Result) -> Result:
    """With the groups' alarms and missed requirements first. The gravest doubt is always among the leading findings."""
    usual = [finding for finding in result.findings if finding.kind not in (*_URGENT, "doubt")]
    ranked = [*_alarms(result), *_missed_requirements(result), *usual]
    doubted = [finding for finding in result.findings if finding.kind == "doubt"]
    room = LEADING - bool(doubted)
    ordered = [*ranked[:room], *doubted, *ranked[room:]]
    return result.model_copy(update={"findings": ordered})


def _by_importance(candidates: Sequence[Candidate]) -> list[Finding]:
    """The n-th finding of one kind counts for 1/n, so that the first few tell different things."""
    counted: Counter[str] = Counter()
    weighed = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.weight):
        counted[candidate.finding.kind] += 1
        weighed.append((candidate.weight / counted[candidate.finding.kind], candidate.finding))
    return [finding for _, finding in sorted(weighed, key=lambda pair: -pair[0])]


def _alarms(result: Result) -> list[Finding]:
    alarms = [
        Finding(
            kind="alarm",
            group=group.name,
            failures=change.failures,
            expected=change.expected.estimate if change.expected else None,
            p_adjusted=change.p_adjusted,
        )
        for group in result.groups
        for change in group.changes
        if change.significant
    ]
    return sorted(alarms, key=lambda alarm: (alarm.expected or 0) - (alarm.failures or 0))


def _missed_requirements(result: Result) -> list[Finding]:
    return [
        Finding(kind="requirement", group=group.name, subject=requirement.kind, age=requirement.age)
        for group in sorted(result.groups, key=lambda group: -group.failures)
        for requirement in group.requirements
        if requirement.verdict == "not_met"
    ]
