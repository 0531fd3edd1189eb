"""Prefect's server as a child that cannot outlive its parent, even one ended by kill -9."""

import os
import sys
import threading

import uvicorn


def _exit_with_parent() -> None:
    """The parent holds the other end of standard input, and never writes to it."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    host, port = sys.argv[1:]
    app = "prefect.server.api.server:create_app"
    uvicorn.run(app, factory=True, host=host, port=int(port), log_level="warning", timeout_graceful_shutdown=2)
