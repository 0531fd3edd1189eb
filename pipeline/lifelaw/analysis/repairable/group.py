"""A fleet: its flow of failures, its sets of lives, and its result from them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lifelaw.analysis.lives.requirements import judge
from lifelaw.analysis.lives.steps import Subject
from lifelaw.analysis.repairable import cumulative, process
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.indicators import by_period, by_unit, indicators
from lifelaw.analysis.repairable.restoration import restoration, restoration_subject
from lifelaw.analysis.repairable.trend import fleet_trend
from lifelaw.empirical.life_table import round_edges
from lifelaw.fitting.rates import rate_of, share_bounds
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.common import Quantity
from lifelaw.result.lives import Lives
from lifelaw.result.outlook import Requirement
from lifelaw.result.repairable import Cause, Logged, Repairable
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.translation import Message, Translator

_GAPS, _RESTORATION = "gaps", "restoration"
_CLUSTERING_WORTH_A_WORD = 1.5


def flow_of(fleet: Fleet, options: Options) -> Repairable | None:
    """All the figures of a fleet that need no life law, or None if no time was watched.

    The totals are of the whole watch. All that follows the flow through time leaves out the gaps in logging.
    """
    words, confidence = Translator(options.lang), options.two_sided_confidence
    entry, exit_, _ = fleet.watched
    if not fleet.time_watched > 0:
        return None
    logged = fleet.logged
    trend = fleet_trend(logged, options.alpha)
    edges = round_edges(entry.min(), exit_.max(), len(fleet.failures))
    edges[0], edges[-1] = entry.min(), exit_.max()
    units, shows_ages = by_unit(fleet, words), not (fleet.watch_in_doubt or fleet.is_timeless)
    (whole,) = indicators(units.total(fleet.name), fleet, trend.dispersion, options, long_tail=True)
    model = Repairable(
        **vars(whole),
        mission=options.mission,
        mcf=cumulative.mean_cumulative(logged, options.at or edges[1:].tolist(), confidence),
        mcf_curve=cumulative.mean_cumulative_curve(logged, confidence),
        flow=cumulative.failure_flow(logged, edges, trend.dispersion, confidence),
        trend=trend,
        power_law=process.power_law(logged, trend.dispersion, options) if shows_ages else None,
        restoration=None,
        causes=_causes(fleet, options),
        by_unit=sorted(indicators(units, fleet, 1, options), key=lambda unit: (-unit.failures, -unit.restoration_time)),
        by_period=indicators(by_period(logged, edges, words), logged, trend.dispersion, options),
        logged=Logged(failures=len(logged.failures), time=logged.time_watched) if fleet.unlogged else None,
        operating_cost_ratio=_operating_cost_ratio(options),
    )
    if fleet.is_timeless:
        return model.model_copy(update={"mcf": [], "flow": [], "by_period": []})
    if fleet.watch_in_doubt:
        return model
    model = model.model_copy(update={"departure": process.departure(logged, model, options.seed)})
    return model.model_copy(update={"mtbf_now": process.mtbf_now(logged, model, options)})


def _operating_cost_ratio(options: Options) -> float | None:
    if options.yearly_cost is None or not options.purchase_cost:
        return None
    return options.yearly_cost / options.purchase_cost


def subjects_of(fleet: Fleet, model: Repairable | None, options: Options) -> list[Subject]:
    """The sets of lives in which a law is sought: the times between failures, and the restoration times."""
    if model is None or fleet.periods is not None:
        return []
    subjects = []
    # With a trend the gaps do not share one law, so none is sought.
    if not (model.trend.found or fleet.watch_in_doubt):
        subjects.append(Subject(_GAPS, fleet.logged.gaps(), options))
    if fleet.has_downtime and (times := fleet.restorations()).failures:
        subjects.append(restoration_subject(_RESTORATION, times, options))
    return subjects


def group_of(fleet: Fleet, model: Repairable | None, results: Mapping[Subject, Lives], options: Options) -> Group:
    """The fleet's result, from its flow and from the analyses of its `subjects_of`."""
    words, exit_ = Translator(options.lang), fleet.watched[1]
    exposure, dispersion = (model.operating_time, model.trend.dispersion) if model else (0.0, 1.0)
    totals = {
        "name": fleet.name,
        "units": int(fleet.machines["count"].sum()),
        "failures": len(fleet.failures),
        "oldest": float(exit_.max()),
        "exposure": exposure,
        "failure_rate": rate_of(len(fleet.failures), exposure, options.two_sided_confidence, dispersion),
    }
    if model is None:
        return Group.model_validate(totals | {"warnings": [words("repair.unwatched")]})
    named = {lives.name: lives for lives in results.values()}
    if _RESTORATION in named:
        times = named[_RESTORATION].model_copy(update={"name": fleet.name})
        model = model.model_copy(update={"restoration": restoration(times, options)})
    gaps = vars(named[_GAPS]) if _GAPS in named else {}
    outlook = {
        "warnings": [words.say(message) for message in _cautions(model)],
        "repairable": model,
        "forecast": process.forecast(fleet, model, options),
        "requirements": _requirements(fleet, model, options),
    }
    return Group.model_validate(gaps | totals | outlook)


