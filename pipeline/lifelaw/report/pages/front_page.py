"""Page one, which stands alone: the leading findings, four key figures and one chart."""

from collections.abc import Sequence
from dataclasses import replace

from lifelaw.report.document import Block, Callout, Findings, FindingText, KeyFigures, Paragraph, Section
from lifelaw.report.pages.findings import finding_text
from lifelaw.report.pages.fixes import fix_verdict
from lifelaw.report.pages.front_chart import front_chart
from lifelaw.report.pages.front_figures import front_figures
from lifelaw.report.pages.outlook import alarms
from lifelaw.report.pages.page import Page
from lifelaw.report.pages.verdict import verdict
from lifelaw.result import Result
from lifelaw.result.findings import LEADING

# The page is to hold under 400 words, of which its title, key figures and chart need the rest.
_MOST_WORDS = 235
_TOO_FEW_FAILURES, _FEW_FAILURES = 5, 20


def leading_findings(page: Page, result: Result) -> list[FindingText]:
    return _divided(page, result)[0]


def _divided(page: Page, result: Result) -> tuple[list[FindingText], list[FindingText]]:
    """Those for page one, and the others. If long names leave no room for five, the last that is no doubt gives way."""
    texts = [finding_text(page, result, finding) for finding in result.findings]
    leading, others = texts[:LEADING], texts[LEADING:]
    fixes = [block for block in fix_verdict(page, result.groups) if isinstance(block, Callout)]
    room = _MOST_WORDS - sum(len(" ".join([fix.headline, *fix.lines]).split()) for fix in fixes)
    while _words_in(leading) > room and len(found := [text for text in leading if text.tone != "aside"]) > 1:
        leading.remove(found[-1])
        others.insert(0, found[-1])
    return leading, others


def _words_in(texts: Sequence[FindingText]) -> int:
    return sum(len(f"{text.headline} {text.evidence} {text.step}".split()) for text in texts)


def front_page(page: Page, result: Result) -> list[Block]:
    """Page one, and after it a section with the findings for which it has no room."""
    leading, others = _divided(page, result)
    blocks = fix_verdict(page, result.groups) or _nothing_found(page, result)
    if leading:
        blocks.append(Findings(leading))
    if not any(finding.kind in ("alarm", "requirement") for finding in result.findings):
        # That there is no alarm; or the alarms of a result that was stored before findings were.
        blocks += alarms(page, result)
    if len(result.groups) == 1 and not result.groups[0].repairable:
        blocks.append(Paragraph(f"{verdict(page, result.groups[0]).headline}."))
    elif len(result.groups) == 1 and _has_weak_ageing(result):
        blocks.append(Paragraph(page.words("findings.weak_ageing")))
    blocks += [KeyFigures(front_figures(page, result)), *front_chart(replace(page, prefix="overview_"), result)]
    if others:
        blocks.append(Section(page.words("findings.further"), [Findings(others, len(leading) + 1)]))
    return blocks


def _has_weak_ageing(result: Result) -> bool:
    """Whether the verdict on the trend, which heads the next page, fell short of a finding."""
    searched, found = result.settings.version, any(finding.kind == "ageing" for finding in result.findings)
    return bool(searched) and result.groups[0].verdict == "ageing" and not found


def _nothing_found(page: Page, result: Result) -> list[Block]:
    """A result of an earlier release was never searched, and restoration times have no failures to search."""
    searched = result.settings.version and result.reading.ages_are != "restoration"
    if not searched or any(finding.kind != "doubt" for finding in result.findings):
        return []
    words, failures = page.words, sum(group.failures for group in result.groups)
    found = words("findings.nothing.fleet" if page.repairable else "findings.nothing.lives")
    if failures < _TOO_FEW_FAILURES:
        lines = [words("findings.nothing.too_few", failures=failures)]
    elif failures < _FEW_FAILURES:
        lines = [found, words("findings.nothing.few", failures=failures)]
    else:
        lines = [found, words("findings.nothing.step")]
    return [Callout(words("findings.nothing.headline"), lines, "good")]
