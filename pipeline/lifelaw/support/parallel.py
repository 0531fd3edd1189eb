"""Spreading work over Dask workers. Results come back in the order given, so they never depend on the workers."""

import logging
import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from distributed import Client, Future

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Acts as the built-in `map`, which is the mapper of a single process.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]
# Long enough for a worker to be restarted. Dask itself would wait for ever.
WAIT_FOR_WORKERS_SECONDS = 60
_LOOK_AT_WORKERS_SECONDS = 2
_BATCHES_PER_WORKER = 64
# Enough to keep a worker busy. Each batch that is sent is a copy in this process, the scheduler's and the worker's.
_SENT_PER_WORKER = 2
# What a local cluster takes to start and to import the libraries, and a generous allowance for a worker's memory.
_START_SECONDS, _WORKER_BYTES = 5, 1 << 30
_MOST_UNASKED = 8
_DASK_SETTINGS = {
    # Dask's watch on itself would take its time from the workers' cores.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    # By default workers hand freed memory back at once, and fault it in again for every batch of resamples.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


class NoWorkers(OSError):
    def __init__(self) -> None:
        super().__init__(f"Dask has had no workers for {WAIT_FOR_WORKERS_SECONDS} s. Start some, and run again.")


def workers_worth_starting(batches: int, seconds_each: float) -> int:
    """The number of workers for so many batches: 1, unless more would save twice the time that they take to start."""
    import psutil

    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1
    room = psutil.virtual_memory().available // _WORKER_BYTES
    workers = max(min(cores, batches, room, _MOST_UNASKED), 1)
    saved = (batches - math.ceil(batches / workers)) * seconds_each
    return workers if saved > 2 * _START_SECONDS else 1


@contextmanager
def local_workers(workers: int) -> Iterator[Mapper]:
    """Processes on loopback. Threads would probe an outside address, and the dashboard would listen on all of them."""
    if workers == 1:
        yield map
        return
    import dask
    from distributed import Client, LocalCluster

    with (
        dask.config.set(_DASK_SETTINGS),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield partial(spread, client)


def _batches(items: Sequence[Item], count: int) -> list[Sequence[Item]]:
    size = max(-(-len(items) // count), 1)
    return [items[first : first + size] for first in range(0, len(items), size)]


def spread(client: "Client", function: Callable[[Item], Answer], items: Sequence[Item]) -> Iterator[Answer]:
    """A batch whose worker dies is run again on another."""
    workers = max(len(client.nthreads()), 1)
    waiting = deque(enumerate(_batches(items, _BATCHES_PER_WORKER * workers)))
    futures: deque[Future] = deque()
    while waiting or futures:
        while waiting and len(futures) < _SENT_PER_WORKER * workers:
            order, batch = waiting.popleft()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")  # The records are what a worker needs.
                futures.append(client.submit(_Batch(function, batch), pure=False, priority=-order))
        future = futures.popleft()
        _wait_while_there_are_workers(client, future)
        yield from future.result()


def _wait_while_there_are_workers(client: "Client", future: "Future") -> None:
    last_seen = time.monotonic()
    while not future.done():
        try:
            future.exception(timeout=_LOOK_AT_WORKERS_SECONDS)
        except TimeoutError:
            if client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WAIT_FOR_WORKERS_SECONDS:
                raise NoWorkers from None


class _Batch(Generic[Item, Answer]):
    """Hides its items from Dask, which would otherwise search them for tasks."""

    def __init__(self, function: Callable[[Item], Answer], items: Sequence[Item]) -> None:
        self.function, self.items = function, items

    def __call__(self) -> list[Answer]:
        return [self.function(item) for item in self.items]
