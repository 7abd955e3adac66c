"""The packed forest that a run has left in the table, and the number of derivations in it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.machine.machine import Machine

# The nodes that one derivation has used, the last first.
Link = list[int]


class PackedForest(NamedTuple):
    """A node is a solution in the table. It comes after its parts, except in a cycle.

    One without links has one derivation.
    """

    # Of the query's solutions, but for those that have used no node.
    roots: list[Link]
    nodes: list[list[Link]]


def packed_forest(machine: Machine, with_records: bool = False) -> PackedForest:
    numbers, root_size = machine.forest(with_records)
    rest = iter(numbers[root_size:])
    nodes = [[_link(next(rest), rest) for _ in range(count)] for count in rest]
    roots = iter(numbers[:root_size])
    return PackedForest([_link(size, roots) for size in roots], nodes)


def _link(size: int, numbers: Iterator[int]) -> Link:
    return [next(numbers) for _ in range(size)]


def count_derivations(machine: Machine, solutions: int, clock: Clock) -> int | float:
    """Of the query, which has just had so many solutions."""
    if (count := machine.small_count()) is not None:
        return count
    forest, counts = packed_forest(machine), list[int]()
    for links in forest.nodes:
        clock.check()
        if any(part >= len(counts) for link in links for part in link):
            return math.inf
        counts.append(sum(math.prod(map(counts.__getitem__, link)) for link in links) or 1)
    return (
        solutions - len(forest.roots) + sum(math.prod(map(counts.__getitem__, link)) for link in forest.roots)
    )
