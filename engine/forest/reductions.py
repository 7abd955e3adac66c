"""What the stack parsers share: turning the daughters that a reduction has popped into their mother.

A stack holds only the backbone's idea of a rule. Arguments are unified, and goals are run, from left
to right once all the daughters are there.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import EXTEND, GOAL, NONE, Pair, Range, vector

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.strategy import Strategy


class StackParser(Strategy):
    """A strategy that builds constituents by reductions.

    Its stacks hold words and constituents, and never a goal. `built` is valid until the next reduction.
    """

    # The input of `assemble`, last daughter first, and its output.
    daughters: vector[int]
    built: vector[int]
    route: vector[int]
    # Items with their nodes. There can be several, as a goal can have several solutions.
    partial: vector[Pair]
    extended: vector[Pair]
    # By slot, how many daughters before it are on a stack: all but the goals.
    lengths: vector[int]

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        Strategy.__init__(self, rules, options)
        self.may_repeat_links = True
        for slot in rules.slots:
            is_stacked = slot.depth != 0 and rules.symbols[slot.symbol].kind != GOAL
            self.lengths.push_back(is_stacked)
            if slot.depth:
                self.lengths[self.lengths.size() - 1] += self.lengths[slot.parent]

    def assemble(self, last: int, start: int) -> int:
        """Leave in `built` the constituents that the rules ending in slot `last` make of `daughters`."""
        self.built.clear()
        self.route.clear()
        while self.rules.slots[last].depth:
            self.route.push_back(last)
            last = self.rules.slots[last].parent
        if self.route.empty():
            return self.complete_rules(last, NONE, NONE, Range(start, start))
        self.partial.assign(1, Pair(last, NONE))
        remaining, end = self.daughters.size(), start
        for at in range(self.route.size() - 1, -1, -1):
            slot = self.route[at]
            is_goal = self.rules.follows_goal(slot)
            if not is_goal:
                remaining -= 1
                end = self.chart.nodes[self.daughters[remaining]].end
            self.extended.clear()
            for partial in self.partial:
                found = self.leaf_ranges[self.solutions(partial.first, slot, end)] if is_goal else Range(0, 1)
                for way in range(found.first, found.last):
                    daughter = self.leaves[way] if is_goal else self.daughters[remaining]
                    self.extend(partial, daughter, slot, at == 0, Range(start, end))
            self.partial.swap(self.extended)
        return 0

    def extend(self, partial: Pair, daughter: int, slot: int, is_last: bool, span: Range) -> int:
        self.step(EXTEND, partial.second, daughter, slot)
        item = self.rules.advance(partial.first, self.chart.nodes[daughter].label, slot)
        if item != NONE and is_last:
            self.complete_rules(item, partial.second, daughter, span)
        elif item != NONE:
            self.extended.push_back(
                Pair(item, self.item_node(item, partial.second, daughter, span.first, span.last))
            )
        return 0

    def complete_rules(self, item: int, left: int, right: int, span: Range) -> int:
        ends = self.rules.ends_of(item)
        for at in range(ends.first, ends.last):
            self.built.push_back(
                self.constituent(self.rules.ends[at], item, left, right, span.first, span.last)
            )
        return 0
