"""What one word of lookahead rules out: FIRST and FOLLOW, as a row of bits for each word.

in_first(row, symbol)    the symbol can begin with the word, or cover none
in_follow(row, symbol)   the word can come after the symbol
viable(row, slot)        the word can come after this place in a rule
viable_corners(...)      the same, for up to 64 of the slots after a left corner, in the order of `rules.corners`
"""

from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    ANYTHING,
    END_OF_INPUT,
    ISLAND,
    NONE,
    WORD,
    Bits,
    vector,
)

from hornbeam.engine.encoding.cached_tables import CachedTable
from hornbeam.engine.encoding.items import Items

# Rows are made in advance if they all fit in so many bytes, and else when a word is first met.
_EAGER_BYTES = 32_000_000
# With fewer slots, making the rows is as fast as reading them.
_MIN_CACHED_SLOTS = 5_000


class Lookahead:
    """The rows of one grammar.

    A clear bit proves that the word cannot come there. A set bit proves nothing, as arguments are ignored. A
    row is valid until the next `trim`.
    """

    bits: Bits
    rows: vector[int]
    todo: vector[int]
    begun: vector[int]
    nullable: vector[int]
    # By slot, its place among the corners, or NONE.
    corner_of: vector[int]
    # Inline methods, in the .pxd file.
    in_first: Callable[[int, int], bool]
    in_follow: Callable[[int, int], bool]
    viable: Callable[[int, int], bool]
    viable_corners: Callable[[int, int, int], int]

    @cython.locals(rules=Items, cached=CachedTable)
    def __init__(self, rules: Items) -> None:
        self.rules = rules
        self.follows_at = rules.symbols.size()
        self.viable_at = 2 * self.follows_at
        self.corners_at = self.viable_at + rules.slots.size()
        self.width = self.corners_at + rules.corners.size()
        self.corner_of.assign(rules.slots.size(), NONE)
        for at in range(rules.corners.size()):
            self.corner_of[rules.corners[at].slot] = at
        for symbol in range(rules.symbols.size()):
            if rules.symbols[symbol].nullable:
                self.nullable.push_back(symbol)
        self.rows.assign(rules.symbols.size() - ANYTHING, NONE)
        if len(rules.words) * self.width < 8 * _EAGER_BYTES:
            cached = CachedTable(
                rules.plan, f"lookahead {rules.shape}", rules.slots.size() >= _MIN_CACHED_SLOTS
            )
            if not cached.is_found:
                for word in (END_OF_INPUT, *rules.words.values()):
                    self.row(word)
            if cached.is_wanted:
                cached.archive.serialise(self.bits)
                cached.archive.serialise(self.rows)
                cached.close()

    def row(self, word: int) -> int:
        """The row of a terminal symbol, of END_OF_INPUT or of ANYTHING."""
        if self.rows[word - ANYTHING] == NONE:
            row = self.bits.add_row(self.width)
            self.fill(row, word)
            self.rows[word - ANYTHING] = row
        return self.rows[word - ANYTHING]

    def fill(self, row: int, word: int) -> int:
        self.todo.clear()
        self.begun.clear()
        if word == ANYTHING:
            for symbol in range(self.width):
                self.bits.add(row, symbol)
            return 0
        if word != END_OF_INPUT:
            self.add_to_first(row, word)
            self.add_to_first(row, self.rules.any_word)
            for symbol in range(self.rules.any_word if self.rules.has_islands else 0):
                if self.rules.symbols[symbol].kind == ISLAND:
                    self.add_to_first(row, symbol)
        # First the slots whose remaining daughters can begin with the word.
        while not self.todo.empty():
            slot = self.todo.back()
            self.todo.pop_back()
            if self.add_viable(row, slot):
                place = self.rules.slots[slot]
                if place.depth == 0:
                    self.add_to_first(row, place.mother)
                else:
                    self.begun.push_back(place.symbol)
                    if self.rules.symbols[place.symbol].nullable:
                        self.todo.push_back(place.parent)
        for symbol in self.nullable:
            self.bits.add(row, symbol)
        # Then those whose remaining daughters can be empty, if the word can follow their mother.
        if word == END_OF_INPUT:
            self.begun.push_back(0)
        for symbol in self.begun:
            self.add_to_follow(row, symbol)
        while not self.todo.empty():
            slot = self.todo.back()
            self.todo.pop_back()
            place = self.rules.slots[slot]
            if self.add_viable(row, slot) and place.depth:
                self.add_to_follow(row, place.symbol)
                if self.rules.symbols[place.symbol].nullable:
                    self.todo.push_back(place.parent)
        return 0

    def add_viable(self, row: int, slot: int) -> bool:
        """True if the slot was not yet known to be viable."""
        if self.corner_of[slot] != NONE:
            self.bits.add(row, self.corners_at + self.corner_of[slot])
        return self.bits.add(row, self.viable_at + slot)

    def add_to_first(self, row: int, symbol: int) -> int:
        at = self.rules.entered.head(symbol, 0) if self.bits.add(row, symbol) else NONE
        while at != NONE:
            cell = self.rules.entered.cell(at)
            self.todo.push_back(self.rules.slots[cell.first].parent)
            at = cell.next
        return 0

    def add_to_follow(self, row: int, symbol: int) -> int:
        if not self.bits.add(row, self.follows_at + symbol) or self.rules.symbols[symbol].kind == WORD:
            return 0
        at = self.rules.finished.head(symbol, 0)
        while at != NONE:
            cell = self.rules.finished.cell(at)
            self.todo.push_back(cell.first)
            at = cell.next
        return 0

    def trim(self) -> int:
        """Between sentences: forget the rows if a vast lexicon has made too many."""
        if self.bits.bytes() > 256_000_000:
            self.bits.clear()
            self.rows.assign(self.rows.size(), NONE)
        return 0