def _requirements(fleet: Fleet, model: Repairable, options: Options) -> list[Requirement]:
    requirements = []
    if options.min_mtbf:
        requirements.append(judge("mtbf", model.mtbf_now or model.mtbf, options.min_mtbf, options))
    if options.min_availability:
        requirements.append(judge("availability", model.availability, options.min_availability, options))
    for position, requirement in enumerate(requirements):
        # Time that was never watched can only have made the figures look better.
        if fleet.watch_in_doubt and requirement.verdict == "met":
            requirements[position] = requirement.model_copy(update={"verdict": "undecided"})
    return requirements


def _cautions(model: Repairable) -> Iterator[Message]:
    if model.trend.dispersion > _CLUSTERING_WORTH_A_WORD:
        yield Message("repair.clustered", {"dispersion": round(model.trend.dispersion, 1)})
    if latest := model.departure:
        expected = float(f"{latest.expected:.3g}")
        yield Message(
            "repair.departure", {"percent": 100 * latest.share, "failures": latest.failures, "expected": expected}
        )


def _causes(fleet: Fleet, options: Options) -> list[Cause]:
    """Failures, downtime and cost by cause, the commonest first.

    The relative failure ratio of a kind of part is its share of the failures over its share of the `--parts`.
    """
    repairs, parts = fleet.outages.assign(cost=fleet.costs("repair")), options.part_counts()
    repairs = repairs[(repairs["kind"] == "repair") & (repairs["observed"] | (repairs["count"] == 0))]
    if not (repairs["mode"] != "").any():
        return []
    sums = repairs.assign(size=repairs["observed"], downtime=repairs["end"] - repairs["start"])
    totals = sums.groupby("mode", observed=True)[["size", "downtime", "cost"]].sum()
    totals.index = totals.index.astype(object)
    totals = totals.reindex(totals.index.union(list(parts)), fill_value=0).sort_values(
        "size", ascending=False, kind="stable"
    )
    counted = totals["size"][list(parts)].sum()

    def relative(name: str, count: int) -> Quantity | None:
        if name not in parts or not counted:
            return None
        shares = np.array([count / counted, *share_bounds(count, counted - count, (1 - options.confidence) / 2)])
        estimate, lower, upper = shares * sum(parts.values()) / parts[name]
        return Quantity(estimate=estimate, lower=lower, upper=upper, method="exact")

    unnamed = Translator(options.lang)("lives.mode.unnamed")
    return [
        Cause(
            name=name or unnamed,
            failures=count,
            downtime=downtime,
            relative_failure_ratio=relative(name, count),
            cost=cost if fleet.has_costs else None,
        )
        for name, count, downtime, cost in totals.itertuples()
    ]


def check_inputs(fleets: Sequence[Fleet], options: Options) -> None:
    """Refuses half of a pair of options, and options that name a group or a cause which the log does not have."""
    for first, second in (("yearly_cost", "purchase_cost"), ("maintained", "unmaintained")):
        if (getattr(options, first) is None) != (getattr(options, second) is None):
            raise InputError(f"--{first} and --{second} go together. Give both.".replace("_", "-"))
    names = [fleet.name for fleet in fleets]
    for name in filter(None, (options.maintained, options.unmaintained)):
        if name not in names:
            raise InputError(f"There is no group '{name}' to compare; groups come from --by. {suggest(name, names)}")
    if not options.parts:
        return
    causes = {cause for fleet in fleets for cause in fleet.failures["mode"].unique()} - {""}
    if not causes & set(options.part_counts()):
        raise InputError(
            f"--parts names no cause in the log's mode column. "
            f"{suggest(next(iter(options.part_counts())), sorted(causes))}"
        )
