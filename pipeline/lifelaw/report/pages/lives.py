"""The sections for one set of lives."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.laws import LAWS
from lifelaw.report.document import Block, Cell, Figure, Paragraph, Section, Table
from lifelaw.report.pages.charts import draw_curve, draw_pareto, draw_series, label_axes
from lifelaw.report.pages.key_figures import trend_word
from lifelaw.report.pages.page import Page, estimate_of
from lifelaw.report.render.pictures import INK
from lifelaw.result import Group
from lifelaw.result.common import BEYOND_REACH, Quantity
from lifelaw.result.lives import CombinedModes, Estimates, LawFit, Lives

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def life_sections(page: Page, group: Group) -> dict[str, Section]:
    """A section for each subject on which the result has something to show, by that subject."""
    parts: dict[str, Sequence[Block]] = {
        "law": law_blocks(page, group),
        "modes": _modes(page, group),
        "candidates": candidates(page, group),
        "life_table": _life_table(page, group),
    }
    return {name: Section(page.words(f"report.section.{name}"), blocks) for name, blocks in parts.items() if blocks}


def law_blocks(page: Page, lives: Lives, parameters_only: bool = False) -> list[Block]:
    words = page.words
    blocks: list[Block] = []
    if not parameters_only and lives.estimates and len(lives.estimates.laws) > 1:
        caption = words("report.caption.estimates", laws=page.laws(lives.estimates.laws))
        blocks.append(Table(caption, page.estimate_columns, _life_rows(page, lives.estimates)))
    for fit in _laws_worth_a_table(lives):
        assert lives.selection
        rows = [page.estimate_row(words.name("report.quantity", name), value) for name, value in fit.params.items()]
        rows += [[words("report.quantity.lambda0"), fit.lambda0, "—", ""]] if fit.lambda0 else []
        rows += [] if parameters_only else _derived_rows(page, _without_absurd_lives(fit, lives.oldest))
        caption = words(f"report.legend.{lives.selection.verdict}", law=page.law(fit.law, capital=True))
        caption = words("report.caption.one_law", law=caption, formula=LAWS[fit.law].formula)
        blocks.append(Table(caption, page.estimate_columns, rows))
    if not parameters_only and lives.survival + lives.gamma_life and lives.failures:
        blocks.append(Table(words("report.caption.nonparametric"), page.estimate_columns, _life_rows(page, lives)))
    return blocks


def _laws_worth_a_table(lives: Lives) -> list[LawFit]:
    """The law that gives the figures, and the chosen or closest one if that is another."""
    if _cannot_support_a_law(lives):
        return []
    return list({fit.law: fit for fit in (lives.leading, lives.shown) if fit}.values())


def _cannot_support_a_law(lives: Lives) -> bool:
    """With too few failures, a law's own figures are shown only if the user asked for that law alone."""
    return lives.selection is None or (lives.selection.verdict == "too_few_failures" and len(lives.fits) > 1)


def _without_absurd_lives(fit: LawFit, oldest: float) -> LawFit:
    """A life that is vastly beyond the oldest unit has no figure."""
    blank = {"estimate": None, "lower": None, "upper": None, "method": None}
    mean, *gamma_life = (
        life.model_copy(update=blank) if life and (life.estimate or 0) > BEYOND_REACH * oldest else life
        for life in (fit.mean, *fit.gamma_life)
    )
    return fit.model_copy(update={"mean": mean, "gamma_life": gamma_life})


def _life_rows(page: Page, source: Lives | Estimates | LawFit | CombinedModes) -> list[list[Cell]]:
    mean = source.mean if isinstance(source, Estimates | LawFit) else None
    rows = [page.estimate_row(page.column("report.key.mean"), mean)] if mean else []
    rows += [
        page.estimate_row(page.column("report.quantity.life", gamma=life.gamma), life) for life in source.gamma_life
    ]
    return rows + [page.estimate_row(f"P({page.age(point.age)})", point) for point in source.survival]


def _derived_rows(page: Page, fit: LawFit) -> list[list[Cell]]:
    rows = _life_rows(page, fit)
    for symbol, points in (("f", fit.density), ("λ", fit.hazard)):
        rows += [page.estimate_row(f"{symbol}({page.age(point.age)})", point) for point in points]
    return rows


def candidates(page: Page, lives: Lives) -> list[Block]:
    words = page.words
    fitted = sorted((fit for fit in lives.fits if fit.status == "ok"), key=lambda fit: fit.aicc or float("inf"))
    if not fitted or _cannot_support_a_law(lives):
        return []
    best = fitted[0].aicc
    rows: list[list[Cell]] = [
        [
            page.law(fit.law, capital=True),
            _outcome(page, fit, lives),
            page.p_value(fit.test.p_value if fit.test else None),
            round(fit.aicc - best, 1) if fit.aicc is not None and best is not None else None,
            _b10_cell(page, _without_absurd_lives(fit, lives.oldest).b10),
            f"{LAWS[fit.law].formula}; {_parameters(page, fit)}",
        ]
        for fit in fitted
    ]
    headers = [
        *page.columns("law", "outcome", "p_value", "delta_aicc"),
        page.column("report.column.b10"),
        *page.columns("formula"),
    ]
    marked = [row for row, fit in enumerate(fitted) if fit is lives.chosen]
    blocks: list[Block] = [
        Table(words("report.caption.candidates", alpha=page.alpha), headers, rows, marked=marked),
        *_statistics(page, fitted),
    ]
    if unfitted := [[page.law(fit.law, capital=True), fit.reason] for fit in lives.fits if fit.status != "ok"]:
        blocks.append(Table(words("report.caption.unfitted"), page.columns("law", "reason"), unfitted))
    return blocks


