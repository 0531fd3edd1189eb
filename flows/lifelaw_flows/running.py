"""`lifelaw run`: every data set in turn, each failing alone."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress

from lifelaw_flows.config import Project
from lifelaw_flows.index import write_index
from lifelaw_flows.outcome import Outcome, failed, unchanged
from lifelaw_flows.server import prefect_server
from lifelaw_flows.store import Store


def run_project(project: Project, only: Sequence[str], force: bool) -> Iterator[Outcome]:
    """Prefect takes seconds to start, so that is done only when some data set has changed."""
    plans = [project.plan(name) for name in dict.fromkeys(only or project.plans)]
    faults: list[type[OSError]] = []
    with ExitStack() as stack:
        started = False
        for plan in plans:
            if not force and (outcome := unchanged(project, plan)):
                Store(project, plan).note_failure(None)
                yield outcome
                continue
            started = started or bool(stack.enter_context(prefect_server(project)))
            from lifelaw_flows.flow import report_on

            try:
                outcome = report_on(str(project.config), plan.name, force, project.lang_override)
            except Exception as error:
                outcome, faults = failed(plan, error), [OSError]
            yield outcome
    # A full disk stops the index too, and must not hide what it did to the data sets.
    with suppress(*faults):
        write_index(project)
