"""Advice is a reading that was tried and works. To cost little, it is tried on the first rows of each table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells.block import Cells
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.formats.opening import tables_in
from lifelaw.ingest.layouts.registry import checked_reading
from lifelaw.ingest.questions import Question, Refusal
from lifelaw.ingest.records.assembly import assembled
from lifelaw.ingest.records.explanation import explanation
from lifelaw.ingest.records.parsed import opening_for, parse_table
from lifelaw.ingest.resemblance import resemblance
from lifelaw.ingest.sources import NamedSource
from lifelaw.options import Options
from lifelaw.support.errors import Advice, Choice, InputError, OptionValues
from lifelaw.support.translation import Translator

_SAMPLED_ROWS = 20_000
_SAMPLED_SOURCES = 8
_MOST_TRIALS = 24  # for one question
_MOST_CHOICES = 4
_MOST_STEPS = 3  # a choice may raise a further question, and that another
# A reading under which more rows are bad is the wrong reading; and more than half are never to be skipped.
_STRAY_SHARE = 0.1
_MOST_SKIPPED_SHARE = 0.5


@dataclass(frozen=True)
class Sample:
    """The first rows of one table, which may be `whole`."""

    source: NamedSource
    cells: Cells
    whole: bool


class Adviser:
    def __init__(self, sources: Sequence[NamedSource], options: Options, sampled: Sequence[NamedSource] = ()) -> None:
        self.sources, self.options, self.words = sources, options, Translator(options.lang)
        self._sampled = (sampled or sources)[:_SAMPLED_SOURCES]
        self._samples: dict[tuple[str, ...], list[Sample]] = {}
        self._trials = 0

    def samples(self, options: Options) -> list[Sample]:
        if options.sheet not in self._samples:
            found = []
            for source in self._sampled:
                opening = opening_for(source, options, Audit(self.words), sample=True)
                for pieces in tables_in(source.source, source.name, opening):
                    first = next(pieces)
                    whole = first.height <= _SAMPLED_ROWS and next(pieces, None) is None
                    found.append(Sample(source, first.head(_SAMPLED_ROWS), whole))
            self._samples[options.sheet] = found
        return self._samples[options.sheet]

    def sees_all(self, options: Options) -> bool:
        return len(self._sampled) == len(self.sources) and all(sample.whole for sample in self.samples(options))

    def read_samples(self, options: Options, audit: Audit) -> Dataset:
        samples = self.samples(options)
        tables = [parse_table(iter([each.cells]), each.source, options, lambda rows: rows) for each in samples]
        return assembled(samples[0].cells.name, tables, options, audit)

    def refusal(self, refused: Refusal) -> InputError:
        """The same refusal, with the choices that work."""
        question, text = refused.question, str(refused)
        if likely := self._likely_layout():
            text = f"{text}\n{self.words.say(likely.cause)}"
            question = replace(question, proposals=(*likely.proposals, *question.proposals)) if question else likely
        if question is None:
            return InputError(text)
        advice = self._advice(question, text)
        lines = [f"  {choice.with_counts(self.words)}" for choice in advice.choices]
        heading = [self.words("reading.advice.refusal")] if lines else []
        return InputError("\n".join([advice.text, *heading, *lines]), [advice])

    def _likely_layout(self) -> Question | None:
        if self.options.layout or self.options.repairable:
            return None
        try:
            tables = [(each.source, each.cells) for each in self.samples(self.options)]
        except InputError:
            return None
        return resemblance(tables, self.options)

    def advised(self, dataset: Dataset, questions: Sequence[Question]) -> Dataset:
        """Each warning with the choices that work; and without the doubts that no working reading bears out."""
        warnings: dict[str, str | None] = {text: text for text in dataset.warnings}
        found = []
        if _repeats_units(dataset, questions) and (likely := self._likely_layout()):
            warnings = {self.words.say(likely.cause): self.words.say(likely.cause), **warnings}
            questions = [likely, *questions]
        for text, question in {self.words.say(each.cause): each for each in questions}.items():
            advice = self._advice(question, text)
            if question.speculative and not advice.choices:
                warnings[text] = None
                continue
            found.append(advice)
            if advice.choices:
                choices = self.words("reading.advice.or").join(
                    choice.with_counts(self.words) for choice in advice.choices
                )
                warnings[text] = f"{text} {self.words('reading.advice.warning', choices=choices)}"
        return replace(dataset, warnings=tuple(filter(None, warnings.values())), advice=tuple(found))

    def _advice(self, question: Question, text: str) -> Advice:
        self._trials, choices = 0, dict[str, Choice]()
        for proposal in question.proposals:
            for choice in self._working(proposal, _MOST_STEPS):
                choices.setdefault(choice.flags, choice)
            if len(choices) >= _MOST_CHOICES:
                break
        kept = tuple(choices.values())[:_MOST_CHOICES]
        option = next(iter(kept[0].options)) if kept else question.option
        return Advice(question.cause, text, self.words(f"reading.question.{option}"), option, kept)

    def _working(self, proposal: OptionValues, steps: int) -> Iterator[Choice]:
        self._trials += 1
        if self._trials > _MOST_TRIALS:
            return
        try:
            options = checked_reading(self.options.extended(proposal))
            whole = self.sees_all(options)
            # Cut short, a register lacks units that its list of failures names.
            lenient = not whole and len(self.samples(options)) > 1
            dataset = self.read_samples(
                replace(options, skip_invalid=options.skip_invalid or lenient), Audit(self.words)
            )
        except Refusal as refused:
            if refused.question and steps > 1 and "skip_invalid" not in proposal:
                for further in refused.question.proposals:
                    if joined := _joined(proposal, further):
                        yield from self._working(joined, steps - 1)
            return
        except InputError:
            return
        reading = dataset.reading
        share = _MOST_SKIPPED_SHARE if set(proposal) == {"skip_invalid"} else _STRAY_SHARE
        if (dataset.failures or not whole) and (lenient or reading.rows_invalid <= share * reading.rows_read):
            units, failures = (dataset.units, dataset.failures) if whole else (None, None)
            yield Choice(proposal, explanation(reading, self.words), units, failures)


def _repeats_units(dataset: Dataset, questions: Sequence[Question]) -> bool:
    """Whether a table of lives has been read in which one unit has several rows."""
    recurring = any(each.cause.kind.endswith(("recurring_unit", "unmatched_units")) for each in questions)
    of_lives = all(file.layout in ("ages", "dated") for file in dataset.reading.files)
    return of_lives and (recurring or dataset.reading.rows_set_aside > dataset.reading.rows_read / 4)


def _joined(first: OptionValues, further: OptionValues) -> OptionValues | None:
    """None if the further choice would undo the first, as another column for the same role does."""
    joined = dict(first)
    for name, value in further.items():
        earlier = joined.get(name)
        if name == "column" and isinstance(earlier, tuple) and isinstance(value, tuple):
            if {each.partition("=")[0] for each in earlier} & {each.partition("=")[0] for each in value}:
                return None
            value = (*earlier, *value)
        elif earlier is not None:
            return None
        joined[name] = value
    return joined
