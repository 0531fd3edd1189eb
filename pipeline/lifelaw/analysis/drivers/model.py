"""The regression of failures on all the factors, and on any subset of them."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np
import scipy
from scipy import special

from lifelaw.analysis.drivers.columns import FactorColumn, even_sample
from lifelaw.analysis.drivers.design import Term, terms_and_patterns
from lifelaw.analysis.drivers.exposure import ExposureTable, band_edges, exposure_table
from lifelaw.analysis.drivers.regression import Regression, complete_exposure, regress
from lifelaw.analysis.histories import Histories
from lifelaw.lifetimes import Array, Indices

_SHAPES = (0.1, 20.0)
_ROWS_FOR_SHAPE = 20_000
# The small-sample corrections, which the studies `factor-lives` and `factor-fleets` set. A coefficient uses up this
# many failures, and more in step with the share of the units that failed; in a fleet, this many machines.
FAILURES_PER_COEFFICIENT = 0.4
MORE_IF_ALL_FAILED = 1.0
MACHINES_PER_COEFFICIENT = 1.5
# So that coefficients which use up all the failures, or all the machines, leave the variance finite.
_LARGEST_CORRECTION = 4


class RateModel:
    """rate = the stratum's own rate at that age × exp(Σ the factors' effects)."""

    def __init__(self, histories: Histories, strata: Indices, columns: Sequence[FactorColumn]) -> None:
        self._histories, self._strata = histories, strata
        self._edges, self._shape = band_edges(histories, strata), _weibull_shape(histories)
        self.terms, self._patterns = terms_and_patterns(columns, histories, strata, self._expected_by_age_alone())
        self._designs = {term: term.design(self._patterns, histories.count) for term in self.terms}
        has_intervals = (histories.failures.lower < histories.failures.upper).any()
        if has_intervals and max(edges.size for edges in self._edges) < 3:
            # Overlapping intervals leave few bands, so the shape matters, and it depends on the factors.
            self._shape = _best_shape(self._misfit)
        self._table = self._table_at(self._shape)
        self._completed = complete_exposure(self._table, self._design(self._table, self.terms))
        self._fits: dict[frozenset[Term], Regression] = {}

    def _expected_by_age_alone(self) -> Array:
        """Each row's expected failures by one Weibull law: rough, but enough to see which levels need a coefficient."""
        histories, strata = self._histories, self._strata
        oldest = histories.left_at.max()
        lived = histories.count * (
            (histories.left_at / oldest) ** self._shape - (histories.entry / oldest) ** self._shape
        )
        return lived * (np.bincount(strata, histories.failed) / (np.bincount(strata, lived) + 1e-300))[strata]

    def _table_at(self, shape: float) -> ExposureTable:
        return exposure_table(self._histories, self._strata, self._patterns, self._edges, shape)

    def _misfit(self, log_shape: float) -> float:
        """Minus the log-likelihood of the full model, when time is counted with this shape."""
        table = self._table_at(float(np.exp(log_shape)))
        return -complete_exposure(table, self._design(table, self.terms)).loglik

    def _design(self, table: ExposureTable, terms: Collection[Term]) -> Array:
        blocks = [self._designs[term][table.pattern] for term in self.terms if term in terms]
        return np.hstack([np.zeros((table.pattern.size, 0)), *blocks])

    def fit(self, terms: Collection[Term]) -> Regression:
        """The regression on these terms alone. Each is fitted once."""
        if (key := frozenset(terms)) not in self._fits:
            self._fits[key] = regress(self._table, self._completed.exposure, self._design(self._table, terms))
        return self._fits[key]

    def effects(self, term: Term, among: Collection[Term]) -> tuple[Array, Array]:
        """The term's coefficients and their standard errors."""
        fit = self.fit(among)
        first = sum(self._designs[other].shape[1] for other in self.terms[: self.terms.index(term)] if other in among)
        own = slice(first, first + self._designs[term].shape[1])
        return fit.coefficients[own], np.sqrt(np.diag(fit.covariance)[own] * self.dispersion)

    def expected(self, terms: Collection[Term]) -> Array:
        """Each row's expected failures under these terms: its multiplier × its stratum's hazard over its ages."""
        histories, (band_rates, multiplier) = self._histories, self._band_rates_and_multipliers(terms)
        oldest = max(histories.exit.max(), histories.failures.upper.max())
        hazard = np.zeros(self._patterns.size)
        for stratum, (edges, rates) in enumerate(zip(self._edges, band_rates, strict=True)):
            rows = slice(None) if len(self._edges) == 1 else self._strata == stratum
            times = np.concatenate([[0], edges / oldest, [1]]) ** self._shape
            cumulative = np.append(0, np.cumsum(rates * np.diff(times)))
            for sign, ages in ((1, histories.left_at[rows]), (-1, histories.entry[rows])):
                if ages.any():
                    hazard[rows] += sign * np.interp((ages / oldest) ** self._shape, times, cumulative)
        return hazard * multiplier[self._patterns] * histories.count

    def _band_rates_and_multipliers(self, terms: Collection[Term]) -> tuple[list[Array], Array]:
        """The fitted rates in two parts: each stratum's rate in its bands of age, and each pattern's multiplier."""
        table, fit = self._table, self.fit(terms)
        bands = np.array([edges.size + 1 for edges in self._edges])
        positive = fit.rate > 0
        effect = (self._design(table, terms) @ fit.coefficients)[positive]
        band_rate, multiplier = np.zeros(bands.sum()), np.zeros(self._patterns.max() + 1)
        band_rate[table.band[positive]] = np.exp(np.log(fit.rate[positive]) - effect)
        multiplier[table.pattern[positive]] = np.exp(effect)
        return np.split(band_rate, np.cumsum(bands)[:-1]), multiplier

    @cached_property
    def degrees_of_freedom(self) -> float:
        """The dispersion's degrees of freedom. It is known for lives, and estimated from the machines of a fleet."""
        if not self._histories.repairable:
            return np.inf
        return max(self._histories.units.sum() - self._coefficients - len(self._edges), 1)

    @cached_property
    def dispersion(self) -> float:
        """The factor by which variances exceed those of many exact and independent failures."""
        if self._histories.repairable:
            return self._between_machines()
        return self._small_sample_factor() / self._completed.information_share

    def _between_machines(self) -> float:
        """The quasi-Poisson dispersion Σ(observed − expected)² / Σ expected × machines / spare ones, and at least 1."""
        histories, expected = self._histories, self.expected(self.terms)
        squares = histories.by_machine(histories.failed - expected) ** 2 / histories.by_machine(histories.units)
        # The fit leans most on the machines that scatter most, so a coefficient hides more than one machine's share.
        spare = self.degrees_of_freedom - (MACHINES_PER_COEFFICIENT - 1) * self._coefficients
        spare = max(spare, self.degrees_of_freedom / _LARGEST_CORRECTION)
        return max(float(squares.sum() / expected.sum() * histories.units.sum() / spare), 1.0)

    def _small_sample_factor(self) -> float:
        """The failures over those that the coefficients leave unused.

        With few failures to a coefficient, the likelihood ratio runs above its χ² law by about this factor.
        """
        failures, units = self._histories.failures.count.sum(), self._histories.count.sum()
        used_up = self._coefficients * (FAILURES_PER_COEFFICIENT + MORE_IF_ALL_FAILED * failures / units)
        return float(failures / max(failures - used_up, failures / _LARGEST_CORRECTION))

    @property
    def _coefficients(self) -> int:
        return sum(design.shape[1] for design in self._designs.values())

    def p_value(self, wider: Regression, narrower: Regression) -> float:
        """The p-value of the likelihood ratio of two nested fits: by χ², or for a fleet by the quasi-likelihood F."""
        statistic = max(2 * (wider.loglik - narrower.loglik), 0) / self.dispersion
        extra = wider.rank - narrower.rank
        if extra < 1:
            return 1.0
        if np.isinf(self.degrees_of_freedom):
            return float(special.chdtrc(extra, statistic))
        return float(special.fdtrc(extra, self.degrees_of_freedom, statistic / extra))

    def p_of_change_with_age(self, term: Term, among: Collection[Term]) -> float:
        """The p-value of the term's interaction with age, which tests that its hazards are proportional."""
        design = self._design(self._table, among)
        changing = self._design(self._table, [term]) * self._table.age_rank[:, None]
        return self.p_value(
            regress(self._table, self._completed.exposure, np.hstack([design, changing])), self.fit(among)
        )


def _weibull_shape(histories: Histories) -> float:
    """The Weibull shape of all the units together, by its profile likelihood on an even sample of the rows."""
    rows = even_sample(histories.count.size, _ROWS_FOR_SHAPE)
    failures, oldest = histories.failures, histories.left_at.max()
    left, entered, count = histories.left_at[rows] / oldest, histories.entry[rows] / oldest, histories.count[rows]
    mean_log_age = np.average(np.log(np.maximum(failures.age / oldest, 1e-9)), weights=failures.count)

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        return np.log(count @ (left**shape - entered**shape) + 1e-300) - log_shape - shape * mean_log_age

    return _best_shape(misfit)


def _best_shape(misfit_of_log: Callable[[float], float]) -> float:
    found = scipy.optimize.minimize_scalar(misfit_of_log, bounds=np.log(_SHAPES), options={"xatol": 0.005})
    return float(np.exp(found.x))
