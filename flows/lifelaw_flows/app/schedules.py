"""The few schedules that the pages offer: as fields of a form, as cron lines and in words."""

import re
from collections.abc import Mapping
from zoneinfo import available_timezones

from lifelaw.support.errors import InputError
from lifelaw.support.translation import Translator
from lifelaw_flows.project.config import Plan

# The day of the month, the month and the weekday of a cron line.
_DAYS = {"daily": "* * *", "weekly": "* * MON", "monthly": "1 * *"}
USUAL = {"days": "weekly", "time": "06:00"}
# The choice that keeps a cron line which the pages could not have made.
_AS_WRITTEN = "written"


def as_typed(plan: Plan) -> dict[str, str]:
    """The fields `days`, `time` and `timezone` for a data set's schedule."""
    typed = USUAL | {"days": _AS_WRITTEN if plan.schedule else "never", "timezone": plan.timezone}
    for name, day_fields in _DAYS.items():
        if match := re.fullmatch(rf"(\d+) (\d+) {re.escape(day_fields)}", plan.schedule or ""):
            minute, hour = match.groups()
            typed |= {"days": name, "time": f"{hour:0>2}:{minute:0>2}"}
    return typed


def choices(words: Translator, plan: Plan | None = None) -> dict[str, str]:
    """The labels of the values of `days`."""
    labels = {name: words(f"app.days.{name}") for name in (*_DAYS, "never")}
    if plan and as_typed(plan)["days"] == _AS_WRITTEN:
        labels[_AS_WRITTEN] = words("app.days.written", line=plan.schedule)
    return labels


def keys_of(typed: Mapping[str, str], words: Translator, written: str | None = None) -> dict[str, object]:
    """The keys of `lifelaw.toml` for the chosen schedule, if there is one. `written` is the cron line that it has."""
    days, zone = typed.get("days"), typed.get("timezone", "").strip() or "UTC"
    if days not in (*_DAYS, _AS_WRITTEN):
        return {}
    if zone not in available_timezones():
        raise InputError(words("app.regular.bad_zone", zone=zone))
    if days not in _DAYS:
        return {"schedule": written, "timezone": zone} if written else {}
    clock = re.fullmatch(r"([01]\d|2[0-3]):([0-5]\d)", typed.get("time", ""))
    if not clock:
        raise InputError(words("app.regular.bad_time"))
    hour, minute = map(int, clock.groups())
    return {"schedule": f"{minute} {hour} {_DAYS[days]}", "timezone": zone}


def in_words(plan: Plan, words: Translator) -> str:
    """A data set's schedule in words if the pages could have made it, and otherwise as its cron line."""
    typed = as_typed(plan)
    if not plan.schedule:
        return words("app.days.never")
    if typed["days"] == _AS_WRITTEN:
        return str(plan.zoned_schedule)
    return words("app.days.at", days=words(f"app.days.{typed['days']}"), time=typed["time"], zone=plan.timezone)
