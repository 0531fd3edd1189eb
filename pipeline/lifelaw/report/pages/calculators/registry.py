"""Which answers add blocks of their own to the common page."""

from collections.abc import Callable
from typing import Any

from lifelaw.report.pages.calculators.common import Additions
from lifelaw.report.pages.calculators.event_tree import event_tree_additions
from lifelaw.report.pages.calculators.plans import estimate_additions, inspection_additions, search_additions
from lifelaw.report.pages.calculators.replacement import replacement_additions
from lifelaw.report.pages.calculators.stress import stress_additions
from lifelaw.report.pages.calculators.systems import system_additions
from lifelaw.report.pages.calculators.wear import wear_additions
from lifelaw.report.pages.page import Page
from lifelaw.result.answers import Answer, Replacement
from lifelaw.result.plans import EstimatePlan, Inspection, Search
from lifelaw.result.stress import StressAnswer
from lifelaw.result.systems import EventTreeAnswer, SystemAnswer
from lifelaw.result.wear import WearAnswer

_BY_ANSWER: dict[type[Answer], Callable[[Page, Any], Additions]] = {
    EstimatePlan: estimate_additions,
    Inspection: inspection_additions,
    Replacement: replacement_additions,
    Search: search_additions,
    EventTreeAnswer: event_tree_additions,
    StressAnswer: stress_additions,
    SystemAnswer: system_additions,
    WearAnswer: wear_additions,
}


def additions(page: Page, answer: Answer) -> Additions:
    if type(answer) not in _BY_ANSWER:
        return Additions()
    return _BY_ANSWER[type(answer)](page, answer)
