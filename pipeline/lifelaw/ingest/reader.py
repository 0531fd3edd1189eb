"""From sources to checked records, with an account of every row."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from lifelaw.ingest import processed
from lifelaw.ingest.advice import Adviser
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats import Source, shown_name
from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.ingest.records.assembly import assembled
from lifelaw.ingest.records.parsed import parse_source
from lifelaw.ingest.records.streaming import FILES_IN_BATCH, Digest, is_streamed, read_streamed
from lifelaw.ingest.sources import NamedSource, content_hash, dataset_name, expand, is_file, named_once
from lifelaw.ingest.terms.coder import coder_for
from lifelaw.ingest.trials import Trials
from lifelaw.options import Options
from lifelaw.result.reading import Input
from lifelaw.support.parallel import local_workers
from lifelaw.support.translation import Translator


def read(given: Source | Sequence[Source], options: Options, name: str | None = None) -> Dataset:
    """A refusal that an option settles is an `InputError` with `advice`; so is such a warning, in `Dataset.advice`."""
    sources = expand(given)
    first = sources[0]
    if len(sources) == 1 and is_file(first) and processed.is_processed(Path(first)):
        return processed.load_under(Path(first), options)

    if is_streamed(options):
        with local_workers(options.workers if len(sources) > FILES_IN_BATCH else 1) as mapper:
            reading = partial(read_streamed, name=name or dataset_name(first), mapper=mapper, digest=Digest())
            return with_advice(reading, sources, options)

    def in_memory(named: Sequence[NamedSource], options: Options, audit: Audit) -> Dataset:
        tables = [table for source in named for table in parse_source(source, options, lambda rows: rows)]
        return assembled(name or dataset_name(first), tables, options, audit)

    return with_advice(in_memory, sources, options)


def with_advice(
    reading: Callable[[Sequence[NamedSource], Options, Audit], Dataset],
    sources: Sequence[Source],
    options: Options,
    sampled: Sequence[NamedSource] = (),
    hash_of: Callable[[str], str] = content_hash,
) -> Dataset:
    """Advice is tried on the `sampled` sources, if the reading has named any there, and otherwise on all."""
    audit, options = Audit(Translator(options.lang)), checked_reading(options)
    if options.terms:
        coder_for(options)  # A fault in that file must not pass for one in the table.
    named = named_once(sources, audit, copies_count=not is_streamed(options))
    dataset = Adviser(Trials(named, audit.words, sampled), options, audit).read(partial(reading, named))
    inputs = [
        Input(name=shown_name(source), sha256=hash_of(os.fspath(source)) if is_file(source) else None)
        for source in sources
    ]
    return replace(dataset, reading=dataset.reading.model_copy(update={"inputs": inputs}))
