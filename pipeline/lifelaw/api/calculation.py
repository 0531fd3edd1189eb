"""From plain Python values to what the calculators take."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from lifelaw.api.fit import Fit
from lifelaw.calculators.given_law import Calculation, GivenLaw
from lifelaw.options import Options
from lifelaw.result import Result
from lifelaw.result.answers import Answer
from lifelaw.result.sides import one_sided
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry

# A law's name; or a fit, a result, or the path of a result.json.
LawSource = str | Path | Result | Fit
# A typed law's parameters; or a result's `group` and `law`.
Parameter = float | str
AnyAnswer = TypeVar("AnyAnswer", bound=Answer)


def calculated(
    calculator: Callable[[Calculation], AnyAnswer], draws: int | None = None, **options: object
) -> AnyAnswer:
    calculation = Calculation(Options.parse(options), draws or Calculation.draws)
    # Formulas reach 0, 1 and infinity on purpose; what has no value becomes None in the answer.
    with np.errstate(all="ignore"):
        answer = calculator(calculation)
    return one_sided(answer) if calculation.options.one_sided else answer


def law_from(source: LawSource, parameters: Mapping[str, Parameter], calculation: Calculation) -> GivenLaw:
    return calculation.law(entry_from(source, parameters))


def entry_from(source: LawSource, parameters: Mapping[str, Parameter]) -> Entry:
    if isinstance(source, Fit):
        named: dict[str, object] = {"result": source._analysed(), "law": source.law}
    elif isinstance(source, Path | Result) or (isinstance(source, str) and source.endswith(".json")):
        named = {"result": source}
    elif isinstance(source, str):
        named = {"law": source}
    else:
        raise InputError(f"{source!r} is no law. Give a law's name, a fit, a result, or the path of a result.json.")
    return Entry({**parameters, **named}, source if isinstance(source, str) else "the law")
