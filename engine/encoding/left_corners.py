"""The left-corner relation: the nonterminals that a nonterminal can begin with, itself included.

A set is kept as a sparse row of bits: just those of its 64-bit blocks that are not zero.
"""

import cython
from cython.cimports.hornbeam.engine.encoding.left_corners import BitBlock
from cython.cimports.hornbeam.engine.native.declarations import NONE, Bits, Range, vector

from hornbeam.engine.encoding.items import Items

# With more nonterminals than this, a set is only made when it is first needed.
_MAX_EAGER = 20_000


class LeftCorners:
    """The reflexive and transitive closure of the relation.

    A symbol's entry in `sets` is valid only after `closure` has been called for it.
    """

    sets: vector[Range]
    blocks: vector[BitBlock]
    direct: vector[Range]
    daughters: vector[int]
    todo: vector[int]
    scratch: Bits

    @cython.locals(rules=Items)
    def __init__(self, rules: Items) -> None:
        self.rules = rules
        self.sets.assign(rules.any_word, Range(NONE, NONE))
        firsts: list[set[int]] = [set() for _ in range(rules.any_word)]
        needed = {0}
        for slot in rules.slots:
            if NONE < slot.symbol < rules.any_word:
                is_first = rules.slots[rules.before_goals(slot.parent)].depth == 0
                (firsts[slot.mother] if is_first else needed).add(slot.symbol)
        for symbols in firsts:
            self.direct.push_back(Range(self.daughters.size(), self.daughters.size() + len(symbols)))
            for symbol in symbols:
                self.daughters.push_back(symbol)
        if rules.any_word <= _MAX_EAGER:
            for symbol in needed:
                self.closure(symbol)

    def closure(self, symbol: int) -> int:
        """Make sure that `sets` has a symbol's."""
        return self.compute(symbol) if self.sets[symbol].first == NONE else 0

    def compute(self, symbol: int) -> int:
        self.scratch.clear()
        self.scratch.add_row(self.rules.any_word)
        self.scratch.add(0, symbol)
        self.todo.assign(1, symbol)
        lowest = highest = symbol
        while not self.todo.empty():
            direct = self.direct[self.todo.back()]
            self.todo.pop_back()
            for at in range(direct.first, direct.last):
                corner = self.daughters[at]
                if self.scratch.add(0, corner):
                    self.todo.push_back(corner)
                    lowest, highest = min(lowest, corner), max(highest, corner)
        first = self.blocks.size()
        for at in range(lowest // 64, highest // 64 + 1):
            if self.scratch.word(at):
                self.blocks.push_back(BitBlock(at, self.scratch.word(at)))
        self.sets[symbol] = Range(first, self.blocks.size())
        return 0
