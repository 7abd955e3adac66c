"""The minimal deterministic automaton of an expression, if its rules show that it is regular.

They show it unless a rule embeds itself: each recursion must be wholly on the left or wholly on the right.
Thompson's construction gives a nondeterministic automaton, the subset construction a deterministic one, and
Hopcroft's algorithm the minimal one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.character_sets import MAX_CODE, CharacterSet, union
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.notations.bnf.expressions import (
    Characters,
    Choice,
    Difference,
    Expression,
    Name,
    Prose,
    Repetition,
    Sequence,
    parts_of,
    subexpressions,
)

# Gives what a name stands for, or what prose does.
Meaning = Callable[[Name | Prose], Expression]


class NotRegular(Exception):
    """The rule that is its argument embeds itself."""


class TooLarge(Exception):
    """A construction has passed its limit."""


class Automaton(NamedTuple):
    """It begins in state 0. Each state has a move for every character, and `moves` groups them by their target."""

    moves: list[dict[int, CharacterSet]]
    accepting: frozenset[int]

    def is_dead(self, state: int) -> bool:
        """Whether no text leads from this state to an accepting one. That is plain to see in a minimal automaton."""
        return state not in self.accepting and list(self.moves[state]) == [state]


class Automata:
    """Makes the automata of one grammar's expressions, each of them once."""

    def __init__(self, meaning: Meaning) -> None:
        self.meaning = meaning
        self._made: dict[Expression, Automaton] = {}
        self._recursions: dict[Name, list[Name]] = {}

    def of(self, expression: Expression) -> Automaton:
        """Raises NotRegular or TooLarge."""
        if expression not in self._made:
            network = _Network(self)
            if type(expression) is Difference:
                # Both sides run at once, and each has a final state of its own.
                network.add(expression.left, _START, _FINAL)
                network.add(expression.right, _START, _EXCLUDED)
            else:
                network.add(expression, _START, _FINAL)
            self._made[expression] = _minimal(network.deterministic())
        return self._made[expression]

    def recursion_of(self, name: Name) -> list[Name]:
        """The rules that call this one and that it calls. The list is empty if it is not recursive."""
        if name not in self._recursions:
            for group in components([name], self._called_by):
                is_recursive = len(group) > 1 or group[0] in self._called_by(group[0])
                self._recursions.update(dict.fromkeys(group, group if is_recursive else []))
        return self._recursions[name]

    def _called_by(self, name: Name) -> list[Name]:
        return [part for part in subexpressions(self.meaning(name)) if type(part) is Name]


_START, _FINAL, _EXCLUDED = range(3)


class _Network:
    """A nondeterministic automaton. `add` never makes a move into its `start`, nor out of its `end`."""

    def __init__(self, automata: Automata) -> None:
        self._automata, self._size = automata, 3
        self._moves: dict[int, list[tuple[CharacterSet, int]]] = defaultdict(list)
        self._skips: dict[int, list[int]] = defaultdict(list)

    def _state(self) -> int:
        """Return a new state's number, which is also the count of the states and the expressions added so far."""
        self._size += 1
        if self._size > 20 * limits.AUTOMATON_STATES:
            raise TooLarge
        return self._size

    def add(self, expression: Expression, start: int, end: int, link: "_Link | None" = None) -> None:
        """Let the texts of an expression lead from `start` to `end`. `link` sees to the calls within a recursion."""
        # Rules that only choose between other rules make no state, yet their number can double at each level.
        self._state()
        match expression:
            case Characters(members):
                self._moves[start].append((members, end))
            case Name() if link and link(expression, start, end):
                pass
            case Name() if self._automata.recursion_of(expression):
                self._add_recursion(expression, start, end)
            case Name() | Prose():
                self.add(self._automata.meaning(expression), start, end)
            case Choice(parts):
                for part in parts:
                    self.add(part, start, end, link)
            case Sequence(()):
                self._skips[start].append(end)
            case Sequence(parts):
                states = [start, *(self._state() for _ in parts[1:]), end]
                for part, (before, after) in zip(parts, pairwise(states), strict=True):
                    self.add(part, before, after, link)
            case Repetition():
                self._add_repetition(expression, start, end, link)
            case Difference():
                self._add_automaton(self._automata.of(expression), start, end)

    def _add_repetition(self, repetition: Repetition, at: int, end: int, link: "_Link | None") -> None:
        for count in range(repetition.least if repetition.most is None else repetition.most):
            if count >= repetition.least:
                self._skips[at].append(end)
            self.add(repetition.part, at, at := self._state(), link)
        if repetition.most is None:
            self._skips[at].append(at := self._state())
            self.add(repetition.part, at, again := self._state())
            self._skips[again].append(at)
        self._skips[at].append(end)

    def _add_automaton(self, automaton: Automaton, start: int, end: int) -> None:
        states = [self._state() for _ in automaton.moves]
        self._skips[start].append(states[0])
        for state, moves in zip(states, automaton.moves, strict=True):
            self._moves[state] += [(moves[to], states[to]) for to in moves if not automaton.is_dead(to)]
        for state in automaton.accepting:
            self._skips[states[state]].append(end)

    def _add_recursion(self, name: Name, start: int, end: int) -> None:
        """Each rule gets a state: where it begins if the recursion is on the right, or else where it ends."""
        bodies = {rule: self._automata.meaning(rule) for rule in self._automata.recursion_of(name)}
        is_right = all(_calls_only_at(-1, body, bodies) for body in bodies.values())
        if not is_right and not all(_calls_only_at(0, body, bodies) for body in bodies.values()):
            raise NotRegular(name.text)
        states = {rule: self._state() for rule in bodies}

        def link(rule: Name, before: int, after: int) -> bool:
            if rule in states:
                source, target = (before, states[rule]) if is_right else (states[rule], after)
                self._skips[source].append(target)
            return rule in states

        link(name, start, end)
        for rule, body in bodies.items():
            self.add(body, *((states[rule], end) if is_right else (start, states[rule])), link)

    def deterministic(self) -> Automaton:
        """A state is a set of this automaton's states."""
        numbers: dict[frozenset[int], int] = {}
        subsets: list[frozenset[int]] = []
        work = 0

        @cache
        def number(states: frozenset[int]) -> int:
            nonlocal work
            closure = frozenset(reachable(states, self._skips.__getitem__))
            if numbers.setdefault(closure, len(numbers)) == len(subsets):
                subsets.append(closure)
            work += len(closure)
            if len(subsets) > limits.AUTOMATON_STATES or work > 500 * limits.AUTOMATON_STATES:
                raise TooLarge
            return numbers[closure]

        number(frozenset([_START]))
        moves = []
        for subset in subsets:
            stretches = _stretches([move for state in subset for move in self._moves[state]])
            moves.append(_grouped([(number(targets), (pair,)) for pair, targets in stretches]))
        accepting = (at for at, subset in enumerate(subsets) if _FINAL in subset and _EXCLUDED not in subset)
        return Automaton(moves, frozenset(accepting))


