"""`lifelaw.law`, `system`, `drift`, `wear` and `stress`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, get_args

from lifelaw.api.calculation import LawSource, Parameter, calculated, law_from
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.law import law_values
from lifelaw.calculators.systems.answer import Request, system_answer
from lifelaw.calculators.systems.model import FORMAT
from lifelaw.ingest.formats import Source
from lifelaw.options.limits import check_choice, check_limits
from lifelaw.options.reading import ReadingOptions
from lifelaw.result.answers import DriftAnswer, LawAnswer
from lifelaw.result.stress import StressAnswer, StressModel
from lifelaw.result.systems import EventTreeAnswer, SystemAnswer
from lifelaw.result.wear import PathName, WearAnswer
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry, read_toml

Model = Mapping[str, object] | str | Path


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
    confidence : the confidence level of the bounds
    one_sided : give only the cautious bound of each figure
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
    model: Model,
    /,
    *,
    at: float | Sequence[float] = (),
    mission: float | None = None,
    repair: bool = True,
    require_survival: float | None = None,
    require_mean: float | None = None,
    confidence: float = 0.95,
    one_sided: bool = False,
) -> SystemAnswer | EventTreeAnswer:
    """The reliability and availability of a system or fault tree, or an event tree's outcomes, as `lifelaw system`.

    Parameters
    ----------
    model : the path of a model file, or a dict with the same tables
        A part's `result` may be a result itself.
    at : ages at which to give P(t)
    mission : float, optional
        The mission time for operational readiness.
    repair : bool
        False leaves the parts' restoration times unused.
    require_survival : a P that the system must have at the age `at`, to allocate among the parts
    require_mean : or a mean life that it must have
    confidence : the confidence level of the bounds, where a part's law was fitted
    one_sided : give only the cautious bound of each figure

    Examples
    --------
    >>> pair = {"parts": {"pump": {"rate": 0.001}}, "blocks": {"system": {"parallel": "pump", "count": 2}}}
    >>> round(lifelaw.system(pair, at=1000).mean.estimate)
    1500
    """
    check_limits(mission=mission, require_survival=require_survival, require_mean=require_mean)

    request = Request(repair, mission, require_survival, require_mean)

    def solved(calculation: Calculation) -> SystemAnswer | EventTreeAnswer:
        return system_answer(_entry(model, calculation), request, calculation)[0]

    return calculated(solved, at=at, confidence=confidence, one_sided=one_sided)


def drift(model: Model, /, *, at: float | Sequence[float] = (), confidence: float = 0.95) -> DriftAnswer:
    """Gradual failures from drifting parameters, as `lifelaw drift` gives them.

    Parameters
    ----------
    model : the path of a model file, or a dict with the same tables
    at : ages at which to give P(t)
    confidence : the confidence level of the bounds

    Examples
    --------
    >>> gap = {"ages": [0, 1000], "parameters": {"x": {"mean": [10, 30], "sd": 2}}}
    >>> round(lifelaw.drift(gap | {"outputs": {"y": {"formula": "x", "upper": 20}}}).mean.estimate)
    500
    """
    from lifelaw.calculators import drift as drifting

    return calculated(
        lambda calculation: drifting.drift(_entry(model, calculation), calculation), at=at, confidence=confidence
    )


def wear(
    source: Source,
    /,
    *,
    limit: float,
    start: float | None = None,
    path: PathName | None = None,
    gamma: float | Sequence[float] = (),
    confidence: float = 0.95,
    **reading: object,
) -> WearAnswer:
    """The life to a wear limit, as `lifelaw wear` gives it.

    Parameters
    ----------
    source : a path or a DataFrame, with the columns time, wear and (optional) unit
    limit : the value of the measure at which a unit has failed
    start : the value of the measure when a unit is new, if that is known
    path : the path to take as right; otherwise it is chosen by the fit
    gamma : more γ-percent lives to give, besides B10
    confidence : the confidence level of the bounds
    **reading
        `column`, `sheet`, `query`, `encoding` and `decimal`, as in `analyze`.

    Examples
    --------
    >>> import pandas as pd
    >>> lining = pd.DataFrame({"time": [0, 100, 200, 300], "wear": [12, 11, 10, 9]})
    >>> answer = lifelaw.wear(lining, limit=4)
    >>> answer.path, round(answer.life.estimate)
    ('linear', 800)
    """
    from lifelaw.calculators.wear.life import wear_life
    from lifelaw.ingest.wear import read_wear

    check_limits(limit=limit, start=start)
    _check_keywords(reading, ("column", "sheet", "query", "encoding", "decimal"))
    if path is not None:
        check_choice("path", path, get_args(PathName))

    def life(calculation: Calculation) -> WearAnswer:
        measured, calculation.age_unit = read_wear(source, calculation.options)
        return wear_life(measured, limit, calculation, start, path)

    return calculated(life, None, gamma=gamma, confidence=confidence, **reading)


def stress(
    source: Source | Sequence[Source],
    /,
    *,
    stress: str | Sequence[str],
    model: StressModel | Sequence[StressModel],
    use: float | str | Sequence[float | str],
    law: Literal["weibull", "lognormal"] = "weibull",
    at: float | Sequence[float] = (),
    gamma: float | Sequence[float] = (),
    confidence: float = 0.95,
    one_sided: bool = False,
    **reading: object,
) -> StressAnswer:
    """Life in use from an accelerated test, as `lifelaw stress` gives it.

    Parameters
    ----------
    source : one or more paths, or a DataFrame
    stress : the header of the column of stresses, or two headers
    model : how life follows each stress
    use : the level of each stress in use
    law : the law of the lives at any one level
    at : ages at which to give P(t)
    gamma : more γ-percent lives to give, besides B10
    confidence : the confidence level of the bounds
    one_sided : give only the cautious bound of each figure
    **reading
        The reading options of `analyze`, such as `column` and `where`.

    Examples
    --------
    >>> import pandas as pd
    >>> test = pd.DataFrame({"time": [400, 800, 1200, 50, 100, 150], "volts": [10, 10, 10, 20, 20, 20]})
    >>> round(lifelaw.stress(test, stress="volts", model="power", use=5).exponent.estimate, 2)
    3.0
    """
    from lifelaw.calculators.stress.levels import read_test, requests_of
    from lifelaw.calculators.stress.life import life_under_stress

    _check_keywords(reading, [option.name for option in fields(ReadingOptions) if option.name != "by"])
    requests = requests_of(_listed(stress), _listed(model), _listed(use))
    check_choice("law", law, ("weibull", "lognormal"))
    for request in requests:
        check_choice("model", request.model, get_args(StressModel))

    def life(calculation: Calculation) -> StressAnswer:
        return life_under_stress(read_test(source, requests, calculation), requests, law, calculation)

    return calculated(life, None, at=at, gamma=gamma, confidence=confidence, one_sided=one_sided, **reading)


def _entry(model: Model, calculation: Calculation) -> Entry:
    if isinstance(model, Mapping):
        return Entry(model, "the model")
    if not isinstance(model, str | Path):
        raise InputError(f"{model!r} is no model. Give the path of a model file, or a dict with its tables.")
    calculation.folder = Path(model).parent
    return read_toml(Path(model), FORMAT)


def _check_keywords(given: Mapping[str, object], known: Sequence[str]) -> None:
    Entry(given, "the keywords").allow(known)


def _listed(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
