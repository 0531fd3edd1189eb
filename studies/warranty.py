"""Warranty claims: whether bounds hold under a limit, a delay and a limit of usage, and what is noticed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from lifelaw.analysis.monitoring.changes import State, with_changes
from lifelaw.analysis.run import analyze_dataset, split
from lifelaw.ingest import read
from lifelaw.options import Options
from lifelaw.result.common import Quantity
from studies.cells import Cell, Outcomes, listing

MONTH = 365.25 / 12
_FIRST_MONTH = np.datetime64("2023-01")
_KM_A_MONTH, _SPREAD = 1500.0, 0.5
_RATE_SCORES = special.ndtri((np.arange(4000) + 0.5) / 4000)
_PERIODS = 3  # that are forecast when there is no limit


@dataclass(frozen=True)
class Product:
    """Sold at an even pace, with a Weibull life under which 4.1% fail in 24 months. Times are in months.

    With a `usage_limit`, the life is in kilometres, and `life_shape` is that of the life in kilometres. Delays follow
    the gamma law. A unit that `claims_again` is repaired to the state that it was in.
    """

    limit: float | None = None
    delay: float = 0
    usage_limit: float | None = None
    life_shape: float = 1.5
    delay_shape: float = 1
    failing: float = 0.041
    claims_again: bool = False
    months: int = 24
    monthly: int = 2000

    def survival(self, age: float) -> float:
        return float(np.exp(-self._hazard(age, _RATE_SCORES)).mean())

    def _hazard(self, age: Any, scores: Any) -> Any:
        pace = np.exp(_SPREAD * scores) if self.usage_limit else 1 + 0 * scores
        return -np.log1p(-self.failing) * (age * pace / 24) ** self.life_shape

    def failures(self, rng: np.random.Generator) -> pd.DataFrame:
        """A row for each failure that will ever bring a claim, with its `unit`, `age`, `km` and `delay`."""
        scores = rng.standard_normal(self.months * self.monthly)
        hazards = rng.exponential(size=(8 if self.claims_again else 1, scores.size)).cumsum(axis=0)
        age = (24 * (hazards / self._hazard(24, scores)) ** (1 / self.life_shape)).ravel()
        unit = np.tile(np.arange(scores.size), len(hazards))
        km = age * _KM_A_MONTH * np.exp(_SPREAD * scores[unit])
        covered = (age <= (self.limit or 2 * self.months)) & (km <= (self.usage_limit or np.inf))
        delay = rng.gamma(self.delay_shape, self.delay / self.delay_shape, covered.sum())
        return pd.DataFrame({"unit": unit[covered], "age": age[covered], "km": km[covered], "delay": delay})

    def table(self, failures: pd.DataFrame, months: int | None = None) -> tuple[pd.DataFrame, int]:
        """Shipments at each month's end, with the returns filed within `months`; and the claims then still to come."""
        months = months or self.months
        shipped = failures["unit"].to_numpy() // self.monthly
        wait = (shipped + failures["age"] + failures["delay"]).to_numpy() - months
        returned = shipped + np.ceil(failures["age"].to_numpy()).astype(int)
        cells = np.zeros((self.months, months + 1), dtype=int)
        np.add.at(cells, (shipped[wait <= 0], returned[wait <= 0]), 1)
        names = (_FIRST_MONTH + np.arange(months + 1)).astype(str)
        table = pd.DataFrame(cells[:months, 1:], columns=names[1:])
        table.insert(0, "shipped", self.monthly)
        table.insert(0, "month", names[: len(table)])
        return table, self._to_come(wait)

    def log(self, failures: pd.DataFrame, days: int | None = None) -> tuple[list[pd.DataFrame], str, int]:
        """The sales, the claims filed within so many `days`, the last of those days, and the claims still to come."""
        span, first = round(self.months * MONTH), _FIRST_MONTH.astype("datetime64[D]")
        days, units = days or span, np.arange(self.months * self.monthly)
        sold = (units + 0.5) * span / units.size
        failed = sold[failures["unit"]] + failures["age"].to_numpy() * MONTH
        filed = failed + failures["delay"].to_numpy() * MONTH
        claims = {"serial": failures["unit"], "failed_on": first + failed.astype(int)}
        if self.delay:
            claims["reported"] = first + filed.astype(int)
        if self.usage_limit:
            claims["odometer"] = failures["km"].round()
        sales = pd.DataFrame({"serial": units, "sale date": first + sold.astype(int)})[sold < days]
        tables = [sales, pd.DataFrame(claims)[filed < days]]
        return tables, str(first + days - 1), self._to_come((filed - days) / MONTH)

    def _to_come(self, wait: Any) -> int:
        return int(((wait > 0) & (wait <= (np.inf if self.limit else _PERIODS))).sum())


def _holds(value: Quantity, truth: float) -> bool:
    return (value.lower or 0) <= truth <= (np.inf if value.upper is None else value.upper)


def _judged(product: Product, tables: Any, to_come: int, month: float, **given: Any) -> Outcomes:
    options = Options(at=(12 * month, 24 * month), resamples=199, **given)
    (group,) = analyze_dataset(read(tables, options), options).groups
    inside, past = group.estimates.survival
    outcomes = {"P(12)": _holds(inside, product.survival(12)), "P(24)": _holds(past, product.survival(24))}
    if group.warranty:
        outcomes["to come"] = _holds(group.warranty.claims_to_come, to_come)
    if product.usage_limit:
        usage = group.warranty.usage
        true_life = stats.weibull_min(product.life_shape, scale=24 * _KM_A_MONTH)
        truth = true_life.sf(product.usage_limit) ** -np.log1p(-product.failing)
        outcomes["rate"] = _holds(usage.median_rate, _KM_A_MONTH / month)
        outcomes["P(km)"] = _holds(usage.life.estimates.survival[0], truth)
    return outcomes


