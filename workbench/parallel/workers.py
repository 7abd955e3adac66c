"""One job on many items: in this process, in several, or on a Dask cluster. Results come in order as they are ready."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial
from queue import Empty, Queue
from threading import Thread
from typing import TYPE_CHECKING, Any

from hornbeam.engine.native.verdicts import NoVerdict

if TYPE_CHECKING:
    from concurrent.futures import Future

Job = Callable[[Any], Any]
Submit = Callable[[list[Any]], "Future[list[Any]]"]
# So many batches wait for each worker, which is what bounds the memory.
_AHEAD = 4
# A task costs Dask milliseconds, so its batches are so many times as large.
_CLUSTER_BATCHES = 8
_END = object()
_job: Job


class Workers(ExitStack):
    """A job is sent once to each worker. It and the items must be such as pickle can carry."""

    def __init__(
        self, jobs: int = 1, scheduler: str | None = None, tell: Callable[[str], None] = lambda _: None
    ) -> None:
        super().__init__()
        self._scale = 1
        self._open: Callable[[Job], AbstractContextManager[tuple[Submit, int]]] | None = None
        if scheduler is not None:
            # Dask is slow to import, and may not be installed.
            from hornbeam.parallel import cluster

            self._scale = _CLUSTER_BATCHES
            self._open = partial(cluster.opened, self.enter_context(cluster.connect(scheduler, tell)))
        elif jobs > 1:
            self._open = partial(_processes, jobs)

    @contextmanager
    def map(self, job: Job, items: Iterable[Any], batch: int = 32) -> Iterator[Iterator[Any]]:
        """With a `batch` of 0, each item is a task of its own, even on a cluster."""
        if self._open is None:
            yield map(job, items)
            return
        with self._open(job) as (submit, count):
            yield _in_order(submit, items, max(batch * self._scale, 1), count * _AHEAD)


def _adopt(job: Job) -> None:
    # A run in one process starts sooner without it.
    import signal

    global _job
    _job = job
    # Ctrl-C is for the main process, which then ends these.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_outlive_no_parent, daemon=True).start()


def _outlive_no_parent() -> None:
    parent = os.getppid()
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _run(batch: list[Any]) -> list[Any]:
    return list(map(_job, batch))


@contextmanager
def _processes(count: int, job: Job) -> Iterator[tuple[Submit, int]]:
    # A run in one process starts sooner without these.
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    # A forked worker finds the parser prepared.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, context, _adopt, (job,))
    try:
        # This starts the workers, which must be before there are threads.
        pool.submit(_run, [])
        yield (lambda batch: pool.submit(_run, batch)), count
    except BrokenExecutor:
        raise NoVerdict("a worker process was killed, perhaps for want of memory") from None
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


def _in_order(submit: Submit, items: Iterable[Any], size: int, ahead: int) -> Iterator[Any]:
    """A batch is what has arrived, so a slow input is answered line by line. An error comes after all before it."""
    arrived: Queue[Any] = Queue(size * ahead)
    pending: Queue[Any] = Queue(ahead)
    errors: list[BaseException] = []

    def guarded(work: Callable[[], None], outlet: Queue[Any]) -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        outlet.put(_END)

    def read() -> None:
        for item in items:
            arrived.put(item)

    def dispatch() -> None:
        batch = [None]
        while batch[-1] is not _END:
            batch = [arrived.get()]
            with suppress(Empty):
                while len(batch) < size and batch[-1] is not _END:
                    batch.append(arrived.get_nowait())
            pending.put(submit([item for item in batch if item is not _END]))

    for work, outlet in ((read, arrived), (dispatch, pending)):
        Thread(target=guarded, args=(work, outlet), daemon=True).start()
    while (future := pending.get()) is not _END:
        yield from future.result()
    if errors:
        raise errors[0]
