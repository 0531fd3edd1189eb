"""Kaplan-Meier and Nelson-Aalen for exact ages, and their counterparts on an inspection grid."""

import numpy as np
from scipy import special

from lifelaw.empirical.curve import NonparametricCurve, log_log_band
from lifelaw.empirical.grid import Grid
from lifelaw.lifetimes import Array, Lifetimes, nelson_aalen


def at_risk(lifetimes: Lifetimes, ages: Array) -> Array:
    """Units with entry < age <= exit, for exact ages."""
    order = np.argsort(lifetimes.entry, kind="stable")
    entered = np.append(0, np.cumsum(lifetimes.count[order]))[np.searchsorted(lifetimes.entry[order], ages)]
    return entered - np.append(0, np.cumsum(lifetimes.count))[np.searchsorted(lifetimes.lower, ages)]


def kaplan_meier(lifetimes: Lifetimes, confidence: float) -> NonparametricCurve:
    """P = Π(1 − d/n) with Greenwood's variance, and the Nelson-Aalen hazard. The tests hold both to lifelines'."""
    lives = _longest_watch(lifetimes.select(lifetimes.count > 0))
    ages = np.unique(np.concatenate([[lives.entry.min()], lives.lower[lives.failed], lives.lower[-1:]]))
    position = np.searchsorted(ages, lives.lower[lives.failed])
    failed = np.bincount(position, lives.count[lives.failed], ages.size).astype(float)
    exposed, z = np.maximum(at_risk(lives, ages), 1), special.ndtri((1 + confidence) / 2)
    survival, hazard = _product_limit(failed, exposed, z), nelson_aalen(failed, exposed)
    gone = survival[0] == 0
    survival[1, gone], survival[2, gone] = 0, np.nan
    error = np.sqrt(np.cumsum((exposed - failed) * failed / exposed**3))
    stretch = np.exp(z * error / np.where(hazard > 0, hazard, 1))
    return NonparametricCurve("kaplan_meier", ages, survival, np.array([hazard, hazard / stretch, hazard * stretch]))


def _product_limit(failed: Array, exposed: Array, z: float) -> Array:
    with np.errstate(all="ignore"):
        return log_log_band(
            np.cumprod(1 - failed / exposed, dtype=float), np.cumsum(failed / (exposed * (exposed - failed))), z
        )


def _longest_watch(lifetimes: Lifetimes) -> Lifetimes:
    """Where the units at risk run out before others enter, no curve can bridge the gap: take the richest stretch."""
    if not lifetimes.entry.any():
        return lifetimes
    order = np.argsort(lifetimes.entry, kind="stable")
    # A suspension at the very age of an entry hands the watch over; a last failure there ends it.
    watched_to = np.where(lifetimes.failed, lifetimes.lower, np.nextafter(lifetimes.lower, np.inf))
    stretch = np.empty(order.size, dtype=int)
    stretch[order] = np.cumsum(
        np.append(False, lifetimes.entry[order][1:] >= np.maximum.accumulate(watched_to[order])[:-1])
    )
    worth = np.bincount(stretch, lifetimes.count * (lifetimes.failed + 1 / (lifetimes.units + 1)))
    return lifetimes.select(stretch == worth.argmax())


def actuarial(grid: Grid, confidence: float) -> NonparametricCurve:
    """The product of the intervals' survival shares, with Greenwood's variance."""
    watched = np.flatnonzero(grid.at_risk)
    cells = slice(watched[0], watched[-1] + 1)
    exposed, failed = np.append(1, np.maximum(grid.at_risk[cells], 1)), np.append(0, grid.failed[cells])
    z = special.ndtri((1 + confidence) / 2)
    with np.errstate(all="ignore"):
        survival = _product_limit(failed, exposed, z)
        return NonparametricCurve(
            "life_table", grid.edges[watched[0] : watched[-1] + 2], survival, -np.log(survival[[0, 2, 1]])
        )
