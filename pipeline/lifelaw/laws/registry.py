"""Every law, in the order in which they are tried. Each is the `LAW` of the file that bears its name."""

from importlib import import_module

from lifelaw.laws.expected_shape import ExpectedShape
from lifelaw.laws.known_shape import KnownShape
from lifelaw.laws.law import Law
from lifelaw.options.shape import Shape, ends_of
from lifelaw.support.errors import InputError, suggest

_NAMES = (
    "exponential",
    "rayleigh",
    "weibull",
    "normal",
    "truncated_normal",
    "lognormal",
    "gamma",
    "loglogistic",
    "gumbel",
    "inverse_gaussian",
    "birnbaum_saunders",
    "weibull_3p",
    "weibull_defective",
    "weibull_mixture",
    "weibull_competing",
)
LAWS: dict[str, Law] = {name: import_module(f"lifelaw.laws.{name}").LAW for name in _NAMES}


def law_named(name: str) -> Law:
    if not isinstance(name, str) or name not in LAWS:
        raise InputError(f"There is no law '{name}'. {suggest(str(name), LAWS)}")
    return LAWS[name]


def candidate(name: str, shape: Shape | None) -> Law:
    """A given `shape` fixes that of the Weibull law, or is a range for it."""
    if name != "weibull" or shape is None:
        return law_named(name)
    ends = ends_of(shape)
    return KnownShape(*ends) if len(ends) == 1 else ExpectedShape(*ends)
