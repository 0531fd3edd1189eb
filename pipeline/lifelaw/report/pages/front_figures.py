"""The four key figures of page one."""

from collections.abc import Sequence
from dataclasses import replace

from lifelaw.report.document import KeyFigure, KeyFigures
from lifelaw.report.pages.digits import scaled
from lifelaw.report.pages.findings import round_count
from lifelaw.report.pages.key_figures import forecast_figure, key_figures
from lifelaw.report.pages.page import Page, determined, shortened, to_show, with_unit
from lifelaw.report.pages.repairs import fleet_summary
from lifelaw.report.pages.rolling import whole_rolling
from lifelaw.report.pages.warranty import warranty_summary
from lifelaw.result import Group, Result
from lifelaw.result.common import Quantity
from lifelaw.result.findings import NINE_IN_TEN, Rolling, window_before

_SHOWN = 4


def front_figures(page: Page, result: Result) -> list[KeyFigure]:
    """The first four of those that suit these records, in their order of use to a manager."""
    rolling, only = whole_rolling(result), result.groups[0] if len(result.groups) == 1 else None
    if page.repairable and rolling:
        figures = _of_window(page, rolling, result.settings.window, result.reading.as_of)
        if only and not rolling[-1].availability:
            figures[2:2] = forecast_figure(page, only.forecast)
    elif only and only.repairable:
        figures = list(fleet_summary(page, only, only.repairable)[1].figures)
    elif only and result.reading.ages_are == "restoration":
        figures = [*_most_restored(page, only), *_of_lives(page, only)]
    elif only:
        figures = _of_lives(page, only)
    else:
        figures = [_failures(page, result.groups), *_of_groups(page, result)]
    units = KeyFigure(page.columns("units")[0], page.words.number(sum(group.units for group in result.groups)))
    return list(dict.fromkeys([*figures, _failures(page, result.groups), *_unknown(page, only), units]))[:_SHOWN]


def _failures(page: Page, groups: Sequence[Group]) -> KeyFigure:
    failures, units = sum(group.failures for group in groups), sum(group.units for group in groups)
    note = page.words("findings.key.of_units", units=units)
    return KeyFigure(page.words("findings.key.failures"), page.words.number(failures), note)


def _figures_of(page: Page, group: Group) -> list[KeyFigure]:
    blocks = [*warranty_summary(page, group), *key_figures(page, group, group.forecast)]
    return [figure for block in blocks if isinstance(block, KeyFigures) for figure in block.figures]


def _of_lives(page: Page, group: Group) -> list[KeyFigure]:
    """Those that the records determine. The last place goes to the forecast, or else to the rate's course with age."""
    words = page.words
    parameters = words("report.key.shape"), words("report.key.scale")
    figures = [figure for figure in _figures_of(page, group) if figure.value != words("report.not_determined")]
    figures = [figure for figure in figures if figure.label not in parameters]
    if group.warranty:
        return figures
    last = forecast_figure(page, group.forecast) or [key for key in figures if key.label == words("report.key.trend")]
    return [*[figure for figure in figures if figure not in last][: _SHOWN - len(last)], *last]


def _most_restored(page: Page, group: Group) -> list[KeyFigure]:
    times = [time for time in (group.estimates or group).gamma_life if time.gamma == NINE_IN_TEN]
    return [page.key_figure(page.words("findings.key.most_restored"), time) for time in times]


def _unknown(page: Page, group: Group | None) -> list[KeyFigure]:
    """Figures that have only a bound, which fill the places that nothing better takes."""
    if group is None or group.repairable:
        return []
    return [figure for figure in _figures_of(page, group) if figure.value == page.words("report.not_determined")]


def _of_window(page: Page, rolling: list[Rolling], months: int, as_of: str | None) -> list[KeyFigure]:
    words, now, before = page.words, rolling[-1], window_before(rolling)
    window = "in_window" if as_of is None or as_of[:7] == now.end[:7] else "in_earlier_window"

    def figure(key: KeyFigure, earlier: str | None) -> KeyFigure:
        notes = [key.note, words("findings.key.before", value=earlier) if earlier else ""]
        label = words(f"findings.key.{window}", label=key.label, months=months, end=now.end)
        return replace(key, label=label, note="; ".join(filter(None, notes)))

    def bounded(label: str, name: str, unit: str, factor: float = 1) -> list[KeyFigure]:
        value, earlier = getattr(now, name), getattr(before, name, None)
        if not (value and (value.estimate or value.lower)):
            return []
        known = with_unit(words.number(to_show(scaled(earlier, factor)).estimate, 12), unit) if earlier else ""
        key = page.key_figure(words(label), scaled(value, factor), unit)
        return [figure(key, known if earlier and earlier.estimate else None)]

    def counted(label: str, value: float, earlier: float | None) -> KeyFigure:
        return figure(KeyFigure(words(label), words.number(value)), None if earlier is None else words.number(earlier))

    figures = [counted("findings.key.failures", now.failures, before.failures if before else None)]
    figures += bounded("repair.indicator.mtbf", "mtbf", page.unit)
    figures += bounded("repair.indicator.mttr", "mttr", page.downtime_unit, page.hours_per_unit)
    figures += bounded("repair.indicator.availability", "availability", "")
    if now.cost is not None:
        earlier = round_count(before.cost or 0, 3) if before else None
        figures.append(counted("findings.key.cost", round_count(now.cost, 3), earlier))
    return figures + bounded("report.column.rate", "failure_rate", page.rate_unit, 1 / (page.years_per_unit or 1))


def _of_groups(page: Page, result: Result) -> list[KeyFigure]:
    """Of the groups that the findings name first, or else those with most failures; and the surely lowest rate."""
    named = [found.group for found in result.findings]
    ranked = sorted(result.groups, key=lambda group: ([*named, group.name].index(group.name), -group.failures))
    rates = {group.name: group.failure_rate for group in ranked if group.failure_rate and group.failure_rate.upper}
    lowest = min(rates, key=lambda name: rates[name].upper or 0, default=None)
    figures = [_rate(page, "rate_of", name, rate) for name, rate in rates.items() if name != lowest][:2]
    first = ranked[0]
    if first.headline and determined(first.headline) and first.headline.lower != first.headline.upper:
        label = page.words("repair.indicator.mtbf" if page.repairable else "report.key.b10")
        figures[1:] = [page.key_figure(page.in_group(shortened(first.name), label), first.headline)]
    if lowest is not None:
        figures.append(_rate(page, "lowest_rate", lowest, rates[lowest]))
    return [*figures, KeyFigure(page.words("findings.key.groups"), page.words.number(len(ranked)))]


def _rate(page: Page, key: str, group: str, rate: Quantity) -> KeyFigure:
    return page.key_figure(page.words(f"findings.key.{key}", group=shortened(group)), page.rate(rate), page.rate_unit)
