"""`auto`: the fastest strategy that can run a grammar."""

from collections.abc import Iterable
from typing import Any

from hornbeam.engine.result import Result
from hornbeam.engine.runner import Setup
from hornbeam.registry import runner_for


class Auto:
    def __init__(self, setup: Setup) -> None:
        self._first = runner_for("left-corner", setup)

    def parse(self, words: str | Iterable[Any], timeout: float | None, first: bool = False) -> Result:
        return self._first.parse(words, timeout, first)
