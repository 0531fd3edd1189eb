"""What drives failures: the sentence on the first screen, the forest plot and the table."""

from collections.abc import Sequence
from functools import partial

from lifelaw.report.document import Block, Callout, Cell, Figure, Paragraph, Section, Table
from lifelaw.report.pages.charts import draw_ratios, rows_height
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.page import Page, shortened
from lifelaw.result import Result
from lifelaw.result.common import Quantity
from lifelaw.result.drivers import Factor, Level

_MOST_NAMED = 3
_MOST_SHOWN = 12
_MOST_OFFERED = 8
_FAILURES_FOR_OFFER = 5


def factor_verdict(page: Page, result: Result) -> list[Block]:
    """The first screen's word on the factors, or an offer to test some if none were asked for."""
    words, factors = page.words, result.factors
    if not factors:
        return _offer(page, result)
    tested = [factor for factor in factors if factor.reason is None]
    blamed = sorted((factor for factor in tested if factor.significant), key=lambda factor: factor.p_value or 0)
    changing = [factor.column for factor in tested if factor.changes_with_age]
    lines = [line for factor in blamed for line in _findings(page, factor)]
    lines += _collinear(page, tested)
    lines += [words("drivers.changes", column=column) for column in changing]
    lines += _unblamed(page, factors, tested)
    shared = [factor for factor in tested if factor.entangled_with and _matters_alone(page, factor, len(tested))]
    if linked := blamed or shared:
        headline = words("drivers.headline.found", columns=", ".join(factor.column for factor in linked))
    elif changing:
        headline = words("drivers.headline.changing", columns=", ".join(changing))
    else:
        return [Callout(words("drivers.headline.none" if tested else "drivers.headline.untested"), lines)]
    return [Callout(headline, [*lines, words("drivers.associations")], "caution")]


def _offer(page: Page, result: Result) -> list[Block]:
    offered = result.reading.possible_factors
    if not offered or sum(group.failures for group in result.groups) < _FAILURES_FOR_OFFER:
        return []
    return [Paragraph(page.words("drivers.offer", columns=", ".join(offered[:_MOST_OFFERED])))]


def _matters_alone(page: Page, factor: Factor, tested: int) -> bool:
    """Whether it would be blamed with no other factor held equal, by Bonferroni's rule."""
    return (factor.p_alone or 0) * tested <= page.alpha


def _collinear(page: Page, tested: Sequence[Factor]) -> list[str]:
    """A line for each set of columns that the records cannot tell apart."""
    sets = [", ".join(sorted([factor.column, *factor.entangled_with])) for factor in tested if factor.entangled_with]
    return [page.words("drivers.entangled", columns=columns) for columns in dict.fromkeys(sets)]


def _unblamed(page: Page, factors: Sequence[Factor], tested: Sequence[Factor]) -> list[str]:
    """The columns that another factor explains, those with no link to failures, and those that were left out."""
    any_blamed = any(factor.significant for factor in tested)
    columns: dict[str, list[str]] = {"cleared": [], "quiet": [], "untested": []}
    for factor in factors:
        if factor.reason:
            columns["untested"].append(factor.column)
        elif factor.significant or factor.entangled_with or factor.changes_with_age:
            continue
        elif any_blamed and _matters_alone(page, factor, len(tested)):
            columns["cleared"].append(factor.column)
        else:
            columns["quiet"].append(factor.column)
    return [page.words(f"drivers.{kind}", columns=", ".join(names)) for kind, names in columns.items() if names]


def _findings(page: Page, factor: Factor) -> list[str]:
    words = page.words
    if factor.per_unit and factor.step:
        ratio = supported(_over_step(factor.per_unit, factor.step))
        return [
            words(
                "drivers.per_step", column=factor.column, step=factor.step, ratio=ratio.estimate, span=page.span(ratio)
            )
        ]
    reference = next((level for level in factor.levels if level.reference), None)
    lines = []
    for level in _by_interest([level for level in factor.levels if level.significant])[:_MOST_NAMED]:
        ratio = supported(level.ratio)
        against = words("drivers.than_level", level=_name(page, reference)) if reference else words("drivers.than_rest")
        key = "drivers.level" if ratio.estimate else "drivers.level_none" if not level.failures else "drivers.level_all"
        values = {
            "column": factor.column,
            "level": _name(page, level),
            "failures": level.failures,
            "units": level.units,
        }
        lines.append(words(key, ratio=ratio.estimate, span=page.span(ratio), against=against, **values))
    return lines or [words("drivers.levels_differ", column=factor.column)]


def _by_interest(levels: Sequence[Level]) -> list[Level]:
    """Those that surely fail most come first."""
    return sorted(levels, key=lambda level: (not level.reference, not level.significant, -(level.ratio.lower or 0)))


def _name(page: Page, level: Level) -> str:
    return level.level or page.words("drivers.missing")


def _over_step(per_unit: Quantity, step: float) -> Quantity:
    ends = {name: getattr(per_unit, name) for name in ("estimate", "lower", "upper")}
    return per_unit.model_copy(update={name: end**step for name, end in ends.items() if end is not None})


def factor_section(page: Page, factors: Sequence[Factor]) -> list[Block]:
    words, ratios, marked = page.words, {}, []
    rows: list[list[Cell]] = []
    for factor in factors:
        p_value = page.p_value(factor.p_adjusted)
        entries: list[tuple[str, Level | None, Quantity]] = [
            (_name(page, level), level, level.ratio) for level in _by_interest(factor.levels)[:_MOST_SHOWN]
        ]
        if factor.per_unit and factor.step:
            entries.append((f"+{words.number(factor.step)}", None, _over_step(factor.per_unit, factor.step)))
        for position, (name, level, ratio) in enumerate(entries):
            label = f"{shortened(factor.column, 18)}: {shortened(name, 18)}"
            ratios[label] = ratio
            if level.significant if level else factor.significant:
                marked.append(label)
            counts: list[Cell] = [level.units, level.failures] if level else [None, None]
            cells = [1, words("drivers.reference")] if level and level.reference else page.short_cells(ratio)
            rows.append(["" if position else factor.column, name, *counts, *cells, "" if position else p_value])
    blocks: list[Block] = []
    if any(ratio.estimate for ratio in ratios.values()):
        draw = partial(draw_ratios, values=ratios, label=words("drivers.axis.ratio"), marked=marked)
        caption = words("drivers.caption.forest", percent=page.percent)
        blocks.append(Figure("factors", caption, draw, wide=True, height=rows_height(len(ratios))))
    if rows:
        headers = [words("drivers.column.factor"), words("drivers.column.level"), *page.columns("units", "failures")]
        headers += [
            words("drivers.column.ratio"),
            words("report.column.bounds", percent=page.percent),
            *page.columns("p_adjusted"),
        ]
        blocks.append(Table(words("drivers.caption.factors", most=_MOST_SHOWN), headers, rows))
    blocks += [Paragraph(f"{factor.column}: {factor.reason}") for factor in factors if factor.reason]
    return [Section(words("drivers.section.factors"), blocks)] if blocks else []
