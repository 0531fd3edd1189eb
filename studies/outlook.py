"""Alarms, forecasts, and bounds that are carried from a fit into a calculator."""

from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.fitting.draws import draw_parameters
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.ingest import read
from lifelaw.laws import LAWS
from lifelaw.laws.distribution import Distribution
from lifelaw.options import Options
from studies import scenarios
from studies.cells import BatchCell, Cell, Outcomes, grid, listing, percent

_LAWS = {"Exponential": scenarios.SIMPLE["exponential"], "Weibull, shape 2": scenarios.weibull(2, 1000)}
_SPAN = 600
_TODAY, _BAD_BATCH = np.datetime64("2025-06-30"), np.datetime64("2024-08")


class Fleet:
    """Groups installed at an even pace at three sites. In each, `past` are expected to have failed, and `coming` more
    in the next `period` days."""

    def __init__(self, law: Any, past: int, coming: int, groups: int, rng: np.random.Generator) -> None:
        even, periods = np.linspace(0, _SPAN, 400), np.linspace(0, 3 * _SPAN, 400)
        units = round(past / law.cdf(even).mean())
        self.period = round(np.interp(past + coming, units * law.cdf(even + periods[:, None]).mean(axis=1), periods))
        self.law, self.group = law, np.repeat(np.arange(groups), units)
        self.age, self.life = rng.integers(0, _SPAN, units * groups), law.rvs(units * groups, rng)
        self.installed, self.site = _TODAY - self.age, rng.choice(["north", "south", "west"], units * groups)

    def worsened(self, units: Any, factor: float) -> "Fleet":
        """From now on, these units' failure rate is this many times what it was."""
        spent, needed = -self.law.logsf(self.age), -self.law.logsf(self.life)
        worse = copy(self)
        sooner = self.law.isf(np.exp(-spent - (needed - spent) / factor))
        worse.life = np.where((self.life > self.age) & units, sooner, self.life)
        return worse

    def state(self, later: int, **given: Any) -> State:
        failed_on = self.installed + np.ceil(self.life).astype(int)
        log = {"group": self.group, "site": self.site, "installed": self.installed}
        log["failed_on"] = np.where(failed_on <= _TODAY + later, failed_on, np.datetime64("NaT"))
        options = Options(by="group", as_of=str(_TODAY + later), **given)
        dataset = read(pd.DataFrame(log), options)
        return State(analyze_dataset(dataset, options), split(dataset, options))


def _part(state: State, groups: slice) -> State:
    return State(state.result.model_copy(update={"groups": state.result.groups[groups]}), state.samples[groups])


def alarms(law: Any, past: int, groups: int, runs: int, rng: np.random.Generator) -> Iterator[Outcomes]:
    """One fit serves all the futures. Of a later state only the records are used, so it is given the cheapest law."""
    fleet = Fleet(law, past, 30, groups * runs, rng)
    before, first = fleet.state(0, factors=("site",)), fleet.group % groups == 0
    batch = first & (fleet.installed.astype("datetime64[M]") == _BAD_BATCH)
    futures = {"false": fleet, "caught": fleet.worsened(first, 2), "batch": fleet.worsened(batch, 10)}
    later = {
        outcome: future.state(fleet.period, factors=("site",), laws=("exponential",), resamples=0)
        for outcome, future in futures.items()
    }
    for run in range(runs):
        own = slice(run * groups, (run + 1) * groups)
        calm, doubled, batched = (with_changes(_part(now, own), _part(before, own)).groups for now in later.values())
        named = [part.level for change in batched[0].changes if change.significant for part in change.where]
        yield {
            "false": any(group.alarm for group in calm),
            "caught": doubled[0].alarm,
            "batch": any(level.startswith(str(_BAD_BATCH)) for level in named),
        }


def false_alarms(law: Any, past: int, runs: int, rng: np.random.Generator) -> int:
    """How many of the runs raise an alarm though nothing changed. The law is given, which makes many runs cheap."""
    fleet = Fleet(law, past, 30, runs, rng)
    before, now = (fleet.state(later, laws=("weibull",), resamples=0) for later in (0, fleet.period))
    single_groups = [slice(run, run + 1) for run in range(runs)]
    return sum(with_changes(_part(now, own), _part(before, own)).groups[0].alarm for own in single_groups)


def forecasts(law: Any, past: int, coming: int, runs: int, rng: np.random.Generator) -> Iterator[Outcomes]:
    fleet = Fleet(law, past, coming, runs, rng)
    failing = np.bincount(fleet.group, (fleet.life > fleet.age) & (fleet.life <= fleet.age + fleet.period))
    for group, seen in zip(fleet.state(0, horizon=fleet.period, periods=1).result.groups, failing, strict=True):
        period = group.forecast.periods[0]
        yield {"covered": scenarios.holds(period.failures, seen), "enough": seen <= period.spares}


def carried(units: int, rng: np.random.Generator) -> Outcomes:
    truth = scenarios.SIMPLE["weibull"]
    found = find_maximum(scenarios.randomly_censored(truth, rng, units), LAWS["weibull"])
    if isinstance(found, NoFit) or found.failures < 5:
        return {}
    drawn = Distribution(LAWS["weibull"], tuple(draw_parameters(found, rng).T)).gamma_life(90)
    return {"covered": 0.025 <= np.mean(drawn < truth.ppf(0.1)) <= 0.975}


ALARMS = listing(
    "alarms",
    ["Failures in the last report", "True law"],
    [
        BatchCell(
            f"{past}, in {'one group' if groups == 1 else f'each of {groups} groups'}",
            name,
            partial(alarms, law, past, groups),
            samples,
        )
        for past, groups, samples in ((500, 1, 200), (200, 1, 200), (50, 1, 200), (200, 4, 100))
        for name, law in _LAWS.items()
    ],
    {"false": "False alarm", "caught": "A doubled rate is caught", "batch": "The bad batch is named"},
)
FORECAST = listing(
    "forecast",
    ["Failures so far, then to come", "True law"],
    [
        BatchCell(f"{past}, then {coming}", name, partial(forecasts, law, past, coming), 100)
        for past, coming in ((15, 5), (60, 30), (500, 100))
        for name, law in _LAWS.items()
    ],
    {"covered": "The interval holds the count", "enough": "The spares suffice"},
)
CARRIED = grid(
    "carried",
    "Randomly censored Weibull lives",
    [Cell(f"{units} units", "Covered, %", partial(carried, units), 2000) for units in (15, 40, 150)],
    lambda counts: percent(counts, "covered"),
)
