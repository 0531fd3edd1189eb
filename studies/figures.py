"""The whole analysis, from lives to the first screen: how often its 95% bounds hold the truth."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from lifelaw.options import Options
from lifelaw.result import Group
from studies import scenarios
from studies.cells import AnalysisCell, Cell, Counts, Outcomes, Rows, Study, grid_table, listing, percent, share
from studies.scenarios import holds, weibull

TRUTHS = {
    "Weibull 0.7": weibull(0.7, 1000),
    "exponential": weibull(1, 1000),
    "Weibull 1.5": weibull(1.5, 1000),
    "Weibull 3": weibull(3, 1000),
    "lognormal": scenarios.stats.lognorm(0.8, scale=1000),
    "gamma": scenarios.stats.gamma(2, scale=500),
    "log-logistic": scenarios.SIMPLE["loglogistic"],
}
SCHEMES = {
    "15 complete lives": partial(scenarios.complete, units=15),
    "40 complete lives": scenarios.complete,
    "60 randomly censored": scenarios.randomly_censored,
    "Field fleet of 800, 3% failed": scenarios.field_fleet,
    "Grouped table of 200": scenarios.grouped_with_survivors,
    "80 left-truncated": scenarios.left_truncated,
}
FIGURE_NAMES = ("B10", "B1", "P(t)", "Mean")


def first_screen(truth: Any, group: Group, rng: np.random.Generator) -> Outcomes:
    quantile = getattr(truth, "quantile", truth.ppf)
    figures = group.estimates
    b1, b10 = figures.gamma_life
    values = (b10, b1, figures.survival[0], figures.mean)
    truths = (quantile(0.1), quantile(0.01), truth.sf(figures.survival[0].age), truth.mean())
    outcomes = {}
    for name, value, true in zip(FIGURE_NAMES, values, truths, strict=True):
        outcomes[name], outcomes[f"{name} too hopeful"] = holds(value, true), (value.lower or 0) > true
    width = b10.upper / b10.lower if b10.upper and b10.lower else np.inf
    outcomes[f"width {min(width, 1000):.3g}"] = True
    if hasattr(truth, "pdf"):
        certain = group.trend is not None and group.trend.certain
        outcomes["certain"] = certain
        outcomes["wrong"] = certain and group.trend.kind not in _true_trends(truth, group.oldest)
    return outcomes


def _true_trends(truth: Any, oldest: float) -> set[str]:
    """A rate that has come down by under a fifth from its peak may be said either to rise, or to rise and fall."""
    ages = np.linspace(oldest / 200, oldest, 200)
    rate = np.exp(truth.logpdf(ages) - truth.logsf(ages))
    if np.allclose(rate, rate[0], rtol=1e-6):
        return {"holds"}
    if rate.argmax() in (0, ages.size - 1):
        return {"rises" if rate.argmax() else "falls"}
    return {"hump", "rises"} if rate[-1] > 0.8 * rate.max() else {"hump"}


def median_width(counts: Counter[str]) -> float:
    widths = [name for name in counts.elements() if name.startswith("width") and not name.endswith("?")]
    return float(np.median([float(name.split()[1]) for name in widths]))


def _by_scheme(counts: Counts) -> dict[str, list[Counter[str]]]:
    return {scheme: [each for (row, _), each in counts.items() if row == scheme] for scheme in SCHEMES}


def _coverage(counts: Counts) -> Rows:
    yield ["Records", *FIGURE_NAMES, "Width for B10"]
    for scheme, cells in _by_scheme(counts).items():
        pooled = sum(cells, Counter())
        yield [scheme, *(percent(pooled, name) for name in FIGURE_NAMES), f"{median_width(pooled):.2f}"]


def _worst_coverage(counts: Counts) -> Rows:
    yield ["Records", *FIGURE_NAMES]
    for scheme, cells in _by_scheme(counts).items():
        yield [scheme, *(f"{100 * min(share(cell, name) for cell in cells):.1f}" for name in FIGURE_NAMES)]


def _too_hopeful(counts: Counts) -> Rows:
    yield ["Records", *FIGURE_NAMES]
    for scheme, cells in _by_scheme(counts).items():
        pooled = sum(cells, Counter())
        yield [scheme, *(percent(pooled, f"{name} too hopeful") for name in FIGURE_NAMES)]


def _asking(truth: Any, scheme: Any) -> Options:
    """P(t) is asked at the median life, or at a field fleet's greatest age."""
    age = scenarios.field_span(truth) if scheme is scenarios.field_fleet else truth.ppf(0.5)
    return Options(at=(float(age),), gamma=(99.0,))


def _cells(truths: dict[str, Any], samples: int) -> list[Cell]:
    return [
        AnalysisCell(row, column, partial(first_screen, truth), samples, partial(scheme, truth), _asking(truth, scheme))
        for row, scheme in SCHEMES.items()
        for column, truth in truths.items()
        # Units that never fail cannot all be watched to failure.
        if truth.mean() < np.inf or "complete" not in row
    ]


FIGURES = Study(
    "figures",
    _cells(TRUTHS, 200),
    {
        "figures": _coverage,
        "figures-worst": _worst_coverage,
        "figures-too-hopeful": _too_hopeful,
        "rate-trend": partial(grid_table, "Records", partial(percent, outcome="certain")),
        "rate-trend-wrong": partial(grid_table, "Records", partial(percent, outcome="wrong")),
    },
)
COMPOSITE_FIGURES = listing(
    "composite-figures", ["Records", "True law"], _cells(scenarios.COMPOSITE, 50), {name: name for name in FIGURE_NAMES}
)
