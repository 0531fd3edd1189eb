"""What people are told: what is new, a reminder of what stands, and an all-clear."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from lifelaw.report.document import Document
from lifelaw.report.render.text import summary_lines
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.health.problems import ReportingProblem, report_document
from lifelaw_flows.project.config_file import Topic
from lifelaw_flows.storage.ledger import Concern, Ledger, Notice
from lifelaw_flows.storage.manifest import Manifest
from lifelaw_flows.storage.store import Store

_NAMED_IN_TITLE = 2
_LISTED_IN_BODY = 20


@dataclass(frozen=True)
class Audience:
    """Those who hear of the `subject`: the `topics` that they want, and the days after which they are reminded.

    The subject is a data set, which has a `store`, or else the project as a whole.
    """

    subject: str
    topics: Collection[Topic]
    remind_after: float
    words: Translator
    store: Store | None = None


@dataclass(frozen=True)
class Situation:
    """The `problems` that stand, the concerns that are `over`, and the latest `run`, whose report may be new."""

    problems: Sequence[ReportingProblem]
    over: Sequence[Concern]
    run: Manifest | None = None
    has_new_report: bool = False


@dataclass(frozen=True)
class _News:
    """The concerns that the audience wants to hear of, by their state. Only unacknowledged ones are `reminded` of."""

    new: list[Concern]
    over: list[Concern]
    standing: list[Concern]
    reminded: list[Concern]


def post_notice(ledger: Ledger, audience: Audience, situation: Situation) -> None:
    """Puts at most one notice in the outbox, and notes what people will have been told by it."""
    news = _news(ledger, audience, situation)
    named = [*news.new, *news.over, *news.reminded]
    if not named and not (situation.has_new_report and "report" in audience.topics):
        return
    topics = {concern.topic for concern in named}
    run = situation.run if situation.has_new_report or "alarm" in topics else None
    notice = Notice(
        topic="alarm" if "alarm" in topics else next(iter(topics), "report"),
        title=f"[lifelaw] {audience.subject}: {_headline(news, audience.words)}",
        body="\n\n".join(filter(None, [*_lists(news, audience), _details(audience, situation.problems, run)])),
        run=run.run if run else None,
    )
    if news.over and not news.new and not news.standing:
        notice.kind = "all_clear"
    elif named and named == news.reminded:
        notice.kind = "reminder"
    if named:  # A reminder that is still waiting is out of date.
        ledger.outbox = [waiting for waiting in ledger.outbox if waiting.kind != "reminder"]
    ledger.outbox.append(notice)
    for concern in [*news.new, *news.reminded]:
        concern.told = datetime.now(UTC)


def _news(ledger: Ledger, audience: Audience, situation: Situation) -> _News:
    topics = set(audience.topics)
    if situation.has_new_report and "report" in topics:
        topics.add("alarm")  # A report's subject must not hide its alarm.
    wanted = [concern for concern in ledger.concerns if concern.topic in topics]
    wanted.sort(key=lambda concern: concern.topic)
    standing = [concern for concern in wanted if concern.told]
    unacknowledged = [concern for concern in standing if not concern.acknowledged]
    is_time = any(_is_time_to_remind(concern, audience.remind_after) for concern in unacknowledged)
    return _News(
        new=[concern for concern in wanted if not concern.told],
        over=[concern for concern in situation.over if concern.told and concern.topic in topics],
        standing=standing,
        reminded=unacknowledged if is_time else [],
    )


def _is_time_to_remind(concern: Concern, days: float) -> bool:
    if not days or concern.told is None:
        return False
    # A weekly run that ends a minute earlier than the last must not put the reminder off by a week.
    return datetime.now(UTC) - concern.told >= 0.98 * timedelta(days=days)


def _headline(news: _News, words: Translator) -> str:
    if news.new:
        key = "new_alarm" if news.new[0].topic == "alarm" else "new_problem"
        return words(f"project.notice.{key}", findings=in_brief(news.new, words))
    if news.over:
        key = "over" if news.standing else "all_clear"
        return words(f"project.notice.{key}", findings=in_brief(news.over, words))
    if news.reminded:
        return words("project.notice.reminder", findings=in_brief(news.reminded, words))
    if news.standing:
        return words("project.notice.report_with_standing", findings=in_brief(news.standing, words))
    return words("project.notice.report")


def in_brief(concerns: Sequence[Concern], words: Translator) -> str:
    named = "; ".join(concern.headline for concern in concerns[:_NAMED_IN_TITLE])
    if others := concerns[_NAMED_IN_TITLE:]:
        return words("project.notice.and_more", findings=named, count=len(others))
    return named


def _lists(news: _News, audience: Audience) -> list[str]:
    """The paragraphs that open a message: what is new, what is over, what stands, and how to stop the reminders."""
    words, paragraphs = audience.words, []
    for state, concerns in (("new", news.new), ("over", news.over), ("standing", news.standing)):
        lines = [
            words(f"project.notice.line.{state}", finding=concern.headline, date=str(concern.since.date()))
            for concern in concerns[:_LISTED_IN_BODY]
        ]
        if others := concerns[_LISTED_IN_BODY:]:
            lines.append(words("report.more_rows", count=len(others)))
        paragraphs.append("\n".join(lines))
    if news.reminded:
        command = f'lifelaw acknowledge "{audience.subject}"' if audience.store else "lifelaw acknowledge"
        paragraphs.append(words("project.notice.how_to_acknowledge", command=command))
    return paragraphs


def _details(audience: Audience, problems: Sequence[ReportingProblem], run: Manifest | None) -> str:
    """The problems in full, and the first screen of the run's report. If that cannot be opened, its alarms."""
    words = audience.words
    if audience.store is None or run is None:
        callouts = [problem.callout(words) for problem in problems]
        return _as_text(Document(audience.subject, "", words.lang, callouts)) if callouts else ""
    try:
        return _as_text(report_document(Result.load(audience.store.result(run.run)), problems))
    except InputError as error:
        return "\n".join([*run.summary.alarms, str(error)])


def _as_text(document: Document) -> str:
    return "\n".join(summary_lines(document)).replace("\u00a0", " ")
