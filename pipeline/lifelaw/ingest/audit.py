"""The account of a reading: every row that was not used and why, and every choice that was made."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelaw.ingest.questions import Question, Refusal
from lifelaw.support.errors import OptionValues
from lifelaw.support.translation import Message, Translator

_ALIKE_IN_FULL = 3
_RANGES_LISTED = 50
_VALUE_SHOWN = 60
_LISTED = {"file": object, "row": int, "invalid": bool, "reason": object, "cells": object}


class BadRows(Refusal):
    """`rows` has the columns of `Audit.rows_set_aside`."""

    rows: pd.DataFrame


@dataclass
class Audit:
    """`remedies` are options that may make the bad rows good. `fatal` faults are not cured by leaving rows out.

    `unlisted_rows` were set aside too, but are only counted. `open_ends` holds the last row of each file that stops
    in the middle of a line. An `absurd` reading is never offered. `overlap_remedies` are offered if outages overlap.
    """

    words: Translator
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    remedies: list[OptionValues] = field(default_factory=list)
    entries: list[pd.DataFrame] = field(default_factory=list)
    sideways: set[str] = field(default_factory=set)
    options_used: set[str] = field(default_factory=set)
    open_ends: dict[str, int] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    bad_survivors: int = 0
    sound_survivors: int = 0
    unlisted_rows: int = 0
    fatal: bool = False
    absurd: bool = False
    overlap_remedies: list[OptionValues] = field(default_factory=list)

    def blank(self) -> "Audit":
        """One for a part of the work, which knows what this one does of the tables."""
        return Audit(self.words, sideways=self.sideways, overlap_remedies=self.overlap_remedies)

    def note(self, key: str, /, **fields: object) -> None:
        self.notes.append(Message(f"reading.note.{key}", fields))

    def warn(self, key: str, /, **fields: object) -> None:
        self.warnings.append(Message(f"reading.warning.{key}", fields))

    def ask(
        self,
        key: str,
        option: str,
        proposals: Iterable[OptionValues] = (),
        /,
        speculative: bool = False,
        decisive: bool = False,
        **fields: object,
    ) -> None:
        """A warning that an option settles."""
        self.warn(key, **fields)
        self.questions.append(Question(self.warnings[-1], option, tuple(proposals), speculative, decisive))

    def decisive_questions(self) -> list[Question]:
        return [question for question in self.questions if question.decisive]

    def propose(self, *remedies: OptionValues) -> None:
        self.remedies += [remedy for remedy in remedies if remedy not in self.remedies]

    def set_aside(self, file: ArrayLike, rows: ArrayLike, key: str, cells: ArrayLike = "") -> None:
        """Rows that are sound, but no part of the data set."""
        reason = self.words(f"reading.aside.{key}")
        self._add(file=file, row=rows, invalid=False, reason=reason, column="", value="", cells=cells)

    def fault(
        self,
        file: ArrayLike,
        rows: ArrayLike,
        key: str,
        column: ArrayLike,
        values: ArrayLike,
        cells: ArrayLike = "",
        **fields: object,
    ) -> None:
        reason = self.words(f"reading.fault.{key}", **fields)
        self._add(file=file, row=rows, invalid=True, reason=reason, column=column, value=values, cells=cells)

    def _add(self, **columns: ArrayLike) -> None:
        if np.size(columns["row"]):
            entry = {name: values if np.isscalar(values) else np.asarray(values) for name, values in columns.items()}
            self.entries.append(pd.DataFrame(entry))

    def list_at_most(self, most: int) -> None:
        """Of the sound rows set aside; a year of snapshots may have millions."""
        entries, self.entries = self.entries, []
        for entry in entries:
            if not entry["invalid"].any():
                self.unlisted_rows += max(len(entry) - most, 0)
                entry, most = entry.head(most).copy(), max(most - len(entry), 0)
            if len(entry):
                self.entries.append(entry)

    def absorb(self, others: Iterable["Audit"]) -> None:
        for other in others:
            self.notes += other.notes
            self.warnings += other.warnings
            self.questions += other.questions
            self.propose(*other.remedies)
            self.entries += other.entries
            self.sideways |= other.sideways
            self.options_used |= other.options_used
            self.left_out += other.left_out
            self.open_ends |= other.open_ends
            self.bad_survivors += other.bad_survivors
            self.sound_survivors += other.sound_survivors
            self.unlisted_rows += other.unlisted_rows
            self.fatal |= other.fatal
            self.absurd |= other.absurd
            self.overlap_remedies = self.overlap_remedies or other.overlap_remedies

    def _all(self) -> pd.DataFrame:
        entries = pd.concat(self.entries, ignore_index=True)
        return entries.astype({"invalid": bool, "row": int}).sort_values(["file", "row"], kind="stable")

    def rows_set_aside(self) -> pd.DataFrame:
        """One line a row, with the first reason found."""
        if not self.entries:
            return pd.DataFrame({name: np.empty(0, kind) for name, kind in _LISTED.items()})
        entries = self._all().drop_duplicates(["file", "row"])
        named = entries["column"] != ""
        entries.loc[named, "reason"] = (
            entries["column"][named] + " = '" + entries["value"][named] + "': " + entries["reason"][named]
        )
        return entries[list(_LISTED)].reset_index(drop=True)

    def raise_faults(self) -> None:
        if not any(entry["invalid"].any() for entry in self.entries):
            return
        faults = self._all().query("invalid").drop_duplicates(["file", "row", "column"])
        lines = self._lines(faults)
        cause = Message("reading.faults", {"count": len(faults.drop_duplicates(["file", "row"]))})
        text, proposals = "\n  ".join([self.words.say(cause), *lines]), list(self.remedies)
        if cut_off := self._cut_off_files(faults):
            text += "\n" + self.words("reading.cut_off", files=", ".join(cut_off))
        elif self.bad_survivors and not self.sound_survivors:
            text += "\n" + self.words("reading.all_survivors_bad")
        elif not self.fatal:
            proposals.append({"skip_invalid": True})
        refused = BadRows(text, Question(cause, next(iter(proposals[0])), tuple(proposals)) if proposals else None)
        refused.rows = self.rows_set_aside()
        raise refused

    def _cut_off_files(self, faults: pd.DataFrame) -> list[str]:
        """The files whose only bad row is the unfinished last one. Leaving it out would hide the rows that are lost."""
        return [file for file, row in self.open_ends.items() if set(faults["row"][faults["file"] == file]) == {row}]

    def _lines(self, faults: pd.DataFrame) -> list[str]:
        """A line for each fault; but those of one kind in one column share a line, once there are more than a few."""
        lines = []
        for _, alike in faults.groupby(["file", "column", "reason"], sort=False):
            if len(alike) <= _ALIKE_IN_FULL:
                lines += [self._line(fault) for _, fault in alike.iterrows()]
                continue
            first = alike.iloc[0]
            key = "sideways_rows" if first["file"] in self.sideways else "rows"
            rows = self.words(f"reading.place.{key}", rows=_as_ranges(alike["row"].to_numpy()))
            lines.append(f"{self._line(first)} {self.words('reading.place.likewise', count=len(alike), rows=rows)}")
        return lines

    def _line(self, fault: pd.Series) -> str:
        key = "cell" if fault["column"] else "row"
        if fault["file"] in self.sideways:
            key += "_sideways"
        fields = {"row": str(fault["row"]), "column": fault["column"], "value": fault["value"][:_VALUE_SHOWN]}
        return f"{fault['file']}, {self.words(f'reading.place.{key}', **fields)}: {fault['reason']}"


def _as_ranges(rows: np.ndarray) -> str:
    """Such as "2–41, 57, 60"."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
    shown = [f"{run[0]}–{run[-1]}" if run.size > 1 else str(run[0]) for run in runs[:_RANGES_LISTED]]
    unlisted = sum(run.size for run in runs[_RANGES_LISTED:])
    return ", ".join(shown) + (f" … (+{unlisted})" if unlisted else "")
