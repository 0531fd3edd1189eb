"""Sending the notices in the outbox. Each stays there until every recipient has it, or it is dropped."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import Delivery, Recipient
from lifelaw_flows.notify.links import report_link
from lifelaw_flows.notify.refusals import Refusal
from lifelaw_flows.storage.ledger import FailedDelivery, Ledger, Notice, save_ledger
from lifelaw_flows.storage.store import Store

# The first tries follow one another as they come. Then the wait begins, and doubles up to the longest.
_TRIES_WITHOUT_WAIT = 4
_FIRST_WAIT = timedelta(minutes=5)
_LONGEST_WAIT = timedelta(hours=6)
# Under `lifelaw serve` these come to about the same. Seldom runs reach the time first.
_MOST_TRIES = 20
_LONGEST_TRYING = timedelta(days=3)


@dataclass(frozen=True)
class Outbox:
    """The notices of a `ledger` that is open in `folder`, with today's recipients: one that is mended gets what it
    missed. `subject` is the name of the data set or the project, and a data set has a `store`.
    """

    ledger: Ledger
    folder: Path
    subject: str
    recipients: Sequence[Recipient]
    words: Translator
    store: Store | None = None

    def deliver(self, insist: bool = False) -> None:
        """Tries each recipient for whom a try is due, or all if told to `insist`, and drops what all now have."""
        for recipient in self.recipients:
            waiting = waiting_for(recipient, self.ledger)
            is_due = any(_is_due(notice.failed.get(recipient.key)) for notice in waiting)
            if not recipient.fault and (insist or is_due):
                self._send_in_order(waiting, recipient)
        self.ledger.outbox = [
            notice for notice in self.ledger.outbox if not all(recipient.has(notice) for recipient in self.recipients)
        ]

    def _send_in_order(self, waiting: Sequence[Notice], recipient: Recipient) -> None:
        """A notice that is refused holds up no other. But a dead server would cost a time-out for each."""
        refusal, given_up = None, []
        # One that was given up may be what the server chokes on, so it goes last.
        for notice in sorted(waiting, key=lambda notice: _was_given_up(notice, recipient)):
            if refusal is None or refusal.is_about_the_message:
                refusal = send_with_report(notice, recipient, self.words, self.store).refusal
            if refusal is None:
                notice.reached.append(recipient.key)
                notice.failed.pop(recipient.key, None)
                save_ledger(self.folder, self.ledger)
            elif _note_failure(notice, recipient, refusal) and notice.kind != "gave_up":
                given_up.append(notice)
        if given_up:
            self._tell_the_others(given_up, recipient)

    def _tell_the_others(self, given_up: Sequence[Notice], recipient: Recipient) -> None:
        words = self.words
        headline = words("project.undelivered.gave_up", address=recipient.label)
        lines = [failure_in_words(notice, recipient, words) for notice in given_up]
        body = "\n".join([f"{headline}.", *lines, words("project.undelivered.remedy")])
        title = f"[lifelaw] {self.subject}: {headline}"
        notice = Notice(topic="problem", kind="gave_up", title=title, body=body, reached=[recipient.key])
        self.ledger.outbox.append(notice)


def waiting_for(recipient: Recipient, ledger: Ledger) -> list[Notice]:
    return [notice for notice in ledger.outbox if not recipient.has(notice)]


def failure_in_words(notice: Notice, recipient: Recipient, words: Translator) -> str:
    """The notice's name and subject, and why the recipient does not have it."""
    named = f"{notice.id} {words('app.quoted', text=notice.title.partition(': ')[2])}"
    failed = notice.failed.get(recipient.key)
    if failed is None:
        return named
    key = "project.undelivered.given_up" if failed.given_up else "project.undelivered.tried"
    return words(key, notice=named, tries=failed.tries, reason=Refusal(failed.reason, failed.detail).in_words(words))


def send_with_report(notice: Notice, recipient: Recipient, words: Translator, store: Store | None) -> Delivery:
    """Sends a notice, with the link to its report and the report itself if it has one."""
    if not (store and notice.run):
        return recipient.send(notice, words)
    report = store.report(notice.run)
    link = words("project.notice.link", link=report_link(store, notice.run))
    return recipient.send(notice, words, link, [report, report.with_suffix(".pdf")])


def _was_given_up(notice: Notice, recipient: Recipient) -> bool:
    failed = notice.failed.get(recipient.key)
    return bool(failed and failed.given_up)


def _is_due(failed: FailedDelivery | None) -> bool:
    if failed is None or failed.tries < _TRIES_WITHOUT_WAIT:
        return True
    if failed.given_up:
        return False
    wait = min(_FIRST_WAIT * 2 ** (failed.tries - _TRIES_WITHOUT_WAIT), _LONGEST_WAIT)
    return datetime.now(UTC) >= failed.last + wait


def _note_failure(notice: Notice, recipient: Recipient, refusal: Refusal) -> bool:
    """Counts a failed try, and says whether it is the one after which the notice is given up."""
    now = datetime.now(UTC)
    failed = notice.failed.setdefault(recipient.key, FailedDelivery(first=now, last=now, tries=0, reason=""))
    failed.last, failed.reason, failed.detail = now, refusal.reason, refusal.detail
    failed.tries += 1
    is_too_long = failed.tries >= _TRIES_WITHOUT_WAIT and now - failed.first >= _LONGEST_TRYING
    if failed.given_up or not (is_too_long or failed.tries >= _MOST_TRIES):
        return False
    failed.given_up = True
    return True
