"""Back from a result to a law that can be computed with."""

import numpy as np

from lifelaw.fitting import candidate
from lifelaw.laws.distribution import Distribution
from lifelaw.result.lives import LawFit


def distribution_of(fit: LawFit) -> Distribution:
    shape = fit.params.get("shape")
    law = candidate(fit.law, shape.estimate if shape and shape.method == "fixed" else None)
    return Distribution(law, tuple(np.float64(fit.params[name].estimate) for name in law.parameters))
