"""Each finding in words: what it is, how big, how sure, and what to do next."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from lifelaw.report.document import FindingText
from lifelaw.report.pages.digits import supported
from lifelaw.report.pages.outlook import requirement_figures, requirement_text
from lifelaw.report.pages.page import Page, determined, shortened, to_show
from lifelaw.report.pages.periods import period_name
from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity
from lifelaw.result.findings import Finding

# Below this p-value, chance is ruled out. Above it, chance is only unlikely.
_BEYOND_DOUBT = 0.001
# A cause with a smaller share of a machine's failures is no place to start.
_TELLING_SHARE = 0.25
_LONGEST_NAME = 60
_ALL_DIGITS = 12


@dataclass(frozen=True)
class _Teller:
    """The phrases that findings share. `group` is the finding's own, or else the first."""

    page: Page
    finding: Finding
    group: Group
    months: int

    def say(self, key: str, **fields: object) -> str:
        """An entry of the catalogue, which may use any of the usual fields."""
        finding, ratio = self.finding, self.finding.ratio.estimate if self.finding.ratio else None
        usual = {
            "subject": shortened(finding.subject or "", _LONGEST_NAME),
            "cause": shortened(finding.cause or "", _LONGEST_NAME),
            "failures": finding.failures,
            "expected": round_count(finding.expected or 0),
            "age": self.page.age(finding.age),
            "months": self.months,
            "as_often": self._as_often(ratio),
        }
        return self.page.words(f"findings.{key}", **usual | fields)

    def _as_often(self, ratio: float | None) -> str:
        if not ratio:
            return self.page.words("findings.far_more_often")
        return self.page.words("findings.as_often", ratio=float(f"{ratio:.2g}"))

    def text(self, kind: str, step: str = "", **fields: object) -> FindingText:
        """The usual form: a headline under the group's name, the count against the expected, and the test."""
        headline = self.page.in_group(self.finding.group, self.say(f"{kind}.headline", **fields))
        return FindingText(headline, self.count(), self.sureness(), step or self.say(f"{kind}.step", **fields))

    def count(self) -> str:
        if self.finding.failures is None or self.finding.expected is None:
            return ""
        return " ".join(filter(None, (self.say("count"), self.losses())))

    def losses(self) -> str:
        finding = self.finding
        downtime, cost = self.page.downtime(finding.downtime or 0), round_count(finding.cost or 0, 3)
        key = "_and_".join(name for name in ("downtime", "cost") if (getattr(finding, name) or 0) > 0)
        return self.say(f"losses.{key}", downtime=downtime, cost=cost) if key else ""

    def sureness(self) -> str:
        sure = self.say("sure" if (self.finding.p_adjusted or 0) <= _BEYOND_DOUBT else "likely")
        ratio = self.finding.ratio
        if not (ratio and ratio.lower):
            return f"{sure}."
        return self.say("ratio_span", sure=sure, span=self.page.span(supported(ratio), 2))


def round_count(value: float, digits: int = 2) -> float:
    """A whole number from 10 on, with no more than three digits that count."""
    return round(float(f"{value:.3g}")) if value >= 10 else float(f"{value:.{digits}g}")


def finding_text(page: Page, result: Result, finding: Finding) -> FindingText:
    group = next((group for group in result.groups if group.name == finding.group), result.groups[0])
    return _TELLERS[finding.kind](_Teller(page, finding, group, result.settings.window))


def _alarm(teller: _Teller) -> FindingText:
    """If the excess lies in a part of the group, the step names that part."""
    page = teller.page
    change = next(change for change in teller.group.changes if change.significant)
    if not change.where:
        return replace(teller.text("alarm"), tone="alarm")
    part = change.where[0]
    counts = {"seen": part.failures, "due": round_count(part.expected)}
    if part.column is None:
        step = teller.say("alarm.in_cohort", period=period_name(*part.level.split("/")), **counts)
    else:
        step = teller.say(
            "alarm.in_level", column=part.column, level=part.level or page.words("drivers.missing"), **counts
        )
    return replace(teller.text("alarm", step), tone="alarm")


def _requirement(teller: _Teller) -> FindingText:
    page, finding = teller.page, teller.finding
    requirement = next(
        asked for asked in teller.group.requirements if (asked.kind, asked.age) == (finding.subject, finding.age)
    )
    estimate, span = requirement_figures(page, requirement)
    return replace(
        teller.text("requirement", requirement=requirement_text(page, requirement)),
        size=teller.say("requirement.size", value=estimate) if estimate else "",
        sureness=teller.say("requirement.sure", span=span),
        tone="alarm",
    )


def _bad_actor(teller: _Teller) -> FindingText:
    finding, step = teller.finding, ""
    if finding.cause and (finding.cause_failures or 0) >= _TELLING_SHARE * (finding.failures or 0):
        step = teller.say("bad_actor.step_cause", count=finding.cause_failures)
    text = teller.text("bad_actor", step)
    return replace(text, headline=teller.say("bad_actor.headline")) if teller.group.units == 1 else text


def _bad_group(teller: _Teller) -> FindingText:
    kind = "bad_fleet" if teller.group.repairable else "bad_group"
    return replace(teller.text(kind), headline=teller.say(f"{kind}.headline"))


