"""What the calculators print. A bound is null when every law was typed in, since nothing is then uncertain."""

from typing import Literal

from lifelaw.result.common import AtAge, Curve, GammaLife, Number, Quantity, Record


class Answer(Record):
    format: Literal[1] = 1
    warnings: list[str] = []
    age_unit: str | None = None


class LifeAnswer(Answer):
    """`curves` holds P(t) and λ(t) to draw."""

    mean: Quantity
    survival: list[AtAge]
    failure: list[AtAge]
    density: list[AtAge] = []
    hazard: list[AtAge] = []
    curves: dict[str, Curve] = {}


class LawAnswer(LifeAnswer):
    """`conditional` and `residual_gamma_life` are for a unit that has reached the age `given`.

    `probable_deviation` is half the distance between the quartiles, and `mean_up_to` is ∫P dt up to each age.

    From a result, `law` and `params` are those of the chosen law, and the figures come from all the plausible `laws`.
    """

    law: str
    laws: list[str] = []
    params: dict[str, Quantity]
    lambda0: Number
    sd: Quantity
    variation: Quantity
    median: Quantity
    mode: Quantity | None = None
    probable_deviation: Quantity | None = None
    gamma_life: list[GammaLife]
    residual_life: list[AtAge]
    mean_up_to: list[AtAge] = []
    reliability_class: list[AtAge]
    given: Number
    conditional: list[AtAge]
    residual_gamma_life: list[GammaLife]


class OutputShare(Record):
    """The share of all units that left this tolerance first."""

    output: str
    lower: Number
    upper: Number
    failed: float


class DriftAnswer(LifeAnswer):
    """`survival` and `mean` take in sudden failures. A mean has only a lower bound if units outlive the table."""

    gradual_mean: Quantity
    gradual_survival: list[AtAge]
    outputs: list[OutputShare]


class Stage(Record):
    """At this total time or number of units: accept on `accept` failures or fewer, reject on `reject` or more."""

    size: float
    accept: int | None
    reject: int


class AcceptancePlan(Answer):
    """`accept_number`, `total_time` and `units` are those of the last stage."""

    method: Literal["single", "double", "sequential"]
    accept_number: int
    total_time: Number = None
    units: int | None = None
    time_per_unit: Number = None
    mean_to_beat: Number = None
    producer_risk: Number = None
    consumer_risk: Number = None
    worst_share: Number = None
    worst_mean: Number = None
    expected_size_good: Number = None
    expected_size_bad: Number = None
    verdict: Literal["accept", "reject", "continue"] | None = None
    stages: list[Stage]
    curves: dict[str, Curve]


class Demonstration(Answer):
    allowed_failures: int
    units: int | None = None
    test_time: Number = None
    total_time: Number = None


class Duration(Answer):
    """`median_time` is when the wanted failure has come with even chances; `test_time` with the asked probability."""

    failures: int
    units: int
    test_time: Quantity
    median_time: Quantity


class Spares(Answer):
    """`sufficiency` is the chance that the stock lasts, with the uncertainty of a fitted law in it."""

    spares: int
    sufficiency: float
    expected_failures: Quantity
    spares_if_known: Quantity | None


class Replacement(Answer):
    """Costs are per unit of time. `recommended` is the interval to use, or null for running to failure.

    `pays` says whether its saving is proven, and is null when the records are too few to tell. `interval` is the best
    by the best estimate, and `saving` and `cost_rate` are its own. `interval` is null unless it saves.
    `best_saving` is what the best interval would save, were the law known.
    """

    policy: Literal["age", "calendar"]
    pays: bool | None
    recommended: Number = None
    recommended_saving: Quantity | None = None
    interval: Quantity | None
    cost_rate: Quantity
    cost_rate_without: Quantity
    saving: Quantity | None
    best_saving: Quantity | None = None
    curves: dict[str, Curve]
