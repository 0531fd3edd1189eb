"""What is wrong with the reporting itself, as against the equipment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lifelaw.report.document import Callout, Document
from lifelaw.report.pages.analysis import result_document
from lifelaw.report.pages.page import shortened
from lifelaw.result import Result
from lifelaw.support.translation import Message, Translator

Kind = Literal["stale", "shrunk", "overdue", "undelivered", "failed", "disk_full", "config", "prefect"]
_REASON_LINES = 8
_LINE_LENGTH = 400


@dataclass(frozen=True)
class ReportingProblem:
    """A reason why a report may be out of date or incomplete.

    While one of its kind stands, it is news again only if its `key` is another.
    """

    kind: Kind
    details: Sequence[Message] = ()
    key: str = ""

    def headline(self, words: Translator) -> str:
        return words(f"project.problem.{self.kind}")

    def callout(self, words: Translator, dataset: str | None = None) -> Callout:
        headline = f"{dataset}: {self.headline(words)}" if dataset else self.headline(words)
        return Callout(headline, [words.say(detail) for detail in self.details], "caution")

    def in_one_line(self, words: Translator) -> str:
        return " ".join([f"{self.headline(words)}.", *map(words.say, self.details)])


def quoted(reason: str) -> list[Message]:
    """The opening of a reason, which may list thousands of rows, and its last line with the remedy."""
    lines = [Message("project.quoted", {"text": shortened(line, _LINE_LENGTH)}) for line in reason.splitlines()]
    if left_out := lines[_REASON_LINES:-1]:
        lines[_REASON_LINES:-1] = [Message("report.more_rows", {"count": len(left_out)})]
    return lines


def report_document(result: Result, problems: Sequence[ReportingProblem], all_pages: bool = False) -> Document:
    """The report with the problems on top. They precede even an alarm, since they say how far the rest holds."""
    document = result_document(result, all_pages)
    callouts = [problem.callout(Translator(document.lang)) for problem in problems]
    return replace(document, blocks=[*callouts, *document.blocks])
