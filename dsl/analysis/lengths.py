"""How many words the nonterminals of a backbone can cover."""

import math
from heapq import heappop, heappush
from itertools import count
from typing import Any

from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.model.grammar import Call, Word
from hornbeam.dsl.model.graphs import components
from hornbeam.dsl.model.terms import (
    Nonterminal,
    nonterminal_key,
)


def min_lengths(productions: list[Production]) -> dict[Any, int]:
    """By nonterminal and by production, leaving out those that derive nothing. This is Knuth's algorithm."""
    least: dict[Any, int] = {}
    users: dict[Nonterminal, list[Production]] = {}
    missing: dict[Production, int] = {}
    queue: list[tuple[int, int, Nonterminal]] = []
    numbers = count()

    def settle(production: Production) -> None:
        least[production] = _length(production, least)
        heappush(queue, (least[production], next(numbers), production.key))

    for production in productions:
        missing[production] = len(called := set(_callees(production)))
        for key in called:
            users.setdefault(key, []).append(production)
        if not called:
            settle(production)
    while queue:
        length, _, key = heappop(queue)
        if key not in least:
            least[key] = length
            for production in users.get(key, ()):
                missing[production] -= 1
                if not missing[production]:
                    settle(production)
    return least


def greatest_length(productions: list[Production]) -> float:
    """Of the first production's head. Any recursion is taken to have no bound."""
    by_key: dict[Nonterminal, list[Production]] = {}
    for production in productions:
        by_key.setdefault(production.key, []).append(production)
    longest: dict[Nonterminal, float] = {}
    for keys in components(by_key, lambda key: [other for p in by_key.get(key, ()) for other in _callees(p)]):
        longest |= dict.fromkeys(keys, math.inf)
        longest[keys[0]] = max((_length(p, longest) for p in by_key.get(keys[0], ())), default=0)
    return longest[productions[0].key]


def _callees(production: Production) -> list[Nonterminal]:
    return [nonterminal_key(daughter.term) for daughter in production.daughters if type(daughter) is Call]


def _length(production: Production, lengths: dict[Any, Any]) -> Any:
    return sum(type(d) is Word for d in production.daughters) + sum(
        map(lengths.__getitem__, _callees(production))
    )
