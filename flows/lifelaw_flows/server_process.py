"""Prefect's server, as a child process."""

import sys

import uvicorn

from lifelaw_flows.service.processes import exit_with_parent

if __name__ == "__main__":
    exit_with_parent()
    host, port = sys.argv[1:]
    app = "prefect.server.api.server:create_app"
    uvicorn.run(app, factory=True, host=host, port=int(port), log_level="warning", timeout_graceful_shutdown=2)
