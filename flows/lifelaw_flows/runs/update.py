"""The order of the tasks that bring one data set's report up to date."""

from contextlib import AbstractContextManager, suppress
from dataclasses import replace

from prefect import get_run_logger

from lifelaw.support import parallel
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.health.dataset_state import record_problems
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.environment import filled_in
from lifelaw_flows.project.sources import find_sources
from lifelaw_flows.runs import tasks
from lifelaw_flows.runs.cluster import cluster_workers
from lifelaw_flows.runs.reading import Ingested, is_up_to_date
from lifelaw_flows.runs.tasks import Opaque, Published, RunContext
from lifelaw_flows.storage.store import Store


def report_if_changed(project: Project, plan: Plan, force: bool, accept: bool) -> Published | None:
    """Publishes a new report. Unless forced, it gives None when the files or the records are those of the last one."""
    if not force and is_up_to_date(project, plan):
        return None
    with _workers(project, plan) as mapper:
        context = RunContext(project, plan, mapper, accept)
        if not context.store.runs():
            _backfill(context)
        ingested = tasks.ingest(context, 0)
        # Of a database, only now is it known whether anything has changed.
        last = context.store.current(ingested.value.inputs, plan)
        if last and last.records == ingested.value.records and not force:
            return None
        return _analyze_and_report(context, ingested, backfill=False)


def _backfill(context: RunContext) -> None:
    """Reports as things stood before each of the last `plan.backfill` files."""
    files = len(find_sources(context.project, context.plan))
    for left_out in range(min(context.plan.backfill, files - 1), 0, -1):
        # The early files alone may make no data set, such as a register with no failures yet.
        with suppress(InputError):
            _analyze_and_report(context, tasks.ingest(context, left_out), backfill=True)


def _analyze_and_report(context: RunContext, ingested: Opaque[Ingested], backfill: bool) -> Published:
    valid = tasks.validate(context, ingested)
    baseline = tasks.load_baseline(context, valid)
    if warning := baseline.value.warning:
        valid.value = _with_warning(valid.value, Translator(context.plan.options.lang).say(warning))
    # Prefect keeps every task's result to the end, so each step's batches are dropped once the next has its own.
    estimated = tasks.estimate(context, valid)
    fitted = tasks.fit(context, valid, estimated)
    estimated.value = []
    tested = tasks.test(context, valid, fitted)
    fitted.value = []
    selected = tasks.select(context, valid, tested)
    tested.value = []
    compared = tasks.compare(context, valid, selected, baseline)
    return tasks.report(context, valid, compared, backfill).value


def _with_warning(ingested: Ingested, warning: str) -> Ingested:
    """The records with one more warning. Stored there, a repeat gives it too."""
    warnings = (*ingested.dataset.warnings, warning)
    return replace(ingested, dataset=replace(ingested.dataset, warnings=warnings))


def _workers(project: Project, plan: Plan) -> AbstractContextManager[parallel.Mapper]:
    if project.scheduler:
        return cluster_workers(filled_in(project.scheduler, Translator(project.lang)))
    return parallel.local_workers(plan.options.workers)


def log_state(project: Project, plan: Plan, store: Store, is_new: bool) -> None:
    """Writes the data set's problems and alarms to the flow run's log."""
    log, words, runs = get_run_logger(), Translator(project.lang), store.runs()
    if not is_new:
        log.info("%s", words("project.log.unchanged", run=runs[-1].run))
    for problem in record_problems(project, plan, runs):
        log.warning("%s", problem.in_one_line(words))
    for alarm in runs[-1].summary.alarms:
        log.warning("%s", alarm)
