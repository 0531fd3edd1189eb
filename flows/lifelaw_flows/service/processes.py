"""Child processes that end with their parent, even one that is killed, on Windows as elsewhere."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO

import psutil

_PARENT = "LIFELAW_PARENT_PID"
_POLL_SECONDS = 0.2
_END_SECONDS = 10

if sys.platform == "win32":
    _OWN_GROUP = subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _OWN_GROUP = 0


def start_module(
    module: str, *arguments: str, log: IO[bytes] | None = None, settings: Mapping[str, str] = {}
) -> subprocess.Popen[bytes]:
    """Starts `python -m module`, out of the reach of Ctrl-C. Its output goes to `log`, or else it gets pipes."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.DEVNULL if log else subprocess.PIPE,
        stdout=log or subprocess.PIPE,
        stderr=log,
        env={**os.environ, **settings, _PARENT: str(os.getpid())},
        start_new_session=True,
        creationflags=_OWN_GROUP,
    )


def stop_on_signals() -> None:
    """Makes every signal to stop raise KeyboardInterrupt in the main thread."""
    # A shell starts a background job with Ctrl-C ignored. On Windows, SIGBREAK is the stop that can be caught.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


def exit_with_parent() -> None:
    """For a child: ends this process and its own children when the parent has gone.

    It polls, since on Windows a thread that blocks on a piped standard input can hang the import of NumPy.
    """

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(int(os.environ[_PARENT]))
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_SECONDS)
        _kill(psutil.Process().children(recursive=True))
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def take_standard_output() -> Callable[[str], None]:
    """For a child: a function that sends a line to the parent. Whatever else is printed goes to standard error."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(line: str) -> None:
        pipe.write(f"{line}\n".encode())
        pipe.flush()

    return send


def kill_with_children(process: subprocess.Popen[bytes]) -> None:
    """Kills a process and its descendants. On Windows a virtual environment's interpreter is itself one of those."""
    children = []
    if process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    _kill(children)
    # A process that waits on a dead network drive cannot be killed, and must not take us with it.
    with suppress(subprocess.TimeoutExpired):
        process.wait(_END_SECONDS)


def close(process: subprocess.Popen[bytes]) -> None:
    """Kills a child with its own children, and closes the pipes to it."""
    kill_with_children(process)
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
