"""What the outside world has answered during the parse of one sentence, so that it is asked only once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from hornbeam.engine.native.verdicts import Unrepeatable

T = TypeVar("T")


class Journal:
    """The answers to each question, in order. When a run asks a question for the nth time, it gets the nth answer.

    A run that starts again, such as another attempt, may go further and add answers. A replay may not.
    """

    def __init__(self, answers: dict[Hashable, list[Any]] | None = None) -> None:
        self._is_closed = answers is not None
        self._answers = {} if answers is None else answers
        self._asked: dict[Hashable, int] = {}

    def closed(self) -> "Journal":
        """Return a journal with the same answers, for a replay."""
        return Journal(self._answers)

    @property
    def is_empty(self) -> bool:
        return not self._answers

    def rewind(self) -> None:
        self._asked.clear()

    def answer(self, name: str, question: Hashable, ask: Callable[[], T]) -> T:
        """Return the recorded answer, or else call `ask`. `name` is the goal's name, for a message."""
        answers: list[T] = self._answers.setdefault((name, question), [])
        turn = self._asked.get((name, question), 0)
        if turn == len(answers):
            if self._is_closed:
                raise Unrepeatable.because(f"it would call {name} once more than it did the first time")
            answers.append(ask())
        self._asked[name, question] = turn + 1
        return answers[turn]
