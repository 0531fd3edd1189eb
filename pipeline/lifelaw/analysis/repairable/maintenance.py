"""The effect of maintenance: the mean time between failures with it, over that without."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.fitting.rates import ratio_of_rates
from lifelaw.options import Options
from lifelaw.result import Group
from lifelaw.result.common import Quantity
from lifelaw.result.repairable import MaintenanceEffect


def maintenance_effect(fleets: Sequence[Fleet], groups: Sequence[Group], options: Options) -> MaintenanceEffect | None:
    """The ratio of the two groups' MTBFs, or None if no groups were named.

    Its bounds are the wider of the exact ones for the counts, and Welch's for the scatter between machines.
    """
    models = {group.name: group.repairable for group in groups}
    maintained = models.get(options.maintained or "")
    unmaintained = models.get(options.unmaintained or "")
    if not (maintained and unmaintained):
        return None
    dispersion = max(maintained.trend.dispersion, unmaintained.trend.dispersion)
    counts = unmaintained.failures / dispersion, maintained.failures / dispersion
    ratio = ratio_of_rates(counts, (unmaintained.operating_time, maintained.operating_time), options.confidence)
    compared = [fleet for fleet in fleets if fleet.name in (maintained.name, unmaintained.name)]
    single_machine = any(fleet.machines["count"].sum() <= 1 for fleet in compared)
    if not single_machine:
        ratio = _widened_by_welch(ratio, compared, options.confidence)
    return MaintenanceEffect(
        maintained=maintained.name, unmaintained=unmaintained.name, ratio=ratio, single_machine=single_machine
    )


def _widened_by_welch(ratio: Quantity, fleets: Sequence[Fleet], confidence: float) -> Quantity:
    """The ratio, with bounds no narrower than Welch's t interval for the difference of the two log rates."""
    if not ratio.estimate or ratio.lower is None or ratio.upper is None:
        return ratio
    machines = np.array([fleet.machines["count"].sum() for fleet in fleets])
    variances = np.array([_variance_of_log_rate(fleet) for fleet in fleets]) + 1e-300
    shares = variances / variances.sum()
    degrees_of_freedom = 1 / np.sum(shares**2 / (machines - 1))
    stretch = np.exp(special.stdtrit(degrees_of_freedom, (1 + confidence) / 2) * np.sqrt(variances.sum()))
    lower = min(ratio.lower, ratio.estimate / stretch)
    upper = max(ratio.upper, ratio.estimate * stretch)
    if (lower, upper) == (ratio.lower, ratio.upper):
        return ratio
    return ratio.model_copy(update={"lower": float(lower), "upper": float(upper), "method": "t"})


def _variance_of_log_rate(fleet: Fleet) -> float:
    """The jackknife variance of the fleet's log failure rate, leaving out one machine at a time."""
    failures, length, count = fleet.machines[["failures", "length", "count"]].to_numpy().T
    # Half a failure stands in for none, when one machine had them all.
    without = np.log(np.maximum(failures.sum() - failures, 0.5) / np.maximum(length @ count - length, 1e-300))
    return float((count.sum() - 1) * np.average((without - np.average(without, weights=count)) ** 2, weights=count))
