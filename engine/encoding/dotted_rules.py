"""Dotted rules as integers.

A slot is a rule with a dot in it, such as A -> a . B b; the term is that of GLL parsing. A root is a slot
with the dot at the start, and an edge moves the dot over one daughter. A rule is plain if its daughters need
no unification. Where `merged`, the plain rules of one mother share the slots of their common prefixes, as a trie.
"""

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

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Daughter
from hornbeam.dsl.model.terms import Struct
from hornbeam.engine.encoding.patterns import category_of, passages, pattern_of
from hornbeam.engine.encoding.symbols import Symbols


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

    def __init__(self, plan: Plan, merged: bool) -> None:
        Symbols.__init__(self, plan)
        self.merged = merged
        sequences = [[self.symbol_for(daughter) for daughter in p.daughters] for p in plan.productions]
        mothers = [self.nonterminals[production.key] for production in plan.productions]
        given = {symbol for symbol in range(self.symbols.size()) if self.symbols[symbol].nullable}
        nullable = _nullable(mothers, sequences, given)
        for symbol in nullable:
            self.symbols[symbol].nullable = True
        self.link_slots(self.add_productions(sequences, nullable))
        self.is_plain = self.steps.empty()

    def add_slot(self, parent: int, symbol: int, mother: int, step: int) -> int:
        depth = 0 if parent == NONE else self.slots[parent].depth + 1
        self.slots.push_back(Slot(parent, symbol, mother, depth, Range(0, 0), Range(0, 0), step))
        return self.slots.size() - 1

    def add_productions(self, sequences: list[list[int]], nullable: set[int]) -> list[tuple[int, int, int]]:
        """Lay out the slots. Returns each production's last slot, number, and category if that is fixed."""
        outputs = self.plan.outputs
        general = [self.arity_of(at) for at in range(self.symbols.size())]
        unifying = {at for at, arity in enumerate(general) if arity and self.symbols[at].kind != WORD}
        unifying |= {at for at in nullable if self.symbols[at].kind != NONTERMINAL}
        children = cython.declare(IntMap)
        ends = []
        for number, (production, symbols) in enumerate(zip(self.plan.productions, sequences, strict=True)):
            head, mother = category_of(production.head, outputs), self.nonterminals[production.key]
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
        by_parent = sorted([(self.slots[slot].parent, slot) for slot in range(self.slots.size())])
        roots, corners = [], []
        for parent, slot in by_parent:
            symbol, mother = self.slots[slot].symbol, self.slots[slot].mother
            if parent == NONE:
                roots.append((mother, slot))
                continue
            self.edges.push_back(Edge(symbol, slot))
            self.slots[parent].edges = _grown(self.slots[parent].edges, self.edges.size())
            self.entered.add(symbol, 0, slot, 0)
            if self.slots[parent].depth == 0 and self.symbols[symbol].kind != GOAL:
                corners.append((symbol, slot))
        for mother, slot in sorted(roots):
            self.roots.push_back(slot)
            self.symbols[mother].roots = _grown(self.symbols[mother].roots, self.roots.size())
        for symbol, slot in sorted(corners):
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


def _grown(so_far: Range, size: int) -> Range:
    """A range of a vector, once it has taken in the vector's last element."""
    return Range(so_far.first if so_far.last else size - 1, size)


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
