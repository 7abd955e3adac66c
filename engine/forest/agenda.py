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

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.strategy import Strategy


class ChartParser(Strategy):
    """A strategy that closes an agenda at each position, from left to right.

    A subclass defines `open_position`, `on_item` and `on_constituent`. A node goes on the agenda once, when
    it is new, and all nodes on the agenda end at `position`.
    """

    # The rules that are empty, or whose left corner is nullable.
    nullable_corner_roots: vector[int]
    agenda: vector[int]
    # By position and symbol: the items that want it, and the empty constituents that are it.
    waiting: Lists
    empty_constituents: Lists
    # By position: the words that end there, and the islands, each with the item that called it.
    arriving: Lists
    position: int
    # Set by a strategy that goes back to add nodes at earlier positions.
    revisits_positions: bool
    # Inline methods, in the .pxd file.
    item_of: Callable[[int], int]

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        Strategy.__init__(self, rules, options)
        for root in rules.roots:
            if rules.has_nullable_corner(root):
                self.nullable_corner_roots.push_back(root)

    def run(self) -> int:
        self.clear()
        for position in range(self.sentence.length + 1):
            self.position = position
            if not self.revisits_positions:
                self.chart.open_column(position)
            at = self.arriving.head(position, 0)
            while at != NONE:
                cell = self.arriving.cell(at)
                if cell.second == NONE:
                    self.agenda.push_back(cell.first)
                else:
                    edges = self.rules.edges_of(self.item_of(cell.second))
                    self.meet(SOLVE, cell.second, cell.first, self.rules.edges[edges.first].slot)
                at = cell.next
            self.open_position()
            self.close()
        return 0

    def clear(self) -> int:
        self.agenda.clear()
        self.waiting.reshape(self.places(), self.rules.symbols.size())
        self.empty_constituents.clear()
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
        at = self.empty_constituents.head(self.position, edge.symbol) if symbol.nullable else NONE
        while at != NONE:
            cell = self.empty_constituents.cell(at)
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
            self.empty_constituents.add(start, self.symbol_of(node), node, NONE)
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
        return self.waiting.bytes() + self.empty_constituents.bytes() + self.arriving.bytes()
