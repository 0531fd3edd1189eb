"""Findings on causes: the one that weighs most, and faults that come back soon after their repair."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from lifelaw.analysis.findings.candidate import Candidate, Evidence
from lifelaw.analysis.repairable.fleet import Fleet
from lifelaw.result import Group
from lifelaw.support.translation import Translator

# Knowing the cause saves only a part of what it costs.
_AVOIDABLE = 0.5
# A rate that merely drifts or follows the seasons brings a few more repeats too.
_NOTABLE_REPEATS = 1.5


def top_causes(evidence: Evidence) -> Iterator[Candidate]:
    """For each group, the greatest cause by cost, or else by downtime, or else by count."""
    ledgers = {group.name: _ledger_of_fleet(fleet) for group, fleet in evidence.fleets()}
    unnamed = Translator(evidence.options.lang)("lives.mode.unnamed")
    ledgers |= {group.name: _ledger_of_modes(group, unnamed) for group in evidence.result.groups if group.modes}
    ledgers = {name: ledger for name, ledger in ledgers.items() if ledger["cause"][ledger["cause"] != ""].nunique() > 1}
    for name, ledger in ledgers.items():
        measures = [
            measure for measure in ("cost", "downtime", "failures") if measure in ledger and ledger[measure].any()
        ]
        for measure in measures:
            if found := _greatest(evidence, name, ledger, measure, len(ledgers) * len(measures)):
                yield from found
                break


def _ledger_of_fleet(fleet: Fleet) -> pd.DataFrame:
    """A row for each failure, with its `cause`, and what it adds to each measure."""
    failures = fleet.failures
    ledger = pd.DataFrame({"cause": failures["mode"], "failures": 1.0})
    if fleet.has_downtime:
        ledger["downtime"] = failures["end"] - failures["start"]
    if fleet.has_costs:
        ledger["cost"] = failures["cost"].fillna(0)
    return ledger


def _ledger_of_modes(group: Group, unnamed: str) -> pd.DataFrame:
    """A row for each mode."""
    causes = ["" if mode.name == unnamed else mode.name for mode in group.modes]
    return pd.DataFrame({"cause": causes, "failures": [float(mode.failures) for mode in group.modes]})


def _greatest(evidence: Evidence, group: str, ledger: pd.DataFrame, measure: str, tests: int) -> list[Candidate]:
    """The greatest sum against the mean of the others. A sum over a Poisson count of amounts x has the variance Σx²."""
    named = ledger[ledger["cause"] != ""]
    sums = named.groupby("cause", observed=True).sum()
    variances = sums["failures"]
    if measure != "failures":
        variances = (named[measure] ** 2).groupby(named["cause"], observed=True).sum()
    top, others = sums[measure].idxmax(), len(sums) - 1
    difference = sums[measure][top] - sums[measure].drop(top).mean()
    error = np.sqrt(variances[top] + variances.drop(top).sum() / others**2)
    if not (error > 0 and ledger[measure].sum() > 0):
        return []
    share = sums[measure][top] / ledger[measure].sum()
    weight = _AVOIDABLE * difference / ledger[measure].sum() * ledger["failures"].sum() / evidence.failures
    p_adjusted = float(special.ndtr(-difference / error)) * len(sums) * tests
    size = {"failures": round(sums["failures"][top]), **sums.loc[top].drop("failures").to_dict()}
    names = {"kind": "top_cause", "group": group, "subject": top, "measure": measure}
    return evidence.candidate(p_adjusted, weight, share=share, **names, **size)


def repeat_failures(evidence: Evidence) -> Iterator[Candidate]:
    tested = [(group, group.repeats) for group in evidence.result.groups if group.repeats]
    for group, repeats in tested:
        if not (repeats.worst and repeats.failures >= _NOTABLE_REPEATS * repeats.expected):
            continue
        worst = repeats.worst[0]
        yield from evidence.candidate(
            repeats.p_value * len(tested),
            (repeats.failures - repeats.expected) / evidence.failures,
            kind="repeat_failures",
            group=group.name,
            subject=worst.unit,
            failures=repeats.failures,
            expected=repeats.expected,
            age=repeats.within,
            cause=worst.cause,
            cause_failures=worst.repeats,
        )
