"""A group of units under warranty: its lives' result, with the claims per unit and those still to come."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from lifelaw.analysis.lives import group as lives_group
from lifelaw.analysis.lives import steps
from lifelaw.analysis.lives.forecast import predictive_laws
from lifelaw.analysis.lives.steps import Subject
from lifelaw.analysis.warranty.bounds import Refitted, leading_law, under_terms
from lifelaw.analysis.warranty.cohorts import cohort_curves, cohorts_of
from lifelaw.analysis.warranty.errors import with_bounds
from lifelaw.analysis.warranty.outlook import STRETCHES, Outlook, claim_cost, watched_to_the_limit, with_future_sales
from lifelaw.analysis.warranty.rates import claim_rates
from lifelaw.analysis.warranty.sample import WarrantySample
from lifelaw.ingest.records.warranty import age_steps, claim_table, has_intervals
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.lives import Lives
from lifelaw.result.outlook import Forecast
from lifelaw.result.warranty import ReportingDelay, Usage, Warranty
from lifelaw.support.translation import Translator

_MOST_STEPS_AHEAD = 120
_TENTH = special.ndtri(0.9)


def group_of(sample: WarrantySample, results: Mapping[Subject, Lives], options: Options) -> Group:
    """Its forecast is of the claims that will be filed, since no other failure will be seen."""
    (subject, whole), *modes = results.items()
    rng, limit = np.random.default_rng(options.seed), sample.terms.limit
    refitted = _refitted(subject, whole, sample.in_age[1:])
    adjusted = {subject: under_terms(whole, refitted, limit, options.two_sided_confidence, rng)}
    adjusted |= {mode: under_terms(lives, {}, limit, options.two_sided_confidence, rng) for mode, lives in modes}
    group = lives_group.group_of(sample, adjusted, replace(options, forecast=False))
    laws = predictive_laws(whole, sample.lifetimes, rng)
    if laws is None:
        return group
    moved = _moved_laws(laws, refitted.get(leading_law(whole) or ""), len(sample.visibilities))
    warranty, forecast = _claims(sample, whole, laws, moved, options, rng)
    warnings = list(group.warnings)
    if sample.delay and sample.delay.too_short:
        warnings.append(Translator(options.lang)("warranty.delay_too_short"))
    return group.model_copy(update={"warranty": warranty, "forecast": forecast, "warnings": warnings})


def _refitted(subject: Subject, lives: Lives, alternatives: Sequence[Lifetimes]) -> dict[str, Refitted]:
    """The laws whose figures are shown."""
    names = {"weibull", *(lives.estimates.laws if lives.estimates else ()), *([lives.shown.law] if lives.shown else ())}
    return {name: Refitted.of(maximum, alternatives) for name, maximum in subject.maxima.items() if name in names}


def _moved_laws(laws: PlausibleLaws, leading: Refitted | None, count: int) -> list[Distribution]:
    """The leading law under each visibility."""
    if leading is None:
        return [Distribution(laws.estimate.law, tuple(np.ravel(value)[0] for value in laws.estimate.params))] * count
    return [maximum.distribution for maximum in (leading.maximum, *leading.moved)]


def _claims(
    sample: WarrantySample,
    lives: Lives,
    laws: PlausibleLaws,
    moved: Sequence[Distribution],
    options: Options,
    rng: np.random.Generator,
) -> tuple[Warranty, Forecast | None]:
    claims, terms = sample.claims, sample.terms
    limit, seen = terms.limit or np.inf, age_steps(claims, sample.month)
    step = float(np.diff(seen).max())
    period = options.horizon or step
    furthest = STRETCHES[-1] * limit if terms.limit else seen[-1] + options.periods * period
    cohorts = cohorts_of(sample, step)
    table = claim_table(claims, seen, cohorts.of_row).extended(_steps_ahead(seen[-1], furthest, step, limit))
    earlier = claims["repeat"][claims["repeat"] > 0].to_numpy()
    rates = claim_rates(table, earlier, laws, moved, sample.visibilities, rng)
    cost = claim_cost(claims, options.claim_cost)
    outlook = Outlook(rates, cost, limit, seen[-1], options.confidence, rng)
    sold, units = watched_to_the_limit(table, limit, step), table.by_cohort(table.units)
    reserve, planned = outlook.to_come(sold, period, options.periods), None
    if options.future_sales:
        # A table's next shipment follows its last by a period; dated sales come all through the period.
        first = period - table.reached.min() % period if has_intervals(claims) else period / 2
        starts = first + period * np.arange(options.periods)
        planned = outlook.to_come(with_future_sales(sold, limit, options.future_sales, starts), period, options.periods)
    per_unit_age = terms.limit or seen[-1]
    warranty = Warranty(
        terms=terms,
        counted="unit" not in claims,
        claims=round(table.claims.sum()),
        repeat_claims=earlier.size,
        claims_per_unit=outlook.per_unit(per_unit_age, units),
        per_unit_age=per_unit_age,
        unreported=outlook.unreported(table),
        claims_to_come=(planned or reserve).claims,
        cost_to_come=(planned or reserve).cost,
        claim_cost=cost and cost.mean,
        approximate=not lives.chosen,
        reserve=reserve,
        with_future_sales=planned,
        longer=[outlook.longer(stretch, units, terms.usage_limit) for stretch in STRETCHES if terms.limit],
        delay=_delay(sample, options),
        usage=_usage(sample, options, rng),
        curve=outlook.curve(table.edges[table.edges <= per_unit_age], units),
        ages=seen[1:].tolist(),
        cohorts_by=cohorts.by,
        cohorts=cohort_curves(table, cohorts, sample.visibilities[0].delay, rates.dispersion, options.alpha),
    )
    if not options.forecast:
        return warranty, None
    periods = [outlook.forecast(sold, period * number) for number in range(1, options.periods + 1)]
    return warranty, Forecast(in_service=sample.in_service.units, periods=periods, approximate=not lives.chosen)


def _steps_ahead(oldest: float, furthest: float, step: float, limit: float) -> Array:
    """Edges past the oldest age watched, with one at the limit."""
    count = min(max(math.ceil((furthest - oldest) / step), 1), _MOST_STEPS_AHEAD)
    edges = np.append(np.linspace(oldest, furthest, count + 1), min(limit, furthest))
    return np.unique(edges[edges > oldest])


def _delay(sample: WarrantySample, options: Options) -> ReportingDelay | None:
    if not (delay := sample.delay):
        return None
    mean = with_bounds(delay.estimate.mean, [other.mean for other in delay.alternatives], options.confidence)
    if sample.terms.delay is None:
        return ReportingDelay(mean_delay=mean, law=delay.law, source="reported")
    mean = mean.model_copy(update={"estimate": sample.terms.delay})
    return ReportingDelay(mean_delay=mean, law=delay.law, source="shortfall" if delay.alternatives else "given")


def _usage(sample: WarrantySample, options: Options, rng: np.random.Generator) -> Usage | None:
    models = [visibility.usage for visibility in sample.visibilities if visibility.usage]
    if not models:
        return None
    terms, (model, *others) = sample.terms, models
    claims = sample.claims[sample.claims["usage"] > 0]
    leaving = None
    if terms.limit and terms.usage_limit:
        leaving = special.ndtr(np.log(model.median_rate * terms.limit / terms.usage_limit) / model.spread)
    return Usage(
        median_rate=with_bounds(model.median_rate, [other.median_rate for other in others], options.confidence),
        spread=model.spread,
        light_rate=model.median_rate * np.exp(-_TENTH * model.spread),
        heavy_rate=model.median_rate * np.exp(_TENTH * model.spread),
        rate_of_claims=(claims["usage"] / claims["upper"]).median(),
        share_leaving_early=leaving,
        life=_life_in_usage(sample, options, rng),
    )


def _life_in_usage(sample: WarrantySample, options: Options, rng: np.random.Generator) -> Lives:
    limit = sample.terms.usage_limit
    subject = Subject(sample.name, sample.in_usage[0], replace(options, at=(limit,) if limit else ()))
    (subject,) = steps.tested(steps.fitted(steps.estimated([subject])))
    (lives,) = steps.concluded([subject])
    return under_terms(lives, _refitted(subject, lives, sample.in_usage[1:]), limit, options.two_sided_confidence, rng)
