"""Signs that a machine has several of a part. The times between its jobs are then no lives, and hide any wear."""

import numpy as np

from lifelaw.calculators.maintenance.history import History
from lifelaw.calculators.maintenance.practice import Practice
from lifelaw.fitting.fitted import Maximum
from lifelaw.ingest.terms.coder import coder_for
from lifelaw.options import Options
from lifelaw.result.maintenance import LikeParts

# The terms of which a machine seldom has just one.
_MANY = {
    *("adapter", "blade", "bolt", "brake_pad", "cable", "clamp", "fitting", "hose", "idler", "injector", "light"),
    *("line", "lube_line", "o_ring", "pin", "roller", "shroud", "spark_plug", "tooth", "tyre", "wheel"),
}
# The jobs of two parts that wear with the shape 3 are spaced as by a shape of about 1.6, and those of more by less.
_STEEPER_THAN_ANY_MIX = 1.7
# Normal scores: one-sided 2%, and 0.01% for what otherwise looks like a single part.
_TELLING, _OVERWHELMING = 2.05, 3.7
_FEWEST_PAIRS = 20
_SIDES_NAMED = 0.1  # of the jobs; fewer may be slips of the reading


def like_parts(history: History, weibull: Maximum | None, practice: Practice, options: Options) -> LikeParts | None:
    counts = {name.casefold(): count for name, count in options.part_counts().items()}
    if (count := counts.get(history.part.casefold())) is not None:
        return "given" if count > 1 else None
    if _names_several_positions(history):
        return "positions"
    is_steep = weibull is not None and weibull.distribution.params[0] > _STEEPER_THAN_ANY_MIX
    # A routine shows that the plant follows it as one part.
    looks_single = is_steep or practice.interval is not None
    if _alternation(history) > (_OVERWHELMING if looks_single else _TELLING):
        return "spacing"
    term = coder_for(options).term_of(history.part)
    return "name" if term and term.key in _MANY and not looks_single else None


def _names_several_positions(history: History) -> bool:
    named = history.lives[history.lives["side"] != ""]
    on_one_machine = (named.groupby("machine")["side"].nunique() > 1).any()
    return bool(on_one_machine and len(named) >= _SIDES_NAMED * len(history.lives))


def _alternation(history: History) -> float:
    """The log-rank score of the hazard against the length of the life before, as a normal deviate.

    One part forgets its predecessor. Among several that wear, a long quiet spell leaves the others nearer their end.
    """
    lives = history.lives.assign(before=history.lives.groupby("machine")["lower"].shift())
    lives = lives.dropna(subset="before").sort_values("lower", ascending=False, kind="stable")
    failed = np.isfinite(lives["upper"].to_numpy())
    if failed.sum() < _FEWEST_PAIRS:
        return 0.0
    rank = lives["before"].rank(pct=True).to_numpy()
    at_risk = np.searchsorted(-lives["lower"].to_numpy(), -lives["lower"].to_numpy(), side="right")[failed]
    mean, square = (np.cumsum(rank**power)[at_risk - 1] / at_risk for power in (1, 2))
    return float((rank[failed] - mean).sum() / np.sqrt(max((square - mean**2).sum(), 1e-12)))
