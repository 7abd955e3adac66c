"""Earley's algorithm: a top-down chart. Cubic in general, and with Leo's rule linear on right recursion.

    predict    [A -> a . B b, i, j]                       =>  [B -> . c, j, j]
    scan       [A -> a . w b, i, j],  word j is w         =>  [A -> a w . b, i, j+1]
    complete   [A -> a . B b, i, k],  [B, k, j]           =>  [A -> a B . b, i, j]
    leap       [B, k, j] finishes the only item that waits for it, and so on up to [A, i, j]  =>  [A, i, j]

A rule is predicted if its head unifies with what the item wants, but takes no bindings from it. So
predictions cannot grow for ever, and all callers share them. The constituents that a leap skips are
built afterwards, and only where a parse needs them.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    LEAP,
    NONE,
    PREDICT,
    Bits,
    IntMap,
    Lists,
    item_label,
    vector,
)
from cython.cimports.hornbeam.engine.strategies.earley import Leap

from hornbeam.engine.forest.agenda import ChartParser


class Earley(ChartParser):
    merges = False

    predicted: IntMap
    leaps: vector[Leap]
    # By start and category, one more than the number of its leap; 0 if it has none.
    leap_ids: IntMap
    # By the node that was leapt to: the node that leapt, and its leap.
    skipped: Lists
    pending: vector[int]

    def run(self) -> int:
        self.predicted.clear()
        self.leaps.clear()
        self.leap_ids.clear()
        self.skipped.clear()
        self.builds_afterwards = True
        ChartParser.run(self)
        return self.fill_in() if self.skipped.size() else 0

    def open_position(self) -> int:
        return self.predict(NONE, 0) if self.position == 0 else 0

    def on_item(self, node: int) -> int:
        item = self.item_of(node)
        edge = self.rules.edges[self.rules.slots[self.rules.items[item].slot].edges.first]
        is_first = self.wait(node, edge, self.position)
        if self.rules.symbols[edge.symbol].roots.last and (
            is_first or self.rules.slots[edge.slot].step != NONE
        ):
            self.predict(node, self.rules.wanted(item, edge.slot))
        return 0

    def predict(self, node: int, goal: int) -> int:
        if not self.predicted.add(self.position, goal, 0):
            return 0
        symbol = self.rules.categories[goal].symbol
        roots = self.rules.symbols[symbol].roots
        # Without arguments there is only one goal, so no rule can be here already.
        is_plain = self.rules.store.terms[self.rules.categories[symbol].term].arity == 0
        for at in range(roots.first, roots.last):
            root = self.rules.roots[at]
            self.step(PREDICT, node, goal, root)
            if is_plain and self.rules.slots[root].edges.last:
                self.agenda.push_back(self.chart.add_node(item_label(root), self.position, self.position))
            elif self.rules.enter(root, goal) != NONE:
                self.begin(root)
        return 0

    def on_constituent(self, node: int) -> int:
        found = self.chart.nodes[node]
        at = NONE
        if found.start < self.position and self.symbol_of(node) < self.rules.any_word:
            at = self.leap_from(found.start, found.label)
        if at == NONE or self.leaps[at].next == NONE:
            return self.complete(node)
        self.step(LEAP, NONE, node, NONE)
        fresh = self.chart.nodes.size()
        top = self.chart.node(self.leaps[at].top, self.leaps[at].top_start, self.position)
        self.skipped.add(top, 0, node, at)
        if top == fresh:
            self.agenda.push_back(top)
        return 0

    def leap_from(self, start: int, category: int) -> int:
        """Leo's transitive item. Each is worked out once, so the whole costs constant time a word."""
        first = self.leaps.size()
        while self.leap_ids.get(start, category, 0) == NONE:
            has_leap = self.add_only_use(start, category)
            self.leap_ids.put(start, category, 0, self.leaps.size() if has_leap else 0)
            if has_leap:
                start, category = self.leaps.back().top_start, self.leaps.back().top
        following = self.leap_ids.get(start, category, 0) - 1
        for at in range(self.leaps.size() - 1, first - 1, -1):
            if following != NONE:
                self.leaps[at].next = following
                self.leaps[at].top = self.leaps[following].top
                self.leaps[at].top_start = self.leaps[following].top_start
            following = at
        return following

    def add_only_use(self, start: int, category: int) -> int:
        at = self.waiting.head(start, self.rules.categories[category].symbol)
        if at != NONE and self.waiting.cell(at).next == NONE:
            cell = self.waiting.cell(at)
            ends = self.rules.slots[cell.second].ends
            item = self.rules.advance(self.item_of(cell.first), category, cell.second) if ends.last else NONE
            if item != NONE:
                mother = max(self.rules.ends[ends.first].category, self.rules.items[item].category)
                self.leaps.push_back(
                    Leap(cell.first, cell.second, NONE, mother, self.chart.nodes[cell.first].start)
                )
                return True
        return False

    def fill_in(self) -> int:
        """Walk down from the root, and retrace each leap that is met."""
        seen = cython.declare(Bits)
        self.pending.assign(1, self.chart.root())
        while not self.pending.empty():
            node = self.pending.back()
            self.pending.pop_back()
            while 8 * seen.bytes() <= self.chart.nodes.size():
                seen.add_row(self.chart.nodes.size())
            if node == NONE or not seen.add(0, node):
                continue
            at = self.skipped.head(node, 0)
            while at != NONE:
                self.retrace(self.skipped.cell(at).first, self.skipped.cell(at).second)
                at = self.skipped.cell(at).next
            at = self.chart.nodes[node].links
            while at != NONE:
                self.pending.push_back(self.chart.links[at].left)
                self.pending.push_back(self.chart.links[at].right)
                at = self.chart.links[at].next
        return 0

    def retrace(self, node: int, at: int) -> int:
        """Build upwards until a node is reached that was there already."""
        while True:
            leap, found, fresh = self.leaps[at], self.chart.nodes[node], self.chart.nodes.size()
            self.step(LEAP, leap.item, node, leap.slot)
            item = self.rules.advance(self.item_of(leap.item), found.label, leap.slot)
            rule = self.rules.ends[self.rules.slots[leap.slot].ends.first]
            node = self.constituent(rule, item, leap.item, node, self.chart.nodes[leap.item].start, found.end)
            if node < fresh:
                return 0
            at = leap.next

    def bytes(self) -> int:
        leaps = self.leap_ids.bytes() + self.skipped.bytes() + self.leaps.size() * cython.sizeof(Leap)
        return ChartParser.bytes(self) + self.predicted.bytes() + leaps
