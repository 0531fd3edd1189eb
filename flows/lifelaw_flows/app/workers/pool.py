"""Work is done in child processes that keep the libraries loaded, so it blocks no page and can be ended at once."""

import json
import subprocess
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Generic, Literal, TypeVar
from weakref import WeakValueDictionary

from lifelaw.result.common import Record
from lifelaw_flows.app.uploads import new_name
from lifelaw_flows.app.workers.tasks import Task
from lifelaw_flows.service import processes

AnswerT = TypeVar("AnswerT", bound=Record)
Ending = Literal["done", "refused", "failed", "died", "cancelled"]
Worker = subprocess.Popen[bytes]

# Each takes a few hundred megabytes.
_AT_ONCE = 4
_KEPT_IDLE = 2
_POLL_SECONDS = 0.2


class Job(Generic[AnswerT]):
    """A task and its progress.

    It has an `answer` once its `ending` is "done", and a `reason` if that is "refused" or "failed".
    """

    def __init__(self, task: Task, answer_type: type[AnswerT]) -> None:
        self.id, self.task, self._answer_type = new_name(), task, answer_type
        self.stage = "waiting"
        self.share: float | None = None
        self.answer: AnswerT | None = None
        self.ending: Ending | None = None
        self.reason = ""
        self._ended, self._lock = threading.Event(), threading.Lock()
        self._worker: Worker | None = None

    @classmethod
    def done(cls, task: Task, answer: AnswerT) -> "Job[AnswerT]":
        """A job whose answer is already known."""
        job = cls(task, type(answer))
        job.answer = answer
        job.end("done")
        return job

    @property
    def ended_without_answer(self) -> bool:
        return self.ending is not None and self.answer is None

    def wait(self, seconds: float | None) -> bool:
        """Waits for its end, and says whether that has come."""
        return self._ended.wait(seconds)

    def cancel(self) -> None:
        self.end("cancelled")

    def end(self, ending: Ending, reason: str = "") -> None:
        """Ends the job, unless it has ended already, and kills a worker that is still on it."""
        with self._lock:
            if self.ending is not None:
                return
            if self._worker:
                processes.kill_with_children(self._worker)
            self.reason, self.ending = reason, ending
            self._ended.set()

    def run_on(self, worker: Worker) -> None:
        """Hands the task to the worker, and follows its progress until the job ends."""
        assert worker.stdin and worker.stdout
        with self._lock:
            if self.ending:
                return
            self._worker, self.stage = worker, "starting"
        with suppress(OSError, ValueError):
            worker.stdin.write(f"{type(self.task).__name__} {self.task.model_dump_json()}\n".encode())
            worker.stdin.flush()
            for line in worker.stdout:
                message = json.loads(line)
                if "ending" in message:
                    self._end_as_reported(message)
                    return
                self.stage, self.share = message["stage"], message["share"]
        self.end("died")

    def _end_as_reported(self, message: Mapping[str, Any]) -> None:
        if message["ending"] == "done":
            self.answer = self._answer_type.model_validate(message["answer"])
        with self._lock:
            self._worker = None
        self.end(message["ending"], message.get("reason", ""))


class Workers:
    """The pool of worker processes. `jobs` finds a job by its id, for as long as anything else holds it."""

    def __init__(self) -> None:
        self.jobs: WeakValueDictionary[str, Job] = WeakValueDictionary()
        self._idle: list[Worker] = []
        self._lock, self._slots = threading.RLock(), threading.Semaphore(_AT_ONCE)
        self._closed = False

    def warm_up(self) -> None:
        """Makes sure that a worker is idle, since one takes seconds to start."""
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.poll() is None]
            if not self._idle and not self._closed:
                self._idle.append(processes.start_module("lifelaw_flows.app.worker_process"))

    def start(self, task: Task, answer_type: type[AnswerT]) -> Job[AnswerT]:
        job = Job(task, answer_type)
        self.jobs[job.id] = job
        threading.Thread(target=self._carry_out, args=[job], daemon=True).start()
        return job

    def close(self) -> None:
        with self._lock:
            self._closed = True
            while self._idle:
                processes.close(self._idle.pop())
        for job in list(self.jobs.values()):
            job.cancel()

    def _carry_out(self, job: Job) -> None:
        while not self._slots.acquire(timeout=_POLL_SECONDS):
            if job.ending:
                return
        try:
            worker = self._take_worker()
            job.run_on(worker)
            self._give_back(worker, job)
        except (OSError, IndexError) as error:  # A closed pool has no worker to take.
            job.end("failed", str(error))
        finally:
            self._slots.release()

    def _take_worker(self) -> Worker:
        """An idle worker. Another is started in its place."""
        with self._lock:
            self.warm_up()
            worker = self._idle.pop()
            self.warm_up()
            return worker

    def _give_back(self, worker: Worker, job: Job) -> None:
        """Keeps the worker for another task if its job has left it sound, and otherwise ends it."""
        is_sound = job.ending in ("done", "refused") and not job.task.ends_worker
        with self._lock:
            if is_sound and len(self._idle) < _KEPT_IDLE and not self._closed:
                self._idle.append(worker)
            else:
                processes.close(worker)
