"""How often the whole rule, over all fifteen laws, names the true one."""

from functools import partial

import numpy as np

from lifelaw.laws import LAWS
from lifelaw.options import Options
from lifelaw.result import Group
from studies import scenarios
from studies.cells import AnalysisCell, Outcomes, listing


def chooses(law: str, group: Group, rng: np.random.Generator) -> Outcomes:
    selection = group.selection
    return {
        "chosen": selection.law == law,
        "named": law in (selection.law, *selection.rivals),
        "composite": selection.law is not None and LAWS[selection.law].composite,
        "none": selection.law is None,
    }


_SCHEMES = {"60 randomly censored lives": scenarios.randomly_censored, "Table of 200": scenarios.grouped_with_survivors}
SELECTION = listing(
    "selection",
    ["True law", "Records"],
    [
        AnalysisCell(law, name, partial(chooses, law), 200, partial(scheme, truth), Options())
        for name, scheme in _SCHEMES.items()
        for law, truth in scenarios.SIMPLE.items()
    ],
    {"chosen": "Chosen", "named": "Chosen or a rival", "composite": "A composite is chosen", "none": "No law fits"},
)
