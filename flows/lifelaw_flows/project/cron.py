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
    """The day of the month must exist, even if a weekday is named too: Prefect looks for both."""
    fields = line.split()
    any_weekday = " ".join("*" if place == _WEEKDAY else field for place, field in enumerate(fields))
    try:
        for each in (line, any_weekday):
            croniter(each, datetime.now(UTC)).get_next(datetime)
    except CroniterError:
        return False
    return True


def next_due(line: str, timezone: str, after: datetime) -> datetime | None:
    try:
        return croniter(line, after.astimezone(ZoneInfo(timezone))).get_next(datetime).astimezone(UTC)
    except CroniterError:
        return None


def longest_gap(line: str, runs: int = 12) -> timedelta:
    """Over a sample of consecutive runs."""
    moment, longest = next_due(line, "UTC", datetime(2000, 1, 1, tzinfo=UTC)), timedelta(0)
    for _ in range(runs):
        following = moment and next_due(line, "UTC", moment)
        if moment and following:
            longest = max(longest, following - moment)
        moment = following
    return longest
