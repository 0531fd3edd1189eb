"""`lifelaw run` against an existing Prefect server: what is skipped, what is kept, and what survives a fault."""

import io
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing

import dask
import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import lifelaw
from lifelaw.support import parallel
from lifelaw_flows.health.failures import NoScheduler, failed_ending
from lifelaw_flows.runs import cluster as cluster_module
from tests.flows.projects import QUICK, Folder, Serving, fleet, free_port, lives, opening, outcomes, until


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("server"))
    folder.configure(idle="")
    served = Serving(folder)
    yield served
    served.close()


@pytest.fixture
def project(server, tmp_path):
    folder = Folder(tmp_path, server.environment)
    folder.put("data/raw/pumps/a.csv", lives())
    folder.configure(pumps="")
    return folder


def on_moving(pattern, fault, after=False):
    """Sets `fault` off the first time that something is moved to a path that matches, or just after."""
    steps = [f"if re.search({pattern!r}, str(target)) and not next(calls): {fault}", "real(source, target)"]
    first, second = reversed(steps) if after else steps
    return (
        "import errno, itertools, os, re, signal\ncalls, real = itertools.count(), os.replace\n"
        f"def replace(source, target):\n    {first}\n    {second}\nos.replace = replace"
    )


def test_the_tasks_show_their_order_and_only_passing_faults_are_retried(project, server):
    project.put("data/raw/valves/a.csv", "time\n5\n-7\n")
    project.configure(valves="", pumps="")
    status, found = project.run(before=on_moving("reports/pumps/.*Z$", "raise OSError(errno.EIO, 'passing')"))
    assert (status, found["valves"]["status"], found["pumps"]["status"]) == (2, "failed", "reported")
    assert "row 3" in found["valves"]["text"] and "row 3" in project.index
    assert until(lambda: server.attempts("valves", "ingest")) == {1}
    until(lambda: 2 in server.attempts("pumps", "report"))
    assert until(lambda: server.task_graph("pumps")) == {
        "ingest": set(),
        "validate": {"ingest"},
        "load_baseline": {"validate"},
        "estimate": {"validate"},
        "fit": {"validate", "estimate"},
        "test": {"validate", "fit"},
        "select": {"validate", "test"},
        "compare": {"validate", "select", "load_baseline"},
        "report": {"validate", "compare"},
    }
    until(lambda: any("Rows read: 40" in log["message"] for log in server.listed("logs")))


def test_a_locked_database_is_waited_for_and_a_skipped_run_buries_no_summary(project, server):
    with closing(sqlite3.connect(project.root / "plant.db", isolation_level=None)) as database:
        pd.read_csv(io.StringIO(lives())).to_sql("lives", database, index=False)
        project.environment["PLANT_DB"] = "sqlite:///plant.db?timeout=0.1"
        project.put(
            "lifelaw.toml", f'[datasets.store]\nfiles = "${{PLANT_DB}}"\nquery = "SELECT * FROM lives"\n{QUICK}'
        )
        database.execute("BEGIN EXCLUSIVE")
        process = project.start("run", "--json")
        until(lambda: any("database is locked" in log["message"] for log in server.listed("logs")))
    assert outcomes(process)[1]["store"]["status"] == "reported"
    assert project.run()[1]["store"]["status"] == "unchanged"
    (summary,) = server.listed("artifacts", artifacts={"key": {"any_": ["store"]}})
    assert "B10" in summary["data"]
    assert sorted(run["state_name"] for run in server.flow_runs("COMPLETED") if run["name"] == "store") == [
        "Completed",
        "Skipped",
    ]


