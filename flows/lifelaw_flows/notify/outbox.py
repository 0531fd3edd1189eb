"""Sending the notices in the outbox. Each stays there until every address has it."""

from collections.abc import Sequence
from pathlib import Path

from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import Address
from lifelaw_flows.notify.links import report_link
from lifelaw_flows.storage.ledger import Ledger, save_ledger
from lifelaw_flows.storage.store import Store

# One notice that a server will not take must not hold up the rest; but a dead server costs a time-out for each.
_REFUSALS_IN_ONE_TRY = 3


def deliver(ledger: Ledger, folder: Path, to: Sequence[Address], words: Translator, store: Store | None) -> None:
    """Oldest first. Notices go to the addresses of today, so that mending an address brings it what it missed."""
    for address in to:
        waiting = [notice for notice in ledger.outbox if address.key not in notice.reached]
        refusals = 0
        for notice in waiting:
            link, attachments = "", []
            if store and notice.run:
                link = words("project.notice.link", link=report_link(store, notice.run))
                attachments = [store.report(notice.run), store.report(notice.run).with_suffix(".pdf")]
            if address.send(notice, words, link, attachments):
                notice.reached.append(address.key)
                save_ledger(folder, ledger)
            elif (refusals := refusals + 1) == _REFUSALS_IN_ONE_TRY:
                break
    ledger.outbox = [notice for notice in ledger.outbox if any(each.key not in notice.reached for each in to)]
