"""The maintenance plan of a data set that asks for one. It is kept in a folder of each report."""

from dataclasses import replace
from itertools import takewhile

from lifelaw.calculators.maintenance.plan import maintenance_plan, plan_options
from lifelaw.ingest import read
from lifelaw.report.document import Block, Callout, Document, Findings, Paragraph
from lifelaw.report.maintenance_files import plan_files
from lifelaw.report.pages.maintenance import plan_headline
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan, Project
from lifelaw_flows.project.sources import find_sources

_FOLDER = "plan"


def with_maintenance(project: Project, plan: Plan, report: Document) -> tuple[Document, dict[str, bytes]]:
    """The report with the plan's headline and a link to it, and the plan's files.

    A plan that cannot be made must not hold back the report, which may carry an alarm.
    """
    options, words = plan.options, Translator(plan.options.lang)
    try:
        dataset = read(find_sources(project, plan), plan_options(options), plan.name)
        advice = maintenance_plan(dataset, options)
    except InputError as error:
        refusal = Callout(words("maintenance.not_made"), str(error).splitlines(), "caution")
        return replace(report, blocks=[refusal, *report.blocks]), {}
    where = words("maintenance.in_report", page=f"{_FOLDER}/report.html", workbook=f"{_FOLDER}/report.xlsx")
    blocks: list[Block] = [plan_headline(advice, options.lang), Paragraph(where)]
    files = {f"{_FOLDER}/{name}": content for name, content in plan_files(advice, dataset, options).items()}
    # The problems and the findings stay on top, since an alarm is among them.
    after = len(list(takewhile(lambda block: isinstance(block, Callout | Findings), report.blocks)))
    return replace(report, blocks=[*report.blocks[:after], *blocks, *report.blocks[after:]]), files
