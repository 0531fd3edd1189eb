"""`keep`: removing old runs."""

from collections.abc import Collection
from contextlib import suppress

from filelock import Timeout

from lifelaw_flows.storage.baselines import last_whole_run
from lifelaw_flows.storage.store import Store


def prune(store: Store, keep: int, unsent: Collection[str | None]) -> None:
    """Keeps the last runs, the one that the next is compared with, any that people have yet to hear of, and the
    baselines of all these. It is left for another time if a run is going.
    """
    with suppress(Timeout), store.locked(wait=False):
        runs = store.runs()
        if not runs:
            return
        kept = [*runs[-keep:], *store.owing("event"), *store.owing("message")]
        kept += [run for run in runs if run.run in unsent or run is last_whole_run(runs)]
        whole, baselines = {run.run for run in kept}, {run.baseline for run in kept}
        for name in sorted({*(run.run for run in runs), *store.stored_records()} - whole):
            store.remove(name, keep_as_baseline=name in baselines)
