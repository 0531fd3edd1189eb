"""What has changed in each group since the last report."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifelaw.analysis.findings.ranking import with_urgent_findings
from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.monitoring.alarms import with_alarms
from lifelaw.analysis.monitoring.prediction import excess_by_part, predict_new_failures
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.warranty.sample import WarrantySample, watched_as_before
from lifelaw.fitting.prediction import CountPrediction
from lifelaw.result import Group, Result
from lifelaw.result.outlook import Change

# An expected count this close to zero is rounding: the exposure has not changed.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class State:
    """A result, with the records that it was made from."""

    result: Result
    samples: Sequence[Sample | Fleet]

    def by_name(self) -> dict[str, tuple[Group, Sample | Fleet]]:
        return {group.name: (group, sample) for group, sample in zip(self.result.groups, self.samples, strict=True)}


def with_changes(now: State, before: State) -> Result:
    """Today's result, in which each group lists its changes since `before`, with the alarms marked."""
    settings = now.result.settings
    factors = [factor.column for factor in now.result.factors if factor.reason is None]
    earlier = before.by_name()
    changes, failure_tests, parts = {}, {}, {}
    for name, (group, sample) in now.by_name().items():
        if not _have_same_basis(now.result, before.result):
            changes[name] = [Change(kind="not_comparable")]
            continue
        if name not in earlier:
            changes[name] = [Change(kind="new_group", units=group.units, failures=group.failures)]
            continue
        old_group, old_sample = earlier[name]
        if isinstance(sample, WarrantySample) and isinstance(old_sample, WarrantySample):
            sample = watched_as_before(sample, old_sample)
        rng = np.random.default_rng(settings.seed)
        changes[name] = changes_of_group(group, sample, old_group, old_sample, settings.confidence, rng)
        for change in changes[name]:
            if change.kind == "failures":
                failure_tests[name] = change
                parts[name] = excess_by_part(sample, old_group, old_sample, before.result, factors)

    for name, judged in with_alarms(failure_tests, parts).items():
        changes[name][changes[name].index(failure_tests[name])] = judged
    groups = [group.model_copy(update={"changes": changes[group.name]}) for group in now.result.groups]
    return with_urgent_findings(now.result.model_copy(update={"groups": groups}))


def _have_same_basis(now: Result, before: Result) -> bool:
    """Whether both have their ages in the same unit, and their groups from the same columns."""
    return now.reading.age_unit == before.reading.age_unit and now.settings.by == before.settings.by


def changes_of_group(
    group: Group,
    sample: Sample | Fleet,
    old_group: Group,
    old_sample: Sample | Fleet,
    confidence: float,
    rng: np.random.Generator,
) -> list[Change]:
    """The new records, the test of the new failures, a changed law, and the move of the headline figure."""
    if type(sample) is not type(old_sample):
        return [Change(kind="not_comparable")]
    new_units = group.units - old_group.units
    new_failures = group.failures - old_group.failures
    changes = [Change(kind="new_records", units=new_units, failures=new_failures)]

    observed = new_failures - (group.dead_on_arrival - old_group.dead_on_arrival)
    predicted = predict_new_failures(sample, old_group, old_sample, rng)
    expected = predicted[0] if predicted else 0
    if new_units < 0 or observed < 0 or expected < -_ROUNDING:
        # Records were taken away or corrected, so the difference is not new exposure.
        changes.append(Change(kind="not_comparable"))
    elif predicted and (observed or expected > _ROUNDING):
        changes.append(_failure_test(observed, *predicted, old_group, confidence))

    if old_group.verdict != group.verdict:
        changes.append(Change(kind="law", before=old_group.verdict, after=group.verdict))
    return changes + _move_of_headline(group, old_group)


def _failure_test(
    observed: int, expected: float, prediction: CountPrediction, old_group: Group, confidence: float
) -> Change:
    """The one-sided test of the new failures: p = P(N ≥ observed), where N has the predicted distribution."""
    return Change(
        kind="failures",
        failures=observed,
        expected=prediction.interval(expected, confidence),
        p_value=max(1 - prediction.at_most(observed - 1), 0),
        approximate=not _model_fits(old_group),
    )


def _model_fits(group: Group) -> bool:
    if group.repairable:
        return not group.repairable.departure
    return bool(group.chosen)


def _move_of_headline(group: Group, old_group: Group) -> list[Change]:
    """The B10 life or the MTBF before and after, if both runs have it."""
    if not (old_group.headline and group.headline):
        return []
    before, after = old_group.headline.estimate, group.headline.estimate
    if not (before and after):
        return []
    return [Change(kind="mtbf" if group.repairable else "b10", before=before, after=after)]
