"""Dotted rules as integers.

A slot is a rule with a dot in it, such as A -> a . B b; the term is that of GLL parsing. A root is a slot
with the dot at the start, and an edge moves the dot over one daughter. A rule is plain if its daughters need
no unification. Where `merged`, the plain rules of one mother share the slots of their common prefixes, as a trie.
"""

import marshal
from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    GOAL,
    NONE,
    NONTERMINAL,
    WORD,
    Corner,
    Edge,
    End,
    IntMap,
    Lists,
    Range,
    Slot,
    Symbol,
    vector,
)

from hornbeam.dsl.analysis.plan import START, Plan
from hornbeam.dsl.analysis.productions import Daughter
from hornbeam.dsl.disk import cache
from hornbeam.dsl.model.grammar import Word
from hornbeam.dsl.model.terms import Struct, nonterminal_key
from hornbeam.engine.encoding.cached_tables import CachedTable, entry_name
from hornbeam.engine.encoding.patterns import category_of, passages, pattern_of
from hornbeam.engine.encoding.symbols import Symbols, depth_first

# With fewer, to lay them out is as fast as to read them.
_MIN_CACHED_RULES = 1_000


class DottedRules(Symbols):
    """The slots of a grammar, indexed by parent, by mother and by left corner.

    They never change once they are made. A slot has a higher number than its parent.
    """

    slots: vector[Slot]
    edges: vector[Edge]
    ends: vector[End]
    corners: vector[Corner]
    roots: vector[int]
    entered: Lists
    finished: Lists
    # Inline methods, in the .pxd file.
    ends_rule: Callable[[int], bool]
    follows_goal: Callable[[int], bool]
    follows_left_corner: Callable[[int], bool]
    first_edge: Callable[[int], Edge]
    edge_symbol: Callable[[int], Symbol]

    @cython.locals(cached=CachedTable)
    def __init__(self, plan: Plan, merged: bool) -> None:
        self.merged = merged
        # Only a plain plan's slots hold no terms, and so can be stored as they are.
        is_stored = plan.is_plain and len(plan.grammar.rules) >= _MIN_CACHED_RULES
        cached = CachedTable(plan, f"slots {merged}", is_stored)
        names = _stored_names(plan) if cached.is_found else None
        if names is None:
            Symbols.__init__(self, plan, depth_first(plan))
            self.lay_out(plan)
        else:
            Symbols.__init__(self, plan, [START, *map(nonterminal_key, names[0])])
            for word in names[1]:
                self.symbol_for(Word(word))
        if cached.is_wanted:
            self.transfer(cached)
            if names is None:
                names = [[key[0] for key in self.nonterminals][1:], list(self.words)]
                cache.store(entry_name(plan, "names"), marshal.dumps(names, 2))
        self.is_plain = self.steps.empty()

    def transfer(self, cached: CachedTable) -> int:
        """To the cache, or from it."""
        cached.archive.serialise(self.symbols)
        cached.archive.serialise(self.slots)
        cached.archive.serialise(self.edges)
        cached.archive.serialise(self.ends)
        cached.archive.serialise(self.corners)
        cached.archive.serialise(self.roots)
        cached.archive.serialise(self.entered)
        cached.archive.serialise(self.finished)
        cached.close()
        return 0

    @property
    def shape(self) -> tuple[bool, int]:
        """What tells apart the layouts of one plan."""
        return self.merged, self.slots.size()

    def lay_out(self, plan: Plan) -> None:
        sequences = [self.symbols_for(production.daughters) for production in plan.productions]
        mothers = [self.nonterminal_for(production.head) for production in plan.productions]
        given = {symbol for symbol in range(self.symbols.size()) if self.symbols[symbol].nullable}
        nullable = _nullable(mothers, sequences, given)
        for symbol in nullable:
            self.symbols[symbol].nullable = True
        self.link_slots(self.add_productions(mothers, sequences, nullable))

    def add_slot(self, parent: int, symbol: int, mother: int, step: int) -> int:
        depth = 0 if parent == NONE else self.slots[parent].depth + 1
        self.slots.push_back(Slot(parent, symbol, mother, depth, Range(0, 0), Range(0, 0), step))
        return self.slots.size() - 1

    def add_productions(
        self, mothers: list[int], sequences: list[list[int]], nullable: set[int]
    ) -> list[tuple[int, int, int]]:
        """Lay out the slots. Returns each production's last slot, number, and category if that is fixed."""
        outputs = self.plan.outputs
        general = [self.arity_of(at) for at in range(self.symbols.size())]
        unifying = {at for at, arity in enumerate(general) if arity and self.symbols[at].kind != WORD}
        unifying |= {at for at, meaning in enumerate(self.meanings) if type(meaning) is Struct}
        unifying |= {at for at in nullable if self.symbols[at].kind != NONTERMINAL}
        children = cython.declare(IntMap)
        ends = []
        for number, (production, symbols) in enumerate(zip(self.plan.productions, sequences, strict=True)):
            head, mother = category_of(production.head, outputs), mothers[number]
            plain = unifying.isdisjoint(symbols)
            step = NONE
            if not plain:
                step = self.add_steps(passages(head, [pattern_of(d, outputs) for d in production.daughters]))
            # Rules with a nullable left corner have a root apart, as no word need begin them.
            root_key = -3 if not symbols or symbols[0] in nullable else -2
            slot = NONE
            for symbol in [root_key, *symbols]:
                child = children.get(slot, symbol, mother) if plain and self.merged else NONE
                if child == NONE:
                    child = self.add_slot(slot, max(symbol, NONE), mother, step)
                    if plain:
                        children.put(slot, symbol, mother, child)
                slot = child
                if not plain:
                    step += 1
            category = self.category_for(mother, head) if type(head) is Struct else mother
            ends.append((slot, number, category if plain else NONE))
        return ends

    def link_slots(self, ends: list[tuple[int, int, int]]) -> int:
        """Index the slots by parent, by mother and by left corner."""
        for slot, production, category in sorted(ends):
            self.ends.push_back(End(production, category))
            if not self.ends_rule(slot):
                self.finished.add(self.slots[slot].mother, 0, slot, 0)
            self.slots[slot].ends = _grown(self.slots[slot].ends, self.ends.size())
        by_parent = cython.declare(vector[Range])
        roots = cython.declare(vector[Range])
        corners = cython.declare(vector[Range])
        for slot in range(self.slots.size()):
            place = self.slots[slot]
            if place.parent == NONE:
                roots.push_back(Range(place.mother, slot))
                continue
            by_parent.push_back(Range(place.parent, slot))
            if self.slots[place.parent].depth == 0 and self.symbols[place.symbol].kind != GOAL:
                corners.push_back(Range(place.symbol, slot))
        for slot in _in_order(by_parent):
            parent, symbol = self.slots[slot].parent, self.slots[slot].symbol
            self.edges.push_back(Edge(symbol, slot))
            self.slots[parent].edges = _grown(self.slots[parent].edges, self.edges.size())
            self.entered.add(symbol, 0, slot, 0)
        for slot in _in_order(roots):
            mother = self.slots[slot].mother
            self.roots.push_back(slot)
            self.symbols[mother].roots = _grown(self.symbols[mother].roots, self.roots.size())
        for slot in _in_order(corners):
            symbol = self.slots[slot].symbol
            self.corners.push_back(Corner(self.slots[slot].mother, slot))
            self.symbols[symbol].corners = _grown(self.symbols[symbol].corners, self.corners.size())
        return 0

    def has_nullable_corner(self, root: int) -> bool:
        """Whether the rules that begin here are empty, or begin with a nullable symbol."""
        slot = self.slots[root]
        return slot.ends.last != 0 or self.edge_symbol(slot.edges.first).nullable

    def past_goals(self, slot: int) -> int:
        """The slot after the goals that come next. An LR automaton does not see goals."""
        edges = self.slots[slot].edges
        while edges.last and self.edge_symbol(edges.first).kind == GOAL:
            slot = self.edges[edges.first].slot
            edges = self.slots[slot].edges
        return slot

    def before_goals(self, slot: int) -> int:
        while self.slots[slot].depth and self.follows_goal(slot):
            slot = self.slots[slot].parent
        return slot

    @property
    def slot_count(self) -> int:
        return self.slots.size()

    def is_goal(self, symbol: int) -> bool:
        return self.kind_of(symbol) == GOAL

    def roots_of(self, symbol: int) -> list[int]:
        roots = self.symbols[self.symbol_at(symbol)].roots
        return [self.roots[at] for at in range(roots.first, roots.last)]

    def slot_at(self, slot: int) -> Slot:
        return self.slots[slot]

    def production_at(self, slot: int) -> int:
        """The first production that passes through a slot."""
        while not self.ends_rule(slot):
            slot = self.first_edge(slot).slot
        return self.ends[self.slots[slot].ends.first].production

    def daughter_at(self, slot: int) -> Daughter:
        """What leads into a slot."""
        daughter: Daughter = self.plan.productions[self.production_at(slot)].daughters[
            self.slots[slot].depth - 1
        ]
        return daughter

    def edges_from(self, slot: int) -> list[tuple[int, int]]:
        edges = self.slots[slot].edges
        return [(self.edges[at].symbol, self.edges[at].slot) for at in range(edges.first, edges.last)]

    def productions_ending(self, slot: int) -> list[int]:
        ends = self.slots[slot].ends
        return [self.ends[at].production for at in range(ends.first, ends.last)]


