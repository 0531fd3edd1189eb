"""The doubts about the records that could change a conclusion. All other warnings stay with the reading."""

from lifelaw.result import Result
from lifelaw.result.findings import Finding

# Each doubt, the gravest first, with the reader's warnings that raise it.
_RAISED_BY = {
    "not_all_failures": (
        "unused_kind",
        "unused_status",
        "ran_to_failure",
        "all_replaced_failed",
        "idle_rows",
        "even_steps",
        "dates_of_upkeep",
        "ties_at_top",
    ),
    "survivors_missing": ("no_survivors", "unused_population", "unused_suspended", "unused_withdrawn"),
    "machines_missing": ("absent_machines", "unused_unit", "row_numbers", "many_overlaps", "names_repeat"),
    "counts_unused": ("unused_count",),
    "may_be_repaired": ("recurring_unit",),
    "mixed": ("pooled_parts", "stresses_pooled"),
    "watch": ("late_first", "early_last", "silent_years", "unused_installed", "unused_last_seen"),
    "not_ages": ("first_day", "unknown_ages", "unused_entry", "unordered_ages", "times_between"),
    "limit_unknown": ("dead_stop_asked",),
    "delay_unknown": ("shortfall_asked",),
    "limit_noticed": ("dead_stop", "blank_past"),
    "delay_noticed": ("shortfall",),
    "outlier": ("far_age", "far_date", "sum_row"),
    "cut_off": ("padded",),
}
# Fewer bad rows than this share of all could hardly move a figure by its own error.
_BAD_ROWS_THAT_MATTER = 0.05


def doubts(result: Result) -> list[Finding]:
    reading = result.reading
    found = [
        Finding(kind="doubt", subject=doubt)
        for doubt, warnings in _RAISED_BY.items()
        if not set(warnings).isdisjoint(reading.warning_kinds)
    ]
    if reading.rows_invalid > _BAD_ROWS_THAT_MATTER * reading.rows_read:
        found.insert(0, Finding(kind="doubt", subject="bad_rows", share=reading.rows_invalid / reading.rows_read))
    gaps = [(group, gap) for group in result.groups for gap in group.silences if gap.unit is None and not gap.idle]
    if gaps:
        group, gap = max(gaps, key=lambda pair: (pair[0].failures, pair[1].end))
        only = group.name if all(other is group for other, _ in gaps) else None
        found.append(Finding(kind="doubt", group=only, subject="silence", start=gap.start, end=gap.end))
    return found
