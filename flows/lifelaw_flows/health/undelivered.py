"""Messages that are not getting through."""

from collections.abc import Sequence

from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.problems import ReportingProblem, quoted
from lifelaw_flows.notify.channels import Recipient
from lifelaw_flows.notify.outbox import failure_in_words, waiting_for
from lifelaw_flows.storage.ledger import Ledger

_NOTICES_NAMED = 5


def delivery_problems(ledger: Ledger, recipients: Sequence[Recipient], words: Translator) -> list[ReportingProblem]:
    """One problem if notices are waiting or an address cannot work, which so shows before the first alarm does."""
    details = []
    for recipient in recipients:
        details += quoted(recipient.fault)
        waiting = waiting_for(recipient, ledger)
        if waiting:
            details.append(Message("project.undelivered.waiting", {"address": recipient.label, "count": len(waiting)}))
        for notice in waiting[-_NOTICES_NAMED:]:
            details += quoted(failure_in_words(notice, recipient, words))
    if details:
        details.append(Message("project.undelivered.remedy"))
    if ledger.heartbeat_fault:
        details.append(Message("project.undelivered.heartbeat", {"reason": ledger.heartbeat_fault}))
    return [ReportingProblem("undelivered", details)] if details else []
