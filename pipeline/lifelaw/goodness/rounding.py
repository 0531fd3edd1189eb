"""Ages recorded to a coarse step: finding the step, and the cell that each recorded age stands for."""

from dataclasses import dataclass, replace

import numpy as np

from lifelaw.lifetimes import Array, Lifetimes

# Rounding is ignored where ties add less than this to the Anderson-Darling statistic, whose critical values are
# near 0.7; but where nearly every failure is tied, the bands of a large sample would feel it.
_NEGLIGIBLE = 0.01
_MOSTLY_TIED = 0.5
# A step is fine if the middle half of the failures spans this many of them.
_STEPS_IF_FINE = 20
_SHORT_GAP = 10  # times the least gap between ages


@dataclass(frozen=True)
class Rounding:
    """Cell k ends at `origin + (k + reach) * step`: `reach` is 0.5 for nearest, 0 for up, 1 for down."""

    step: float
    origin: float
    first_cell: int
    reach: float = 0.5
    survivors_outlive_cell: bool = False
    zeros_left_out: bool = False
    stop: float = np.inf
    fine: bool = False

    def recorded(self, true_age: Array) -> Array:
        return self.origin + self.step * np.ceil((true_age - self.origin) / self.step - self.reach - 1e-6)

    def cells(self, recorded_age: Array) -> tuple[Array, Array]:
        cell = np.maximum(np.floor((recorded_age - self.origin) / self.step + 0.25), self.first_cell)
        upper = self.origin + (cell + self.reach) * self.step
        lower = np.where((cell > self.first_cell) | self.zeros_left_out, upper - self.step, 0)
        return lower, np.minimum(upper, self.stop)

    def watch(self, entry: Array, end: Array) -> tuple[Array, Array]:
        """The true ages between which a survivor was watched.

        A failure recorded at its entry age would not be in the file, so watching begins where that cell ends.
        """
        shift = self.reach * self.step
        end = end + shift if self.survivors_outlive_cell else end
        return np.minimum(np.where((entry > 0) | self.zeros_left_out, entry + shift, 0), end), end

    def as_intervals(self, lifetimes: Lifetimes) -> Lifetimes:
        (lower, upper), failed = self.cells(lifetimes.lower), lifetimes.failed
        entry, _ = self.watch(lifetimes.entry, np.full(lower.size, np.inf))
        lower = np.where(failed, lower, self.watch(lifetimes.entry, lifetimes.lower)[1])
        upper = np.where(failed, upper, np.inf)
        return Lifetimes.from_intervals(lower, upper, count=lifetimes.count, entry=np.minimum(entry, lower))


def tied_share(lifetimes: Lifetimes) -> float:
    """The share of failures that repeat an earlier one's age."""
    lives = lifetimes.informative()
    return 1 - np.unique(lives.lower[lives.failed & (lives.count > 0)]).size / lives.failures if lives.failures else 0


def _ties_matter(lifetimes: Lifetimes) -> bool:
    failed = lifetimes.failed & (lifetimes.lower > 0)
    tied = np.bincount(np.cumsum(np.diff(lifetimes.lower[failed], prepend=0) > 0), lifetimes.count[failed])
    tied, total = tied[tied > 0], tied.sum()
    if tied.size >= 0.9 * total:
        return False
    level = (np.cumsum(tied) - tied / 2) / total
    added = np.sum((tied**3 - tied) / (12 * total**2 * level * (1 - level)))
    return bool(added > _NEGLIGIBLE or tied.size < _MOSTLY_TIED * total)


def find_rounding(lifetimes: Lifetimes) -> Rounding | None:
    """The coarsest lattice that holds every failure age, if ties are common enough for it to matter."""
    if lifetimes.observation != "exact" or not _ties_matter(lifetimes):
        return None
    ages = np.unique(lifetimes.lower[lifetimes.failed & (lifetimes.lower > 0)])
    # A dated log records a failure on its first day as half a day.
    step = _common_step(ages[1:])
    if step and _is_whole(ages[1] / step) and ages[0] < step and _is_whole(2 * ages[0] / step):
        return Rounding(step, 0, first_cell=0)
    if not (step := _common_step(ages)):
        return None
    return (
        Rounding(step, 0, first_cell=1) if _is_whole(ages[0] / step) else Rounding(step, ages[0] % step, first_cell=0)
    )


def conventions(rounding: Rounding, lifetimes: Lifetimes) -> list[Rounding]:
    """The ways in which the ages may have been rounded. A file does not say which it was."""
    zeros = lifetimes.dead_on_arrival > 0 and rounding.first_cell == 1
    stopped = bool((~lifetimes.failed & (lifetimes.count > 0) & (lifetimes.lower == lifetimes.oldest)).any())
    stop = lifetimes.oldest if stopped else np.inf
    ages, count = lifetimes.lower[lifetimes.failed], lifetimes.count[lifetimes.failed]
    early, late = np.quantile(ages, [0.25, 0.75], weights=count, method="inverted_cdf")
    fine = bool(late - early >= _STEPS_IF_FINE * rounding.step)
    nearest = replace(rounding, reach=0.5, zeros_left_out=zeros, stop=stop, fine=fine)
    ways = [nearest]
    if stopped:
        ways.append(replace(nearest, survivors_outlive_cell=True, stop=stop + rounding.step / 2))
    if rounding.first_cell == 1:
        ways.append(replace(nearest, reach=0.0, zeros_left_out=False))
    # Rounding down would have put some failures at age 0.
    if zeros:
        ways.append(replace(nearest, reach=1.0, survivors_outlive_cell=stopped, stop=stop + rounding.step))
    return ways


def _common_step(ages: Array) -> float | None:
    if ages.size < 3:
        return None
    gaps = np.diff(ages)
    for parts in range(1, 21):
        steps = np.rint(gaps / (gaps.min() / parts))
        # The least gap alone carries an error of its own, which a gap of thousands of steps would multiply.
        short = gaps < _SHORT_GAP * gaps.min()
        if _is_whole(gaps / (gaps[short].sum() / steps[short].sum())):
            return float(gaps.sum() / steps.sum())
    return None


def _is_whole(values: Array | float) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) < 1e-3))
