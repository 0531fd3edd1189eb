"""An acceptance test: its plan, its real risks, and the verdict on what it found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lifelaw.calculators.plans.sampling import Contract, Counts, Step
from lifelaw.result.answers import AcceptancePlan, Stage
from lifelaw.result.common import Curve
from lifelaw.support.errors import InputError

# A time read off a printed plan is rounded, and a real test stops a little late.
_EARLY, _LATE = 1 - 1e-4, 1.02


@dataclass(frozen=True)
class Request:
    """Levels are mean lives or failure shares. With `accept_number`, and `units` or `total_time`, none is needed."""

    good_mean: float | None = None
    bad_mean: float | None = None
    good_share: float | None = None
    bad_share: float | None = None
    alpha: float = 0.1
    beta: float = 0.1
    method: Literal["single", "double", "sequential"] = "single"
    poisson: bool = False
    accept_number: int | None = None
    units: int | None = None
    total_time: float | None = None
    failures: int | None = None
    tested: float | None = None


def _levels(asked: Request) -> tuple[Counts, float | None, float | None]:
    """The law of the count of failures, and the good and the bad level as rates or shares."""
    if not (asked.good_mean or asked.bad_mean or asked.total_time):
        return Counts("poisson" if asked.poisson else "binomial"), asked.good_share, asked.bad_share
    if asked.good_share or asked.bad_share:
        raise InputError("Give mean lives or failure shares, not both.")
    good, bad = (mean and 1 / mean for mean in (asked.good_mean, asked.bad_mean))
    return Counts("time"), good, bad


def acceptance(asked: Request) -> AcceptancePlan:
    counts, good, bad = _levels(asked)
    by_time = counts.kind == "time"
    steps = _steps(asked, counts, good, bad)
    size, accept, _ = steps[-1]
    single = len(steps) == 1
    (passed, size_good), (missed, size_bad) = (
        counts.operate(steps, rate) if rate else (np.nan, np.nan) for rate in (good, bad)
    )
    worst = counts.rate_accepted(accept, size, asked.beta) if single else np.nan
    if by_time:
        own: dict[str, Any] = {"total_time": size, "units": asked.units, "worst_mean": 1 / worst}
        own |= {
            "time_per_unit": asked.units and size / asked.units,
            "mean_to_beat": size / accept if accept and single else None,
        }
    else:
        own = {"units": round(size), "worst_share": worst}
    return AcceptancePlan(
        method=asked.method,
        accept_number=accept,
        producer_risk=1 - passed,
        consumer_risk=missed,
        expected_size_good=None if single else size_good,
        expected_size_bad=None if single else size_bad,
        verdict=None if asked.failures is None else _verdict(steps, asked.failures, asked.tested),
        stages=[
            Stage(size=step.size, accept=step.accept if step.accept >= 0 else None, reject=step.reject)
            for step in steps
        ],
        curves={"operating_mean" if by_time else "operating_share": _operating_curve(counts, steps)},
        **own,
    )


def _steps(asked: Request, counts: Counts, good: float | None, bad: float | None) -> list[Step]:
    size, accept = asked.total_time if counts.kind == "time" else asked.units, asked.accept_number
    if asked.method != "single" and (size or accept is not None):
        raise InputError(f"A {asked.method} plan finds its own size and acceptance number. Leave them out.")
    if size:
        if accept is None or (counts.kind != "time" and accept >= size):
            raise InputError("A plan of a given size needs an --accept-number, below the number of units.")
        return [Step(size, accept, accept + 1)]
    if not (good and bad):
        raise InputError("Give --good-mean and --bad-mean, or --good-share and --bad-share.")
    if good >= bad:
        raise InputError("The good level must be the longer mean life, or the smaller failure share. Swap them.")
    contract = Contract(counts, good, bad, asked.alpha, asked.beta)
    return contract.single(accept) if asked.method == "single" else getattr(contract, asked.method)()


def _verdict(steps: Sequence[Step], failures: int, tested: float | None) -> Literal["accept", "reject", "continue"]:
    if tested is None and len(steps) > 1:
        raise InputError("A verdict on this plan needs --tested: the total time, or the units, so far.")
    reached = steps[-1].size if tested is None else tested
    if any(failures <= step.accept for step in steps if reached >= step.size * _EARLY):
        return "accept"
    if reached > steps[-1].size * _LATE:
        raise InputError(f"The test ran past the plan's {steps[-1].size:g}. Give the failures up to that point.")
    current = next((step for step in steps if step.size >= reached), steps[-1])
    return "reject" if failures >= current.reject else "continue"


def _operating_curve(counts: Counts, steps: Sequence[Step]) -> Curve:
    """The chance of acceptance against the true mean life or failure share."""
    size, accept, _ = steps[-1]
    low, high = (
        counts.rate_accepted(accept // min(len(steps), 3), size / min(len(steps), 3), chance)
        for chance in (0.99, 0.005)
    )
    levels = (
        np.linspace(1 / high, min(1 / low, 20 / high), 60)
        if counts.kind == "time"
        else np.linspace(0, min(high, 1), 60)
    )
    return Curve.of(
        levels, [counts.operate(steps, 1 / level if counts.kind == "time" else level).accepted for level in levels]
    )
