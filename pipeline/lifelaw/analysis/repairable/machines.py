"""Machines set against their own fleet: which fail more than chance explains, and what each one's history foretells."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelaw.analysis.lives.sample import Sample
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.analysis.repairable.process import relative_cumulative
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import ratio_of_rates
from lifelaw.lifetimes import Array, Indices
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.repairable import BadActor, Repairable

_SLICES = 24
# In slices: a failure counts half after this long. The log's own past chooses among them, and among the variances.
_HALF_LIVES = (1.5, 3, 8, np.inf)
# Of the machines' rates about the fleet's, as shares of its square.
_VARIANCES = (0.03, 0.1, 0.3, 1, 3)
# The level at which machines are taken to differ, and the gain in log-likelihood that it asks: half of chi-square's
# point at twice the level, since a variance cannot be negative.
_LEVEL = 0.05
_EVIDENCE = special.chdtri(1, 2 * _LEVEL) / 2
# A smaller excess is no reason to single a machine out, however sure it is.
_NOTABLE_RATIO = 1.5


def own_multiples(fleet: Fleet, model: Repairable) -> Array:
    """For each of the `machines`, its coming rate of failures over that of any machine of its age.

    It is (1 + v·observed) / (1 + v·expected), the posterior mean if rates have a gamma law with the variance v. The
    variance and the memory are those that foretold each slice of the log best; all are 1 if none beat the fleet's rate.
    """
    observed, expected = _in_slices(fleet, model)
    count = fleet.machines["count"].to_numpy()
    if fleet.periods is not None:
        return _from_totals(observed.sum(axis=0), expected.sum(axis=0), count)
    best_gain, multiples = _EVIDENCE, np.ones(count.size)
    for half_life in _HALF_LIVES:
        lag = np.arange(_SLICES + 1)[:, None] - np.arange(_SLICES)
        memory = np.where(lag > 0, 0.5 ** ((lag - 1) / half_life), 0)
        past_observed, past_expected = memory @ observed, memory @ expected
        for variance in _VARIANCES:
            foretold = (1 + variance * past_observed) / (1 + variance * past_expected)
            totals = observed.sum(axis=1)
            gain = np.sum(observed * np.log(foretold[:-1]))
            gain -= special.xlogy(totals, (foretold[:-1] * expected) @ count / totals.clip(min=1e-300)).sum()
            if gain > best_gain:
                best_gain, multiples = gain, foretold[-1]
    return multiples


def _from_totals(observed: Array, expected: Array, count: Array) -> Array:
    """A table of totals does not say when failures came, so the variance is the counts' scatter beyond chance."""
    pearson = count @ ((observed - expected) ** 2 / expected.clip(min=1e-300))
    if not special.chdtrc(count.sum() - 1, pearson) < _LEVEL:
        return np.ones(count.size)
    variance = (pearson - count.sum() + 1) / observed.sum()
    return (1 + variance * observed) / (1 + variance * expected)


def _in_slices(fleet: Fleet, model: Repairable) -> tuple[Array, Array]:
    """Each machine's failures in equal slices of the log, and its share of the fleet's by its age and time watched."""
    units, failures, machines = fleet.units, fleet.failures, len(fleet.machines)
    edges = np.linspace(units["start"].min(), units["end"].max(), _SLICES + 1)
    entry, exit_, _ = fleet.watched
    ages = np.clip(edges[:, None] - units["origin"].to_numpy(), entry, exit_)
    expected = np.array([fleet.by_machine(row) for row in np.diff(relative_cumulative(model, ages), axis=0)])
    observed = np.zeros((_SLICES, machines))
    np.add.at(observed, (np.searchsorted(edges[1:-1], failures["start"]), fleet.machine[failures["position"]]), 1)
    whole = expected @ fleet.machines["count"].to_numpy()
    observed[whole <= 0] = 0
    return observed, expected * (observed.sum(axis=1) / whole.clip(min=1e-300))[:, None]


