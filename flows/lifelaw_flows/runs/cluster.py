"""An existing Dask cluster, reached through prefect-dask."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from lifelaw.support.errors import InputError
from lifelaw.support.parallel import WAIT_FOR_WORKERS_SECONDS, Mapper, NoWorkers, spread

_CONNECT_SECONDS = 15


@contextmanager
def cluster_workers(address: str) -> Iterator[Mapper]:
    """A mapper over the workers of the cluster at this address.

    Workers get plain functions, not Prefect tasks. They then need no way to the Prefect server, and never import
    Prefect with its analytics on.
    """
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError("A scheduler needs the extra 'cluster'. Install it: pip install 'lifelaw[cluster]'") from None
    with DaskTaskRunner(
        address=address, client_kwargs={"set_as_default": False, "timeout": _CONNECT_SECONDS}
    ) as runner:
        client = runner.client
        try:
            client.wait_for_workers(1, WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError:
            raise NoWorkers from None
        yield partial(spread, client)
