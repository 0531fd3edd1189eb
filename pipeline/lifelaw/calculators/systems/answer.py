"""`lifelaw system`: which kind of solution a model needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.systems import solution
from lifelaw.calculators.systems.allocation import allocation
from lifelaw.calculators.systems.event_tree import event_tree
from lifelaw.calculators.systems.model import Node
from lifelaw.result.systems import EventTreeAnswer, SystemAnswer
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry

DRAWS = 480


@dataclass(frozen=True)
class Request:
    """`swept` names a key of the model, as PART.KEY, which is to take each of the `values`."""

    with_repair: bool = True
    mission: float | None = None
    require_survival: float | None = None
    require_mean: float | None = None
    swept: str | None = None
    values: Sequence[float] = ()


def system_answer(
    model: Entry, request: Request, calculation: Calculation
) -> tuple[SystemAnswer | EventTreeAnswer, Node | None]:
    """The answer, and the system to draw."""
    calculation.draws = DRAWS
    if "event_tree" in model:
        if request != Request(request.with_repair):
            raise InputError("An event tree gives the frequencies of its outcomes, and of the options takes only --at.")
        return event_tree(model, calculation, request.with_repair), None
    solved = solution.solve(model, calculation, request.with_repair)
    allocates = request.require_survival or request.require_mean
    if request.require_survival and request.require_mean:
        raise InputError("Give --require-survival or --require-mean, and not both.")
    if allocates and solved.repair:
        raise InputError("A requirement is allocated for a system without repair. Add --no-repair.")
    answer = solution.system_values(solved, calculation, request.mission)
    if allocates:
        targets = allocation(solved.system, request.require_survival, request.require_mean, calculation)
        answer = answer.model_copy(update={"allocation": targets})
    if request.swept is not None:
        age = answer.survival[0].age
        points = solution.sweep(model, request.swept, request.values, age, calculation, request.with_repair)
        answer = answer.model_copy(update={"swept": request.swept, "sweep": points})
    return answer, solved.system
