"""A look at the first rows of each table as the reader sees them, whether or not they can be read."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lifelaw.ingest.advice import Adviser
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.columns.header_rows import HeaderRow, by_shape
from lifelaw.ingest.formats import Source
from lifelaw.ingest.kinds import Sample
from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.ingest.records.explanation import explanation
from lifelaw.ingest.records.parsed import header_of
from lifelaw.ingest.sources import expand, named_once
from lifelaw.ingest.trials import Trials
from lifelaw.options import Options
from lifelaw.support.errors import Advice, InputError
from lifelaw.support.translation import Translator


@dataclass(frozen=True)
class PreviewRow:
    """`number` is the one that a spreadsheet shows. A row that is not used has a `reason`, and may be `bad`."""

    number: int
    cells: list[str]
    reason: str | None
    bad: bool


@dataclass(frozen=True)
class TablePreview:
    """`roles` has one for each cell of `header`, or None for a column that is not used."""

    name: str
    layout: str | None
    header: list[str]
    roles: list[str | None]
    rows: list[PreviewRow]
    bad_rows: list[PreviewRow]


@dataclass(frozen=True)
class Preview:
    """Either a `refusal`, or how the tables are `understood`. Unless they are seen `whole`, `read` may find more."""

    tables: list[TablePreview]
    whole: bool
    understood: str | None
    refusal: str | None
    warnings: tuple[str, ...]
    advice: tuple[Advice, ...]
    repairable: bool = False  # as given, or as the tables show


def preview(
    given: Source | Sequence[Source], options: Options | None = None, rows: int = 20, **keywords: object
) -> Preview:
    """How each table would be read, even if it cannot be. Only a wrong option raises `InputError`.

    Parameters
    ----------
    given : one or more paths, or a DataFrame
    options : the options as one object, in place of keywords
    rows : how many of each table's first rows to give, and of its bad rows
    **keywords
        The reading options of `analyze`, such as `column` and `where`.

    Examples
    --------
    >>> table = lifelaw.ingest.preview("data/raw/generator_fans.csv", rows=3).tables[0]
    >>> table.layout, len(table.rows)
    ('ages', 3)
    """
    options = options or Options()
    if keywords:
        options = Options.parse(options.given(Options) | keywords)
    audit, options = Audit(Translator(options.lang)), checked_reading(options)
    trials = Trials(named_once(expand(given), audit), audit.words)
    adviser = Adviser(trials, options, audit)
    understood, refusal, warnings = None, None, tuple[str, ...]()
    try:
        dataset = adviser.read(trials.read)
        understood, warnings, advice = explanation(dataset.reading, audit.words), dataset.warnings, dataset.advice
    except InputError as error:
        refusal, advice = str(error), error.advice
    try:
        samples, whole = trials.samples(adviser.options), trials.sees_all(adviser.options)
    except InputError:
        samples, whole = [], False
    tables = [_table(sample, adviser.options, adviser.set_aside, rows) for sample in samples]
    return Preview(tables, whole, understood, refusal, warnings, advice, repairable=adviser.options.repairable)


def _table(sample: Sample, options: Options, set_aside: pd.DataFrame, most: int) -> TablePreview:
    try:
        header = header_of(sample.cells, sample.source, options)
    except InputError:
        top, layout, roles = next(by_shape(sample.cells), HeaderRow([], sample.cells)), None, {}
    else:
        top, layout, roles = HeaderRow(header.texts, header.body), header.layout, header.role_of_each_column()
    body = top.body
    reasons = set_aside[set_aside["file"] == body.name].set_index("row")

    def shown(numbers: Sequence[int]) -> list[PreviewRow]:
        cells = body.rows(number - body.first_row for number in numbers)
        return [
            PreviewRow(number, row, reasons["reason"].get(number), bad=bool(reasons["invalid"].get(number)))
            for number, row in zip(numbers, cells, strict=True)
        ]

    first = shown(range(body.first_row, body.first_row + min(most, body.height)))
    bad = shown(reasons.index[reasons["invalid"]][:most].tolist())
    return TablePreview(body.name, layout, top.texts, [roles.get(at) for at in range(len(top.texts))], first, bad)
