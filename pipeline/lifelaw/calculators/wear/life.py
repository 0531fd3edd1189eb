"""`lifelaw wear`: each unit's life to the limit, and the lives of the fleet that the units came from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from lifelaw.analysis.lives.summary import gammas_of
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.wear.fitting import Fit, Parameter, Readings, fit_paths, plausible
from lifelaw.calculators.wear.paths import PATHS, Path
from lifelaw.fitting.envelope import from_draws
from lifelaw.lifetimes import Array
from lifelaw.result.common import Curve, GammaLife, Quantity
from lifelaw.result.wear import PathName, PathTest, PathTried, UnitLife, WearAnswer
from lifelaw.support.errors import InputError

_MOST_UNITS, _MOST_READINGS = 500, 50_000
_TOO_FEW = "A wear curve needs a unit measured at three ages, or several at two."
_POINTS_DRAWN = 80


@dataclass(frozen=True)
class _Crossing:
    """A unit was seen to pass the limit at `age`, between the readings at the ages `after` and `by`."""

    after: float
    age: float
    by: float


@dataclass(frozen=True)
class _Projection:
    """One model's paths, in shares of the largest reading. Rows are the estimate and its draws; columns are units."""

    path: Path
    start: Array
    shape: Array
    lives: Array


def wear_life(
    measured: pd.DataFrame,
    limit: float,
    calculation: Calculation,
    start: float | None = None,
    path: PathName | None = None,
) -> WearAnswer:
    """`measured` has the columns unit, time and wear. With no `path`, the bounds hold under every plausible one."""
    size = float(measured["wear"].abs().max()) or 1.0
    names, readings, starts = _prepared(measured.assign(wear=measured["wear"] / size), start, size, calculation)
    fits = fit_paths(readings, {PATHS[path]: starts[PATHS[path]]} if path else starts)
    if not fits:
        raise InputError(
            f"No {path or 'wear'} path fits these readings. {_TOO_FEW} Give the value when new as --start."
        )
    rivals, rng = plausible(fits), np.random.default_rng(calculation.options.seed)
    projections = [_project(fit, limit / size, calculation.draws, rng) for fit in rivals]
    best, draws = projections[0], calculation.draws
    crossings = _crossings(readings, limit / size, best)
    _check_reached(names, best, crossings, readings.direction, limit)
    calculation.oldest = float(readings.age.max())
    calculation.runs = [slice(1 + at * draws, 1 + (at + 1) * draws) for at in range(len(rivals))]

    units = _unit_lives(names, _stacked([rival.lives for rival in projections]), crossings, readings, calculation)
    fleets = [_fleet(_as_seen(rival.lives, crossings, readings), rng) for rival in projections]
    centre, spread = (_stacked(rows) for rows in zip(*fleets, strict=True))
    medians = np.exp(centre)
    if 2 * len(crossings) > len(names):  # The middle unit was seen to fail, so the median needs no law.
        medians[0] = np.exp(np.median(np.log(_as_seen(best.lives[:1], crossings, readings))))
    gammas = gammas_of(calculation.options) if len(names) > 2 else []
    ages = np.linspace(0, max(min(1.15 * medians[0], 1e300), calculation.oldest), _POINTS_DRAWN)
    typical = [
        _typical_path(rival, limit / size, np.append(medians[0], medians[run]), ages)
        for rival, run in zip(projections, calculation.runs, strict=True)
    ]
    test = rivals[0].test()
    _warn(test, readings, limit / size, best, calculation)
    by_age = measured.sort_values("time", kind="stable")
    return WearAnswer(
        **calculation.about,
        **_parameters(rivals[0], fits, size, calculation, rng),
        path=best.path.name,
        limit=limit,
        life=calculation.life(medians) if len(names) > 1 else units[0].life,
        gamma_life=[
            GammaLife(gamma=gamma, **vars(calculation.life(np.exp(centre - special.ndtri(gamma / 100) * spread))))
            for gamma in gammas
        ],
        units=units if len(names) > 1 else [],
        test=test,
        paths=_paths_tried(fits, rivals),
        curves={
            "wear": calculation.curve(ages, size * _stacked(typical)),
            "measured": Curve.of(by_age["time"].to_numpy(), by_age["wear"].to_numpy()),
        },
    )


