"""The constituents that cover no word, for a parser that wants them ready made."""

from cython.cimports.hornbeam.engine.native.declarations import vector

from hornbeam.engine.encoding.items import Rules
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.agenda import ChartParser


class Empties(ChartParser):
    found: vector[int]

    def __init__(self, rules: Rules, options: Options) -> None:
        ChartParser.__init__(self, rules, options)
        self.repeats_itself = True

    def derive(self, position: int) -> int:
        """Fill `found` and `hollow` for one position; return the number of steps."""
        before = self.steps
        self.position = position
        self.found.clear()
        self.agenda.clear()
        self.waiting.clear()
        self.hollow.clear()
        for root in self.quiet_roots:
            if self.rules.symbols[self.rules.slots[root].mother].nullable:
                self.begin(root)
        self.close()
        return self.steps - before

    def on_item(self, node: int) -> int:
        edges = self.rules.slots[self.rules.items[self.item_of(node)].slot].edges
        for at in range(edges.first, edges.last):
            if self.rules.symbols[self.rules.edges[at].symbol].nullable:
                self.wait(node, self.rules.edges[at], self.position)
        return 0

    def on_constituent(self, node: int) -> int:
        self.found.push_back(node)
        return self.complete(node)
