from typing import Any

import numpy as np
from scipy import special

from lifelaw.laws.gumbel import SmallestExtreme
from lifelaw.laws.law import Params
from lifelaw.laws.location_scale import ShapeScale
from lifelaw.laws.sketch import Sketch


class Weibull(SmallestExtreme, ShapeScale):
    name = "weibull"
    formula = "P(t) = exp(−(t/η)^β)"

    def moment(self, power: int, *params: Any) -> Any:
        shape, scale = params
        return scale**power * special.gamma(1 + power / shape)

    def starts(self, sketch: Sketch) -> list[Params]:
        return [(sketch.shape, np.exp(sketch.log_scale(sketch.shape)))]


WEIBULL = Weibull()
