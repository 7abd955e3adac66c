"""The sentences of a grammar, shortest first and then in alphabetical order.

For each length, a lattice with every word in every place is parsed. Its forest holds all the sentences, and the
first few of each node are enough to give the first few of the root, however many derivations each has.
"""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby, islice, product
from typing import Any

from hornbeam.dsl.analysis.lengths import greatest_length, min_lengths
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.columns import Columns
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.native.clock import Clock

# Arguments can bound a recursion, which nothing can tell in general. So the search ends after a long gap.
LONGEST_GAP = 40
Words = tuple[str, ...]


def sentences(
    assistant: Assistant, words: list[Any], max_length: int | None, timeout: float | None, verify: bool = True
) -> Iterator[list[str]]:
    """Those that are made of some words, and have at most so many of them."""
    productions = assistant.plan.productions
    longest = greatest_length(productions)
    length = last = min_lengths(productions).get(productions[0], longest + 1)
    clock = Clock(timeout)
    while length <= min(longest, last + max(LONGEST_GAP, last) if max_length is None else max_length):
        for found in _of_length(assistant, words, int(length), timeout):
            clock.check()
            if not verify or assistant.accepts(list(found)):
                last = length
                yield list(found)
                clock.restart(timeout)
        length += 1


def _of_length(assistant: Assistant, words: list[Any], length: int, timeout: float | None) -> Iterator[Words]:
    with assistant.working(timeout):
        arcs = [(at, at + 1, word) for at in range(length) for word in words]
        forest = assistant.forest(Lattice(arcs)) if arcs else None
        is_empty = not length and Columns(assistant.rules, assistant.goals).is_complete
    if is_empty:
        yield ()
    given, wanted = 0, 16
    while forest is not None:
        with assistant.working(timeout):
            found = _first(forest, wanted)
        yield from found[given:]
        if len(found) < wanted:
            return
        given, wanted = wanted, 4 * wanted


def _first(forest: Forest, k: int) -> list[Words]:
    found: list[list[Words]] = [[] for _ in range(forest.root + 1)] + [[()]]
    # All places in the lattice are alike, so nodes with the same label and length have the same words.
    known: dict[tuple[int, int], list[Words]] = {}

    def fill(node: int) -> bool:
        forest.rules.clock.check()
        old, links = found[node], forest.links_at(node)
        streams = [(a + b for a, b in product(found[left], found[right])) for left, right, _ in links]
        found[node] = [words for words, _ in islice(groupby(merge(*streams)), k)]
        if not links:
            found[node] = [(forest.arcs[node].text,) if node in forest.arcs else ()]
        return found[node] != old

    for nodes, is_cycle in forest.components():
        while is_cycle and any([fill(node) for node in nodes]):
            pass
        for node in () if is_cycle else nodes:
            label, start, end = forest.node_at(node)
            if (label, end - start) not in known:
                fill(node)
            found[node] = known.setdefault((label, end - start), found[node])
    return found[forest.root]
