"""A result as a document."""

from collections.abc import Sequence
from dataclasses import replace

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.report.document import Block, Document, Paragraph, Section
from lifelaw.report.pages.comparison import by_importance, colours_of, comparison_blocks, pairs_table
from lifelaw.report.pages.factors import factor_section, factor_verdict
from lifelaw.report.pages.fixes import fix_section, fix_verdict
from lifelaw.report.pages.key_figures import key_figures
from lifelaw.report.pages.life_figures import survival_figure
from lifelaw.report.pages.lives import life_sections
from lifelaw.report.pages.outlook import alarms, outlook_sections
from lifelaw.report.pages.page import Page
from lifelaw.report.pages.periods import period_section, periods_verdict, why_no_law
from lifelaw.report.pages.reading import cautions, opening_blocks, reading_blocks
from lifelaw.report.pages.repairs import bad_actor_verdict, fleet_figures, fleet_sections, fleet_summary
from lifelaw.report.pages.verdict import verdict
from lifelaw.report.pages.warranty import warranty_overview, warranty_section, warranty_summary
from lifelaw.report.render.pictures import GREY
from lifelaw.result import Group, Result
from lifelaw.result.reading import Reading
from lifelaw.support.storage import safe_name
from lifelaw.support.translation import Translator

# Past this many groups, only the most important get their full pages unless all are asked for.
_ALL_PAGES_UP_TO = 12
_PAGES_OF_MANY = 6
_MOST_WARNINGS = 20


def page_of(result: Result) -> Page:
    """The language, units and confidence in which a result is shown."""
    settings, reading = result.settings, result.reading
    return Page(
        Translator(settings.lang, _wording_of(reading)),
        reading.age_unit,
        settings.confidence,
        settings.alpha,
        one_sided=settings.one_sided,
        years_per_unit=DAYS_IN[reading.age_unit or "days"] / DAYS_IN["years"] if reading.calendar else None,
    )


def _wording_of(reading: Reading) -> str:
    """The catalogue whose entries take the place of the general ones."""
    if reading.warranty:
        return "warranty"
    if reading.totals:
        return "totals"
    return f"ages.{reading.ages_are}" if reading.ages_are else ""


def result_document(result: Result, all_pages: bool = False) -> Document:
    page = page_of(result)
    words = page.words
    general_warnings = result.warnings[: len(result.warnings) - result.group_warnings]
    blocks = [
        *alarms(page, result),
        *fix_verdict(page, result.groups),
        *opening_blocks(page, result.reading, general_warnings),
    ]
    findings = [*bad_actor_verdict(page, result.groups), *factor_verdict(page, result), *periods_verdict(page, result)]
    if len(result.groups) == 1:
        blocks += group_blocks(page, result.groups[0], findings, factor_section(page, result.factors))
    else:
        blocks += _several_groups(page, result, findings, all_pages)
    settings = page.sided(
        "report.settings", alpha=page.alpha, resamples=result.settings.resamples, seed=str(result.settings.seed)
    )
    blocks.append(
        Section(words("report.section.reading"), [*reading_blocks(page, result.reading), Paragraph(settings)])
    )
    return Document(result.name, _subtitle(page, result.groups, result.reading.as_of), result.settings.lang, blocks)


def _subtitle(page: Page, groups: Sequence[Group], as_of: str | None = None) -> str:
    words, parts = page.words, []
    if len(groups) > 1:
        parts.append(words("report.subtitle.groups", count=len(groups)))
    parts.append(words("report.subtitle.units", count=sum(group.units for group in groups)))
    parts.append(words("report.subtitle.failures", count=sum(group.failures for group in groups)))
    if dead := sum(group.dead_on_arrival for group in groups):
        parts.append(words("report.subtitle.dead", count=dead))
    if len(groups) == 1 and groups[0].scheme and not groups[0].repairable:
        parts.append(words(f"report.scheme.{groups[0].scheme}"))
    if as_of:
        parts.append(words("report.subtitle.as_of", date=as_of))
    return " · ".join(parts)


def group_blocks(
    page: Page, group: Group, findings: Sequence[Block] = (), factors: Sequence[Block] = ()
) -> list[Block]:
    """One group's pages.

    The only group of a report also holds what was found for the whole: `findings` on its first screen, and `factors` as
    a section.
    """
    outlook = [
        *fix_section(page, group),
        *outlook_sections(page, group),
        *warranty_section(page, group),
        *factors,
        *period_section(page, group),
    ]
    if model := group.repairable:
        headline, figures = fleet_summary(page, group, model)
        opening = [headline, *cautions(page, group.warnings), figures, *findings, *fleet_figures(page, model)]
        return [*opening, *outlook, *fleet_sections(page, group, model)]
    headline = verdict(page, group)
    headline = replace(headline, lines=[*headline.lines, *why_no_law(page, group)])
    opening = [headline, *cautions(page, group.warnings), *warranty_summary(page, group)]
    opening += [*key_figures(page, group, group.forecast), *findings]
    if group.empirical and group.failures:
        opening.append(survival_figure(page, group))
    return [*opening, *outlook, *life_sections(page, group)]


def _several_groups(page: Page, result: Result, findings: Sequence[Block], all_pages: bool) -> list[Block]:
    """The overview of all the groups, then a section for each that gets its own pages."""
    paged = result.groups
    if not all_pages and len(paged) > _ALL_PAGES_UP_TO:
        paged = by_importance(result)[:_PAGES_OF_MANY]
    number = {group.name: index for index, group in enumerate(result.groups, start=1)}
    anchors = {group.name: f"group-{number[group.name]}" for group in paged}
    colours = colours_of(result)
    blocks = comparison_blocks(page, result, anchors, findings)
    blocks += warranty_overview(page, result.groups)
    # A group's own warnings stand in its section, if it has one, and otherwise below the overview.
    blocks += _warnings_of(page, [group for group in result.groups if group.name not in anchors])
    blocks += factor_section(page, result.factors)
    if pairs := pairs_table(page, result.comparison):
        blocks.append(Section(page.words("report.section.pairs"), pairs))
    for group in paged:
        prefix = f"{number[group.name]}-{safe_name(group.name)}-"
        group_page = replace(page, prefix=prefix, colour=colours.get(group.name, GREY))
        body = [Paragraph(_subtitle(page, [group])), *group_blocks(group_page, group)]
        blocks.append(Section(f"{result.settings.by}: {group.name}", body, anchors[group.name]))
    return blocks


def _warnings_of(page: Page, groups: Sequence[Group]) -> Sequence[Block]:
    lines = [
        page.words("lives.caution.in_group", group=group.name, text=text) for group in groups for text in group.warnings
    ]
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [page.words("lives.caution.more", count=len(lines) - _MOST_WARNINGS)]
    return cautions(page, lines)
