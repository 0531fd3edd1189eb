"""Sending the notices in the outbox. Each stays there until every address has it."""

from collections.abc import Sequence
from pathlib import Path

from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import Address
from lifelaw_flows.notify.links import report_link
from lifelaw_flows.storage.ledger import Ledger, Notice, save_ledger
from lifelaw_flows.storage.store import Store

# One notice that a server will not take must not hold up the rest; but a dead server costs a time-out for each.
_REFUSALS_IN_ONE_TRY = 3


def deliver(ledger: Ledger, folder: Path, to: Sequence[Address], words: Translator, store: Store | None) -> None:
    """Sends each address the notices that it lacks, oldest first, and drops those that all now have.

    The addresses are today's, so mending one brings it what it missed. `folder` is the ledger's.
    """
    for address in to:
        refusals = 0
        for notice in waiting_for(address, ledger):
            if _send(notice, address, words, store):
                notice.reached.append(address.key)
                save_ledger(folder, ledger)
                continue
            refusals += 1
            if refusals == _REFUSALS_IN_ONE_TRY:
                break
    keys = {address.key for address in to}
    ledger.outbox = [notice for notice in ledger.outbox if not keys.issubset(notice.reached)]


def waiting_for(address: Address, ledger: Ledger) -> list[Notice]:
    return [notice for notice in ledger.outbox if address.key not in notice.reached]


def _send(notice: Notice, address: Address, words: Translator, store: Store | None) -> bool:
    """Sends a notice, with the link to its report and the report itself if it has one."""
    if not (store and notice.run):
        return address.send(notice, words)
    report = store.report(notice.run)
    link = words("project.notice.link", link=report_link(store, notice.run))
    return address.send(notice, words, link, [report, report.with_suffix(".pdf")])
