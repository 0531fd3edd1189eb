"""The phrases and formats that all pages share."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifelaw.ingest.cells.vocabulary import DAYS_IN
from lifelaw.report.document import Cell, KeyFigure
from lifelaw.report.pages.digits import scaled, supported, without_absurd_bounds
from lifelaw.report.render.pictures import BLUE, INK, VERMILLION
from lifelaw.result.common import AtAge, Quantity
from lifelaw.support.translation import Translator
from lifelaw.support.translation import with_unit as with_unit

# For numbers that have been rounded already.
_ALL_DIGITS = 12
_TOO_WIDE, _TOO_WIDE_CHANCE = 10, 0.5
# Bounds this many times apart leave no estimate worth showing, even within the records.
_MEANINGLESS = 1e6


@dataclass(frozen=True)
class Page:
    """`prefix` keeps the names of one group's figures apart from another's, and `colour` is that group's.

    `years_per_unit` is set for dated records, whose rates are shown per year.
    """

    words: Translator
    age_unit: str | None = None
    confidence: float = 0.95
    alpha: float = 0.05
    prefix: str = ""
    one_sided: bool = False
    years_per_unit: float | None = None
    colour: str | None = None
    grouped: bool = False
    repairable: bool = False

    @property
    def unit(self) -> str:
        key = f"reading.unit.{self.age_unit}"
        return self.words(key) if self.words.knows(key) else self.age_unit or ""

    @property
    def percent(self) -> float:
        return round(100 * self.confidence, 6)

    @property
    def data_colour(self) -> str:
        return self.colour or BLUE

    @property
    def law_colour(self) -> str:
        """Among several groups every colour is some group's, so the law is drawn in ink."""
        return INK if self.colour else VERMILLION

    @property
    def two_sided_percent(self) -> float:
        """Each edge of a 90% interval is a one-sided 95% bound."""
        return round(2 * self.percent - 100, 6) if self.one_sided else self.percent

    @property
    def band_label(self) -> str:
        return self.words("report.legend.band", percent=self.two_sided_percent)

    @property
    def rate_unit(self) -> str:
        if self.years_per_unit:
            return self.words("report.per.years")
        return self.per_unit or self.words("report.per_no_unit")

    @property
    def per_unit(self) -> str:
        if self.words.knows(key := f"report.per.{self.age_unit}"):
            return self.words(key)
        return f"1/{self.unit}" if self.unit else ""

    def rate(self, value: Quantity) -> Quantity:
        """In `rate_unit`."""
        return scaled(value, 1 / (self.years_per_unit or 1))

    def exposure(self, value: float | None) -> float | None:
        """In the time that `rate_unit` is per."""
        return None if value is None else float(f"{value * (self.years_per_unit or 1):.4g}")

    @property
    def exposure_unit(self) -> str:
        return self.words("reading.unit.years") if self.years_per_unit else self.unit

    @property
    def age_axis(self) -> str:
        return self.in_ages(self.words("report.axis.age"))

    def in_ages(self, label: str) -> str:
        return f"{label}, {self.unit or self.words('report.no_unit')}"

    def per_age(self, label: str) -> str:
        return f"{label}, {self.per_unit or self.words('report.per_no_unit')}"

    def column(self, key: str, rate: bool = False, **fields: object) -> str:
        """The header of a column of ages, or of rates."""
        label = self.words(key, **fields)
        if not self.unit:
            return label
        return f"{label}, {self.per_unit if rate else self.unit}"

    def columns(self, *keys: str) -> list[str]:
        return [self.sided(f"report.column.{key}") for key in keys]

    def sided(self, key: str, **fields: object) -> str:
        """A phrase that may name the confidence, in its one-sided form if it has one."""
        one_sided = self.one_sided and self.words.knows(f"{key}_one_sided")
        return self.words(f"{key}_one_sided" if one_sided else key, percent=self.percent, **fields)

    def laws(self, names: Sequence[str]) -> str:
        return ", ".join(map(self.law, names))

    def age(self, value: float | None) -> str:
        return with_unit(self.words.number(value), "" if value is None else self.unit)

    def round_age(self, value: float | None) -> str:
        return self.age(value and float(f"{value:.3g}"))

    @property
    def hours_per_unit(self) -> float:
        """What turns a downtime into `downtime_unit`. Where ages are days or longer, downtime is shown in hours."""
        return max(DAYS_IN.get(self.age_unit or "", 0) / DAYS_IN["hours"], 1) if self.years_per_unit else 1

    @property
    def downtime_unit(self) -> str:
        return self.words("reading.unit.hours") if self.hours_per_unit > 1 else self.unit

    def downtime(self, value: float) -> str:
        return with_unit(self.words.number(float(f"{value * self.hours_per_unit:.3g}")), self.downtime_unit)

    def in_downtime_unit(self, value: Quantity) -> Quantity:
        return scaled(value, self.hours_per_unit)

    def downtime_column(self, key: str, **fields: object) -> str:
        return ", ".join(filter(None, (self.words(key, **fields), self.downtime_unit)))

    def in_group(self, group: str | None, text: str) -> str:
        """The text under its group's name, if the report has several."""
        return self.words("lives.caution.in_group", group=group, text=text) if group and self.grouped else text

    def law(self, name: str, capital: bool = False) -> str:
        return capitalised(self.words.name("report.law", name)) if capital else self.words.name("report.law", name)

    def verdict(self, word: str) -> str:
        """For `Group.verdict`."""
        return self.words(f"report.verdict.{word}") if self.words.knows(f"report.verdict.{word}") else self.law(word)

    def p_value(self, value: float | None) -> str:
        if value is not None and not 0.001 <= value <= 0.99:
            return f"< {self.words.number(0.001)}" if value < 0.001 else f"> {self.words.number(0.99)}"
        return self.words.number(value, 2)

    def p_phrase(self, value: float | None) -> str:
        shown = self.p_value(value)
        return f"p {shown}" if shown[0] in "<>" else f"p = {shown}"

    def span(self, value: Quantity | None, digits: int = 4) -> str:
        if value is None or (value.lower is None and value.upper is None) or value.method == "fixed":
            return "—"
        value = without_absurd_bounds(value)
        lower, upper = self.words.number(value.lower, digits), self.words.number(value.upper, digits)
        if value.upper is None:
            return f"≥ {lower}"
        return f"≤ {upper}" if value.lower is None else f"{lower} – {upper}"

    def short_cells(self, value: Quantity | None) -> list[Cell]:
        """The estimate and its bounds, with the digits that they support. A star marks extrapolation."""
        if value is None:
            return [None, "—"]
        short = to_show(value)
        star = "*" if value.extrapolated and self.span(value) != "—" else ""
        return [short.estimate, self.span(short, _ALL_DIGITS) + star]

    def key_figure(
        self, label: str, value: Quantity | None, unit: str | None = None, missing: str = "report.not_determined"
    ) -> KeyFigure:
        """`unit` is that of age unless it is given."""
        if value is None:
            return KeyFigure(label, self.words(missing))
        short, unit = to_show(value), self.unit if unit is None else unit
        span = self.span(short, _ALL_DIGITS)
        note = "" if span == "—" else self.sided("report.bounds", span=with_unit(span, unit))
        if self.one_sided and note and None not in (value.lower, value.upper):
            note = self.words("report.bounds", percent=self.two_sided_percent, span=with_unit(span, unit))
        flag = self.words("report.extrapolated") if value.extrapolated and note else ""
        if short.estimate is None:
            return KeyFigure(label, self.words(missing), note, flag)
        digits = _ALL_DIGITS if note else 4
        return KeyFigure(label, with_unit(self.words.number(short.estimate, digits), unit), note, flag)

    def estimate_row(self, label: str, value: Quantity) -> list[Cell]:
        """For a table whose columns are `estimate_columns`."""
        notes = [self.words(f"report.method.{value.method}")] if value.method else []
        if value.extrapolated:
            notes.append(self.words("report.extrapolated"))
        return [label, value.estimate, self.span(value), "; ".join(notes)]

    @property
    def estimate_columns(self) -> list[str]:
        return self.columns("quantity", "estimate", "bounds", "method")


def determined(value: Quantity) -> bool:
    """Whether the estimate is worth showing. With no bounds, or far past the records with wide ones, it misleads."""
    if value.estimate is None or (value.method and value.lower is None and value.upper is None):
        return False
    if value.lower and value.upper and value.upper > _MEANINGLESS * value.lower and not isinstance(value, AtAge):
        return False
    if not (value.extrapolated and value.lower is not None):
        return True
    if value.upper is None:
        return value.estimate < _TOO_WIDE**0.5 * value.lower
    if isinstance(value, AtAge) and value.upper <= 1:
        return value.upper - value.lower < _TOO_WIDE_CHANCE
    return value.upper < _TOO_WIDE * value.lower


def to_show(value: Quantity) -> Quantity:
    """With the digits that its bounds support. Of a life that the records cannot fix, only its floor."""
    if determined(value):
        return supported(value)
    floor_only = value.extrapolated and value.lower and not isinstance(value, AtAge)
    return supported(value.model_copy(update={"estimate": None, "upper": None if floor_only else value.upper}))


def estimate_of(value: Quantity | None) -> float | None:
    return value.estimate if value else None


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def shortened(name: str, length: int = 26) -> str:
    return name if len(name) <= length else f"{name[: length - 1]}…"
