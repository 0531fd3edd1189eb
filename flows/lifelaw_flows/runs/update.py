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
from lifelaw_flows.runs.reading import Ingested
from lifelaw_flows.runs.tasks import Job, Opaque, Published
from lifelaw_flows.storage.store import Store


def report_if_changed(project: Project, plan: Plan, force: bool, accept: bool) -> Published | None:
    """None when the records prove to be those of the last report, which only reading can show of a database."""
    with _workers(project, plan) as mapper:
        job = Job(project, plan, mapper, accept)
        earlier = 0 if job.store.runs() else min(plan.backfill, len(find_sources(project, plan)) - 1)
        for left_out in range(earlier, 0, -1):
            # The early files alone may make no data set, such as a register with no failures yet.
            with suppress(InputError):
                _analyze_and_report(job, tasks.ingest(job, left_out), backfill=True)
        ingested = tasks.ingest(job, 0)
        last = job.store.current(ingested.value.inputs, plan)
        if last and last.records == ingested.value.records and not force:
            return None
        return _analyze_and_report(job, ingested, backfill=False)


def _analyze_and_report(job: Job, ingested: Opaque[Ingested], backfill: bool) -> Published:
    valid = tasks.validate(job, ingested)
    baseline = tasks.load_baseline(job, valid)
    if baseline.value.unreadable:
        valid.value = _warned_of_baseline(valid.value, job.plan)
    estimated = tasks.estimate(job, valid)
    fitted = tasks.fit(job, valid, estimated)
    tested = tasks.test(job, valid, fitted)
    selected = tasks.select(job, valid, tested)
    compared = tasks.compare(job, selected, baseline)
    return tasks.report(job, valid, compared, backfill).value


def _warned_of_baseline(ingested: Ingested, plan: Plan) -> Ingested:
    """The warning is stored with the records, so that a repeat of the run gives it too."""
    warnings = (*ingested.dataset.warnings, Translator(plan.options.lang)("project.no_baseline"))
    return replace(ingested, dataset=replace(ingested.dataset, warnings=warnings))


def _workers(project: Project, plan: Plan) -> AbstractContextManager[parallel.Mapper]:
    if project.scheduler:
        return cluster_workers(filled_in(project.scheduler, Translator(project.lang)))
    return parallel.local_workers(plan.options.workers)


def log_state(project: Project, plan: Plan, store: Store, is_new: bool) -> None:
    log, words, runs = get_run_logger(), Translator(project.lang), store.runs()
    if not is_new:
        log.info("%s", words("project.log.unchanged", run=runs[-1].run))
    for problem in record_problems(project, plan, runs):
        log.warning("%s", problem.in_one_line(words))
    for alarm in runs[-1].summary.alarms:
        log.warning("%s", alarm)
