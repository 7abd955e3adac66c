"""Uncertain input: words with given categories, and weighted graphs of words."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hornbeam.dsl.disk.decoding import FilePath, read_source
from hornbeam.dsl.model.graphs import components
from hornbeam.dsl.notations.openfst import read_openfst


class Tagged:
    """A word that is taken as any one of some categories, whatever the grammar says of it."""

    __slots__ = ("categories", "word")

    def __init__(self, word: str, *categories: str) -> None:
        if not categories or not all(isinstance(text, str) for text in (word, *categories)):
            raise TypeError("Tagged takes a word and one or more categories, each a str")
        self.word, self.categories = word, tuple(dict.fromkeys(categories))

    def __str__(self) -> str:
        return self.word

    def __repr__(self) -> str:
        return f"Tagged({', '.join(map(repr, (self.word, *self.categories)))})"


class Arc(NamedTuple):
    """A word between two positions, of which `start` is the lower."""

    start: int
    end: int
    word: Any
    logprob: float


class Lattice:
    """A graph of words without cycles. Each arc is (from, to, word) or (from, to, word, logprob).

    States can be any hashable values, and the word None is no word. By default the start is the first arc's
    source, and every state that no arc leaves is final. `finals` may map each to a log probability.
    """

    def __init__(
        self,
        arcs: Iterable[Sequence[Any]],
        start: Hashable = None,
        finals: Iterable[Hashable] | Mapping[Any, float] | None = None,
    ) -> None:
        leaving: dict[Any, list[tuple[Any, Any, float]]] = {}
        for arc in arcs:
            if len(arc) not in (3, 4) or (len(arc) == 4 and not -math.inf <= arc[3] < math.inf):
                raise ValueError(f"an arc is (from, to, word) or (from, to, word, logprob), not {arc!r}")
            leaving.setdefault(arc[0], []).append((arc[1], arc[2], arc[3] if len(arc) == 4 else 0.0))
            leaving.setdefault(arc[1], [])
        start = next(iter(leaving), 0) if start is None else start
        leaving.setdefault(start, [])
        if not isinstance(finals, Mapping):
            finals = dict.fromkeys([s for s in leaving if not leaving[s]] if finals is None else finals, 0.0)
        self.arcs, self.length = _normal_form(leaving, start, finals)

    @classmethod
    def read(
        cls,
        path: FilePath,
        symbols: FilePath | None = None,
        encoding: str | None = None,
        *,
        transducer: bool | None = None,
    ) -> "Lattice":
        """Read OpenFst's text format. `symbols` is its table of words, if the file has their numbers.

        `transducer` says whether a fourth column is an output label or a cost, where the file does not show it.
        """
        source = read_source(path, encoding)
        arcs, start, finals = read_openfst(
            source, None if symbols is None else read_source(symbols, encoding), transducer
        )
        try:
            return cls(arcs, start, finals)
        except ValueError as fault:
            raise source.fault(str(fault)) from None

    def __str__(self) -> str:
        return f"<Lattice of {len(self.arcs)} arcs>"

    __repr__ = __str__


def is_uncertain(tokens: list[Any]) -> bool:
    return not {Tagged, Lattice}.isdisjoint(map(type, tokens))


def arcs_of(tokens: list[Any]) -> tuple[list[Arc], int]:
    """The arcs of a sentence, or of the lattice that stands for one, and its last position."""
    if len(tokens) == 1 and type(tokens[0]) is Lattice:
        return tokens[0].arcs, tokens[0].length
    return [Arc(at, at + 1, token, 0.0) for at, token in enumerate(tokens)], len(tokens)


def _normal_form(
    leaving: dict[Any, list[tuple[Any, Any, float]]], start: Any, finals: Mapping[Any, float]
) -> tuple[list[Arc], int]:
    """Arcs that all have a word and lead to the one last state, between states that are numbered in order."""
    # By state: the best weights with which no word leads to others, and to the end.
    silent: dict[Any, dict[Any, float]] = {}
    ending: dict[Any, float] = {}
    spoken: dict[Any, list[tuple[Any, Any, float]]] = {}
    last = object()
    for state, *others in components([start], lambda state: [arc[0] for arc in leaving[state]]):
        if others or any(arc[0] == state for arc in leaving[state]):
            raise ValueError(f"the lattice has a cycle through state {state}")
        reached = silent[state] = {state: 0.0}
        for target, word, weight in leaving[state]:
            for further, more in silent[target].items() if word is None else ():
                reached[further] = max(reached.get(further, -math.inf), weight + more)
        ending[state] = max(weight + finals.get(other, -math.inf) for other, weight in reached.items())
        spoken[state] = [
            (goal, word, before + weight + after)
            for other, before in reached.items()
            for target, word, weight in leaving[other]
            if word is not None
            for goal, after in ((target, 0.0 if spoken[target] else -math.inf), (last, ending[target]))
            if before + weight + after > -math.inf
        ]
    if not spoken[start] and ending[start] == -math.inf:
        raise ValueError("no path of the lattice leads from its start to a final state")
    numbers: dict[Any, int] = {}
    entered = {start}
    for state in reversed(spoken):
        if state in entered and spoken[state]:
            numbers[state] = len(numbers)
            entered.update(arc[0] for arc in spoken[state])
    places = numbers | {last: len(numbers)}
    arcs = [Arc(at, places[to], word, weight) for s, at in numbers.items() for to, word, weight in spoken[s]]
    return arcs, len(numbers)
