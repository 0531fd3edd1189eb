"""Turning a watch that fades into ordinary lives.

A failure at age t brings a claim with a chance w(t) that falls with t, through the delay and the limit of usage. Its
likelihood is exactly that of a unit which leaves the watch at a random age C with P(C ≥ t) = w(t). So each survivor is
given such an age, from its distribution given that no claim came, which is −dw(c)·P(c). The ages are dealt out in
those proportions, so they add no noise, and every estimate and test then takes the lives as they take any others.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifelaw.analysis.warranty.usage import UsageModel
from lifelaw.empirical.claims import NO_DELAY, ClaimTable, Delay, ratio
from lifelaw.lifetimes import Array, Indices, Lifetimes

_GOLDEN = (np.sqrt(5) - 1) / 2
_USAGE_STEPS = 200


@dataclass(frozen=True)
class Visibility:
    """What hides a failure within the limit of age: a late claim, or usage past the limit."""

    delay: Delay = NO_DELAY
    usage: UsageModel | None = None
    usage_limit: float | None = None

    @property
    def hides_any(self) -> bool:
        return self.delay.mean > 0 or bool(self.usage and self.usage_limit)

    def within(self, edges: Array, stretch: float = 1) -> Array:
        """The share of each step's failures that come within the limit of usage, or that many times it."""
        if not (self.usage and self.usage_limit):
            return np.ones(edges.size - 1)
        return self.usage.within(edges, stretch * self.usage_limit)


def watched_lives(lives: pd.DataFrame, table: ClaimTable, visibility: Visibility) -> pd.DataFrame:
    """The rows, with each survivor's `lower` the age to which a failure would have shown. `table` counts them."""
    if not visibility.hides_any:
        return lives
    whole, filed, within = table.exposure(), table.exposure(visibility.delay), visibility.within(table.edges)
    chance = np.where(table.edges[1:] <= table.entry[:, None], 1, ratio(filed, whole) * within)
    failing = ratio(table.claims.sum(axis=0), filed.sum(axis=0) * within / np.diff(table.edges))
    lower, working = lives["lower"].to_numpy(), np.isinf(lives["upper"].to_numpy())
    count = lives["count"].to_numpy()
    row, step, dealt = _dealt_out(count * working, table.kind, _leaving(chance, failing))
    survivors = lives.iloc[row].assign(
        lower=np.clip(table.edges[step], lives["entry"].to_numpy()[row], lower[row]),
        count=dealt,
        in_service=dealt * (lives["in_service"].to_numpy()[row] > 0),
    )
    return pd.concat([lives[~working], survivors], ignore_index=True)


def lives_in_usage(lives: pd.DataFrame, table: ClaimTable, visibility: Visibility) -> Lifetimes:
    """The first claims at their meter readings, and the survivors at the usage to which a failure would have shown."""
    model, units = visibility.usage, table.units.sum()
    assert model
    claims = lives[(lives["usage"] >= 0) & (lives["count"] > 0)]
    furthest = visibility.usage_limit or max(claims["usage"].max(), model.median_rate * table.edges[-1])
    edges = np.linspace(0, furthest, _USAGE_STEPS + 1)
    by_age = table.exposure(visibility.delay).sum(axis=0) / np.diff(table.edges) / units
    ages = (edges[:-1, None] + edges[1:, None]) / 2 / model.rates
    chance = model.over_rates(np.interp(ages, table.middles, by_age) * (ages <= table.edges[-1]))
    # A claim with no reading is one more way for a failure to go unseen.
    chance *= claims["count"].sum() / table.claims.sum()
    failing = ratio(np.histogram(claims["usage"], edges, weights=claims["count"])[0], units * chance)
    survivors = np.array([units - claims["count"].sum()])
    _, step, dealt = _dealt_out(survivors, np.zeros(1, dtype=np.intp), _leaving(chance[None], failing))
    failures = Lifetimes.from_ages(claims["usage"], True, count=claims["count"])
    return Lifetimes.joined([failures, Lifetimes.from_ages(edges[step], False, count=dealt)])


def _leaving(chance: Array, failing: Array) -> Array:
    """For each kind of survivor, the share that leaves the watch at each edge of the steps.

    `chance` is w(t) in each step, and `failing` the share of all units that fail there.
    """
    chance = np.minimum.accumulate(np.pad(chance, ((0, 0), (1, 1)), constant_values=(1, 0)), axis=1)
    survival = np.maximum(1 - np.cumsum(np.append(0, failing)), 1e-3)
    shares = -np.diff(chance, axis=1) * survival
    return shares / shares.sum(axis=1, keepdims=True)


def _dealt_out(count: Array, kind: Indices, shares: Array) -> tuple[Indices, Indices, Array]:
    """Pieces of the rows, as (row, column of `shares`, whole units), so that each kind is divided in its shares.

    The units of a kind stand in a line, in random order, and the line is cut at the shares.
    """
    order = np.lexsort((np.random.default_rng(0).random(count.size), kind))
    row_ends, totals = np.cumsum(count[order]), np.bincount(kind, count, len(shares))
    # Rounding up and down in turn keeps small kinds in proportion, taken together.
    nudge = (np.arange(len(shares)) * _GOLDEN + 0.5) % 1
    cuts = np.minimum(np.floor(np.cumsum(shares, axis=1) * totals[:, None] + nudge[:, None]), totals[:, None])
    cuts[:, -1] = totals
    share_ends = (cuts + (np.cumsum(totals) - totals)[:, None]).ravel()
    ends = np.union1d(row_ends, share_ends)
    ends = ends[ends > 0]
    column = np.searchsorted(share_ends, ends) % shares.shape[1]
    return order[np.searchsorted(row_ends, ends)], column, np.diff(ends, prepend=0)
