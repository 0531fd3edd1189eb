"""Warranty claims: what is still to come, the claims per unit of each month's units, and what is assumed."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lifelaw.ingest.records.warranty import month_in
from lifelaw.lifetimes import Array
from lifelaw.report.document import Block, Callout, Cell, Figure, KeyFigure, KeyFigures, Paragraph, Section, Table
from lifelaw.report.pages.charts import draw_curve, name_ticks
from lifelaw.report.pages.digits import scaled, supported
from lifelaw.report.pages.page import Page, capitalised, with_unit
from lifelaw.report.render.pictures import INK, VERMILLION
from lifelaw.result import Group
from lifelaw.result.common import Quantity
from lifelaw.result.warranty import ClaimsToCome, Cohort, Usage, Warranty

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PER = 100  # claims are shown per this many units
_ALL_DIGITS = 12
_MOST_NAMED_CURVES = 6
_MOST_WRITTEN_STEPS = 24
_MOST_TICKS = 24
_ERRORS_UNCOLOURED = 1


def warranty_summary(page: Page, group: Group) -> list[Block]:
    """For the first screen."""
    warranty = group.warranty
    if warranty is None:
        return []
    words, terms = page.words, warranty.terms
    label = words("warranty.key.per_unit", age=page.age(warranty.per_unit_age))
    figures = [page.key_figure(label, scaled(warranty.claims_per_unit, _PER), unit="")]
    if warranty.delay:
        figures.append(_predicted(page, words("warranty.key.unreported"), warranty.unreported))
    for name, to_come in _outlooks(warranty).items():
        span = "" if terms.limit else words("warranty.key.within", age=_length(page, to_come.periods[-1].end))
        figures.append(_predicted(page, words(f"warranty.key.claims_{name}", within=span), to_come.claims))
        if to_come.cost:
            figures.append(_predicted(page, words(f"warranty.key.cost_{name}", within=span), to_come.cost))
    if usage := warranty.usage:
        figures += _life_in_usage(page, warranty, usage)
    return [Paragraph(" ".join(_how_seen(page, warranty))), KeyFigures(figures), *_bad_batches(page, warranty)]


def _bad_batches(page: Page, warranty: Warranty) -> list[Block]:
    """Months of production. Those of sale or shipment are judged among the periods of installation."""
    lines = [
        page.words("warranty.bad_batch", start=cohort.start, claims=cohort.claims, expected=round(cohort.expected))
        for cohort in warranty.cohorts
        if cohort.stands_out and warranty.cohorts_by == "production"
    ]
    return [Callout(page.words("warranty.bad_batches"), lines[:_MOST_NAMED_CURVES], "caution")] if lines else []


def warranty_overview(page: Page, groups: Sequence[Group]) -> list[Block]:
    """A row for each group, for a report of several."""
    found = {group.name: group.warranty for group in groups if group.warranty}
    if not found:
        return []
    priced = all(warranty.cost_to_come for warranty in found.values())
    rows: list[list[Cell]] = []
    for name, warranty in found.items():
        amounts = [scaled(warranty.claims_per_unit, _PER), warranty.claims_to_come]
        amounts += [warranty.cost_to_come] if priced and warranty.cost_to_come else []
        rows.append([name, warranty.claims, *(cell for amount in amounts for cell in _cells(page, amount))])
    keys = ["group", "filed", "per_unit", "bounds", "to_come", "interval", *(["cost", "interval"] if priced else [])]
    claims = sum(warranty.claims_to_come.estimate or 0 for warranty in found.values())
    caption = page.words("warranty.caption.overview", claims=round(claims))
    if priced:
        cost = sum(warranty.cost_to_come.estimate or 0 for warranty in found.values() if warranty.cost_to_come)
        caption += " " + page.words("warranty.caption.overview_cost", cost=float(f"{cost:.3g}"))
    return [Table(caption, _headers(page, *keys), rows)]


def warranty_section(page: Page, group: Group) -> list[Block]:
    warranty = group.warranty
    if warranty is None:
        return []
    blocks = [*_cohort_figures(page, warranty)]
    blocks += [_to_come_table(page, warranty, name, to_come) for name, to_come in _outlooks(warranty).items()]
    blocks += _longer_table(page, warranty)
    if warranty.usage:
        blocks += _usage_blocks(page, warranty, warranty.usage)
    blocks.append(Section(page.words("warranty.section.assumed"), list(map(Paragraph, _assumptions(page, warranty)))))
    return [Section(page.words("warranty.section.claims"), blocks)]


def _outlooks(warranty: Warranty) -> dict[str, ClaimsToCome]:
    planned = {"planned": warranty.with_future_sales} if warranty.with_future_sales else {}
    return {"sold": warranty.reserve, **planned}


def _predicted(page: Page, label: str, value: Quantity) -> KeyFigure:
    estimate, span = _cells(page, value.model_copy(update={"extrapolated": False}))
    note = page.words("repair.predicted", percent=page.percent, span=span)
    return KeyFigure(label, str(estimate), note, page.words("report.extrapolated") if value.extrapolated else "")


def _cells(page: Page, value: Quantity) -> list[Cell]:
    """The estimate and its bounds, however wide: a reserve must be set all the same."""
    short = supported(value)
    return [page.words.number(short.estimate, _ALL_DIGITS), page.span(short, _ALL_DIGITS) + "*" * value.extrapolated]


def _headers(page: Page, *keys: str) -> list[str]:
    return [page.words(f"warranty.column.{key}", percent=page.percent) for key in keys]


def _with_star(page: Page, caption: str, values: Sequence[Quantity]) -> str:
    if not any(value.extrapolated for value in values):
        return caption
    return f"{caption} * {capitalised(page.words('report.extrapolated'))}."


def _length(page: Page, age: float) -> str:
    """In months if it is a whole number of them, since 30.44 days reads badly."""
    months = age / (month_in(page.age_unit) or math.inf)
    if months < 0.5 or abs(months - round(months)) > 0.005 * months:
        return page.age(age)
    return with_unit(page.words.number(round(months)), page.words("reading.unit.months"))


def _usage_unit(page: Page, warranty: Warranty) -> str:
    unit = warranty.terms.usage_unit
    return page.words.name("reading.unit", unit) if unit else ""


def _reading(page: Page, warranty: Warranty, value: float | None) -> str:
    return with_unit(page.words.number(value), _usage_unit(page, warranty) or page.words("warranty.on_the_meter"))


def _how_seen(page: Page, warranty: Warranty) -> list[str]:
    words, terms = page.words, warranty.terms
    limits = {"age": page.age(terms.limit), "usage": _reading(page, warranty, terms.usage_limit)}
    if terms.limit:
        sentences = [words("warranty.seen.both" if terms.usage_limit else "warranty.seen.age", **limits)]
    else:
        sentences = [words("warranty.seen.usage" if terms.usage_limit else "warranty.seen.no_limit", **limits)]
    if delay := warranty.delay:
        mean = supported(delay.mean_delay)
        sentences.append(words(f"warranty.delay.{delay.source}", mean=page.age(mean.estimate), span=page.span(mean)))
    if warranty.repeat_claims:
        sentences.append(words("warranty.seen.repeats", claims=warranty.claims, repeats=warranty.repeat_claims))
    return sentences


def _to_come_table(page: Page, warranty: Warranty, name: str, to_come: ClaimsToCome) -> Table:
    words, rows = page.words, []
    amounts = [(str(number), period.claims, period.cost) for number, period in enumerate(to_come.periods, start=1)]
    for label, claims, cost in [*amounts, (words("warranty.in_all"), to_come.claims, to_come.cost)]:
        rows.append([label, *_cells(page, claims), *(_cells(page, cost) if cost else ())])
    headers = _headers(page, "period", "claims", "interval", *(("cost", "interval") if to_come.cost else ()))
    future = round(to_come.units - warranty.reserve.units)
    period = _length(page, to_come.periods[0].end) if to_come.periods else "—"
    caption = words(f"warranty.caption.{name}", units=round(warranty.reserve.units), future=future, period=period)
    if warranty.claim_cost is not None:
        caption += " " + words("warranty.caption.cost", cost=warranty.claim_cost)
    if warranty.approximate:
        caption += " " + words("outlook.approximate")
    return Table(_with_star(page, caption, [to_come.claims]), headers, rows, marked=[len(rows) - 1])


def _longer_table(page: Page, warranty: Warranty) -> list[Block]:
    if not warranty.longer:
        return []
    rows: list[list[Cell]] = []
    for longer in warranty.longer:
        limits = [
            _length(page, longer.limit),
            *([_reading(page, warranty, longer.usage_limit)] if longer.usage_limit else []),
        ]
        amounts = [scaled(longer.claims_per_unit, _PER), scaled(longer.extra_claims_per_unit, _PER)]
        amounts += [longer.extra_cost_per_unit] if longer.extra_cost_per_unit else []
        rows.append([" / ".join(limits), *(cell for amount in amounts for cell in _cells(page, amount))])
    priced = ("extra_cost", "bounds") if warranty.claim_cost is not None else ()
    caption = page.words("warranty.caption.longer")
    caption = _with_star(page, caption, [longer.claims_per_unit for longer in warranty.longer])
    return [Table(caption, _headers(page, "warranty", "per_unit", "bounds", "extra", "bounds", *priced), rows)]


def _life_in_usage(page: Page, warranty: Warranty, usage: Usage) -> list[KeyFigure]:
    estimates, words = usage.life.estimates, page.words
    if estimates is None:
        return []
    points = estimates.survival or ([estimates.reached] if estimates.reached else [])
    figures = [
        page.key_figure(words("report.key.survival", age=_reading(page, warranty, point.age)), point, unit="")
        for point in points
    ]
    return [*figures, page.key_figure(words("warranty.key.b10"), estimates.b10, _usage_unit(page, warranty))]


def _usage_blocks(page: Page, warranty: Warranty, usage: Usage) -> list[Block]:
    words, month = page.words, month_in(page.age_unit)

    def rate(value: float) -> str:
        return _reading(page, warranty, float(f"{value * (month or 1):.2g}"))

    median = scaled(usage.median_rate, month or 1)
    per = words("warranty.usage.a_month") if month else words("warranty.usage.a_unit")
    rates = {"light": rate(usage.light_rate), "heavy": rate(usage.heavy_rate), "claims": rate(usage.rate_of_claims)}
    sentences = [words("warranty.usage.spread", per=per, **rates)]
    if usage.share_leaving_early is not None:
        sentences.append(words("warranty.usage.leaving", percent=round(100 * usage.share_leaving_early)))
    if usage.life.leading:
        sentences.append(words("warranty.usage.law", law=page.law(usage.life.leading.law)))
    typical = page.key_figure(words("warranty.key.rate", per=per), median, _usage_unit(page, warranty))
    figures = KeyFigures([typical, *_life_in_usage(page, warranty, usage)])
    return [Section(words("warranty.section.usage"), [Paragraph(" ".join(sentences)), figures])]


def _assumptions(page: Page, warranty: Warranty) -> list[str]:
    keys = ["retired", f"from_{warranty.terms.ages_from}"]
    if not warranty.delay:
        keys.append("no_delay")
    elif warranty.delay.source != "reported":
        keys.append("exponential_delay")
    if warranty.usage:
        keys.append("usage")
    if not warranty.repeat_claims:
        keys.append("counted_returns" if warranty.counted else "no_repeats")
    return [page.words(f"warranty.assumed.{key}") for key in keys]


def _cohort_figures(page: Page, warranty: Warranty) -> list[Block]:
    words, by = page.words, warranty.cohorts_by
    curves = partial(_draw_curves, page, warranty)
    caption = words(f"warranty.caption.curves_{by}")
    if any(cohort.stands_out for cohort in warranty.cohorts):
        caption += " " + words("warranty.caption.stands_out")
    blocks: list[Block] = [Figure(f"{page.prefix}claims", caption, curves, wide=True)]
    cohorts = _named_cohorts(warranty)
    if len(cohorts) > 1:
        heat_map, height = partial(_draw_heat_map, page, warranty), min(1.2 + 0.19 * len(cohorts), 8.5)
        blocks.append(Figure(f"{page.prefix}claims_map", words("warranty.caption.map"), heat_map, True, height))
    return blocks


def _named_cohorts(warranty: Warranty) -> dict[str, Cohort]:
    """Those with something to show. Without dates they go by their numbers, from the oldest."""
    numbered = enumerate(warranty.cohorts, start=1)
    return {cohort.start or str(number): cohort for number, cohort in numbered if cohort.claims_per_unit}


def _age_axis(page: Page) -> tuple[float, str]:
    """The length of the axis's unit in that of age, and its label."""
    month = month_in(page.age_unit)
    return (month, page.words("warranty.axis.months")) if month else (1, page.age_axis)


