"""Alarms, changes since the last report, requirements and the forecast."""

from collections.abc import Iterator

from lifelaw.report.document import Block, Callout, Cell, Paragraph, Section, Table
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.page import Page, capitalised, determined, with_unit
from lifelaw.report.pages.periods import at_risk_table, period_name
from lifelaw.report.pages.track_record import track_record_blocks
from lifelaw.result import Group, Result
from lifelaw.result.outlook import Change, Requirement

_MOST_ALARMS = 12
_AGES = ("b10", "mtbf")  # the requirements that are set in the unit of age


def alarm_lines(page: Page, result: Result) -> list[str]:
    lines = []
    for group in result.groups:
        texts = [_change(page, change) for change in group.changes if change.significant]
        texts += [
            page.words(
                "outlook.missed",
                requirement=requirement_text(page, requirement),
                span=requirement_figures(page, requirement)[1],
            )
            for requirement in group.requirements
            if requirement.verdict == "not_met"
        ]
        lines += [
            page.words("lives.caution.in_group", group=group.name, text=text) if result.settings.by else text
            for text in texts
        ]
    return lines


def alarms(page: Page, result: Result) -> list[Block]:
    lines = alarm_lines(page, result)
    if lines[_MOST_ALARMS:]:
        lines[_MOST_ALARMS:] = [page.words("report.more_rows", count=len(lines) - _MOST_ALARMS)]
    if lines:
        return [Callout(page.words("outlook.alarm"), lines, "alarm")]
    compared = any(change.kind == "failures" for group in result.groups for change in group.changes)
    return [Paragraph(page.words("outlook.calm"))] if compared else []


def outlook_sections(page: Page, group: Group) -> Iterator[Block]:
    words = page.words
    if group.requirements:
        rows: list[list[Cell]] = [
            [
                requirement_text(page, requirement),
                *_figure_cells(page, requirement),
                words(f"outlook.verdict.{requirement.verdict}"),
            ]
            for requirement in group.requirements
        ]
        headers = page.columns("requirement", "estimate", "bounds", "outcome")
        table = Table(words("outlook.caption.requirements"), headers, rows)
        yield Section(words("outlook.section.requirements"), [], lead=[table])
    if group.changes:
        yield Section(words("outlook.section.changes"), [Paragraph(_change(page, change)) for change in group.changes])
    if forecast := group.forecast:
        rows = [
            [
                page.age(period.end) + ("*" if period.failures.extrapolated else ""),
                words.number(period.failures.estimate, 3),
                page.span(period.failures),
                period.spares,
            ]
            for period in forecast.periods
        ]
        headers = [
            words(f"outlook.column.{name}", percent=page.percent)
            for name in ("within", "expected", "interval", "spares")
        ]
        kind = "repairs" if group.repairable else "renewals" if forecast.renewed else "forecast"
        caption = words(f"outlook.caption.{kind}", units=forecast.in_service)
        if forecast.renewed:
            caption += f" {words('outlook.planned_as_before' if forecast.blend else 'outlook.none_planned')}"
        if forecast.approximate:
            caption += f" {words('outlook.approximate')}"
        if any(period.failures.extrapolated for period in forecast.periods):
            caption += f" * {capitalised(words('report.extrapolated'))}."
        blocks = [Table(caption, headers, rows), *track_record_blocks(page, forecast), *at_risk_table(page, group)]
        yield Section(words("outlook.section.forecast"), blocks)


def _figure_cells(page: Page, requirement: Requirement) -> list[Cell]:
    """With the digits that the bounds support, unless rounding would carry a bound across the requirement."""
    value, short = requirement.value, supported(requirement.value)
    ends = ((value.lower, short.lower), (value.upper, short.upper))
    if any(
        exact and rounded and (exact < requirement.least) != (rounded < requirement.least) for exact, rounded in ends
    ):
        short = value
    return [short.estimate if determined(value) else None, page.span(short, 6)]


def requirement_figures(page: Page, requirement: Requirement) -> tuple[str, str]:
    """The estimate, if it is worth showing, and the bounds, each with its unit."""
    estimate, span = _figure_cells(page, requirement)
    unit = page.unit if requirement.kind in _AGES else ""
    return "" if estimate is None else with_unit(page.words.number(estimate, 6), unit), with_unit(str(span), unit)


def _change(page: Page, change: Change) -> str:
    words = page.words
    if change.kind == "failures" and change.expected:
        expected, p = words.number(change.expected.estimate, 3), page.p_phrase(change.p_adjusted)
        text = words(
            "outlook.change.failures", seen=change.failures, expected=expected, span=page.span(change.expected)
        )
        in_parts_only = change.significant and change.where and (change.failures or 0) <= (change.expected.upper or 0)
        verdict = "worse_in_part" if in_parts_only else "worse" if change.significant else "no_worse"
        text = " ".join([text, words(f"outlook.change.{verdict}", p=p), *_where(page, change)])
        return f"{text} {words('outlook.approximate')}" if change.approximate else text
    before, after = (
        page.verdict(value) if isinstance(value, str) else page.age(value and float(f"{value:.3g}"))
        for value in (change.before, change.after)
    )
    return words(
        f"outlook.change.{change.kind}", units=change.units, failures=change.failures, before=before, after=after
    )


def _where(page: Page, change: Change) -> list[str]:
    words, sentences = page.words, []
    for part in change.where:
        counts = {"seen": part.failures, "expected": words.number(part.expected, 2)}
        if part.column is None:
            sentences.append(words("outlook.change.in_cohort", period=period_name(*part.level.split("/")), **counts))
        else:
            level = part.level or words("drivers.missing")
            sentences.append(words("outlook.change.in_level", column=part.column, level=level, **counts))
    if change.significant and change.parts_tested and not sentences:
        return [words("outlook.change.everywhere")]
    return sentences


def requirement_text(page: Page, requirement: Requirement) -> str:
    least = page.age(requirement.least) if requirement.kind in _AGES else requirement.least
    return page.words(f"outlook.requirement.{requirement.kind}", least=least, age=page.age(requirement.age))
