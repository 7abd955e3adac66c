"""The constituents that cover no word, for a parser that wants them ready made."""

from cython.cimports.hornbeam.engine.native.declarations import vector

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.agenda import ChartParser


class Empties(ChartParser):
    """A chart parser that reads no word. It writes in the chart of the parser that owns it.

    `found` and `empty_constituents` hold for the position of the last `derive` only.
    """

    found: vector[int]

    def __init__(self, rules: Items, options: Options) -> None:
        ChartParser.__init__(self, rules, options)
        self.may_repeat_links = True

    def derive(self, position: int) -> int:
        """Fill `found` and `empty_constituents` for one position; return the number of steps."""
        before = self.steps
        self.position = position
        self.found.clear()
        self.agenda.clear()
        self.waiting.clear()
        self.empty_constituents.clear()
        for root in self.nullable_corner_roots:
            if self.rules.symbols[self.rules.slots[root].mother].nullable:
                self.begin(root)
        self.close()
        return self.steps - before

    def on_item(self, node: int) -> int:
        edges = self.rules.edges_of(self.item_of(node))
        for at in range(edges.first, edges.last):
            if self.rules.edge_symbol(at).nullable:
                self.wait(node, self.rules.edges[at], self.position)
        return 0

    def on_constituent(self, node: int) -> int:
        self.found.push_back(node)
        return self.complete(node)
