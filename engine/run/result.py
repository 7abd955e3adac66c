"""What a parse gives."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.model import display
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Term, variant_key
from hornbeam.engine.encoding.labels import Labels
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.lattice import Tagged
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import NoVerdict, Status
from hornbeam.engine.reading.answers import answers
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import heaviest, instances, trees

if TYPE_CHECKING:
    from hornbeam.engine.reading.weights import Inside


# In place of a count that is only worked out if it is asked for.
LATER: Any = object()


class Work(NamedTuple):
    """What a parse cost. docs/strategies.md defines the counts."""

    steps: int = 0
    stored: int = 0
    seconds: float = 0.0
    rebuilt: int | None = None


class DeferredWork(Work):
    """Backtracking keeps no record of what it has built, so `rebuilt` is only worked out if it is asked for."""

    count_rebuilt: Callable[[], int | None]

    @classmethod
    def of(cls, work: Work, count_rebuilt: Callable[[], int | None]) -> "DeferredWork":
        deferred = cls(*work[:3])
        deferred.count_rebuilt = count_rebuilt
        return deferred

    @cached_property
    def rebuilt(self) -> int | None:
        return self.count_rebuilt()

    def _replace(self, **changes: Any) -> "DeferredWork":
        return DeferredWork.of(Work(*self[:3])._replace(**changes), self.count_rebuilt)

    def __iter__(self) -> Iterator[Any]:
        return iter((*self[:3], self.rebuilt))

    def __repr__(self) -> str:
        return repr(Work(*self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, tuple(self)


class Answer:
    """An instance of the start term. `str` gives it as Prolog prints it."""

    __slots__ = ("_grammar", "_source")

    def __init__(self, term: Term | Callable[[], Term], grammar: Grammar) -> None:
        """A function gives the term when that is first needed."""
        self._source = term
        self._grammar = grammar

    def __reduce__(self) -> tuple[Any, ...]:
        return Answer, (self.term, self._grammar)

    @property
    def term(self) -> Term:
        if callable(self._source):
            self._source = self._source()
        return self._source

    @property
    def has_arguments(self) -> bool:
        return type(self.term) is not str

    def __str__(self) -> str:
        return self._grammar.show(self.term)

    def __repr__(self) -> str:
        return f"<Answer {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Answer) and variant_key(self.term) == variant_key(other.term)

    def __hash__(self) -> int:
        return hash(variant_key(self.term))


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

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return heaviest(self.forest(), k, self.timeout, arguments)

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        """Each tree with its own instance of the start term."""
        return instances(self.forest(), self.timeout)

    def inside(self) -> "Inside":
        from hornbeam.engine.reading.weights import Inside

        return Inside(self.forest(), Clock(self.timeout))

    def answers(self) -> Iterator[Answer]:
        forest = self.forest()
        for term in answers(forest, self.timeout):
            yield Answer(term, forest.rules.plan.grammar)


class Result:
    """The outcome of one sentence under one strategy. It is true if the sentence parsed.

    docs/python.md lists what is public. The rest is for Hornbeam's own tools: `parses` gives the trees and answers,
    and `stopped_by` is the kind of NoVerdict that has ended the search, if one has.
    """

    __slots__ = (
        "_count",
        "_explain",
        "_message",
        "_tokens",
        "parses",
        "status",
        "stopped_by",
        "strategy",
        "work",
    )

    def __init__(
        self,
        strategy: str,
        tokens: list[Any] | str,
        status: Status,
        work: Work,
        message: str | None = None,
        count: int | float | None = None,
        parses: Parses | None = None,
    ) -> None:
        self.strategy = strategy
        self._tokens = tokens
        self.status = status
        self.work = work
        self._message = message
        self._explain: Callable[[list[Any], str], str] | None = None
        self._count = count
        self.parses = parses
        self.stopped_by: type[Exception] | None = None

    @property
    def tokens(self) -> list[Any]:
        """A text is only made a list of its characters when that is asked for."""
        if isinstance(self._tokens, str):
            self._tokens = list(self._tokens)
        return self._tokens

    @tokens.setter
    def tokens(self, tokens: list[Any]) -> None:
        self._tokens = tokens

    @property
    def message(self) -> str | None:
        """Why, unless the sentence parsed. The reasons for a rejection are only looked for now."""
        if self._explain is not None:
            self._message, self._explain = self._explain(self.tokens, self._message or ""), None
        return self._message

    @property
    def count(self) -> int | float | None:
        """The number of derivations, or math.inf; None if it is not known."""
        if self._count is LATER and self.parses is not None:
            try:
                self._count = self.parses.forest().count(Clock(self.parses.timeout))
            except NoVerdict:
                return None
        return self._count

    @property
    def logprob(self) -> float | None:
        """The natural logarithm of the sum of all trees' weights; None if that is not known."""
        if self.parses is None or self._count is None:
            return -math.inf if self.status is Status.REJECTED else None
        return self.parses.inside().of(self.parses.forest().root)

    def best(self, k: int = 1, *, arguments: bool = False) -> list[Tree]:
        """The k heaviest trees, each with its `logprob`."""
        if k < 0:
            raise ValueError(f"cannot give {k} trees")
        return self.parses.best(min(k, self._max_parses() or k), arguments) if self.parses and k else []

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        """By (label, start, end), the probability of that phrase; its expected number, if it can hold itself."""
        return self.parses.inside().posteriors() if self.parses and self._count is not None else {}

    def categories(self) -> dict[int, list[str]]:
        """By position, the categories that a Tagged or guessed word has in some parse."""
        if not self or Tagged not in set(map(type, self.tokens)):
            return {}
        forest = self.forest()
        labels, found = Labels(forest.rules), dict[int, dict[str, None]]()
        for label, start, _ in sorted(map(forest.node_at, forest.arcs), key=lambda node: node[1::-1]):
            if type(self.tokens[start]) is Tagged:
                found.setdefault(start, {})[labels.symbol(forest.rules.symbol_at(label), bare=True)] = None
        return {position: list(names) for position, names in found.items()}

    def forest(self) -> Forest:
        """Of a sentence that has parsed. It may have to be built now."""
        assert self.parses is not None
        return self.parses.forest()

    @property
    def is_count_deferred(self) -> bool:
        """Whether the count would need a forest that has not been built."""
        return self._count is LATER

    def explain_with(self, explain: Callable[[list[Any], str], str]) -> None:
        """If the message is ever read, this makes it, from the tokens and the bare verdict."""
        self._explain = explain

    def without_parses(self) -> "Result":
        """A copy that is small enough for many to be kept."""
        return Result(self.strategy, self._tokens, self.status, self.work, self._message, self.count)

    def __bool__(self) -> bool:
        return self.status is Status.PARSED

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self._message or ('' if self._count is LATER else f'count {self._count}')}>"

    def _repr_html_(self) -> str:
        return display.drawn("html", self)

    def trees(self, *, arguments: bool = False) -> Iterator[Tree]:
        """The derivation trees, made as they are read; smallest first if there is no end of them.

        With `arguments`, each label shows the node's arguments or features, as the whole tree resolves them.
        """
        return islice(self.parses.trees(arguments), self._max_parses()) if self.parses else iter(())

    def answers(self) -> Iterator[Answer]:
        """The distinct instances of the start term, made as they are read."""
        return islice(self.parses.answers(), self._max_parses()) if self.parses else iter(())

    def _max_parses(self) -> int | None:
        # A search that stopped at its first parse has no count.
        return 1 if self._count is None else None
