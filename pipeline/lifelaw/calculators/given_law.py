"""A law for a calculator: typed in, or the plausible laws of a stored result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from lifelaw.analysis.lives.empirical_law import law_of_records
from lifelaw.analysis.lives.plausible import distribution_of, laws_of, plausible_fits
from lifelaw.calculators.variation import FORM, with_variation
from lifelaw.fitting.envelope import band, from_draws
from lifelaw.laws import LAWS, Law
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array, Numbers
from lifelaw.options import Options
from lifelaw.result import Group, Result
from lifelaw.result.common import FAR, AtAge, Curve, Quantity
from lifelaw.result.lives import LawFit, Lives
from lifelaw.support.errors import InputError, suggest
from lifelaw.support.tomlfile import Entry
from lifelaw.support.translation import Message, Translator

# The parameter that only stretches a law's ages, and its value for a given stretch.
_STRETCH: dict[str, tuple[str, np.ufunc]] = {
    "exponential": ("rate", np.reciprocal),
    "rayleigh": ("sigma", np.positive),
    "lognormal": ("mu", np.log),
}
_NORMAL_ALIASES = {"mean": "mu", "sd": "sigma"}
_ONE_RUN = [slice(1, None)]


class About(TypedDict):
    """The fields that every answer has."""

    warnings: list[str]
    age_unit: str | None


@dataclass(frozen=True)
class GivenLaw:
    """`laws` give the figures. `fit` is the stored fit that gives the law its name and its parameters.

    A law is `vouched_for` when the user named it, here or in the analysis.
    """

    laws: PlausibleLaws
    fit: LawFit | None = None
    vouched_for: bool = True


@dataclass
class Calculation:
    """What one calculation was asked, and what it has learnt of the laws that it took."""

    options: Options
    draws: int = 1440
    folder: Path = Path()
    input_warnings: Sequence[str] = ()
    messages: list[Message] = field(default_factory=list)
    age_unit: str | None = None
    oldest: float = np.inf
    # The rows that are drawn from each law of each fit. A bound is the outermost among them.
    runs: list[slice] = field(default_factory=list)
    _fitted: dict[tuple[Path | int, str, bool, tuple[str, ...]], PlausibleLaws] = field(default_factory=dict)

    def warn(self, key: str, /, **values: object) -> None:
        if (message := Message(f"answer.warning.{key}", values)) not in self.messages:
            self.messages.append(message)

    def warn_if_extrapolated(self, reach: float) -> None:
        if reach > FAR * self.oldest:
            self.warn("extrapolated", reach=float(f"{reach:.2g}"), oldest=float(f"{self.oldest:.3g}"))

    @property
    def about(self) -> About:
        words = Translator(self.options.lang)
        return About(warnings=[*self.input_warnings, *map(words.say, self.messages)], age_unit=self.age_unit)

    def quantity(self, rows: ArrayLike, reach: float = 0) -> Quantity:
        """`reach` is the greatest age that the value rests on."""
        found = from_draws(rows, self.runs or _ONE_RUN, self.options.two_sided_confidence)
        return found.model_copy(update={"extrapolated": bool(reach > FAR * self.oldest)})

    def life(self, rows: ArrayLike) -> Quantity:
        return self.quantity(rows, np.ravel(rows)[0])

    def at_ages(self, ages: Sequence[float], rows: Array) -> list[AtAge]:
        columns = np.atleast_2d(rows).T
        return [AtAge(age=age, **vars(self.quantity(each, age))) for age, each in zip(ages, columns, strict=True)]

    def band(self, rows: Array) -> tuple[Array, Array]:
        return band(rows, self.runs or _ONE_RUN, self.options.two_sided_confidence)

    def curve(self, ages: Array, rows: Array) -> Curve:
        return Curve.of(ages, rows[0], *self.band(rows)) if len(rows) > 1 else Curve.of(ages, rows[0])

    def law(self, entry: Entry, other_keys: Sequence[str] = (), constant_rate: bool = False) -> GivenLaw:
        """With `constant_rate`, a result that chose the exponential law gives that law alone."""
        if "result" in entry:
            entry.allow(["result", "group", "law", *other_keys])
            return self._stored(entry, constant_rate)
        if "law" not in entry:
            raise entry.error('no law is given. Name one with its parameters, or give result = "path/result.json".')
        law = LAWS[entry.choice("law", list(LAWS))]
        return GivenLaw(PlausibleLaws.of_rows(law, *(np.array([[value]]) for value in _typed(law, entry, other_keys))))

    def other_law(self, entry: Entry, is_repair: bool) -> PlausibleLaws:
        """The law of a repair time, or of a load. The records of neither say which ages have been seen."""
        oldest, age_unit = self.oldest, self.age_unit
        self.age_unit = age_unit if is_repair else None
        if is_repair and "result" in entry:
            entry.allow(["result", "group", "law"])
            laws = self._stored(entry, constant_rate=False, of_repairs=True).laws
        else:
            laws = self.law(entry).laws
        self.oldest, self.age_unit = oldest, self.age_unit if is_repair else age_unit
        return laws

    def group(self, entry: Entry) -> Group:
        """The group that the keys `result` and `group` name."""
        return _group(self._result(entry)[0], entry)

    def law_of_records(self, entry: Entry) -> PlausibleLaws | None:
        """The empirical curve of the group that the entry names, if it covers life from age 0."""
        result = self._result(entry)[0]
        group, settings = _group(result, entry), result.settings
        if not group.empirical:
            return None
        confidence = Options(confidence=settings.confidence, one_sided=settings.one_sided).two_sided_confidence
        laws = law_of_records(group.empirical, confidence, np.random.default_rng(self.options.seed), self.draws)
        if laws:
            self._note_ages(result, group, entry)
            self.warn("empirical", group=group.name)
        return laws

    def _note_ages(self, result: Result, group: Lives, entry: Entry) -> None:
        if (unit := result.reading.age_unit) and unit != (self.age_unit or unit):
            raise entry.error(f"its ages are in {unit}, and another result's in {self.age_unit}. Use one --age-unit.")
        self.age_unit, self.oldest = unit or self.age_unit, min(self.oldest, group.oldest)

    def _result(self, entry: Entry) -> tuple[Result, Path | int]:
        """A path or, from Python, the result itself; and what tells it from other results."""
        if isinstance(given := entry.values["result"], Result):
            return given, id(given)
        path = self.folder / (given if isinstance(given, Path) else str(entry.text("result")))
        try:
            return Result.load(path), path.resolve()
        except InputError as error:
            raise entry.error(str(error)) from None

    def _stored(self, entry: Entry, constant_rate: bool, of_repairs: bool = False) -> GivenLaw:
        result, origin = self._result(entry)
        group = _repair_times(_group(result, entry), entry) if of_repairs else _group(result, entry)
        named = _named_fit(group, entry)
        self._note_ages(result, group, entry)
        alone = "law" in entry or (constant_rate and distribution_of(named).has_constant_rate)
        plausible = plausible_fits(group)
        fits = [named] if alone else plausible
        words = Translator(self.options.lang)
        names = ", ".join(words.name("report.law", fit.law) for fit in fits)
        if named is not group.chosen and not group.rests_on_experience:
            self.warn("not_chosen", law=names, group=group.name)
        elif fits != plausible:
            self.warn("law_alone" if "law" in entry else "constant_rate", law=names, group=group.name)
        elif fits != [named]:
            self.warn("plausible", laws=names, group=group.name)
        # Parts that rest on one fit are wrong together, so they share its draws.
        key = origin, group.name, of_repairs, tuple(fit.law for fit in fits)
        if key not in self._fitted:
            self._fitted[key] = laws_of(fits, np.random.default_rng([self.options.seed, len(self._fitted)]), self.draws)
            self.runs += [run for run in self._fitted[key].runs if run not in self.runs]
        return GivenLaw(self._fitted[key], named, vouched_for=alone or len(group.fits) == 1)


def _named_fit(group: Lives, entry: Entry) -> LawFit:
    fits = {fit.law: fit for fit in group.fits if fit.status == "ok"}
    if not fits:
        raise entry.error(f"no law was fitted to group '{group.name}'. Type a law in instead.")
    if "law" in entry:
        return fits[entry.choice("law", list(fits))]
    if not group.chosen and group.rests_on_experience:
        return fits["weibull"]
    if not group.chosen:
        raise entry.error(
            f"no law was accepted for group '{group.name}'. "
            f"To use one all the same, name it with law=, from: {', '.join(fits)}."
        )
    return group.chosen


def _group(result: Result, entry: Entry) -> Group:
    groups = {group.name: group for group in result.groups}
    name = str(entry.values.get("group", next(iter(groups))))
    if "group" not in entry and len(groups) > 1:
        raise entry.error(f"the result has several groups. Name one with group=, from: {', '.join(list(groups)[:20])}.")
    if name not in groups:
        raise entry.error(f"the result has no group '{name}'. {suggest(name, groups)}")
    return groups[name]


def _repair_times(group: Group, entry: Entry) -> Lives:
    """Those of a log of repairs. Any other result is taken to be an analysis of the times themselves."""
    if not group.repairable:
        return group
    if not group.repairable.restoration:
        raise entry.error(f"the log of group '{group.name}' has no restoration times. Type their law in instead.")
    return group.repairable.restoration.times


def _ways_to_scale(law: Law, scale: str) -> list[str]:
    """The keys of which one fixes the law's scale; none if no parameter merely stretches the ages."""
    if scale not in law.parameters or {"threshold", "fraction"} & set(law.parameters):
        return []
    return [scale, "mean", "survival", *(["lambda0"] if law.name == "weibull" else [])]


