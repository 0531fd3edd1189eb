"""Whether rows look like a history of parts, or like snapshots. Such tables are read so only on request."""

import pandas as pd

from lifelaw.options import Options
from lifelaw.support.errors import OptionValues

_LEAST_SHARE = 0.5
_FEWEST_STEPS = 4


def like_replacements(rows: pd.DataFrame, options: Options) -> OptionValues | None:
    """A part comes again on its machine; and unlike a part that is only read each day, it fails again too."""
    if not {"unit", "part"} <= set(rows):
        return None
    renewals = rows.drop_duplicates(rows.columns.intersection(["unit", "part", "date", "meter"]))
    if not renewals.duplicated(["unit", "part"]).any():
        return None
    fails_again = renewals[renewals["failed"] == 1].drop_duplicates(["unit", "date", "meter"]).duplicated("unit").any()
    if not fails_again and rows["failed"].notna().all() and _is_even(rows, "date"):
        return None
    return {"by": "part"} if not options.by and rows["part"].nunique() > 1 else {}


def like_snapshots(spans: pd.DataFrame, options: Options) -> OptionValues | None:
    """Most units come again, at even steps or with a meter that grows, and hardly any fails twice."""
    if "first" not in spans:
        return None
    spans = spans.dropna(subset="first").drop_duplicates(["unit", "first"])
    rows, failures = spans.groupby("unit").size(), spans.groupby("unit")["failed_at"].count()
    if not (rows > 1).mean() > _LEAST_SHARE or (failures > 1).sum() > (failures == 1).sum():
        return None
    dated_meter = (spans["entry"].notna() & (spans["entry"] != spans["first"])).any()
    return {} if _is_even(spans, "first") or (dated_meter and "ran_to_failure" not in spans) else None


def _is_even(rows: pd.DataFrame, moment: str) -> bool:
    steps = rows.sort_values(moment).groupby("unit")[moment].diff().round(6)
    steps = steps[steps > 0]
    return len(steps) >= _FEWEST_STEPS and steps.value_counts(normalize=True).iloc[0] > _LEAST_SHARE
