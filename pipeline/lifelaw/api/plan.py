"""Plans of tests, spares and replacement, as `lifelaw plan` gives them.

A `source` is a law's name with its `**parameters`; or a fit, a result or the path of a result.json, with `group=` and
`law=` where they are needed.

>>> lifelaw.plan.spares("exponential", rate=0.001, units=10, period=1000).spares
15
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from lifelaw.api.calculation import LawSource, Parameter, calculated, entry_from, law_from
from lifelaw.api.maintenance import maintenance
from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.plans import acceptance as _acceptance
from lifelaw.calculators.plans import demonstration as _demonstration
from lifelaw.calculators.plans import estimation as _estimation
from lifelaw.calculators.plans import inspection as _inspection
from lifelaw.calculators.plans import renewal as _renewal
from lifelaw.calculators.plans import replacement as _replacement
from lifelaw.calculators.plans import search as _search
from lifelaw.calculators.plans import spares as _spares
from lifelaw.options.limits import check_choice, check_limits
from lifelaw.options.shape import checked_shape
from lifelaw.result import Result
from lifelaw.result.answers import AcceptancePlan, Demonstration, Duration, Replacement, Spares
from lifelaw.result.plans import EstimatePlan, Inspection, Search
from lifelaw.support.errors import InputError
from lifelaw.support.tomlfile import Entry

__all__ = ["acceptance", "demonstrate", "duration", "estimate", "inspect", "maintenance", "replace", "search", "spares"]


def spares(
    source: LawSource, /, *, units: int, period: float, probability: float = 0.95, **parameters: Parameter
) -> Spares:
    """The stock of spares that lasts a period, for parts that are new at its start.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
    units : the parts in service
    period : the time that the stock must last
    probability : the chance that the stock lasts
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> lifelaw.plan.spares("weibull", shape=1.5, scale=1000, units=200, period=1000).spares
    187
    """
    check_limits(units=units, period=period, probability=probability)

    def stock(calculation: Calculation) -> Spares:
        laws = law_from(source, parameters, calculation).laws
        return _spares.spares(laws, int(units), period, probability, calculation)

    return calculated(stock, _renewal.DRAWS)


def replace(
    source: LawSource,
    /,
    *,
    planned_cost: float,
    failure_cost: float,
    policy: Literal["age", "calendar"] = "age",
    **parameters: Parameter,
) -> Replacement:
    """The interval of planned replacement to use: `recommended`, or None for running to failure.

    `pays` says whether the saving is proven, and is None when the records cannot tell yet.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
    planned_cost : the cost of one planned replacement
    failure_cost : the cost of one failure, with the new part in it
    policy : replace each part at an age, or all parts by the calendar
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> plan = lifelaw.plan.replace("weibull", shape=1.5, scale=1000, planned_cost=1, failure_cost=10)
    >>> plan.pays, round(plan.saving.estimate, 2)
    (True, 0.25)
    """
    check_limits(planned_cost=planned_cost, failure_cost=failure_cost)
    check_choice("policy", policy, ("age", "calendar"))

    def interval(calculation: Calculation) -> Replacement:
        entry = entry_from(source, parameters)
        return _replacement.replacement_for(entry, planned_cost, failure_cost, policy, calculation)

    return calculated(interval, _renewal.DRAWS)


def duration(
    source: LawSource,
    /,
    *,
    failures: int,
    probability: float = 0.9,
    units: int | None = None,
    test_time: float | None = None,
    **parameters: Parameter,
) -> Duration:
    """The time, or the units, that a test needs to bring so many failures.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
    failures : the number of failures to be seen
    probability : the chance of seeing them
    units : the units at hand, to find the time
    test_time : or the time at hand, to find the units
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> round(lifelaw.plan.duration("exponential", mean=1000, failures=1, units=10).test_time.estimate)
    230
    """
    check_limits(failures=failures, probability=probability, units=units, test_time=test_time)

    def length(calculation: Calculation) -> Duration:
        laws = law_from(source, parameters, calculation).laws
        return _demonstration.duration(laws, int(failures), probability, _whole(units), test_time, calculation)

    return calculated(length)


def demonstrate(
    *,
    survival: float | None = None,
    mean: float | None = None,
    confidence: float = 0.9,
    failures: int = 0,
    mission: float | None = None,
    shape: float | str | tuple[float, float] | None = None,
    units: int | None = None,
    test_time: float | None = None,
) -> Demonstration:
    """The units and time that prove a reliability.

    Parameters
    ----------
    survival : the P to prove
    mean : or the mean life to prove, at a constant rate
    confidence : the confidence with which to prove it
    failures : the number of failures that are allowed
    mission : the age at which P is to hold
    shape : the Weibull shape, to trade units for time; or a range for it, as a pair
    units : the units at hand, to find the time
    test_time : or the time at hand, to find the units

    Examples
    --------
    >>> lifelaw.plan.demonstrate(survival=0.9, confidence=0.9).units
    22
    """
    check_limits(**locals() | {"shape": None})
    shape = None if shape is None else checked_shape(shape)
    claim = _demonstration.Claim(survival, mean, confidence, int(failures), mission, shape, _whole(units), test_time)
    return calculated(lambda _: _demonstration.demonstrate(claim))


def acceptance(
    *,
    good_mean: float | None = None,
    bad_mean: float | None = None,
    good_share: float | None = None,
    bad_share: float | None = None,
    alpha: float = 0.1,
    beta: float = 0.1,
    method: Literal["single", "double", "sequential"] = "single",
    poisson: bool = False,
    accept_number: int | None = None,
    units: int | None = None,
    total_time: float | None = None,
    failures: int | None = None,
    tested: float | None = None,
) -> AcceptancePlan:
    """An acceptance test, its real risks, and with `failures` its verdict.

    Parameters
    ----------
    good_mean : the mean life that should be accepted
    bad_mean : the mean life that should be rejected
    good_share : or the share of failures that should be accepted
    bad_share : the share of failures that should be rejected
    alpha : the producer's risk
    beta : the consumer's risk
    method : the kind of sampling plan
    poisson : for shares, use the Poisson law in place of the binomial
    accept_number : the most failures that still pass, if that is fixed
    units : the units on test, if their number is fixed
    total_time : the total time on test, if that is fixed
    failures : the failures seen, for a verdict
    tested : the total time or the units so far; by default, the whole plan

    Examples
    --------
    >>> lifelaw.plan.acceptance(good_mean=10_000, bad_mean=5000, failures=12).verdict
    'accept'
    """
    given = dict(locals())
    check_choice("method", method, ("single", "double", "sequential"))
    check_limits(**{name: value for name, value in given.items() if name not in ("method", "poisson")})
    given.update({name: _whole(given[name]) for name in ("accept_number", "units", "failures")})
    request = _acceptance.Request(**given)
    return calculated(lambda _: _acceptance.acceptance(request))


def estimate(
    source: LawSource | None = None,
    /,
    *,
    error: float,
    confidence: float = 0.9,
    units: int | None = None,
    test_time: float | None = None,
    **parameters: Parameter,
) -> EstimatePlan:
    """The failures and units that estimate the mean life. With no law, the failure rate is taken as constant.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
    error : the relative error allowed
    confidence : the chance that the error is no greater
    units : the units at hand, to find the time
    test_time : or the time at hand, to find the units
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> lifelaw.plan.estimate(error=0.2, confidence=0.9).failures
    57
    """
    check_limits(error=error, confidence=confidence, units=units, test_time=test_time)
    if source is None and parameters:
        raise InputError(f"{', '.join(parameters)}: name the law first, as in estimate('weibull', shape=2, scale=900).")

    def size(calculation: Calculation) -> EstimatePlan:
        laws = None if source is None else law_from(source, parameters, calculation).laws
        return _estimation.estimation(laws, error, confidence, _whole(units), test_time, calculation)

    return calculated(size, confidence=confidence)


def inspect(
    source: LawSource, /, *, unavailability: float | None = None, interval: float | None = None, **parameters: Parameter
) -> Inspection:
    """The interval between tests of a part whose failure stays hidden.

    Parameters
    ----------
    source : a law's name, a fit, a result, or the path of a result.json
    unavailability : the share of the time that a failure may lie hidden
    interval : or the interval, to find that share
    **parameters
        Those of a named law, such as `shape=2.6, scale=400`; or for a result, `group=` and `law=`.

    Examples
    --------
    >>> round(lifelaw.plan.inspect("exponential", rate=2e-6, unavailability=0.008709).interval.estimate)
    8760
    """
    check_limits(unavailability=unavailability, interval=interval)

    def tests(calculation: Calculation) -> Inspection:
        laws = law_from(source, parameters, calculation).laws
        return _inspection.inspection(laws, unavailability, interval, calculation)

    return calculated(tests, _inspection.DRAWS)


def search(
    causes: Result | str | Path | Mapping[str, float], /, *, checks: Mapping[str, float], group: str | None = None
) -> Search:
    """The order of checks that finds a fault soonest.

    Parameters
    ----------
    causes : a result with causes of failure, or its path; or each cause's chance, count or rate
    checks : the time that the check for each cause takes
    group : the group to take, if the result has several

    Examples
    --------
    >>> found = lifelaw.plan.search({"seal": 0.6, "fuse": 0.4}, checks={"seal": 20, "fuse": 3})
    >>> [check.cause for check in found.checks], round(found.mean_time.estimate)
    (['fuse', 'seal'], 15)
    """
    if not (isinstance(causes, Result | str | Path | Mapping) and isinstance(checks, Mapping)):
        raise InputError("Give a result or a dict of the causes' chances, and a dict of the times of the checks.")

    def order(calculation: Calculation) -> Search:
        if isinstance(causes, Mapping):
            chances = _search.typed_chances(Entry(causes, "causes"))
        else:
            chances = _search.recorded_chances(Path(causes) if isinstance(causes, str) else causes, group, calculation)
        return _search.search(chances, Entry(checks, "checks"), calculation)

    return calculated(order)


def __dir__() -> list[str]:
    return __all__


def _whole(count: float | None) -> int | None:
    return None if count is None else int(count)
