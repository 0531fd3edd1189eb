"""The verdict on one set of lives: which law, how sure, and where the figures come from."""

from lifelaw.laws import LAWS
from lifelaw.report.document import Callout
from lifelaw.report.pages.page import Page, with_unit
from lifelaw.result.common import Quantity
from lifelaw.result.lives import AssumedShape, LawFit, Lives

_LITTLE_POWER = 20  # failures


def verdict(page: Page, lives: Lives, brief: bool = False) -> Callout:
    """`brief` leaves out what speaks of lives, for times between failures and of restoration."""
    words, selection, shown = page.words, lives.selection, lives.shown
    source = [] if brief else _source(page, lives)
    if not (selection and shown) or selection.verdict == "too_few_failures":
        return Callout(words("report.headline.too_few_failures"), [*_too_few(page, lives), *source], "caution")
    if selection.verdict == "none_fits":
        closest = words("report.sure.closest", law=page.law(shown.law), gap=round(selection.largest_gap or 0, 2))
        tried = [fit.law for fit in lives.fits]
        limited = [words("report.sure.only_these", laws=page.laws(tried))] if len(tried) < len(LAWS) else []
        return Callout(words("report.headline.none_fits"), [closest, *limited, *source], "caution")
    leading = lives.leading or shown
    lines = _tests(page, shown, leading)
    if rivals := [law for law in selection.rivals if law != leading.law]:
        lines.append(words("report.sure.rivals", laws=page.laws(rivals)))
    elif len(lives.fits) > 1 and leading is shown:
        lines.append(words("report.sure.alone"))
    if lives.is_outclassed:
        lines.append(words("report.sure.outclassed", gap=round(selection.largest_gap or 0)))
    lines += _remarks(page, lives, shown)
    headline = words(
        "report.headline.fits" if selection.tested else "report.headline.untested", law=page.law(leading.law)
    )
    is_sound = selection.tested and not lives.is_outclassed
    return Callout(headline, [" ".join(lines), *source], "good" if is_sound else "caution")


def _remarks(page: Page, lives: Lives, shown: LawFit) -> list[str]:
    words, lines = page.words, []
    if lives.failures < _LITTLE_POWER:
        lines.append(words("report.sure.little_power", failures=lives.failures))
    if shown.law == "weibull_defective":
        percent = float(f"{100 * (shown.params['fraction'].estimate or 0):.2g}")
        lines.append(words("report.sure.defective", percent=percent))
    return lines


def _tests(page: Page, chosen: LawFit, leading: LawFit) -> list[str]:
    """The fit test of the law that gives the figures, and why that is not the `chosen` one, if it is not."""
    words, lines = page.words, []
    is_special_case = LAWS[chosen.law].special_case_of == leading.law
    # A law holds if its special case does, whatever its own test says.
    test = chosen.test if is_special_case and is_rejected(page, leading) else leading.test
    if test and test.p_value is not None:
        key = "passed" if test is leading.test else "special_case_passed"
        lines.append(words(f"report.sure.{key}", p=page.p_phrase(test.p_value), alpha=page.alpha))
    if leading is not chosen:
        lines.append(words(f"report.sure.{'simpler' if is_special_case else 'passed_over'}", law=page.law(chosen.law)))
    return lines


def is_rejected(page: Page, fit: LawFit) -> bool:
    return fit.test is not None and fit.test.p_value is not None and fit.test.p_value <= page.alpha


def _source(page: Page, lives: Lives) -> list[str]:
    """Which laws the figures below come from."""
    if not (lives.estimates and lives.selection):
        return []
    laws = lives.estimates.laws
    if not laws:
        return [page.words("report.sure.nonparametric")]
    if lives.expected_shape and laws == ["weibull"]:
        low, high = lives.expected_shape
        return [page.words("report.sure.expected_shape", low=low, high=high)]
    if len(lives.fits) == 1:
        return [page.words("report.sure.only_one", law=page.law(laws[0]))]
    return [page.words("report.sure.plausible", laws=page.laws(laws))] if len(laws) > 1 or not lives.chosen else []


def _too_few(page: Page, lives: Lives) -> list[str]:
    failures = lives.failures - lives.dead_on_arrival
    reason = "no_failures" if not failures else "few" if lives.shown else "unfitted"
    lines = [page.words(f"report.sure.{reason}", failures=failures)]
    if lives.empirical and not any(assumed.rate for assumed in lives.assumed_shapes):
        lines.append(page.words("report.sure.not_constant"))
    return lines + [_assumption(page, assumed) for assumed in lives.assumed_shapes]


def _assumption(page: Page, assumed: AssumedShape) -> str:
    def floor(value: Quantity) -> str:
        return page.age(None if value.lower is None else float(f"{value.lower:.3g}"))

    b10 = floor(next(life for life in assumed.gamma_life if life.gamma == 90))
    if assumed.rate:
        rate = with_unit(page.words.number(page.rate(assumed.rate).upper, 3), page.rate_unit)
        return page.words(
            "report.sure.constant_rate", percent=page.percent, rate=rate, mean=floor(assumed.mean), b10=b10
        )
    scale = floor(assumed.scale)
    return page.words("report.sure.known_shape", percent=page.percent, shape=assumed.shape, scale=scale, b10=b10)
