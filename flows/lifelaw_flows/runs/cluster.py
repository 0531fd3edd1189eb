"""An existing Dask cluster, reached through prefect-dask."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from lifelaw.support.errors import InputError
from lifelaw.support.parallel import WAIT_FOR_WORKERS_SECONDS, Mapper, NoWorkers, spread
from lifelaw_flows.health.failures import NoScheduler

if TYPE_CHECKING:
    from distributed import Client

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
    runner = DaskTaskRunner(address=address, client_kwargs={"set_as_default": False, "timeout": _CONNECT_SECONDS})
    with ExitStack() as stack:
        try:
            client = stack.enter_context(runner).client
            client.wait_for_workers(1, WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError:
            raise NoWorkers from None
        except OSError:
            raise NoScheduler from None
        yield partial(_spread_while_connected, client)


def _spread_while_connected(client: "Client", function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
    from distributed.client import FutureCancelledError
    from distributed.comm import CommClosedError

    try:
        yield from spread(client, function, items)
    except Exception as error:
        if client.status != "running" or isinstance(error, FutureCancelledError | CommClosedError):
            raise NoScheduler from None
        raise
