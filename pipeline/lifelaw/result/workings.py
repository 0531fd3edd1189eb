"""The calculation by hand, as courses teach it. It checks the result, and no other figure comes from it."""

from lifelaw.result.common import Number, Record


class RankedFailure(Record):
    """`order` is the failure's number, adjusted for the suspensions before it, and `share` its median rank."""

    age: float
    order: float
    share: float


class RankRegression(Record):
    """The Weibull law by least squares of ln t on ln(−ln(1 − share)). `correlation` is that of the two."""

    shape: Number
    scale: Number
    correlation: Number


class Moments(Record):
    """Of a sample in which every unit failed. `sd` is by N − 1."""

    total: float
    mean: float
    sd: Number
    variation: Number


class ChiSquareTerm(Record):
    """The ages from `start` to `end`, which is null for the last, open interval."""

    start: float
    end: Number
    observed: float
    expected: float
    term: float


class ChiSquare(Record):
    """Pearson's test of one `law`. With units that enter or leave on the way, failures are expected `by_exposure`."""

    law: str
    by_exposure: bool
    terms: list[ChiSquareTerm]
    statistic: float
    parameters: int
    degrees_of_freedom: int
    critical: Number


class Workings(Record):
    """`series` holds the first failures in order. It is empty where failures are known only by their intervals."""

    series: list[RankedFailure] = []
    moments: Moments | None = None
    chi_square: ChiSquare | None = None
    rank_regression: RankRegression | None = None
