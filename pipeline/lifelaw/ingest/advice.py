"""Reading as the contents show, or else asking one question, with the answers that were tried and work."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lifelaw.ingest.audit import Audit, BadRows
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.kinds import Sample, clear_kind, likely_history
from lifelaw.ingest.questions import Question, Refusal
from lifelaw.ingest.trials import Trials, joined
from lifelaw.options import Options
from lifelaw.support.errors import Advice, InputError, OptionValues

_REPAIRABLE: OptionValues = {"repairable": True}


class Adviser:
    """`inferred` are the options that were added to those `given`. `set_aside` are the rows of the last attempt."""

    def __init__(self, trials: Trials, given: Options, opening: Audit) -> None:
        self.trials, self.given, self.words, self._opening = trials, given, opening.words, opening
        self.inferred: OptionValues = {}
        self.set_aside = opening.rows_set_aside()

    @property
    def options(self) -> Options:
        return self.given.extended(self.inferred) if self.inferred else self.given

    def read(self, reading: Callable[[Options, Audit], Dataset]) -> Dataset:
        """Lives are tried first, as they need no option. A log that came unannounced must leave no decisive doubt."""
        audit = Audit(self.words)
        audit.absorb([self._opening])
        try:
            dataset = reading(self.options, audit)
        except Refusal as refused:
            if refused.unknown_kind and not self.inferred and (clear := clear_kind(self._samples(), self.given)):
                self.inferred = clear
                return self.read(reading)
            self.set_aside = refused.rows if isinstance(refused, BadRows) else audit.rows_set_aside()
            raise self._refusal(refused) from None
        self.set_aside = dataset.set_aside
        if "repairable" in self.inferred:
            for question in audit.decisive_questions():
                as_it_is = replace(question, proposals=(*question.proposals, {}))
                raise self._refusal(Refusal(self.words.say(question.cause), as_it_is))
        return self._advised(dataset, audit.questions)

    def _samples(self) -> list[Sample]:
        try:
            return self.trials.samples(self.given)
        except InputError:
            return []

    def _refusal(self, refused: Refusal) -> InputError:
        """The same refusal, with the choices that work."""
        question, text = refused.question, str(refused)
        if not (self.inferred or self.given.repairable or self.given.layout):
            question, text = self._with_other_kinds(refused)
        if question is None:
            return InputError(text)
        proposals = filter(None, (joined(self.inferred, proposal) for proposal in question.proposals))
        advice = self._advice(replace(question, proposals=tuple(proposals)), text, self.given)
        lines = [f"  {choice.with_counts(self.words)}" for choice in advice.choices]
        heading = [self.words("reading.advice.refusal")] if lines else []
        return InputError("\n".join([advice.text, *heading, *lines]), [advice])

    def _with_other_kinds(self, refused: Refusal) -> tuple[Question | None, str]:
        """A history that the tables look like comes first; then the refusal's own answers, and a log of repairs."""
        question, text = refused.question, str(refused)
        proposals = question.proposals if question else ()
        if history := likely_history(self._samples(), self.given):
            text = f"{text}\n{self.words.say(history.cause)}"
            return replace(question or history, proposals=(*history.proposals, _REPAIRABLE, *proposals)), text
        if question and (refused.unknown_kind or "repairable" in clear_kind(self._samples(), self.given)):
            return replace(question, proposals=(*proposals, _REPAIRABLE)), text
        return question, text

    def _advised(self, dataset: Dataset, questions: Sequence[Question]) -> Dataset:
        """Each warning with the choices that work; and without the doubts that no working reading bears out."""
        warnings: dict[str, str | None] = {text: text for text in dataset.warnings}
        if _repeats_units(dataset, questions) and (history := likely_history(self._samples(), self.options)):
            warnings = {self.words.say(history.cause): self.words.say(history.cause), **warnings}
            questions = [history, *questions]
        found = []
        for text, question in {self.words.say(question.cause): question for question in questions}.items():
            advice = self._advice(question, text, self.options)
            if question.speculative and not advice.choices:
                warnings[text] = None
                continue
            found.append(advice)
            if choices := [choice.with_counts(self.words) for choice in advice.choices]:
                listed = self.words("reading.advice.or").join(choices)
                warnings[text] = f"{text} {self.words('reading.advice.warning', choices=listed)}"
        return replace(dataset, warnings=tuple(filter(None, warnings.values())), advice=tuple(found))

    def _advice(self, question: Question, text: str, options: Options) -> Advice:
        choices = self.trials.choices(options, question.proposals)
        answered = [name for choice in choices for name in choice.options if name not in self.inferred]
        option = next(iter(answered), question.option)
        return Advice(question.cause, text, self.words(f"reading.question.{option}"), option, choices)


def _repeats_units(dataset: Dataset, questions: Sequence[Question]) -> bool:
    """Whether a table of lives has been read in which one unit has several rows."""
    if dataset.repairable:
        return False
    recurring = any(question.cause.kind.endswith(("recurring_unit", "unmatched_units")) for question in questions)
    return recurring or dataset.reading.rows_set_aside > dataset.reading.rows_read / 4
