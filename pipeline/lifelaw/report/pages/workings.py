"""The calculation step by step, as courses teach it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lifelaw.report.document import Block, Cell, Paragraph, Section, Table
from lifelaw.report.pages.life_figures import detail_figures
from lifelaw.report.pages.page import Page, estimate_of
from lifelaw.result import Group
from lifelaw.result.workings import ChiSquare, Moments, RankRegression, Workings

_DIGITS = 5


def workings_section(page: Page, group: Group) -> list[Block]:
    workings, words = group.workings, page.words
    if workings is None:
        return []
    if workings == Workings():
        return [Section(words("workings.section"), [Paragraph(words("workings.impossible"))])]
    own_figures = detail_figures(replace(page, prefix=f"{page.prefix}workings_"), group)
    histogram = [replace(figure, wide=True) for figure in own_figures if figure.name.endswith("density")]
    steps: dict[str, Sequence[Block]] = {
        "series": _series(page, group, workings),
        "moments": _moments(page, workings.moments),
        "histogram": histogram and [Paragraph(words("workings.histogram")), *histogram],
        "chi_square": _chi_square(page, workings.chi_square) if workings.chi_square else [],
        "regression": _regression(page, group, workings.rank_regression) if workings.rank_regression else [],
    }
    titled = [(words(f"workings.step.{name}"), blocks) for name, blocks in steps.items() if blocks]
    sections = [Section(f"{number}. {title}", blocks) for number, (title, blocks) in enumerate(titled, start=1)]
    opening = Paragraph(words("workings.of_gaps" if group.repairable else "workings.opening"))
    return [Section(words("workings.section"), [opening, *sections])]


def _headers(page: Page, *names: str) -> list[str]:
    return [page.words(f"workings.column.{name}") for name in names]


def _series(page: Page, group: Group, workings: Workings) -> list[Block]:
    words = page.words
    if not workings.series:
        rows: list[list[Cell]] = [
            [_interval(page, row.start, row.end), (row.start + row.end) / 2, round(row.failed), round(row.withdrawn)]
            for row in group.life_table
        ]
        headers = [
            page.column("report.column.interval"),
            *_headers(page, "middle"),
            *page.columns("failed", "withdrawn"),
        ]
        return [Table(words("workings.caption.table"), headers, rows)]
    rows = [
        [
            number,
            words.number(failure.age, 7),
            round(failure.order, 3),
            failure.share,
            math.log(failure.age),
            math.log(-math.log1p(-failure.share)),
        ]
        for number, failure in enumerate(workings.series, start=1)
    ]
    headers = [*_headers(page, "number"), page.age_axis, *_headers(page, "order", "share"), "ln t", "ln(−ln(1 − Q))"]
    return [Table(words("workings.caption.series", shown=len(rows)), headers, rows)]


def _interval(page: Page, start: float, end: float | None) -> str:
    first = page.words.number(start, 7)
    return f"> {first}" if end is None else f"{first} – {page.words.number(end, 7)}"


def _moments(page: Page, moments: Moments | None) -> list[Block]:
    words = page.words
    if moments is None:
        return [Paragraph(words("workings.no_moments"))]
    figures = {name: words.number(value, _DIGITS) for name, value in vars(moments).items()}
    units = round(moments.total / moments.mean)
    return [
        Paragraph(words(f"workings.{name}", units=units, unit=page.unit, **figures).strip())
        for name in ("mean", "sd", "variation")
    ]


def _chi_square(page: Page, test: ChiSquare) -> list[Block]:
    words = page.words
    rows: list[list[Cell]] = [
        [_interval(page, term.start, term.end), round(term.observed), round(term.expected, 2), round(term.term, 3)]
        for term in test.terms
    ]
    totals = [round(sum(getattr(term, name) for term in test.terms), 2) for name in ("observed", "expected", "term")]
    headers = [page.column("report.column.interval"), *_headers(page, "observed", "expected"), "(n − n′)²/n′"]
    caption = words(f"workings.caption.{'exposure' if test.by_exposure else 'shares'}", law=page.law(test.law))
    table = Table(caption, headers, [*rows, [words("warranty.in_all"), *totals]], marked=[len(rows)])
    if test.critical is None:
        return [table, Paragraph(words("workings.no_freedom"))]
    sum_of_freedom = f"{len(test.terms)}{'' if test.by_exposure else ' − 1'} − {test.parameters}"
    freedom = words("workings.freedom", sum=sum_of_freedom, count=test.degrees_of_freedom)
    figures = {"statistic": round(test.statistic, 2), "critical": round(test.critical, 2), "alpha": page.alpha}
    verdict = words("workings.passes" if test.statistic <= test.critical else "workings.fails", **figures)
    return [table, Paragraph(f"{freedom} {verdict}"), Paragraph(words("workings.other_test"))]


def _regression(page: Page, group: Group, line: RankRegression) -> list[Block]:
    words = page.words
    estimates = {"regression": (line.shape, line.scale)}
    if fit := group.fit_of("weibull"):
        estimates["likelihood"] = estimate_of(fit.params["shape"]), estimate_of(fit.params["scale"])
    rows: list[list[Cell]] = [
        [words(f"workings.method.{name}"), *(words.number(value, _DIGITS) for value in values)]
        for name, values in estimates.items()
    ]
    headers = [*_headers(page, "method"), words("report.quantity.shape"), page.column("report.quantity.scale")]
    return [Table("", headers, rows), Paragraph(words("workings.regression", correlation=line.correlation))]