def _typed(law: Law, entry: Entry, other_keys: Sequence[str]) -> list[float]:
    """A scale that is left out is found from the mean, from P at one age, or from λ₀."""
    if "cv" in entry:
        entry = _without_variation(law, entry)
    if law.name == "normal":
        renamed = {old: new for old, new in _NORMAL_ALIASES.items() if new not in entry}
        entry = Entry({renamed.get(key, key): value for key, value in entry.values.items()}, entry.place)
    name, stretched = _STRETCH.get(law.name, ("scale", np.positive))
    ways = _ways_to_scale(law, name)
    entry.allow(["law", *law.parameters, *ways[1:], *(["age"] if "survival" in entry else []), *other_keys])
    given = [way for way in ways if way in entry]
    if ways and len(given) != 1:
        raise entry.error(f"give exactly one of: {', '.join(ways).replace('survival', 'survival with age')}.")

    def read(key: str) -> float:
        if law.parameters[key] == "real":
            return entry.number(key)
        return entry.share(key) if law.parameters[key] == "fraction" else entry.positive(key)

    values = {key: stretched(1.0) if ways and key == name and key not in entry else read(key) for key in law.parameters}
    if ways and name not in entry:
        with np.errstate(all="ignore"):
            values[name] = stretched(stretch := _stretch(Distribution(law, tuple(values.values())), given[0], entry))
        if not 0 < stretch < np.inf:
            raise entry.error(f"no {law.name} law has that {given[0]}. Give its {name} instead.")
    return list(values.values())


