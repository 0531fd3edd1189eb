"""The page as a Word document, with real headings, tables, captions and contents, so that it can be edited."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from lifelaw.report.document import (
    Block,
    Callout,
    Document,
    Figure,
    Findings,
    Imprint,
    KeyFigures,
    Paragraph,
    Section,
    Table,
    walk,
)
from lifelaw.report.render.cells import cell_text, column_widths, numeric_columns
from lifelaw.report.render.pictures import Pictures
from lifelaw.support.translation import Translator

_A4, _MARGIN = (Mm(210), Mm(297)), Mm(18)
_WIDTH = _A4[0] - 2 * _MARGIN
_LOGO_HEIGHT = Mm(13)
_INK, _SOFT, _BLUE, _ALARM = "1F2933", "52606D", "005A8D", "9C3400"
_HEADER_FILL, _LINE = "EAF4FB", "C5CCD3"
_LOCALES = {"en": "en-GB", "ru": "ru-RU"}
_KEYS_IN_ROW = 4
# Each style's size in points, colour, weight, and the space before and after it.
_STYLES = {
    "Normal": (9.5, _INK, False, 0, 5),
    "Title": (20, _INK, True, 0, 4),
    "Subtitle": (10, _SOFT, False, 0, 2),
    "Heading 1": (14, _INK, True, 16, 5),
    "Heading 2": (12, _INK, True, 12, 4),
    "Heading 3": (10.5, _INK, True, 10, 3),
    "TOC Heading": (14, _INK, True, 0, 5),
    "toc 1": (10, _INK, False, 0, 2),
    "Caption": (8.5, _SOFT, False, 4, 6),
    "Footer": (8, _SOFT, False, 0, 0),
    "Finding": (11, _INK, True, 7, 1),
    "Table Text": (8.5, _INK, False, 1, 1),
}
_ONLY_IN_WORD = (
    '<mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
    'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
    '<mc:Choice Requires="w15"/><mc:Fallback/></mc:AlternateContent>'
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_docx(document: Document, pictures: Pictures) -> bytes:
    """`pictures` must have their PNG forms."""
    writer, content = _Writer(document, pictures), io.BytesIO()
    writer.title_block()
    anchors = {id(section): anchor for anchor, section in document.contents.items()}
    for block, depth in walk(document.blocks):
        if document.has_contents and block is document.rest[0]:
            writer.contents()
        if isinstance(block, Section):
            writer.heading(block.title, depth + 1, anchors.get(id(block)))
        else:
            writer.block(block)
    writer.file.save(content)
    return content.getvalue()


def _text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _field_mark(paragraph: Any, kind: str) -> None:
    _element(paragraph.add_run()._r, "w:fldChar", fldCharType=kind)


def _open_field(paragraph: Any, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    _element(paragraph.add_run()._r, "w:instrText").text = instruction
    _field_mark(paragraph, "separate")


def _field(paragraph: Any, instruction: str, shown: str = "") -> None:
    """One that Word works out itself. It is `shown` until then."""
    _open_field(paragraph, instruction)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")


def _for_word_alone(runs: Sequence[Any]) -> None:
    for run in runs:
        choice = parse_xml(_ONLY_IN_WORD)
        choice[0].extend(list(run._r))
        run._r.append(choice)


def _bookmark_of(anchor: str) -> str:
    return "_Toc_" + anchor.replace("-", "_")


class _Writer:
    def __init__(self, document: Document, pictures: Pictures) -> None:
        self.file: Any = docx.Document()
        self._document, self._pictures, self._words = document, pictures, Translator(document.lang)
        self._imprint = document.imprint or Imprint("")
        self._numbered: Counter[str] = Counter()
        self._set_styles()
        self._set_pages()

    def _set_styles(self) -> None:
        styles = self.file.styles
        for name, (size, colour, bold, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, styles["Normal"].type).base_style = styles["Normal"]
            style = styles[name]
            # The template's fonts are those of its theme, which would override a named one.
            for fonts in style.element.xpath("w:rPr/w:rFonts | w:rPr/w:spacing"):
                fonts.getparent().remove(fonts)
            style.font.name, style.font.size, style.font.bold, style.font.italic = "Arial", Pt(size), bold, False
            style.font.color.rgb = RGBColor.from_string(colour)
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        for border in styles["Table Grid"].element.xpath("w:tblPr/w:tblBorders/*"):
            border.set(qn("w:color"), _LINE)
        styles["Finding"].paragraph_format.keep_with_next = True
        styles["toc 1"].paragraph_format.tab_stops.add_tab_stop(_WIDTH, WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
        styles.element.xpath("w:docDefaults//w:lang")[0].set(qn("w:val"), _LOCALES[self._document.lang])

    def _set_pages(self) -> None:
        properties, (page,) = self.file.core_properties, self.file.sections
        properties.title, properties.comments = _text(self._document.title)[:255], ""
        properties.author = properties.last_modified_by = _text(self._imprint.author or "")[:255]
        properties.created = properties.modified = datetime.now(UTC)
        page.page_width, page.page_height = _A4
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        page.footer_distance = _MARGIN // 2
        (footer,) = page.footer.paragraphs
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer.add_run(_text(" · ".join(filter(None, (self._document.title, self._imprint.issued))) + " · "))
        _field(footer, "PAGE", "1")
        footer.add_run(" / ")
        _field(footer, "NUMPAGES", "1")

    def _paragraph(self, text: str = "", style: str | None = None, colour: str | None = None) -> Any:
        paragraph = self.file.add_paragraph(_text(text), style)
        if colour and text:
            paragraph.runs[0].font.color.rgb = RGBColor.from_string(colour)
        return paragraph

    def title_block(self) -> None:
        document, imprint = self._document, self._imprint
        if imprint.logo:
            logo = self.file.add_picture(io.BytesIO(imprint.logo), height=_LOGO_HEIGHT)
            if logo.width > _WIDTH / 3:
                logo.width, logo.height = _WIDTH // 3, int(logo.height * _WIDTH / 3 / logo.width)
        self._paragraph(self._words("report.brand"), "Subtitle", _BLUE)
        self._paragraph(document.title, "Title")
        byline = " · ".join(filter(None, (imprint.organisation, imprint.author, imprint.issued)))
        for line in filter(None, (document.subtitle, byline)):
            self._paragraph(line, "Subtitle")

    def contents(self) -> None:
        """The pages are filled in when the file is opened.

        LibreOffice does that for each line's own field, but not within a field of contents, so it is not shown that.
        """
        self._paragraph(self._words("record.contents"), "TOC Heading").paragraph_format.page_break_before = True
        lines = [self._paragraph(style="toc 1") for _ in self._document.contents]
        _open_field(lines[0], r'TOC \o "1-1" \h \z')
        _for_word_alone(lines[0].runs)
        for line, (anchor, section) in zip(lines, self._document.contents.items(), strict=True):
            title = line.add_run(f"{_text(section.title)}\t")
            _element(line._p, "w:hyperlink", anchor=_bookmark_of(anchor)).append(title._r)
            _field(line, rf"PAGEREF {_bookmark_of(anchor)} \h", "–")
        _field_mark(lines[-1], "end")
        _for_word_alone(lines[-1].runs[-1:])
        settings = self.file.settings.element
        settings.find(qn("w:compat")).addprevious(_element(settings, "w:updateFields", val="true"))

    def heading(self, title: str, level: int, anchor: str | None) -> None:
        heading = self.file.add_heading(level=level)
        self._numbered["heading"] += 1
        number = str(self._numbered["heading"])
        if anchor:
            _element(heading._p, "w:bookmarkStart", id=number, name=_bookmark_of(anchor))
        heading.add_run(_text(title))
        if anchor:
            _element(heading._p, "w:bookmarkEnd", id=number)

    def block(self, block: Block) -> None:
        if isinstance(block, Paragraph):
            self._paragraph(block.text)
        elif isinstance(block, Callout):
            self._paragraph(block.headline, "Finding", _ALARM if block.tone == "alarm" else None)
            for line in block.lines:
                self._paragraph(line)
        elif isinstance(block, Findings):
            self._findings(block)
        elif isinstance(block, KeyFigures):
            self._key_figures(block)
        elif isinstance(block, Table):
            self._table(block)
        elif isinstance(block, Figure):
            self._figure(block)

    def _findings(self, findings: Findings) -> None:
        for number, finding in enumerate(findings.items, start=findings.first):
            self._paragraph(f"{number}. {finding.headline}", "Finding", _ALARM if finding.tone == "alarm" else None)
            if finding.evidence:
                self._paragraph(finding.evidence).paragraph_format.space_after = Pt(1)
            if finding.step:
                self._paragraph(f"→ {finding.step}", colour=_BLUE)

    def _key_figures(self, keys: KeyFigures) -> None:
        columns = len(keys.figures) if len(keys.figures) <= _KEYS_IN_ROW else _KEYS_IN_ROW - 1
        table = self.file.add_table(-(-len(keys.figures) // columns), columns, "Table Grid")
        for key, cell in zip(keys.figures, (cell for row in table.rows for cell in row.cells), strict=False):
            self._fill(cell.paragraphs[0], key.label)
            self._fill(cell.add_paragraph(), key.value, bold=True).font.size = Pt(13)
            self._fill(cell.add_paragraph(), "; ".join(filter(None, (key.flag, key.note))))
        self._paragraph(style="Table Text")

    def _fill(self, paragraph: Any, text: str, bold: bool = False) -> Any:
        # By its id, since finding a style by its name takes longer than all else in a cell.
        paragraph._p.style = "TableText"
        run = paragraph.add_run(_text(text))
        run.bold = bold or None
        return run

    def _caption(self, kind: str, text: str) -> Any:
        self._numbered[kind] += 1
        label = self._words(f"record.{kind}")
        caption = self._paragraph(f"{label} ", "Caption")
        _field(caption, rf"SEQ {label} \* ARABIC", str(self._numbered[kind]))
        caption.add_run(_text(f". {text}") if text else "")
        return caption

    def _table(self, block: Table) -> None:
        self._caption("table", block.caption).paragraph_format.keep_with_next = True
        rows = [list(block.headers), *([cell_text(cell, self._words) for cell in row] for row in block.rows)]
        widths, right = column_widths(block.headers, rows[1:]), numeric_columns(block)
        table = self.file.add_table(0, len(widths), "Table Grid")
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = int(_WIDTH * width / sum(widths))
        for number, texts in enumerate(rows, start=-1):
            row = table.add_row()
            _element(row._tr.get_or_add_trPr(), "w:tblHeader" if number < 0 else "w:cantSplit")
            for cell, text, is_number in zip(row.cells, texts, right, strict=True):
                (paragraph,) = cell.paragraphs
                run = self._fill(paragraph, text, bold=number < 0 or number in block.marked)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else None
                run.font.size = Pt(7) if len(widths) > 7 else None
                if number < 0:
                    _element(cell._tc.get_or_add_tcPr(), "w:shd", val="clear", fill=_HEADER_FILL)
        self._paragraph(style="Table Text")

    def _figure(self, figure: Figure) -> None:
        paragraph = self._paragraph()
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        content = io.BytesIO(self._pictures[figure.name]["png"])
        picture = paragraph.add_run().add_picture(content, width=_WIDTH if figure.wide else int(0.56 * _WIDTH))
        picture._inline.docPr.set("descr", _text(figure.caption))
        self._caption("figure", figure.caption)
