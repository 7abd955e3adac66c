"""Tomita's GLR parser: a graph-structured stack, and a shared packed forest.

    shift    a top, and the next word                     =>  an edge from the top of that state
    reduce   each path as long as a rule, from a top      =>  an edge from the top of the GOTO state

Each state has one top at a word, so stacks are shared at both ends. It follows every path of a
reduction, so it takes time n^(p+1) where the longest rule has p daughters.

With Farshi's correction for empty rules: an edge that is added to an old top also opens new paths from
the tops that reach it by empty edges, and their reductions are done again along those.
"""

from cython.cimports.hornbeam.engine.native.declarations import IntMap

from hornbeam.engine.lr.stacks import GraphParser


class Tomita(GraphParser):
    """An LR parser with one top for each state at a position, and one edge for each node over a vertex."""

    edge_set: IntMap
    has_empty_edge: bool

    def reduce_level(self) -> int:
        self.edge_set.clear()
        self.has_empty_edge = False
        tops_done, edges_done = 0, self.first_edge
        while tops_done < self.tops.size() or edges_done < self.edges.size():
            if tops_done < self.tops.size():
                self.reduce_empty_rules(self.tops[tops_done])
                tops_done += 1
                continue
            if self.has_empty_edge:
                for at in range(self.tops.size()):
                    self.reduce_paths(self.tops[at], edges_done)
            else:
                self.reduce_paths(self.edges[edges_done].top, edges_done)
            edges_done += 1
        return 0

    def shift(self, top: int, word: int, state: int) -> int:
        return self.add_edge(self.shared_top(state), top, word)

    def push(self, below: int, node: int, state: int) -> int:
        if self.edge_set.add(below, node, 0):
            self.has_empty_edge |= self.vertices[below].level == self.position
            self.add_edge(self.shared_top(state), below, node)
        return 0
