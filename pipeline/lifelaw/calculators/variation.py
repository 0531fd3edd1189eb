"""A law's parameters from its coefficient of variation."""

import numpy as np
from scipy import optimize

from lifelaw.laws import Law
from lifelaw.lifetimes import Array, Numbers

# The parameter that sets each law's CV while the other stays at 1.
FORM = {
    **dict.fromkeys(("weibull", "gamma", "loglogistic", "birnbaum_saunders", "inverse_gaussian"), "shape"),
    **dict.fromkeys(("normal", "truncated_normal", "gumbel"), "mu"),
    "lognormal": "sigma",
}
# Logs of that parameter; or, if it may be below 0, inverse sinhs. Further out, rounding swamps the moments.
_SEARCHED = np.linspace(-10, 14, 241)


def with_variation(law: Law, variation: float) -> dict[str, float] | None:
    """The parameters of some law of this kind that has this CV, or None if none has."""
    form = FORM[law.name]
    is_real = law.parameters[form] == "real"

    def parameters(x: Numbers) -> dict[str, Array]:
        value = np.sinh(np.maximum(x, -5)) if is_real else np.exp(x)
        return {name: value if name == form else np.ones_like(x) for name in law.parameters}

    def excess(x: Numbers) -> Array:
        values = parameters(x).values()
        mean = law.mean(*values)
        return np.log(np.sqrt(law.moment(2, *values) - mean**2) / mean / variation).clip(-50, 50)

    with np.errstate(all="ignore"):
        excesses = excess(_SEARCHED)
        passages = np.flatnonzero(excesses[:-1] * excesses[1:] <= 0)
        if not passages.size:
            return None
        at = passages[0]
        root = optimize.brentq(excess, _SEARCHED[at], _SEARCHED[at + 1], xtol=1e-13)
    return {name: float(value) for name, value in parameters(root).items()}
