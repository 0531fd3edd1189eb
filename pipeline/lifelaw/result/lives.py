"""The result for one set of lives: what the records show, the laws tried, and the verdict."""

from typing import Literal

from lifelaw.result.common import AtAge, Curve, GammaLife, Number, Quantity, Record

Status = Literal["ok", "no_finite_maximum", "too_few_failures", "failed"]
TrendKind = Literal["falls", "holds", "rises", "bathtub", "hump", "uneven", "unknown"]
Scheme = Literal[
    "complete",
    "stopped_at_time",
    "stopped_at_failure",
    "censored",
    "truncated",
    "grouped",
    "one_inspection",
    "intervals",
]
# Kass and Raftery's (1995) very strong evidence.
_DECISIVE_BIC = 10


class LifeTableRow(Record):
    """`survival` is P at the interval's end."""

    start: float
    end: float
    at_risk: float
    failed: float
    withdrawn: float
    survival: Number
    density: Number
    hazard: Number


class Description(Record):
    """Nonparametric figures. Unless every unit failed, `mean` is restricted to ages up to `restricted_to`."""

    mean: Number
    restricted_to: Number
    sd: Number
    variation: Number
    median: Number


class Empirical(Record):
    """Nonparametric curves, conditional on reaching their first age, which is 0 unless units entered late.

    Kaplan-Meier's is a step function; the other two are known only at their points.
    """

    method: Literal["kaplan_meier", "life_table", "turnbull"]
    survival: Curve
    cumulative_hazard: Curve
    smoothed_hazard: Curve | None
    description: Description


class FitTest(Record):
    """`p_value` is null, with a `reason`, where no valid test exists. `others` are shown but decide nothing."""

    name: Literal[
        "anderson_darling", "anderson_darling_exposure", "deviance", "turnbull_distance", "chi_square", "none"
    ]
    statistic: Number = None
    p_value: Number = None
    resamples: int = 0
    degrees_of_freedom: int | None = None
    others: dict[Literal["kolmogorov", "cramer_von_mises", "pearson"], Number] = {}
    reason: str | None = None


class Uncertainty(Record):
    """What later calculations need to carry a fit's uncertainty.

    `covariance` is that of the fitted parameters. A plausible law also has `draws` that follow its likelihood: a list
    for each parameter, in the order of `params`.
    """

    covariance: list[list[float]]
    reference_age: float
    failures: int
    draws: list[list[float]] = []


class LawFit(Record):
    law: str
    status: Status
    reason: str | None = None
    params: dict[str, Quantity] = {}
    lambda0: Number = None
    loglik: Number = None
    aicc: Number = None
    bic: Number = None
    mean: Quantity | None = None
    gamma_life: list[GammaLife] = []
    survival: list[AtAge] = []
    density: list[AtAge] = []
    hazard: list[AtAge] = []
    test: FitTest | None = None
    uncertainty: Uncertainty | None = None

    @property
    def b10(self) -> GammaLife | None:
        return next((life for life in self.gamma_life if life.gamma == 90), None)


class Selection(Record):
    """`law` is set only when the verdict is `fits`; otherwise `closest` names the law drawn for reference.

    `tested` is false when no valid test exists and the law was chosen by likelihood alone. `largest_gap` is the
    greatest distance between that law's P(t) and the empirical one, in percentage points.
    """

    verdict: Literal["fits", "none_fits", "too_few_failures"]
    law: str | None = None
    rivals: list[str] = []
    closest: str | None = None
    tested: bool = False
    largest_gap: Number = None


class Estimates(Record):
    """The figures to act on. Their bounds span those of all the plausible `laws`, the first of which gives estimates.

    With no laws they are nonparametric. Where the records set only a floor under a figure, it has only `lower`.
    `reached` is P at a round age that a tenth of the units have reached.
    """

    laws: list[str]
    gamma_life: list[GammaLife]
    survival: list[AtAge]
    mean: Quantity
    reached: AtAge | None = None

    @property
    def b10(self) -> GammaLife:
        return next(life for life in self.gamma_life if life.gamma == 90)


class HazardTrend(Record):
    """How the failure rate moves over the observed ages.

    `possible` lists the kinds that any plausible law allows, and the trend is `certain` when that is a single one.
    """

    kind: TrendKind
    certain: bool
    possible: list[TrendKind] = []
    run_in_ends: Number = None
    wear_out_begins: Number = None
    peak: Number = None


class ProbabilityPlot(Record):
    """Failures and the shown law on the probability paper of the law `paper`.

    `value` is the height on that paper, and `ticks` pair a failed share Q with its height. The line's band spans the
    bounds of all the plausible laws.
    """

    paper: str
    log_age: bool
    points: Curve
    line: Curve
    ticks: list[tuple[float, float]]