def _stored_names(plan: Plan) -> list[list[str]] | None:
    """The nonterminals and the words, in the order of their symbols."""
    data = cache.fetch(entry_name(plan, "names"))
    return None if data is None else marshal.loads(data)


def _grown(so_far: Range, size: int) -> Range:
    """A range of a vector, once it has taken in the vector's last element."""
    return Range(so_far.first if so_far.last else size - 1, size)


def _in_order(pairs: "vector[Range]") -> "vector[int]":
    """The second numbers, in the order of the first. A counting sort, which is stable."""
    starts = cython.declare(vector[int])
    found = cython.declare(vector[int])
    for pair in pairs:
        starts.resize(max(starts.size(), pair.first + 2))
        starts[pair.first + 1] += 1
    for at in range(1, starts.size()):
        starts[at] += starts[at - 1]
    found.resize(pairs.size())
    for pair in pairs:
        found[starts[pair.first]] = pair.last
        starts[pair.first] += 1
    return found


def _nullable(mothers: list[int], sequences: list[list[int]], nullable: set[int]) -> set[int]:
    blocked: dict[int, list[int]] = {}
    todo = list(range(len(mothers))) if nullable or not all(sequences) else []
    while todo:
        production = todo.pop()
        blockers = [symbol for symbol in sequences[production] if symbol not in nullable]
        if blockers:
            blocked.setdefault(blockers[0], []).append(production)
        else:
            nullable.add(mothers[production])
            todo += blocked.pop(mothers[production], ())
    return nullable
