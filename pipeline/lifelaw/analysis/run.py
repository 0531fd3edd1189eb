"""One analysis, as a straight line: read, estimate, fit, test, select."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import partial
from importlib.metadata import version

from lifelaw.analysis import steps
from lifelaw.analysis.before_after import with_before_after
from lifelaw.analysis.drivers.at_risk import with_units_at_risk
from lifelaw.analysis.drivers.factors import factors_of
from lifelaw.analysis.drivers.periods import with_periods
from lifelaw.analysis.findings.candidate import Evidence
from lifelaw.analysis.findings.ranking import with_findings
from lifelaw.analysis.histories import histories_by_group
from lifelaw.analysis.lives import steps as lives
from lifelaw.analysis.lives.comparison import compare
from lifelaw.analysis.lives.requirements import required_ages
from lifelaw.analysis.lives.sample import Sample, samples_of
from lifelaw.analysis.lives.steps import Progress
from lifelaw.analysis.repairable.fleet import Fleet, fleets_of
from lifelaw.analysis.repairable.group import check_inputs
from lifelaw.analysis.repairable.machines import with_bad_actors
from lifelaw.analysis.repairable.maintenance import maintenance_effect
from lifelaw.analysis.repairable.outages import with_outages
from lifelaw.analysis.rolling import with_rolling
from lifelaw.analysis.silences import with_silences, with_silences_named
from lifelaw.analysis.warranty.sample import warranty_period, warranty_samples
from lifelaw.analysis.workings import with_workings
from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.ingest.dataset import Dataset
from lifelaw.options import Options
from lifelaw.options.output import OutputOptions
from lifelaw.options.repair import RepairOptions
from lifelaw.options.warranty import WarrantyOptions
from lifelaw.result import Group, Result, Settings
from lifelaw.result.findings import NINE_IN_TEN
from lifelaw.result.sides import one_sided
from lifelaw.support import parallel
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

_GROUPS_WARNED_OF = 20
_FORECAST_DAYS = 30


def checked(options: Options) -> Options:
    """The options, unless one of them would be passed over in silence. This runs before any file is read."""
    names = [law.name for law in lives.candidates(options)]
    if options.shape and "weibull" not in names:
        raise InputError("--shape fixes the shape of the law weibull. Add it to --laws.")
    if options.repairable:
        _refuse_inapplicable(options)
    return options


def _refuse_inapplicable(options: Options) -> None:
    unused = flags(name for name in options.given(Options) if name in inapplicable(options.repairable))
    if options.repairable and options.given(WarrantyOptions):
        raise InputError(Translator(options.lang)("reading.refusal.warranty_of_repairs"))
    if unused:
        relation = "cannot be used with" if options.repairable else "needs"
        raise InputError(f"{unused[0]} {relation} --repairable.")


def inapplicable(repairable: bool) -> list[str]:
    """The options that mean nothing for repairable equipment, or nothing for lives."""
    if repairable:
        return ["min_b10", "min_survival", "bins", *(field.name for field in fields(WarrantyOptions))]
    return [*(field.name for field in fields(RepairOptions)), "min_mtbf", "min_availability"]


def flags(names: Iterable[str]) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name in names]


def analyze_dataset(
    dataset: Dataset, options: Options, progress: Progress = lambda share: None, may_use_cores: bool = False
) -> Result:
    """With `may_use_cores`, workers are started unasked if the first batch shows that they would save time.

    That is for the command alone: a worker imports the main script again, which a user's own may not allow for.
    """
    options = settled(dataset, options)
    samples, groups = split(dataset, options), []
    works, workers = steps.batched(samples), options.workers
    share = 1 / len(works)
    here = partial(steps.all_steps, options=options, progress=lambda done: progress(done * share))
    if may_use_cores and len(works) > 1:
        began, first = time.process_time(), works.pop(0)
        groups += here(first)
        seconds_left = (time.process_time() - began) / first.effort * sum(work.effort for work in works)
        workers = parallel.workers_worth_starting(len(works), seconds_left / len(works))
    with parallel.local_workers(max(min(workers, len(works)), 1)) as mapper:
        # Progress within a batch can be reported only from this process.
        for batch in mapper(here if mapper is map else partial(steps.all_steps, options=options), works):
            groups += batch
            progress(0 if mapper is map else share)
    return assemble(dataset, samples, groups, options)


def settled(dataset: Dataset, options: Options) -> Options:
    """The options, with the defaults that depend on the data filled in."""
    options = replace(options, repairable=dataset.repairable)
    _refuse_inapplicable(options)
    days, horizon = _days_per_unit(dataset), options.horizon
    if dataset.reading.warranty and horizon is None:
        horizon = warranty_period(dataset)
    if dataset.reading.totals and horizon is None:
        periods = dataset.records[dataset.records["kind"] == "period"]
        horizon = float(f"{(periods['end'] - periods['start']).mean():.3g}")
    if days and horizon is None:
        horizon = 1.0 if dataset.reading.age_unit == "months" else _FORECAST_DAYS / days
    asks_restored = dataset.reading.ages_are == "restoration" and NINE_IN_TEN not in options.gamma
    at = tuple(dict.fromkeys((*options.at, *required_ages(options))))
    return replace(
        options,
        by=dataset.options.get("by"),
        factors=tuple(dataset.options.get("factors", ())),
        at=at,
        gamma=(*options.gamma, NINE_IN_TEN) if asks_restored else options.gamma,
        horizon=horizon,
        forecast=options.forecasts,
    )


def _days_per_unit(dataset: Dataset) -> float | None:
    return DAYS_IN[dataset.reading.age_unit or "days"] if dataset.reading.calendar else None


def split(dataset: Dataset, options: Options) -> Sequence[Sample | Fleet]:
    """The data set's groups: samples of lives, or fleets of repairable machines."""
    groups = _groups_of(dataset, options)
    # This option is the user's word that the log was kept throughout.
    return groups if dataset.options.get("watch") == "log" else with_silences(groups)


