"""Shift-reduce with backtracking: bottom-up, on one stack, with no table to guide it. Exponential.

    reduce   the top of the stack is the body of a rule   =>  that body is replaced with the head
    shift    there is a next word                         =>  it is pushed

Each reduction is tried before the shift. An empty rule could be reduced anywhere, any number of times.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, REDUCE, SHIFT, Lists, Pair, vector
from cython.cimports.hornbeam.engine.strategies.shift_reduce import StackEntry

from hornbeam.dsl.analysis.plan import outline
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.reductions import StackParser
from hornbeam.engine.native.verdicts import Loops, Unsupported


class ShiftReduce(StackParser):
    """A depth-first search over stacks, which share their lower entries.

    An entry comes after the one below it, so backtracking just cuts `entries` short.
    """

    merges = False

    entries: vector[StackEntry]
    # The stacks to come back to, each with the number of entries that must be kept for it.
    untried: vector[Pair]
    by_last_daughter: Lists
    peak_entries: int

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        StackParser.__init__(self, rules, options)
        self.empty_rule = None
        for slot in range(rules.slots.size()):
            if rules.ends_rule(slot) and self.lengths[slot]:
                self.by_last_daughter.add(rules.slots[rules.before_goals(slot)].symbol, 0, slot, NONE)
            elif rules.ends_rule(slot) and self.empty_rule is None:
                self.empty_rule = rules.plan.rule_at(rules.production_at(slot))

    def run(self) -> int:
        if self.empty_rule is not None:
            with cython.gil:
                raise Unsupported(f"cannot run the empty rule {outline(self.empty_rule)}; try earley")
        self.entries.clear()
        self.untried.assign(1, Pair(NONE, 0))
        self.peak_entries = 0
        while not self.untried.empty():
            top = self.untried.back().first
            self.entries.resize(self.untried.back().second)
            self.untried.pop_back()
            first = self.entries.size()
            self.shift(top, 0 if top == NONE else self.chart.nodes[self.entries[top].node].end)
            if top != NONE:
                symbol = self.symbol_of(self.entries[top].node)
                if symbol == 0 and self.first_only:
                    return 0
                rule = self.by_last_daughter.head(symbol, 0)
                while rule != NONE:
                    self.reduce(top, self.by_last_daughter.cell(rule).first)
                    rule = self.by_last_daughter.cell(rule).next
            for at in range(first, self.entries.size()):
                self.untried.push_back(Pair(at, self.entries.size()))
            self.peak_entries = max(self.peak_entries, self.entries.size())
        return 0

    def shift(self, top: int, position: int) -> int:
        for word in range(self.sentence.first_arc[position], self.sentence.first_arc[position + 1]):
            self.step(SHIFT, top, word, NONE)
            self.entries.push_back(StackEntry(word, top, NONE))
        return 0

    def reduce(self, top: int, last: int) -> int:
        self.step(REDUCE, top, last, NONE)
        self.daughters.clear()
        below, slot = top, self.rules.before_goals(last)
        while self.rules.slots[slot].depth:
            if below == NONE:
                return 0
            node = self.entries[below].node
            if self.symbol_of(node) != self.rules.slots[slot].symbol:
                return 0
            self.daughters.push_back(node)
            below, slot = self.entries[below].below, self.rules.before_goals(self.rules.slots[slot].parent)
        is_whole = below == NONE and self.chart.nodes[self.daughters[0]].end == self.sentence.length
        if self.rules.slots[last].mother == 0 and not is_whole:
            return 0
        self.assemble(last, self.chart.nodes[self.daughters.back()].start)
        source = top if self.daughters.size() == 1 else NONE
        for node in self.built:
            self.check_for_loop(source, node)
            self.entries.push_back(StackEntry(node, below, source))
        return 0

    def check_for_loop(self, source: int, node: int) -> int:
        while source != NONE:
            if self.entries[source].node == node:
                with cython.gil:
                    raise Loops(self.rules.describe_cycle(self.chart.nodes[node].label))
            source = self.entries[source].source
        return 0

    def entry_count(self) -> int:
        return self.entries.size()

    def postponed(self) -> list[int]:
        return [stack.first for stack in self.untried]

    def stack_at(self, top: int) -> list[int]:
        nodes = []
        while top != NONE:
            nodes.append(self.entries[top].node)
            top = self.entries[top].below
        return nodes[::-1]

    def stored(self) -> int:
        return self.peak_entries

    def bytes(self) -> int:
        return self.entries.capacity() * cython.sizeof(StackEntry) + self.untried.capacity() * cython.sizeof(
            Pair
        )
