"""Options that say which files a report has."""

from dataclasses import dataclass

from lifelaw.options.declaration import option


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    png: bool = option(False, "also write the figures as PNG")
    pdf: bool = option(False, "also write the report as PDF")
    xlsx: bool = option(False, "also write the tables as a workbook")
    all_pages: bool = option(False, "give every group its full pages, however many there are")
