"""Which excesses of failures raise the alarm, given that a run tests many groups and many parts of groups."""

from collections.abc import Mapping

from lifelaw.analysis.monitoring.excess import Parts
from lifelaw.fitting.multiple import holm
from lifelaw.fitting.rates import excess_p_value
from lifelaw.result.drivers import Excess
from lifelaw.result.outlook import Change

# The chance of any false alarm in a run is kept under this, with room left for a law that is only nearly right.
ALARM_LEVEL = 0.04
# Of that chance, the share that goes to parts of groups, when the records have dates or factors.
_SHARE_OF_PARTS = 0.35
# Once a whole group has raised the alarm, its parts are named down to this p-value, with no allowance for their number.
_WORTH_NAMING = 0.002
# Such a part must also have more than its share of the group's failures, at this level.
_ABOVE_ITS_SHARE = 0.01
_MOST_NAMED = 5


def with_alarms(tests: Mapping[str, Change], parts: Mapping[str, Parts]) -> dict[str, Change]:
    """Each group's test of its new failures, with its adjusted p-value, its verdict and the parts at fault.

    The groups are adjusted by Holm's method and all their parts by Bonferroni's, each within its share of the level.
    """
    parts_tested = sum(of_group.tested for of_group in parts.values())
    share_of_groups = 1 - _SHARE_OF_PARTS if parts_tested else 1
    adjusted = holm([test.p_value or 0 for test in tests.values()]) / share_of_groups
    return {
        name: _judged(test, group_p_value, parts[name], parts_tested)
        for (name, test), group_p_value in zip(tests.items(), adjusted, strict=True)
    }


def _judged(test: Change, group_p_value: float, parts: Parts, parts_tested: int) -> Change:
    """One group's test with its verdict. `group_p_value` is already adjusted, and `parts_tested` is over all groups."""
    least = min(group_p_value, 1)
    named = []
    for part in parts.excesses:
        part_p_value = part.p_value * parts_tested / _SHARE_OF_PARTS
        least = min(least, part_p_value)
        significant = part_p_value <= ALARM_LEVEL
        if group_p_value > ALARM_LEVEL:
            is_named = significant
        else:
            is_suspect = significant or part.p_value <= _WORTH_NAMING
            is_named = is_suspect and _is_above_its_share(part, test)
        if is_named:
            named.append(part.model_copy(update={"significant": significant}))
    verdict = {
        "p_adjusted": float(least),
        "significant": bool(least <= ALARM_LEVEL),
        "where": named[:_MOST_NAMED],
        "parts_tested": parts.tested,
    }
    return test.model_copy(update=verdict)


def _is_above_its_share(part: Excess, whole: Change) -> bool:
    """Whether the part has more of the group's new failures than its share of those expected, by a binomial test."""
    expected = whole.expected.estimate if whole.expected else None
    if not (expected and whole.failures):
        return True
    return bool(excess_p_value(part.failures, part.expected / expected, whole.failures) <= _ABOVE_ITS_SHARE)
