"""The PCFG* parser of Zhang, Xu and Zong: one LR stack, a weighted table, and backtracking. Exponential.

    reduce   the reductions of a cell, the likeliest or most frequent first, up to a limit
    shift    once they have all failed
    error    back to the latest action that has not been tried

It stops at its first parse, which need not be the heaviest.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, SHIFT, vector

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.lr.unpacked import UnpackedParser
from hornbeam.engine.native.verdicts import Unsupported


class BestFirst(UnpackedParser):
    """A depth-first search over LR stacks. `untried` has the tops to come back to, the next one last."""

    merges = False
    stops_at_first = True

    # By slot, the place of its rule in the order of preference.
    ranks: vector[int]
    untried: vector[int]
    cell: vector[int]
    has_pruned: bool

    @cython.locals(rules=Items)
    def __init__(self, rules: Items, options: Options) -> None:
        UnpackedParser.__init__(self, rules, options)
        self.may_repeat_links, self.max_reductions = False, options.max_reductions
        preferences = []
        for slot in range(rules.slots.size()):
            for production in rules.productions_ending(slot):
                rule = rules.plan.rule_at(production)
                keys = [-rule.weight, -(rule.frequency or 0)]
                preferences.append(
                    (production != 0, keys[:: 1 if options.order == "probability" else -1], slot)
                )
        self.ranks.assign(rules.slots.size(), NONE)
        for rank, (_, _, slot) in enumerate(sorted(preferences)):
            self.ranks[slot] = rank

    def run(self) -> int:
        self.vertices.clear()
        self.edges.clear()
        self.position, self.reducing, self.has_pruned = 0, NONE, False
        self.untried.assign(1, self.add_top(0))
        while not self.untried.empty():
            top = self.untried.back()
            self.untried.pop_back()
            self.tops.clear()
            self.position = self.vertices[top].level
            self.fill_cell(top)
            for slot in self.cell:
                # Nothing is packed, so that the one tree in the forest is the one that this search has made.
                self.chart.index.clear()
                self.reducing = top
                self.daughters.clear()
                self.follow(top, slot, NONE)
                if self.chart.root() != NONE:
                    return 0
            self.shift_from(top)
            for at in range(self.tops.size() - 1, -1, -1):
                self.untried.push_back(self.tops[at])
        if self.has_pruned:
            with cython.gil:
                raise Unsupported(
                    f"found no parse with at most {self.max_reductions} reductions to a cell; try glr"
                )
        return 0

    def fill_cell(self, top: int) -> int:
        self.automaton.look_at(self.sentence.next_word[self.position])
        state = self.state_of(top)
        self.cell.clear()
        for at in range(state.finishing.first, state.empty.last):
            slot = self.automaton.slot_to_reduce(at)
            if self.ranks[slot] != NONE and self.automaton.allows(at):
                self.cell.push_back(slot)
                place = self.cell.size() - 1
                while place and self.ranks[self.cell[place - 1]] > self.ranks[slot]:
                    self.cell[place], place = self.cell[place - 1], place - 1
                self.cell[place] = slot
        if self.cell.size() > self.max_reductions:
            self.cell.resize(self.max_reductions)
            self.has_pruned = True
        return 0

    def on_cycle(self, node: int) -> int:
        """One parse is enough, so a way that goes round a cycle is just dropped."""
        return 0

    def shift_from(self, top: int) -> int:
        first, last = self.sentence.first_arc[self.position], self.sentence.first_arc[self.position + 1]
        self.position, self.reducing = self.position + 1, NONE
        for word in range(first, last):
            state = self.automaton.goto(self.vertices[top].state, self.symbol_of(word))
            if state != NONE:
                self.step(SHIFT, top, word, state)
                self.add_edge(self.add_top(state), top, word)
        return 0
