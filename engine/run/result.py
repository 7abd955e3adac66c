"""What a parse gives."""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.model import display
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import Term
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.lattice import Tagged
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached, NoVerdict, Status
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.pairing import paired_best, paired_trees, tree_of
from hornbeam.engine.run.parses import Parses

if TYPE_CHECKING:
    pass


# In place of a count that is only worked out if it is asked for.
LATER: Any = object()
_MAX_BITS_SHOWN = 1_000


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
        """It shows `rebuilt` only once that has been read, as to count it takes a second parse."""
        rebuilt = vars(self).get("rebuilt", "<counted when read>")
        return f"Work(steps={self.steps}, stored={self.stored}, seconds={self.seconds}, rebuilt={rebuilt})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Work, tuple(self)


class Explanation(NamedTuple):
    """Why and where an input has not parsed, in words."""

    message: str
    place: Place | None
    expected: list[str]
    offset: int | None = None


class Result:
    """The outcome of one sentence under one strategy. It is true if the sentence parsed.

    docs/python.md lists what is public. The rest is for Hornbeam's own tools: `parses` gives the trees and answers,
    and `stop` is the exception that has ended the search, if one has. If the top-down machine has run,
    `search` can repeat that run. `file` is the one that was parsed whole.
    """

    __slots__ = (
        "_count",
        "_explanation",
        "_message",
        "_tokens",
        "bracketed_start",
        "errors",
        "explain",
        "file",
        "parses",
        "route",
        "search",
        "source",
        "status",
        "stop",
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
        self._explanation: Explanation | None = None
        self.explain: Callable[[Result], Explanation] | None = None
        self.search: Any = None
        # The ParseError of each fault that recovery has skipped.
        self.errors: Sequence[Any] = ()
        self.route: tuple[str, ...] = ()
        self.file: str | None = None
        self.source: Input | None = None
        # A start term such as gap(). It is parsed as the atom, but is its own only instance.
        self.bracketed_start: Term | None = None
        self._count = count
        self.parses = parses
        self.stop: Exception | None = None

    def stop_with(self, stop: Exception) -> "Result":
        """Make this the result of a search that an exception has ended."""
        stop = LimitReached("there is not enough memory") if isinstance(stop, MemoryError) else stop
        self.status, self._message = getattr(stop, "status", Status.ERROR), str(stop)
        # A traceback would keep the frames of the search, and all their tables.
        self.stop, stop.__context__ = stop.with_traceback(None), None
        return self

    def after(self, earlier: "Result", name: str) -> "Result":
        """Charge this result, of the attempt called `name`, with the work of the earlier attempts."""
        work, spent = self.work, earlier.work
        self.work = work._replace(steps=work.steps + spent.steps, seconds=work.seconds + spent.seconds)
        self.route = (*earlier.route, name)
        return self

    def forget_count(self) -> None:
        """Keep only the first parse, as that was all that was asked for."""
        self._count = None

    @property
    def tokens(self) -> list[Any]:
        """A text is only made a list of its characters, or of its lexemes, when that is asked for."""
        if type(self._tokens) is not list:
            is_lexed = self.source is not None and self.source.layer is not None
            self._tokens = self.source.words() if self.source and is_lexed else list(self._tokens)
        return self._tokens

    @tokens.setter
    def tokens(self, tokens: list[Any]) -> None:
        self._tokens = tokens

    @property
    def message(self) -> str | None:
        """Why, unless the sentence parsed. The reasons for a rejection are only looked for now."""
        explanation = self._explained()
        return explanation.message if explanation else self._message

    @property
    def line(self) -> int | None:
        """From 1, of the furthest token that was refused, or of the one at which a goal threw."""
        place = (explanation := self._explained()) and explanation.place
        return place.line if place else None

    @property
    def column(self) -> int | None:
        place = (explanation := self._explained()) and explanation.place
        return place.column if place else None

    @property
    def offset(self) -> int | None:
        """From 0, of that place in the text: in characters, or in bytes."""
        explanation = self._explained()
        return explanation.offset if explanation else None

    @property
    def expected(self) -> list[str]:
        """What could stand at that place."""
        explanation = self._explained()
        return explanation.expected if explanation else []

    def _explained(self) -> Explanation | None:
        if self._explanation is None and self.explain is not None:
            self._explanation = self.explain(self)
        return self._explanation

    @property
    def verdict(self) -> str | None:
        """The message, as far as the search itself can give it."""
        return self._message

    @property
    def input(self) -> list[Any] | str:
        """The tokens, as a str if they are characters that have not been made a list."""
        return self._tokens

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
        return self.parses.logprob()

    def best(self, k: int = 1, *, arguments: bool = False) -> list[Tree]:
        """The k heaviest trees, each with its `logprob`."""
        if k < 0:
            raise ValueError(f"cannot give {k} trees")
        if not (self.parses and k):
            return []
        return paired_best(self, self.parses.best(min(k, self._max_parses() or k), arguments))

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        """By (label, start, end), the probability of that phrase; its expected number, if it can hold itself."""
        return self.parses.posteriors() if self.parses and self._count is not None else {}

    def categories(self) -> dict[int, list[str]]:
        """By position, the categories that a Tagged or guessed word has in some parse."""
        if not self or isinstance(self._tokens, str) or Tagged not in set(map(type, self.tokens)):
            return {}
        assert self.parses is not None
        return self.parses.categories(self.tokens)

    def forest(self) -> Forest:
        """Of a sentence that has parsed. It may have to be built now."""
        assert self.parses is not None
        return self.parses.forest()

    @property
    def is_count_deferred(self) -> bool:
        """Whether the count would need a forest that has not been built."""
        return self._count is LATER

    def without_parses(self) -> "Result":
        """A copy that is small enough for many to be kept."""
        message = self._message if self._explanation is None else self.message
        copy = Result(self.strategy, self._tokens, self.status, self.work, message, self.count)
        copy.file, copy.route = self.file, self.route
        if self.source is not None and self.source.layer is not None:
            copy.source = self.source
        return copy

    def __bool__(self) -> bool:
        return self.status is Status.PARSED

    def __repr__(self) -> str:
        count = self._count
        # Python refuses to print an integer of thousands of digits.
        shown = (
            f"{Decimal(count):.3e}" if type(count) is int and count.bit_length() > _MAX_BITS_SHOWN else count
        )
        return f"<Result {self.status}: {self._message or ('' if count is LATER else f'count {shown}')}>"

    def _repr_html_(self) -> str:
        return display.drawn("html", self)

    def trees(self, *, arguments: bool = False) -> Iterator[Tree]:
        """The derivation trees, made as they are read; smallest first if there is no end of them.

        With `arguments`, each label shows the node's arguments or features, as the whole tree resolves them.
        """
        if not self.parses:
            return iter(())
        return paired_trees(self, islice(self.parses.trees(arguments), self._max_parses()), arguments)

    def answers(self) -> Iterator[Answer]:
        """The distinct instances of the start term, made as they are read."""
        found = islice(self.parses.answers(), self._max_parses()) if self.parses else iter(())
        return map(self._completed, found)

    def _completed(self, answer: Answer) -> Answer:
        answer = answer if self.bracketed_start is None else answer.with_term(self.bracketed_start)
        answer.source, answer.find_tree = self.source, partial(tree_of, self)
        answer.errors = self.errors
        return answer

    def _max_parses(self) -> int | None:
        # A search that stopped at its first parse has no count.
        return 1 if self._count is None else None
