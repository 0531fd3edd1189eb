"""`lifelaw notify`. Both functions give the exit status."""

import sys

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.notify.channels import addresses
from lifelaw_flows.pages.index import write_index
from lifelaw_flows.project.config import Project
from lifelaw_flows.service.after_run import review_dataset
from lifelaw_flows.storage.ledger import Notice


def try_addresses(project: Project) -> int:
    words, status = Translator(project.lang), 0
    title = words("project.notice.test_title", project=project.root.name)
    for address in addresses(_all_addresses(project)):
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
    words, status = Translator(project.lang), 0
    _all_addresses(project)
    for name, plan in project.plans.items():
        for problem in review_dataset(project, plan).problems:
            if problem.kind == "undelivered":
                print(f"lifelaw: {name}: {problem.in_one_line(words)}", file=sys.stderr)
                status = 1
    write_index(project)
    if not status:
        print(words("project.notice.all_sent"))
    return status


def _all_addresses(project: Project) -> list[str]:
    written = list(dict.fromkeys(address for plan in project.plans.values() for address in plan.notify))
    if not written:
        raise InputError(Translator(project.lang)("project.notice.no_address", config=project.config.name))
    return written
