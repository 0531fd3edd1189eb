"""`lifelaw.law` and `lifelaw.system`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from lifelaw.api.calculation import LawSource, Parameter, calculated, law_from
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.law import law_values
from lifelaw.calculators.systems import solution
from lifelaw.calculators.systems.model import FORMAT
from lifelaw.options.limits import check_limits
from lifelaw.result.answers import LawAnswer
from lifelaw.result.systems import SystemAnswer
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry, read_toml


def law(
    source: LawSource,
    /,
    *,
    at: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    given: float | None = None,
    confidence: float = 0.95,
    one_sided: bool = False,
    **parameters: Parameter,
) -> LawAnswer:
    """P, Q, f, λ and the lives of a law, as `lifelaw law` gives them.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
        A law that is typed in is taken as exact. A result brings all its plausible laws, and bounds.
    at : ages at which to give P, Q, f and λ
    gamma : more γ-percent lives to give, besides B10
    given : float, optional
        Also answer for a unit that has reached this age.
    confidence, one_sided : of the bounds
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> answer = lifelaw.law("weibull", shape=2, scale=1000, at=500)
    >>> round(answer.survival[0].estimate, 4), round(answer.mean.estimate)
    (0.7788, 886)
    """
    check_limits(given=given)
    return calculated(
        lambda calculation: law_values(law_from(source, parameters, calculation), calculation, given),
        at=at,
        gamma=gamma,
        confidence=confidence,
        one_sided=one_sided,
    )


def system(
    model: Mapping[str, object] | str | Path,
    /,
    *,
    at: float | Sequence[float] = (),
    mission: float | None = None,
    repair: bool = True,
    confidence: float = 0.95,
    one_sided: bool = False,
) -> SystemAnswer:
    """The reliability and availability of a system, as `lifelaw system` gives them.

    Parameters
    ----------
    model : the path of a model file, or a dict with the same tables
        A part's `result` may be a result itself.
    at : ages at which to give P(t)
    mission : float, optional
        The mission time for operational readiness.
    repair : bool
        False leaves the parts' restoration times unused.
    confidence, one_sided : of the bounds, where a part's law was fitted

    Examples
    --------
    >>> pair = {"parts": {"pump": {"rate": 0.001}}, "blocks": {"system": {"parallel": "pump", "count": 2}}}
    >>> round(lifelaw.system(pair, at=1000).mean.estimate)
    1500
    """
    check_limits(mission=mission)
    if not isinstance(model, Mapping | str | Path):
        raise InputError(f"{model!r} is no model. Give the path of a model file, or a dict with its tables.")

    def solved(calculation: Calculation) -> SystemAnswer:
        if isinstance(model, Mapping):
            entry = Entry(model, "the model")
        else:
            entry, calculation.folder = read_toml(Path(model), FORMAT), Path(model).parent
        return solution.system_values(solution.solve(entry, calculation, repair), calculation, mission)

    return calculated(solved, solution.DRAWS, at=at, confidence=confidence, one_sided=one_sided)
