"""Workers are started unasked only where they would pay."""

from types import SimpleNamespace

import pandas as pd
import psutil
import pytest

from lifelaw.analysis import run
from lifelaw.ingest import read
from lifelaw.options import Options
from lifelaw.support.parallel import workers_worth_starting


@pytest.mark.parametrize(
    ("cores", "gigabytes", "batches", "seconds", "workers"),
    [(4, 16, 20, 6, 4), (4, 16, 3, 6, 3), (4, 16, 20, 0.5, 1), (1, 16, 20, 6, 1), (4, 2, 20, 6, 2), (4, 16, 0, 60, 1)],
)
def test_the_number_follows_the_work_the_cores_and_the_memory(cores, gigabytes, batches, seconds, workers, monkeypatch):
    monkeypatch.setattr(psutil, "Process", lambda: SimpleNamespace(cpu_affinity=lambda: range(cores)))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=gigabytes << 30))
    assert workers_worth_starting(batches, seconds) == workers


def test_the_time_left_is_judged_by_the_first_batch_in_proportion_to_its_size(monkeypatch):
    asked = []
    monkeypatch.setattr(run, "time", SimpleNamespace(process_time=iter([0, 5]).__next__))
    monkeypatch.setattr(run.parallel, "workers_worth_starting", lambda *work: asked.append(work) or 1)
    options = Options(by="lot", laws=("exponential",))
    lots = pd.DataFrame({"lot": [f"L{lot}" for lot in range(60)] * 2, "time": range(1, 121)})
    assert len(run.analyze_dataset(read(lots, options), options, may_use_cores=True).groups) == 60
    assert asked == [(1, pytest.approx(5 * 10 / 50))]
