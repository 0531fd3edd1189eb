"""The page as PDF, set by Typst in matplotlib's fonts."""

import json
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst

from lifelaw.report.document import Document, Figure, Findings, Imprint, LifeBox, Section, Table, walk
from lifelaw.report.render.cells import cell_text, column_widths, numeric_columns
from lifelaw.report.render.pictures import Pictures
from lifelaw.support.translation import Translator


def as_pdf(document: Document, pictures: Pictures) -> bytes:
    words = Translator(document.lang)
    blocks: list[dict[str, Any]] = []
    for block, depth in walk(document.blocks):
        if isinstance(block, Figure):
            if not (blocks and blocks[-1]["kind"] == "Figures" and blocks[-1]["wide"] == block.wide):
                blocks.append({"kind": "Figures", "wide": block.wide, "figures": []})
            blocks[-1]["figures"].append({"caption": block.caption, "svg": pictures[block.name]["svg"].decode()})
        elif isinstance(block, LifeBox):
            continue
        elif isinstance(block, Findings):
            items = [asdict(finding) | {"evidence": finding.evidence} for finding in block.items]
            blocks.append({"kind": "Findings", "first": block.first, "items": items})
        elif isinstance(block, Section):
            if document.has_contents and block is document.rest[0]:
                blocks.append({"kind": "Contents", "title": words("record.contents")})
            blocks.append({"kind": "Section", "title": block.title, "level": depth + 1})
        else:
            blocks.append(
                {"kind": type(block).__name__, **(_table(block, words) if isinstance(block, Table) else asdict(block))}
            )
    imprint = document.imprint or Imprint("")
    report = {
        "title": document.title,
        "subtitle": document.subtitle,
        "lang": document.lang,
        "brand": words("report.brand"),
        "author": imprint.author or "",
        "byline": " · ".join(filter(None, (imprint.organisation, imprint.author, imprint.issued))),
        "logo": list(imprint.logo or b""),
        "blocks": blocks,
    }
    template: Any = (files("lifelaw.report") / "templates" / "page.typ").read_bytes()
    return typst.compile(
        template,
        font_paths=[str(Path(matplotlib.get_data_path()) / "fonts" / "ttf")],
        sys_inputs={"report": json.dumps(report)},
    )


def _table(table: Table, words: Translator) -> dict[str, Any]:
    rows = [[cell_text(cell, words) for cell in row] for row in table.rows]
    widths = column_widths(table.headers, rows)
    shown = {"caption": table.caption, "headers": list(table.headers), "marked": list(table.marked)}
    return shown | {"rows": rows, "widths": widths, "right": numeric_columns(table)}
