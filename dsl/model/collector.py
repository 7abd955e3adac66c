"""Python's garbage collector, kept out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

_LARGE_BATCH = 5000
_MAX_PROMOTIONS = 3
_promotions = count()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a large grammar or tree makes no garbage, but would set off the collector over and over."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            _promote()
            gc.enable()


def _promote() -> None:
    """Move a large batch of new objects to the oldest generation, which spares them two collections.

    Any garbage among them waits for a full collection, so this is done only a few times, while a process starts.
    """
    if gc.get_count()[0] > _LARGE_BATCH and next(_promotions) < _MAX_PROMOTIONS and not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()


@contextmanager
def built_without_garbage() -> Iterator[None]:
    """For a large structure without cycles, which then begins in the oldest generation, unvisited.

    The young generations are collected first, so that no garbage moves with it.
    """
    moves = gc.isenabled() and not gc.get_freeze_count()
    if moves:
        gc.collect(1)
    with collector_paused():
        yield
        if moves and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()


@contextmanager
def built_to_last() -> Iterator[None]:
    """For a command: the collector never looks at what exists afterwards, not even when the process ends."""
    with collector_paused():
        yield
        gc.freeze()
