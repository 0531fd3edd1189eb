"""One law on one set of lives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import NoFit, find_maximum
from lifelaw.laws.registry import candidate
from lifelaw.lifetimes import Array, Lifetimes, Numbers
from lifelaw.options.limits import check_limits
from lifelaw.options.shape import Shape, checked_shape
from lifelaw.result.lives import FitTest, Status
from lifelaw.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from lifelaw.api.result import Result


def fit(lifetimes: Lifetimes | ArrayLike, law: str, *, shape: Shape | tuple[float, float] | None = None) -> "Fit":
    """Fit one law by maximum likelihood. The law is taken as right; `analyze` allows for the doubt about it.

    Parameters
    ----------
    lifetimes : Lifetimes, or ages at which units failed
    law : str
        Such as "weibull", "lognormal" or "exponential".
    shape : float, or a pair of them, optional
        Fixes the shape of the Weibull law. A pair, or "LOW:HIGH", is what experience says of it as a 95% range.

    Examples
    --------
    >>> round(lifelaw.fit([100, 200, 600], "exponential").mean)
    300
    """
    if not (isinstance(shape, tuple | list) or ":" in str(shape)):
        check_limits(shape=shape)
    shape = None if shape is None else checked_shape(shape)
    if shape is not None and law != "weibull":
        raise InputError("shape fixes the shape of the law 'weibull' only.")
    lives = lifetimes if isinstance(lifetimes, Lifetimes) else Lifetimes.from_ages(lifetimes)
    found = find_maximum(lives, candidate(law, shape))
    if isinstance(found, NoFit):
        return Fit(law, found.status, None, lives, shape)
    return Fit(law, "ok", found, lives, shape)


@dataclass(frozen=True, repr=False)
class Fit:
    """What `fit` returns. Unless `status` is "ok" there are no parameters, and asking for a value raises `InputError`.

    >>> fitted = lifelaw.fit([17.9, 28.9, 41.5, 51.8, 68.6, 84.1, 105.1, 173.4], "weibull")
    >>> fitted.status, round(fitted.params["shape"], 2), round(fitted.survival(50), 2)
    ('ok', 1.62, np.float64(0.63))
    """

    law: str
    status: Status
    _maximum: Maximum | None
    _lifetimes: Lifetimes = field(compare=False)
    _shape: Shape | None = None

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        if self._maximum is None:
            return {}
        fitted = self._maximum.distribution
        return dict(zip(fitted.law.parameters, map(float, fitted.params), strict=True))

    @property
    def loglik(self) -> float:
        """The log-likelihood at its maximum."""
        return self._found.loglik

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for the number of units."""
        return self._found.aicc

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return self._found.bic

    @property
    def mean(self) -> float:
        """The mean life."""
        return float(self._found.distribution.mean())

    def survival(self, age: ArrayLike) -> Numbers:
        """P(t), at one age or many.

        >>> lifelaw.fit([100, 300], "exponential").survival([0, 200]).round(3)
        array([1.   , 0.368])
        """
        return self._found.distribution.survival(_numbers(age, "age"))[()]

    def density(self, age: ArrayLike) -> Numbers:
        """f(t), at one age or many.

        >>> lifelaw.fit([100, 300], "exponential").density([0]).round(6)
        array([0.005])
        """
        return np.asarray(self._found.distribution.density(_numbers(age, "age")))[()]

    def hazard(self, age: ArrayLike) -> Numbers:
        """λ(t), at one age or many.

        >>> lifelaw.fit([100, 300], "exponential").hazard([10, 500]).round(6)
        array([0.005, 0.005])
        """
        return np.asarray(self._found.distribution.hazard(_numbers(age, "age")))[()]

    def gamma_life(self, gamma: ArrayLike = 90) -> Numbers:
        """The age that `gamma` percent of units outlive; 90 gives the B10 life.

        >>> lifelaw.fit([100, 300], "exponential").gamma_life([90, 50]).round(1)
        array([ 21.1, 138.6])
        """
        return np.asarray(self._found.distribution.gamma_life(_numbers(gamma, "gamma")))[()]

    def bounds(
        self, confidence: float = 0.95, *, at: Sequence[float] = (), gamma: Sequence[float] = ()
    ) -> "pd.DataFrame":
        """The parameters, the mean, B10, and P(t), each with its two-sided bounds.

        Parameters
        ----------
        confidence : the confidence level of the bounds
        at : ages at which to give P(t)
        gamma : more γ-percent lives to give, besides B10

        Examples
        --------
        >>> bounds = lifelaw.fit([17.9, 28.9, 41.5, 51.8, 68.6, 84.1, 105.1, 173.4], "weibull").bounds(at=[50])
        >>> bounds.index.tolist(), bounds.columns.tolist()
        (['shape', 'scale', 'mean', 'B10', 'P(50)'], ['estimate', 'lower', 'upper', 'method', 'extrapolated'])
        """
        import pandas as pd

        (found,) = self._analysed(confidence=confidence, at=at, gamma=gamma, resamples=0).groups[0].fits
        rows = {**found.params, "mean": found.mean}
        rows |= {f"B{100 - life.gamma:g}": life for life in found.gamma_life}
        rows |= {f"P({point.age:g})": point for point in found.survival}
        columns = ["estimate", "lower", "upper", "method", "extrapolated"]
        table = pd.DataFrame([[getattr(row, name) for name in columns] for row in rows.values()], list(rows), columns)
        return table.astype(dict.fromkeys(columns[:3], float))

    def test(self, *, resamples: int = 999, seed: int = 0) -> FitTest:
        """The goodness-of-fit test, with its `statistic` and `p_value`, or the `reason` that it has none.

        Parameters
        ----------
        resamples : the most resamples that the test draws
        seed : the seed of the resampling

        Examples
        --------
        >>> lifelaw.fit(range(100, 130), "exponential").test().p_value < 0.01
        True
        """
        (found,) = self._analysed(resamples=resamples, seed=seed).groups[0].fits
        assert found.test
        return found.test

    def plot(self, kind: str = "probability", ax: "Axes | None" = None) -> "Axes":
        """Draw the law over the data, as `Result.plot` does, and return the axes.

        Parameters
        ----------
        kind : one of the figures of `Result.plot`
        ax : where to draw; by default a new figure is made

        Examples
        --------
        >>> lifelaw.fit([17.9, 28.9, 41.5, 51.8, 68.6, 84.1], "weibull").plot("survival").get_ylabel()
        'Reliability P(t)'
        """
        return self._analysed().plot(kind, ax=ax)

    def _analysed(self, **options: object) -> "Result":
        from lifelaw.api.analyze import analyze_with

        return analyze_with(self._lifetimes, {"laws": self._found.likelihood.law.name, "shape": self._shape, **options})

    @property
    def _found(self) -> Maximum:
        if self._maximum is None:
            raise InputError(f"{self.law} was not fitted to these lives: {self.status}.")
        return self._maximum

    def __repr__(self) -> str:
        return f"Fit(law={self.law!r}, status={self.status!r}, params={self.params})"


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}={values!r}. Give a number, or an array of them.") from None
