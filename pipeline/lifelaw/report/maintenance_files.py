"""The files of a maintenance plan, by their names."""

from lifelaw.ingest.dataset import Dataset
from lifelaw.options import Options
from lifelaw.report.exports import Field, Row, as_csv
from lifelaw.report.files import listings, orders_table, page_files
from lifelaw.report.imprint import issued
from lifelaw.report.pages.maintenance import plan_document
from lifelaw.report.render.workbook import as_workbook
from lifelaw.result.maintenance import MaintenancePlan, PartPlan
from lifelaw.support.translation import Translator

_WITH_BOUNDS = ("saving_per_year", "shape", "b10")
_TERMS = ("action", "change", "cost_basis", "like_parts")


def plan_files(plan: MaintenancePlan, dataset: Dataset, options: Options) -> dict[str, bytes]:
    document = issued(plan_document(plan, options.lang), options)
    rows = [_row(part) for part in plan.parts]
    files = {"tables/plan.csv": as_csv(rows)} | listings(dataset.set_aside, dataset.orders)
    worded = {"plan": [_in_words(row, Translator(options.lang)) for row in rows]} | orders_table(dataset.orders)
    files |= {"report.xlsx": as_workbook(document, worded), "answer.json": plan.model_dump_json().encode() + b"\n"}
    return files | page_files(document, options, beside=list(files))


def _row(part: PartPlan) -> Row:
    row: dict[str, Field] = {}
    for name, value in vars(part).items():
        if name in _WITH_BOUNDS:
            ends = {"estimate": name, "lower": f"{name}_lower", "upper": f"{name}_upper"}
            row |= {column: getattr(value, end, None) for end, column in ends.items()}
        else:
            row[name] = "; ".join(value) if isinstance(value, list) else value
    return row


def _in_words(row: Row, words: Translator) -> Row:
    return {**row, **{name: words(f"maintenance.{name}.{row[name]}") for name in _TERMS if row[name]}}
