"""A result's tables, flat and for every group, under the field names of `result.json`."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity, Record
from lifelaw.result.lives import Lives
from lifelaw.result.outlook import Forecast
from lifelaw.result.warranty import Warranty

Field = str | float | None
Row = Mapping[str, Field]
FORMULA_OPENINGS = ("=", "+", "-", "@")


def tables_of(result: Result) -> dict[str, list[Row]]:
    tables: dict[str, list[Row]] = defaultdict(list)
    for group in result.groups:
        for name, row in _group_rows(group):
            tables[name].append({"group": group.name, **row})
    tables["rolling_all"] = [_flat(window) for window in result.rolling]
    tables["findings"] = [_flat(finding) for finding in result.findings]
    for difference in result.comparison.groups if result.comparison else ():
        tables["comparison"].append({"group": difference.name, **_flat(difference, "name")})
    for factor in result.factors:
        head = {**_flat(factor, "per_unit", "step", "missing", "significant"), "factor_significant": factor.significant}
        levels = [_flat(level) for level in factor.levels] or [_bounded("ratio", factor.per_unit)]
        tables["factors"] += [{**head, **level} for level in levels]
    return {name: rows for name, rows in tables.items() if rows}


def _forecast_rows(forecast: Forecast) -> Iterator[tuple[str, Row]]:
    yield from (("forecast", _flat(period)) for period in forecast.periods)
    yield from (("track_record", _flat(past)) for past in forecast.track_record)
    if listed := forecast.at_risk:
        for unit, age, chance in zip(listed.unit, listed.age, listed.chance, strict=True):
            yield "at_risk", {"unit": unit, "age": age, "chance": chance}


def _group_rows(group: Group) -> Iterator[tuple[str, Row]]:
    verdict = {"verdict": group.selection.verdict, "law": group.selection.law} if group.selection else {}
    headline = _bounded("mtbf" if group.repairable else "b10", group.headline)
    counts = {"units": group.units, "failures": group.failures, **verdict, **headline}
    if group.estimates and not group.repairable:
        counts |= {**_bounded("mean", group.estimates.mean), "laws": " ".join(group.estimates.laws)}
    yield "summary", {**counts, "exposure": group.exposure, **_bounded("failure_rate", group.failure_rate)}
    yield from _lives_rows(group)
    for mode in group.modes:
        yield from (
            (f"mode_{name}", {"mode": mode.name, **row}) for name, row in _lives_rows(mode) if name != "life_table"
        )
    if group.forecast:
        yield from _forecast_rows(group.forecast)
    if group.before_after:
        yield "before_after", _flat(group.before_after)
    yield from (("failures_by_period", _flat(period)) for period in group.by_period)
    yield from (("failures_by_cohort", _flat(period)) for period in group.by_cohort)
    yield from (("rolling", _flat(window)) for window in group.rolling)
    yield from (("longest_outages", _flat(outage)) for outage in group.longest_outages)
    yield from (("repeats", _flat(fault)) for fault in (group.repeats.worst if group.repeats else ()))
    if group.warranty:
        yield from _warranty_rows(group.warranty)
    if model := group.repairable:
        yield "indicators", _flat(model, "name")
        for name in ("mcf", "flow", "causes", "by_unit", "bad_actors", "by_period"):
            yield from ((name, _flat(row)) for row in getattr(model, name))


def _warranty_rows(warranty: Warranty) -> Iterator[tuple[str, Row]]:
    yield "warranty", _flat(warranty, "counted", "approximate", "cohorts_by")
    for name in ("reserve", "with_future_sales"):
        if to_come := getattr(warranty, name):
            yield from ((name, _flat(period)) for period in to_come.periods)
    yield from (("longer_warranty", _flat(longer)) for longer in warranty.longer)
    for number, cohort in enumerate(warranty.cohorts, start=1):
        for age, claims in zip(warranty.ages, cohort.claims_per_unit, strict=False):
            row = {"start": cohort.start or number, "units": cohort.units, "age": age, "claims_per_unit": claims}
            yield "claims_by_cohort", row


def _lives_rows(lives: Lives) -> Iterator[tuple[str, Row]]:
    if figures := lives.estimates:
        laws = " ".join(figures.laws)
        yield "figures", _quantity_row("mean", None, figures.mean) | {"laws": laws}
        for life in figures.gamma_life:
            yield "figures", _quantity_row("gamma_life", life.gamma, life) | {"laws": laws}
        for point in (*figures.survival, *filter(None, [figures.reached])):
            yield "figures", _quantity_row("survival", point.age, point) | {"laws": laws}
    yield from (("life_table", vars(row)) for row in lives.life_table)
    for fit in lives.fits:
        test = {"test": fit.test.name, "statistic": fit.test.statistic, "p_value": fit.test.p_value} if fit.test else {}
        scores = {name: getattr(fit, name) for name in ("law", "status", "loglik", "aicc", "bic")}
        yield "fits", {**scores, **test, **_bounded("b10", fit.b10), **_bounded("mean", fit.mean)}
        named: list[tuple[str, float | None, Quantity]] = [(name, None, value) for name, value in fit.params.items()]
        named += [("gamma_life", life.gamma, life) for life in fit.gamma_life]
        named += [
            (name, point.age, point) for name in ("survival", "density", "hazard") for point in getattr(fit, name)
        ]
        for name, at, value in named:
            yield "estimates", {"law": fit.law, **_quantity_row(name, at, value)}


def _quantity_row(name: str, at: float | None, value: Quantity) -> dict[str, Field]:
    return {"quantity": name, "at": at, **{field: getattr(value, field) for field in Quantity.model_fields}}


def _bounded(name: str, value: Quantity | None) -> Row:
    value = value or Quantity(estimate=None)
    return {name: value.estimate, f"{name}_lower": value.lower, f"{name}_upper": value.upper}


def _flat(part: Record, *left_out: str) -> Row:
    row: dict[str, Field] = {}
    for name, value in vars(part).items():
        if name in left_out:
            continue
        if isinstance(value, Quantity):
            row |= _bounded(name, value)
        elif isinstance(value, str | int | float):
            row[name] = value
    return row


def columns_of(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def as_csv(rows: Sequence[Row]) -> bytes:
    text = io.StringIO()
    writer, columns = csv.writer(text, lineterminator="\n"), columns_of(rows)
    writer.writerow(columns)
    writer.writerows(
        [_inert(cell) if isinstance(cell, str) else cell for cell in map(row.get, columns)] for row in rows
    )
    # Excel needs the mark to see that a file is UTF-8.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(FORMULA_OPENINGS) else text