def _without_variation(law: Law, entry: Entry) -> Entry:
    """The same law, with its own parameters in place of `mean` and `cv`."""
    if law.name not in FORM:
        raise entry.error(f"cv sets the form of these laws only: {', '.join(FORM)}.")
    if clash := [name for name in (*law.parameters, "sd") if name in entry and name != "mean"]:
        raise entry.error(f"mean and cv fix the law, so leave out {clash[0]}.")
    mean, unit = entry.positive("mean"), with_variation(law, entry.positive("cv"))
    if unit is None:
        raise entry.error(f"no {law.name} law has that cv. Try weibull or lognormal.")
    rest = {key: value for key, value in entry.values.items() if key not in ("mean", "cv")}
    if "scale" in law.parameters or law.name == "lognormal":
        return Entry({**rest, FORM[law.name]: unit[FORM[law.name]], "mean": mean}, entry.place)
    # Both parameters of the other laws are ages, and stretch with the mean.
    stretch = mean / Distribution(law, tuple(unit.values())).mean()
    return Entry(rest | {name: value * stretch for name, value in unit.items()}, entry.place)


def _stretch(unit: Distribution, way: str, entry: Entry) -> Numbers:
    if way == "mean":
        return entry.positive("mean") / np.float64(unit.mean())
    if way == "survival":
        return entry.positive("age") / unit.age_at(-np.log(entry.share("survival")))
    return np.float64(entry.positive("lambda0")) ** (-1 / unit.params[0])
