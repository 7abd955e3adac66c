"""Python's garbage collector, kept out of the way."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a large grammar or tree makes no garbage, but would set off the collector over and over."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def built_to_last() -> Iterator[None]:
    """For a command: the collector never looks at what exists afterwards, not even when the process ends."""
    with collector_paused():
        yield
        gc.freeze()