def with_bad_actors(groups: Sequence[Group], samples: Sequence[Sample | Fleet], options: Options) -> list[Group]:
    """The groups, each fleet with the machines that stand out when all the report's machines are allowed for (Holm)."""
    tests = {
        position: _Test(sample.logged, group.repairable)
        for position, (group, sample) in enumerate(zip(groups, samples, strict=True))
        if isinstance(sample, Fleet) and group.repairable and _can_be_compared(sample)
    }
    updated = list(groups)
    if not tests:
        return updated
    adjusted = holm(np.concatenate([test.p_values for test in tests.values()]))
    ends = np.cumsum([test.p_values.size for test in tests.values()])
    for (position, test), p_values in zip(tests.items(), np.split(adjusted, ends[:-1]), strict=True):
        # Only an excess is sought, so it has one tail's share of the level.
        rows = np.flatnonzero(p_values <= options.alpha / 2).tolist()
        actors = [test.actor(row, p_values[row], options) for row in rows]
        actors = [actor for actor in actors if actor.failures >= _NOTABLE_RATIO * actor.expected]
        actors.sort(key=lambda actor: actor.expected - actor.failures)
        model = test.model.model_copy(update={"bad_actors": actors})
        updated[position] = groups[position].model_copy(update={"repairable": model})
    return updated


def _can_be_compared(fleet: Fleet) -> bool:
    return not fleet.watch_in_doubt and int(np.count_nonzero(fleet.logged.machines["length"])) > 1


class _Test:
    """Each machine's failures against the share of the fleet's that its ages and time watched would give it."""

    def __init__(self, fleet: Fleet, model: Repairable) -> None:
        self._fleet, self.model = fleet, model
        entry, exit_, count = fleet.watched
        position, age = fleet.failures["position"].to_numpy(), fleet.failures["age"].to_numpy()
        # A watch that begins and ends on one date has lasted up to a day.
        exit_or_day = np.where(exit_ > entry, exit_ + fleet.histories.resolution, exit_)
        expected = relative_cumulative(model, exit_or_day) - relative_cumulative(model, entry)
        self._share = fleet.by_machine(expected) / (expected @ count)
        # A failure that starts or ends a watch was not free to fall anywhere within it.
        free = (age > entry[position]) & (age < exit_[position])
        self._clustering = _clustering_within_machines(fleet, model, position[free], age[free])
        failures = np.bincount(fleet.machine[position[free]], minlength=self._share.size) / self._clustering
        at_least = special.betainc(failures.clip(min=1e-9), failures.sum() - failures + 1, self._share.clip(0, 1))
        self.p_values = np.where(failures > 0, at_least, 1.0)

    def actor(self, row: int, p_value: float, options: Options) -> BadActor:
        fleet, share = self._fleet, self._share[row]
        own = fleet.failures[fleet.machine[fleet.failures["position"]] == row]
        others = len(fleet.failures) - len(own)
        counts = len(own) / self._clustering, others / self._clustering
        causes = own["mode"][own["mode"] != ""].astype(object).value_counts()
        return BadActor(
            unit=fleet.machines["unit"][row],
            failures=len(own),
            expected=others * share / (1 - share),
            ratio=ratio_of_rates(counts, (share, 1 - share), options.two_sided_confidence),
            p_adjusted=p_value,
            downtime=(own["end"] - own["start"]).sum() if fleet.has_downtime else None,
            top_cause=causes.index[0] if len(causes) else None,
            top_cause_failures=causes.iloc[0] if len(causes) else 0,
            in_service=bool(fleet.by_machine(fleet.in_service)[row]),
        )


def _clustering_within_machines(fleet: Fleet, model: Repairable, position: Indices, age: Array) -> float:
    """Pearson's dispersion of the failures among the thirds of each watch, and at least 1.

    A repair that does not hold brings failures in runs, which must not pass for a worse machine.
    """
    entry, exit_, _ = fleet.watched
    first, last = relative_cumulative(model, entry)[position], relative_cumulative(model, exit_)[position]
    third = np.minimum(3 * (relative_cumulative(model, age) - first) / (last - first), 2).astype(int)
    counts = np.zeros((entry.size, 3))
    np.add.at(counts, (position, third), 1)
    totals = counts.sum(axis=1)
    several = totals > 1
    if not several.any():
        return 1.0
    pearson = ((counts[several] - totals[several, None] / 3) ** 2).sum(axis=1) / (totals[several] / 3)
    return max(float(pearson.mean() / 2), 1.0)