def _draw_curves(page: Page, warranty: Warranty, axes: "Axes") -> None:
    from matplotlib import colormaps

    unit, label = _age_axis(page)
    cohorts, ages = _named_cohorts(warranty), np.append(0, warranty.ages) / unit
    named = set(np.rint(np.linspace(0, len(cohorts) - 1, _MOST_NAMED_CURVES)).tolist())
    worst = [name for name, cohort in cohorts.items() if cohort.stands_out][:_MOST_NAMED_CURVES]
    colours = colormaps["viridis"](np.linspace(0.9, 0.1, len(cohorts)))
    for position, (name, cohort) in enumerate(cohorts.items()):
        values = _PER * np.append(0, cohort.claims_per_unit)
        colour, width = (VERMILLION, 1.8) if cohort.stands_out else (colours[position], 0.9)
        shown = name if position in named or name in worst else None
        axes.plot(ages[: values.size], values, color=colour, linewidth=width, label=shown)
    curve = warranty.curve.model_copy(update={"age": [age / unit for age in warranty.curve.age]})
    everyone = page.words("warranty.legend.all")
    draw_curve(
        axes, curve, everyone, band=page.words("report.legend.band", percent=page.percent), times=_PER, color=INK
    )
    axes.set(xlabel=label, ylabel=page.words("warranty.column.per_unit"), xlim=(0, curve.age[-1]), ylim=(0, None))


