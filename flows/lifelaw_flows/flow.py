"""The Prefect flow that brings one data set's report up to date.

Deployments are registered with the path of `report_on` and the names of its parameters, so neither may change.
"""

from contextlib import suppress
from pathlib import Path

from prefect import flow

from lifelaw_flows.health.failures import failed_ending
from lifelaw_flows.project.config import load_project
from lifelaw_flows.runs import events
from lifelaw_flows.runs.update import log_state, report_if_changed
from lifelaw_flows.storage.run_ending import UNCHANGED, RunEnding
from lifelaw_flows.storage.store import Store


@flow(name="lifelaw", flow_run_name="{dataset}", persist_result=False)
def report_on(
    config: str, dataset: str, force: bool = False, lang: str | None = None, accept: bool = False
) -> RunEnding:
    """Reports on one data set of a lifelaw project, unless its files and options are those of the last report.

    Args:
        config: The path of lifelaw.toml. It is read when the run starts.
        dataset: The data set's name in that file.
        force: Report even if nothing has changed.
        lang: The report's language, whatever the file says.
        accept: Take an export that has shrunk as right.
    """
    project = load_project(Path(config), lang)
    plan = project.plan(dataset)
    store = Store(project, plan)
    try:
        with store.locked():
            events.emit_alarms(plan, store)
            published = report_if_changed(project, plan, force=force or accept, accept=accept)
            events.emit_alarms(plan, store)
    except Exception as error:
        # A full disk stops Prefect too, and that must not hide the first fault.
        with suppress(Exception):
            events.leave_reason(failed_ending(project.root, plan.options.lang, error).text)
        raise
    log_state(project, plan, store, is_new=published is not None)
    if published is None:
        return UNCHANGED
    events.leave_summary(plan, published.first_screen)
    return RunEnding(status="reported", text=published.first_screen)
