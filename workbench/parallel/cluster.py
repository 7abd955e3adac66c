"""Jobs on a Dask cluster.

A job travels as a worker plugin. The scheduler gives it once to each worker, also to one that joins later, and runs
again the batches that a lost worker had.
"""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from typing import Any
from uuid import uuid4

from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.engine.native.verdicts import NoVerdict

try:
    import distributed
except ImportError:
    raise GrammarError(
        "this needs Dask", Place("--scheduler", 0, 0), hint="install Hornbeam's extra 'cluster'"
    ) from None

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 10, 60


class _Parcel(distributed.WorkerPlugin):  # type: ignore[misc]
    """Unpacking prepares a parser, so it is left to a task: the worker's own loop must not wait for it."""

    def __init__(self, job: Callable[[Any], Any]) -> None:
        self._packed = pickle.dumps(job)

    @cached_property
    def job(self) -> Any:
        return pickle.loads(self._packed)


def _run(name: str, batch: list[Any]) -> list[Any]:
    return list(map(distributed.get_worker().plugins[name].job, batch))


def connect(address: str, tell: Callable[[str], None]) -> Any:
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GrammarError(f"cannot reach a Dask scheduler here: {error}", Place(address, 0, 0)) from None
    if not client.nthreads():
        tell(f"{address} has no worker yet; waiting up to {_SECONDS_FOR_A_WORKER} s for one")
    try:
        client.wait_for_workers(1, _SECONDS_FOR_A_WORKER)
    except TimeoutError:
        client.close()
        raise GrammarError("this scheduler has no worker", Place(address, 0, 0)) from None
    return client


@contextmanager
def opened(client: Any, job: Callable[[Any], Any]) -> Iterator[tuple[Any, int]]:
    """A function that submits a batch, and the number of workers."""
    name, executor = f"hornbeam-{uuid4()}", client.get_executor(pure=False)
    client.register_plugin(_Parcel(job), name=name)
    try:
        yield partial(executor.submit, _run, name), max(1, sum(client.nthreads().values()))
    except (distributed.KilledWorker, CancelledError) as error:
        raise NoVerdict(f"the cluster could not finish: {str(error) or 'its scheduler is gone'}") from None
    finally:
        with suppress(Exception):
            client.unregister_worker_plugin(name)
