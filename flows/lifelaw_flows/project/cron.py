"""Cron lines, as Prefect will read them.

Prefect has an older copy of croniter, but cannot be imported before its server is chosen. So what only the newer
one accepts is refused here by rule, and a test compares the two.
"""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from croniter import CroniterError, croniter

# The nearest weekday (1W, LW), a hashed value and a bare random one.
_UNKNOWN_TO_PREFECT = re.compile(r"(?<![a-z])(l?w|h|r(?!\())(?![a-z])", re.IGNORECASE)
_WEEKDAY = 4
_PLAIN_FIELDS = 5


def is_valid(line: str) -> bool:
    fields = line.split()
    # In a line with seconds, Prefect knows Sunday only as 0.
    if len(fields) > _PLAIN_FIELDS and re.search(r"(?<!/)7", fields[_WEEKDAY]):
        return False
    return not _UNKNOWN_TO_PREFECT.search(line) and croniter.is_valid(line)


def ever_fires(line: str) -> bool:
    """Whether the line has a next time. Its day must exist even if a weekday is named too: Prefect looks for both."""
    fields = line.split()
    if len(fields) > _WEEKDAY:
        fields[_WEEKDAY] = "*"
    any_weekday = " ".join(fields)
    try:
        for variant in (line, any_weekday):
            croniter(variant, datetime.now(UTC)).get_next(datetime)
    except CroniterError:
        return False
    return True


def next_time(line: str, timezone: str, after: datetime) -> datetime | None:
    """The line's first time after this one. As in Prefect, a time that the clock shows twice counts once."""
    local = after.astimezone(ZoneInfo(timezone))
    try:
        on_the_clock = croniter(line, local.replace(tzinfo=None)).get_next(datetime)
    except CroniterError:
        return None
    return on_the_clock.replace(tzinfo=local.tzinfo, fold=local.fold).astimezone(UTC)


def longest_gap(line: str, runs: int = 12) -> timedelta:
    """The longest time from one run to the next, over a sample of this many."""
    longest = timedelta(0)
    moment = next_time(line, "UTC", datetime(2000, 1, 1, tzinfo=UTC))
    if moment is None:
        return longest
    for _ in range(runs):
        following = next_time(line, "UTC", moment)
        if following is None:
            break
        longest = max(longest, following - moment)
        moment = following
    return longest
