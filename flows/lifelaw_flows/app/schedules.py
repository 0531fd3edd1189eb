"""The few schedules that the pages offer, as cron lines and in words."""

import re

from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan

# The day of the month, the month and the weekday of a cron line.
DAYS = {"daily": "* * *", "weekly": "* * MON", "monthly": "1 * *"}


def cron_line(days: str, hour: int, minute: int) -> str:
    return f"{minute} {hour} {DAYS[days]}"


def in_words(plan: Plan, words: Translator) -> str:
    if not plan.schedule:
        return words("app.days.never")
    line = re.fullmatch(r"(\d+) (\d+) (.*)", plan.schedule)
    days = next((name for name, fields in DAYS.items() if line and line[3] == fields), None)
    if not (line and days):
        return f"{plan.schedule} ({plan.timezone})"
    return words("app.days.at", days=words(f"app.days.{days}"), time=f"{line[2]:0>2}:{line[1]:0>2}", zone=plan.timezone)
