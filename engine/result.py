"""What a parse gives."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.markup import tag
from hornbeam.dsl.terms import Term, variant_key
from hornbeam.engine.clock import Clock
from hornbeam.engine.forest import Forest
from hornbeam.engine.lattice import Tagged
from hornbeam.engine.notation import Notation
from hornbeam.engine.reading.answers import answers
from hornbeam.engine.reading.trees import heaviest, instances, trees
from hornbeam.engine.tree import Tree
from hornbeam.engine.verdicts import NoVerdict, Status

if TYPE_CHECKING:
    from hornbeam.engine.reading.weights import Inside


# In place of a count that is only worked out if it is asked for.
LATER: Any = object()
# In a notebook.
_MOST_DRAWN, _MOST_LINES = 3, 6
_SAID = {None: "parsed", 1: "1 parse", math.inf: "infinitely many parses"}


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
        return Answer, (self._term, self._grammar)

    @property
    def _term(self) -> Term:
        if callable(self._source):
            self._source = self._source()
        return self._source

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
    """The outcome of one sentence under one strategy. It is true if the sentence parsed."""

    __slots__ = (
        "_count",
        "_explain",
        "_message",
        "_parses",
        "_stop",
        "_tokens",
        "status",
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
        self._parses = parses
        self._stop: type[Exception] | None = None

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
        if self._count is LATER and self._parses is not None:
            try:
                self._count = self._parses.forest().count(Clock(self._parses.timeout))
            except NoVerdict:
                return None
        return self._count

    @property
    def logprob(self) -> float | None:
        """The natural logarithm of the sum of all trees' weights; None if that is not known."""
        if self._parses is None or self._count is None:
            return -math.inf if self.status is Status.REJECTED else None
        return self._parses.inside().of(self._parses.forest().root)

    def best(self, k: int = 1, *, arguments: bool = False) -> list[Tree]:
        """The k heaviest trees, each with its `logprob`."""
        if k < 0:
            raise ValueError(f"cannot give {k} trees")
        return self._parses.best(min(k, self._most() or k), arguments) if self._parses and k else []

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        """By (label, start, end), the probability of that phrase; its expected number, if it can hold itself."""
        return self._parses.inside().posteriors() if self._parses and self._count is not None else {}

    def categories(self) -> dict[int, list[str]]:
        """By position, the categories that a Tagged or guessed word has in some parse."""
        if not self or Tagged not in set(map(type, self.tokens)):
            return {}
        forest = self._forest()
        notation, found = Notation(forest.rules), dict[int, dict[str, None]]()
        for label, start, _ in sorted(map(forest.node_at, forest.arcs), key=lambda node: node[1::-1]):
            if type(self.tokens[start]) is Tagged:
                found.setdefault(start, {})[notation.symbol(forest.rules.symbol_at(label), bare=True)] = None
        return {position: list(names) for position, names in found.items()}

    def _forest(self) -> Forest:
        assert self._parses is not None
        return self._parses.forest()

    @property
    def _is_deferred(self) -> bool:
        """Whether the count would need a forest that has not been built."""
        return self._count is LATER

    def __bool__(self) -> bool:
        return self.status is Status.PARSED

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self._message or ('' if self._count is LATER else f'count {self._count}')}>"

    def _repr_html_(self) -> str:
        from hornbeam.engine.pictures.trees import as_svg

        heading = tag("b", tag("bdi", " ".join(map(str, self.tokens))))
        if not self:
            return tag("div", heading, tag("pre", f"{self.status}: {self.message}"))
        is_ranked = self._is_deferred or self._forest().rules.plan.grammar.weighted
        found = (
            self.best(_MOST_DRAWN, arguments=True)
            if is_ranked
            else islice(self.trees(arguments=True), _MOST_DRAWN)
        )
        figures = [
            tag(
                "figure",
                as_svg([tree], _MOST_LINES),
                [tag("figcaption", f"log probability {tree.logprob or 0:.4g}")] * is_ranked,
            )
            for tree in found
        ]
        count = None if self._is_deferred else self.count
        said = _SAID.get(count) or f"{count:,} parses"
        if (count or math.inf) > len(figures):
            said += f"; the {'likeliest' if is_ranked else 'first'} {len(figures)}"
        return tag("div", heading, f": {said}", figures)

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
        return 1 if self._count is None else None
