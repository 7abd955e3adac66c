"""What the chart parsers share: an agenda for each position, and the fundamental rule.

    [A -> a . B b, i, k],  [B, k, j]   =>   [A -> a B . b, i, j]

They differ in which rules they begin, and when. Each pair of an item and a constituent meets exactly
once, when the later of the two leaves the agenda; that makes empty rules need no special care.
"""

from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    COMPLETE,
    GOAL,
    NONE,
    SCAN,
    SOLVE,
    Edge,
    Lists,
    item_label,
    vector,
)

from hornbeam.engine.encoding.items import Rules
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.strategy import Strategy


class ChartParser(Strategy):
    """A subclass defines `open_position`, `on_item` and `on_constituent`."""

    # The rules that may begin with no word.
    quiet_roots: vector[int]
    agenda: vector[int]
    # By position and symbol: the items that want it, and the empty constituents that are it.
    waiting: Lists
    hollow: Lists
    # By position: the words that end there, and the islands, each with the item that called it.
    arriving: Lists
    position: int
    # Set by a strategy that goes back to add nodes at earlier positions.
    builds_afterwards: bool
    # Inline methods, in the .pxd file.
    item_of: Callable[[int], int]
    symbol_of: Callable[[int], int]

    @cython.locals(rules=Rules)
    def __init__(self, rules: Rules, options: Options) -> None:
        Strategy.__init__(self, rules, options)
        for root in rules.roots:
            if rules.is_quiet(root):
                self.quiet_roots.push_back(root)

    def run(self) -> int:
        self.clear()
        for position in range(self.sentence.length + 1):
            self.position = position
            if not self.builds_afterwards:
                self.chart.open_column(position)
            at = self.arriving.head(position, 0)
            while at != NONE:
                cell = self.arriving.cell(at)
                if cell.second == NONE:
                    self.agenda.push_back(cell.first)
                else:
                    edges = self.rules.slots[self.rules.items[self.item_of(cell.second)].slot].edges
                    self.meet(SOLVE, cell.second, cell.first, self.rules.edges[edges.first].slot)
                at = cell.next
            self.open_position()
            self.close()
        return 0

    def clear(self) -> int:
        self.agenda.clear()
        self.waiting.reshape(self.places(), self.rules.symbols.size())
        self.hollow.clear()
        self.arriving.reshape(self.sentence.length + 1, 1)
        for node in range(self.sentence.arcs.size()):
            self.arriving.add(self.sentence.arcs[node].end, 0, node, NONE)
        return 0

    def places(self) -> int:
        """How many there are where an item can wait."""
        return self.sentence.length + 1

    def open_position(self) -> int:
        raise NotImplementedError

    def on_item(self, node: int) -> int:
        raise NotImplementedError

    def on_constituent(self, node: int) -> int:
        raise NotImplementedError

    def close(self) -> int:
        done = 0
        while done < self.agenda.size():
            node = self.agenda[done]
            done += 1
            if self.chart.nodes[node].label < 0:
                self.on_item(node)
            else:
                self.on_constituent(node)
        self.agenda.clear()
        return 0

    def begin(self, root: int) -> int:
        """Put a rule here with nothing matched, unless it is here already."""
        fresh = self.chart.nodes.size()
        if self.chart.node(item_label(root), self.position, self.position) < fresh:
            return 0
        slot = self.rules.slots[root]
        if slot.edges.last:
            self.agenda.push_back(fresh)
        for at in range(slot.ends.first, slot.ends.last):
            fresh = self.chart.nodes.size()
            if self.constituent(self.rules.ends[at], root, NONE, NONE, self.position, self.position) == fresh:
                self.agenda.push_back(fresh)
        return 0

    def wait(self, node: int, edge: Edge, place: int) -> int:
        """Let an item wait for a symbol at a place. True if it is the first to do so."""
        symbol = self.rules.symbols[edge.symbol]
        if symbol.kind >= GOAL:
            return self.call(node, edge.slot)
        is_first = self.waiting.add(place, edge.symbol, node, edge.slot)
        at = self.hollow.head(self.position, edge.symbol) if symbol.nullable else NONE
        while at != NONE:
            cell = self.hollow.cell(at)
            self.meet(COMPLETE, node, cell.first, edge.slot)
            at = cell.next
        return is_first

    def call(self, node: int, slot: int) -> int:
        """Run a goal or an island. To the parser, each solution is a word of any length."""
        found = self.leaf_ranges[self.solutions(self.item_of(node), slot, self.position)]
        for at in range(found.first, found.last):
            leaf = self.leaves[at]
            if self.chart.nodes[leaf].end > self.position:
                self.arriving.add(self.chart.nodes[leaf].end, 0, leaf, node)
            else:
                self.meet(SOLVE, node, leaf, slot)
        return False

    def complete(self, node: int) -> int:
        start = self.chart.nodes[node].start
        if start == self.position:
            self.hollow.add(start, self.symbol_of(node), node, NONE)
        return self.offer(node, start)

    def offer(self, node: int, place: int) -> int:
        """Give a constituent or a word to each item that waits for it at a place."""
        symbol = self.symbol_of(node)
        at = self.waiting.head(place, symbol)
        while at != NONE:
            cell = self.waiting.cell(at)
            self.meet(COMPLETE if symbol < self.rules.any_word else SCAN, cell.first, node, cell.second)
            at = cell.next
        return 0

    def meet(self, kind: int, left: int, right: int, slot: int) -> int:
        self.step(kind, left, right, slot)
        item = self.chart.nodes[left]
        return self.combine(
            NONE if item.links == NONE else left, item_label(item.label), right, slot, item.start
        )

    def combine(self, left: int, item: int, right: int, slot: int, start: int) -> int:
        """The fundamental rule. What is new goes on the agenda."""
        place = self.rules.slots[slot]
        item = slot if place.step == NONE else self.rules.advance(item, self.chart.nodes[right].label, slot)
        if item == NONE:
            return 0
        for at in range(place.ends.first, place.ends.last):
            fresh = self.chart.nodes.size()
            if self.constituent(self.rules.ends[at], item, left, right, start, self.position) == fresh:
                self.agenda.push_back(fresh)
        fresh = self.chart.nodes.size()
        if place.edges.last and self.item_node(item, left, right, start, self.position) == fresh:
            self.agenda.push_back(fresh)
        return 0

    def bytes(self) -> int:
        return self.waiting.bytes() + self.hollow.bytes() + self.arriving.bytes()