_Link = Callable[[Name, int, int], bool]


def _calls_only_at(side: int, expression: Expression, rules: dict[Name, Expression]) -> bool:
    """Whether each call of one of these rules comes first (side 0) or last (side -1) in the expression."""
    others = list(parts_of(expression))
    if type(expression) is Choice or (type(expression) is Repetition and expression.most == 1):
        return all(_calls_only_at(side, part, rules) for part in others)
    if isinstance(expression, Sequence) and others and not _calls_only_at(side, others.pop(side), rules):
        return False
    return not any(type(part) is Name and part in rules for other in others for part in subexpressions(other))


def _stretches(moves: list[tuple[CharacterSet, int]]) -> Iterator[tuple[tuple[int, int], frozenset[int]]]:
    """Divide all characters into ranges that the moves treat alike, and give each range with its targets."""
    changes: dict[int, list[int]] = defaultdict(list, {0: [], MAX_CODE + 1: []})
    for at, (members, _) in enumerate(moves):
        for first, last in members:
            changes[first].append(at)
            changes[last + 1].append(at)
    active: set[int] = set()
    for first, after in pairwise(sorted(changes)):
        active.symmetric_difference_update(changes[first])
        yield (first, after - 1), frozenset(moves[at][1] for at in active)


def _grouped(moves: list[tuple[int, CharacterSet]]) -> dict[int, CharacterSet]:
    ranges: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for target, members in moves:
        ranges[target] += members
    return {target: union(found) for target, found in ranges.items()}


def _minimal(automaton: Automaton) -> Automaton:
    """A block of states is split by the characters that lead from each of them into another block."""
    sources: list[list[tuple[int, CharacterSet]]] = [[] for _ in automaton.moves]
    for state, moves in enumerate(automaton.moves):
        for target, members in moves.items():
            sources[target].append((state, members))
    block_of = [int(state in automaton.accepting) for state in range(len(sources))]
    blocks = [set(range(len(sources))) - automaton.accepting, set(automaton.accepting)]
    pending = [0, 1]
    while pending:
        splits: dict[int, dict[CharacterSet, set[int]]] = defaultdict(lambda: defaultdict(set))
        arrivals = [move for state in blocks[pending.pop()] for move in sources[state]]
        for state, members in _grouped(arrivals).items():
            splits[block_of[state]][members].add(state)
        for block, parts in splits.items():
            blocks[block].difference_update(*parts.values())
            *smaller, blocks[block] = sorted([blocks[block], *parts.values()], key=len)
            for part in filter(None, smaller):
                for state in part:
                    block_of[state] = len(blocks)
                pending.append(len(blocks))
                blocks.append(part)
    numbers = {block: number for number, block in enumerate(dict.fromkeys(block_of))}
    rows = [automaton.moves[min(blocks[block])] for block in numbers]
    return Automaton(
        [_grouped([(numbers[block_of[to]], members) for to, members in row.items()]) for row in rows],
        frozenset(numbers[block_of[state]] for state in automaton.accepting),
    )