def _prepared(
    measured: pd.DataFrame, given_start: float | None, size: float, calculation: Calculation
) -> tuple[list[str], Readings, dict[Path, list[Parameter]]]:
    """The units' names, the readings to fit, and the starts to try with each path."""
    measured = measured.astype({"unit": object})
    is_used = measured.groupby("unit")["time"].transform("max") > 0
    if not is_used.all():
        calculation.warn("only_new", names=", ".join(measured["unit"][~is_used].unique()[:10]))
    measured = measured[is_used]
    when_new = measured["wear"][measured["time"] == 0].to_numpy()
    starts: dict[Path, list[Parameter]]
    if given_start is not None:
        starts = {path: [given_start / size] for path in PATHS.values()}
    elif len(set(when_new)) == 1 and (when_new.size > 1 or when_new[0] == 0):  # a nominal value, not a measured one
        starts = {path: [float(when_new[0])] for path in PATHS.values()}
        starts[PATHS["linear"]] += ["shared", "own"]  # steady wear after a quick run-in
    else:
        from_zero: list[Parameter] = [] if when_new.size else [0.0]
        starts = {path: [*from_zero, "shared", "own"] for path in PATHS.values()}
    if isinstance(starts[PATHS["power"]][-1], float):
        measured = measured[measured["time"] > 0]
    unit, names = pd.factorize(measured["unit"])
    if len(names) > _MOST_UNITS or len(measured) > _MOST_READINGS:
        raise InputError(f"Wear is fitted for up to {_MOST_UNITS} units and {_MOST_READINGS:,} readings. Give fewer.")
    order = np.lexsort((measured["time"], unit))
    readings = Readings(unit[order], *(measured[name].to_numpy(float)[order] for name in ("time", "wear")))
    if len(measured) < len(names) + 2 or readings.distinct_ages.max() < 2:
        raise InputError(_TOO_FEW)
    return list(names), readings, starts


def _project(fit: Fit, limit: float, draws: int, rng: np.random.Generator) -> _Projection:
    """A path that never gets to the limit has an infinite life, and one that starts past it a life of 0."""
    path, readings = fit.model.path, fit.regression.readings
    end, start, shape = fit.draw(draws, rng)
    share = path.progress(limit, start, shape) / path.progress(end, start, shape)
    power = path.age_power(shape)
    lives = np.where((share > 0) & (power > 0), readings.age[readings.last] * share ** (1 / power), np.inf)
    return _Projection(path, start, shape, np.where((limit - start) * readings.direction > 0, lives, 0))


def _crossings(readings: Readings, limit: float, best: _Projection) -> dict[int, _Crossing]:
    """By unit. Readings are first made monotone, so that one stray reading is no failure."""
    crossings = {}
    for unit, (first, last) in enumerate(zip(readings.first, readings.last, strict=True)):
        start, shape = best.start[0, unit], best.shape[0, unit]
        monotone = optimize.isotonic_regression(readings.value[first : last + 1], increasing=readings.direction > 0).x
        past = np.flatnonzero((monotone - limit) * readings.direction >= 0)
        if not past.size:
            continue
        after, by = np.append(0, readings.age[first : last + 1])[past[0] : past[0] + 2]
        below, above = np.append(start, monotone)[past[0] : past[0] + 2]
        # Between the two readings, the unit is taken to follow the shape of its path.
        levels = np.array([below, limit, above])
        marks = np.abs(best.path.progress(levels, start, shape)) ** (1 / best.path.age_power(shape))
        marks = marks if np.isfinite(marks).all() and marks[0] < marks[1] else levels
        crossings[unit] = _Crossing(after, after + (by - after) * (marks[1] - marks[0]) / (marks[2] - marks[0]), by)
    return crossings


def _check_reached(
    names: list[str], best: _Projection, crossings: dict[int, _Crossing], direction: float, limit: float
) -> None:
    lives = best.lives[0]
    trend = "rises" if direction > 0 else "falls"
    if 2 * np.count_nonzero((lives > 0) & (lives < np.inf)) <= lives.size:
        raise InputError(
            f"The measure {trend} with age, and on its {best.path.name} path most units never come to {limit:g}. "
            "Give --limit as the value of the measure itself at which a unit has failed."
        )
    for unit, name in enumerate(names):
        if lives[unit] == 0 or (unit in crossings and not crossings[unit].age > 0):
            raise InputError(f"Unit '{name}' is past the limit of {limit:g} when new. Check its readings and --limit.")


def _warn(test: PathTest | None, readings: Readings, limit: float, best: _Projection, calculation: Calculation) -> None:
    if test and test.p_value is not None and test.p_value <= calculation.options.alpha:
        calculation.warn("path_misfit", percent=float(f"{100 * test.bend:.2g}"))
    furthest = np.max((readings.value[readings.last] - best.start[0]) / (limit - best.start[0]))
    if furthest < 0.5:
        calculation.warn("far_from_limit", percent=round(100 * furthest))


def _stacked(models: Sequence[Array]) -> Array:
    """The best model's estimate, and then the draws of every model."""
    return np.concatenate([models[0][:1], *(rows[1:] for rows in models)])


def _as_seen(lives: Array, crossings: dict[int, _Crossing], readings: Readings) -> Array:
    """A unit fails when it was seen to, and otherwise not before its last reading."""
    seen = np.maximum(lives, readings.age[readings.last])
    for unit, crossing in crossings.items():
        error = lives[:, unit] / lives[0, unit]
        seen[:, unit] = crossing.age * np.where((error > 0) & (error < np.inf), error, 1)
    return seen


