"""What the LR parsers share: stacks as a graph, taken through the sentence one word at a time.

A vertex is a state at a position. An edge leads down from it, and carries the forest node between the
two. The parsers differ in which vertices they merge.
"""

from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.lr.automaton import State
from cython.cimports.hornbeam.engine.lr.stacks import StackEdge, Vertex
from cython.cimports.hornbeam.engine.native.declarations import NONE, REDUCE, SHIFT, IntMap, vector

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.reductions import StackParser
from hornbeam.engine.lr.automaton import Automaton


class GraphParser(StackParser):
    """An LR parser whose stacks are paths in one graph.

    A subclass defines `reduce_level`, `shift` and `push`. Every vertex in `tops` is at `position`, and no
    edge leads to a later position than it comes from.
    """

    vertices: vector[Vertex]
    edges: vector[StackEdge]
    # The vertices at this position, and the first of the edges from them.
    tops: vector[int]
    first_edge: int
    top_of_state: IntMap
    shifting: vector[int]
    position: int
    # The top whose reduction is under way.
    reducing: int
    # Inline methods, in the .pxd file.
    state_of: Callable[[int], State]
    newest_edge: Callable[[int], StackEdge]

    def __init__(self, rules: Items, options: Options) -> None:
        StackParser.__init__(self, rules, options)
        self.automaton = Automaton(rules, options.table)

    def run(self) -> int:
        self.vertices.clear()
        self.edges.clear()
        self.tops.clear()
        self.top_of_state.clear()
        self.automaton.lookahead.trim()
        self.position = self.first_edge = 0
        self.reducing = NONE
        self.shared_top(0)
        while not self.tops.empty():
            self.automaton.look_at(self.sentence.next_word[self.position])
            self.reduce_level()
            self.shift_level()
        return 0

    def reduce_level(self) -> int:
        raise NotImplementedError

    def shift(self, top: int, word: int, state: int) -> int:
        raise NotImplementedError

    def push(self, below: int, node: int, state: int) -> int:
        """Put the result of a reduction on a stack."""
        raise NotImplementedError

    def shift_level(self) -> int:
        first, last = self.sentence.first_arc[self.position], self.sentence.first_arc[self.position + 1]
        self.shifting.swap(self.tops)
        self.tops.clear()
        self.top_of_state.clear()
        self.position, self.first_edge, self.reducing = self.position + 1, self.edges.size(), NONE
        for top in self.shifting:
            for word in range(first, last):
                symbol = self.symbol_of(word)
                state = self.automaton.goto(self.vertices[top].state, symbol)
                if state != NONE:
                    self.step(SHIFT, top, word, state)
                    self.shift(top, word, state)
        return 0

    def add_top(self, state: int) -> int:
        vertex = self.vertices.size()
        self.vertices.push_back(Vertex(state, self.position, NONE, self.reducing, vertex, False))
        self.tops.push_back(vertex)
        return vertex

    def shared_top(self, state: int) -> int:
        top = self.top_of_state.setdefault(state, 0, 0, self.vertices.size())
        return self.add_top(state) if top == self.vertices.size() else top

    def add_edge(self, top: int, below: int, node: int) -> int:
        self.edges.push_back(StackEdge(top, below, node, self.vertices[top].edges))
        self.vertices[top].edges = self.edges.size() - 1
        return 0

    def go_to(self, below: int, node: int) -> int:
        symbol = self.symbol_of(node)
        state = self.automaton.goto(self.vertices[below].state, symbol)
        return 0 if state == NONE else self.push(below, node, state)

    def reduce_empty_rules(self, top: int) -> int:
        empty = self.state_of(top).empty
        for at in range(empty.first, empty.last):
            if self.automaton.allows(at):
                self.reducing = top
                self.daughters.clear()
                self.follow(top, self.automaton.slot_to_reduce(at), NONE)
        return 0

    def reduce_paths(self, top: int, through: int) -> int:
        """Do a top's reductions along each path; or, given an edge, along each that passes through it."""
        finishing = self.state_of(top).finishing
        for at in range(finishing.first, finishing.last):
            slot = self.automaton.slot_to_reduce(at)
            if self.rules.ends_rule(slot) and self.automaton.allows(at):
                self.reducing = top
                self.daughters.clear()
                self.follow(top, slot, through)
        return 0

    def follow(self, vertex: int, slot: int, through: int) -> int:
        """Go on down from a vertex. This recurses once for each daughter of the rule."""
        if self.daughters.size() == self.lengths[slot]:
            if through == NONE:
                self.step(REDUCE, self.reducing, slot, vertex)
                self.assemble(slot, self.vertices[vertex].level)
                for node in self.built:
                    self.go_to(vertex, node)
            return 0
        # Before the given edge, a path can only take edges that cover no word, if the grammar has any.
        at = self.vertices[vertex].edges
        if through != NONE and self.automaton.empty_rules.empty():
            at = through
        while at != NONE:
            edge = self.edges[at]
            if through == NONE or at == through or self.vertices[edge.below].level == self.position:
                self.daughters.push_back(edge.node)
                self.follow(edge.below, slot, NONE if at == through else through)
                self.daughters.pop_back()
            at = NONE if at == through and self.automaton.empty_rules.empty() else edge.next
        return 0

    def vertex_at(self, vertex: int) -> Vertex:
        return self.vertices[vertex]

    def edges_since(self, first: int) -> list[tuple[int, int, int]]:
        return [
            (self.edges[at].top, self.edges[at].below, self.edges[at].node)
            for at in range(first, self.edges.size())
        ]

    def stack_at(self, top: int) -> list[tuple[int, int, bool]]:
        """One stack under a top, from the bottom: each node, the vertex on it, and whether that branches."""
        entries = []
        while self.vertices[top].edges != NONE:
            at = self.vertices[top].edges
            branches = self.edges[at].next != NONE
            # The oldest edge of a vertex leads to an older vertex, so this ends even if the graph loops.
            while self.edges[at].next != NONE:
                at = self.edges[at].next
            entries.append((self.edges[at].node, top, branches))
            top = self.edges[at].below
        return entries[::-1]

    def stored(self) -> int:
        return self.chart.nodes.size() + self.chart.links.size() + self.vertices.size() + self.edges.size()

    def bytes(self) -> int:
        return self.vertices.capacity() * cython.sizeof(Vertex) + self.edges.capacity() * cython.sizeof(
            StackEdge
        )
