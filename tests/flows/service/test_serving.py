"""`lifelaw serve` and `lifelaw run` with a real Prefect server of their own. They share one project."""

import re
import signal
import stat
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from lifelaw_flows.project.config import load_project
from lifelaw_flows.storage.ledger import open_ledger
from lifelaw_flows.storage.store import Store
from tests.flows.projects import Folder, Serving, alive, lives, opening, subjects, until

OFTEN = 'schedule = "* * * * * */10"\ntimezone = "Asia/Tokyo"'
# Every 29 February: it has come due in the past, and is unlikely to during a test.
SELDOM = 'schedule = "0 0 29 2 *"'
# Holds a run at the point where it would publish its records.
HOLD = (
    "import os, time\nreal = os.replace\n"
    "os.replace = lambda *paths: time.sleep(3600) if 'processed' in str(paths[1]) else real(*paths)"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("served"))
    for name in ("pumps", "valves", "fans", "seals"):
        folder.put(f"data/raw/{name}/a.csv", lives())
    return folder


def test_it_follows_its_file_says_when_that_is_wrong_and_leaves_nothing(folder, webhook):
    top = f'notify = "{webhook.url}"\npublic_url = "https://reports.example.org"'
    folder.configure(top, valves="")
    served = Serving(folder)
    try:
        assert stat.S_IMODE((folder.root / ".lifelaw" / "password").stat().st_mode) == 0o600
        assert httpx.post(f"{served.origin}/api/flows/filter", trust_env=False).status_code == 401
        assert "<title>Prefect" in served.client.get("/", follow_redirects=True).text

        folder.configure(top, valves='schedual = "* * * * *"')
        until(lambda: webhook.received and "Did you mean" in opening(folder.index))
        assert served.said("schedual") and "schedual" in webhook.received[0]["message"]

        folder.configure(top, pumps=OFTEN)
        until(lambda: served.said("pumps: new report; no alarm"))
        assert len(folder.runs("pumps")) == 1
        until(lambda: webhook.received[1:])
        assert subjects(webhook) == ["lifelaw.toml cannot be used", "All clear (was: lifelaw.toml cannot be used)"]
        until(lambda: "Did you mean" not in folder.index)
        assert served.flow_runs("COMPLETED") and any(
            "B10" in artifact["data"] for artifact in served.listed("artifacts")
        )
        deployments = {deployment["parameters"]["dataset"]: deployment for deployment in served.listed("deployments")}
        assert deployments["valves"]["paused"] and "force" in deployments["pumps"]["description"]
        assert deployments["pumps"]["schedules"][0]["schedule"]["timezone"] == "Asia/Tokyo"
        address = re.search(r"http\S+", served.said("?token=")[0])[0]
        with httpx.Client(follow_redirects=True, trust_env=False, timeout=60) as visitor:
            project_page = visitor.get(address.replace("/?", "/reports/?")).text
        assert f"{folder.runs('pumps')[0].name}/report.html" in project_page and "not being kept" not in project_page
        assert served.said("https://reports.example.org/reports/?token=")
        family = served.family()
        (server,) = (process for process in alive(family) if is_server(process))
        sockets = [*server.net_connections(), *psutil.Process(served.process.pid).net_connections()]
        assert {
            address.ip for connection in sockets for address in (connection.laddr, connection.raddr) if address
        } == {"127.0.0.1"}
    finally:
        served.close()
    assert (served.process.returncode, alive(family)) == (0, [])


def is_server(process):
    return "lifelaw_flows.server_process" in process.cmdline()


def test_after_kill_9_in_mid_run_that_run_and_a_missed_one_are_made_up_once(folder):
    folder.configure(fans="", seals=SELDOM, valves=SELDOM)
    served = Serving(folder, before=HOLD)
    try:
        cut_short = served.start_run("fans")
        until(lambda: any(run["id"] == cut_short for run in served.flow_runs("RUNNING")))
        family = served.family()
        served.process.kill()
        until(lambda: not alive(family))
    finally:
        served.close()
    project = load_project(folder.root)
    with open_ledger(Store(project, project.plan("seals")).notes) as ledger:
        ledger.scheduled_since = datetime.now(UTC) - timedelta(days=10 * 365)

    served = Serving(folder)
    try:
        until(lambda: served.said("fans: new report") and served.said("seals: new report"))
        assert cut_short in [run["id"] for run in served.flow_runs("CRASHED")]
        assert sorted(line.split()[3] for line in served.said("making up")) == ["fans:", "seals:"]
        made = [run["name"] for run in served.flow_runs("COMPLETED", "RUNNING", "PENDING")]
        assert [made.count(name) for name in ("fans", "seals", "valves")] == [1, 1, 0]

        served.start_run("fans")
        family = until(lambda: served.family()[1:] and served.family())
        served.process.send_signal(signal.SIGINT)
        assert (served.process.wait(120), alive(family)) == (0, [])
    finally:
        served.close()


def test_run_starts_a_server_of_its_own_and_stops_it(folder):
    folder.configure(pumps="seed = 5")
    earlier = folder.content("pumps")
    process = folder.start("run")
    family = until(lambda: psutil.Process(process.pid).children())
    out, err = process.communicate(timeout=300)
    assert (process.returncode, "B10" in out, alive(family)) == (0, True, []), err
    assert earlier.items() <= folder.content("pumps").items()
