"""The files of a report, by their names."""

from collections.abc import Collection, Mapping

import pandas as pd

from lifelaw.options.output import OutputOptions
from lifelaw.report import exports
from lifelaw.report.document import Document
from lifelaw.report.imprint import issued
from lifelaw.report.long_table import frame_as_csv
from lifelaw.report.render.html import as_html
from lifelaw.report.render.pictures import Pictures, draw_all
from lifelaw.result import Result


def page_files(
    document: Document, options: OutputOptions, page: str = "report", beside: Collection[str] = ()
) -> dict[str, bytes]:
    """Where the page mentions one of the files `beside` it, that is a link."""
    pictures: Pictures = draw_all(document, options.png or options.docx)
    kinds = ("svg", "png") if options.png else ("svg",)
    files = {f"figures/{name}.{kind}": picture[kind] for name, picture in pictures.items() for kind in kinds}
    if options.pdf:
        from lifelaw.report.render.pdf import as_pdf

        files[f"{page}.pdf"] = as_pdf(document, pictures)
    if options.docx:
        from lifelaw.report.render.word import as_docx

        files[f"{page}.docx"] = as_docx(document, pictures)
    return files | {f"{page}.html": as_html(document, pictures, beside).encode()}


def orders_table(orders: pd.DataFrame | None) -> dict[str, list[exports.Row]]:
    """Each order with the code of its free text, if it has one."""
    return {} if orders is None else {"orders": orders.astype(object).where(orders.notna(), None).to_dict("records")}


def listings(set_aside: pd.DataFrame, orders: pd.DataFrame | None) -> dict[str, bytes]:
    """The files that list rows of the input."""
    frames = {"tables/orders.csv": orders, "set_aside.csv": set_aside}
    return {name: frame_as_csv(frame) for name, frame in frames.items() if frame is not None and len(frame)}


def report_files(
    result: Result,
    document: Document,
    set_aside: pd.DataFrame,
    options: OutputOptions,
    orders: pd.DataFrame | None = None,
    annexes: Mapping[str, bytes] | None = None,
) -> Mapping[str, bytes]:
    tables, document = exports.tables_of(result), issued(document, options)
    files = {f"tables/{name}.csv": exports.as_csv(rows) for name, rows in tables.items()}
    files |= listings(set_aside, orders) | dict(annexes or {})
    if options.xlsx:
        from lifelaw.report.render.workbook import as_workbook

        files["report.xlsx"] = as_workbook(document, tables | orders_table(orders))
    stored = {"result.json": result.to_json().encode() + b"\n"}
    return files | page_files(document, options, beside=[*files, *stored]) | stored
