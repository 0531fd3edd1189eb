"""Projects: the Prefect flow, the stored runs, the schedules, the messages and the browser app.

Nothing here is public but the commands that it adds. The modules at this level keep their paths, since installed
scripts, registered deployments and running services hold them.
"""

from lifelaw_flows import analytics

__all__ = ["analytics"]
