"""What every life law offers. Ages and parameters are arrays that broadcast; parameters may also be autodiff."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from lifelaw.laws.autodiff import Value, variables
from lifelaw.laws.starting_values import StartingValues
from lifelaw.lifetimes import Array, Mask, Numbers

Range = Literal["positive", "real", "fraction"]
Params = tuple[Value, ...]
Formulas = tuple[Callable[[Numbers], Value], Callable[[Numbers], Value]]  # log f(t) and log P(t)

_ROOT_STEPS = 80
_LOG_HAZARDS = np.linspace(-36, 4, 321)  # log cumulative hazards that carry all of a law's mass


class Prior(NamedTuple):
    """A normal law for one of the solver's coordinates, which multiplies the likelihood."""

    coordinate: int
    centre: float
    spread: float


class Law(ABC):
    name: str
    formula: str
    parameters: Mapping[str, Range]
    fixed: tuple[str, ...] = ()
    prior: Prior | None = None
    composite = False
    special_case_of: str | None = None  # the law that holds this one, and speaks for it in the figures
    fails_when_new = False  # its density at age 0 is never 0, which seldom suits early lives
    min_failures = 1
    negative_ages = False
    closed_quantile = True
    limit = "edge"  # the catalogue's reason when the likelihood has no finite maximum

    @property
    def size(self) -> int:
        """The number of fitted parameters."""
        return len(self.parameters) - len(self.fixed)

    @property
    def unknowns(self) -> int:
        """The number of parameters that the records alone must fix."""
        return self.size - (self.prior is not None)

    @abstractmethod
    def log_density(self, t: Numbers, *params: Value) -> Value: ...

    @abstractmethod
    def log_survival(self, t: Numbers, *params: Value) -> Value:
        """Must keep its digits near 0, so that small failure probabilities can be taken from it."""

    @abstractmethod
    def from_free(self, free: Sequence[Value], reference_age: Numbers) -> Params:
        """Parameters from the solver's coordinates, which are unconstrained and free of the time unit."""

    @abstractmethod
    def to_free(self, params: Params, reference_age: Numbers) -> Params: ...

    @abstractmethod
    def starts(self, starting: StartingValues) -> list[Params]: ...

    def formulas(self, params: Params) -> Formulas:
        return lambda t: self.log_density(t, *params), lambda t: self.log_survival(t, *params)

    def differentiated(self, free: Array, reference_age: Numbers) -> Formulas:
        """The formulas as dual numbers in the solver's coordinates."""
        return self.formulas(self.from_free(variables(free), reference_age))

    def escaped(self, free: Array) -> Mask | np.bool_:
        """Whether coordinates (on the last axis) have run so far that only a limiting law is left."""
        return (np.abs(free) > 18).any(axis=-1)

    def is_spike(self, params: Params, starting: StartingValues) -> bool:
        """Whether a maximum owes its height to a few points that the law has closed around."""
        return False

    def in_order(self, params: Params) -> Params:
        """The same law with interchangeable parts in their documented order."""
        return params

    def reference_age(self, typical_age: Numbers, first_failure: Numbers) -> Numbers:
        return typical_age

    def age_at(self, cumulative_hazard: Numbers, *params: Value) -> Array:
        """The age at which -log P(t) reaches a value: Newton's method on the log-log curve, within a bracket."""
        target = np.log(cumulative_hazard)
        x = np.log(self.rough_age_at(cumulative_hazard, *params)) + 0 * target
        low, high = np.full_like(x, -np.inf), np.full_like(x, np.inf)
        for _ in range(_ROOT_STEPS):
            t = np.exp(x)
            log_survival = self.log_survival(t, *params)
            excess = np.log(-log_survival) - target
            low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
            slope = np.exp(self.log_density(t, *params) - log_survival + x) / -log_survival
            step = np.clip(np.nan_to_num(-excess / slope, nan=np.inf), -20, 20)
            inside = (x + step >= low) & (x + step <= high)
            step = np.where(inside, step, np.clip((low + high) / 2 - x, -3, 3))
            x = x + step
            if not (np.abs(step) > 1e-9).any():
                break
        return np.exp(x)

    def rough_age_at(self, cumulative_hazard: Numbers, *params: Value) -> Array:
        return self.mean(*params)

    def mean(self, *params: Value) -> Array:
        return self.moment(1, *params)

    def moment(self, power: int, *params: Value) -> Array:
        """E[T^power], by the trapezoid rule over the log cumulative hazard, where the integrand is smooth."""
        hazard = np.exp(_LOG_HAZARDS)
        ages = self.age_at(hazard, *(np.asarray(value)[..., None] for value in params))
        return ages**power @ (hazard * np.exp(-hazard)) * (_LOG_HAZARDS[1] - _LOG_HAZARDS[0])


def normal_score(cumulative_hazard: Numbers) -> Array:
    """z with 1 - Φ(z) = exp(-cumulative_hazard)."""
    return -special.ndtri_exp(-cumulative_hazard)
