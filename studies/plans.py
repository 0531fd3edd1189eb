"""Plans made from a young field fleet, for a period far past its oldest unit."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lifelaw.calculators.given_law import Calculation
from lifelaw.calculators.plans.renewal import DRAWS
from lifelaw.calculators.plans.replacement import replacement
from lifelaw.calculators.plans.spares import spares
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.options import Options
from lifelaw.result import Group, Result, Settings
from lifelaw.result.reading import Reading
from lifelaw.support.tomlfile import Entry
from studies import scenarios
from studies.cells import AnalysisCell, Outcomes, grid, percent

_POSITIONS, _PERIOD = 200, 1000
_MOST_RENEWALS = 15


@contextmanager
def laws_of(group: Group) -> Iterator[tuple[PlausibleLaws, Calculation]]:
    """The group's plausible laws, as a calculator gets them from a stored result."""
    options = Options()
    settings = Settings(**{name: getattr(options, name) for name in Settings.model_fields})
    result = Result(
        name="", warnings=[], settings=settings, reading=Reading(files=[], rows_read=0, rows_used=0), groups=[group]
    )
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        (Path(folder) / "result.json").write_text(result.to_json())
        calculation = Calculation(options, draws=DRAWS, folder=Path(folder))
        yield calculation.law(Entry({"result": "result.json"}, "")).laws, calculation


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


def _show(counts: Counter[str]) -> str:
    return f"{percent(counts, 'enough')}; {percent(counts, 'pays', 'cannot tell', 'does not pay')}"


def _cell(name: str, scheme: Any, shape: float) -> AnalysisCell:
    truth = scenarios.weibull(shape, 1000)
    return AnalysisCell(str(shape), name, partial(plans, truth), 120, partial(scheme, truth), Options())


PLANS = grid(
    "plans",
    "Weibull shape",
    [
        *(_cell("Field fleet, 3% failed", scenarios.field_fleet, shape) for shape in (1, 1.3, 1.5)),
        *(_cell("40 complete lives", scenarios.complete, shape) for shape in (1, 1.3, 1.5)),
    ],
    _show,
)
