"""The figures on the first screen for one set of lives. Those that the records determine come first."""

from dataclasses import replace

from lifelaw.report.document import KeyFigure, KeyFigures
from lifelaw.report.pages.page import Page, determined, with_unit
from lifelaw.report.pages.verdict import is_rejected
from lifelaw.result.common import AtAge
from lifelaw.result.lives import Estimates, HazardTrend, Lives
from lifelaw.result.outlook import Forecast

_MOST_AGES = 8
# In multiples of the oldest age. A scale beyond this reads as a life that nobody could vouch for.
_FARTHEST_SCALE = 30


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
        figures = [b10, _mean(page, lives, estimates), *asked, *rate]
    else:
        reached = [_survival(page, estimates.reached)] if estimates.reached else []
        figures = [*reached, *rate, *asked, b10, _mean(page, lives, estimates)]
    figures += forecast_figure(page, forecast)
    if lives.trend:
        figures.append(_trend(page, lives, lives.trend))
    figures += _weibull(page, lives)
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


def _mean(page: Page, lives: Lives, estimates: Estimates) -> KeyFigure:
    figure = page.key_figure(page.words("report.key.mean"), estimates.mean)
    if estimates.mean.estimate is not None or lives.failures == lives.units:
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
        return KeyFigure(label, trend_word(page, trend), words(f"report.trend_note.{_why_unknown(lives)}"))
    if not trend.certain and trend.possible:
        kinds = "; ".join(words(f"report.trend.{kind}").lower() for kind in trend.possible)
        return KeyFigure(label, trend_word(page, trend), words("report.trend_note.disagree", kinds=kinds))
    landmarks = {"run_in_ends": trend.run_in_ends, "wear_out_begins": trend.wear_out_begins, "peak": trend.peak}
    ages = {name: page.age(float(f"{age:.2g}")) for name, age in landmarks.items() if age}
    value, note = words(f"report.trend.{trend.kind}"), words(f"report.trend_note.{trend.kind}", **ages)
    if trend.certain:
        return KeyFigure(label, value, note)
    if lives.chosen:
        return KeyFigure(
            label, value, words("report.trend_note.assumed", law=page.law(lives.chosen.law)), words("report.assumed")
        )
    return KeyFigure(label, value, note, words("report.smoothed"))


def _why_unknown(lives: Lives) -> str:
    """A constant rate is said to be allowed only if the Weibull shape, which stands beside it, allows 1."""
    weibull = lives.fit_of("weibull")
    if not lives.chosen:
        return "unclear"
    shape = weibull.params["shape"] if weibull else None
    return "laws_differ" if shape and not (shape.lower or 0) <= 1 <= (shape.upper or 1) else "unknown"


def _weibull(page: Page, lives: Lives) -> list[KeyFigure]:
    """Its shape and scale, where the records can support them or the user asked for this law alone."""
    fit, is_named = lives.fit_of("weibull"), len(lives.fits) == 1
    if not fit or (lives.selection and lives.selection.verdict == "too_few_failures" and not is_named):
        return []
    figures = [page.key_figure(page.words("report.key.shape"), fit.params["shape"], unit="")]
    if is_named or (fit.params["scale"].estimate or 0) < _FARTHEST_SCALE * lives.oldest:
        figures.append(page.key_figure(page.words("report.key.scale"), fit.params["scale"]))
    if is_rejected(page, fit) and fit is not lives.leading:
        return [replace(figure, flag=page.words("report.law_rejected")) for figure in figures]
    return figures
