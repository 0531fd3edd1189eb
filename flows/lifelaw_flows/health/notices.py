"""What people are told. Each alarm, problem and report is put in the outbox once."""

import hashlib
from collections.abc import Collection, Sequence

from lifelaw.report.document import Document
from lifelaw.report.render.text import summary_lines
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.problems import ReportingProblem, quoted, report_document
from lifelaw_flows.notify.channels import Address
from lifelaw_flows.notify.outbox import waiting_for
from lifelaw_flows.project.config import Plan
from lifelaw_flows.project.config_file import Topic
from lifelaw_flows.storage.ledger import Ledger, Notice
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store


def post_report(ledger: Ledger, plan: Plan, store: Store, run: Manifest, problems: Sequence[ReportingProblem]) -> None:
    """Puts one notice for a new report in the outbox, under the gravest topic that is asked for.

    `problems` are those that the report opens with.
    """
    if not plan.notify or any(notice.run == run.run for notice in ledger.outbox):
        return
    new_problems = _new_problems(ledger, problems) if "problem" in plan.notify_on else []
    topic: Topic
    if "alarm" in plan.notify_on and _has_new_alarm(ledger, run):
        topic = "alarm"
        ledger.alarm_told = _alarm_key(run)
    elif new_problems:
        topic = "problem"
    elif "report" in plan.notify_on:
        topic = "report"
    else:
        return
    ledger.problems_told += map(_problem_key, new_problems)
    title = _report_title(plan, run, new_problems)
    ledger.outbox.append(Notice(topic=topic, title=title, body=_first_screen(store, run, problems), run=run.run))


def post_problems(
    ledger: Ledger, subject: str, problems: Sequence[ReportingProblem], topics: Collection[Topic], words: Translator
) -> None:
    """Puts one notice in the outbox for those of the problems that people have not heard of.

    `problems` are all that stand now. Those that have cleared are forgotten, and are sent again if they return.
    """
    current = {_problem_key(problem) for problem in problems}
    ledger.problems_told = [key for key in ledger.problems_told if key in current]
    new_problems = _new_problems(ledger, problems)
    if not new_problems or "problem" not in topics:
        return
    document = Document(subject, "", words.lang, [problem.callout(words) for problem in new_problems])
    title = _title(subject, [problem.headline(words) for problem in new_problems])
    ledger.outbox.append(Notice(topic="problem", title=title, body=_as_text(document)))
    ledger.problems_told += map(_problem_key, new_problems)


def delivery_problems(ledger: Ledger, to: Sequence[Address], words: Translator) -> list[ReportingProblem]:
    """One problem if notices are waiting or an address cannot work, which so shows before the first alarm does."""
    details = []
    for address in to:
        if fault := address.fault(words):
            details += quoted(fault)
        if waiting := waiting_for(address, ledger):
            details.append(Message("project.undelivered.waiting", {"address": address.label, "count": len(waiting)}))
    if not details:
        return []
    return [ReportingProblem("undelivered", [*details, Message("project.undelivered.remedy")])]


def _alarm_key(run: Manifest) -> str:
    """The same for a rerun of the same records with the same alarms."""
    return hashlib.sha256("\n".join([run.records, *run.summary.alarms]).encode()).hexdigest()


def _has_new_alarm(ledger: Ledger, run: Manifest) -> bool:
    return bool(run.summary.alarms) and _alarm_key(run) != ledger.alarm_told


def _problem_key(problem: ReportingProblem) -> str:
    return f"{problem.kind} {problem.key}"


def _new_problems(ledger: Ledger, problems: Sequence[ReportingProblem]) -> list[ReportingProblem]:
    return [problem for problem in problems if _problem_key(problem) not in ledger.problems_told]


def _report_title(plan: Plan, run: Manifest, new_problems: Sequence[ReportingProblem]) -> str:
    words = Translator(plan.options.lang)
    headlines = [problem.headline(words) for problem in new_problems]
    if run.summary.alarms:
        headlines.insert(0, words("project.notice.alarm"))
    return _title(plan.name, headlines or [words("project.notice.report")])


def _title(subject: str, headlines: Sequence[str]) -> str:
    return f"[lifelaw] {subject}: {'. '.join(headlines)}"


def _first_screen(store: Store, run: Manifest, problems: Sequence[ReportingProblem]) -> str:
    """The report's first screen as text. If its result cannot be opened, its alarms and the reason."""
    try:
        return _as_text(report_document(Result.load(store.result(run.run)), problems))
    except InputError as error:
        return "\n".join([*run.summary.alarms, str(error)])


def _as_text(document: Document) -> str:
    return "\n".join(summary_lines(document)).replace("\u00a0", " ")
