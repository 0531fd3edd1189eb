"""Our reading of cron lines against Prefect's own."""

import asyncio
from datetime import UTC, datetime

import pytest

from lifelaw_flows.project import cron

VALUES = ["5", "7", "31", "?", "L", "LW", "1W", "H", "R", "*/2", "1-5", "1,L", "WED", "thu-fri", "FRI#2", "L5", "MAR"]
PLAIN = ["0", "6", "*", "*", "*", "0"]
LINES = [
    *(" ".join([*PLAIN[:at], value, *PLAIN[at + 1 : n]]) for n in (5, 6) for at in range(2, n) for value in VALUES),
    *("@daily", "@weekly", "@reboot", "0 6 30 2 *", "0 6 29 2 *", "0 6 31 6 MON", "0 6 * * * 0 2020", "0 6 * *"),
]


def prefect_fires(line):
    from prefect.server.schemas.schedules import CronSchedule

    try:
        return bool(asyncio.run(CronSchedule(cron=line).get_dates(n=1)))
    except ValueError:
        return False


@pytest.mark.usefixtures("prefect_home")
def test_a_line_is_accepted_exactly_when_prefect_would_run_it():
    accepted = {line for line in LINES if cron.is_valid(line) and cron.ever_fires(line)}
    assert accepted == set(filter(prefect_fires, LINES))


def test_the_next_run_is_in_the_schedules_zone():
    sunday_noon = datetime(2026, 3, 1, 12, tzinfo=UTC)
    assert cron.next_time("0 6 * * MON", "Asia/Tokyo", sunday_noon) == datetime(2026, 3, 1, 21, tzinfo=UTC)
    assert cron.longest_gap("0 6 * * MON,TUE").days == 6
