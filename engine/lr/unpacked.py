"""LR parsing in which each reduction makes a stack of its own, so that some grammars make it loop."""

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, vector

from hornbeam.dsl.analysis.plan import outline
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.lr.stacks import GraphParser
from hornbeam.engine.native.verdicts import Loops


class UnpackedParser(GraphParser):
    """An LR parser in which the result of each reduction gets a new top, with one edge.

    Nothing merges those tops, so it must look for cycles and hidden left recursion itself.
    """

    is_cyclic: vector[bool]

    def __init__(self, rules: Items, options: Options) -> None:
        GraphParser.__init__(self, rules, options)
        for key in rules.nonterminals:
            self.is_cyclic.push_back(key in rules.plan.backbone.cyclic)

    def reduce_level(self) -> int:
        done = 0
        while done < self.tops.size():
            self.reduce_empty_rules(self.tops[done])
            self.reduce_paths(self.tops[done], NONE)
            done += 1
        return 0

    def push(self, below: int, node: int, state: int) -> int:
        if self.is_cyclic[self.symbol_of(node)]:
            if self.repeats_stack(below, node):
                return self.on_cycle(node)
        self.check_for_growth(below, state)
        return self.add_edge(self.add_top(state), below, node)

    def repeats_stack(self, below: int, node: int) -> int:
        """Whether the reductions at this word have come back to a stack that they had before."""
        top = self.reducing
        while self.vertices[top].previous != NONE:
            edge = self.newest_edge(top)
            earlier, found = self.chart.nodes[edge.node], self.chart.nodes[node]
            if (
                earlier.label == found.label
                and self.vertices[edge.below].original == self.vertices[below].original
            ):
                return True
            top = self.vertices[top].previous
        return False

    def on_cycle(self, node: int) -> int:
        with cython.gil:
            raise Loops(self.rules.describe_cycle(self.chart.nodes[node].label))

    def check_for_growth(self, below: int, state: int) -> int:
        """Whether empty constituents have led back to a state, as they then will for ever."""
        while self.vertices[below].level == self.position and self.vertices[below].previous != NONE:
            if self.vertices[below].state == state:
                with cython.gil:
                    raise Loops(self.describe_growth(state))
            below = self.newest_edge(below).below
        return 0

    def describe_growth(self, state: int) -> str:
        backbone = self.rules.plan.backbone
        mothers = [self.rules.slots[slot].mother for slot, _ in self.automaton.kernel_of(state)]
        keys = [self.rules.meanings[mother] for mother in mothers]
        keys += [self.rules.meanings[mother] for mother, _ in self.automaton.predicted_by(state)]
        cycles = [backbone.left_recursion(key) for key in keys if key in backbone.left_recursive]
        return "left recursion behind an empty rule: " + ", ".join(map(outline, cycles[0] if cycles else ()))

    def stored(self) -> int:
        return self.vertices.size() + self.edges.size()