def test_a_run_that_hangs_or_dies_is_ended_and_the_next_data_set_is_reported(project, server, webhook):
    sqlite3.connect(project.root / "plant.db").execute("CREATE TABLE t (x)").connection.close()
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS time FROM n"
    top = f'notify = "{webhook.url}"\n[datasets.hung]\nfiles = "sqlite:///plant.db"\nquery = "{endless}"\ntimeout = 10'
    project.put("data/raw/dying/a.csv", lives())
    project.configure(top, dying="", pumps="")
    status, found = project.run(before=on_moving("reports/dying/.*Z$", "os.kill(os.getpid(), signal.SIGKILL)"))
    assert (status, found["pumps"]["status"]) == (1, "reported")
    assert "time limit of 10 s" in found["hung"]["text"] and "time limit" in opening(project.index)
    assert "ended without an answer" in found["dying"]["text"] and project.runs("dying") == []
    assert ["time limit" in message["message"] for message in webhook.received] == [True, False]
    (crashed,) = (run for run in server.flow_runs("CRASHED") if run["name"] == "hung")
    assert "time limit" in crashed["state"]["message"]
    task_runs = server.listed("task_runs", flow_runs={"name": {"any_": ["hung", "dying"]}})
    assert {run["state_type"] for run in task_runs} <= {"COMPLETED", "CRASHED"}


def test_namesakes_get_a_deployment_each_and_keep_trims_prefects_record(server, tmp_path):
    code = """if True:
        import pathlib, sys
        import lifelaw_flows
        from prefect import get_client
        from prefect.client.schemas.actions import ArtifactCreate
        from prefect.states import Completed
        from prefect.types.entrypoint import EntrypointType
        from lifelaw_flows.flow import report_on
        from lifelaw_flows.project.config import load_project
        from lifelaw_flows.service.deployments import Deployment
        from lifelaw_flows.service.flow_runs import record_ending
        from lifelaw_flows.storage.run_ending import UNCHANGED, RunEnding

        north, south = (load_project(pathlib.Path(folder)) for folder in sys.argv[1:])
        released = {"config": str(south.config), "dataset": "line-1"}
        report_on.to_deployment("plant-line-1", parameters=released, entrypoint_type=EntrypointType.MODULE_PATH).apply()
        with get_client(sync_client=True) as client:
            for project in (north, south, south, north):
                for plan in project.plans.values():
                    deployment = Deployment(client, project, plan)
            for ending in [RunEnding(status="reported")] * 3 + [UNCHANGED] * 3:
                run = deployment.run_now()
                client.set_flow_run_state(run, Completed(), force=True)
                client.create_artifact(ArtifactCreate(flow_run_id=run, type="markdown", data="trimmed"))
                record_ending(project, plan, run, ending)
    """
    folders = [Folder(tmp_path / site / "plant") for site in ("north", "south")]
    for folder in folders:
        folder.configure("keep = 2", **{'"line.1"': "", "line-1": ""})
        folder.put("lifelaw.toml", (folder.root / "lifelaw.toml").read_text().replace('/"line.1"/', "/a/"))
    environment = os.environ | server.environment
    subprocess.run([sys.executable, "-c", code, *(folder.root for folder in folders)], env=environment, check=True)
    found = server.listed("deployments", deployments={"name": {"like_": "plant-line"}})
    names = {tuple(map(one["parameters"].get, ("config", "dataset"))): one["name"] for one in found}
    assert len(found) == len(names) == 4 and names[str(folders[1].root / "lifelaw.toml"), "line-1"] == "plant-line-1"
    runs = server.listed("flow_runs", deployments={"name": {"like_": "plant-line"}})
    assert sorted(run["state_name"] for run in runs) == ["Completed"] * 2 + ["Skipped"] * 2
    assert [artifact["data"] for artifact in server.listed("artifacts")].count("trimmed") == 4


def test_a_kill_just_after_publishing_loses_neither_the_mail_nor_the_event(project, server, mail):
    project.put("data/raw/fans/a.csv", fleet())
    project.environment["PLANT_MAIL"] = mail.url
    project.configure('notify = "${PLANT_MAIL}"', fans="min_b10 = 5000")
    kill_both = "os.kill(os.getppid(), signal.SIGKILL); os.kill(os.getpid(), signal.SIGKILL)"
    killed = project.start("run", before=on_moving("reports/fans/.*Z$", kill_both, after=True))
    killed.communicate()
    assert (killed.returncode, len(project.runs("fans")), mail.received) == (-signal.SIGKILL, 1, [])
    status, found = project.run()
    assert (status, found["fans"]["status"], found["fans"]["alarm"]) == (0, "unchanged", True)
    assert [message["Subject"] for message in mail.received] == ["[lifelaw] fans: Alarm: B10 ≥ 5000 is not met"]
    (event,) = until(lambda: server.listed("events", filter={"event": {"name": ["lifelaw.alarm"]}})["events"])
    assert (event["payload"]["dataset"], event["payload"]["report"]) == ("fans", found["fans"]["report"])


