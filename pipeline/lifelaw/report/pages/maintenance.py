"""The page of a maintenance plan: what to do first, then every part, then the grounds."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from lifelaw.ingest.records.explanation import explanation
from lifelaw.report.document import (
    Block,
    Callout,
    Cell,
    Document,
    Figure,
    Findings,
    FindingText,
    Paragraph,
    Section,
    Table,
)
from lifelaw.report.pages.calculators.common import with_bounds
from lifelaw.report.pages.charts import name_ticks, numbers
from lifelaw.report.pages.page import Page, capitalised, shortened
from lifelaw.report.pages.reading import cautions, reading_blocks
from lifelaw.report.render.pictures import BLUE, INK
from lifelaw.result.maintenance import MaintenancePlan, PartPlan
from lifelaw.support.translation import Translator

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CHANGES, _MOST_CAUSES, _MOST_NAMED, _MOST_BARS = 5, 2, 6, 12
_WORTH_NAMING = 0.05  # of the failures
_ONLY_GROUP = "all"


def plan_document(plan: MaintenancePlan, lang: str) -> Document:
    page = Page(Translator(lang), plan.age_unit, plan.confidence)
    words, changed = page.words, [part for part in plan.parts if part.change != "none"]
    blocks: list[Block] = [plan_headline(plan, lang)]
    if findings := list(_findings(page, plan, changed)):
        blocks.append(Findings(findings))
    blocks += [_actions(page, plan), Paragraph(explanation(plan.reading, words)), *cautions(page, plan.warnings)]
    bars = Figure("savings", page.sided("maintenance.figure"), partial(_draw, page, plan, changed[:_MOST_BARS]), True)
    grounds: list[Block] = [
        *([bars] if changed else []),
        _lives(page, plan),
        _costs(page, plan),
        Paragraph(words("maintenance.limits")),
    ]
    blocks.append(Section(words("maintenance.grounds"), grounds))
    blocks.append(Section(words("maintenance.reading"), reading_blocks(page, plan.reading)))
    return Document(words("maintenance.title"), plan.name, lang, blocks)


def _name(page: Page, part: PartPlan) -> str:
    if part.group == _ONLY_GROUP:
        return capitalised(part.part)
    return page.words("maintenance.name", part=capitalised(part.part), group=part.group)


def _names(page: Page, parts: Sequence[PartPlan]) -> str:
    named = "; ".join(_name(page, part) for part in parts[:_MOST_NAMED])
    return (
        page.words("maintenance.and_more", parts=named, count=len(parts) - _MOST_NAMED)
        if parts[_MOST_NAMED:]
        else named
    )


def _rough(value: float) -> float:
    return float(f"{value:.3g}")


def _yearly(page: Page, plan: MaintenancePlan, amount: object) -> str:
    return page.words("maintenance.money" if plan.in_money else "maintenance.changes", amount=amount)


def plan_headline(plan: MaintenancePlan, lang: str) -> Callout:
    page = Page(Translator(lang), plan.age_unit, plan.confidence)
    changed = [part for part in plan.parts if part.change != "none"]
    words, cost = page.words, _yearly(page, plan, _rough(plan.cost_per_year))
    if not any(part.machines for part in plan.parts):
        return Callout(words("maintenance.headline.none_in_service"), tone="caution")
    if not changed:
        return Callout(words("maintenance.headline.no_change"), [words("maintenance.headline.cost", cost=cost)])
    saving = _yearly(page, plan, with_bounds(page, plan.saving_per_year))
    lines = [words("maintenance.headline.cost", cost=cost), page.sided("answer.brackets")]
    proven = (plan.saving_per_year.lower or 0) > 0
    headline = words("maintenance.headline.saving", count=len(changed), parts=len(plan.parts), saving=saving)
    return Callout(headline, [" ".join(lines)], "good" if proven else "plain")


def _findings(page: Page, plan: MaintenancePlan, changed: Sequence[PartPlan]) -> Iterator[FindingText]:
    words, kept = page.words, [part for part in plan.parts if part.change == "none" and part.machines]
    young = [part for part in kept if part.action == "find_cause" and not part.like_parts]
    yield from (_finding(page, plan, part) for part in (*changed[:_MOST_CHANGES], *young[:_MOST_CAUSES]))
    if alike := [part for part in kept if part.like_parts]:
        size = words("maintenance.like.size", parts=_names(page, alike))
        yield FindingText(words("maintenance.like.headline"), size, step=words("maintenance.like.step"), tone="plain")
    if unknown := [part for part in kept if part.action == "too_few" and not part.like_parts]:
        size = words("maintenance.too_few.size", parts=_names(page, unknown))
        step = words("maintenance.too_few.step")
        yield FindingText(words("maintenance.too_few.headline"), size, step=step, tone="plain")
    yield from _uncoded(page, plan)


def _uncoded(page: Page, plan: MaintenancePlan) -> Iterator[FindingText]:
    coding = plan.reading.coding
    if coding is None or any("part" in file.columns for file in plan.reading.files):
        return
    if (count := coding.failures - coding.parts) > _WORTH_NAMING * coding.failures:
        headline = page.words("maintenance.uncoded.headline", count=count)
        yield FindingText(headline, step=page.words("maintenance.uncoded.step"), tone="plain")


def _finding(page: Page, plan: MaintenancePlan, part: PartPlan) -> FindingText:
    words, kind = page.words, part.change if part.action == "replace" else f"{part.action}_{part.change}"
    ages = {"interval": page.age(part.interval), "present": page.age(part.present_interval)}
    if part.change == "none":
        size = words("maintenance.size.cost", cost=_yearly(page, plan, _rough(part.cost_per_year)))
    else:
        size = words("maintenance.size.saving", saving=_yearly(page, plan, with_bounds(page, part.saving_per_year)))
    return FindingText(
        words(f"maintenance.finding.{kind}", name=_name(page, part), **ages),
        size,
        " ".join(_grounds(page, part)),
        words(f"maintenance.step.{kind}", oldest=page.age(_rough(part.oldest))),
        "caution" if part.action == "find_cause" else "good",
    )


def _grounds(page: Page, part: PartPlan) -> Iterator[str]:
    words, counts = page.words, {"failed": part.lives_failed, "lives": part.lives}
    if part.shape:
        yield words("maintenance.ground.shape", shape=with_bounds(page, part.shape), **counts)
    else:
        yield words("maintenance.ground.spared", **counts)
    if part.shape_from:
        yield words("maintenance.ground.borrowed", groups=", ".join(part.shape_from[:_MOST_NAMED]))
    if part.change != "none" and part.cost_basis in ("other_classes", "other_parts"):
        yield words("maintenance.ground.ratio", ratio=float(f"{part.failure_cost / part.planned_cost:.2g}"))


def _advice(page: Page, part: PartPlan) -> str:
    if not part.machines:
        return page.words("maintenance.advice.retired")
    if part.like_parts and part.action != "find_cause":
        return page.words("maintenance.advice.like_parts")
    if part.action == "run_to_failure" and part.change == "none" and part.planned:
        return page.words("maintenance.advice.no_interval")  # Its planned changes may well be made on condition.
    own = f"maintenance.advice.{part.action}_{part.change}"
    return page.words(own if page.words.knows(own) else f"maintenance.advice.{part.action}")


def _headers(page: Page, *keys: str) -> list[str]:
    return [
        page.column(f"maintenance.column.{key}")
        if key in ("interval", "present", "b10")
        else page.words(f"maintenance.column.{key}")
        for key in keys
    ]


def _actions(page: Page, plan: MaintenancePlan) -> Table:
    rows: list[list[Cell]] = [
        [
            _name(page, part),
            part.failures,
            _advice(page, part),
            part.interval,
            part.present_interval,
            with_bounds(page, part.saving_per_year) if part.change != "none" else None,
            *([part.spares] if plan.lead_time else []),
        ]
        for part in plan.parts
    ]
    headers = _headers(page, "part", "failures", "action", "interval", "present", "saving", "spares")
    spares = [page.words("maintenance.caption.spares", lead_time=page.age(plan.lead_time))] if plan.lead_time else []
    return Table(" ".join([page.words("maintenance.caption.actions"), *spares]), headers[: len(rows[0])], rows)


def _lives(page: Page, plan: MaintenancePlan) -> Table:
    rows: list[list[Cell]] = [
        [
            _name(page, part),
            part.lives,
            part.lives_failed,
            page.law(part.law) if part.law else page.words("maintenance.no_law") if part.shape else None,
            with_bounds(page, part.shape) if part.shape else None,
            with_bounds(page, part.b10) if part.b10 else None,
            _remark(page, part),
        ]
        for part in plan.parts
    ]
    headers = _headers(page, "part", "lives", "lives_failed", "law", "shape", "b10", "remark")
    return Table(f"{page.words('maintenance.caption.lives')} {page.sided('answer.brackets')}", headers, rows)


def _remark(page: Page, part: PartPlan) -> str:
    if part.like_parts:
        return page.words(f"maintenance.like_parts.{part.like_parts}")
    return (
        page.words("maintenance.borrowed", groups=", ".join(part.shape_from[:_MOST_NAMED])) if part.shape_from else ""
    )


def _costs(page: Page, plan: MaintenancePlan) -> Table:
    rows: list[list[Cell]] = [
        [
            _name(page, part),
            part.machines,
            part.planned,
            *map(_rough, (part.failure_cost, part.planned_cost, part.cost_per_year)),
            page.words(f"maintenance.cost_basis.{part.cost_basis}"),
        ]
        for part in plan.parts
    ]
    headers = _headers(page, "part", "machines", "planned", "failure_cost", "planned_cost", "cost", "cost_basis")
    return Table(page.words(f"maintenance.caption.{'costs' if plan.in_money else 'ratios'}"), headers, rows)


def _draw(page: Page, plan: MaintenancePlan, parts: Sequence[PartPlan], axes: "Axes") -> None:
    estimate, lower, upper = (
        numbers([getattr(part.saving_per_year, end) for part in parts]) for end in ("estimate", "lower", "upper")
    )
    places = range(len(parts))
    axes.barh(places, estimate, color=BLUE, height=0.6)
    axes.hlines(places, lower, upper, color=INK, linewidth=1)
    axes.axvline(0, color=INK, linewidth=0.8)
    name_ticks(axes.yaxis, places, [shortened(_name(page, part), 30) for part in parts])
    axes.set(xlabel=page.words("maintenance.column.saving"), ylim=(len(parts) - 0.4, -0.6))
    axes.grid(False, axis="y")
