"""Locks that a forked child can take, even if another thread held them at the time of the fork."""

import os
import sys
from _thread import RLock
from functools import cached_property
from typing import Any
from weakref import WeakSet

_LOCKS: WeakSet[Any] = WeakSet()


def new_lock() -> RLock:
    _LOCKS.add(lock := RLock())
    return lock


def _free(lock: Any) -> bool:
    """Free a lock whose holder was left behind in the parent, and say whether it was such a lock."""
    if lock.acquire(blocking=False):
        lock.release()
        return False
    lock._at_fork_reinit()  # noqa: SLF001 - the standard library frees its own locks so
    return True


def _free_all() -> None:
    if not any([_free(lock) for lock in _LOCKS]):
        return
    # Before Python 3.12, each cached_property has a lock too, which that thread may have held.
    modules = [module for name, module in sys.modules.items() if name.startswith("hornbeam.")]
    classes = {value for module in modules for value in vars(module).values() if isinstance(value, type)}
    for attribute in (attribute for each in classes for attribute in vars(each).values()):
        if type(attribute) is cached_property and hasattr(attribute, "lock"):
            _free(attribute.lock)


os.register_at_fork(after_in_child=_free_all)
