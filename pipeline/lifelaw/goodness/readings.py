"""A law refitted to rounded ages as the cells that they stand for, under each way of rounding."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lifelaw.fitting.fitted import Maximum
from lifelaw.fitting.search import NoFit, Search, find_maxima, maxima_near
from lifelaw.goodness.censoring import scheme_of
from lifelaw.goodness.rounding import Rounding, conventions, find_rounding
from lifelaw.lifetimes import Lifetimes
from lifelaw.result.lives import Scheme


class Observed:
    """How one set of lives was observed, which is the same for every law's test."""

    def __init__(self, lifetimes: Lifetimes) -> None:
        self._lifetimes, self.lives = lifetimes, lifetimes.informative()

    @cached_property
    def scheme(self) -> Scheme:
        return scheme_of(self.lives)

    @cached_property
    def cells(self) -> dict[Rounding, Search]:
        """Empty unless the ages are rounded."""
        rounding = find_rounding(self._lifetimes)
        ways = conventions(rounding, self._lifetimes) if rounding else []
        return {way: Search(way.as_intervals(self.lives)) for way in ways}


@dataclass(frozen=True)
class Reading:
    rounding: Rounding | None
    maximum: Maximum


def readings_of(observed: Sequence[Observed], maxima: Sequence[Maximum]) -> list[list[Reading]]:
    """For each set of lives, likeliest first. The maxima share one law."""
    refits, found = _refits(observed, maxima), []
    for sample, maximum in zip(observed, maxima, strict=True):
        readings = [] if sample.cells else [Reading(None, maximum)]
        for way, search in sample.cells.items():
            refit = refits[search]
            # A law that absorbs a shift fits every convention alike, and rounding error must not choose among them.
            if isinstance(refit, Maximum) and all(
                abs(refit.loglik - other.maximum.loglik) > 1e-6 for other in readings
            ):
                readings.append(Reading(way, refit))
        readings.sort(key=lambda reading: -reading.maximum.loglik)
        # With a fine step the ways hardly differ, and refitting each resample under all of them would only cost time.
        found.append(readings[:1] if any(way.fine for way in sample.cells) else readings)
    return found


def _refits(observed: Sequence[Observed], maxima: Sequence[Maximum]) -> dict[Search, Maximum | NoFit]:
    """A fine step moves a maximum so little that no search is needed."""
    finely_rounded = {
        search: maximum
        for sample, maximum in zip(observed, maxima, strict=True)
        for way, search in sample.cells.items()
        if way.fine
    }
    refits: dict[Search, Maximum | NoFit] = {**maxima_near(finely_rounded)}
    if rest := [search for sample in observed for search in sample.cells.values() if search not in refits]:
        refits |= zip(rest, find_maxima(rest, maxima[0].likelihood.law), strict=True)
    return refits


def as_recorded(lifetimes: Lifetimes, maximum: Maximum) -> Maximum:
    (readings,) = readings_of([Observed(lifetimes)], [maximum])
    return readings[0].maximum if readings else maximum
