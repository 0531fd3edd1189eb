"""`keep`: removing old runs."""

from collections.abc import Collection
from contextlib import suppress

from filelock import Timeout

from lifelaw_flows.storage.baselines import last_whole_run
from lifelaw_flows.storage.store import Store


def prune(store: Store, keep: int, unsent: Collection[str | None]) -> None:
    """Removes all but the last `keep` runs and those that are still needed. It does nothing while a run is going.

    Needed are the run that the next is compared with, and any that people have yet to hear of, such as those in
    `unsent`. Of the baselines of the runs that stay, the records and the result stay too.
    """
    with suppress(Timeout), store.locked(wait=False):
        runs = store.runs()
        if not runs:
            return
        next_baseline = last_whole_run(runs)
        kept = [*runs[-keep:], *store.unannounced("event"), *store.unannounced("message")]
        kept += [run for run in runs if run.run in unsent or run is next_baseline]
        stored_names = {run.run for run in runs}.union(store.stored_records())
        kept_names = {run.run for run in kept}
        baselines = {run.baseline for run in kept}
        for name in sorted(stored_names - kept_names):
            store.remove(name, keep_as_baseline=name in baselines)
