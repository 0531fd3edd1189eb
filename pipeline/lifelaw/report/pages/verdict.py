"""The verdict on one set of lives: which law, how sure, and where the figures come from."""

from lifelaw.laws import LAWS
from lifelaw.report.document import Callout
from lifelaw.report.pages.page import Page, with_unit
from lifelaw.result.common import Quantity
from lifelaw.result.lives import AssumedShape, Lives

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
    lines = []
    if selection.tested and shown.test:
        lines.append(words("report.sure.passed", p=page.p_phrase(shown.test.p_value), alpha=page.alpha))
    if selection.rivals:
        lines.append(words("report.sure.rivals", laws=page.laws(selection.rivals)))
    elif len(lives.fits) > 1:
        lines.append(words("report.sure.alone"))
    if lives.failures < _LITTLE_POWER:
        lines.append(words("report.sure.little_power", failures=lives.failures))
    if shown.law == "weibull_defective":
        percent = float(f"{100 * (shown.params['fraction'].estimate or 0):.2g}")
        lines.append(words("report.sure.defective", percent=percent))
    headline = words(
        "report.headline.fits" if selection.tested else "report.headline.untested", law=page.law(shown.law)
    )
    return Callout(headline, [" ".join(lines), *source], "good" if selection.tested else "caution")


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
    if laws == [lives.selection.law]:
        return []
    sentences = [page.words("report.sure.plausible", laws=page.laws(laws))]
    if (chosen := lives.selection.law) and chosen not in laws and LAWS[chosen].special_case_of:
        sentences.append(page.words("report.sure.stands_in", law=page.law(chosen)))
    return [" ".join(sentences)]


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
