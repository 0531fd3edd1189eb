"""One analysis, as a straight line: read, estimate, fit, test, select."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from lifelaw import lives, parallel
from lifelaw.errors import InputError
from lifelaw.ingest import read
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats import Source
from lifelaw.ingest.vocabulary import DAYS_IN
from lifelaw.lives.comparison import compare
from lifelaw.lives.forecast import forecast
from lifelaw.lives.modes import analyze_modes, combine
from lifelaw.lives.requirements import judge_lives, required_ages
from lifelaw.lives.sample import Sample, samples_of
from lifelaw.options import Options
from lifelaw.options.output import OutputOptions
from lifelaw.options.repair import RepairOptions
from lifelaw.repairable import analyze_fleet, check_inputs, maintenance_effect
from lifelaw.repairable.fleet import Fleet, fleets_of
from lifelaw.result import Group, Result, Settings
from lifelaw.result.lives import Lives
from lifelaw.wording import Wording

# Told the share of the work that has just been done.
Progress = Callable[[float], object]
_GROUPS_WARNED_OF = 20
_FORECAST_DAYS = 30


def analyze(source: Source | Sequence[Source], **options: Any) -> Result:
    """Analyse a file, several files, a database URL or a DataFrame. The options are those of `lifelaw analyze`."""
    parsed = checked(Options.parse(options))
    if files := _given(parsed, [field.name for field in fields(OutputOptions)]):
        raise InputError(
            f"{files[0]} asks for a report file, and lifelaw.analyze writes none. Use the command lifelaw analyze."
        )
    return analyze_dataset(read(source, parsed), parsed)


def checked(options: Options) -> Options:
    """Refuses, before any file is read, the options that would otherwise be passed over in silence."""
    names = [law.name for law in lives.candidates(options)]
    if options.shape and "weibull" not in names:
        raise InputError("--shape fixes the shape of the law weibull. Add it to --laws.")
    for_repair = [*(field.name for field in fields(RepairOptions)), "min_mtbf", "min_availability"]
    if unused := _given(options, ["min_b10", "min_survival", "bins"] if options.repairable else for_repair):
        raise InputError(f"{unused[0]} {'cannot be used with' if options.repairable else 'needs'} --repairable.")
    return options


def _given(options: Options, names: Sequence[str]) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name in names if getattr(options, name) != getattr(Options, name)]


def analyze_dataset(dataset: Dataset, options: Options, progress: Progress = lambda share: None) -> Result:
    options = settled(dataset, options)
    samples = split(dataset, options)
    groups = []
    if min(options.workers, len(samples)) > 1:
        with parallel.local_client(min(options.workers, len(samples))) as client:
            for group in parallel.spread(client, partial(analyze_sample, options=options), samples):
                groups.append(group)
                progress(1 / len(samples))
    else:
        groups = [analyze_sample(sample, options, lambda share: progress(share / len(samples))) for sample in samples]
    return assemble(dataset, samples, groups, options)


def settled(dataset: Dataset, options: Options) -> Options:
    """With the defaults that depend on the data filled in."""
    days, horizon = _days_per_unit(dataset), options.horizon
    if days and horizon is None:
        horizon = 1.0 if dataset.reading.age_unit == "months" else _FORECAST_DAYS / days
    at = tuple(dict.fromkeys((*options.at, *required_ages(options))))
    return replace(options, at=at, horizon=horizon, forecast=options.forecast or options.horizon is not None)


def _days_per_unit(dataset: Dataset) -> float | None:
    return DAYS_IN[dataset.reading.age_unit or "days"] if dataset.reading.calendar else None


def split(dataset: Dataset, options: Options) -> Sequence[Sample | Fleet]:
    if not dataset.repairable:
        return samples_of(dataset.records, Wording(options.lang))
    fleets = fleets_of(dataset.records, _days_per_unit(dataset))
    check_inputs(fleets, options)
    return fleets


def analyze_sample(sample: Sample | Fleet, options: Options, progress: Progress = lambda share: None) -> Group:
    if isinstance(sample, Fleet):
        group = analyze_fleet(sample, options)
        progress(1)
        return group
    tick = partial(progress, 1 / len(lives.candidates(options)) / (1 + len(sample.modes)))
    return as_group(sample, lives.analyze_lives(sample.name, sample.lifetimes, options, tick), options, tick)


def as_group(sample: Sample, whole: Lives, options: Options, tick: Callable[[], object] = lambda: None) -> Group:
    modes = analyze_modes(sample.modes, options, tick) if sample.modes else []
    return Group(
        **vars(whole),
        modes=modes,
        combined_modes=combine(modes, whole.oldest, options) if any(mode.shown for mode in modes) else None,
        forecast=forecast(whole, sample.lifetimes, sample.in_service, options) if options.forecast else None,
        requirements=judge_lives(whole, options),
    )


def assemble(dataset: Dataset, samples: Sequence[Sample | Fleet], groups: Sequence[Group], options: Options) -> Result:
    words = Wording(options.lang)
    cautions = [
        words("lives.caution.in_group", group=group.name, text=text) if options.by else text
        for group in groups
        for text in group.warnings
    ]
    if len(cautions) > _GROUPS_WARNED_OF:
        cautions[_GROUPS_WARNED_OF:] = [words("lives.caution.more", count=len(cautions) - _GROUPS_WARNED_OF)]
    return Result(
        name=dataset.name,
        warnings=[*dataset.warnings, *cautions],
        settings=Settings(**{name: getattr(options, name) for name in Settings.model_fields}),
        reading=dataset.reading,
        comparison=compare(
            {each.name: each.lifetimes for each in samples if isinstance(each, Sample)}, options.alpha, words
        ),
        maintenance_effect=maintenance_effect(groups, options),
        groups=list(groups),
    )
