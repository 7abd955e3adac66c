"""Kay's bottom-up active chart. Cubic. It builds every constituent, whether a parse can use it or not.

    bottom-up     [X, i, j],  A -> X b                   =>  [A -> . X b, i, i]
    fundamental   [A -> a . X b, i, k],  [X, k, j]       =>  [A -> a X . b, i, j]

A rule that is empty, or begins with a goal or an island, is an edge at every vertex.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    GOAL,
    NONE,
    PREDICT,
    IntMap,
    item_label,
    vector,
)

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.agenda import ChartParser


class BottomUp(ChartParser):
    """A chart parser with no top-down filter. A symbol invokes its rules once at each position."""

    merges = False

    roots_without_corner: vector[int]
    invoked: IntMap

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        ChartParser.__init__(self, rules, options)
        for root in rules.roots:
            slot = rules.slots[root]
            if slot.ends.last or rules.edge_symbol(slot.edges.first).kind >= GOAL:
                self.roots_without_corner.push_back(root)

    def open_position(self) -> int:
        if self.position == 0:
            self.invoked.clear()
        for root in self.roots_without_corner:
            self.step(PREDICT, NONE, self.rules.slots[root].mother, root)
            self.begin(root)
        return 0

    def on_item(self, node: int) -> int:
        edges = self.rules.edges_of(self.item_of(node))
        return self.wait(node, self.rules.edges[edges.first], self.position)

    def on_constituent(self, node: int) -> int:
        if self.invoked.add(self.chart.nodes[node].start, self.symbol_of(node), 0):
            self.invoke(node)
        return self.complete(node)

    def invoke(self, node: int) -> int:
        """The bottom-up rule. This is the first X at its vertex, so the new edges have missed none."""
        start, symbol = self.chart.nodes[node].start, self.symbol_of(node)
        corners = self.rules.symbols[symbol].corners
        for at in range(corners.first, corners.last):
            corner = self.rules.corners[at]
            root = self.rules.slots[corner.slot].parent
            self.step(PREDICT, node, corner.mother, root)
            self.waiting.add(start, symbol, self.chart.add_node(item_label(root), start, start), corner.slot)
        return 0
