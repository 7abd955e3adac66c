"""The shared packed forest: every derivation of a sentence, in cubic space.

It holds only what takes part in a parse. A node comes after the nodes that it is built from, except
within the ranges listed in `cycles`, so a walk over the forest is a loop over an array.
"""

import math
from collections.abc import Callable
from typing import Any

from cython.cimports.hornbeam.engine.native.declarations import (
    NONE,
    UINT64_MAX,
    Link,
    Node,
    Range,
    capped_product,
    capped_sum,
    vector,
)

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.input.sentence import Reading, Sentence
from hornbeam.engine.native.clock import Clock


class Forest:
    """The derivations of one sentence, copied out of a chart so that they outlive it.

    `root` is the last node, and reaches all the others. The links of a node lie together and end where those
    of the next node begin, so `nodes` has a sentinel after the root.
    """

    rules: Items
    sentence: Sentence
    root: int
    # If the input was uncertain: by leaf, what its arc stands for.
    arcs: dict[int, Reading]
    # If the solver has recorded the derivations with their arguments: its records, which some nodes name.
    records: list[Any] | None
    nodes: vector[Node]
    links: vector[Link]
    cycles: vector[Range]
    counts: vector[int]
    is_sorted: bool
    # Inline methods, in the .pxd file.
    links_of: Callable[[int], Range]
    is_leaf: Callable[[int], bool]

    @property
    def is_infinite(self) -> bool:
        # Every node has a finite derivation, so any cycle can be taken any number of times.
        return not self.cycles.empty()

    def node_at(self, node: int) -> tuple[int, int, int]:
        return self.nodes[node].label, self.nodes[node].start, self.nodes[node].end

    def links_at(self, node: int) -> list[tuple[int, int, int]]:
        """Each link's two parts and its production."""
        links = self.links_of(node)
        return [
            (self.links[at].left, self.links[at].right, self.links[at].production)
            for at in range(links.first, links.last)
        ]

    def components(self) -> list[tuple[range, bool]]:
        """The nodes in runs, and whether each is a cycle."""
        runs, done = [], 0
        for cycle in self.cycles:
            runs += [(range(done, cycle.first), False), (range(cycle.first, cycle.last), True)]
            done = cycle.last
        return [*runs, (range(done, self.root + 1), False)]

    def productions(self) -> set[int]:
        return {link.production for link in self.links} - {NONE}

    def leaf_weight(self, node: int) -> float:
        return self.arcs[node].logprob if self.arcs and node in self.arcs else 0

    def lengths(self) -> dict[int, int]:
        """How far each node reaches. One that a top-down search has found does not know its span."""
        lengths, known = {NONE: 0}, 0
        while known < len(lengths):
            known = len(lengths)
            for node in range(self.root + 1):
                label, start, end = self.node_at(node)
                if start != NONE and self.arcs:
                    lengths[node] = end - start
                elif self.is_leaf(node):
                    lengths[node] = int(not self.rules.is_goal(label))
                for left, right, _ in self.links_at(node) if node not in lengths else ():
                    if left in lengths and right in lengths:
                        lengths[node] = lengths[left] + lengths[right]
        return lengths

    def count(self, clock: Clock) -> int | float:
        if not self.cycles.empty():
            return math.inf
        self.count_capped()
        return self.counts[self.root] if self.counts[self.root] < UINT64_MAX else self.count_exactly(clock)

    def count_capped(self) -> int:
        self.counts.reserve(self.root + 1)
        for node in range(self.counts.size(), self.root + 1):
            links = self.links_of(node)
            total = int(links.first == links.last)
            for at in range(links.first, links.last):
                link = self.links[at]
                ways = 1 if link.left == NONE else self.counts[link.left]
                total = capped_sum(
                    total, ways if link.right == NONE else capped_product(ways, self.counts[link.right])
                )
            self.counts.push_back(total)
        return 0

    def count_exactly(self, clock: Clock) -> int:
        # The extra entry is the count of NONE.
        exact = [0] * (self.root + 1) + [1]
        for node in range(self.root + 1):
            if self.counts[node] < UINT64_MAX:
                exact[node] = self.counts[node]
                continue
            links = self.links_of(node)
            for at in range(links.first, links.last):
                clock.tick()
                exact[node] += exact[self.links[at].left] * exact[self.links[at].right]
        return exact[self.root]

    def sort_links(self) -> int:
        """Put each node's links in the order of the rules, whatever order a strategy found them in."""
        plan = self.rules.plan
        is_greedy = plan.class_of is not None
        for node in range(0 if self.is_sorted else self.root + 1):
            links = self.links_of(node)
            if links.last - links.first > 1:
                keyed = []
                for at in range(links.first, links.last):
                    link = self.links[at]
                    split = 0 if link.left == NONE else self.nodes[link.left].end
                    # So a specification's first tree is greedy. Its repetitions recurse on the left.
                    if is_greedy and (
                        link.production == NONE or not plan.rule_at(link.production).is_generated
                    ):
                        split = -split
                    keyed.append((link.production, split, at, link.left, link.right))
                keyed.sort()
                for at, (production, _, _, left, right) in enumerate(keyed, links.first):
                    self.links[at] = Link(left, right, production, NONE)
        self.is_sorted = True
        return 0
