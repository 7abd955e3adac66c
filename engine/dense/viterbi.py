"""Exact Viterbi CKY over flat arrays, for grammars where nearly every span has nearly every category.

table.h fills in the best scores, and keeps no back pointers. `near_best` works the links out again from the
scores, and only those within a margin of the best tree.

The grammar must be plain and without empty rules, and no weight may exceed 1.
"""

import math
from heapq import heappop, heappush

import cython
from cython.cimports.hornbeam.engine.dense.viterbi import Branch, ScoreTable
from cython.cimports.hornbeam.engine.native.declarations import NONE, item_label, vector
from cython.cimports.libc.math import INFINITY

from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import LimitReached


class Viterbi:
    """The best score of each owner over each span of the sentence that `fill` was last given.

    The owner of a score is a symbol, or a slot counted from `first_slot`.
    """

    sentence: Sentence
    table: ScoreTable
    logs: vector[float]
    is_pruned: bool

    @cython.locals(rules=Items)
    def __init__(self, rules: Items) -> None:
        self.rules, self.first_slot, self.max_bytes = rules, rules.symbols.size(), limits.MEMORY_BYTES
        for weight in rules.plan.weights:
            self.logs.push_back(math.log(weight))
        self.table.set_symbols(rules.any_word, self.first_slot)
        for edge in rules.edges:
            slot, weight = rules.slots[edge.slot], -INFINITY
            for at in range(slot.ends.first, slot.ends.last):
                weight = max(weight, self.logs[rules.ends[at].production])
            branch = Branch(edge.symbol, edge.slot, slot.mother, slot.edges.first, slot.edges.last, weight)
            self.table.add_branch(branch, slot.depth)

    def fill(self, sentence: Sentence, beam: float, threads: int) -> float:
        """The log probability of the best tree, in single precision."""
        self.sentence = sentence
        with cython.nogil:
            self.table.begin(sentence.next_word, beam, threads)
            try:
                for start in range(sentence.length - 1, -1, -1):
                    self.rules.clock.check()
                    if self.table.bytes() > self.max_bytes:
                        raise LimitReached.memory(self.max_bytes)
                    self.table.fill(start)
            finally:
                self.table.finish()
        return self.score(0, 0, sentence.length)

    def score(self, owner: int, start: int, end: int) -> float:
        if owner < self.first_slot:
            return self.table.symbol_score(owner, start, end)
        return self.table.prefix_score(owner - self.first_slot, start, end)

    def near_best(self, chart: Chart, margin: float) -> Forest:
        """A forest with every tree that is within a margin of the best. Sets `is_pruned` if there are others.

        Nodes are taken in the order of their loss: how much worse than the best a tree must be to hold them.
        """
        chart.reset(self.sentence)
        self.is_pruned = False
        queue, seen = [(0.0, 0, 0, self.sentence.length)], set()
        while queue:
            self.rules.clock.tick()
            loss, owner, start, end = heappop(queue)
            if (owner, start, end) in seen:
                continue
            seen.add((owner, start, end))
            best = self.score(owner, start, end)
            node = self.node_for(chart, owner, start, end)
            for slot, production in self.rules_of(owner, start, end, best - (margin - loss)):
                weight = 0 if production == NONE else self.logs[production]
                for total, split in self.ways_into(slot, start, end, best - weight - (margin - loss)):
                    place = self.rules.slots[slot]
                    parts = [(self.first_slot + place.parent, start, split), (place.symbol, split, end)]
                    nodes = [NONE if part[1] == part[2] else self.node_for(chart, *part) for part in parts]
                    chart.link(node, nodes[0], nodes[1], production)
                    for part in parts[1:] if split == start else parts:
                        if not self.rules.any_word <= part[0] < self.first_slot:
                            heappush(queue, (loss + max(0.0, best - weight - total), *part))
        return chart.extract(self.node_for(chart, 0, 0, self.sentence.length))

    def node_for(self, chart: Chart, owner: int, start: int, end: int) -> int:
        if self.rules.any_word <= owner < self.first_slot:
            return start
        return cython.cast(Chart, chart).node(
            owner if owner < self.first_slot else item_label(owner - self.first_slot), start, end
        )

    def rules_of(self, owner: int, start: int, end: int, min_score: float) -> list[tuple[int, int]]:
        """The slots that lead to an owner, each with the production that it completes."""
        if owner >= self.first_slot:
            return [(owner - self.first_slot, NONE)]
        # The rules are merged and none is empty, so a nonterminal has one root.
        root = self.rules.roots[self.rules.symbols[owner].roots.first]
        edges = self.rules.slots[root].edges
        with cython.nogil:
            self.table.retrace(edges.first, edges.last, start, end)
        found, at = [], self.table.finished.head(owner, start)
        while at != NONE:
            cell = self.table.finished.cell(at)
            total, ends = (
                self.score(self.first_slot + cell.first, start, end),
                self.rules.slots[cell.first].ends,
            )
            for way in range(ends.first, ends.last if total > -INFINITY else ends.first):
                if total + self.logs[self.rules.ends[way].production] >= min_score:
                    found.append((cell.first, self.rules.ends[way].production))
                else:
                    self.is_pruned = True
            at = cell.next
        return found

    def ways_into(self, slot: int, start: int, end: int, min_score: float) -> list[tuple[float, int]]:
        """Each score, and the split before the last daughter."""
        place = self.rules.slots[slot]
        ways: list[tuple[float, int]] = []
        total = self.score(self.first_slot + slot, start, end)
        if total < min_score or total == -INFINITY:
            self.is_pruned |= total > -INFINITY
            return ways
        if place.depth == 1:
            return [(total, start)]
        for split in range(start + 1, end):
            total = self.score(self.first_slot + place.parent, start, split) + self.score(
                place.symbol, split, end
            )
            if total >= min_score and total > -INFINITY:
                ways.append((total, split))
            else:
                self.is_pruned |= total > -INFINITY
        return ways

    def steps(self) -> int:
        return self.table.steps()

    def stored(self) -> int:
        return self.table.bytes() // 4
