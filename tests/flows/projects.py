"""Project folders, and the `lifelaw` command as a process of its own."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil

from lifelaw_flows.project.config import load_project
from lifelaw_flows.storage.ledger import open_ledger
from lifelaw_flows.storage.store import Store

RUN_PROCESS = "lifelaw_flows.run_process"
QUICK = 'laws = ["exponential", "weibull"]\nresamples = 99\nsettle = 0\n'


def lives(units=40, seed=0):
    return "time\n" + "".join(f"{life:.2f}\n" for life in 1000 * np.random.default_rng(seed).weibull(2, units))


def fleet(more_failures=0, models="AB"):
    """Simulated: 300 units of each model, watched to age 200. `more_failures` of B's survivors fail by age 210."""
    life = np.random.default_rng(4).exponential(1000, 600)
    rows = pd.DataFrame({"model": np.repeat(["A", "B"], 300), "time": np.minimum(life, 200), "failed": life <= 200})
    if more_failures:
        survivors = rows.index[~rows["failed"]]
        rows.loc[survivors, "time"] = 210
        rows.loc[survivors[-more_failures:], ["time", "failed"]] = [205, True]
    return rows[rows["model"].isin(list(models))].to_csv(index=False)


def until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@dataclass
class Folder:
    root: Path
    environment: dict = field(default_factory=dict)

    def put(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, "utf-8")

    def configure(self, top="", **datasets):
        """Each data set reads data/raw/<its name>/, with these further lines."""
        tables = [f'[datasets.{name}]\nfiles = "data/raw/{name}/*"\n{QUICK}{more}' for name, more in datasets.items()]
        self.put("lifelaw.toml", "\n".join([top, *tables]))

    def start(self, *arguments, before=""):
        """`before` is Python that sets a fault up in the process that carries the flow runs out."""
        self.put("faults/sitecustomize.py", f"import sys\nif {RUN_PROCESS!r} in sys.orig_argv: exec({before!r}, {{}})")
        code = "import sys\nfrom lifelaw_flows.main import main\nsys.exit(main())"
        path = [str(self.root / "faults"), os.environ.get("PYTHONPATH")]
        return subprocess.Popen(
            [sys.executable, "-c", code, *map(str, arguments)],
            cwd=self.root,
            env=os.environ | self.environment | {"PYTHONPATH": os.pathsep.join(filter(None, path))},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def run(self, *arguments, before=""):
        return outcomes(self.start("run", "--json", *arguments, before=before))

    def runs(self, name):
        return sorted((self.root / "reports" / name).glob("*Z"))

    def content(self, name):
        files = (path for run in self.runs(name) for path in run.rglob("*") if path.is_file())
        return {path: path.read_bytes() for path in files}

    def latest(self, name):
        return (self.root / "reports" / name / "latest.html").read_text("utf-8")

    def holding(self, secret):
        """The files that the secret has reached."""
        return [path for path in self.root.rglob("*") if path.is_file() and secret.encode() in path.read_bytes()]

    @property
    def index(self):
        return (self.root / "reports" / "index.html").read_text("utf-8")


def subjects(webhook):
    """The titles that the webhook has taken since it was last asked, without the data set's name."""
    titles = [message["title"].partition(": ")[2] for message in webhook.received]
    webhook.received.clear()
    return titles


def ledger_of(folder, name):
    project = load_project(folder.root)
    return open_ledger(Store(project, project.plan(name)).notes)


def opening(page):
    """The text of the first block of a page."""
    return page.partition("<main>")[2].partition("</div>")[0]


def outcomes(process):
    """The exit status, and what became of each data set."""
    out, err = process.communicate(timeout=300)
    assert out, err
    return process.returncode, {summary["dataset"]: summary for summary in json.loads(out)["datasets"]}


class Serving:
    """`lifelaw serve`, up to the point where it says so."""

    def __init__(self, folder, before=""):
        self.folder, self.lines, port = folder, [], free_port()
        self.origin, self.process = f"http://127.0.0.1:{port}", folder.start("serve", "--port", port, before=before)
        self.listening = threading.Thread(target=self._listen, daemon=True)
        self.listening.start()
        until(lambda: self.said("Serving") or self.process.poll() is not None)
        assert self.said("Serving"), self.process.stderr.read()
        self.password = (folder.root / ".lifelaw" / "password").read_text().strip()
        self.client = httpx.Client(
            base_url=self.origin, auth=tuple(self.password.split(":")), trust_env=False, timeout=60
        )

    def _listen(self):
        for line in self.process.stdout:
            self.lines.append(line)

    def said(self, text):
        return [line for line in self.lines if text in line]

    def flow_runs(self, *states):
        return self.listed("flow_runs", flow_runs={"state": {"type": {"any_": states}}})

    def attempts(self, dataset, task):
        runs = self.listed("task_runs", flow_runs={"name": {"any_": [dataset]}})
        return {run["run_count"] for run in runs if run["name"].startswith(task) and run["end_time"]}

    def start_run(self, dataset):
        (deployment,) = (
            deployment for deployment in self.listed("deployments") if deployment["parameters"]["dataset"] == dataset
        )
        return self.post(f"deployments/{deployment['id']}/create_flow_run", {})["id"]

    @property
    def environment(self):
        return {
            "PREFECT_API_URL": f"{self.origin}/api",
            "PREFECT_API_AUTH_STRING": self.password,
            "PREFECT_HOME": str(self.folder.root / "client"),
            "no_proxy": "127.0.0.1",
        }

    def listed(self, kind, **filters):
        return self.post(f"{kind}/filter", filters)

    def post(self, route, content):
        """Prefect answers 503 while its database is busy."""

        def answered():
            answer = self.client.post(f"/api/{route}", json=content)
            return answer if answer.status_code != httpx.codes.SERVICE_UNAVAILABLE else None

        return until(answered).raise_for_status().json()

    def task_graph(self, dataset):
        """The tasks that each task waits for, once a run of the data set has reported."""
        runs = self.listed("task_runs", flow_runs={"name": {"any_": [dataset]}})
        names = {run["id"]: run["name"].rpartition("-")[0] for run in runs}
        graph = {
            names[run["id"]]: {names.get(source["id"]) for inputs in run["task_inputs"].values() for source in inputs}
            for run in runs
        }
        return graph if "report" in graph and not any(None in sources for sources in graph.values()) else None

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def close(self):
        self.client.close()
        self.process.terminate()
        self.process.wait(120)
        self.listening.join()
        self.process.communicate()
