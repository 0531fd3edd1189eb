"""A group of units that fail once: its sets of lives, and its result from theirs."""

from collections.abc import Mapping

from lifelaw.analysis.forecasts.backtest import backtest_of
from lifelaw.analysis.lives import estimates
from lifelaw.analysis.lives.forecast import forecast
from lifelaw.analysis.lives.modes import combine, with_shares
from lifelaw.analysis.lives.requirements import judge_lives, required_ages
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.lives.steps import Subject
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.lives import Lives
from lifelaw.result.outlook import Forecast
from lifelaw.support.translation import Translator


def subjects_of(sample: Sample, options: Options) -> list[Subject]:
    """All the lives, and then each mode's."""
    modes = [Subject(name, lifetimes, options) for name, lifetimes in sample.modes.items()]
    return [Subject(sample.name, sample.lifetimes, options), *modes]


def group_of(sample: Sample, results: Mapping[Subject, Lives], options: Options) -> Group:
    (subject, whole), *rest = results.items()
    each_mode = [mode for _, mode in rest]
    modes, warnings = with_shares(each_mode), list(whole.warnings)
    if modes and sample.lifetimes.observation != "exact":
        warnings.append(Translator(options.lang)("lives.caution.grouped_modes"))
    seen, from_records = subject.nonparametric, None
    if seen and required_ages(options):
        from_records = estimates.from_records(sample.lifetimes.informative(), seen.curve, options)
    return Group(
        **vars(whole) | {"warnings": warnings},
        modes=modes,
        combined_modes=combine(modes, whole.oldest, options) if any(mode.shown for mode in modes) else None,
        forecast=_forecast(sample, whole, options) if options.forecast else None,
        requirements=judge_lives(whole.estimates, from_records, options),
    )


def _forecast(sample: Sample, whole: Lives, options: Options) -> Forecast | None:
    backtest = backtest_of(sample.histories, sample.logged_histories, sample.renewed)
    return forecast(whole, sample.lifetimes, sample.in_service, options, sample.renewed, backtest)
