"""Plans made from a young field fleet, for a period far past its oldest unit."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.plans.renewal import DRAWS
from lifelaw.calculators.plans.replacement import replacement, replacement_for
from lifelaw.calculators.plans.spares import spares
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.options import Options
from lifelaw.result import Group, Result, Settings
from lifelaw.result.reading import Reading
from lifelaw.support.tomlfile import Entry
from studies import scenarios
from studies.cells import AnalysisCell, Counts, Outcomes, Rows, Study, listing, percent

_FAILURE_COST = 5
_POSITIONS, _PERIOD = 200, 1000
_MOST_RENEWALS = 15


def _result_of(group: Group) -> Result:
    required = (name for name, field in Settings.model_fields.items() if field.is_required())
    settings = Settings(**{name: getattr(Options(), name) for name in required})
    reading = Reading(files=[], rows_read=0, rows_used=0)
    return Result(name="", warnings=[], settings=settings, reading=reading, groups=[group])


def _calculation() -> Calculation:
    return Calculation(Options(), draws=DRAWS)


@contextmanager
def laws_of(group: Group) -> Iterator[tuple[PlausibleLaws, Calculation]]:
    """The group's plausible laws, as a calculator gets them from a result."""
    with np.errstate(all="ignore"):
        calculation = _calculation()
        yield calculation.law(Entry({"result": _result_of(group)}, "")).laws, calculation


def stock(laws: PlausibleLaws, calculation: Calculation) -> int:
    return spares(laws, _POSITIONS, _PERIOD, 0.95, calculation).spares


def spares_needed(truth: Any, rng: np.random.Generator) -> int:
    return int(np.sum(truth.rvs((_POSITIONS, _MOST_RENEWALS), rng).cumsum(axis=1) <= _PERIOD))


def plans(truth: Any, group: Group, rng: np.random.Generator) -> Outcomes:
    """Spares for 200 new parts over one scale, and replacement when a failure costs ten times as much."""
    if not group.chosen:
        return {}
    with laws_of(group) as (laws, calculation):
        enough = spares_needed(truth, rng) <= stock(laws, calculation)
        pays = replacement(laws, 1, 10, "age", calculation).pays
    return {"enough": enough, "pays": pays is True, "cannot tell": pays is None, "does not pay": pays is False}


def _cell(name: str, scheme: Any, shape: float) -> AnalysisCell:
    truth = scenarios.weibull(shape, 1000)
    return AnalysisCell(str(shape), name, partial(plans, truth), 120, partial(scheme, truth), Options())


PLANS = listing(
    "plans",
    ["Weibull shape", "Records"],
    [
        *(_cell("Field fleet, 3% failed", scenarios.field_fleet, shape) for shape in (1, 1.3, 1.5)),
        *(_cell("40 complete lives", scenarios.complete, shape) for shape in (1, 1.3, 1.5)),
    ],
    {
        "enough": "The spares suffice",
        "pays": "Replacement pays",
        "cannot tell": "Cannot tell yet",
        "does not pay": "It does not pay",
    },
)


def excess_cost(truth: Any, interval: float | None) -> float:
    """The long-run cost of replacing at this age, or on failure only, over that of the best action, less 1."""
    ages = np.linspace(1, 20_000, 20_000)
    costs = (1 + (_FAILURE_COST - 1) * truth.cdf(ages)) / np.cumsum(truth.sf(ages - 0.5))
    on_failure = _FAILURE_COST / truth.mean()
    return float((np.interp(interval, ages, costs) if interval else on_failure) / min(costs.min(), on_failure) - 1)


def following(truth: Any, group: Group, rng: np.random.Generator) -> Outcomes:
    with np.errstate(all="ignore"):
        answer = replacement_for(Entry({"result": _result_of(group)}, ""), 1, _FAILURE_COST, "age", _calculation())
    return {
        "excess": excess_cost(truth, answer.recommended),
        "if proven": excess_cost(truth, answer.recommended if answer.pays else None),
        "replace": answer.recommended is not None,
        "pays": answer.pays is True,
    }


def _replacement_table(counts: Counts) -> Rows:
    yield [
        "Records",
        "True law",
        "Told to replace",
        "Saving proven",
        "Excess cost",
        "Excess, if only proof is acted on",
    ]
    for (row, column), found in counts.items():
        yield [column, row, *(percent(found, outcome) for outcome in ("replace", "pays", "excess", "if proven"))]


_TRUTHS = {
    **{f"Weibull, shape {shape}": scenarios.weibull(shape, 1000) for shape in (1, 2, 2.5)},
    **{f"Lognormal, σ = {sigma}": stats.lognorm(sigma, scale=1000) for sigma in (0.5, 1)},
}
REPLACEMENT = Study(
    "replacement",
    [
        AnalysisCell(name, records, partial(following, truth), 60, partial(scheme, truth), Options())
        for records, scheme in {
            "25 of 100 failed by one age": partial(scenarios.stopped_at_time, units=100, share=0.25),
            "25 complete lives": partial(scenarios.complete, units=25),
        }.items()
        for name, truth in _TRUTHS.items()
    ],
    {"replacement": _replacement_table},
)