def test_a_server_that_does_not_answer_is_named_and_people_are_told(project, webhook):
    project.environment["PREFECT_API_URL"] = f"http://127.0.0.1:{free_port()}/api"
    project.configure(f'notify = "{webhook.url}"', pumps="")
    process = project.start("run")
    assert "PREFECT_API_URL" in process.communicate()[1] and process.returncode == 2
    assert ["PREFECT_API_URL" in message["message"] for message in webhook.received] == [True]


def test_two_runs_at_once_make_one_report_of_a_file_that_was_being_copied(project):
    project.put("lifelaw.toml", (project.root / "lifelaw.toml").read_text().replace("settle = 0", "settle = 2"))
    text, lock = lives(100, seed=1), project.root / "data" / "processed" / "pumps"

    def copy():
        with (project.root / "data" / "raw" / "pumps" / "b.csv").open("w") as file:
            for start in range(0, len(text), 25):
                file.write(text[start : start + 25])
                file.flush()
                if not start:
                    until(lock.exists)
                time.sleep(0.1)

    copying = threading.Thread(target=copy)
    copying.start()
    both = [outcomes(process) for process in [project.start("run", "--json") for _ in range(2)]]
    copying.join()
    assert sorted((status, found["pumps"]["status"]) for status, found in both) == [(0, "reported"), (0, "unchanged")]
    (run,) = project.runs("pumps")
    assert lifelaw.Result.load(run / "result.json").groups[0].units == 140


def test_a_cluster_that_loses_a_worker_gives_the_same_result(offline):
    project = offline
    life = np.random.default_rng(3).weibull(2, 5000).round(4) + 0.1
    for part in range(3):
        units = part * 1500 + np.arange(2000)
        rows = pd.DataFrame({"unit": units, "time": life[units]})
        project.put(f"data/raw/lots/{part}.csv", rows.assign(lot=rows["unit"] % 150).to_csv(index=False))
    lots = 'by = "lot"'
    project.configure(lots=lots)
    assert project.run()[0] == 0
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        project.configure(f'scheduler = "{cluster.scheduler_address}"', lots=lots)

        def kill_a_busy_worker():
            worker = cluster.workers[0]
            until(lambda: cluster.scheduler.n_tasks > 10 and client.processing()[worker.worker_address])
            psutil.Process(worker.pid).kill()

        threading.Thread(target=kill_a_busy_worker, daemon=True).start()
        assert project.run("--force")[0] == 0
        assert any(event[1]["action"] == "remove-worker" for event in client.get_events("all"))
    alone, spread = ((run / "result.json").read_bytes() for run in project.runs("lots"))
    assert alone == spread


def test_work_ends_when_a_cluster_has_lost_all_its_workers(monkeypatch):
    monkeypatch.setattr(parallel, "WAIT_FOR_WORKERS_SECONDS", 1)
    with parallel.local_workers(2) as mapper:
        (client,) = mapper.args
        answers = mapper(time.sleep, [0, *[1] * 200])
        next(answers)
        client.cluster.scale(0)
        with pytest.raises(parallel.NoWorkers, match="no workers"):
            list(answers)


@pytest.mark.usefixtures("prefect_home")
def test_a_scheduler_that_is_lost_or_absent_is_named_in_words(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None, **loopback) as cluster,
    ):
        address = cluster.scheduler_address
        with pytest.raises(NoScheduler), cluster_module.cluster_workers(address) as mapper:
            answers = mapper(time.sleep, [0, 1, 1, 1, 1])
            next(answers)
            cluster.sync(cluster.scheduler.close)
            list(answers)
    with pytest.raises(NoScheduler) as raised, cluster_module.cluster_workers(address):
        pass
    assert failed_ending(tmp_path, "en", raised.value).text.startswith("The Dask scheduler cannot be reached")
