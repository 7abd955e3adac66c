"""What a parse gives."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.terms import Term, variant_key
from hornbeam.engine.forest import Forest
from hornbeam.engine.reading.answers import answers
from hornbeam.engine.reading.trees import trees
from hornbeam.engine.tree import Tree
from hornbeam.engine.verdicts import Status


class Work(NamedTuple):
    """What a parse cost. docs/strategies.md defines the counts."""

    steps: int = 0
    stored: int = 0
    seconds: float = 0.0
    rebuilt: int | None = None


class Answer:
    """An instance of the start term. `str` gives it as Prolog prints it."""

    __slots__ = ("_grammar", "_term")

    def __init__(self, term: Term, grammar: Grammar) -> None:
        self._term = term
        self._grammar = grammar

    def __str__(self) -> str:
        return self._grammar.show(self._term)

    def __repr__(self) -> str:
        return f"<Answer {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Answer) and variant_key(self._term) == variant_key(other._term)

    def __hash__(self) -> int:
        return hash(variant_key(self._term))


class Parses:
    """The parses of a sentence, in a forest. A subclass may fetch them only when they are asked for."""

    __slots__ = ("_forest", "timeout")

    def __init__(self, forest: Forest | None, timeout: float | None) -> None:
        self._forest = forest
        self.timeout = timeout

    def forest(self) -> Forest:
        assert self._forest is not None
        return self._forest

    def trees(self, arguments: bool) -> Iterator[Tree]:
        yield from trees(self.forest(), self.timeout, arguments)

    def answers(self) -> Iterator[Answer]:
        forest = self.forest()
        for term in answers(forest, self.timeout):
            yield Answer(term, forest.rules.plan.grammar)


class Result:
    """The outcome of one sentence under one strategy. It is true if the sentence parsed."""

    __slots__ = ("_parses", "_stop", "count", "message", "status", "strategy", "tokens", "work")

    def __init__(
        self,
        strategy: str,
        tokens: list[Any],
        status: Status,
        work: Work,
        message: str | None = None,
        count: int | float | None = None,
        parses: Parses | None = None,
    ) -> None:
        self.strategy = strategy
        self.tokens = tokens
        self.status = status
        self.work = work
        self.message = message
        self.count = count
        self._parses = parses
        self._stop: type[Exception] | None = None

    def __bool__(self) -> bool:
        return self.status is Status.PARSED

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.message or f'count {self.count}'}>"

    def trees(self, *, arguments: bool = False) -> Iterator[Tree]:
        """The derivation trees, made as they are read; smallest first if there is no end of them.

        With `arguments`, each label shows the node's arguments or features, as the whole tree resolves them.
        """
        return islice(self._parses.trees(arguments), self._most()) if self._parses else iter(())

    def answers(self) -> Iterator[Answer]:
        """The distinct instances of the start term, made as they are read."""
        return islice(self._parses.answers(), self._most()) if self._parses else iter(())

    def _most(self) -> int | None:
        # A search that stopped at its first parse has no count.
        return 1 if self.count is None else None
