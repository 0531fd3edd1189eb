"""The findings and the rolling figures of each data set's latest report, as the index shows them."""

from dataclasses import replace

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.report.document import Block, Cell, Findings, Link, Table
from lifelaw.report.pages.page import Page
from lifelaw.report.pages.rolling import against_before, trend_figures
from lifelaw_flows.pages import cells
from lifelaw_flows.project.config import Plan
from lifelaw_flows.storage.manifest import Summary

_FINDINGS_OF_EACH = 2


def attention_rows(plan: Plan, summary: Summary, anchor: str) -> list[list[Cell]]:
    """Alarms stand above the table, and good news needs no attention."""
    findings = [finding for finding in summary.findings if finding.tone not in ("alarm", "good")]
    return [[Link(plan.name, f"#{anchor}"), finding.headline, finding.step] for finding in findings[:_FINDINGS_OF_EACH]]


def attention_table(page: Page, rows: list[list[Cell]]) -> list[Block]:
    words = page.words
    headers = [*cells.headers(page, "dataset"), words("project.attention.finding"), words("project.attention.step")]
    return [Table(words("project.attention.caption"), headers, rows)] if rows else []


def latest_blocks(page: Page, summary: Summary, prefix: str) -> list[Block]:
    blocks: list[Block] = [Findings(summary.findings)] if summary.findings else []
    if not (trend := summary.trend):
        return blocks
    page = replace(
        page,
        words=replace(page.words, context="fleet" if summary.repairable else ""),
        age_unit=summary.age_unit,
        confidence=trend.confidence,
        one_sided=trend.one_sided,
        years_per_unit=DAYS_IN[summary.age_unit or "days"] / DAYS_IN["years"],
        prefix=prefix,
        grouped=summary.groups > 1,
    )
    figures = trend_figures(page, {"": trend.rolling}, trend.months, required=trend.required)
    return [*blocks, against_before(page, trend.rolling, trend.required), *figures]
