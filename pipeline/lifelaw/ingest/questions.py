"""Doubts that an option settles. Their proposals are untried, so only `advice.py` may show them to the user."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from lifelaw.support.errors import InputError, OptionValues
from lifelaw.support.translation import Message, Translator


@dataclass(frozen=True)
class Question:
    """A warning that is `speculative` is dropped unless one of its proposals works.

    One that is `decisive` could change every figure, so it stops a reading that the user has not asked for.
    """

    cause: Message
    option: str
    proposals: tuple[OptionValues, ...] = ()
    speculative: bool = False
    decisive: bool = False


class Refusal(InputError):
    def __init__(self, message: str, question: Question | None = None) -> None:
        super().__init__(message)
        self.question = question
        self.unknown_kind = False

    def of_unknown_kind(self) -> Self:
        """Marks it as one that may come of taking the table for the wrong kind."""
        self.unknown_kind = True
        return self


def refusal(
    lang: str, key: str, option: str = "", proposals: Iterable[OptionValues] = (), /, **values: object
) -> Refusal:
    cause = Message(f"reading.refusal.{key}", values)
    return Refusal(Translator(lang).say(cause), Question(cause, option, tuple(proposals)) if option else None)


def roles_given(**headers: str) -> OptionValues:
    return {"column": tuple(f"{role}={header}" for role, header in headers.items())}


def quoted(texts: Iterable[str], most: int = 12) -> str:
    """For a sentence: the first of these headers or values."""
    shown = [f"'{text[:60]}'" for text in texts]
    return ", ".join(shown[:most]) + ("…" if shown[most:] else "")
