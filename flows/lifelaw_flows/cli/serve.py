"""`lifelaw serve`: the schedules and the pages together."""

from contextlib import suppress

from lifelaw_flows.app.hosting import ListenAddress, open_pages
from lifelaw_flows.project.config import Project
from lifelaw_flows.service import processes
from lifelaw_flows.service.scheduler import open_service


def serve_project(project: Project, prefect_port: int, address: ListenAddress) -> None:
    """Keeps the schedules, and serves the pages at `address`, until the process is stopped."""
    processes.stop_on_signals()
    with (
        suppress(KeyboardInterrupt),
        open_service(project, prefect_port) as service,
        open_pages(project.config, project.lang_override, address, lambda: service.problems) as pages,
    ):
        service.run_forever(pages.announcement(service.words))