def _beyond_chance(claims: Array, usual: Array) -> Array:
    """Their ratio, drawn towards 1 by what chance explains. The square root of a count has an error of a half."""
    root = np.sqrt(usual + 1)
    excess = np.sqrt(claims + 1) - root
    return (1 + np.sign(excess) * np.maximum(np.abs(excess) - _ERRORS_UNCOLOURED / 2, 0) / root) ** 2


def _draw_heat_map(page: Page, warranty: Warranty, axes: "Axes") -> None:
    """Colour compares a cell with all the units at that age, since the numbers themselves only grow along a row."""
    from matplotlib.colors import LogNorm

    unit, label = _age_axis(page)
    cohorts = _named_cohorts(warranty)
    steps = max(len(cohort.claims_per_unit) for cohort in cohorts.values())
    values = np.full((len(cohorts), steps), np.nan)
    for row, cohort in enumerate(cohorts.values()):
        values[row, : len(cohort.claims_per_unit)] = cohort.claims_per_unit
    units = np.array([[cohort.units] for cohort in cohorts.values()])
    usual = np.interp(warranty.ages[:steps], warranty.curve.age, np.array(warranty.curve.value, dtype=float))
    against = _beyond_chance(values * units, usual * units)
    axes.pcolormesh(against, cmap="RdBu_r", norm=LogNorm(1 / 3, 3), edgecolors="white", linewidth=0.3)
    if steps <= _MOST_WRITTEN_STEPS and len(cohorts) <= 1.5 * _MOST_TICKS:
        for row, step in np.argwhere(np.isfinite(values)):
            colour = INK if 1 / 2 < against[row, step] < 2 else "white"
            text = page.words.number(_PER * values[row, step], 2)
            axes.text(step + 0.5, row + 0.54, text, ha="center", va="center", fontsize=7, color=colour)
    across = np.arange(0, steps, math.ceil(steps / _MOST_TICKS))
    name_ticks(axes.xaxis, across + 0.5, [page.words.number(round(warranty.ages[step] / unit, 1)) for step in across])
    down = np.arange(0, len(cohorts), math.ceil(len(cohorts) / (1.5 * _MOST_TICKS)))
    name_ticks(axes.yaxis, down + 0.5, np.array(list(cohorts))[down])
    axes.set(xlabel=label, ylabel=page.words(f"warranty.axis.{warranty.cohorts_by}"), ylim=(len(cohorts), 0))
    axes.grid(False)
    axes.axhspan(0, len(cohorts), color="white", linewidth=0, zorder=0.6)  # covers the grid
