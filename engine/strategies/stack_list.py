"""Tomita's first stage: a list of LR stacks that move through the sentence in step. Exponential.

    a cell with one action      =>  the stack takes it
    a cell with more actions    =>  the stack is copied for each of the others
    an empty cell               =>  the stack is dropped

The stacks share nothing, so each repeats the work of the others.
"""

from cython.cimports.hornbeam.engine.native.declarations import NONE, vector

from hornbeam.engine.lr.unpacked import UnpackedParser


class StackList(UnpackedParser):
    """An LR parser whose stacks never merge: no vertex has more than one edge down."""

    spine: vector[int]

    def shift(self, top: int, word: int, state: int) -> int:
        return self.add_edge(self.add_top(state), self.own_stack(top, top), word)

    def push(self, below: int, node: int, state: int) -> int:
        return UnpackedParser.push(self, self.own_stack(self.reducing, below), node, state)

    def own_stack(self, top: int, below: int) -> int:
        """The first action of a top gets its stack, down from `below`. Each further one gets a copy."""
        if not self.vertices[top].has_acted:
            self.vertices[top].has_acted = True
            return below
        self.spine.clear()
        while self.vertices[below].edges != NONE:
            self.spine.push_back(below)
            below = self.newest_edge(below).below
        for at in range(self.spine.size() - 1, -1, -1):
            self.rules.clock.tick()
            original = self.vertices[self.spine[at]]
            self.vertices.push_back(original)
            self.vertices.back().edges = NONE
            self.add_edge(self.vertices.size() - 1, below, self.edges[original.edges].node)
            below = self.vertices.size() - 1
        return below
