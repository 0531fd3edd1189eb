"""The few schedules that the pages offer, as cron lines and in words."""

import re

from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan

# The day of the month, the month and the weekday of a cron line.
DAYS = {"daily": "* * *", "weekly": "* * MON", "monthly": "1 * *"}


def cron_line(days: str, hour: int, minute: int) -> str:
    return f"{minute} {hour} {DAYS[days]}"


def in_words(plan: Plan, words: Translator) -> str:
    """A data set's schedule in words if the pages could have made it, and otherwise as its cron line."""
    if not plan.schedule:
        return words("app.days.never")
    for name, day_fields in DAYS.items():
        if match := re.fullmatch(rf"(\d+) (\d+) {re.escape(day_fields)}", plan.schedule):
            minute, hour = match.groups()
            time = f"{hour:0>2}:{minute:0>2}"
            return words("app.days.at", days=words(f"app.days.{name}"), time=time, zone=plan.timezone)
    return str(plan.zoned_schedule)
