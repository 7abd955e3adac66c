"""What the outside world has answered during the parse of one sentence, so that it is asked only once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from hornbeam.engine.native.verdicts import Unrepeatable

T = TypeVar("T")


class Journal:
    """The answers to each question, in order. When a run asks a question for the nth time, it gets the nth answer.

    A run that starts again, such as another attempt, may go further and add answers. A replay may not.
    Only a parse that the user has asked for `calls_functions`, which are the user's Python predicates.
    """

    def __init__(
        self, answers: dict[Hashable, list[Any]] | None = None, calls_functions: bool = False
    ) -> None:
        self._answers = {} if answers is None else answers
        self.calls_functions = calls_functions
        self._is_closed = False
        # How often each question has been asked: by the end of the last run that is settled, and since then.
        self._settled: dict[Hashable, int] = {}
        self._asked: dict[Hashable, int] = {}

    def closed(self) -> "Journal":
        """Return a journal with the same answers, for a replay."""
        journal = Journal(self._answers)
        journal._is_closed = True
        return journal

    @property
    def is_empty(self) -> bool:
        return not self._answers

    def rewind(self) -> None:
        self._asked.clear()

    def settle(self) -> None:
        """Let the next run go on from the last, as one island does after another."""
        self._settled.update(self._asked)

    def recall(self, question: Hashable) -> Any:
        """Return the answer whose turn it is, or None if there is none yet."""
        answers = self._answers.get(question)
        if answers is None:
            return None
        turn = self._asked.get(question) or self._settled.get(question, 0)
        if turn == len(answers):
            return None
        self._asked[question] = turn + 1
        return answers[turn]

    def latest(self, question: Hashable) -> Any:
        """Return the last answer, or None if the question was never asked."""
        answers = self._answers.get(question)
        return None if answers is None else answers[-1]

    def record(self, question: Hashable, answer: Any) -> None:
        answers = self._answers.setdefault(question, [])
        answers.append(answer)
        self._asked[question] = len(answers)

    def answer(self, name: str, ask: Callable[[], T]) -> T:
        """Return what the built-in `name` has read in this turn, or else call `ask`."""
        answer: T | None = self.recall(name)
        if answer is None:
            if self._is_closed:
                raise Unrepeatable.because(f"it would call {name} once more than it did the first time")
            answer = ask()
            self.record(name, answer)
        return answer
