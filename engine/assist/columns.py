"""Earley's recogniser, one word at a time. Each word has a column to itself, so taking it back costs nothing.

With a `tolerance`, a rule may take so many daughters whose arguments do not fit, and a note is kept of them.
"""

from typing import Any, NamedTuple

import cython
from cython.cimports.hornbeam.engine.assist.columns import ColumnEntry
from cython.cimports.hornbeam.engine.native.declarations import GOAL, NONE, IntMap, Lists, item_label, vector

from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.native.verdicts import LimitReached


class Clash(NamedTuple):
    """An item could not get into a slot over the category found between two positions. NONE is a goal that failed."""

    item: int
    slot: int
    found: int
    start: int
    end: int


class Column:
    """The Earley set at one position. Once it is closed, no later word changes it."""

    entries: vector[ColumnEntry]
    seen: IntMap
    # By symbol: the entries that want it, each with a slot, and those that are it and cover no word.
    waiting: Lists
    empty_constituents: Lists


class Columns:
    """Earley's chart for the words so far, without a forest.

    Between calls there is a closed column for each position up to `position`. A `feed` that fails leaves the
    columns as they were.
    """

    position: int
    steps: int

    def __init__(self, rules: Items, goals: Any, tolerance: int = 0) -> None:
        self.rules, self.goals, self.tolerance = rules, goals, tolerance
        self.max_entries = limits.ITEMS_PER_WORD
        self.columns: list[Column] = []
        self.clashes: list[Clash] = []
        self.predicts = True
        self.open()
        for root in rules.roots_of(0):
            self.arrive(ColumnEntry(NONE, 0, 0, NONE), root)
        self.close()

    def feed(self, categories: list[int], predicts: bool = True) -> None:
        """Add a word that is any of some categories. Unless it `predicts`, no other word can follow."""
        self.predicts = predicts
        self.open()
        try:
            for category in categories:
                self.add(ColumnEntry(category, self.position - 1, 0, NONE))
            self.close()
        except BaseException:
            self.undo()
            raise

    def undo(self) -> None:
        self.columns.pop()
        self.last, self.position = self.columns[-1], len(self.columns) - 1

    def open(self) -> int:
        self.last, self.position = Column(), len(self.columns)
        self.columns.append(self.last)
        return 0

    def close(self) -> int:
        done = 0
        while done < self.last.entries.size():
            if done > self.max_entries:
                raise LimitReached(f"there are more than {self.max_entries:,} items at word {self.position}")
            if self.last.entries[done].label < 0:
                self.on_item(done)
            else:
                self.on_constituent(done)
            done += 1
        return 0

    def add(self, entry: ColumnEntry) -> int:
        if self.last.seen.add(entry.label, entry.start, entry.clashes):
            self.last.entries.push_back(entry)
        return 0

    def on_item(self, at: int) -> int:
        entry = self.last.entries[at]
        edges = self.rules.edges_of(item_label(entry.label))
        for way in range(edges.first, edges.last):
            edge = self.rules.edges[way]
            symbol = self.rules.symbols[edge.symbol]
            if symbol.kind == GOAL:
                solutions = self.goals.solve(self.rules.wanted(item_label(entry.label), edge.slot))
                for solution in solutions or [NONE]:
                    self.combine(entry, ColumnEntry(solution, self.position, 0, NONE), edge.slot)
            elif self.predicts or symbol.nullable:
                is_first = self.last.waiting.add(edge.symbol, 0, at, edge.slot)
                for root in range(symbol.roots.first, symbol.roots.last if is_first else 0):
                    self.arrive(ColumnEntry(NONE, self.position, 0, NONE), self.rules.roots[root])
                empty = self.last.empty_constituents.head(edge.symbol, 0) if symbol.nullable else NONE
                while empty != NONE:
                    self.combine(
                        entry, self.last.entries[self.last.empty_constituents.cell(empty).first], edge.slot
                    )
                    empty = self.last.empty_constituents.cell(empty).next
        return 0

    def on_constituent(self, at: int) -> int:
        entry = self.last.entries[at]
        symbol, column = self.rules.categories[entry.label].symbol, self.columns[entry.start]
        if entry.start == self.position:
            column.empty_constituents.add(symbol, 0, at, NONE)
        waiter = column.waiting.head(symbol, 0)
        while waiter != NONE:
            cell = column.waiting.cell(waiter)
            self.combine(column.entries[cell.first], entry, cell.second)
            waiter = cell.next
        return 0

    def combine(self, left: ColumnEntry, right: ColumnEntry, slot: int) -> int:
        self.steps += 1
        self.rules.clock.tick()
        entry = ColumnEntry(
            NONE, left.start, left.clashes + right.clashes, left.clash if left.clashes else right.clash
        )
        item, place = item_label(left.label), self.rules.slots[slot]
        after = NONE if right.label == NONE else self.rules.advance(item, right.label, slot)
        # A word that its own goal refuses is no clash: any word could then be anything.
        is_lexical = self.rules.any_word in (place.symbol, self.rules.slots[place.parent].symbol)
        if (
            after == NONE
            and entry.clashes < self.tolerance
            and (place.symbol < self.rules.any_word or not is_lexical)
        ):
            after = self.rules.advance(item, place.symbol, slot)
            if not entry.clashes:
                entry.clash = len(self.clashes)
                self.clashes.append(Clash(item, slot, right.label, right.start, self.position))
            entry.clashes += 1
        return 0 if after == NONE or entry.clashes > self.tolerance else self.arrive(entry, after)

    def arrive(self, entry: ColumnEntry, item: int) -> int:
        slot = self.rules.slots[self.rules.items[item].slot]
        for at in range(slot.ends.first, slot.ends.last):
            entry.label = self.rules.category_built(item, at)
            self.add(entry)
        entry.label = item_label(item)
        return self.add(entry) if slot.edges.last else 0

    @property
    def is_complete(self) -> bool:
        return self.last.seen.get(0, 0, self.tolerance) != NONE

    def first_clash(self) -> Clash | None:
        """In some parse of the words so far that needs the whole tolerance."""
        for entry in self.last.entries:
            if entry.label == 0 and entry.clashes == self.tolerance:
                return self.clashes[entry.clash]
        return None

    def unfinished(self) -> list[tuple[int, int]]:
        """The items, with their starts, that have taken the last word and want more."""
        found = []
        for entry in self.last.entries:
            if entry.label < 0:
                slot = self.rules.slots[self.rules.items[item_label(entry.label)].slot]
                if entry.start < self.position or slot.mother == 0:
                    if self.rules.edge_symbol(slot.edges.first).kind != GOAL:
                        found.append((item_label(entry.label), entry.start))
        return found

    @cython.locals(symbol=cython.int)
    def wanted(self) -> list[int]:
        """The symbols that some item is waiting for."""
        return [
            symbol for symbol in range(self.rules.symbols.size()) if self.last.waiting.head(symbol, 0) != NONE
        ]

    def waiting_for(self, symbol: int, position: int) -> list[tuple[int, int, int]]:
        """Each item with its start, and the slot that the symbol takes it into."""
        column, found = self.columns[position], []
        at = column.waiting.head(symbol, 0)
        while at != NONE:
            cell = column.waiting.cell(at)
            found.append(
                (item_label(column.entries[cell.first].label), column.entries[cell.first].start, cell.second)
            )
            at = cell.next
        return found
