"""LR automata that keep every conflict: LR(0), SLR, LALR and canonical LR(1).

A state is its kernel, a list of slots with their lookaheads; what it predicts is a row of bits. States
and transitions are made when a parse first needs them, as a large grammar has millions. Only LALR must
have them all in advance, since its lookaheads come from every way into a state.
"""

import math

import cython
from cython.cimports.hornbeam.engine.lr.automaton import CLR, LALR, LR0, SLR, Reduction, State
from cython.cimports.hornbeam.engine.native.declarations import (
    ANY_WORD,
    ANYTHING,
    END_OF_INPUT,
    NONE,
    WORD,
    Bits,
    IntMap,
    Lists,
    Pair,
    Range,
    vector,
)

from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.cached_tables import CachedTable
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.left_corners import LeftCorners
from hornbeam.engine.encoding.lookahead import Lookahead
from hornbeam.engine.encoding.options import TABLE_KINDS
from hornbeam.engine.lr.first_sets import first_sets
from hornbeam.engine.lr.terminal_sets import TerminalSets
from hornbeam.engine.native.verdicts import LimitReached

_MAX_CACHED_BYTES = 300_000_000


class Automaton:
    """The LR states that have been needed so far, and their transitions.

    State 0 is the start, and a state keeps its number. No two states have the same kernel; only in canonical
    LR(1) do the lookaheads count as part of it.
    """

    states: vector[State]
    kernels: vector[Pair]
    next_kernel: vector[Pair]
    reductions: vector[Reduction]
    # By slot: where it stands once its goals are passed, and FIRST of the rest.
    past_goals: vector[int]
    first: vector[int]
    # By slot: whether the rest can be empty, and whether it can be so with at least one more daughter.
    can_finish: vector[bool]
    has_empty_tail: vector[bool]
    empty_rules: vector[int]
    # By symbol, the mothers and slots of the rules that begin with it.
    by_left_corner: Lists
    predicted: Bits
    transitions: IntMap
    # The kernels as a trie of their items, and the state of each trie node where a kernel ends.
    kernel_trie: IntMap
    state_ids: IntMap
    # By state and nonterminal, the lookaheads of its predicted rules.
    expected: IntMap
    todo: vector[int]
    word: int
    row: int

    def __init__(self, rules: Items, kind: str) -> None:
        self.rules, self.kind = rules, TABLE_KINDS.index(kind)
        self.lookahead, self.corners, self.sets = Lookahead(rules), LeftCorners(rules), TerminalSets()
        self.max_bytes = limits.MEMORY_BYTES
        self.index_slots()
        self.next_kernel.push_back(Pair(0, self.sets.make([END_OF_INPUT]) if self.kind >= LALR else 0))
        self.state_for_next_kernel()
        if self.kind == LALR:
            self.complete()

    @cython.locals(cached=CachedTable)
    def complete(self) -> None:
        """Make all the states, or read them from the cache."""
        cached = CachedTable(self.rules.plan, f"automaton {self.kind} {self.rules.shape}")
        if not cached.is_found and self.kind == LALR:
            self.merge_lookaheads()
        elif not cached.is_found:
            self.explore(math.inf)
        if cached.is_wanted and self.bytes() < _MAX_CACHED_BYTES:
            self.transfer(cached)
            cached.close()

    def transfer(self, cached: CachedTable) -> int:
        cached.archive.serialise(self.states)
        cached.archive.serialise(self.kernels)
        cached.archive.serialise(self.reductions)
        cached.archive.serialise(self.first)
        cached.archive.serialise(self.predicted)
        cached.archive.serialise(self.transitions)
        cached.archive.serialise(self.kernel_trie)
        cached.archive.serialise(self.state_ids)
        cached.archive.serialise(self.expected)
        cached.archive.serialise(self.sets.sets)
        cached.archive.serialise(self.sets.members)
        cached.archive.serialise(self.sets.index)
        cached.archive.serialise(self.sets.unions)
        return 0

    def index_slots(self) -> int:
        rules = self.rules
        self.can_finish.assign(rules.slots.size(), False)
        self.has_empty_tail.assign(rules.slots.size(), False)
        for slot in range(rules.slots.size() - 1, -1, -1):
            place = rules.slots[slot]
            self.can_finish[slot] = self.has_empty_tail[slot] or place.ends.last != 0
            if place.depth and self.can_finish[slot] and rules.symbols[place.symbol].nullable:
                self.has_empty_tail[place.parent] = True
        for slot in range(rules.slots.size()):
            place = rules.slots[slot]
            self.past_goals.push_back(rules.past_goals(slot))
            if place.depth == 0 and rules.ends_rule(self.past_goals[slot]):
                self.empty_rules.push_back(self.past_goals[slot])
            elif place.depth and place.mother and rules.follows_left_corner(slot):
                self.by_left_corner.add(place.symbol, 0, place.mother, self.past_goals[slot])
        if self.kind >= LALR:
            is_terminal = [symbol.kind in (WORD, ANY_WORD) for symbol in rules.symbols]
            nullable = [symbol.nullable for symbol in rules.symbols]
            numbers: dict[frozenset[int], int] = {}
            for terminals in first_sets(rules, rules.slots.size(), is_terminal, nullable):
                if terminals not in numbers:
                    numbers[terminals] = self.sets.make(list(terminals))
                self.first.push_back(numbers[terminals])
        return 0

    def goto(self, state: int, symbol: int) -> int:
        """The state after a symbol, or NONE."""
        known = self.transitions.get(state, symbol, 0)
        if known == NONE:
            self.find_next_kernel(state, symbol)
            known = 0 if self.next_kernel.empty() else self.state_for_next_kernel() + 1
            self.transitions.put(state, symbol, 0, known)
        return known - 1

    def find_next_kernel(self, state: int, symbol: int) -> int:
        self.rules.clock.tick()
        self.next_kernel.clear()
        source = self.states[state]
        for at in range(source.kernel.first, source.kernel.last):
            edges = self.rules.slots[self.kernels[at].first].edges
            for way in range(edges.first, edges.last):
                if self.rules.edges[way].symbol == symbol:
                    self.next_kernel.push_back(
                        Pair(self.past_goals[self.rules.edges[way].slot], self.kernels[at].second)
                    )
        at = self.by_left_corner.head(symbol, 0)
        while at != NONE:
            cell = self.by_left_corner.cell(at)
            if self.predicted.has(source.predicted, cell.first):
                terminals = max(0, self.expected.get(state, cell.first, 0)) if self.kind >= LALR else 0
                self.next_kernel.push_back(Pair(cell.second, terminals))
            at = cell.next
        return 0

    def state_for_next_kernel(self) -> int:
        """Every kernel lists its longer prefixes first, in one order, so equal kernels are equal lists."""
        prefix = 0
        for item in self.next_kernel:
            terminals = item.second if self.kind == CLR else 0
            prefix = self.kernel_trie.setdefault(prefix, item.first, terminals, self.kernel_trie.size() + 1)
        state = self.state_ids.setdefault(prefix, 0, 0, self.states.size())
        return self.add_state() if state == self.states.size() else state

    def add_state(self) -> int:
        number = self.states.size()
        state = State(Range(self.kernels.size(), 0), Range(self.reductions.size(), 0), Range(0, 0), 0)
        state.predicted = self.predicted.add_row(self.rules.any_word)
        for item in self.next_kernel:
            if self.can_finish[item.first] and self.rules.slots[item.first].depth:
                self.reductions.push_back(Reduction(item.first, self.kernels.size(), number))
            self.kernels.push_back(item)
            edges = self.rules.slots[item.first].edges
            for way in range(edges.first, edges.last):
                symbol = self.rules.edges[way].symbol
                if symbol < self.rules.any_word and not self.predicted.has(state.predicted, symbol):
                    self.corners.closure(symbol)
                    blocks = self.corners.sets[symbol]
                    for at in range(blocks.first, blocks.last):
                        self.predicted.merge(
                            state.predicted + self.corners.blocks[at].at, self.corners.blocks[at].bits
                        )
        state.kernel.last = self.kernels.size()
        state.finishing.last = state.empty.first = self.reductions.size()
        for slot in self.empty_rules:
            if self.predicted.has(state.predicted, self.rules.slots[slot].mother):
                self.reductions.push_back(Reduction(slot, NONE, number))
        state.empty.last = self.reductions.size()
        self.states.push_back(state)
        if self.kind == CLR:
            self.spread_lookaheads(number)
        if self.bytes() > self.max_bytes:
            raise LimitReached(f"the LR table needs more than {self.max_bytes / 1e9:g} GB; try the kind slr")
        return number

    def spread_lookaheads(self, state: int) -> int:
        """From a state's kernel to the rules that it predicts."""
        self.todo.clear()
        for at in range(self.states[state].kernel.first, self.states[state].kernel.last):
            self.expect(state, self.kernels[at].first, self.kernels[at].second)
        while not self.todo.empty():
            self.rules.clock.tick()
            mother = self.todo.back()
            self.todo.pop_back()
            roots = self.rules.symbols[mother].roots
            for at in range(roots.first, roots.last):
                self.expect(state, self.past_goals[self.rules.roots[at]], self.expected.get(state, mother, 0))
        return 0

    def expect(self, state: int, slot: int, terminals: int) -> int:
        edges = self.rules.slots[slot].edges
        for at in range(edges.first, edges.last):
            edge = self.rules.edges[at]
            if edge.symbol < self.rules.any_word:
                old = self.expected.get(state, edge.symbol, 0)
                more = self.sets.union(self.first[edge.slot], terminals if self.can_finish[edge.slot] else 0)
                if self.sets.union(max(old, 0), more) != old:
                    self.expected.put(state, edge.symbol, 0, self.sets.union(max(old, 0), more))
                    self.todo.push_back(edge.symbol)
        return 0

    def merge_lookaheads(self) -> int:
        """LALR: pass lookaheads along every transition until no kernel gains any."""
        stale = cython.declare(vector[cython.char])
        changed = True
        while changed:
            changed, state = False, -1
            while state + 1 < self.states.size():
                state += 1
                stale.resize(self.states.size(), True)
                if not stale[state]:
                    continue
                stale[state] = False
                self.spread_lookaheads(state)
                for symbol in self.symbols_from(state):
                    target = self.goto(state, symbol)
                    self.find_next_kernel(state, symbol)
                    first = self.states[target].kernel.first
                    for at in range(self.next_kernel.size()):
                        merged = self.sets.union(self.kernels[first + at].second, self.next_kernel[at].second)
                        if merged != self.kernels[first + at].second:
                            self.kernels[first + at].second = merged
                            stale.resize(self.states.size(), True)
                            stale[target] = changed = True
        return 0

    def symbols_from(self, state: int) -> list[int]:
        """The symbols for which a state has a transition."""
        slots = [slot for slot, _ in self.kernel_of(state)]
        for mother, _ in self.predicted_by(state):
            roots = self.rules.symbols[mother].roots
            slots += [self.past_goals[self.rules.roots[at]] for at in range(roots.first, roots.last)]
        symbols = set()
        for slot in slots:
            edges = self.rules.slots[slot].edges
            for at in range(edges.first, edges.last):
                symbols.add(self.rules.edges[at].symbol)
        return sorted(symbols)

    def look_at(self, word: int) -> int:
        """Set the lookahead for `allows` and `may_follow`."""
        self.word, self.row = word, self.lookahead.row(word)
        return 0

    def may_follow(self, symbol: int) -> bool:
        return (self.kind == LR0 and symbol != 0) or self.lookahead.in_follow(self.row, symbol)

    def allows(self, reduction: int) -> bool:
        if self.kind <= SLR or self.word == ANYTHING:
            return self.may_follow(self.rules.slots[self.reductions[reduction].slot].mother)
        terminals = self.lookahead_of(reduction)
        if self.sets.has(terminals, self.word):
            return True
        return self.word != END_OF_INPUT and self.sets.has(terminals, self.rules.any_word)

    def lookahead_of(self, reduction: int) -> int:
        found = self.reductions[reduction]
        if found.item != NONE:
            return self.kernels[found.item].second
        return max(0, self.expected.get(found.state, self.rules.slots[found.slot].mother, 0))

    def slot_to_reduce(self, reduction: int) -> int:
        return self.reductions[reduction].slot

    def explore(self, max_states: float) -> None:
        """Make the states in the order in which they are reached, until there are `max_states`."""
        state = 0
        while state < self.size() < max_states:
            for symbol in self.symbols_from(state):
                self.goto(state, symbol)
            state += 1

    def size(self) -> int:
        return self.states.size()

    def kernel_of(self, state: int) -> list[tuple[int, int]]:
        kernel = self.states[state].kernel
        return [(self.kernels[at].first, self.kernels[at].second) for at in range(kernel.first, kernel.last)]

    def predicted_by(self, state: int) -> list[tuple[int, int]]:
        """Nonterminals, each with its lookaheads."""
        found = []
        for mother in range(self.rules.any_word):
            if self.predicted.has(self.states[state].predicted, mother):
                found.append((mother, max(0, self.expected.get(state, mother, 0))))
        return found

    def reductions_of(self, state: int) -> list[tuple[int, int]]:
        """The slots where rules end, each with its lookaheads."""
        found = []
        for at in range(self.states[state].finishing.first, self.states[state].empty.last):
            if self.rules.ends_rule(self.reductions[at].slot):
                found.append((self.reductions[at].slot, self.lookahead_of(at)))
        return found

    def followers(self, symbol: int, terminals: list[int]) -> list[int]:
        """Those of the terminals before which an LR(0) or SLR table reduces to a nonterminal."""
        found = []
        for terminal in terminals:
            self.look_at(terminal)
            if self.may_follow(symbol):
                found.append(terminal)
        return found

    def bytes(self) -> int:
        maps = self.transitions.bytes() + self.kernel_trie.bytes() + self.expected.bytes()
        return (
            maps
            + self.sets.bytes()
            + self.predicted.bytes()
            + 8 * self.kernels.size()
            + 12 * self.reductions.size()
        )
