"""How often the fit test rejects a true law, and a wrong one."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifelaw.fitting.search import NoFit, Search, find_maxima
from lifelaw.goodness.fit_test import Case, check_fits
from lifelaw.goodness.readings import Observed
from lifelaw.laws import LAWS
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from studies import scenarios
from studies.cells import BatchCell, Cell, Outcomes, grid, percent, share

_DEFAULTS = Options()


def rejects(
    law: str, truth: Any, scheme: Callable[..., Lifetimes], samples: int, rng: np.random.Generator
) -> Iterator[Outcomes]:
    drawn = [scheme(truth, rng) for _ in range(samples)]
    maxima = find_maxima([Search(lifetimes) for lifetimes in drawn], LAWS[law])
    cases = [
        Case(Observed(lifetimes), found, rng)
        for lifetimes, found in zip(drawn, maxima, strict=True)
        if not isinstance(found, NoFit)
    ]
    tests = check_fits(cases, _DEFAULTS.resamples, _DEFAULTS.alpha)
    p_values = [test.p_value for test in tests if test.p_value is not None]
    yield from ({"untested": False, "rejected": p_value <= _DEFAULTS.alpha} for p_value in p_values)
    yield from ({"untested": True} for _ in range(samples - len(p_values)))


def _show(counts: Counter[str]) -> str:
    untested = share(counts, "untested")
    return percent(counts, "rejected") + (f" ({untested:.0%} untested)" if untested >= 0.05 else "")


def _ten_intervals(truth: Any, rng: np.random.Generator) -> Lifetimes:
    return scenarios.table(truth.rvs(500, rng), np.linspace(0, 2 * truth.median(), 11), 10)


def _grid(truths: dict[str, Any], schemes: dict[str, Any], samples: int) -> list[Cell]:
    return [
        BatchCell(name, law, partial(rejects, law, truth, scheme), samples)
        for law, truth in truths.items()
        for name, scheme in schemes.items()
    ]


_LOGNORMAL = stats.lognorm(0.75, scale=1000)
_COMPOSITE_SCHEMES = {
    "stopped_at_time": partial(scenarios.stopped_at_time, units=150, share=0.97),
    "grouped_with_survivors": lambda law, rng: scenarios.table(
        law.rvs(500, rng), np.linspace(0, law.ppf(0.98), 16), 15
    ),
}

LEVEL = grid("level", "Scheme", _grid(scenarios.SIMPLE, scenarios.SCHEMES, 1000), _show)
COMPOSITE_LEVEL = grid("composite-level", "Scheme", _grid(scenarios.COMPOSITE, _COMPOSITE_SCHEMES, 600), _show)
POWER = grid(
    "power",
    "Lognormal lives tested as Weibull",
    [
        BatchCell(name, "Rejected, %", partial(rejects, "weibull", _LOGNORMAL, scheme), 2000)
        for name, scheme in {
            "40 complete lives": scenarios.complete,
            "Ten intervals, 500 units": _ten_intervals,
        }.items()
    ],
    _show,
)


def _watched_until_few_remain(truth: Any, rng: np.random.Generator) -> Lifetimes:
    life, end = truth.rvs(100, rng), rng.uniform(0, 2000, 100)
    return Lifetimes.from_ages(np.minimum(life, end), life <= end)


THIN_TAIL = grid(
    "thin-tail",
    "Weibull lives of shape 1.7 and scale 1000",
    [
        BatchCell(
            "100 units, censored evenly up to 2000",
            "Rejected, %",
            partial(rejects, "weibull", scenarios.weibull(1.7, 1000), _watched_until_few_remain),
            4000,
        )
    ],
    _show,
)