def _b10_cell(page: Page, b10: Quantity | None) -> str:
    return page.words.number(estimate_of(b10)) + ("*" if b10 and b10.estimate and b10.extrapolated else "")


def _parameters(page: Page, fit: LawFit) -> str:
    symbols = (page.words.name("report.quantity", name).split()[-1] for name in fit.params)
    return "; ".join(
        f"{symbol}\u00a0=\u00a0{page.words.number(value.estimate)}"
        for symbol, value in zip(symbols, fit.params.values(), strict=True)
    )


def _outcome(page: Page, fit: LawFit, lives: Lives) -> str:
    assert lives.selection
    p_value = fit.test.p_value if fit.test else None
    if fit is lives.chosen or fit.law in lives.selection.rivals:
        return page.words("report.outcome.chosen" if fit is lives.chosen else "report.outcome.rival")
    return page.words(
        f"report.outcome.{'untested' if p_value is None else 'rejected' if p_value <= page.alpha else 'stands'}"
    )


def _statistics(page: Page, fitted: list[LawFit]) -> list[Block]:
    tests = {fit.law: (fit, fit.test) for fit in fitted if fit.test and fit.test.name != "none"}
    reasons: list[Block] = [
        Paragraph(reason) for reason in dict.fromkeys(fit.test.reason for fit in fitted if fit.test and fit.test.reason)
    ]
    if not tests:
        return reasons
    _, first = next(iter(tests.values()))
    freedom = first.degrees_of_freedom is not None
    names = [first.name, *first.others]
    rows: list[list[Cell]] = [
        [
            page.law(law, capital=True),
            test.statistic,
            *(test.others.get(name) for name in first.others),
            *([test.degrees_of_freedom] if freedom else []),
            *(
                page.words.number(None if value is None else round(value, 2), 12)
                for value in (fit.loglik, fit.aicc, fit.bic)
            ),
        ]
        for law, (fit, test) in tests.items()
    ]
    headers = [
        *page.columns("law"),
        *(page.words(f"report.test.{name}") for name in names),
        *(page.columns("freedom") if freedom else []),
    ]
    caption = page.words("report.caption.statistics" if first.name != "chi_square" else "report.caption.chi_square")
    return [Table(caption, [*headers, *page.columns("loglik", "aicc", "bic")], rows), *reasons]


def _life_table(page: Page, lives: Lives) -> list[Block]:
    if not lives.empirical:
        return []
    words, seen = page.words, lives.empirical.description

    def count(value: float) -> Cell:
        return int(value) if value.is_integer() else round(value, 1)

    rows: list[list[Cell]] = [
        [
            f"{words.number(row.start, 7)} – {words.number(row.end, 7)}",
            *map(count, (row.at_risk, row.failed, row.withdrawn)),
            row.survival,
            None if row.survival is None else 1 - row.survival,
            row.density,
            row.hazard,
        ]
        for row in lives.life_table
    ]
    rates = [page.column(f"report.column.{name}", rate=True) for name in ("density", "hazard")]
    headers = [
        page.column("report.column.interval"),
        *page.columns("at_risk", "failed", "withdrawn", "survival", "failure"),
        *rates,
    ]
    fields = {name: page.age(getattr(seen, name)) for name in ("mean", "restricted_to", "sd", "median")}
    summary = words(
        "report.description.restricted" if seen.restricted_to else "report.description.complete",
        variation=seen.variation,
        **fields,
    )
    summary += " " + words("report.description.median", **fields) if seen.median else ""
    return [Table(words(f"report.caption.table_{lives.empirical.method}"), headers, rows), Paragraph(summary)]


def _modes(page: Page, group: Group) -> list[Block]:
    if not group.modes:
        return []
    words, combined = page.words, group.combined_modes
    rows: list[list[Cell]] = []
    for mode in group.modes:
        b10 = mode.estimates.b10 if mode.estimates else None
        law = (
            f"{page.law(mode.leading.law, capital=True)}: {_parameters(page, mode.leading)}"
            if mode.leading
            else outcome(page, mode)
        )
        trend = trend_word(page, mode.trend)
        rows.append([mode.name, mode.failures, round(100 * mode.share, 1), law, trend, *page.short_cells(b10)])
    headers = [
        *page.columns("mode", "failures", "share", "law", "trend"),
        page.column("report.column.b10"),
        *page.columns("bounds"),
    ]
    counts = {mode.name: mode.failures for mode in group.modes}
    pareto = partial(draw_pareto, amounts=counts, label=page.columns("failures")[0], colour=page.data_colour)
    blocks: list[Block] = [Figure(f"{page.prefix}pareto", words("report.caption.pareto"), pareto)]
    if combined:
        blocks.append(Figure(f"{page.prefix}modes", words("report.caption.modes"), partial(_draw_modes, page, group)))
    blocks.append(Table(words("report.caption.mode_laws"), headers, rows))
    if combined:
        blocks.append(Table(words("report.caption.combined"), page.estimate_columns, _life_rows(page, combined)))
        if combined.approximated:
            blocks.append(Paragraph(words("report.approximated", modes=", ".join(combined.approximated))))
    return blocks


def outcome(page: Page, lives: Lives) -> str:
    """The name of the law that gives the figures, or the verdict in its place."""
    if lives.leading:
        return page.law(lives.leading.law, capital=True)
    return page.words(f"report.verdict.{lives.selection.verdict}") if lives.selection else "—"


def _draw_modes(page: Page, group: Group, axes: "Axes") -> None:
    assert group.combined_modes
    draw_series(axes, {mode.name: mode.curves.survival for mode in group.modes[:6] if mode.curves})
    draw_curve(axes, group.combined_modes.curve, page.words("report.legend.combined"), color=INK, linewidth=2.4)
    label_axes(axes, page.age_axis, page.words("report.axis.survival"), 1.05 * group.oldest)