def _unit_lives(
    names: list[str], lives: Array, crossings: dict[int, _Crossing], readings: Readings, calculation: Calculation
) -> list[UnitLife]:
    """The bounds take in the path's own, and what the readings show: both have their errors."""
    units = []
    for unit, name in enumerate(names):
        life, last_age = calculation.life(lives[:, unit]), readings.age[readings.last[unit]]
        if crossing := crossings.get(unit):
            upper = max(life.upper or 0, crossing.by)
            ends = {"estimate": crossing.age, "lower": min(life.lower or 0, crossing.after), "upper": upper}
            life = Quantity(**ends, method=life.method)
        elif life.estimate is not None and life.estimate < last_age:
            upper_shift = life.upper and life.upper + last_age - life.estimate
            life = Quantity(estimate=last_age, lower=life.lower, upper=upper_shift, method=life.method)
        units.append(UnitLife(unit=name, life=life, seen=unit in crossings))
    return units


def _fleet(lives: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The mean and the spread of log life over the fleet, with Student's and the χ² law for having few units.

    A unit that shows no sure wear counts only as one of the longest-lived, through the normal scores of the others.
    """
    draws, units = len(lives) - 1, lives.shape[1]
    endless = np.isinf(lives).mean(axis=0) > 0.01
    endless = endless if 2 * endless.sum() < units else np.isinf(lives[0])
    logs = np.log(lives[:, ~endless])
    known = logs.shape[1]
    if known < 2:
        return np.log(lives).mean(axis=1), np.zeros(draws + 1)
    scores = special.ndtri((np.arange(1, units + 1) - 0.375) / (units + 0.25))  # Blom's
    # The errors of the units' lives widen their estimates once, and the draws about those once more.
    errors = np.nan_to_num(logs - np.median(logs, axis=1, keepdims=True), nan=np.inf)
    noise = np.mean(stats.iqr(errors[1:], axis=0, scale="normal") ** 2)
    seen = np.maximum(logs.var(axis=1, ddof=1) - noise, logs[0].var(ddof=1) / 2)
    seen[0] = logs[0].var(ddof=1)
    total = seen * np.append(1, (known - 1) / rng.chisquare(known - 1, draws))
    spread = np.sqrt(np.maximum(total - noise, total / 10)) * scores.std(ddof=1) / scores[:known].std(ddof=1)
    sampling = np.sqrt(total / known) * np.append(0, rng.standard_normal(draws))
    centre = logs.mean(axis=1) - spread / scores.std(ddof=1) * scores[:known].mean() + sampling
    return np.nan_to_num(centre, nan=np.inf, posinf=np.inf), np.nan_to_num(spread, nan=0)


def _typical_path(projection: _Projection, limit: float, lives: Array, ages: Array) -> Array:
    start, shape = (np.median(values, axis=1, keepdims=True) for values in (projection.start, projection.shape))
    return projection.path.through(limit, start, shape, ages / lives[:, None])


def _parameters(
    best: Fit, fits: list[Fit], size: float, calculation: Calculation, rng: np.random.Generator
) -> dict[str, Quantity | None]:
    """Those of the middle unit: the chosen path's start, and the constants of the power and Paris paths."""

    def quantity(by_unit: Array) -> Quantity:
        if not np.ptp(by_unit):
            return Quantity(estimate=by_unit[0, 0])
        units, rows = by_unit.shape[1], by_unit.mean(axis=1)
        if units > 1:
            rows[1:] += stats.sem(by_unit[0]) * rng.standard_t(units - 1, calculation.draws)
        return from_draws(rows, [slice(1, None)], calculation.options.two_sided_confidence)

    _, start, shape = best.draw(calculation.draws, rng)
    found = {"start": quantity(size * start), "coefficient": None, "exponent": None}
    if best.model.path.name == "paris":
        found["paris_exponent"] = quantity(2 * shape)
    best_first = best, *sorted(fits, key=lambda fit: fit.criterion)
    if power := next((fit for fit in best_first if fit.model.path.name == "power"), None):
        readings = power.regression.readings
        end, start, exponent = power.draw(calculation.draws, rng)
        pace = (end - start) * readings.direction * size / readings.age[readings.last] ** exponent
        logs = quantity(np.log(pace[:, pace[0] > 0]))
        ends = {name: float(np.exp(value)) for name, value in vars(logs).items() if isinstance(value, float)}
        found |= {"coefficient": logs.model_copy(update=ends), "exponent": quantity(exponent)}
    return found


def _paths_tried(fits: list[Fit], rivals: list[Fit]) -> list[PathTried]:
    """The best model of each path, best first."""
    tried: dict[PathName, PathTried] = {}
    for fit in sorted(fits, key=lambda fit: fit.criterion):
        name = fit.model.path.name
        if name not in tried:
            test = fit.test()
            tried[name] = PathTried(
                path=name,
                behind_best=fit.criterion - rivals[0].criterion,
                p_value=test.p_value if test else None,
                plausible=any(rival is fit for rival in rivals),
            )
    return list(tried.values())