def _period(teller: _Teller) -> FindingText:
    finding = teller.finding
    if not (finding.start and finding.end):
        return teller.text("bad_production", period=finding.subject)
    return teller.text(finding.kind, period=period_name(finding.start, finding.end))


def _change(teller: _Teller) -> FindingText:
    finding = teller.finding
    ratio = finding.ratio.estimate if finding.ratio else None
    if finding.kind == "worsening":
        return teller.text("worsening", end=finding.end)
    return replace(teller.text("improving", end=finding.end, percent=round(100 * (1 - (ratio or 0)))), tone="good")


def _by_age(teller: _Teller) -> FindingText:
    """Of wear-out, early failures or ageing; in a whole group, or in one mode."""
    page, finding, group = teller.page, teller.finding, teller.group
    lives = next((mode for mode in group.modes if mode.name == finding.subject), group)
    step, b10 = "", lives.estimates.b10 if lives.estimates else None
    if finding.kind == "wear_out" and group.warranty:
        step = teller.say("wear_out.step_warranty")
    elif finding.kind == "wear_out" and lives.trend and lives.trend.wear_out_begins:
        step = teller.say("wear_out.step_onset")
    elif finding.kind == "wear_out" and b10 and determined(b10) and not b10.extrapolated:
        step = teller.say("wear_out.step_b10", b10=page.age(to_show(b10).estimate))
    text = teller.text(finding.kind, step)
    headline = text.headline
    if finding.age is None:
        ratio = finding.ratio.estimate if finding.ratio else None
        headline = teller.say(f"{finding.kind}.by_doubling", ratio=ratio and float(f"{ratio:.2g}"))
        headline = page.in_group(finding.group, headline)
    return replace(text, headline=teller.say("in_mode", text=headline) if finding.subject else headline)


def _repeats(teller: _Teller) -> FindingText:
    finding = teller.finding
    kind = "repeats_of_cause" if finding.cause else "repeats"
    return teller.text(kind, count=finding.cause_failures, within=teller.page.round_age(finding.age))


def _driver(teller: _Teller) -> FindingText:
    page, finding = teller.page, teller.finding
    if finding.step:
        ratio = finding.ratio.estimate if finding.ratio else None
        return teller.text("driver_number", step_of=finding.step, ratio=ratio and float(f"{ratio:.2g}"))
    missing = page.words("drivers.missing")
    others = teller.say("driver.rest")
    if finding.against is not None:
        others = teller.say("driver.against", level=shortened(finding.against or missing, _LONGEST_NAME))
    text = teller.text("driver", level=shortened(finding.level or missing, _LONGEST_NAME), others=others)
    return replace(text, size=teller.say("driver.size"))


def _top_cause(teller: _Teller) -> FindingText:
    finding = teller.finding
    what = teller.say(f"top_cause.of_{finding.measure}")
    text = teller.text("top_cause", percent=round(100 * (finding.share or 0)), what=what)
    size = " ".join(filter(None, (teller.say("top_cause.size"), teller.losses())))
    return replace(text, size=size, sureness=teller.say("top_cause.sure"))


def _reserve(teller: _Teller) -> FindingText:
    page, warranty = teller.page, teller.group.warranty
    assert warranty
    to_come = warranty.reserve
    claims, cost = supported(to_come.claims), to_come.cost and supported(to_come.cost)
    kind = "headline" if warranty.terms.limit else "headline_within"
    within = page.round_age(to_come.periods[-1].end if to_come.periods else None)
    headline = teller.say(f"reserve.{kind}", claims=round_count(claims.estimate or 0), within=within)
    sureness = teller.say("reserve.sure", percent=page.percent, span=page.span(claims, _ALL_DIGITS))
    size, step = "", teller.say("reserve.step")
    if cost:
        size = teller.say("reserve.cost", cost=_in_full(page, cost, "estimate"))
        step = teller.say("reserve.step_cost", most=_in_full(page, cost, "upper"))
    return FindingText(page.in_group(teller.finding.group, headline), size, sureness, step, "plain")


def _in_full(page: Page, value: Quantity, end: str) -> str:
    return page.words.number(round(getattr(value, end) or 0))


def _doubt(teller: _Teller) -> FindingText:
    finding, terms = teller.finding, teller.group.warranty.terms if teller.group.warranty else None
    fields = {
        "percent": round(100 * (finding.share or 0)),
        "start": finding.start,
        "end": finding.end,
        "limit": teller.page.round_age(terms.limit if terms else None),
        "delay": teller.page.age(float(f"{terms.delay:.2g}") if terms and terms.delay else None),
    }
    headline, effect, step = (teller.say(f"doubt.{finding.subject}.{part}", **fields) for part in ("is", "so", "do"))
    return FindingText(teller.page.in_group(finding.group, headline), effect, "", step, "aside")


_TELLERS: dict[str, Callable[[_Teller], FindingText]] = {
    "alarm": _alarm,
    "requirement": _requirement,
    "bad_actor": _bad_actor,
    "bad_group": _bad_group,
    "bad_batch": _period,
    "bad_period": _period,
    "worsening": _change,
    "improving": _change,
    "ageing": _by_age,
    "wear_out": _by_age,
    "run_in": _by_age,
    "repeat_failures": _repeats,
    "driver": _driver,
    "top_cause": _top_cause,
    "reserve": _reserve,
    "doubt": _doubt,
}
