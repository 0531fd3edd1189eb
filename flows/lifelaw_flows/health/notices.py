"""What people are told: each notice is put in the outbox once, and stays there until every address has it."""

import hashlib
from collections.abc import Collection, Sequence

from lifelaw.report.document import Document
from lifelaw.report.render.text import summary_lines
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.problems import Problem, quoted, report_document
from lifelaw_flows.notify.channels import Address
from lifelaw_flows.project.config import Plan
from lifelaw_flows.project.config_file import Topic
from lifelaw_flows.storage.ledger import Ledger, Notice
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store


def post_report(ledger: Ledger, plan: Plan, store: Store, run: Manifest, problems: Sequence[Problem]) -> None:
    """One notice for a new report, under the gravest topic that is asked for. `problems` are those that it shows."""
    if not plan.notify or any(notice.run == run.run for notice in ledger.outbox):
        return
    words, alarms = Translator(plan.options.lang), run.summary.alarms
    alarm_key = hashlib.sha256("\n".join([run.records, *alarms]).encode()).hexdigest()
    untold = _untold(ledger, problems) if "problem" in plan.notify_on else []
    headlines = [problem.headline(words) for problem in untold]
    topic: Topic
    if "alarm" in plan.notify_on and alarms and alarm_key != ledger.alarm_told:
        topic, ledger.alarm_told = "alarm", alarm_key
    elif untold:
        topic = "problem"
    elif "report" in plan.notify_on:
        topic = "report"
    else:
        return
    if alarms:
        headlines.insert(0, words("project.notice.alarm"))
    ledger.problems_told += map(_key, untold)
    title = _title(plan.name, headlines or [words("project.notice.report")])
    ledger.outbox.append(Notice(topic=topic, title=title, body=_first_screen(store, run, problems), run=run.run))


def post_problems(
    ledger: Ledger, subject: str, problems: Sequence[Problem], topics: Collection[Topic], words: Translator
) -> None:
    """`problems` are all that stand now. Those that have cleared are forgotten, to be told again if they return."""
    ledger.problems_told = [key for key in ledger.problems_told if key in map(_key, problems)]
    untold = _untold(ledger, problems)
    if untold and "problem" in topics:
        document = Document(subject, "", words.lang, [problem.callout(words) for problem in untold])
        title = _title(subject, [problem.headline(words) for problem in untold])
        ledger.outbox.append(Notice(topic="problem", title=title, body=_as_text(document)))
        ledger.problems_told += map(_key, untold)


def undelivered(ledger: Ledger, to: Sequence[Address], words: Translator) -> list[Problem]:
    """An address that cannot work is a problem at once, and not only on the day of the first alarm."""
    details = []
    for address in to:
        if fault := address.fault(words):
            details += quoted(fault)
        if waiting := sum(address.key not in notice.reached for notice in ledger.outbox):
            details.append(Message("project.undelivered.waiting", {"address": address.label, "count": waiting}))
    return [Problem("undelivered", [*details, Message("project.undelivered.remedy")])] if details else []


def _key(problem: Problem) -> str:
    return f"{problem.kind} {problem.key}"


def _untold(ledger: Ledger, problems: Sequence[Problem]) -> list[Problem]:
    return [problem for problem in problems if _key(problem) not in ledger.problems_told]


def _title(subject: str, headlines: Sequence[str]) -> str:
    return f"[lifelaw] {subject}: {'. '.join(headlines)}"


def _first_screen(store: Store, run: Manifest, problems: Sequence[Problem]) -> str:
    try:
        return _as_text(report_document(Result.load(store.result(run.run)), problems))
    except InputError as error:
        return "\n".join([*run.summary.alarms, str(error)])


def _as_text(document: Document) -> str:
    return "\n".join(summary_lines(document)).replace("\u00a0", " ")
