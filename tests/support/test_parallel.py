"""Workers are started unasked only where they would pay."""

from types import SimpleNamespace

import psutil
import pytest

from lifelaw.support.parallel import workers_worth_starting


@pytest.mark.parametrize(
    ("cores", "gigabytes", "batches", "seconds", "workers"),
    [(4, 16, 20, 6, 4), (4, 16, 3, 6, 3), (4, 16, 20, 0.5, 1), (1, 16, 20, 6, 1), (4, 2, 20, 6, 2), (4, 16, 0, 60, 1)],
)
def test_the_number_follows_the_work_the_cores_and_the_memory(cores, gigabytes, batches, seconds, workers, monkeypatch):
    monkeypatch.setattr(psutil, "Process", lambda: SimpleNamespace(cpu_affinity=lambda: range(cores)))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=gigabytes << 30))
    assert workers_worth_starting(batches, seconds) == workers
