"""A result as a document."""

from collections.abc import Sequence
from dataclasses import replace

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.report.document import Block, Document, Paragraph, Section
from lifelaw.report.pages.comparison import by_importance, colours_of, comparison_blocks, pairs_table
from lifelaw.report.pages.factors import factor_section, factor_verdict
from lifelaw.report.pages.fixes import fix_section
from lifelaw.report.pages.front_page import front_page
from lifelaw.report.pages.key_figures import key_figures
from lifelaw.report.pages.life_box import life_box
from lifelaw.report.pages.life_figures import detail_figures, survival_figure
from lifelaw.report.pages.lives import life_sections
from lifelaw.report.pages.outages import outage_sections
from lifelaw.report.pages.outlook import outlook_sections
from lifelaw.report.pages.page import Page, shortened
from lifelaw.report.pages.periods import period_section, periods_verdict, why_no_law
from lifelaw.report.pages.reading import cautions, opening_blocks, reading_blocks
from lifelaw.report.pages.record import conditions_in_words, record_section
from lifelaw.report.pages.repairs import fleet_figures, fleet_sections, fleet_summary
from lifelaw.report.pages.rolling import rolling_section
from lifelaw.report.pages.verdict import verdict
from lifelaw.report.pages.warranty import warranty_overview, warranty_section, warranty_summary
from lifelaw.report.pages.workings import workings_section
from lifelaw.report.render.pictures import GREY
from lifelaw.result import Group, Result
from lifelaw.result.findings import LEADING
from lifelaw.result.reading import Reading
from lifelaw.support.storage import safe_name
from lifelaw.support.translation import Translator

# Past this many groups, only the most important get their full pages unless all are asked for.
_ALL_PAGES_UP_TO = 12
_PAGES_OF_MANY = 6
_MOST_WARNINGS = 20
_LONGEST_FILTER = 140
_FOR_ACTION = ("units", "causes", "costs", "modes")


def page_of(result: Result) -> Page:
    """The language, units and confidence in which a result is shown."""
    settings, reading = result.settings, result.reading
    repairable = any(group.repairable for group in result.groups)
    return Page(
        Translator(settings.lang, _wording_of(reading, repairable)),
        reading.age_unit,
        settings.confidence,
        settings.alpha,
        one_sided=settings.one_sided,
        years_per_unit=DAYS_IN[reading.age_unit or "days"] / DAYS_IN["years"] if reading.calendar else None,
        grouped=len(result.groups) > 1,
        repairable=repairable,
    )


def _wording_of(reading: Reading, repairable: bool) -> str:
    """The catalogues whose entries take the place of the general ones."""
    if reading.warranty:
        return "warranty"
    if repairable:
        return "totals fleet" if reading.totals else "fleet"
    return f"ages.{reading.ages_are}" if reading.ages_are else ""


def result_document(result: Result, all_pages: bool = False) -> Document:
    page = page_of(result)
    words, rolling = page.words, rolling_section(page, result)
    verdicts = [*factor_verdict(page, result), *periods_verdict(page, result)]
    blocks = front_page(page, result)
    if page.grouped:
        blocks += _several_groups(page, result, verdicts, rolling, all_pages)
    else:
        (group,) = result.groups
        lead, charts = _group_opening(page, group)
        opening = Section(
            words(f"report.section.{'fleet' if page.repairable else 'life'}"), charts, lead=lead + verdicts
        )
        blocks += [*rolling, opening] if page.repairable else [opening, *rolling]
        blocks += _group_sections(page, group, factor_section(page, result.factors))
    general_warnings = result.warnings[: len(result.warnings) - result.group_warnings]
    understood = opening_blocks(page, result.reading, general_warnings)
    blocks.append(Section(words("report.section.reading"), reading_blocks(page, result.reading), lead=understood))
    blocks.append(record_section(page, result))
    subtitle = _subtitle(page, result.groups, result.reading.as_of)
    if conditions := conditions_in_words(result, words):
        subtitle += f" · {shortened(words('findings.only_rows', conditions=conditions), _LONGEST_FILTER)}"
    return Document(result.name, subtitle, result.settings.lang, blocks, has_contents=True)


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


def group_blocks(page: Page, group: Group) -> list[Block]:
    """One group's pages."""
    lead, charts = _group_opening(page, group)
    return [*lead, *charts, *_group_sections(page, group)]


def _group_opening(page: Page, group: Group) -> tuple[list[Block], list[Block]]:
    """The verdict with the key figures, and the main charts."""
    if model := group.repairable:
        headline, figures = fleet_summary(page, group, model)
        return [headline, *cautions(page, group.warnings), figures], fleet_figures(page, model)
    headline = verdict(page, group)
    headline = replace(headline, lines=[*headline.lines, *why_no_law(page, group)])
    lead = [headline, *cautions(page, group.warnings), *warranty_summary(page, group)]
    survival = [survival_figure(page, group, wide=not group.curves)] if group.empirical and group.failures else []
    charts: list[Block] = [*survival, *detail_figures(page, group), *life_box(page, group)]
    return [*lead, *key_figures(page, group, group.forecast)], charts


def _group_sections(page: Page, group: Group, factors: Sequence[Block] = ()) -> list[Block]:
    """What calls for action comes first, and the details of the calculation last."""
    subjects = fleet_sections(page, group, group.repairable) if group.repairable else life_sections(page, group)
    blocks = [*fix_section(page, group), *outlook_sections(page, group)]
    blocks += [*warranty_section(page, group), *(subjects.pop(name) for name in _FOR_ACTION if name in subjects)]
    blocks += outage_sections(page, group) if group.repairable else []
    blocks += [*factors, *period_section(page, group)]
    blocks += [replace(section, folded=True) for section in subjects.values()]
    return [*blocks, *workings_section(page, group)]


def _several_groups(
    page: Page, result: Result, verdicts: Sequence[Block], rolling: Sequence[Block], all_pages: bool
) -> list[Block]:
    """The overview of all the groups, then a section for each that gets its own pages."""
    words, paged = page.words, result.groups
    if not all_pages and len(paged) > _ALL_PAGES_UP_TO:
        named = {finding.group for finding in result.findings[:LEADING]}
        paged = sorted(by_importance(result), key=lambda group: group.name not in named)[:_PAGES_OF_MANY]
    number = {group.name: index for index, group in enumerate(result.groups, start=1)}
    anchors = {group.name: f"group-{number[group.name]}" for group in paged}
    colours = colours_of(result)
    lead = [*comparison_blocks(page, result, anchors, verdicts), *warranty_overview(page, result.groups)]
    # A group's own warnings stand in its section, if it has one, and otherwise below the overview.
    lead += _warnings_of(page, [group for group in result.groups if group.name not in anchors])
    overview = Section(words("report.section.groups"), [], lead=lead)
    blocks = [*rolling, overview] if page.repairable else [overview, *rolling]
    blocks += factor_section(page, result.factors)
    if pairs := pairs_table(page, result.comparison):
        blocks.append(Section(words("report.section.pairs"), pairs, folded=True))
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
