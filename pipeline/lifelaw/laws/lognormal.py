from typing import Any

import numpy as np

from lifelaw.laws.normal import Gaussian


class Lognormal(Gaussian):
    name = "lognormal"
    formula = "P(t) = 1 − Φ((ln t − μ)/σ)"

    def moment(self, power: int, *params: Any) -> Any:
        mu, sigma = params
        return np.exp(power * mu + (power * sigma) ** 2 / 2)
