"""GLR in cubic time, on every grammar: Kipps's ancestor tables, with right-nulled reductions.

    shift    as in Tomita's parser
    empty    a top whose state has a GOTO for an empty constituent   =>  an edge that covers no word
    reduce   a new edge that covers words, an item whose rest can be empty,
             and each ancestor of the vertex below                   =>  an edge from that ancestor's GOTO

A reduction follows no paths. For a vertex and a prefix of a rule, a table lists the vertices where that
prefix can have begun, each with its packed forest node. It is made once from the tables of the vertices
below, so a rule of any length costs what a binary one does.

As in Scott and Johnstone's RNGLR, a rule is reduced at its last daughter that covers a word. So tables
are only asked of vertices at earlier words, which gain no more edges, and empty rules, hidden left
recursion and cycles need nothing more.
"""

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    EXTEND,
    GOAL,
    NONE,
    REDUCE,
    IntMap,
    Range,
    vector,
)
from cython.cimports.hornbeam.engine.strategies.glr import Ancestor

from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.empties import Empties
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.lr.stacks import GraphParser


class Glr(GraphParser):
    """An LR parser with one top for each state at a position, which reduces by ancestor tables.

    A table is made only for a vertex at an earlier position, so it never changes.
    """

    edge_set: IntMap
    # By vertex and slot, which of `ranges` has its table in `ancestors`.
    tables: IntMap
    ranges: vector[Range]
    ancestors: vector[Ancestor]
    listed: IntMap
    # Items at this word that may yet be finished by empty daughters.
    tails: vector[Ancestor]

    def __init__(self, rules: Items, options: Options) -> None:
        GraphParser.__init__(self, rules, options)
        self.empties = Empties(rules, options)
        self.empties.chart = self.chart

    def reset(self, sentence: Sentence) -> int:
        self.tables.clear()
        self.ranges.clear()
        self.ancestors.clear()
        self.listed.clear()
        self.tails.clear()
        self.empties.code = self.code
        self.empties.reset(sentence)
        return GraphParser.reset(self, sentence)

    def reduce_level(self) -> int:
        self.edge_set.clear()
        self.steps += self.empties.derive(self.position)
        tops_done, edges_done = 0, self.first_edge
        while tops_done < self.tops.size() or edges_done < self.edges.size():
            if tops_done < self.tops.size():
                self.push_empties(self.tops[tops_done])
                tops_done += 1
            else:
                self.reduce_edge(edges_done)
                edges_done += 1
        return 0

    def shift(self, top: int, word: int, state: int) -> int:
        return self.add_edge(self.shared_top(state), top, word)

    def push(self, below: int, node: int, state: int) -> int:
        return self.add_edge(self.shared_top(state), below, node) if self.edge_set.add(below, node, 0) else 0

    def push_empties(self, top: int) -> int:
        for node in self.empties.found:
            if self.automaton.may_follow(self.symbol_of(node)):
                self.go_to(top, node)
        return 0

    def reduce_edge(self, at: int) -> int:
        edge = self.edges[at]
        if self.vertices[edge.below].level == self.position:
            return 0
        finishing = self.state_of(edge.top).finishing
        for at in range(finishing.first, finishing.last):
            if self.automaton.allows(at):
                slot = self.rules.before_goals(self.automaton.slot_to_reduce(at))
                self.step(REDUCE, edge.top, slot, NONE)
                table = self.ranges[self.ancestors_of(edge.below, self.rules.slots[slot].parent)]
                for row in range(table.first, table.last):
                    self.finish(self.ancestors[row], edge.node, slot)
                while not self.tails.empty():
                    tail = self.tails.back()
                    self.tails.pop_back()
                    self.pass_empties(tail)
        return 0

    def finish(self, left: Ancestor, daughter: int, slot: int) -> int:
        self.step(EXTEND, left.node, daughter, slot)
        item = self.rules.advance(left.item, self.chart.nodes[daughter].label, slot)
        if item == NONE:
            return 0
        span = Range(self.vertices[left.base].level, self.position)
        self.built.clear()
        self.complete_rules(item, left.node, daughter, span)
        for node in self.built:
            self.go_to(left.base, node)
        if self.automaton.has_empty_tail[slot]:
            node = self.item_node(item, left.node, daughter, span.first, span.last)
            if self.edge_set.add(left.base, node, 0):
                self.tails.push_back(Ancestor(left.base, item, node))
        return 0

    def pass_empties(self, left: Ancestor) -> int:
        edges = self.rules.edges_of(left.item)
        for at in range(edges.first, edges.last):
            edge = self.rules.edges[at]
            if self.rules.symbols[edge.symbol].kind == GOAL:
                found = self.leaf_ranges[self.solutions(left.item, edge.slot, self.position)]
                for way in range(found.first, found.last):
                    self.finish(left, self.leaves[way], edge.slot)
            way = self.empties.empty_constituents.head(self.position, edge.symbol)
            while way != NONE:
                self.finish(left, self.empties.empty_constituents.cell(way).first, edge.slot)
                way = self.empties.empty_constituents.cell(way).next
        return 0

    def ancestors_of(self, vertex: int, slot: int) -> int:
        """Which of `ranges` is the ancestor table. This recurses once for each daughter of the rule."""
        table = self.tables.get(vertex, slot, 0)
        if table != NONE:
            return table
        place, end = self.rules.slots[slot], self.vertices[vertex].level
        is_goal = place.depth != 0 and self.rules.symbols[place.symbol].kind == GOAL
        edges = NONE if is_goal or place.depth == 0 else self.vertices[vertex].edges
        # The tables that this one is made from come first, so that its own rows lie together.
        lower = self.ranges[self.ancestors_of(vertex, place.parent)] if is_goal else Range(0, 0)
        at = edges
        while at != NONE:
            self.ancestors_of(self.edges[at].below, place.parent)
            at = self.edges[at].next
        first, table = self.ancestors.size(), self.ranges.size()
        if place.depth == 0:
            self.ancestors.push_back(Ancestor(vertex, slot, NONE))
        for row in range(lower.first, lower.last):
            found = self.leaf_ranges[self.solutions(self.ancestors[row].item, slot, end)]
            for way in range(found.first, found.last):
                self.list_ancestor(table, self.ancestors[row], self.leaves[way], slot, end)
        while edges != NONE:
            edge = self.edges[edges]
            lower = self.ranges[self.ancestors_of(edge.below, place.parent)]
            for row in range(lower.first, lower.last):
                self.list_ancestor(table, self.ancestors[row], edge.node, slot, end)
            edges = edge.next
        self.tables.put(vertex, slot, 0, table)
        self.ranges.push_back(Range(first, self.ancestors.size()))
        return table

    def list_ancestor(self, table: int, left: Ancestor, daughter: int, slot: int, end: int) -> int:
        self.step(EXTEND, left.node, daughter, slot)
        item = self.rules.advance(left.item, self.chart.nodes[daughter].label, slot)
        if item != NONE:
            node = self.item_node(item, left.node, daughter, self.vertices[left.base].level, end)
            if self.listed.add(table, left.base, node):
                self.ancestors.push_back(Ancestor(left.base, item, node))
        return 0

    def stored(self) -> int:
        return GraphParser.stored(self) + self.ancestors.size()

    def bytes(self) -> int:
        tables = self.tables.bytes() + self.listed.bytes() + self.ancestors.size() * cython.sizeof(Ancestor)
        return GraphParser.bytes(self) + tables
