"""What is remembered from run to run besides the reports: the last check, and what people have been told."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Literal

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from lifelaw.support.storage import write_file
from lifelaw_flows.project.config_file import Topic
from lifelaw_flows.storage.run_ending import RunEnding

_FILE = "ledger.json"


class FailedDelivery(BaseModel):
    """The tries to get one notice to one recipient. `reason` is a key under `project.refusal`, with its `detail`."""

    first: datetime
    last: datetime
    tries: int
    reason: str
    detail: str = ""
    given_up: bool = False


class Notice(BaseModel):
    """A message for people, with the `run` whose report goes with it.

    `reached` holds the keys of the recipients that have it, and `failed` the tries for the others, by their keys.
    """

    topic: Topic
    title: str
    body: str
    run: str | None = None
    reached: list[str] = []
    kind: Literal["news", "reminder", "all_clear", "gave_up"] = "news"
    failed: dict[str, FailedDelivery] = {}

    @property
    def id(self) -> str:
        """The short name by which it is shown and dropped."""
        return hashlib.sha256(f"{self.title} {self.body} {self.run}".encode()).hexdigest()[:6]


class Concern(BaseModel):
    """An alarm or a problem that stands. It is the same one for as long as its `key` is, and news when `evidence` is.

    An alarm was raised by the run `first_run`, and last shown by `last_run`. `told` is the time of the last message
    or reminder about it.
    """

    topic: Literal["alarm", "problem"]
    key: str
    evidence: str = ""
    headline: str
    since: datetime
    first_run: str | None = None
    last_run: str | None = None
    told: datetime | None = None
    acknowledged: datetime | None = None


class Ledger(BaseModel):
    """What is remembered of one data set, or of the service as a whole.

    `checked` and `ended` are the start and the end of the last finished run, and `failure` is its ending if it failed.
    `schedule` has been served since `scheduled_since`. The alarms among the `concerns` are as of the run `alarms_of`,
    and `outbox` holds the notices that some recipient has yet to get. Before there were `concerns`, `problems_told`
    and `alarm_told` held what people knew; they are only read.
    """

    format: Literal[1] = 1
    checked: datetime | None = None
    failure: RunEnding | None = None
    schedule: str | None = None
    scheduled_since: datetime | None = None
    problems_told: list[str] = []
    alarm_told: str | None = None
    outbox: list[Notice] = []
    concerns: list[Concern] = []
    alarms_of: str | None = None
    heartbeat_fault: str | None = None
    ended: datetime | None = None


def read_ledger(folder: Path) -> Ledger:
    """The stored ledger, or an empty one.

    A damaged one must not stop the reports. It is set aside, and people may then hear of a problem twice.
    """
    try:
        return Ledger.model_validate_json((folder / _FILE).read_bytes())
    except FileNotFoundError:
        return Ledger()
    except ValidationError:
        (folder / _FILE).replace(folder / "ledger.damaged.json")
        return Ledger()


def save_ledger(folder: Path, ledger: Ledger) -> bool:
    """Writes the ledger, and says whether it could. A full disk must not stop the message that reports it."""
    try:
        write_file(folder / _FILE, ledger.model_dump_json(indent=1).encode())
    except OSError:
        return False
    return True


@contextmanager
def open_ledger(folder: Path) -> Iterator[Ledger]:
    """The ledger, for one writer at a time. It is saved at the end."""
    # The lock lies beside the folder, so that taking it needs no room for a new folder.
    with FileLock(folder.with_name(f"{folder.name}.ledger.lock")):
        ledger = read_ledger(folder)
        yield ledger
        save_ledger(folder, ledger)
