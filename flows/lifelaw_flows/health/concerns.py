"""Following alarms and problems from run to run: each is new, standing or over."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from lifelaw.report.pages.analysis import page_of
from lifelaw.report.pages.page import Page, shortened
from lifelaw.result import Result
from lifelaw.result.outlook import Change, Requirement
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.health.problems import ReportingProblem
from lifelaw_flows.storage.ledger import Concern, Ledger
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store

_EXCESS = "excess"


def follow_alarms(ledger: Ledger, store: Store, run: Manifest) -> list[Concern]:
    """Brings the ledger's alarms up to this run, and gives those that are over.

    A run can end only an alarm that it has tested. One that was made from a shrunken export ends none.
    """
    ledger.alarms_of = run.run
    standing = [concern.key for concern in ledger.concerns]
    try:
        result = Result.load(store.result(run.run))
    except InputError:
        found = [_alarm(run, line, line) for line in run.summary.alarms]
        return _follow(ledger, "alarm", found, untested=standing)
    untested = standing if run.has_shrunk else _untested_excesses(standing, result)
    return _follow(ledger, "alarm", _alarms_in(result, run), untested)


def follow_problems(ledger: Ledger, problems: Sequence[ReportingProblem], words: Translator) -> list[Concern]:
    """Makes the ledger's problems these, and gives those that are over."""
    now, found = datetime.now(UTC), []
    for problem in problems:
        was_told = any(key.startswith(f"{problem.kind} ") for key in ledger.problems_told)
        concern = Concern(
            topic="problem",
            # A run that fails for another reason is no all-clear.
            key="failed" if problem.kind == "disk_full" else problem.kind,
            evidence=f"{problem.kind} {problem.key}",
            headline=problem.headline(words),
            since=now,
            told=now if was_told else None,
        )
        found.append(concern)
    ledger.problems_told = []
    return _follow(ledger, "problem", found)


def acknowledge(ledger: Ledger) -> list[Concern]:
    """Stops the reminders of all that stands, and gives that."""
    for concern in ledger.concerns:
        concern.acknowledged = concern.acknowledged or datetime.now(UTC)
    return ledger.concerns


def _follow(ledger: Ledger, topic: str, found: Sequence[Concern], untested: Collection[str] = ()) -> list[Concern]:
    """Puts the concerns `found` in place of the ledger's own of this topic, and gives those that are over."""
    earlier = {concern.key: concern for concern in ledger.concerns if concern.topic == topic}
    standing = [concern for concern in ledger.concerns if concern.topic != topic]
    for concern in found:
        known = earlier.pop(concern.key, None)
        if known and known.evidence == concern.evidence:
            standing.append(known.model_copy(update={"headline": concern.headline, "last_run": concern.last_run}))
        else:
            standing.append(concern)
    ledger.concerns = standing + [concern for concern in earlier.values() if concern.key in untested]
    return [concern for concern in earlier.values() if concern.key not in untested]


def _untested_excesses(keys: Sequence[str], result: Result) -> list[str]:
    """The keys of the excesses that this result cannot end, since it has not tested the group's new failures."""
    is_tested = {
        f"{_EXCESS} {group.name}": any(change.kind == "failures" for change in group.changes) for group in result.groups
    }
    # A group that is no more, as after a change of `by`, goes with the first test of any.
    any_tested = any(is_tested.values())
    return [key for key in keys if key.startswith(_EXCESS) and not is_tested.get(key, any_tested)]


def _alarms_in(result: Result, run: Manifest) -> list[Concern]:
    """An excess of failures is news with each export that shows one. An unmet requirement is news once."""
    page, excesses, unmet = page_of(result), [], []
    for group in result.groups:
        where = f"{shortened(group.name)}: " if result.settings.by else ""
        for change in group.changes:
            if change.significant:
                excesses.append(_alarm(run, f"{_EXCESS} {group.name}", where + _excess(page, change), run.records))
        for requirement in group.requirements:
            if requirement.verdict == "not_met":
                key = f"{requirement.kind} {requirement.age} {group.name}"
                unmet.append(_alarm(run, key, where + _unmet(page, requirement)))
    return excesses + unmet


def _alarm(run: Manifest, key: str, headline: str, evidence: str = "") -> Concern:
    return Concern(
        topic="alarm",
        key=key,
        evidence=evidence,
        headline=headline.replace("\u00a0", " "),
        since=run.made_at,
        first_run=run.run,
        last_run=run.run,
    )


def _excess(page: Page, change: Change) -> str:
    words, expected = page.words, change.expected
    is_in_part_only = expected and (change.failures or 0) <= (expected.upper or 0)
    if is_in_part_only and change.where:
        part = change.where[0]
        level = shortened(f"{part.column} {part.level}" if part.column else part.level)
        return words("project.finding.in_part", part=level, seen=part.failures, expected=words.number(part.expected, 2))
    estimate = expected.estimate if expected else None
    return words("project.finding.excess", seen=change.failures, expected=words.number(estimate, 2))


def _unmet(page: Page, requirement: Requirement) -> str:
    least = page.age(requirement.least) if requirement.kind in ("b10", "mtbf") else requirement.least
    named = page.words(f"outlook.requirement.{requirement.kind}", least=least, age=page.age(requirement.age))
    return page.words("project.finding.unmet", requirement=named)
