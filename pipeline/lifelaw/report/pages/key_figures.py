"""The figures on the first screen for one set of lives. Those that the records determine come first."""

from dataclasses import replace

from lifelaw.report.document import KeyFigure, KeyFigures
from lifelaw.report.pages.page import Page, determined, with_unit
from lifelaw.result.common import AtAge
from lifelaw.result.lives import Estimates, HazardTrend, LawFit, Lives
from lifelaw.result.outlook import Forecast

_MOST_AGES = 8


def key_figures(page: Page, lives: Lives, forecast: Forecast | None = None) -> list[KeyFigures]:
    estimates, rate = lives.estimates, rate_figure(page, lives)
    if not estimates:
        return [KeyFigures(rate)] if rate else []
    # A B10 life past the oldest unit is not in the records, however near.
    past_records = (estimates.b10.estimate or 0) > lives.oldest
    b10_life = estimates.b10.model_copy(update={"extrapolated": True}) if past_records else estimates.b10
    b10 = page.key_figure(page.words("report.key.b10"), b10_life)
    asked = [_survival(page, point) for point in sorted(estimates.survival[:_MOST_AGES], key=lambda point: point.age)]
    if determined(b10_life) and not past_records:
        figures = [b10, _mean(page, estimates), *asked, *rate]
    else:
        reached = [_survival(page, estimates.reached)] if estimates.reached else []
        figures = [*reached, *rate, *asked, b10, _mean(page, estimates)]
    figures += forecast_figure(page, forecast)
    if lives.trend:
        figures.append(_trend(page, lives, lives.trend))
    if weibull := lives.fit_of("weibull"):
        figures += _weibull(page, weibull)
    return [KeyFigures(list(dict.fromkeys(figures)))]


def rate_figure(page: Page, lives: Lives) -> list[KeyFigure]:
    if not (lives.failure_rate and lives.exposure):
        return []
    figure = page.key_figure(page.words("report.key.rate"), page.rate(lives.failure_rate), page.rate_unit)
    exposure = with_unit(page.words.number(page.exposure(lives.exposure)), page.exposure_unit)
    return [replace(figure, note=f"{figure.note}; {page.words('report.key.exposure', exposure=exposure)}")]


def forecast_figure(page: Page, forecast: Forecast | None) -> list[KeyFigure]:
    if forecast is None:
        return []
    words, period = page.words, forecast.periods[0]
    note = words("repair.predicted", percent=page.percent, span=page.span(period.failures))
    flag = words("report.extrapolated") if period.failures.extrapolated else ""
    label = words("repair.next", period=page.age(period.end))
    return [KeyFigure(label, words.number(period.failures.estimate, 3), note, flag)]


def _survival(page: Page, point: AtAge) -> KeyFigure:
    return page.key_figure(page.words("report.key.survival", age=page.age(point.age)), point, unit="")


def _mean(page: Page, estimates: Estimates) -> KeyFigure:
    figure = page.key_figure(page.words("report.key.mean"), estimates.mean)
    if estimates.mean.estimate is not None:
        return figure
    return replace(figure, note="; ".join(filter(None, (page.words("report.key.outlived"), figure.note))))


def trend_word(page: Page, trend: HazardTrend | None) -> str:
    """A kind that is not certain is never shown as if it were."""
    if trend is None:
        return "—"
    if trend.certain or trend.kind == "unknown":
        return page.words(f"report.trend.{trend.kind}")
    if trend.possible:
        return page.words(f"report.trend.{_common_ground(trend)}")
    return page.words(f"report.trend.{trend.kind}") + "?"


def _common_ground(trend: HazardTrend) -> str:
    """What all the possible kinds agree on."""
    possible = set(trend.possible)
    if possible <= {"rises", "hump"}:
        return "rises_at_first"
    if possible <= {"falls", "bathtub"}:
        return "falls_at_first"
    return "falls_later" if possible <= {"falls", "hump"} else "unknown"


def _trend(page: Page, lives: Lives, trend: HazardTrend) -> KeyFigure:
    words, label = page.words, page.words("report.key.trend")
    if trend.kind == "unknown":
        return KeyFigure(label, trend_word(page, trend), words("report.trend_note.unknown"))
    if not trend.certain and trend.possible:
        kinds = "; ".join(words(f"report.trend.{kind}").lower() for kind in trend.possible)
        return KeyFigure(label, trend_word(page, trend), words("report.trend_note.disagree", kinds=kinds))
    landmarks = {"run_in_ends": trend.run_in_ends, "wear_out_begins": trend.wear_out_begins, "peak": trend.peak}
    ages = {name: page.age(float(f"{age:.2g}")) for name, age in landmarks.items() if age}
    value, note = words(f"report.trend.{trend.kind}"), words(f"report.trend_note.{trend.kind}", **ages)
    if trend.certain:
        return KeyFigure(label, value, note)
    if lives.chosen:
        return KeyFigure(label, value, words("report.trend_note.assumed"), words("report.assumed"))
    return KeyFigure(label, value, note, words("report.smoothed"))


def _weibull(page: Page, fit: LawFit) -> list[KeyFigure]:
    rejected = fit.test is not None and fit.test.p_value is not None and fit.test.p_value <= page.alpha
    figures = [
        page.key_figure(page.words("report.key.shape"), fit.params["shape"], unit=""),
        page.key_figure(page.words("report.key.scale"), fit.params["scale"]),
    ]
    return [replace(figure, flag=page.words("report.law_rejected")) for figure in figures] if rejected else figures
