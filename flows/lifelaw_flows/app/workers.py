"""Work is done in child processes that keep the libraries loaded, so it blocks no page and can be ended at once."""

import json
import subprocess
import threading
from contextlib import suppress
from typing import Generic, Literal, TypeVar
from weakref import WeakValueDictionary

from lifelaw.result.common import Record
from lifelaw_flows.app.uploads import new_name
from lifelaw_flows.service import processes

Answer = TypeVar("Answer", bound=Record)
Ending = Literal["done", "refused", "failed", "died", "cancelled"]
Worker = subprocess.Popen[bytes]

# Each takes a few hundred megabytes.
_AT_ONCE = 4
_KEPT_IDLE = 2
_LOOK_SECONDS = 0.2


class Task(Record):
    """What a worker is asked. `worker_process.py` has the function for each kind."""

    lang: str

    @property
    def spoils_worker(self) -> bool:
        return False


class Job(Generic[Answer]):
    """It has an `answer` once its `ending` is "done", and a `reason` if that is "refused" or "failed"."""

    def __init__(self, task: Task, answer_type: type[Answer]) -> None:
        self.id, self.task, self._answer_type = new_name(), task, answer_type
        self.stage = "waiting"
        self.share: float | None = None
        self.answer: Answer | None = None
        self.ending: Ending | None = None
        self.reason = ""
        self._ended, self._lock = threading.Event(), threading.Lock()
        self._worker: Worker | None = None

    def wait(self, seconds: float | None) -> bool:
        return self._ended.wait(seconds)

    def cancel(self) -> None:
        self.end("cancelled")

    def end(self, ending: Ending, reason: str = "") -> None:
        """The first ending stands. A worker that is still on the job goes with it."""
        with self._lock:
            if self.ending is None:
                if self._worker:
                    processes.kill_with_children(self._worker)
                self.reason, self.ending = reason, ending
                self._ended.set()

    def run_on(self, worker: Worker) -> None:
        assert worker.stdin and worker.stdout
        with self._lock:
            if self.ending:
                return
            self._worker, self.stage = worker, "starting"
        with suppress(OSError, ValueError):
            worker.stdin.write(f"{type(self.task).__name__} {self.task.model_dump_json()}\n".encode())
            worker.stdin.flush()
            for line in worker.stdout:
                said = json.loads(line)
                if "ending" not in said:
                    self.stage, self.share = said["stage"], said["share"]
                    continue
                if said["ending"] == "done":
                    self.answer = self._answer_type.model_validate(said["answer"])
                with self._lock:
                    self._worker = None
                self.end(said["ending"], said.get("reason", ""))
                break
        self.end("died")


class Workers:
    def __init__(self) -> None:
        self.jobs: WeakValueDictionary[str, Job] = WeakValueDictionary()
        self._idle: list[Worker] = []
        self._lock, self._slots = threading.RLock(), threading.Semaphore(_AT_ONCE)
        self._closed = False

    def warm_up(self) -> None:
        """One is always ready, since it takes seconds to start."""
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.poll() is None]
            if not self._idle and not self._closed:
                self._idle.append(processes.start_module("lifelaw_flows.app.worker_process"))

    def start(self, task: Task, answer_type: type[Answer]) -> Job[Answer]:
        job = Job(task, answer_type)
        self.jobs[job.id] = job
        threading.Thread(target=self._carry_out, args=[job], daemon=True).start()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                _dismiss(self._idle.pop())
        for job in list(self.jobs.values()):
            job.cancel()

    def _carry_out(self, job: Job) -> None:
        while not self._slots.acquire(timeout=_LOOK_SECONDS):
            if job.ending:
                return
        try:
            with self._lock:
                self.warm_up()
                worker = self._idle.pop()
                self.warm_up()
            job.run_on(worker)
            with self._lock:
                is_sound = job.ending in ("done", "refused") and not job.task.spoils_worker
                if is_sound and len(self._idle) < _KEPT_IDLE and not self._closed:
                    self._idle.append(worker)
                else:
                    _dismiss(worker)
        except (OSError, IndexError) as error:
            job.end("failed", str(error))
        finally:
            self._slots.release()


def _dismiss(worker: Worker) -> None:
    processes.kill_with_children(worker)
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
