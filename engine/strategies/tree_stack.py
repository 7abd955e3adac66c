"""Tomita's second stage, the tree-structured stack. Exponential, but less so than a list of stacks.

    shift    stacks that shift into the same state   =>  one top, with a branch down to each
    reduce   a top, once for each branch             =>  a stack of its own for each result

A merged top does its work once for all its branches, until a reduction pops it and they part again.
"""

from hornbeam.engine.lr.unpacked import UnpackedParser


class TreeStack(UnpackedParser):
    """An LR parser that merges tops when it shifts, and never when it reduces."""

    def shift(self, top: int, word: int, state: int) -> int:
        return self.add_edge(self.shared_top(state), top, word)
