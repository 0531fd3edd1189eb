"""The headlines of the plans that estimate, inspect and search."""

from lifelaw.report.document import Callout, Paragraph
from lifelaw.report.pages.calculators.common import Additions, bounds_note, with_bounds
from lifelaw.report.pages.page import Page, shortened, with_unit
from lifelaw.result.plans import EstimatePlan, Inspection, Search


def estimate_additions(page: Page, answer: EstimatePlan) -> Additions:
    words = page.words
    headline = words(
        "answer.headline.estimate", failures=answer.failures, error=100 * answer.error, percent=100 * answer.confidence
    )
    size = words("answer.headline.all_fail", units=answer.units)
    if answer.test_time:
        time = with_unit(with_bounds(page, answer.test_time), page.unit)
        size = words("answer.headline.test_size", units=answer.units, time=time)
    return Additions([Callout(headline, [size])], hidden=("error", "confidence"))


def inspection_additions(page: Page, answer: Inspection) -> Additions:
    interval = with_unit(with_bounds(page, answer.interval), page.unit)
    share = page.words("answer.headline.hidden_share", share=with_bounds(page, answer.unavailability))
    headline = Callout(page.words("answer.headline.inspect", interval=interval), [share])
    return Additions([headline, *_notes(page, answer)], hidden=("interval", "unavailability"))


def _notes(page: Page, answer: Inspection) -> list[Paragraph]:
    note = bounds_note(page, [answer.interval, answer.unavailability])
    return [Paragraph(note)] if note else []


def search_additions(page: Page, answer: Search) -> Additions:
    order = shortened(" → ".join(check.cause for check in answer.checks), 160)
    return Additions([Callout(page.words("answer.headline.search", order=order))])
