"""Dated logs whose rates move: forecasts against what comes, and whether a fix worked."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from lifelaw.analysis.before_after import before_after
from lifelaw.analysis.histories import Failures, Histories
from lifelaw.analysis.lives.forecast import forecast
from lifelaw.analysis.repairable import process
from lifelaw.analysis.repairable.fleet import Fleet, fleets_of
from lifelaw.analysis.repairable.group import flow_of
from lifelaw.analysis.repairable.trend import fleet_trend
from lifelaw.options import Options
from lifelaw.result.outlook import Forecast
from studies import outlook, scenarios
from studies.cells import BatchCell, Cell, Counts, Outcomes, Rows, Study, percent
from studies.scenarios import holds

_MACHINES, _LOGGED, _MONTH = 20, 1080, 30
_DAYS = np.arange(_LOGGED + 3 * _MONTH)
_AHEAD = Options(horizon=_MONTH, periods=3)
# A fleet's rate on each day, as a multiple of its usual one.
Course = Callable[[np.random.Generator], Any]


def _fleet(machine: Any, day: Any, ages: Any, length: float) -> Fleet:
    """Machines that have these `ages` on day 0, and are watched from then on."""
    watches = {"unit": np.arange(ages.size), "kind": "watch", "origin": -ages, "start": 0.0, "end": float(length)}
    repairs = {"unit": machine, "kind": "repair", "origin": -ages[machine], "start": day, "end": np.nan}
    records = pd.concat([pd.DataFrame(watches), pd.DataFrame(repairs)], ignore_index=True)
    return fleets_of(records.assign(group="all", mode="", count=1.0, unit=records["unit"].astype(str)), 1.0)[0]


def _scored(found: Forecast, by_law: Any, naive: float, came: Any) -> Outcomes:
    """`by_law` and `came` are the failures within one month and within three."""
    outcomes: dict[str, bool | float] = {}
    for months, law, failures in zip((1, 3), by_law, came, strict=True):
        period = found.periods[months - 1]
        errors = {"blend": period.failures.estimate, "law": law, "naive": months * naive}
        outcomes |= {f"{name} {months}": float(abs(value - failures)) for name, value in errors.items()}
        outcomes[f"came {months}"] = float(failures)
        outcomes[f"covered {months}"] = bool(holds(period.failures, failures))
        outcomes[f"enough {months}"] = bool(failures <= period.spares)
    return outcomes


def fleet_forecast(course: Course, rng: np.random.Generator) -> Outcomes:
    """The fleet has 15 failures in a usual month."""
    day = np.repeat(_DAYS, rng.poisson(0.5 * course(rng)))
    day = day + rng.random(day.size)
    known = day[day < _LOGGED]
    ages = np.zeros(_MACHINES)
    fleet = _fleet(rng.integers(0, _MACHINES, known.size), known, ages, _LOGGED)
    model = flow_of(fleet, _AHEAD)
    ends = _LOGGED + _MONTH * np.array([1, 3])
    weights = np.array([_MACHINES, -_MACHINES])
    by_law = [process.expected_failures(model, np.array([end, _LOGGED]), weights, rng)[0] for end in ends]
    came = [np.sum(day < end) - known.size for end in ends]
    return _scored(process.forecast(fleet, model, _AHEAD), by_law, np.sum(known > _LOGGED - _MONTH), came)


def wear_forecasts(shape: float, past: int, runs: int, rng: np.random.Generator) -> Iterator[Outcomes]:
    fleet = outlook.Fleet(scenarios.weibull(shape, 1000), past, past, runs, rng)
    state, ahead = fleet.state(0, horizon=_MONTH, laws=("weibull",), resamples=0), np.ceil(fleet.life) - fleet.age
    for group, sample in zip(state.result.groups, state.samples, strict=True):
        own = ahead[fleet.group == int(group.name)]
        plain = forecast(group, sample.lifetimes, sample.in_service, _AHEAD).periods
        came = [np.sum((own > 0) & (own <= months * _MONTH)) for months in (1, 3)]
        by_law = [plain[0].failures.estimate, plain[2].failures.estimate]
        yield _scored(group.forecast, by_law, np.sum((own <= 0) & (own > -_MONTH)), came)


def _forecast_table(months: int, counts: Counts) -> Rows:
    yield ["Truth", "Covered", "Spares suffice", "Error", "Error of the law alone", "Error of last month's rate"]
    for (row, _), found in counts.items():
        errors = [100 * found[f"{name} {months}"] / found[f"came {months}"] for name in ("blend", "law", "naive")]
        shares = [percent(found, f"{name} {months}") for name in ("covered", "enough")]
        yield [row, *shares, *(f"{error:.1f}" for error in errors)]


_COURSES: dict[str, Course] = {
    "Steady fleet": lambda rng: np.ones(_DAYS.size),
    "Ageing fleet, shape 2": lambda rng: 2 * _DAYS / _LOGGED,
    "Rate drifts by 15% a month": lambda rng: np.exp(np.cumsum(rng.normal(0, 0.15 / _MONTH**0.5, _DAYS.size))),
    "Season, threefold from low to high": lambda rng: 3 ** (np.sin(2 * np.pi * (_DAYS / 365.25 + rng.random())) / 2),
    "Rate doubled within the last year": lambda rng: 1 + (_LOGGED - rng.uniform(_MONTH, 365) < _DAYS),
}
FORECASTS = Study(
    "drifting-forecast",
    [
        *(Cell(name, "Forecast", partial(fleet_forecast, course), 200) for name, course in _COURSES.items()),
        *(
            BatchCell(f"Parts, shape {shape}, {past} failed", "Forecast", partial(wear_forecasts, shape, past), 200)
            for shape, past in ((2, 60), (3.5, 200))
        ),
    ],
    {"forecast-30-days": partial(_forecast_table, 1), "forecast-90-days": partial(_forecast_table, 3)},
)

_FIXED_ON, _WATCHED = 500, 800


def _judged(log: Histories, clustering: float, ratio: float, due: float) -> Outcomes:
    """`due` are the failures to expect after the date, had nothing changed."""
    found = before_after(log, np.datetime64(_FIXED_ON, "D"), clustering, Options())
    return {
        "ratio": bool(holds(found.ratio, ratio)),
        "avoided": bool(holds(found.failures_avoided, due * (1 - ratio))),
        "worked": found.verdict == "worked",
        "spell": found.bad_spell is not None,
    }


def fleet_fix(
    rng: np.random.Generator, ratio: float, shape: float = 1, oldest: float = 0, spread: float = 0, spell: float = 1
) -> Outcomes:
    """The fleet has 100 failures before the date, and in its last 80 days fails `spell` times as often."""
    ages, days = np.linspace(0, oldest, _MACHINES), np.arange(_WATCHED + 1)
    rate = np.diff((ages[:, None] + days) ** shape)
    rate *= rng.gamma(spread**-2, spread**2, (_MACHINES, 1)) if spread else 1
    rate *= 100 / rate[:, :_FIXED_ON].sum()
    counts = rng.poisson(rate * np.select([days[:-1] >= _FIXED_ON, days[:-1] >= _FIXED_ON - 80], [ratio, spell], 1))
    machine, day = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), _WATCHED)
    fleet = _fleet(machine, day + rng.random(day.size), ages, _WATCHED)
    outcomes = _judged(fleet.histories, fleet_trend(fleet, 0.05).dispersion, ratio, rate[:, _FIXED_ON:].sum())
    return outcomes if spell == 1 else {name: outcomes[name] for name in ("worked", "spell")}


def parts_fix(rng: np.random.Generator, ratio: float, truth: Any) -> Outcomes:
    """A thousand parts are installed at an even pace."""
    installed, needed = rng.uniform(0, _WATCHED, 1000), rng.exponential(size=1000)
    at_fix, watched = (_FIXED_ON - installed).clip(min=0), _WATCHED - installed
    spent = -truth.logsf(at_fix)
    life = truth.isf(np.exp(-np.where(needed < spent, needed, spent + (needed - spent) / ratio)))
    row, age = np.flatnonzero(life < watched), np.minimum(life, watched)
    log = Histories(
        entry=np.zeros(age.size),
        exit=age,
        count=np.ones(age.size),
        origin=installed,
        failures=Failures(row, age[row], age[row], np.ones(row.size)),
        in_service=1.0 * (life >= watched),
        days_per_unit=1.0,
    )
    return _judged(log, 1, ratio, np.sum(-truth.logsf(age) - spent, where=age > at_fix))


def _fix_table(counts: Counts) -> Rows:
    yield ["Records", "True ratio", "Ratio covered", "Failures avoided covered", "Said to work", "A bad spell is named"]
    for (row, column), found in counts.items():
        yield [row, column, *(percent(found, outcome) for outcome in ("ratio", "avoided", "worked", "spell"))]


_FIXED = {
    "Steady fleet of one age": fleet_fix,
    "Fleet of one age, running in (shape 0.6)": partial(fleet_fix, shape=0.6),
    "Ageing fleet of mixed ages (shape 2), rates vary by a CV of 0.7": partial(
        fleet_fix, shape=2, oldest=1500, spread=0.7
    ),
    "Parts, Weibull with shape 2.5": partial(parts_fix, truth=scenarios.weibull(2.5, 600)),
    "Parts, lognormal": partial(parts_fix, truth=scenarios.SIMPLE["lognormal"]),
}
FIXES = Study(
    "fixes",
    [
        *(
            Cell(name, str(ratio), partial(trial, ratio=ratio), 300)
            for name, trial in _FIXED.items()
            for ratio in (1, 0.4)
        ),
        Cell(
            "Steady fleet, at three times its rate for 80 days before", "1", partial(fleet_fix, ratio=1, spell=3), 300
        ),
    ],
    {"fixes": _fix_table},
)
