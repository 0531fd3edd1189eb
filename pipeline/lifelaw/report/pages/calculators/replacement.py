"""The headline of a plan of replacement: the action, and then whether its saving is proven."""

from lifelaw.report.document import Callout
from lifelaw.report.pages.calculators.common import Additions
from lifelaw.report.pages.page import Page
from lifelaw.result.answers import Replacement


def replacement_additions(page: Page, answer: Replacement) -> Additions:
    """The page gives one saving, that of the action."""
    hidden = ["recommended", "saving"]
    if answer.best_saving:
        hidden += ["cost_rate", "best_saving"] if answer.recommended else ["cost_rate", "interval"]
    if answer.cost_rate.estimate is None:
        hidden += ["cost_rate", "cost_rate_without"]
    return Additions([_headline(page, answer)], hidden=hidden)


def _headline(page: Page, answer: Replacement) -> Callout:
    words, saving = page.words, answer.recommended_saving
    if answer.pays is False:
        return Callout(words("answer.headline.no_gain"), tone="good")
    if not (answer.recommended and saving):
        most = answer.best_saving.upper if answer.best_saving else None
        doubt = words("answer.headline.may_save", most=_percent(most)) if most and most > 0.01 else ""
        return Callout(
            words("answer.headline.on_failure"), [f"{words('answer.headline.cannot_tell')} {doubt}".strip()], "caution"
        )
    action = words(f"answer.headline.{answer.policy}", interval=page.age(float(f"{answer.recommended:.3g}")))
    lines = [words("answer.headline.saves", saving=_percent(saving.estimate))]
    if saving.lower is None:
        return Callout(action, lines, "good")
    if answer.pays:
        lines.append(words("answer.headline.proven", least=_percent(saving.lower)))
    elif saving.lower < 0:
        lines.append(words("answer.headline.may_cost", most=_percent(-saving.lower)))
    else:
        lines.append(words("answer.headline.unproven"))
    return Callout(action, lines, "good" if answer.pays else "caution")


def _percent(share: float | None) -> float:
    return float(f"{100 * (share or 0):.2g}")
