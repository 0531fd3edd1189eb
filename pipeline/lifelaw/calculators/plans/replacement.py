"""The interval of planned replacement that costs least in the long run."""

from typing import Literal

import numpy as np
from scipy import optimize

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.law import plot_end
from lifelaw.calculators.plans.renewal import at_least
from lifelaw.calculators.quadrature import gauss
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.answers import Replacement
from lifelaw.result.common import Quantity
from lifelaw.result.lives import Lives
from lifelaw.support.tomlfile import Entry

Policy = Literal["age", "calendar"]
# A smaller saving than this is within the error of any real cost figure.
_WORTHWHILE = 1e-3
# While a fitted law allows a saving above this, "does not pay" is not said.
_WORTH_WAITING_FOR = 0.01
# An empirical curve that has fallen to this P shows the whole of life.
_FEW_LEFT = 0.1
# A drawn law under which parts all but never fail must not outweigh all the others.
_MOST_REGRET = 1.0
# Points for ∫P dt as shares of the interval, crowded near 0 where P may fall steeply.
_SHARES, _WEIGHTS = gauss(np.append([0, 1e-8, 1e-6, 1e-4, 1e-3, 0.005], np.linspace(0.02, 1, 50)))


def replacement_for(
    entry: Entry, planned: float, failure: float, policy: Policy, calculation: Calculation
) -> Replacement:
    """For a typed law or a stored result. Where no law fits, the records' own curve serves."""
    group = calculation.group(entry) if "result" in entry else None
    has_law = group and (group.rests_on_experience or (group.chosen and not group.is_outclassed))
    if group and group.selection and "law" not in entry and not has_law:
        entry.allow(["result", "group"])
        if group.selection.verdict == "too_few_failures":
            calculation.warn("too_few_to_plan", group=group.name, failures=group.failures)
            return _run_to_failure(policy, calculation)
        if laws := calculation.law_of_records(entry):
            answer = replacement(laws, planned, failure, policy, calculation)
            # The curve cannot rule out wear at ages that it does not reach.
            unseen = answer.pays is False and laws.estimate.survival(group.oldest).item() > _FEW_LEFT
            return answer.model_copy(update={"pays": None}) if unseen else answer
    answer = replacement(calculation.law(entry).laws, planned, failure, policy, calculation)
    if group and "law" in entry and _proves_nothing(group, str(entry.values["law"]), calculation.options.alpha):
        calculation.warn("proves_nothing")
        return answer.model_copy(update={"pays": None, **calculation.about})
    return answer


def _proves_nothing(group: Lives, law: str, alpha: float) -> bool:
    """Whether the records speak against this law."""
    fit = group.fit_of(law)
    if fit is group.chosen:
        return group.is_outclassed
    return bool(fit and fit.test and fit.test.p_value is not None and fit.test.p_value <= alpha)


def _run_to_failure(policy: Policy, calculation: Calculation) -> Replacement:
    unknown = Quantity(estimate=None)
    return Replacement(
        **calculation.about,
        policy=policy,
        pays=None,
        interval=None,
        cost_rate=unknown,
        cost_rate_without=unknown,
        saving=None,
        curves={},
    )


