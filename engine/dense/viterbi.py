"""Exact Viterbi CKY over flat arrays, for grammars where nearly every span has nearly every category.

For each symbol, and each prefix of a rule, there is one row of best scores for each span length, with a
lane for each start. So the spans of one length are done together, eight to an instruction, and a row that
would be empty is never made. It keeps no back pointers: `near_best` works the links out again from the
scores, and only those within a margin of the best tree.

The grammar must be plain and without empty rules, and no weight may exceed 1.
"""

import math
from heapq import heappop, heappush

import cython
from cython.cimports.hornbeam.engine.dense.viterbi import Rows, Scores
from cython.cimports.hornbeam.engine.native import NONE, item_label, vector
from cython.cimports.libc.math import INFINITY

from hornbeam.engine.chart import Chart
from hornbeam.engine.forest import Forest
from hornbeam.engine.rules import Rules
from hornbeam.engine.sentence import Sentence


class Viterbi:
    """The owner of rows is a symbol, or a slot counted from `first_slot`."""

    sentence: Sentence
    scores: Scores
    logs: vector[float]
    tables: vector[Rows]
    rows: vector[int]
    touched: vector[int]
    # The slots that have a row and can go on; the symbols of this length; those whose row has risen.
    begun: vector[int]
    found: vector[int]
    risen: vector[int]
    is_risen: vector[bool]
    steps: int
    is_pruned: bool

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.first_slot = self.rules.symbols.size()
        self.tables.assign(self.first_slot + self.rules.slots.size(), Rows(NONE, 0, 0))
        for weight in rules.plan.weights:
            self.logs.push_back(math.log(weight))

    def fill(self, sentence: Sentence, beam: float) -> float:
        """The log probability of the best tree, in single precision."""
        self.sentence, self.steps = sentence, 0
        for owner in self.touched:
            self.tables[owner] = Rows(NONE, 0, 0)
        self.touched.clear()
        self.rows.clear()
        self.scores.clear()
        self.begun.clear()
        self.risen.clear()
        self.is_risen.assign(self.first_slot, False)
        with cython.nogil:
            for length in range(1, sentence.length + 1):
                self.rules.clock.check()
                self.found.clear()
                if length == 1:
                    self.scan()
                else:
                    self.combine(length)
                self.close(length, beam)
        return self.score(0, 0, sentence.length)

    def row(self, owner: int, length: int) -> int:
        return NONE if self.tables[owner].first == NONE else self.rows[self.tables[owner].first + length]

    def set_row(self, owner: int, length: int, row: int) -> int:
        if self.tables[owner].first == NONE:
            self.tables[owner] = Rows(self.rows.size(), length, length)
            self.rows.resize(self.rows.size() + self.sentence.length + 1, NONE)
            self.touched.push_back(owner)
            if owner >= self.first_slot and self.rules.slots[owner - self.first_slot].edges.last:
                self.begun.push_back(owner - self.first_slot)
        if owner < self.first_slot:
            self.found.push_back(owner)
        self.tables[owner].longest = length
        self.rows[self.tables[owner].first + length] = row
        return 0

    def scan(self) -> int:
        for arc in self.sentence.arcs:
            if self.row(arc.label, 1) == NONE:
                self.set_row(arc.label, 1, self.scores.add_row(self.sentence.length))
                self.risen.push_back(arc.label)
            self.scores.set(self.row(arc.label, 1) + arc.start, 0)
        return 0

    def combine(self, length: int) -> int:
        """Extend each prefix by one daughter, at every split."""
        for at in range(self.begun.size()):
            left, edges = (
                self.tables[self.first_slot + self.begun[at]],
                self.rules.slots[self.begun[at]].edges,
            )
            for way in range(edges.first, edges.last):
                edge = self.rules.edges[way]
                right = self.tables[edge.symbol]
                first, last = (
                    max(left.shortest, length - right.longest),
                    min(left.longest, length - right.shortest),
                )
                if right.first == NONE or first > last:
                    continue
                self.steps += last - first + 1
                lefts, rights = self.rows.data() + left.first, self.rows.data() + right.first + length
                row = self.scores.join(lefts, rights, first, last, self.sentence.length - length + 1)
                if row != NONE:
                    self.add_item(edge.slot, length, row)
        return 0

    def add_item(self, slot: int, length: int, row: int) -> int:
        self.set_row(self.first_slot + slot, length, row)
        place, width = self.rules.slots[slot], self.sentence.length - length + 1
        for at in range(place.ends.first, place.ends.last):
            if self.row(place.mother, length) == NONE:
                self.set_row(place.mother, length, self.scores.add_row(width))
            has_risen = self.scores.raise_to(
                self.row(place.mother, length), row, self.logs[self.rules.ends[at].production], width
            )
            if has_risen and not self.is_risen[place.mother]:
                self.is_risen[place.mother] = True
                self.risen.push_back(place.mother)
        return 0

    def close(self, length: int, beam: float) -> int:
        """Begin the rules of each symbol, until unit rules raise nothing more. A first daughter lends its row."""
        done = 0
        while done < self.risen.size():
            symbol = self.risen[done]
            done += 1
            self.is_risen[symbol] = False
            corners = self.rules.symbols[symbol].corners
            for at in range(corners.first, corners.last):
                self.add_item(self.rules.corners[at].slot, length, self.row(symbol, length))
        self.risen.clear()
        return self.prune(length, beam) if beam < INFINITY and 1 < length < self.sentence.length else 0

    def prune(self, length: int, beam: float) -> int:
        for start in range(self.sentence.length - length + 1):
            best = -INFINITY
            for symbol in self.found:
                best = max(best, self.scores.get(self.row(symbol, length) + start))
            for symbol in self.found:
                if self.scores.get(self.row(symbol, length) + start) < best - beam:
                    self.scores.set(self.row(symbol, length) + start, -INFINITY)
        return 0

    def score(self, owner: int, start: int, end: int) -> float:
        row = self.row(owner, end - start)
        return -INFINITY if row == NONE else self.scores.get(row + start)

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
                    for part in parts[split == start :]:
                        if not self.rules.any_word <= part[0] < self.first_slot:
                            heappush(queue, (loss + max(0.0, best - weight - total), *part))
        return chart.extract(self.node_for(chart, 0, 0, self.sentence.length))

    def node_for(self, chart: Chart, owner: int, start: int, end: int) -> int:
        if self.rules.any_word <= owner < self.first_slot:
            return start
        return cython.cast(Chart, chart).node(
            owner if owner < self.first_slot else item_label(owner - self.first_slot), start, end
        )

    def rules_of(self, owner: int, start: int, end: int, least: float) -> list[tuple[int, int]]:
        """The slots that lead to an owner, each with the production that it completes."""
        if owner >= self.first_slot:
            return [(owner - self.first_slot, NONE)]
        found, at = [], self.rules.finished.head(owner, 0)
        while at != NONE:
            cell = self.rules.finished.cell(at)
            total, ends = (
                self.score(self.first_slot + cell.first, start, end),
                self.rules.slots[cell.first].ends,
            )
            for way in range(ends.first, ends.last if total > -INFINITY else ends.first):
                if total + self.logs[self.rules.ends[way].production] >= least:
                    found.append((cell.first, self.rules.ends[way].production))
                else:
                    self.is_pruned = True
            at = cell.next
        return found

    def ways_into(self, slot: int, start: int, end: int, least: float) -> list[tuple[float, int]]:
        """Each score, and the split before the last daughter."""
        place = self.rules.slots[slot]
        ways: list[tuple[float, int]] = []
        total = self.score(self.first_slot + slot, start, end)
        if total < least or total == -INFINITY:
            self.is_pruned |= total > -INFINITY
            return ways
        if place.depth == 1:
            return [(total, start)]
        for split in range(start + 1, end):
            total = self.score(self.first_slot + place.parent, start, split) + self.score(
                place.symbol, split, end
            )
            if total >= least and total > -INFINITY:
                ways.append((total, split))
            else:
                self.is_pruned |= total > -INFINITY
        return ways

    def stored(self) -> int:
        return self.scores.size()
