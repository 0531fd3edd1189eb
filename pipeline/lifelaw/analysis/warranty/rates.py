"""The rate of claims by age and by cohort, in draws, and the claims that it gives on any exposure.

The plausible laws give the rate of first claims, and units that have claimed go on at a multiple of the law's hazard.
Where the claims of an age or a cohort stray from that by more than chance, they are believed in proportion: each has a
gamma factor, whose variance is found by the method of moments (Bühlmann's credibility).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.warranty.errors import log_moves
from lifelaw.analysis.warranty.watch import Visibility
from lifelaw.empirical.claims import ClaimTable, Delay, ratio
from lifelaw.laws.distribution import Distribution
from lifelaw.laws.plausible import PlausibleLaws
from lifelaw.lifetimes import Array

# The unit-time of each cohort in each step of age, under a delay.
Exposure = Callable[[Delay], Array]

_MOST_HAZARD = 50.0
_LEAST_VARIANCE = 1e-8


@dataclass(frozen=True, eq=False, kw_only=True)
class ClaimRates:
    """Arrays of draws have the estimate in row 0, as `PlausibleLaws` answers.

    `by_age` is the rate per unit sold if usage had no limit. `by_cohort` has a last column for units not yet sold.
    `by_visibility` is the estimate of `by_age` under each of the `visibilities`, and `noise` a normal score for each
    draw and alternative. `dispersion` is a count's variance over its mean, which repeated claims raise.
    """

    edges: Array
    by_age: Array
    by_cohort: Array
    visibilities: Sequence[Visibility]
    by_visibility: Array
    within: Array
    noise: Array
    dispersion: float
    runs: Sequence[slice]

    def expected(self, exposure: Exposure, within: Array | None = None) -> Array:
        """The claims on this exposure, for each draw. `within` replaces the shares within the limit of usage."""
        within = self.within if within is None else within
        delays = {visibility.delay for visibility in self.visibilities}
        exposures = {delay: exposure(delay) for delay in delays}
        covered = [exposures[seen.delay] * share for seen, share in zip(self.visibilities, within, strict=True)]
        estimate, *alternatives = (
            self.by_cohort[0] @ cells @ rate for cells, rate in zip(covered, self.by_visibility, strict=True)
        )
        draws = np.vecdot(self.by_cohort @ covered[0], self.by_age)
        return draws * np.exp(self.noise @ log_moves(estimate, alternatives))


def claim_rates(
    table: ClaimTable,
    earlier_claims: Array,
    laws: PlausibleLaws,
    moved_laws: Sequence[Distribution],
    visibilities: Sequence[Visibility],
    rng: np.random.Generator,
) -> ClaimRates:
    """`earlier_claims` gives, for each repeated claim, how many its unit had made before.

    `moved_laws` are the leading law as it is fitted under each of the `visibilities`.
    """
    within = np.array([visibility.within(table.edges) for visibility in visibilities])
    exposure = table.exposure(visibilities[0].delay) * within[0]
    watched, observed = table.by_cohort(exposure), table.by_cohort(table.claims)
    by_age = watched.sum(axis=0)
    first, again = _rates_of(laws.cumulative_hazard(table.edges), table.edges)
    plain_rate = ratio(observed.sum(axis=0), by_age)
    dispersion = _dispersion(earlier_claims, exposure @ plain_rate, table)
    repeating = np.zeros((len(first), 1))
    if earlier_claims.size:
        # Pairs of claims scatter more than single ones do.
        repeats = _gamma_draws(np.full(1, earlier_claims.size / dispersion), len(first), rng) * dispersion
        repeating = ratio(repeats, again @ by_age[:, None])
    rate = first + repeating * again
    of_age = _credibility(observed.sum(axis=0), rate * by_age, 1.0, rng)
    rate = rate * of_age
    new_cohort = np.zeros((1, len(by_age)))
    due = rate @ np.vstack([watched, new_cohort]).T
    of_cohort = _credibility(np.append(observed.sum(axis=1), 0), due, dispersion, rng)
    moved_first, moved_again = _rates_of(
        np.array([law.cumulative_hazard(table.edges) for law in moved_laws]), table.edges
    )
    noise = rng.standard_normal((len(rate), len(visibilities) - 1))
    noise[0] = 0
    return ClaimRates(
        edges=table.edges,
        by_age=rate,
        by_cohort=of_cohort,
        visibilities=visibilities,
        by_visibility=(moved_first + repeating[0] * moved_again) * of_age[0],
        within=within,
        noise=noise,
        dispersion=dispersion,
        runs=laws.runs,
    )


def _rates_of(cumulative_hazard: Array, edges: Array) -> tuple[Array, Array]:
    """In each step, per unit and unit of age: first failures, ΔF; and the hazard of those that have failed, ΔH − ΔF."""
    hazard = np.nan_to_num(cumulative_hazard, nan=_MOST_HAZARD).clip(0, _MOST_HAZARD)
    hazard[:, 0] = 0
    first = -np.diff(np.exp(-hazard), axis=1)
    return np.maximum(first, 0) / np.diff(edges), np.maximum(np.diff(hazard, axis=1) - first, 0) / np.diff(edges)


def _dispersion(earlier_claims: Array, expected: Array, table: ClaimTable) -> float:
    """1 + (Σ n(n − 1) − Σ μ²) / Σ n over the units, each with n claims where μ were expected; and 1 at least."""
    by_chance = ratio(expected**2, table.units).sum()
    return max(1 + (2 * earlier_claims.sum() - by_chance) / max(table.claims.sum(), 1), 1.0)


def _credibility(observed: Array, expected: Array, dispersion: float, rng: np.random.Generator) -> Array:
    """A factor for each column and each draw of `expected`, by which the observed counts correct it."""
    due = expected[0]
    pearson = ratio((observed - due) ** 2, np.maximum(due, 1)).sum()
    variance = (pearson - dispersion * np.minimum(due, 1).sum()) / max(due.sum(), 1)
    if variance < _LEAST_VARIANCE:
        return np.ones(expected.shape)
    prior = 1 / variance
    return _gamma_draws(prior + observed / dispersion, len(expected), rng) / (prior + expected / dispersion)


def _gamma_draws(shape: Array, rows: int, rng: np.random.Generator) -> Array:
    """With the mean in row 0."""
    return np.vstack([shape, rng.gamma(shape, size=(rows - 1, shape.size))])
