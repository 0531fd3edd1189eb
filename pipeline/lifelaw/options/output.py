"""Options that say which files a report has, and who issues it."""

from dataclasses import dataclass

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    png: bool = option(False, "also write the figures as PNG")
    pdf: bool = option(False, "also write the report as PDF")
    xlsx: bool = option(False, "also write the tables as a workbook")
    all_pages: bool = option(False, "give every group its full pages, however many there are")
    docx: bool = option(False, "also write the report as a Word document")
    author: str | None = option(None, "the author's name, for the report's first page", "TEXT")
    organisation: str | None = option(None, "the organisation's name, for the same", "TEXT")
    logo: str | None = option(None, "a picture for the first page, as PNG or JPEG", "FILE")
    notes: str | None = option(None, "a text file with your own conclusions, which follow the first page", "FILE")
