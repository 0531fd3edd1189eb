"""How long restoration takes. The times are analysed as lives, in which "failed" reads "restored"."""

from dataclasses import replace

from lifelaw.analysis.lives.steps import Subject
from lifelaw.analysis.lives.summary import gammas_of
from lifelaw.lifetimes import Lifetimes
from lifelaw.options import Options
from lifelaw.result.common import AtAge
from lifelaw.result.lives import Lives
from lifelaw.result.repairable import Restoration


def restoration_subject(name: str, times: Lifetimes, options: Options) -> Subject:
    """The restoration times as lives to analyse. The time by which γ% are restored is their (100 − γ)% life."""
    gammas = tuple(100 - gamma for gamma in gammas_of(options))
    return Subject(name, times, replace(options, at=options.restore_within, gamma=gammas, shape=None))


def restoration(times: Lives, options: Options) -> Restoration:
    """The analysis of the times as lives, turned back into times and chances of restoration."""
    # The cautions about lives would mislead here.
    times = times.model_copy(update={"warnings": [], "assumed_shapes": []})
    source = times.estimates or times
    lives = {life.gamma: life for life in source.gamma_life}
    gamma_time = [lives[100 - gamma].model_copy(update={"gamma": gamma}) for gamma in gammas_of(options)]
    return Restoration(times=times, gamma_time=gamma_time, within=[_complement(point) for point in source.survival])


def _complement(point: AtAge) -> AtAge:
    estimate, lower, upper = (
        None if value is None else 1 - value for value in (point.estimate, point.upper, point.lower)
    )
    return point.model_copy(update={"estimate": estimate, "lower": lower, "upper": upper})
