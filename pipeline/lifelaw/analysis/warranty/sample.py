"""Warranty records split into groups, each with lives that are watched only as far as a claim could show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifelaw.analysis.histories import histories_by_group
from lifelaw.analysis.lives.sample import Sample, samples_of
from lifelaw.analysis.warranty.delay import FittedDelay, delay_of
from lifelaw.analysis.warranty.usage import FEWEST_READINGS, fit_usage
from lifelaw.analysis.warranty.watch import Visibility, lives_in_usage, watched_lives
from lifelaw.empirical.claims import NO_DELAY, ClaimTable
from lifelaw.ingest.dataset import Dataset
from lifelaw.ingest.layouts.registry import LAYOUTS
from lifelaw.ingest.records.details import records_and_details
from lifelaw.ingest.records.warranty import age_steps, claim_table, has_intervals, month_in
from lifelaw.lifetimes import Array, Lifetimes
from lifelaw.result.warranty import Terms
from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator

# Exact ages are watched in this many steps; the usage is fitted on fewer.
_WATCH_STEPS, _USAGE_STEPS = 240, 48


@dataclass(frozen=True, kw_only=True)
class WarrantySample(Sample):
    """`claims` are the group's rows as they were read. `month` is a month in the unit of age, if that is of time.

    The first of the `visibilities` is the estimate, and the others are its alternatives (see `errors.py`). Each has its
    lives `in_age`, and `in_usage` if there are meter readings. `present_ages` are those of the rows of `histories`.
    """

    claims: pd.DataFrame
    terms: Terms
    month: float | None
    delay: FittedDelay | None
    visibilities: Sequence[Visibility]
    in_age: Sequence[Lifetimes]
    in_usage: Sequence[Lifetimes]
    present_ages: Array


def warranty_period(dataset: Dataset) -> float | None:
    """The period in which claims are counted: that of a table of shipments, or else a month."""
    month = month_in(dataset.reading.age_unit)
    if dataset.details is None or not LAYOUTS[dataset.reading.files[0].layout].lists_shipments:
        return month
    return float(np.diff(np.unique(np.append(dataset.details["upper"], 0))[:-1]).max(initial=month or 1))


def warranty_samples(dataset: Dataset, days_per_unit: float | None, words: Translator) -> list[WarrantySample]:
    terms, details = dataset.reading.warranty, dataset.details
    assert terms and details is not None
    month = month_in(dataset.reading.age_unit)
    delay = delay_of(details, terms, days_per_unit and 1 / days_per_unit)
    rows = details.groupby("group", observed=True, sort=False).indices
    return [
        _sample(details.iloc[rows[name]].reset_index(drop=True), terms, delay, month, days_per_unit, words)
        for name in dataset.records["group"].unique()
    ]


def _sample(
    claims: pd.DataFrame,
    terms: Terms,
    delay: FittedDelay | None,
    month: float | None,
    days_per_unit: float | None,
    words: Translator,
) -> WarrantySample:
    lives = claims[claims["repeat"] == 0]
    visibilities = _visibilities(lives, terms, delay, words)
    table = _first_claims(lives, _WATCH_STEPS)
    watched = watched_lives(lives, table, visibilities[0])
    (sample,) = samples_of(records_and_details(watched)[0], histories_by_group(watched, days_per_unit), words)
    others = [_lifetimes(watched_lives(lives, table, visibility)) for visibility in visibilities[1:]]
    serving = lives[lives["in_service"] > 0]
    in_service = Lifetimes.from_ages(serving["reached"], False, count=serving["in_service"])
    return WarrantySample(
        **vars(replace(sample, in_service=in_service)),
        claims=claims,
        terms=terms,
        month=month,
        delay=delay,
        visibilities=visibilities,
        in_age=[sample.lifetimes, *others],
        in_usage=[lives_in_usage(lives, table, visibility) for visibility in visibilities if visibility.usage],
        present_ages=watched["reached"].to_numpy(),
    )


def watched_as_before(sample: WarrantySample, earlier: WarrantySample) -> WarrantySample:
    """Today's claims under the earlier run's delay and usage.

    Each run estimates those anew, and a changed estimate is no new exposure.
    """
    lives = sample.claims[sample.claims["repeat"] == 0]
    watched = watched_lives(lives, _first_claims(lives, _WATCH_STEPS), earlier.visibilities[0])
    days_per_unit = sample.histories.days_per_unit if sample.histories else None
    histories = histories_by_group(watched, days_per_unit).get(sample.name)
    return replace(sample, lifetimes=_lifetimes(watched), histories=histories)


def _visibilities(lives: pd.DataFrame, terms: Terms, delay: FittedDelay | None, words: Translator) -> list[Visibility]:
    estimate, models = Visibility(delay.estimate if delay else NO_DELAY, None, terms.usage_limit), []
    if "usage" in lives:
        models = fit_usage(lives, _first_claims(lives, _USAGE_STEPS), estimate.delay, terms.usage_limit)
    if terms.usage_limit and not models:
        raise InputError(words("warranty.few_readings", group=lives["group"].iloc[0], least=FEWEST_READINGS))
    estimate = replace(estimate, usage=models[0] if models else None)
    of_delay = [replace(estimate, delay=other) for other in delay.alternatives] if delay else []
    return [estimate, *of_delay, *(replace(estimate, usage=other) for other in models[1:])]


def _first_claims(lives: pd.DataFrame, steps: int) -> ClaimTable:
    """By a table's own intervals, or by this many even steps. Where ages are whole numbers, so are the steps."""
    edges = age_steps(lives, None)
    if not has_intervals(lives):
        edges = np.linspace(0, edges[-1], steps + 1)
        if edges[-1] >= steps and not (lives["reached"] % 1).any():
            edges = np.append(np.rint(edges[:-1]), edges[-1])
    return claim_table(lives, edges, np.zeros(len(lives), dtype=np.intp))


def _lifetimes(lives: pd.DataFrame) -> Lifetimes:
    return Lifetimes(*(lives[name].to_numpy(dtype=float) for name in ("lower", "upper", "count", "entry")))
