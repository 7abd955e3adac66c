"""A whole LR table, for people to read: ACTION, GOTO, item sets and conflicts."""

from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.labels import Labels
from hornbeam.engine.lr.automaton import Automaton
from hornbeam.engine.native.verdicts import Unsupported

END = -1


class Conflict(NamedTuple):
    """A cell of the ACTION table that has more than one action."""

    state: int
    lookahead: str
    kind: str
    # Each action with the item that calls for it.
    actions: list[tuple[str, str]]
    # A shortest input that leads to the state; None if no input does.
    example: list[str] | None


class LrTable:
    """The ACTION and GOTO tables of an automaton, with every conflict kept.

    In a `whole` table, states are numbered in the order in which they are first reached, nonterminals before
    words.
    """

    def __init__(self, rules: Items, automaton: Automaton, kind: str, labels: Labels | None = None) -> None:
        """It has the states that the automaton has built so far."""
        self.kind, self._rules, self._automaton, plan = kind, rules, automaton, rules.plan
        self._labels = labels or Labels(rules)
        self.terminals = list(rules.words.values())
        if rules.has_wildcards:
            self.terminals.append(rules.any_word)
        self.terminals.append(END)
        mothers = dict.fromkeys(rules.nonterminals[production.key] for production in plan.productions[1:])
        self.nonterminals = list(mothers)
        self._followers: dict[int, list[int]] = {}

    @classmethod
    def whole(cls, plan: Plan, kind: str) -> "LrTable":
        for key, island in plan.islands.items():
            raise Unsupported(f"an LR table has no place for {plan.grammar.indicator(key)}, which {island}")
        automaton = Automaton(rules := Items(plan, merged=True), kind)
        if kind != "lalr":
            automaton.complete()
        return cls(rules, automaton, kind)

    def __len__(self) -> int:
        return self._automaton.size()

    def heading(self, symbol: int) -> str:
        return self._labels.symbol(symbol, bare=True)

    def transitions(self, state: int) -> dict[int, int]:
        return {symbol: self._automaton.goto(state, symbol) for symbol in self._automaton.symbols_from(state)}

    @cached_property
    def numbered_rules(self) -> list[str]:
        """By number, the rules that `re` entries refer to. The first leads to the start symbol."""
        ends = {number: slot for slot in self._slots() for number in self._rules.productions_ending(slot)}
        return [self._labels.rule(ends[number]) for number in range(len(ends))]

    def _slots(self) -> range:
        return range(self._rules.slot_count)

    def _reductions(self, state: int) -> Iterator[tuple[int, list[int]]]:
        """Each slot where a rule ends, with the terminals before which it is reduced."""
        for slot, lookaheads in self._automaton.reductions_of(state):
            mother = self._rules.slot_at(slot)["mother"]
            if self.kind in ("lalr", "clr"):
                yield slot, self._automaton.sets.listed(lookaheads)
                continue
            if mother not in self._followers:
                self._followers[mother] = self._automaton.followers(mother, self.terminals)
            yield slot, self._followers[mother]

    def actions(self, state: int) -> dict[int, list[str]]:
        """By terminal: `sh` and a state, `re` and a rule, or `acc`."""
        shifts = self.transitions(state).items()
        cells = {symbol: [f"sh{target}"] for symbol, target in shifts if self._labels.is_terminal(symbol)}
        for slot, terminals in self._reductions(state):
            entries = [f"re{number}" if number else "acc" for number in self._rules.productions_ending(slot)]
            for terminal in terminals:
                cells.setdefault(terminal, []).extend(entries)
        return cells

    def items(self, state: int) -> list[str]:
        """The kernel, then the rules that it predicts; with lookaheads, where the table has its own."""
        found = list(self._automaton.kernel_of(state))
        for mother, lookaheads in self._automaton.predicted_by(state):
            found += [(root, lookaheads) for root in self._rules.roots_of(mother)]
        lines = []
        for slot, lookaheads in found:
            words = " ".join(map(self.heading, self._automaton.sets.listed(lookaheads)))
            for rest in self._labels.continuations(slot):
                lines.append(
                    " ".join([self._labels.prefix(slot), ".", *rest]) + (f"   , {words}" if words else "")
                )
        return lines

    def conflict_cells(self) -> Iterator[tuple[int, int]]:
        """The state and terminal of each cell with more than one action."""
        for state in range(len(self)):
            self._rules.clock.check()
            seen: set[int] = set()
            crowded: set[int] = set()
            for slot, terminals in self._reductions(state):
                is_double = len(self._rules.productions_ending(slot)) > 1
                crowded.update(terminals if is_double else seen.intersection(terminals))
                seen.update(terminals)
            if seen:
                crowded.update(seen.intersection(self._automaton.symbols_from(state)))
            yield from ((state, terminal) for terminal in sorted(crowded))

    def explain(self, state: int, terminal: int) -> Conflict:
        word = self._labels.symbol(terminal)
        actions = []
        for entry in self.actions(state)[terminal]:
            if entry.startswith("sh"):
                actions.append(
                    (entry, next(item for item in self.items(state) if f" . {word} " in item + " "))
                )
            else:
                actions.append(
                    (
                        entry,
                        self.numbered_rules[0 if entry == "acc" else int(entry[2:])].removesuffix(" ε")
                        + " .",
                    )
                )
        kind = "shift/reduce" if actions[0][0].startswith("sh") else "reduce/reduce"
        return Conflict(state, self.heading(terminal), kind, actions, self._example(state))

    @cached_property
    def _shortest_yields(self) -> dict[int, tuple[str, ...]]:
        yields: dict[int, tuple[str, ...]] = {
            terminal: (self.heading(terminal),) for terminal in self.terminals
        }
        changed = True
        while changed:
            changed = False
            so_far: dict[int, tuple[str, ...]] = {}
            for slot in self._slots():
                place = self._rules.slot_at(slot)
                last = (
                    ()
                    if place["depth"] == 0 or self._rules.is_goal(place["symbol"])
                    else yields.get(place["symbol"])
                )
                if last is None or (place["depth"] and place["parent"] not in so_far):
                    continue
                words = so_far[slot] = so_far.get(place["parent"], ()) + last
                known = yields.get(place["mother"])
                if self._rules.productions_ending(slot) and (known is None or len(words) < len(known)):
                    yields[place["mother"]], changed = words, True
        return yields

    @cached_property
    def _ways_in(self) -> dict[int, tuple[int, int]]:
        """By Dijkstra's algorithm, the last step of a way to each state that takes the fewest words."""
        ways: dict[int, tuple[int, int]] = {}
        distances = {0: 0}
        queue = [(0, 0)]
        while queue:
            distance, state = heappop(queue)
            for symbol, target in self.transitions(state).items() if distance == distances[state] else ():
                words = self._shortest_yields.get(symbol)
                if words is not None and distance + len(words) < distances.get(
                    target, distance + len(words) + 1
                ):
                    distances[target], ways[target] = distance + len(words), (state, symbol)
                    heappush(queue, (distances[target], target))
        return ways

    def _example(self, state: int) -> list[str] | None:
        words: list[str] = []
        while state:
            if state not in self._ways_in:
                return None
            state, symbol = self._ways_in[state]
            words[:0] = self._shortest_yields[symbol]
        return words
