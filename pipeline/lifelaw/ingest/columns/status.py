"""Which rows are failures. Tools disagree on what a 1 means, so the header must say, or the user."""

import numpy as np

from lifelaw.ingest.cells.block import MISSING, matches
from lifelaw.ingest.cells.senses import (
    BOUNDED,
    CODE,
    FAILING,
    NOT_FAILING,
    names_a_survivor,
    sense_of,
    senses_of,
    status_word,
)
from lifelaw.ingest.cells.vocabulary import heading
from lifelaw.ingest.columns.proposals import failed_values
from lifelaw.ingest.columns.values import ColumnReader
from lifelaw.ingest.questions import quoted, refusal, roles_given
from lifelaw.lifetimes import Array
from lifelaw.support.errors import OptionValues

_OFTEN_BLANK = 0.1
_STRAY_SHARE = 0.02  # among 0s and 1s, rarer codes are slips


class StatusColumn:
    """The distinct `words` of a column of statuses, their `senses`, and the word of each row in `codes`."""

    def __init__(self, table: ColumnReader, role: str = "status") -> None:
        self.table, self.role, self.title = table, role, table.title(role)
        self.codes, self.texts = table.distinct(role)
        # In a log of work, a word that is not known may as well name planned work as a failure.
        self._of_work = table.options.repairable or table.header.match.signature.of_work
        self._account = "event_types" if self._of_work else "status"
        self.missing = matches(self.texts, MISSING)
        self.words = [status_word(text) for text in self.texts.to_pylist()]
        self.given = {status_word(value) for value in table.options.failed_value}
        # Whoever calls "left" a failure has said that it is no withdrawal, and it stays a bound.
        self.senses = [
            "left_censored" if word in self.given and sense_of(word) == "left" else sense
            for word, sense in zip(self.words, senses_of(self.words), strict=True)
        ]

    def rows_meaning(self, *senses: str) -> np.ndarray:
        return self._meaning(*senses)[self.codes]

    def rows_saying(self, word: str) -> np.ndarray:
        return np.array([written == word for written in self.words], dtype=bool)[self.codes]

    def _meaning(self, *senses: str | None) -> np.ndarray:
        return np.array([sense in senses for sense in self.senses], dtype=bool)

    def failed(self, required: bool | np.ndarray = True, bounds: bool = False) -> Array:
        """1 for a failure, 0 for a unit still working, and NaN where a cell does not say.

        That is a fault in the rows where it is `required`. So is a failure whose age is only bounded,
        unless the layout can hold `bounds`.
        """
        table = self.table
        if self.given:
            failed = self._by_given_value()
        elif self._holds_modes():
            failed = self._by_mode()
        else:
            failed = self._by_meaning(bool(np.any(required)))
        table.dialect.failed_values.update(dict.fromkeys(self.texts.filter(failed == 1).to_pylist()))
        if not bounds:
            table.fault(self.role, self.rows_meaning(*BOUNDED), "bounds_not_held")
        unknown = (np.isnan(failed) & ~self.missing)[self.codes] & required
        table.fault(self.role, (np.isnan(failed) & self.missing)[self.codes] & required, "empty")
        table.fault(self.role, unknown, "unknown_kind" if self.role == "kind" else "unknown_status")
        if unknown.any() and 2 * self.missing[self.codes].sum() > self.codes.size:
            # Where most cells are blank, whatever is written marks a failure.
            table.audit.propose({"failed_value": tuple(np.array(self.words)[~self.missing].tolist())})
        if unknown.any():
            table.audit.propose(*self._proposals())
        return failed[self.codes]

    def _proposals(self) -> list[OptionValues]:
        senses = {
            word: sense for word, sense, blank in zip(self.words, self.senses, self.missing, strict=True) if not blank
        }
        proposals = failed_values(senses)
        says_something = any(sense_of(word) for word in senses if not CODE.fullmatch(word))
        if says_something or self.table.column(self.role).concept in ("censor", "censored", "failed"):
            return proposals
        return [*proposals, roles_given(**{self.role: ""})]

    def _shown(self, which: np.ndarray) -> str:
        return quoted(sorted({word for word, chosen in zip(self.words, which, strict=True) if chosen})) or "—"

    def _by_given_value(self) -> Array:
        table = self.table
        table.audit.options_used.add("failed_value")
        named = np.array([word in self.given for word in self.words], dtype=bool)
        table.dialect.values_met.update(self.given.intersection(self.words))
        failed = named | self._meaning(*BOUNDED)
        others = ~failed & ~self.missing
        several = len({word for word, other in zip(self.words, others, strict=True) if other}) > 1
        # One of a history's many exports may well hold no failure.
        must_occur = table.dialect.alone or not (table.options.repairable or table.header.match.signature.shares_groups)
        if several and must_occur and not named.any() and not table.dialect.values_met:
            found = self._shown(~self.missing)
            values = {"file": table.name, "column": self.title, "found": found}
            raise refusal(table.options.lang, "no_failed_value", **values)
        say = table.audit.warn if several or (others & self._meaning(*FAILING)).any() else table.audit.note
        say(self._account, column=self.title, failed=self._shown(failed), working=self._shown(others))
        # Where failures are marked and all other cells are left empty, empty means working. So it does in a log
        # that often has no reason to give.
        if self._of_work and self.missing[self.codes].sum() > _OFTEN_BLANK * self.codes.size:
            return failed.astype(float)
        return np.where(self.missing & ~failed & others.any(), np.nan, failed)

    def _holds_modes(self) -> bool:
        column = self.table.column(self.role)
        named_as_modes = heading(column.title).concept == "mode" or column.words.has("cause")
        if self._of_work or column.profile.content != "text" or column.profile.is_flag:
            return False
        return column.concept in ("outcome", "mode") or (named_as_modes and not column.profile.says_any(*NOT_FAILING))

    def _by_mode(self) -> Array:
        """Whatever does not name a survivor names a failure. With no word for survivors, their cells are empty."""
        survivor = np.array([names_a_survivor(word) for word in self.words], dtype=bool)
        worded = any(map(names_a_survivor, self.table.column(self.role).profile.counts))
        if "suspension" in self.words:
            self.table.audit.ask("suspension", "column", [roles_given(status="")], column=self.title)
        return np.where(self.missing, np.nan if worded else 0.0, ~survivor)

    def _by_meaning(self, required: bool) -> Array:
        concept = self.table.column(self.role).concept
        if required:
            self._refuse_unknown_codes(counts=concept == "failed")
        flags = self._meaning("yes", "no")
        if flags.any() and (
            concept in ("censor", "state") or (self.role == "kind" and concept not in ("failed", "censored"))
        ):
            if not required:
                return np.full(len(self.words), np.nan)
            raise self.table.refusal(self.role, int(flags.argmax()), "either_code", "failed_value", self._proposals())
        value: dict[str | None, float] = {sense: float(sense in FAILING) for sense in (*FAILING, *NOT_FAILING)}
        value |= {"yes": float(concept != "censored"), "no": float(concept == "censored")}
        if self.table.options.repairable and self.role == "status":
            value |= {"replacement": 1.0, "watch_start": 0.0}
            unknown = self._meaning(None) & ~self.missing
            if "end" in self.words and unknown.any() and not any(map(sense_of, np.array(self.words)[unknown])):
                value[None] = 1.0
                self.table.audit.ask("all_but_end", "failed_value", column=self.title, values=self._shown(unknown))
        failed = np.where(self.missing, np.nan, [value.get(sense, np.nan) for sense in self.senses])
        if required and self.role == "status" and (self.table.dialect.alone or (failed == 1).any()):
            shown = {"failed": self._shown(failed == 1), "working": self._shown(failed == 0)}
            self.table.audit.note(self._account, column=self.title, **shown)
        return failed

    def _refuse_unknown_codes(self, counts: bool) -> None:
        """Among 0s and 1s a stray code is one bad row; without both, the whole coding is unknown."""
        odd = np.array([bool(CODE.fullmatch(word)) and word not in ("0", "1") for word in self.words], dtype=bool)
        stray = {"0", "1"} <= set(self.words) and odd[self.codes].sum() <= max(1, _STRAY_SHARE * self.codes.size)
        if odd.any() and not stray:
            bins: list[OptionValues] = [{"bins": bins} for bins in ("exact", "end") if counts]
            proposals = [*bins, *self._proposals()]
            raise self.table.refusal(self.role, int(odd.argmax()), "unknown_code", "failed_value", proposals)
