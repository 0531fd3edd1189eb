"""`lifelaw run`."""

import json
import sys
from collections.abc import Sequence

from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Project
from lifelaw_flows.service.run_once import run_project
from lifelaw_flows.service.run_summary import RunSummary


def run_and_print(project: Project, only: Sequence[str], force: bool, accept: bool, as_json: bool) -> int:
    """Runs the data sets, prints what became of each, and gives the exit status."""
    words = Translator(project.lang)
    summaries = []
    for summary in run_project(project, only, force, accept):
        summaries.append(summary)
        if as_json:
            _print_problems_for_cron(summary, words)
        else:
            _print_summary(summary, words)
        if summary.ending.status == "failed":
            print(f"lifelaw: {summary.plan.name}: {summary.ending.text}", file=sys.stderr)
    if as_json:
        print(json.dumps({"datasets": [summary.to_dict() for summary in summaries]}, ensure_ascii=False))
    else:
        print(words("project.index", path=str(project.reports / "index.html")))
    return max((summary.exit_status for summary in summaries), default=0)


def _print_problems_for_cron(summary: RunSummary, words: Translator) -> None:
    """Prints the problems to standard error, which cron mails."""
    for problem in summary.problems:
        print(f"{summary.plan.name}: {problem.in_one_line(words)}", file=sys.stderr)


def _print_summary(summary: RunSummary, words: Translator) -> None:
    """Prints the problems, and then a new report's first screen or that nothing has changed."""
    name, status = summary.plan.name, summary.ending.status
    on_first_screen = summary.state.runs[-1].problems if status == "reported" else []
    for problem in summary.problems:
        if problem.kind not in on_first_screen:
            print(f"{name}: {problem.in_one_line(words)}")
    if status == "reported":
        print(f"{summary.ending.text}\n")
    elif status == "unchanged" and summary.state.alarms:
        print(f"{name}: {words('project.status.unchanged')}; {words('project.status.alarm_stands')}")
    elif status == "unchanged":
        print(f"{name}: {words('project.status.unchanged')}")