def _groups_of(dataset: Dataset, options: Options) -> Sequence[Sample | Fleet]:
    days = _days_per_unit(dataset)
    if dataset.repairable:
        fleets = fleets_of(dataset.records, days, dataset.details, dataset.reading.doubted_watches)
        check_inputs(fleets, options)
        return fleets
    if dataset.reading.warranty:
        return warranty_samples(dataset, days, Translator(options.lang))
    if asked := flags(options.given(WarrantyOptions)):
        raise InputError(f"{asked[0]}: these records were not read as warranty claims. Give the raw files instead.")
    histories = {} if dataset.details is None else histories_by_group(dataset.details, days)
    samples = samples_of(dataset.records, histories, Translator(options.lang))
    if dataset.reading.renewed:
        return [replace(sample, renewed=True) for sample in samples]
    return samples


def assemble(dataset: Dataset, samples: Sequence[Sample | Fleet], groups: Sequence[Group], options: Options) -> Result:
    """The groups' results, with what concerns them all: factors, periods, comparisons, warnings and findings."""
    words, histories = Translator(options.lang), [sample.histories for sample in samples]
    factors = []
    if options.factors and any(histories):
        factors = factors_of(list(filter(None, histories)), dataset.reading.varying_factors, options)
    groups = with_bad_actors(groups, samples, options)
    groups = with_before_after(groups, [sample.logged_histories for sample in samples], options)
    groups = with_periods(groups, [sample.logged_histories for sample in samples], options)
    told = any(advice.cause.kind == "reading.warning.silence" for advice in dataset.advice)
    groups = [
        with_units_at_risk(with_silences_named(group, sample, words, told), sample, factors, options.seed)
        for group, sample in zip(groups, samples, strict=True)
    ]
    groups, rolling = with_rolling(with_outages(groups, samples), samples, dataset.reading.as_of, options)
    if options.workings:
        groups = [with_workings(group, sample, options) for group, sample in zip(groups, samples, strict=True)]
    cautions = _warnings_of(groups, options)
    lifetimes = {sample.name: sample.lifetimes for sample in samples if isinstance(sample, Sample)}
    fleets = [sample for sample in samples if isinstance(sample, Fleet)]
    result = Result(
        name=options.title or dataset.name,
        warnings=[*dataset.warnings, *cautions],
        group_warnings=len(cautions),
        settings=_settings(dataset, options),
        reading=dataset.reading,
        comparison=compare(lifetimes, options.alpha, words),
        maintenance_effect=maintenance_effect(fleets, groups, options),
        factors=factors,
        rolling=rolling,
        groups=groups,
    )
    result = with_findings(Evidence(result, samples, options))
    return one_sided(result) if options.one_sided else result


def _settings(dataset: Dataset, options: Options) -> Settings:
    """With every option that shaped the result, those under which stored records were read among them."""
    unrecorded = {"workers", *(field.name for field in fields(OutputOptions))}
    if not options.forecast:
        unrecorded.add("horizon")
    given = {
        name: value for name, value in (options.given(Options) | dataset.options).items() if name not in unrecorded
    }
    named = {name: getattr(options, name) for name in Settings.model_fields if hasattr(options, name)}
    return Settings(**named, options=given, version=version("lifelaw"))


def _warnings_of(groups: Sequence[Group], options: Options) -> list[str]:
    """The first of the groups' own warnings, and the number of the rest."""
    words = Translator(options.lang)
    cautions = [
        words("lives.caution.in_group", group=group.name, text=text) if options.by else text
        for group in groups
        for text in group.warnings
    ]
    if len(cautions) > _GROUPS_WARNED_OF:
        cautions[_GROUPS_WARNED_OF:] = [words("lives.caution.more", count=len(cautions) - _GROUPS_WARNED_OF)]
    return cautions
