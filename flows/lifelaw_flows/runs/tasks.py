"""The steps of a run as Prefect tasks: a few coarse ones, each over all groups. Our own store does the caching.

A task's docstring is its description in Prefect.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from prefect import State as PrefectState
from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from lifelaw.analysis import steps
from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.monitoring.losses import Loss
from lifelaw.analysis.run import assemble, settled, split
from lifelaw.analysis.steps import Work
from lifelaw.ingest.columns.schemas import validated
from lifelaw.ingest.formats.database import DatabaseUnavailable
from lifelaw.ingest.processed import as_parquet
from lifelaw.report.files import report_files
from lifelaw.report.render.text import as_text
from lifelaw.result import Result
from lifelaw.support.errors import InputError
from lifelaw.support.parallel import Mapper, NoWorkers
from lifelaw.support.translation import Message, Translator
from lifelaw_flows.health.dataset_state import record_problems
from lifelaw_flows.health.problems import report_document
from lifelaw_flows.health.shrunken_exports import find_losses
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.sources import find_sources
from lifelaw_flows.runs.maintenance import with_maintenance
from lifelaw_flows.runs.reading import Ingested, read_settled
from lifelaw_flows.runs.unlisted_units import find_unlisted
from lifelaw_flows.storage import disk
from lifelaw_flows.storage.baselines import RELEASE, Baseline, baseline_for, last_whole_run, not_compared, stored_state
from lifelaw_flows.storage.manifest import Manifest, Summary, Unlisted, recorded, versions
from lifelaw_flows.storage.store import Announcement, Store

Value = TypeVar("Value")


class Opaque(Generic[Value]):
    """What one task hands to the next.

    Prefect draws an edge of its graph when it meets a task's result among another's arguments. It also searches
    dataclasses, lists and frames record by record for futures, but leaves a plain class such as this one shut.
    """

    def __init__(self, value: Value) -> None:
        self.value = value


class RunContext:
    """What every task of a run works with. It is no dataclass, for the reason given under `Opaque`.

    With `accept`, an export that has shrunk is taken as right.
    """

    def __init__(self, project: Project, plan: Plan, mapper: Mapper, accept: bool) -> None:
        self.project, self.plan, self.mapper, self.accept = project, plan, mapper, accept
        self.store = Store(project, plan)


@dataclass(frozen=True)
class OpenBaseline:
    """The run to compare with, and its `state`. If that cannot be compared with, a `warning` says why."""

    baseline: Baseline
    state: State | None = None
    warning: Message | None = None


@dataclass(frozen=True)
class Compared:
    result: Result
    baseline: Baseline
    losses: list[Loss]
    unlisted: Unlisted | None


@dataclass(frozen=True)
class Published:
    manifest: Manifest
    first_screen: str


def _is_passing_fault(task: object, run: object, state: PrefectState[object]) -> bool:
    """Whether a failed task is worth a retry: it met an I/O fault, or a database that is away."""
    error = state.result(raise_on_failure=False)
    if isinstance(error, OSError):
        return not isinstance(error, NoWorkers) and not disk.says_full(error)
    return isinstance(error, DatabaseUnavailable)


_step = task(cache_policy=NO_CACHE, persist_result=False)
_retried_step = task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=3,
    retry_delay_seconds=[1, 5, 15],
    retry_condition_fn=_is_passing_fault,
)


@_retried_step
def ingest(context: RunContext, left_out: int) -> Opaque[Ingested]:
    """Reads the raw files or the database. A backfill leaves the latest files out."""
    sources = find_sources(context.project, context.plan)
    sources = sources[: len(sources) - left_out]
    # The maintenance plan reads the files for itself, in its own way.
    plan = replace(context.plan, options=replace(context.plan.options, maintenance=False))
    ingested = read_settled(context.project, plan, sources, context.store.processed, context.mapper)
    reading = ingested.dataset.reading
    _log(context, "ingest", sources=len(sources), rows=reading.rows_read, aside=reading.rows_set_aside)
    return Opaque(ingested)


@_step
def validate(context: RunContext, ingested: Opaque[Ingested]) -> Opaque[Ingested]:
    """Checks the records against their schema."""
    dataset = ingested.value.dataset
    records = validated(dataset.records, dataset.name)
    _log(context, "validate", records=len(records))
    return Opaque(replace(ingested.value, dataset=replace(dataset, records=records)))


@_step
def estimate(context: RunContext, valid: Opaque[Ingested]) -> Opaque[list[Work]]:
    """Splits the records into groups, and makes each one's nonparametric estimates."""
    works = steps.batched(split(valid.value.dataset, context.plan.options))
    _log(context, "estimate", groups=sum(len(work.samples) for work in works))
    return Opaque(_advanced(steps.estimated, context, valid.value, works))


@_step
def fit(context: RunContext, valid: Opaque[Ingested], estimated: Opaque[list[Work]]) -> Opaque[list[Work]]:
    """Fits the candidate laws to each group."""
    return Opaque(_advanced(steps.fitted, context, valid.value, estimated.value))


