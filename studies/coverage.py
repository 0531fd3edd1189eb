"""How often the 95% bounds on a Weibull B10 life hold the true one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lifelaw.fitting.bounds import Method, bounded
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.fitting.targets import Target
from lifelaw.laws import LAWS
from lifelaw.lifetimes import Lifetimes
from studies import scenarios
from studies.cells import Cell, Outcomes, Study, grid_table, percent

_TRUTH = scenarios.SIMPLE["weibull"]
_SCHEMES = {
    "8 complete lives": partial(scenarios.complete, units=8),
    "10 complete lives": partial(scenarios.complete, units=10),
    "40 complete lives": scenarios.complete,
    "Stopped at the 8th failure of 100": partial(scenarios.stopped_at_failure, units=100, failures=8),
    "Stopped at a time, 10 of 30 expected to fail": partial(scenarios.stopped_at_time, units=30, share=1 / 3),
    "Stopped at a time, 12 of 1,000 expected to fail": partial(scenarios.stopped_at_time, units=1000, share=0.012),
    "20 units, randomly censored": partial(scenarios.randomly_censored, units=20),
    "40 units, left-truncated": partial(scenarios.left_truncated, units=40),
    "Thin table of 25 units": scenarios.thin_table,
}


def covers(scheme: Callable[..., Lifetimes], method: Method, rng: np.random.Generator) -> Outcomes:
    lifetimes = scheme(_TRUTH, rng)
    found = find_maximum(lifetimes, LAWS["weibull"])
    if lifetimes.failures < 8 or isinstance(found, NoFit):
        return {}
    (life,) = bounded(found, [Target("gamma_life", 90)], 0.95, method)
    true_life = _TRUTH.ppf(0.1)
    return {"covered": scenarios.holds(life, true_life), "too_hopeful": true_life < (life.lower or 0)}


_METHODS: tuple[Method, ...] = ("corrected", "profile", "wald")
COVERAGE = Study(
    "coverage",
    [
        Cell(name, method, partial(covers, scheme, method), 2000)
        for method in _METHODS
        for name, scheme in _SCHEMES.items()
    ],
    {
        "coverage": partial(grid_table, "Data", partial(percent, outcome="covered")),
        "coverage-too-hopeful": partial(grid_table, "Data", partial(percent, outcome="too_hopeful")),
    },
)