class LawCurves(Record):
    """The law that gives the figures (or else the closest) over the observed ages, with P(t) of its rivals.

    `anchor` is the law's P where the empirical curve begins; times it, that curve is comparable with the law.
    """

    law: str
    anchor: float
    survival: Curve
    density: Curve
    hazard: Curve
    rivals: dict[str, Curve]
    probability_plot: ProbabilityPlot


class AssumedShape(Record):
    """One-sided bounds that hold with few or no failures, if the Weibull shape is `shape` (1 is a constant rate)."""

    shape: float
    rate: Quantity | None
    scale: Quantity
    mean: Quantity
    gamma_life: list[GammaLife]
    survival: list[AtAge]


class Lives(Record):
    """`failures` includes those dead on arrival; every curve and fit describes the units that began to work.

    `survival` and `gamma_life` here are nonparametric. `exposure` is the unit-time watched, and `failure_rate` the
    failures over it.
    """

    name: str
    units: int
    failures: int
    dead_on_arrival: int = 0
    oldest: float = 0
    exposure: Number = None
    failure_rate: Quantity | None = None
    scheme: Scheme | None = None
    rounding_step: Number = None
    warnings: list[str] = []
    life_table: list[LifeTableRow] = []
    survival: list[AtAge] = []
    gamma_life: list[GammaLife] = []
    empirical: Empirical | None = None
    fits: list[LawFit] = []
    selection: Selection | None = None
    estimates: Estimates | None = None
    trend: HazardTrend | None = None
    curves: LawCurves | None = None
    assumed_shapes: list[AssumedShape] = []
    expected_shape: list[float] = []  # the ends of the range that was given for the Weibull shape

    @property
    def shown(self) -> LawFit | None:
        """The fit of the chosen law, or else of the closest."""
        return self.fit_of(self.selection.law or self.selection.closest) if self.selection else None

    def fit_of(self, law: str | None) -> LawFit | None:
        """None unless the law was tried and has a maximum."""
        return next((fit for fit in self.fits if fit.law == law and fit.status == "ok"), None)

    @property
    def rests_on_experience(self) -> bool:
        """Whether the failures are too few to choose a law, but a range for its shape has given a Weibull fit."""
        too_few = self.selection is not None and self.selection.verdict == "too_few_failures"
        return bool(too_few and self.expected_shape and self.fit_of("weibull"))

    @property
    def chosen(self) -> LawFit | None:
        return self.shown if self.selection and self.selection.law else None

    @property
    def leading(self) -> LawFit | None:
        """The accepted law that gives the figures: the chosen one, or the Weibull in place of its special case."""
        if self.chosen and self.estimates and self.estimates.laws:
            return self.fit_of(self.estimates.laws[0])
        return self.chosen

    @property
    def is_outclassed(self) -> bool:
        """Whether the chosen law passed its test by luck: a simple law that is far likelier was rejected."""
        chosen = self.chosen
        if chosen is None or chosen.bic is None:
            return False
        peers = [fit.bic for fit in self.fits if fit.bic is not None and len(fit.params) <= 2]
        return chosen.bic - min(peers, default=chosen.bic) > _DECISIVE_BIC


class Mode(Lives):
    """One failure mode, the others counted as suspensions. Shares are of all failures."""

    share: float
    cumulative_share: float


class CombinedModes(Record):
    """The product of the modes' P(t). A mode with no accepted law is named in `approximated`."""

    curve: Curve
    survival: list[AtAge]
    gamma_life: list[GammaLife]
    approximated: list[str]


class GroupDifference(Record):
    """One group against all the others. `p_adjusted` allows for the number of comparisons (Holm)."""

    name: str
    observed: float
    expected: Number
    p_value: Number
    p_adjusted: Number
    verdict: Literal["worse", "better", "same"]


class PairDifference(Record):
    first: str
    second: str
    p_value: Number
    p_adjusted: Number
    differs: bool


class Comparison(Record):
    """Whether the groups differ at all, which stand out, and (for a few groups) which pairs differ.

    `p_value` is that of `test`. `p_overall` decides: it also allows for curves that `cross`, and one group that stands
    out among many.
    """

    test: Literal["log_rank", "likelihood_ratio"]
    statistic: Number = None
    degrees_of_freedom: int = 0
    p_value: Number = None
    crossing_p_value: Number = None
    p_overall: Number = None
    differ: bool = False
    cross: bool = False
    groups: list[GroupDifference] = []
    pairs: list[PairDifference] = []
    reason: str | None = None