@_step
def test(context: RunContext, valid: Opaque[Ingested], fitted: Opaque[list[Work]]) -> Opaque[list[Work]]:
    """Tests the goodness of each fit."""
    return Opaque(_advanced(steps.tested, context, valid.value, fitted.value))


@_step
def load_baseline(context: RunContext, valid: Opaque[Ingested]) -> Opaque[OpenBaseline]:
    """Opens the records and the result of the run that this one is compared with."""
    store, now = context.store, valid.value
    baseline = baseline_for(store.runs(), now.records, now.inputs, context.plan.options, now.dataset.reading.as_of)
    if changed := baseline.changed_settings:
        key = "project.new_release" if changed == [RELEASE] else "project.changed_settings"
        return Opaque(OpenBaseline(baseline, warning=Message(key, {"settings": ", ".join(changed)})))
    if baseline.run is None:
        return Opaque(OpenBaseline(baseline))
    _log(context, "baseline", run=baseline.run)
    try:
        state = stored_state(store.processed / baseline.run, Result.load(store.result(baseline.run)))
    except InputError:
        return Opaque(OpenBaseline(Baseline(), warning=Message("project.no_baseline")))
    return Opaque(OpenBaseline(baseline, state))


@_step
def select(context: RunContext, valid: Opaque[Ingested], tested: Opaque[list[Work]]) -> Opaque[State]:
    """Selects each group's law, and draws the conclusions from it."""
    dataset = valid.value.dataset
    samples = [sample for work in tested.value for sample in work.samples]
    groups = [
        group for batch in _for_each_batch(steps.concluded, context, valid.value, tested.value) for group in batch
    ]
    return Opaque(State(assemble(dataset, samples, groups, settled(dataset, context.plan.options)), samples))


@_step
def compare(
    context: RunContext, valid: Opaque[Ingested], selected: Opaque[State], before: Opaque[OpenBaseline]
) -> Opaque[Compared]:
    """Finds what has changed since the baseline: cause for alarm, and records that have gone missing."""
    baseline, result = before.value.baseline, selected.value.result
    if baseline.changed_settings:
        return Opaque(Compared(not_compared(result), baseline, losses=[], unlisted=None))
    if before.value.state:
        result = with_changes(selected.value, before.value.state)
    whole = last_whole_run(context.store.runs())
    if context.accept or whole is None:
        return Opaque(Compared(result, baseline, losses=[], unlisted=None))
    unlisted = find_unlisted(context.project.root, context.plan.options, valid.value, whole)
    return Opaque(Compared(result, baseline, find_losses(context.store, whole, result), unlisted))


@_retried_step
def report(
    context: RunContext, valid: Opaque[Ingested], compared: Opaque[Compared], backfill: bool
) -> Opaque[Published]:
    """Renders the report, and publishes it together with the records."""
    options, ingested, result = context.plan.options, valid.value, compared.value.result
    manifest = Manifest(
        dataset=context.plan.name,
        run=context.store.next_run(),
        inputs=ingested.inputs,
        records=ingested.records,
        options=recorded(options),
        seed=options.seed,
        versions=versions(),
        baseline=compared.value.baseline.run,
        changed_settings=compared.value.baseline.changed_settings,
        summary=Summary.of(result),
        losses=compared.value.losses,
        unlisted=compared.value.unlisted,
    )
    problems = []
    announcements: list[Announcement] = []
    # A backfill's records are old by design, and what it finds is history rather than news.
    if not backfill:
        problems = record_problems(context.project, context.plan, [*context.store.runs(), manifest])
        announcements = ["message", "event"] if manifest.summary.alarms else ["message"]
    manifest = manifest.model_copy(update={"problems": [problem.kind for problem in problems]})
    document = report_document(result, problems, options.all_pages)
    plan_files: dict[str, bytes] = {}
    if options.maintenance and not backfill:
        document, plan_files = with_maintenance(context.project, context.plan, document)
    files = report_files(result, document, ingested.dataset.set_aside, options, ingested.dataset.orders, plan_files)
    context.store.publish(manifest, as_parquet(ingested.dataset), files, announcements)
    _log(context, "report", path=str(context.store.report(manifest.run)))
    return Opaque(Published(manifest=manifest, first_screen=as_text(document)))


def _advanced(step: Callable[..., Work], context: RunContext, ingested: Ingested, works: Sequence[Work]) -> list[Work]:
    """The batches after one more step. Each keeps its own records, of which a worker would send back a copy."""
    done = _for_each_batch(partial(steps.without_samples, step), context, ingested, works)
    return [replace(after, samples=before.samples) for before, after in zip(works, done, strict=True)]


def _for_each_batch(
    step: Callable[..., Value], context: RunContext, ingested: Ingested, works: Sequence[Work]
) -> list[Value]:
    return list(context.mapper(partial(step, options=settled(ingested.dataset, context.plan.options)), works))


def _log(context: RunContext, kind: str, **values: object) -> None:
    get_run_logger().info("%s", Translator(context.project.lang)(f"project.log.{kind}", **values))
