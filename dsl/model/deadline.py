"""The time limit, for loops that have no clock of their own: those of the built-ins, the writer and long integers.

Whoever has a clock puts its check into `DEADLINE` while such code runs. Each thread has its own value.
"""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# The function raises an exception once the time is up.
DEADLINE: ContextVar[Callable[[], object] | None] = ContextVar("deadline", default=None)


def check_deadline() -> None:
    if check := DEADLINE.get():
        check()


def timed(items: Iterable[Item]) -> Iterable[Item]:
    """Yield the items, and check the deadline before each."""
    check = DEADLINE.get()
    return items if check is None else _checking(items, check)


def _checking(items: Iterable[Item], check: Callable[[], object]) -> Iterator[Item]:
    for item in items:
        check()
        yield item
