"""The one action for a part, and what it saves against present practice."""

from dataclasses import dataclass, replace

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.maintenance.ageing import Ageing
from lifelaw.calculators.maintenance.costs import Costs
from lifelaw.calculators.maintenance.history import History
from lifelaw.calculators.maintenance.practice import Practice
from lifelaw.calculators.plans.replacement import replacement, say_of_laws
from lifelaw.fitting.envelope import band
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array
from lifelaw.result.common import FAR
from lifelaw.result.maintenance import Action, Change

DRAWS = 2000  # of a saving
# While the lives allow a shape above this, "it does not wear" is not said.
_MAY_WEAR = 1.8
# A routine that was stopped wrongly costs far more than one that was kept, so stopping must be this likely to pay.
_SURE_TO_STOP = 0.8
_SAME_INTERVAL = 1.15  # intervals within this factor are not told apart
_WORTH_A_CHANGE = 0.01  # of the part's cost
# Planned changes that hardly ever let a part fail are put off by one of these factors, if it pays at each shape.
_STRETCHES, _SHAPES = (FAR, 1.25), (3.0, 1.0, 5.0)
_FEWEST_SPARED = 10


@dataclass(frozen=True)
class Advice:
    """`saving` and `demand` are draws for a year, of money and of parts. They are None if nothing is to change."""

    action: Action
    change: Change = "none"
    interval: float | None = None
    saving: Array | None = None
    demand: Array | None = None


@dataclass(frozen=True)
class Case:
    """A part, with all that its advice rests on."""

    history: History
    present: Practice
    costs: Costs
    calculation: Calculation
    rng: np.random.Generator

    def outcomes(self, laws: PlausibleLaws, interval: float | None) -> Array:
        """For a year under each law: the present cost; and at the interval, the saving and the parts used."""
        practices = self.present, Practice.at(interval)
        before, after = (np.array(practice.rates(laws, self.history.unseen)) for practice in practices)
        prices = np.array([price.rows(before.shape[1], self.rng) for price in (self.costs.failure, self.costs.planned)])
        per_position = [(prices * before).sum(axis=0), (prices * (before - after)).sum(axis=0), after.sum(axis=0)]
        return self.history.machines * self.history.year * np.nan_to_num(per_position)

    def mixed(self, laws: PlausibleLaws, outcomes: Array, count: int = DRAWS) -> Array:
        """Draws of the outcomes, from each law as often as it has a say."""
        chances = np.zeros(outcomes.shape[1])
        for run, say in zip(laws.runs, say_of_laws(laws), strict=True):
            chances[run] = say / (run.stop - run.start)
        return outcomes[:, self.rng.choice(chances.size, count, p=chances / chances.sum())]

    def drawn(self, ageing: Ageing, interval: float | None) -> Array:
        """Draws of the outcomes under the part's laws, and by its chance under a constant rate."""
        constant, steady = self.rng.binomial(DRAWS, ageing.constant), self.of_shapes(1.0)
        laws = ageing.plausible if interval else ageing.weibull
        fitted = self.mixed(laws, self.outcomes(laws, interval), DRAWS - constant)
        unaged = self.mixed(steady, self.outcomes(steady, interval), constant)
        return self.rng.permutation(np.hstack([fitted, unaged]), axis=1)

    def of_shapes(self, *shapes: float) -> PlausibleLaws:
        """Weibull laws of known shapes. In the time t^shape failures are a Poisson stream, whose rate is drawn."""
        lives, drawn = self.history.lifetimes, []
        for shape in shapes:
            exposure = lives.count @ ((lives.lower / lives.oldest) ** shape - (lives.entry / lives.oldest) ** shape)
            expected = self.rng.gamma(lives.failures + 1, size=(self.calculation.draws // len(shapes), 1))
            scale = lives.oldest * (exposure / expected) ** (1 / shape)
            drawn.append(Distribution(LAWS["weibull"], (np.full_like(scale, shape), scale)))
        middle = tuple(np.median(column, axis=0, keepdims=True) for column in drawn[0].params)
        return PlausibleLaws(Distribution(LAWS["weibull"], middle), tuple(drawn))


def advise(case: Case, ageing: Ageing | None, has_like_parts: bool) -> Advice:
    if has_like_parts:
        if ageing and ageing.fails_young:
            return Advice("find_cause")
        # The lives cannot show what a routine prevents, so it is left as it is.
        return Advice("run_to_failure" if ageing and not case.present.interval else "too_few")
    if ageing is None:
        return _put_off(case) or Advice("too_few")
    if advice := _replace(case, ageing):
        return advice
    if ageing.fails_young:
        return _stop(case, ageing, "find_cause") or Advice("find_cause")
    if not ageing.wears and (ageing.tested.upper or np.inf) > _MAY_WEAR:
        return _put_off(case) or Advice("too_few")
    if not case.present.interval:
        return Advice("run_to_failure")
    unchanged = Advice("replace", interval=case.present.interval) if ageing.wears else Advice("too_few")
    return _stop(case, ageing, "run_to_failure") or unchanged


def _replace(case: Case, ageing: Ageing) -> Advice | None:
    """The interval that `plan replace` recommends, once wear is shown, but not far past the ages seen."""
    if ageing.law and not ageing.wears:
        return None
    own = replace(case.calculation, messages=[], runs=ageing.for_interval.runs)
    answer = replacement(ageing.for_interval, case.costs.planned.mean, case.costs.failure.mean, "age", own)
    if not answer.recommended or not (ageing.wears or answer.pays):
        return None
    interval = min(answer.recommended, float(f"{FAR * case.history.lifetimes.oldest:.3g}"))
    cost, saving, demand = case.drawn(ageing, interval)
    if saving.mean() >= _WORTH_A_CHANGE * cost.mean():
        return Advice("replace", _change(interval, case.present), interval, saving, demand)
    return (
        Advice("replace", interval=case.present.interval) if case.present.interval and ageing.constant < 0.5 else None
    )


def _change(interval: float, practice: Practice) -> Change:
    present = practice.interval
    if present is None:
        return "by_age" if practice.ages.size else "start"
    if interval > _SAME_INTERVAL * present:
        return "less_often"
    return "more_often" if _SAME_INTERVAL * interval < present else "by_age"


def _stop(case: Case, ageing: Ageing, action: Action) -> Advice | None:
    if not case.present.interval:
        return None
    _, saving, demand = case.drawn(ageing, None)
    return Advice(action, "stop", None, saving, demand) if np.mean(saving > 0) >= _SURE_TO_STOP else None


def _put_off(case: Case) -> Advice | None:
    """Many planned changes and hardly a failure fix no law, but do show that the changes come too soon."""
    present = case.present.interval
    if present is None or case.history.lives["ends_planned"].sum() < _FEWEST_SPARED:
        return None
    laws = case.of_shapes(*_SHAPES)
    for stretch in _STRETCHES:
        interval = float(f"{stretch * present:.3g}")
        outcomes = case.outcomes(laws, interval)
        least, _ = band(outcomes[1], laws.runs, case.calculation.options.confidence)
        if least > 0:
            _, saving, demand = case.mixed(laws, outcomes)
            return Advice("replace", "less_often", interval, saving, demand)
    return None
