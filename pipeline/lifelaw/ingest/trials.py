"""Advice is a reading that was tried, works and makes sense. To cost little, it is tried on each table's first rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats.opening import tables_in
from lifelaw.ingest.kinds import Sample, clear_kind
from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.ingest.questions import Question, Refusal
from lifelaw.ingest.records.assembly import assembled
from lifelaw.ingest.records.explanation import explanation
from lifelaw.ingest.records.parsed import opening_for, parse_table
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.result.reading import Reading
from lifelaw.support.errors import Choice, InputError, OptionValues
from lifelaw.support.translation import Translator

_SAMPLED_ROWS = 20_000
_SAMPLED_SOURCES = 8
_MOST_TRIALS = 32  # for one question
_MOST_CHOICES = 4
_MOST_STEPS = 6  # a choice may raise a further question, and that another
# A reading under which more rows are bad is the wrong reading; and more than half are never to be skipped.
_STRAY_SHARE = 0.1
_MOST_SKIPPED_SHARE = 0.5
# A short log of replacements loses its first lives; one that loses nearly all is no such log.
_TIMES_MORE_LOST = 10


class Trials:
    """They are made on the `sampled` sources, if any are named there, and otherwise on all."""

    def __init__(self, sources: Sequence[NamedSource], words: Translator, sampled: Sequence[NamedSource] = ()) -> None:
        self._sources, self._sampled, self._words = sources, sampled, words
        self._samples: dict[tuple[object, ...], list[Sample]] = {}
        self._made = 0

    def samples(self, options: Options) -> list[Sample]:
        # Which sheets hold records depends on what is sought in them.
        key = options.sheet, options.repairable, options.layout
        if key not in self._samples:
            known = next(iter(self._samples.values()), [])
            same = known and not any(sample.cells.member for sample in known)
            self._samples[key] = known if same else list(self._opened(options))
        return self._samples[key]

    def _opened(self, options: Options) -> Iterator[Sample]:
        for source in (self._sampled or self._sources)[:_SAMPLED_SOURCES]:
            opening = opening_for(source, options, Audit(self._words), sample=True)
            for pieces in tables_in(source.source, source.name, opening):
                first = next(pieces)
                whole = first.height <= _SAMPLED_ROWS and next(pieces, None) is None
                yield Sample(source, first.head(_SAMPLED_ROWS), whole)

    def sees_all(self, options: Options) -> bool:
        samples = self.samples(options)
        sampled = {sample.source.name for sample in samples}
        return len(sampled) == len(self._sources) and all(sample.whole for sample in samples)

    def read(self, options: Options, audit: Audit) -> Dataset:
        samples = self.samples(options)
        tables = [parse_table(iter([sample.cells]), sample.source, options, lambda rows: rows) for sample in samples]
        return assembled(samples[0].cells.name, tables, options, audit)

    def choices(self, options: Options, proposals: Iterable[OptionValues]) -> tuple[Choice, ...]:
        """The best way on from each proposal, in their order; then the second best from each, and so on."""
        self._made, found = 0, dict[str, Choice]()
        ways = [self._working(options, proposal, _MOST_STEPS) for proposal in proposals]
        while ways and len(found) < _MOST_CHOICES:
            way = ways.pop(0)
            if choice := next(way, None):
                found.setdefault(choice.flags, choice)
                ways.append(way)
        return tuple(found.values())

    def _working(self, given: Options, proposal: OptionValues, steps: int) -> Iterator[Choice]:
        """The proposal itself if it reads, and what it leads to where it raises further questions."""
        self._made += 1
        if self._made > _MOST_TRIALS or not steps:
            return
        audit = Audit(self._words)
        try:
            options = checked_reading(given.extended(proposal))
            whole = self.sees_all(options)
            # Cut short, a register lacks units that its list of failures names.
            lenient = not whole and len(self.samples(options)) > 1
            dataset = self.read(replace(options, skip_invalid=options.skip_invalid or lenient), audit)
        except Refusal as refused:
            yield from self._past(refused, given, proposal, steps)
            return
        except InputError:
            return
        if not given.repairable:
            for question in audit.decisive_questions():
                yield from self._answering(given, proposal, question, steps)
        lost = sum(lives.failures for lives in dataset.reading.lives_left_out)
        if lost > _TIMES_MORE_LOST * dataset.failures:
            return
        if not audit.absurd and (lenient or _has_few_bad_rows(dataset.reading, proposal)):
            yield from self._choice(proposal, dataset, whole)

    def _past(self, refused: Refusal, given: Options, proposal: OptionValues, steps: int) -> Iterator[Choice]:
        if refused.unknown_kind and (clear := self._clear_kind(given, proposal)):
            yield from self._working(given, {**proposal, **clear}, steps - 1)
        elif refused.question:
            yield from self._answering(given, proposal, refused.question, steps)

    def _choice(self, proposal: OptionValues, dataset: Dataset, whole: bool) -> Iterator[Choice]:
        """Only a trial on the `whole` of the data can count units, or show that there is no failure or bad row."""
        understood = explanation(dataset.reading, self._words)
        if not whole:
            yield Choice(proposal, understood, None, None)
        elif dataset.failures:
            if not dataset.reading.rows_invalid:
                proposal = {name: value for name, value in proposal.items() if name != "skip_invalid"} or proposal
            yield Choice(proposal, understood, dataset.units, dataset.failures)

    def _clear_kind(self, given: Options, proposal: OptionValues) -> OptionValues:
        """That of a sheet which the proposal chooses."""
        if set(proposal) != {"sheet"}:
            return {}
        try:
            options = given.extended(proposal)
            return clear_kind(self.samples(options), options)
        except InputError:
            return {}

    def _answering(self, given: Options, proposal: OptionValues, question: Question, steps: int) -> Iterator[Choice]:
        for further in question.proposals:
            if "repairable" in further and "column" in proposal:
                continue  # those roles were tried for lives
            if (both := joined(proposal, further)) and both != proposal:
                yield from self._working(given, both, steps - 1)


def _has_few_bad_rows(reading: Reading, proposal: OptionValues) -> bool:
    only_skips = "skip_invalid" in proposal and "column" not in proposal
    return reading.rows_invalid <= (_MOST_SKIPPED_SHARE if only_skips else _STRAY_SHARE) * reading.rows_read


def joined(first: OptionValues, further: OptionValues) -> OptionValues | None:
    """None if the further choice would undo the first, as another column for the same role does."""
    both = dict(first)
    for name, value in further.items():
        earlier = both.get(name, value)
        if name in first and isinstance(earlier, tuple) and isinstance(value, tuple) and name in ("column", "where"):
            if _subjects(earlier) & _subjects(value):
                return None
            value = (*earlier, *value)
        elif earlier != value:
            return None
        both[name] = value
    return both


def _subjects(assignments: Iterable[str]) -> set[str]:
    return {assignment.partition("=")[0] for assignment in assignments}
