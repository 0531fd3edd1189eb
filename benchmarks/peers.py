"""Each peer's fit of right-censored ages, reduced to its median life so that the answers can be compared."""

from collections.abc import Callable
from typing import Any

import lifelines
import surpyval
from reliability import Fitters
from scipy import stats

Peer = Callable[[Any, Any], float]


def _surpyval(name: str) -> Peer:
    return lambda time, failed: float(getattr(surpyval, name).fit(time, (~failed).astype(int)).qf(0.5))


def _lifelines(name: str) -> Peer:
    return lambda time, failed: getattr(lifelines, name)().fit(time, failed, timeline=[1]).median_survival_time_


def _reliability(name: str) -> Peer:
    def fit(time: Any, failed: Any) -> float:
        fitted = getattr(Fitters, name)(time[failed], time[~failed], show_probability_plot=False, print_results=False)
        return fitted.distribution.median

    return fit


def _scipy(name: str) -> Peer:
    law, fixed = getattr(stats, name), {} if name in ("norm", "gumbel_l") else {"floc": 0}
    return lambda time, failed: law.median(*law.fit(stats.CensoredData.right_censored(time, ~failed), **fixed))


_MAKERS = {"SurPyval": _surpyval, "SciPy": _scipy, "lifelines": _lifelines, "reliability": _reliability}
# No peer has the normal law truncated at 0.
_NAMES = {
    "weibull": ("Weibull", "weibull_min", "WeibullFitter", "Fit_Weibull_2P"),
    "exponential": ("Exponential", "expon", "ExponentialFitter", "Fit_Exponential_1P"),
    "rayleigh": ("Rayleigh", "rayleigh"),
    "normal": ("Normal", "norm", None, "Fit_Normal_2P"),
    "lognormal": ("LogNormal", "lognorm", "LogNormalFitter", "Fit_Lognormal_2P"),
    "gamma": ("Gamma", "gamma", None, "Fit_Gamma_2P"),
    "loglogistic": ("LogLogistic", "fisk", "LogLogisticFitter", "Fit_Loglogistic_2P"),
    "gumbel": ("Gumbel", "gumbel_l", None, "Fit_Gumbel_2P"),
    "inverse_gaussian": (None, "invgauss"),
    "birnbaum_saunders": (None, "fatiguelife"),
}
PEERS = {
    law: {peer: make(name) for (peer, make), name in zip(_MAKERS.items(), names, strict=False) if name}
    for law, names in _NAMES.items()
}
