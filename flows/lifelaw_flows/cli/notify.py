"""`lifelaw notify`."""

import sys

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import addresses_of
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Project
from lifelaw_flows.service.after_run import follow_up_dataset
from lifelaw_flows.storage.ledger import Notice


def try_addresses(project: Project) -> int:
    """Sends a test message to every address, and gives the exit status."""
    words, status = Translator(project.lang), 0
    _require_an_address(project)
    title = words("project.notice.test_title", project=project.root.name)
    for address in addresses_of(project.plans.values()):
        datasets = ", ".join(name for name, plan in project.plans.items() if address.written in plan.notify)
        notice = Notice(topic="report", title=title, body=words("project.notice.test", datasets=datasets))
        if fault := address.fault(words):
            print(f"lifelaw: {fault}", file=sys.stderr)
            status = 2
        elif address.send(notice, words):
            print(words("project.notice.test_sent", address=address.label))
        else:
            print(f"lifelaw: {words('project.notice.test_failed', address=address.label)}", file=sys.stderr)
            status = max(status, 1)
    return status


def send_unsent(project: Project) -> int:
    """Tries every waiting message again, and gives the exit status."""
    words, status = Translator(project.lang), 0
    _require_an_address(project)
    for name, plan in project.plans.items():
        for problem in follow_up_dataset(project, plan).problems:
            if problem.kind == "undelivered":
                print(f"lifelaw: {name}: {problem.in_one_line(words)}", file=sys.stderr)
                status = 1
    write_index(project)
    if not status:
        print(words("project.notice.all_sent"))
    return status


def _require_an_address(project: Project) -> None:
    if not addresses_of(project.plans.values()):
        raise InputError(Translator(project.lang)("project.notice.no_address", config=project.config.name))
