"""What one order's text says: the part, its problem, what was done, and where."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from lifelaw.ingest.terms.lexicon import (
    CONJUNCTION,
    PART_KINDS,
    PREPOSITION,
    Term,
    Word,
    built_in_terms,
    is_russian,
)

REPLACE, REPAIR, TOP_UP, _LUBRICATE = (Term("action", key) for key in ("replace", "repair", "top_up", "lubricate"))
_FATAL = [Term("problem", key) for key in ("failed", "burnt", "seized")]
_RUINOUS = [*_FATAL, Term("problem", "broken"), Term("problem", "burst")]
_VAGUE = [Term("problem", key) for key in ("failed", "not_working", "alarm")]
_ACTIONS = built_in_terms("action")


@dataclass(frozen=True)
class Code:
    part: Term | None = None
    problem: Term | None = None
    action: Term | None = None
    positions: tuple[Term, ...] = ()

    @property
    def is_upkeep(self) -> bool:
        """An inspection, a top-up or the like, after which the part is as old as it was. None mends a ruined part."""
        return self.action not in (None, REPLACE, REPAIR) and self.problem not in _RUINOUS

    def renews(self, failed: bool) -> bool:
        """Whether the part is new afterwards. A failed one is taken to be, but for an assembly with a lesser fault."""
        if self.action == REPLACE:
            return True
        if not failed or self.is_upkeep:
            return False
        is_assembly = self.part is not None and self.part.kind == "assembly"
        return not is_assembly or self.problem in _FATAL


@dataclass(frozen=True)
class _Phrase:
    """The words between two prepositions, conjunctions or marks. One that `places` follows a preposition."""

    words: Sequence[Word]
    places: bool

    def terms(self, kind: str) -> list[Term]:
        return [word.term for word in self.words if word.term and word.kind == kind]

    @property
    def actions(self) -> list[Term]:
        """In "leaking test port" and "grease fault" nothing is done: beside a problem, upkeep is mostly a noun."""
        if self.places:  # "leak at inspection", "worn for lack of grease"
            return [term for term in self.terms("action") if term in (REPLACE, REPAIR)]
        if not self.terms("problem"):
            return self.terms("action")
        first = self.words[0].term
        return [term for term in self.terms("action") if term in (REPLACE, REPAIR) or first == term != _LUBRICATE]

    @property
    def after_replace(self) -> Sequence[Word]:
        terms = [word.term for word in self.words]
        return self.words[terms.index(REPLACE) + 1 :] if REPLACE in terms else []

    @property
    def part(self) -> Term | None:
        with_fluids = bool({REPLACE, TOP_UP} & set(self.actions))
        return _head(self.after_replace, with_fluids) or _head(self.words, with_fluids)


def code_of(words: Sequence[Word]) -> Code:
    phrases = list(_phrases(words))
    actions = [action for phrase in phrases for action in phrase.actions]
    problems = [problem for phrase in phrases for problem in phrase.terms("problem")]
    positions = {position for phrase in phrases for position in phrase.terms("position")}
    return Code(
        _part(phrases),
        # "Failed, leaking" is a leak.
        min(problems, key=lambda problem: problem in _VAGUE, default=None),
        min(actions, key=_ACTIONS.index, default=None),
        tuple(sorted(positions, key=lambda position: position.key)),
    )


def _phrases(words: Sequence[Word]) -> Iterator[_Phrase]:
    start, places = 0, False
    for at, word in enumerate([*words, Word("", CONJUNCTION)]):
        # "Replacement of the seal" is one phrase.
        if word.text == "of" and at and words[at - 1].kind in ("action", "problem"):
            continue
        if word.term in (CONJUNCTION, PREPOSITION):
            if at > start:
                yield _Phrase(words[start:at], places)
            start, places = at + 1, word.term == PREPOSITION


def _part(phrases: Sequence[_Phrase]) -> Term | None:
    """The part that was replaced; or else the smallest that is named, and of those the first."""
    replacing = [phrase for phrase in phrases if REPLACE in phrase.actions]
    for phrase in replacing:
        if phrase.part:
            return phrase.part
    # In "replace the widget on the pump", the pump is not what was replaced.
    if any(word.kind in ("", "action") for phrase in replacing for word in phrase.after_replace):
        phrases = [phrase for phrase in phrases if not phrase.places]
    parts = [part for phrase in phrases if (part := phrase.part)]
    return min(parts, key=lambda part: PART_KINDS.index(part.kind), default=None)


def _head(words: Sequence[Word], with_fluids: bool) -> Term | None:
    """The noun that the others qualify: the last in "pump seal", and the first in "уплотнение насоса"."""
    named = [word for word in words if word.kind in PART_KINDS]
    if not named:
        return None
    if not is_russian(named[0].text):
        named = _first_run(words)[::-1]
    if with_fluids and named[0].kind == "fluid":
        return named[0].term
    solid = [word for word in named if word.kind != "fluid"]
    return min(solid, key=lambda word: PART_KINDS.index(word.kind)).term if solid else None


def _first_run(words: Sequence[Word]) -> list[Word]:
    """The parts that are named before the problem of the first small one: in "hose burst brake side", the hose."""
    small = next((at for at, word in enumerate(words) if word.kind == "part"), len(words))
    run = [*words[:small], *takewhile(lambda word: word.kind != "problem", words[small:])]
    return [word for word in run if word.kind in PART_KINDS]
