"""Left-corner chart parsing: bottom-up, filtered from the top down and by the next word.

After Rosenkrantz and Lewis, in the form that Moore found fastest on large grammars. Cubic.

    predict    [A -> a . B b, i, j],  C is a left corner of B    =>  C is predicted at j
    project    [X, i, j],  A -> X b,  A is predicted at i        =>  [A -> X . b, i, j]
    complete   [A -> a . X b, i, k],  [X, k, j]                  =>  [A -> a X . b, i, j]

A prediction is a bit, not an item, and no item is made that the next word rules out. A rule that is empty,
or whose left corner is nullable, cannot wait to be projected, and is begun when it is predicted.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    COMPLETE,
    NONE,
    PREDICT,
    PROJECT,
    SCAN,
    Bits,
    Lists,
    lowest_bit,
    vector,
)

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.left_corners import LeftCorners
from hornbeam.engine.encoding.lookahead import Lookahead
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.agenda import ChartParser


class LeftCorner(ChartParser):
    """A chart parser that begins a rule when its left corner has been found.

    The predictions at a position are closed under the left-corner relation.
    """

    # One row of `width` words for each position.
    predicted: Bits
    # The mothers of the rules with a nullable left corner, and the roots of those rules by mother.
    nullable_corner_mothers: Bits
    nullable_corner_rules: Lists
    row: int
    # Most candidates fail the filters, at random. So they are sifted into this without a branch.
    passed: vector[int]

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        ChartParser.__init__(self, rules, options)
        self.lookahead = Lookahead(rules)
        self.corners = LeftCorners(rules)
        self.width = (rules.any_word + 63) // 64
        self.passed.resize(rules.edges.size() + 1)
        self.nullable_corner_mothers.add_row(rules.any_word)
        for root in self.nullable_corner_roots:
            self.nullable_corner_mothers.add(0, rules.slots[root].mother)
            self.nullable_corner_rules.add(rules.slots[root].mother, 0, root, NONE)

    def open_position(self) -> int:
        if self.position == 0:
            self.predicted.clear()
            self.lookahead.trim()
        self.predicted.add_row(self.rules.any_word)
        self.row = self.lookahead.row(self.sentence.next_word[self.position])
        return self.predict(0) if self.position == 0 else 0

    def on_item(self, node: int) -> int:
        item = self.item_of(node)
        edges = self.rules.slots[item if self.rules.is_plain else self.rules.items[item].slot].edges
        count, here, row = 0, self.position * self.width, self.row
        for at in range(edges.first, edges.last):
            self.passed[count] = at
            count += self.lookahead.in_first(row, self.rules.edges[at].symbol)
        for at in range(count):
            edge = self.rules.edges[self.passed[at]]
            if not self.lookahead.nullable.empty() and self.rules.symbols[edge.symbol].nullable:
                is_first = self.wait(node, edge, self.position)
            else:
                is_first = self.waiting.add(self.position, edge.symbol, node, edge.slot)
            if is_first and edge.symbol < self.rules.any_word and not self.predicted.has(here, edge.symbol):
                self.predict(edge.symbol)
        return 0

    def on_constituent(self, node: int) -> int:
        if self.lookahead.in_follow(self.row, self.symbol_of(node)):
            self.complete(node)
            self.project(node)
        return 0

    def predict(self, symbol: int) -> int:
        here = self.position * self.width
        self.step(PREDICT, NONE, symbol, NONE)
        self.corners.closure(symbol)
        blocks = self.corners.sets[symbol]
        for at in range(blocks.first, blocks.last):
            block = self.corners.blocks[at]
            mothers = self.predicted.merge(here + block.at, block.bits)
            mothers &= self.nullable_corner_mothers.word(block.at)
            while mothers:
                self.begin_nullable_corner_rules(64 * block.at + lowest_bit(mothers))
                mothers &= mothers - 1
        return 0

    def begin_nullable_corner_rules(self, mother: int) -> int:
        at = self.nullable_corner_rules.head(mother, 0)
        while at != NONE:
            cell = self.nullable_corner_rules.cell(at)
            if self.lookahead.viable(self.row, cell.first):
                self.step(PREDICT, NONE, mother, cell.first)
                self.begin(cell.first)
            at = cell.next
        return 0

    def project(self, node: int) -> int:
        start, symbol = self.chart.nodes[node].start, self.rules.symbols[self.symbol_of(node)]
        predicted, count = start * self.width, 0
        first, last = symbol.corners.first, symbol.corners.last
        while first < last and not symbol.nullable:
            viable = self.lookahead.viable_corners(self.row, first, last)
            while viable:
                corner = self.rules.corners[first + lowest_bit(viable)]
                self.passed[count] = corner.slot
                count += self.predicted.has(predicted, corner.mother)
                viable &= viable - 1
            first += 64
        for at in range(count):
            slot = self.passed[at]
            self.step(PROJECT, NONE, node, slot)
            self.combine(NONE, self.rules.slots[slot].parent, node, slot, start)
        return 0

    def complete(self, node: int) -> int:
        start, symbol = self.chart.nodes[node].start, self.symbol_of(node)
        if start == self.position:
            return ChartParser.complete(self, node)
        at = self.waiting.head(start, symbol)
        while at != NONE:
            cell = self.waiting.cell(at)
            if self.lookahead.viable(self.row, cell.second):
                self.meet(COMPLETE if symbol < self.rules.any_word else SCAN, cell.first, node, cell.second)
            at = cell.next
        return 0

    def bytes(self) -> int:
        return ChartParser.bytes(self) + self.predicted.bytes()
