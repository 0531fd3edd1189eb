"""The box in which a reader asks for P(t), a life, or the chance of lasting a further time."""

from functools import partial

from lifelaw.calculators.life_tables import life_tables
from lifelaw.report.document import Block, LifeBox
from lifelaw.report.pages.page import Page
from lifelaw.result import Group


def life_box(page: Page, group: Group) -> list[Block]:
    """Only where a law was accepted, since the box answers for any age."""
    if not (group.chosen and group.estimates and group.estimates.laws):
        return []
    limit = group.warranty.terms.limit if group.warranty else None
    tables = partial(life_tables, group, page.two_sided_percent / 100, limit)
    return [LifeBox(tables, page.unit, page.two_sided_percent)]
