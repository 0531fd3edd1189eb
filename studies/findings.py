"""The findings of page one: how often a steady fleet gets any, and how often a planted fault is named."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lifelaw.analysis.run import analyze_dataset
from lifelaw.ingest import read
from lifelaw.options import Options
from studies.cells import Cell, Outcomes, grid, percent

FIRST_DAY = pd.Timestamp("2022-01-01")
CAUSES = ("seal", "bearing", "motor", "valve", "wiring")
_YEAR = 365
# The laws of the gaps and of the repair times lead to no finding of a fleet, so little is spent on them.
_QUICK = {"laws": ("exponential",), "resamples": 0}


@dataclass(frozen=True)
class Pumps:
    """Like machines that fail `yearly` times at a steady rate, from five equally common causes.

    The first fails `first` times as often, and all `last_year` times as often in the last year. A share `repeated` of
    the failures comes back within three days, and a share `seals` more are put down to the first cause.
    """

    machines: int = 20
    years: int = 3
    yearly: float = 4
    timed: bool = True
    groups: int = 1
    first: float = 1
    last_year: float = 1
    repeated: float = 0
    seals: float = 0

    def log(self, rng: np.random.Generator) -> pd.DataFrame:
        rates = self.yearly * np.outer(
            np.append(self.first, np.ones(self.machines - 1)), np.append(np.ones(self.years - 1), self.last_year)
        )
        machine, year = np.divmod(np.repeat(np.arange(rates.size), rng.poisson(rates).ravel()), self.years)
        day = (year + rng.random(year.size)) * _YEAR
        cause = np.where(rng.random(day.size) < self.seals, 0, rng.integers(len(CAUSES), size=day.size))
        again = np.flatnonzero(rng.random(day.size) < self.repeated)
        day = np.append(day, day[again] + rng.uniform(1, 3, again.size))
        machine, cause = np.append(machine, machine[again]), np.append(cause, cause[again])
        down = FIRST_DAY + pd.to_timedelta(day, "D").round("min")
        log = pd.DataFrame({"unit": [f"P-{number + 1:02}" for number in machine], "mode": np.take(CAUSES, cause)})
        if self.timed:
            hours = rng.lognormal(np.log(3), 0.8, day.size)
            log = log.assign(down=down, up=down + pd.to_timedelta(hours, "h").ceil("min"))
        else:
            log = log.assign(date=down.floor("D"))
        log = log.assign(site=machine % self.groups)
        return log[day < self.years * _YEAR]

    @property
    def options(self) -> dict[str, Any]:
        last_day = FIRST_DAY + pd.Timedelta(days=self.years * _YEAR - 1)
        watch = {"since": str(FIRST_DAY.date()), "as_of": str(last_day.date()), "repairable": True}
        return watch | ({"by": "site"} if self.groups > 1 else {}) | _QUICK


def _findings(table: pd.DataFrame, **given: Any) -> list[tuple[str, str | None]]:
    options = Options(**given)
    return [(found.kind, found.subject) for found in analyze_dataset(read(table, options), options).findings]


def steady_machines(pumps: Pumps, rng: np.random.Generator) -> Outcomes:
    return {"any": bool(_findings(pumps.log(rng), **pumps.options))}


def steady_units(units: int, groups: int, rng: np.random.Generator) -> Outcomes:
    """Installed evenly over three years, with a constant failure rate under which a quarter have failed."""
    installed, life = rng.integers(0, 3 * _YEAR, units), np.ceil(rng.exponential(5 * _YEAR, units))
    failed = installed + life < 3 * _YEAR
    days = {"installed": installed, "failed_on": np.where(failed, installed + life, np.nan)}
    log = pd.DataFrame({name: FIRST_DAY + pd.to_timedelta(day, "D") for name, day in days.items()})
    log = log.assign(unit=np.arange(units), lot=np.arange(units) % groups)
    log["mode"] = np.where(failed, rng.choice(CAUSES[:2], units), "")
    given = {"as_of": "2024-12-30", "laws": ("exponential", "weibull"), "resamples": 99}
    return {"any": bool(_findings(log, by="lot" if groups > 1 else None, **given))}


def planted(pumps: Pumps, kind: str, subject: str | None, rng: np.random.Generator) -> Outcomes:
    found = _findings(pumps.log(rng), **pumps.options)[:5]
    return {"any": any(own == kind and subject in (None, name) for own, name in found)}


_STEADY = {
    "20 machines, 3 years, 4 failures a year each": Pumps(),
    "The same, dates with no time of day": Pumps(timed=False),
    "5 machines, 2 years": Pumps(machines=5, years=2),
    "100 machines, 5 years": Pumps(machines=100, years=5),
    "60 machines in 4 groups": Pumps(machines=60, groups=4),
}
_PLANTED = {
    "One machine fails three times as often": (replace(Pumps(), first=3), "bad_actor", "P-01"),
    "The rate doubles in the last year": (replace(Pumps(), last_year=2), "worsening", None),
    "One repair in ten does not hold": (replace(Pumps(), repeated=0.1), "repeat_failures", None),
    "One cause of five makes 44% of the failures": (replace(Pumps(), seals=0.3), "top_cause", "seal"),
}
FALSE = grid(
    "findings",
    "Steady fleet",
    [
        *(Cell(row, "Any finding", partial(steady_machines, pumps), 100) for row, pumps in _STEADY.items()),
        Cell("400 units that fail once", "Any finding", partial(steady_units, 400, 1), 100),
        Cell("1,200 such units in 3 groups", "Any finding", partial(steady_units, 1200, 3), 100),
    ],
    lambda counts: percent(counts, "any"),
)
FOUND = grid(
    "findings-planted",
    "Fault",
    [Cell(row, "Named on page one", partial(planted, *fault), 30) for row, fault in _PLANTED.items()],
    lambda counts: percent(counts, "any"),
)
