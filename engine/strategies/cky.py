"""Cocke, Kasami and Younger: a table of all well-formed substrings, filled cell by cell. Cubic.

    split   [A -> a . X b] in cell (i, k),  X in cell (k, j)   =>  [A -> a X . b] in cell (i, j)
    close   X in cell (i, j),  A -> X b                        =>  [A -> X . b] in cell (i, j)

The grammar need not be in Chomsky normal form. The prefixes of the rules serve as the extra symbols
that make it binary, and closing a cell takes care of unit rules. Empty constituents fill the diagonal.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, PREDICT, PROJECT, vector

from hornbeam.engine.forest.agenda import ChartParser


class Cky(ChartParser):
    """A chart parser that closes its agenda once for each cell.

    Cells are filled by rising end and then by falling start, so all the cells within a span are finished
    before it.
    """

    # The constituents in the finished cells that end here.
    column: vector[int]
    start: int

    def run(self) -> int:
        self.clear()
        for end in range(self.sentence.length + 1):
            self.position = end
            self.chart.open_column(end)
            self.column.clear()
            for start in range(end, -1, -1):
                self.start = start
                self.rules.clock.tick()
                self.fill_cell()
        return 0

    def places(self) -> int:
        return cython.cast(cython.size_t, self.sentence.length + 1) * (self.sentence.length + 2) // 2

    def fill_cell(self) -> int:
        if self.start == self.position:
            for root in self.nullable_corner_roots:
                self.step(PREDICT, NONE, self.rules.slots[root].mother, root)
                self.begin(root)
        for word in range(self.sentence.first_arc[self.start], self.sentence.first_arc[self.start + 1]):
            if self.chart.nodes[word].end == self.position:
                self.agenda.push_back(word)
        for at in range(self.column.size()):
            node = self.column[at]
            self.rules.clock.tick()
            self.offer(node, _cell(self.start, self.chart.nodes[node].start))
        return self.close()

    def on_item(self, node: int) -> int:
        edges = self.rules.edges_of(self.item_of(node))
        for at in range(edges.first, edges.last):
            self.wait(node, self.rules.edges[at], _cell(self.start, self.position))
        return 0

    def on_constituent(self, node: int) -> int:
        symbol = self.rules.symbols[self.symbol_of(node)]
        if self.start == self.position:
            self.empty_constituents.add(self.start, self.symbol_of(node), node, NONE)
        else:
            self.column.push_back(node)
        self.offer(node, _cell(self.start, self.start))
        # The rules that begin with a nullable symbol are on the diagonal already.
        for at in range(
            symbol.corners.first, symbol.corners.first if symbol.nullable else symbol.corners.last
        ):
            slot = self.rules.corners[at].slot
            self.step(PROJECT, NONE, node, slot)
            self.combine(NONE, self.rules.slots[slot].parent, node, slot, self.start)
        return 0


def _cell(start: int, end: int) -> int:
    return end * (end + 1) // 2 + start
