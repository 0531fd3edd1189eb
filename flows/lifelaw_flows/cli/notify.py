"""`lifelaw notify` and `lifelaw acknowledge`."""

import base64
import os
import sys
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import Delivery, Recipient, addresses_of
from lifelaw_flows.notify.heartbeat import beat
from lifelaw_flows.notify.outbox import send_with_report
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.service import operator_actions
from lifelaw_flows.service.after_run import follow_up_dataset, follow_up_service
from lifelaw_flows.storage.ledger import Notice
from lifelaw_flows.storage.store import Store

# About what a report and its PDF come to.
_STAND_IN_BYTES = 750_000


def try_addresses(project: Project) -> int:
    """Sends every recipient a test message like a real one, calls the heartbeats, and gives the exit status."""
    words, statuses = Translator(project.lang), [0]
    heartbeats = {plan.heartbeat: plan.name for plan in project.plans.values() if plan.heartbeat}
    if not heartbeats:
        _require_an_address(project)
    for address in addresses_of(project.plans.values()):
        plans = [plan for plan in project.plans.values() if address.written in plan.notify]
        statuses += [_try_recipient(project, plans, recipient) for recipient in address.recipients(words)]
    for written, name in heartbeats.items():
        if reason := beat(written, words):
            statuses.append(_complain(f"{name}: {words('project.undelivered.heartbeat', reason=reason)}"))
        else:
            print(f"{name}: {words('project.notice.test_heartbeat')}")
    return max(statuses)


def _try_recipient(project: Project, plans: Sequence[Plan], recipient: Recipient) -> int:
    words = Translator(project.lang)
    if recipient.fault:
        return _complain(recipient.fault, status=2)
    delivery = _send_test(project, plans, recipient)
    for key, refusal in (("test_failed", delivery.refusal), ("test_bare", delivery.attachments_refused)):
        if refusal:
            return _complain(words(f"project.notice.{key}", address=recipient.label, reason=refusal.in_words(words)))
    print(words("project.notice.test_sent", address=recipient.label))
    return 0


def _send_test(project: Project, plans: Sequence[Plan], recipient: Recipient) -> Delivery:
    """Sends the largest of these data sets' latest reports, or before there is any a file of the usual size."""
    words = Translator(project.lang)
    title = words("project.notice.test_title", project=project.root.name)
    body = words("project.notice.test", datasets=", ".join(plan.name for plan in plans))
    stores = [Store(project, plan) for plan in plans]
    if latest := [(store, run.run) for store in stores for run in store.runs()[-1:]]:
        store, run = max(latest, key=lambda pair: _size_of_report(*pair))
        return send_with_report(Notice(topic="report", title=title, body=body, run=run), recipient, words, store)
    with tempfile.TemporaryDirectory() as folder:
        stand_in = Path(folder, "report.html")
        filling = base64.encodebytes(os.urandom(_STAND_IN_BYTES))[:_STAND_IN_BYTES].decode()
        stand_in.write_text(f'<meta charset="utf-8">{words("project.notice.stand_in")}<!--\n{filling}-->', "utf-8")
        return recipient.send(Notice(topic="report", title=title, body=body), words, attachments=[stand_in])


def _size_of_report(store: Store, run: str) -> int:
    files = (store.report(run), store.report(run).with_suffix(".pdf"))
    return sum(file.stat().st_size for file in files if file.exists())


def send_unsent(project: Project) -> int:
    """Tries every waiting message again, also one that was given up, and gives the exit status."""
    words, status = Translator(project.lang), 0
    _require_an_address(project)
    problems = [(project.root.name, problem) for problem in follow_up_service(project, None, insist=True)]
    for name, plan in project.plans.items():
        problems += [(name, problem) for problem in follow_up_dataset(project, plan, insist=True).problems]
    for name, problem in problems:
        if problem.kind == "undelivered":
            status = _complain("\n  ".join([f"{name}: {problem.headline(words)}", *problem.callout(words).lines]))
    write_index(project)
    if not status:
        print(words("project.notice.all_sent"))
    return status


def drop_unsent(project: Project, names: Collection[str]) -> int:
    words = Translator(project.lang)
    dropped = operator_actions.drop_messages(project, None, names)
    for notice in dropped:
        print(words("project.notice.dropped", title=notice.title))
    write_index(project)
    if unknown := set(names) - {operator_actions.ALL, *(notice.id for notice in dropped)}:
        raise InputError(words("project.notice.not_waiting", name=min(unknown)))
    if not dropped:
        print(words("project.notice.all_sent"))
    return 0


def acknowledge(project: Project, dataset: str | None) -> int:
    words = Translator(project.lang)
    acknowledged = operator_actions.acknowledge(project, dataset)
    for concern in acknowledged:
        print(words("project.notice.acknowledged", finding=concern.headline))
    print(words("project.notice.no_more_reminders" if acknowledged else "project.notice.nothing_stands"))
    write_index(project)
    return 0


def _complain(text: str, status: int = 1) -> int:
    print(f"lifelaw: {text}", file=sys.stderr)
    return status


def _require_an_address(project: Project) -> None:
    if not addresses_of(project.plans.values()):
        raise InputError(Translator(project.lang)("project.notice.no_address", config=project.config.name))