def table_covered(product: Product, rng: np.random.Generator, told: bool = True) -> Outcomes:
    table, to_come = product.table(product.failures(rng))
    terms = {"warranty": product.limit, "delay": product.delay or None} if told else {}
    return _judged(product, table, to_come, 1, **terms)


def log_covered(product: Product, rng: np.random.Generator) -> Outcomes:
    tables, as_of, to_come = product.log(product.failures(rng))
    limit = product.limit and round(product.limit * MONTH)
    return _judged(product, tables, to_come, MONTH, as_of=as_of, warranty=limit, warranty_usage=product.usage_limit)


def noticed(product: Product, dated: bool, rng: np.random.Generator) -> Outcomes:
    """The claims have no date of filing here, so that only a shortfall can show the delay."""
    failures = product.failures(rng)
    if dated:
        (sales, claims), as_of, _ = product.log(failures)
        dataset = read([sales, claims[["serial", "failed_on"]]], Options(as_of=as_of))
    else:
        dataset = read(product.table(failures)[0], Options())
    found = dataset.reading.warranty.noticed if dataset.reading.warranty else []
    return {"limit": "limit" in found, "delay": "delay" in found}


def false_alarm(product: Product, dated: bool, told: bool, rng: np.random.Generator) -> Outcomes:
    """Two runs a month apart, between which the late months fill up."""
    failures, states = product.failures(rng), []
    for months in (product.months - 1, product.months):
        if dated:
            tables, as_of, _ = product.log(failures, round(months * MONTH))
            given = {"as_of": as_of, "warranty": 365}
        else:
            tables, _ = product.table(failures, months)
            given = {"warranty": product.limit, "delay": product.delay} if told else {}
        options = Options(resamples=199, **given)
        dataset = read(tables, options)
        states.append(State(analyze_dataset(dataset, options), split(dataset, options)))
    (group,) = with_changes(states[1], states[0]).groups
    return {"alarm": group.alarm, "compared": any(change.kind == "failures" for change in group.changes)}


_SIX_WEEKS = 42 / MONTH
LIMIT, DELAY = Product(limit=12), Product(delay=_SIX_WEEKS)
BOTH = replace(LIMIT, delay=_SIX_WEEKS)
USAGE = replace(LIMIT, usage_limit=20_000)
ALL_THREE = replace(USAGE, delay=_SIX_WEEKS, delay_shape=2)
_YOUNG = replace(BOTH, limit=24, months=12)
_REPEATED = replace(BOTH, failing=0.8, claims_again=True, monthly=200)
_OF_TABLES = {"Limit": LIMIT, "Delay": DELAY, "Limit and delay": BOTH, "The same, a young product": _YOUNG}
_OF_LOGS = {**_OF_TABLES, "The same, units claim again": _REPEATED, "Limit of usage": USAGE, "All three": ALL_THREE}
_NOTICED = {
    "Neither": Product(),
    "Neither, shape 0.5": Product(life_shape=0.5),
    "Neither, shape 3": Product(life_shape=3),
    "Limit": LIMIT,
    "Delay": DELAY,
    "Limit and delay": BOTH,
    "Limit and delay, shape 0.7": replace(BOTH, life_shape=0.7),
    "Limit and delay, shape 3": replace(BOTH, life_shape=3),
}
_SAMPLES, _ALARM_SAMPLES = 100, 30


COVERAGE = listing(
    "warranty",
    ["Case", "Records"],
    [
        *(Cell(row, "Table", partial(table_covered, product), _SAMPLES) for row, product in _OF_TABLES.items()),
        *(
            Cell(row, "Table, no options", partial(table_covered, _OF_TABLES[row], told=False), _SAMPLES)
            for row in list(_OF_TABLES)[:3]
        ),
        *(Cell(row, "Dated", partial(log_covered, product), _SAMPLES) for row, product in _OF_LOGS.items()),
    ],
    {
        "P(12)": "P(12 months)",
        "P(24)": "P(24 months)",
        "to come": "Claims to come",
        "P(km)": "P(20,000 km)",
        "rate": "Median usage",
    },
)
NOTICING = listing(
    "warranty-noticed",
    ["Case", "Records"],
    [
        Cell(row, "Dated" if dated else "Table", partial(noticed, product, dated), _SAMPLES)
        for dated in (False, True)
        for row, product in _NOTICED.items()
    ],
    {"limit": "A limit is noticed", "delay": "A delay is noticed"},
)
ALARMS = listing(
    "warranty-alarms",
    ["Case", "Records"],
    [
        Cell("Limit and delay", "Table", partial(false_alarm, BOTH, False, True), _ALARM_SAMPLES),
        Cell("Limit and delay", "Table, no options", partial(false_alarm, BOTH, False, False), _ALARM_SAMPLES),
        Cell("Limit and delay", "Dated", partial(false_alarm, BOTH, True, True), _ALARM_SAMPLES),
    ],
    {"alarm": "False alarm"},
)