def replacement(
    law: PlausibleLaws, planned: float, failure: float, policy: Policy, calculation: Calculation
) -> Replacement:
    def cost_rate(law: PlausibleLaws, interval: float) -> Array:
        if policy == "calendar":
            return (planned + failure * at_least(law, interval).sum(axis=1)) / interval
        return (planned + (failure - planned) * law.failure(interval)[:, 0]) / service_until(law, interval)

    best, without = law.at_estimate(), failure / mean_service(law)
    # No interval below the first can pay, since its planned replacements alone cost more than all failures.
    last = min(
        plot_end(law) * (2 if policy == "age" else 1), (4 if policy == "age" else 2) * failure / max(without[0], 1e-300)
    )
    first = min(planned / max(without[0], 1e-300), last / 20) / 2
    intervals = np.geomspace(first, last, 60)
    costs = np.transpose([cost_rate(law, interval) for interval in intervals])
    around = np.clip(costs[0].argmin() + np.array([-1, 1]), 0, intervals.size - 1)
    interval = optimize.minimize_scalar(
        lambda interval: cost_rate(best, interval)[0], bounds=intervals[around], options={"xatol": 1e-8 * first}
    ).x
    cost = cost_rate(law, interval)
    likely_pays = bool(cost[0] < (1 - _WORTHWHILE) * without[0])
    # A law under which parts all but never fail has nothing to save.
    best_savings = np.nan_to_num(1 - np.minimum(costs.min(axis=1), cost) / without, nan=0).clip(0, 1)
    optima = np.where(best_savings > _WORTHWHILE, _lowest(intervals, costs), np.inf)
    saving, best_saving = calculation.quantity(1 - cost / without, interval), calculation.quantity(best_savings)
    pays: bool | None = likely_pays
    recommended, recommended_saving = (float(interval), saving) if likely_pays else (None, None)
    if law.drawn:
        # The saving at one interval rests on the whole of a life, since that is what it is set against.
        calculation.warn_if_extrapolated(float(law.estimate.gamma_life(50).item()))
        recommended = _least_regret(law, intervals, costs, without) if likely_pays else None
        recommended_saving = None
        if recommended:
            recommended_saving = calculation.quantity(1 - cost_rate(law, recommended) / without, recommended)
        pays = _is_proven(recommended_saving, best_saving)
    return Replacement(
        **calculation.about,
        policy=policy,
        pays=pays,
        recommended=recommended,
        recommended_saving=recommended_saving,
        interval=calculation.life(np.append(interval, optima[1:])) if likely_pays else None,
        cost_rate=calculation.quantity(cost if likely_pays else without),
        cost_rate_without=calculation.quantity(without),
        saving=saving if likely_pays else None,
        best_saving=best_saving if law.drawn else None,
        curves={"cost_rate": calculation.curve(intervals, costs)},
    )


def _least_regret(law: PlausibleLaws, intervals: Array, costs: Array, without: Array) -> float | None:
    """The interval with the least mean regret over the drawn laws, or None if running to failure has less.

    An action's regret is the log of its cost over that of the best action, were the drawn law true.
    """
    actions = np.log(np.column_stack([costs, without]).clip(min=1e-300))
    regret = np.nan_to_num(actions - actions.min(axis=1, keepdims=True)).clip(max=_MOST_REGRET)
    by_law = np.array([regret[run].mean(axis=0) for run in law.runs])
    mean = say_of_laws(law) @ by_law
    chosen = mean[:-1].argmin()
    if mean[chosen] > mean[-1] - _WORTHWHILE or costs[0, chosen] >= without[0]:
        return None
    return float(f"{intervals[chosen]:.3g}")


def say_of_laws(law: PlausibleLaws) -> Array:
    """The weight of each drawn law in a decision.

    The law that gives the estimates has half, and all the laws share the other half by their support. To guard against
    the worst law alone costs more, as it lets one remote long tail veto a clear saving; see the study `replacement`.
    """
    support = np.array(law.support or [1.0] * len(law.drawn))
    return (support / support.sum() + (np.arange(support.size) == 0)) / 2


def _is_proven(saving: Quantity | None, best_saving: Quantity) -> bool | None:
    """True if the recommended interval surely saves, and False if no interval can."""
    if saving:
        return True if (saving.lower or 0) > 0 else None
    return False if (best_saving.upper or 0) <= _WORTH_WAITING_FOR else None


def service_until(law: PlausibleLaws, interval: float) -> Array:
    """∫P dt up to the interval: the mean service of a part that is changed then."""
    return law.survival(interval * _SHARES) @ _WEIGHTS * interval


def mean_service(law: PlausibleLaws) -> Array:
    """∫P dt from 0, which is above the mean of a law that allows negative ages."""
    if not law.negative_ages:
        return law.mean()[:, 0]
    below_zero = np.minimum(law.age_at(1e-12), 0)
    # The mean is ∫P dt above 0, less ∫Q dt below it.
    return law.mean()[:, 0] - law.failure(below_zero * _SHARES) @ _WEIGHTS * below_zero[:, 0]


def _lowest(intervals: Array, costs: Array) -> Array:
    """Each row's minimum, by a parabola through the lowest point and its neighbours."""
    at = costs.argmin(axis=1).clip(1, intervals.size - 2)
    before, here, after = (costs[np.arange(len(costs)), at + step] for step in (-1, 0, 1))
    shift = (before - after) / (2 * np.maximum(before + after - 2 * here, 1e-300))
    return intervals[at] * (intervals[1] / intervals[0]) ** shift.clip(-1, 1)
