"""Earley's algorithm: a top-down chart. Cubic in general, and with Leo's rule linear on right recursion.

    predict    [A -> a . B b, i, j]                       =>  [B -> . c, j, j]
    scan       [A -> a . w b, i, j],  word j is w         =>  [A -> a w . b, i, j+1]
    complete   [A -> a . B b, i, k],  [B, k, j]           =>  [A -> a B . b, i, j]
    Leo        [B, k, j] finishes the only item that waits for it, and so on up to [A, i, j]  =>  [A, i, j]

A rule is predicted if its head unifies with what the item wants, but takes no bindings from it. So
predictions cannot grow for ever, and all callers share them.

Leo's rule skips a deterministic reduction path, whose top a transitive item records. The constituents on
the way are built afterwards, and only where a parse needs them. A trace shows Leo's rule as `leap`.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    LEO,
    NONE,
    PREDICT,
    Bits,
    IntMap,
    Lists,
    item_label,
    vector,
)
from cython.cimports.hornbeam.engine.strategies.earley import TransitiveItem

from hornbeam.engine.forest.agenda import ChartParser


class Earley(ChartParser):
    """A chart parser that begins only the rules that are predicted, each goal once at a position.

    Until `fill_in` has run, a node that Leo's rule has made may lack links.
    """

    merges = False

    predicted: IntMap
    transitive_items: vector[TransitiveItem]
    # By start and category, one more than the number of its transitive item; 0 if it has none.
    transitive_ids: IntMap
    # By the node at the top of a path: the node at its bottom, and that node's transitive item.
    skipped: Lists
    pending: vector[int]

    def run(self) -> int:
        self.predicted.clear()
        self.transitive_items.clear()
        self.transitive_ids.clear()
        self.skipped.clear()
        self.revisits_positions = True
        ChartParser.run(self)
        return self.fill_in() if self.skipped.size() else 0

    def open_position(self) -> int:
        return self.predict(NONE, 0) if self.position == 0 else 0

    def on_item(self, node: int) -> int:
        item = self.item_of(node)
        edge = self.rules.first_edge(self.rules.items[item].slot)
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
        is_plain = self.rules.arity_of(symbol) == 0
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
            at = self.transitive_item_for(found.start, found.label)
        if at == NONE or self.transitive_items[at].next == NONE:
            return self.complete(node)
        self.step(LEO, NONE, node, NONE)
        fresh = self.chart.nodes.size()
        top = self.chart.node(
            self.transitive_items[at].top, self.transitive_items[at].top_start, self.position
        )
        self.skipped.add(top, 0, node, at)
        if top == fresh:
            self.agenda.push_back(top)
        return 0

    def transitive_item_for(self, start: int, category: int) -> int:
        """Leo's transitive item. Each is worked out once, so the whole costs constant time a word."""
        first = self.transitive_items.size()
        while self.transitive_ids.get(start, category, 0) == NONE:
            is_deterministic = self.add_transitive_item(start, category)
            self.transitive_ids.put(
                start, category, 0, self.transitive_items.size() if is_deterministic else 0
            )
            if is_deterministic:
                start, category = self.transitive_items.back().top_start, self.transitive_items.back().top
        following = self.transitive_ids.get(start, category, 0) - 1
        for at in range(self.transitive_items.size() - 1, first - 1, -1):
            if following != NONE:
                self.transitive_items[at].next = following
                self.transitive_items[at].top = self.transitive_items[following].top
                self.transitive_items[at].top_start = self.transitive_items[following].top_start
            following = at
        return following

    def add_transitive_item(self, start: int, category: int) -> int:
        """Add a transitive item if just one item waits for the category, and is finished by it."""
        at = self.waiting.head(start, self.rules.categories[category].symbol)
        if at != NONE and self.waiting.cell(at).next == NONE:
            cell = self.waiting.cell(at)
            ends = self.rules.slots[cell.second].ends
            item = self.rules.advance(self.item_of(cell.first), category, cell.second) if ends.last else NONE
            if item != NONE:
                mother = self.rules.category_built(item, ends.first)
                self.transitive_items.push_back(
                    TransitiveItem(cell.first, cell.second, NONE, mother, self.chart.nodes[cell.first].start)
                )
                return True
        return False

    def fill_in(self) -> int:
        """Walk down from the root, and retrace each deterministic reduction path that is met."""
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
            transitive = self.transitive_items[at]
            found, fresh = self.chart.nodes[node], self.chart.nodes.size()
            self.step(LEO, transitive.item, node, transitive.slot)
            item = self.rules.advance(self.item_of(transitive.item), found.label, transitive.slot)
            rule = self.rules.ends[self.rules.slots[transitive.slot].ends.first]
            node = self.constituent(
                rule, item, transitive.item, node, self.chart.nodes[transitive.item].start, found.end
            )
            if node < fresh:
                return 0
            at = transitive.next

    def bytes(self) -> int:
        leo = (
            self.transitive_ids.bytes()
            + self.skipped.bytes()
            + self.transitive_items.size() * cython.sizeof(TransitiveItem)
        )
        return ChartParser.bytes(self) + self.predicted.bytes() + leo
