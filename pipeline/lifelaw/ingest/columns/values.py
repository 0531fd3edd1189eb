"""The rows under a header, read into numbers, dates and labels. Every bad cell is noted; none is guessed at.

Each distinct text of a column is parsed once, which is what makes a log of millions of rows quick.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.pandas import Check

from lifelaw.ingest import limits
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.cells import dates
from lifelaw.ingest.cells.block import MISSING, NOT_YET, Cells, matches, trimmed
from lifelaw.ingest.cells.numbers import AmbiguousNumber, parse_numbers
from lifelaw.ingest.cells.periods import period_of
from lifelaw.ingest.cells.vocabulary import heading, meaning_of
from lifelaw.ingest.cells.words import age_unit_in, wording
from lifelaw.ingest.columns.given import MOMENT_ROLES
from lifelaw.ingest.columns.header import Header
from lifelaw.ingest.columns.schemas import cell_faults, rows_breaking
from lifelaw.ingest.columns.texts import Dialect, TextReader
from lifelaw.lifetimes import Array
from lifelaw.options import Options

_DATE_ROLES = (*MOMENT_ROLES, "time")
_TELLING_CELLS = 200  # enough distinct cells to tell dates from ages
_TWO_DECIMALS = r"^\d+(\.\d\d?)?$"
_UNIT_SUFFIX = r"^(?P<number>.*\d) ?(?P<unit>\pL[\pL ]*)\.?$"


class ColumnReader(TextReader):
    """Reads numbers and dates too, and checks them all at once when it is finished."""

    def __init__(
        self, header: Header, cells: Cells, kept: np.ndarray, options: Options, audit: Audit, dialect: Dialect
    ) -> None:
        super().__init__(header, cells, kept, options, audit, dialect)
        self._numbers: dict[str, Array] = {}
        self._kinds: dict[str, str] = {}
        self._broken: dict[tuple[str, str], np.ndarray] = {}
        self._spans: dict[str, Array] = {}

    def number(self, role: str, kind: str, blank: float | None = None, texts: pa.Array | None = None) -> Array:
        """`blank` stands for an empty cell or an absent column; without it, an empty cell is a fault."""
        if role not in self:
            return np.full(self.size, blank, dtype=float)
        if kind == "age" and texts is None and (plain := self._plain_ages(role, blank)) is not None:
            return plain
        codes, written = self.distinct(role)
        texts = written if texts is None else texts
        values, missing = self.parse(role, texts, kind), matches(texts, MISSING)
        if kind == "count" and role != "population" and (merged := self.cells.merged.get(self.roles[role][0])):
            # A count over several rows is not the count of each.
            codes = np.where(np.isin(self.kept + self.cells.first_row, merged), values.size, codes)
            values, missing = np.append(values, np.nan), np.append(missing, True)
        self.fault(role, (np.isnan(values) & ~missing)[codes], "not_a_number")
        if blank is None:
            self.fault(role, missing[codes], "empty")
        self.expect(role, kind, values[codes])
        return np.where(missing, np.nan if blank is None else blank, values)[codes]

    def summed(self, role: str, kind: str, blank: float | None = None) -> Array:
        """The `number` of a role that may have several columns."""
        return np.sum([self.number(role, kind, blank) for _ in self.one_by_one(role)], axis=0)

    def _plain_ages(self, role: str, blank: float | None) -> Array | None:
        """Cells of digits, with at most two after a point, read only one way; that spares a long log every check."""
        cells = self.raw(self.roles[role][0])
        empty = pc.equal(cells, "")
        cells = pc.if_else(empty, None, cells) if blank is not None and pc.any(empty).as_py() else cells
        digits = pc.all(pc.ascii_is_decimal(cells)).as_py()
        if not digits and (self.options.decimal or not pc.all(pc.match_substring_regex(cells, _TWO_DECIMALS)).as_py()):
            return None
        values = (
            pc.cast(cells, pa.float64())
            .fill_null(np.nan if blank is None else float(blank))
            .to_numpy(zero_copy_only=False, writable=True)
        )
        if (values > limits.AGE).any():
            return None
        if unit := age_unit_in(self.title(role)):
            self.dialect.units.add(unit)
        return values

    def parse(self, role: str, texts: pa.Array, kind: str) -> Array:
        column = self.roles[role][0]
        if kind != "count":
            texts = self._without_unit(texts)
            if unit := age_unit_in(self.title(role)):
                self.dialect.units.add(unit)
        if self.options.decimal and matches(texts, "[.,]").any():
            self.audit.options_used.add("decimal")
        mark = self.options.decimal or self.dialect.marks.get(column)
        try:
            values, self.dialect.marks[column] = parse_numbers(
                texts,
                mark,
                stored=self.cells.stores_numbers,
                semicolons=self.cells.delimiter == ";",
                whole=kind == "count",
            )
        except AmbiguousNumber as doubt:
            position = doubt.args[0] % len(self.distinct(role)[1])
            raise self.refusal(
                role, position, "decimal", "decimal", [{"decimal": "point"}, {"decimal": "comma"}]
            ) from None
        values = values + 0.0  # no negative zero
        if kind != "count":
            self._read_hours(role, texts, values)
        return values

    def _read_hours(self, role: str, texts: pa.Array, values: Array) -> None:
        """1250:30:00 is in hours. So is 1250:30, but only the header can say that it is not in minutes."""
        repeats = "{1,2}" if age_unit_in(self.title(role)) == "hours" else "{2}"
        for position in np.flatnonzero(matches(texts, rf"^\d+(:[0-5]\d){repeats}$")):
            values[position] = sum(int(part) / 60**at for at, part in enumerate(texts[position].as_py().split(":")))
            self.dialect.units.add("hours")

    def _without_unit(self, texts: pa.Array) -> pa.Array:
        """ "120 h" is 120, in a file whose ages are then in hours."""
        if not matches(texts, r"\d ?\pL+\.?$").any():
            return texts
        fields = pc.extract_regex(texts, _UNIT_SUFFIX)
        suffixes = pc.struct_field(fields, "unit")
        known = {
            text: unit for text in pc.unique(suffixes).drop_null().to_pylist() if (unit := meaning_of(text, "units"))
        }
        self.dialect.units |= set(known.values())
        return pc.if_else(
            pc.is_in(suffixes, pa.array(list(known), pa.string())), pc.struct_field(fields, "number"), texts
        )

    def date(self, role: str, required: bool = False) -> Array:
        if role not in self:
            return np.full(self.size, np.nan)
        codes, texts = self.distinct(role)
        by_order = dates.readings(texts, serials=True)
        values = by_order[self._order(role, by_order)]
        missing = matches(texts, NOT_YET if role in ("failed_on", "last_seen") else MISSING)
        if (unread := np.isnan(values) & ~missing).any():
            values = self._with_periods(role, values, unread)
        self.fault(role, (np.isnan(values) & ~missing)[codes], "not_a_date")
        if required:
            self.fault(role, missing[codes], "empty")
        self.dialect.calendar = True
        return values[codes]

    def _with_periods(self, role: str, values: Array, unread: np.ndarray) -> Array:
        """A year or a month that stands for a date is its middle."""
        codes, texts = self.distinct(role)
        spans, values = np.zeros(values.size), values.copy()
        for position in np.flatnonzero(unread & matches(texts, r"^\D*\d{0,2}\D*\d{4}(\D+\d{1,2})?\D*$")):
            if (period := period_of(texts[position].as_py())) and (days := period.days()):
                values[position], spans[position] = np.floor(np.mean(days)), days[1] - days[0]
        if spans.any():
            self._spans[role] = spans[codes]
            self.audit.warn("coarse_dates", column=self.title(role))
        return values

    def span(self, role: str) -> Array | None:
        """The days of the year or month that stands for each date; 0 for a true date, and None if all are."""
        return self._spans.get(role)

    def moment(self, role: str, required: bool = False) -> Array:
        """A date or an age."""
        if self.dialect.calendar or self._holds_dates():
            return self.date(role, required)
        return self.number(role, "age", blank=None if required else np.nan)

    def _holds_dates(self) -> bool:
        """Plain numbers are ages, unless they may all be a spreadsheet's day numbers and nothing says otherwise."""
        roles = [role for role in self.roles if role in _DATE_ROLES]
        shown = [text for role in roles for text in self.distinct(role)[1][:_TELLING_CELLS].to_pylist() if text]
        limits = [limit for limit in (self.options.since, self.options.as_of) if limit]
        if any(map(dates.looks_like_date, [*shown, *limits])):
            return True
        titles = [self.title(role) for role in roles]
        if limits or not dates.look_like_serials(shown) or any(age_unit_in(title) for title in titles):
            return False
        if any(wording(title).has("date") or heading(title).concept == "failed_on" for title in titles):
            return True
        role = next(role for role in roles if any(self.distinct(role)[1].to_pylist()))
        raise self.refusal(role, int(np.argmax(matches(self.distinct(role)[1], "."))), "age_or_date", "since")

    def lacks_clock(self, role: str) -> np.ndarray:
        """The rows with a blank clock time, if the role is read from a date and a clock time."""
        clocks = [part.position for part in self.column(role).parts if part.piece == "clock"]
        return matches(trimmed(self.raw(clocks[0])), MISSING) if clocks else np.zeros(self.size, dtype=bool)

    def _order(self, role: str, by_order: dict[dates.Order, Array]) -> dates.Order:
        """The order of day and month in a column: as given, as in its earlier pieces, or as its dates show."""
        position, known = self.roles[role][0], self.dialect.orders
        if not all(np.array_equal(by_order["dmy"], days, equal_nan=True) for days in by_order.values()):
            self.audit.options_used.add("date_order")
        if chosen := self.options.date_order or known.get(position):
            return chosen
        differs = np.nan_to_num(by_order["dmy"], nan=-np.inf) != np.nan_to_num(by_order["mdy"], nan=-np.inf)
        orders = dates.possible_orders(by_order)
        order = orders[0] if len(orders) == 1 else self._order_in_doubt(role, by_order, orders, differs)
        if differs.any():
            known[position] = order
            self.audit.note(f"order_{order}", file=self.name, column=self.title(role))
        return order

    def _order_in_doubt(
        self, role: str, by_order: dict[dates.Order, Array], orders: list[dates.Order], differs: np.ndarray
    ) -> dates.Order:
        """A column that cannot tell follows the file's other dates, if those agree. Dotted dates are day first."""
        mixed = np.isnan(by_order["dmy"] + by_order["mdy"])[differs].any()
        others = set(filter(None, (self._shown_order(other) for other in self.roles if other in _DATE_ROLES)))
        if not mixed and len(others) == 1 and others <= set(orders):
            return others.pop()
        if not mixed and not others and dates.are_dotted(self.distinct(role)[1].filter(differs)):
            return "dmy"
        # Read in the wrong order, a few days spread over a year.
        likeliest_first = sorted(orders, key=lambda order: np.nanmax(by_order[order]) - np.nanmin(by_order[order]))
        proposals = [{"date_order": order} for order in likeliest_first]
        raise self.refusal(role, int(differs.argmax()), "date_order", "date_order", proposals)

    def _shown_order(self, role: str) -> dates.Order | None:
        by_order = dates.readings(self.distinct(role)[1], serials=False)
        orders = dates.possible_orders(by_order)
        if len(orders) > 1 or np.array_equal(by_order["dmy"], by_order["mdy"], equal_nan=True):
            return None
        return orders[0]

    def expect(self, role: str, kind: str, values: Array) -> None:
        """Have the schema check these values, and blame the role's column."""
        name = f"{role}:{len(self._numbers)}"
        self._numbers[name], self._kinds[name] = values, kind

    def hold_to(self, check: Check, role: str, /, **columns: Array) -> None:
        """Blame the role's column in the rows that break one of the schemas' checks across columns."""
        if role in self:
            self.rule(role, rows_breaking(check, columns), str(check.name))

    def rule(self, role: str, broken: np.ndarray, key: str) -> None:
        """A fault that is noted last, since those of a row's single cells say more."""
        if role in self and broken.any():
            self._broken[role, key] = self._broken.get((role, key), False) | broken

    def finish(self, survivors: np.ndarray | None = None, /, **columns: object) -> pd.DataFrame:
        """Check the table against its schema, and give its sound rows. `survivors` marks those that did not fail."""
        self.check_width()
        values = pd.DataFrame(self._numbers, index=pd.RangeIndex(self.size), copy=False)
        for name, check, positions in cell_faults(values, self._kinds):
            self.fault(name.partition(":")[0], np.isin(np.arange(self.size), positions), check)
        for (role, key), broken in self._broken.items():
            self.fault(role, broken, key)
        if "unit" in self:
            columns["unit"] = pd.arrays.ArrowExtensionArray(self.unit_names())
        labels = {"group": self.label("group", "all"), "mode": self.label("mode")}
        if survivors is not None:
            self.audit.bad_survivors += int(np.count_nonzero(survivors & self.bad))
            self.audit.sound_survivors += int(np.count_nonzero(survivors & ~self.bad))
        frame = pd.DataFrame({"row": self.kept + self.cells.first_row, **labels, **columns}, copy=False)
        return frame[~self.bad] if self.bad.any() else frame
