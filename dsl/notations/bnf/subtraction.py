"""A - B for a regular B: the intersection of A with the complement of B's automaton, after Bar-Hillel.

A rule of A is copied for the states in which it begins and may end, but only if that rules out some of its texts.
The automaton is deterministic, so each text that is left keeps exactly its derivations in A.

A may hold subtractions too, even through a recursion. So several automata run at once, and `States` has one
state for each. The states of all automata are numbered together.
"""

from collections import defaultdict
from collections.abc import Callable

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.character_sets import CharacterSet, complement, difference, union
from hornbeam.dsl.notations.bnf.automata import Automata, TooLarge
from hornbeam.dsl.notations.bnf.expressions import (
    EMPTY,
    NOTHING,
    Characters,
    Choice,
    Difference,
    Expression,
    Name,
    Prose,
    Repetition,
    Sequence,
    choice,
    sequence,
    unrolled,
)

States = tuple[int, ...]
Ends = frozenset[States]
# An expression, and the states in which it begins.
_Run = tuple[Expression, States]
# Gives the name of a new rule. It gets what the rule is a part of, and a function for its body, to call later.
Define = Callable[[Expression, Callable[[], Expression]], Name]


class Subtraction:
    """Rewrites the subtractions of one grammar. Its methods raise NotRegular or TooLarge."""

    def __init__(self, automata: Automata, define: Define) -> None:
        self._automata, self._define = automata, define
        self._moves: list[dict[int, CharacterSet]] = []
        self._accepting: set[int] = set()
        self._starts: dict[Expression, int] = {}
        self._sets: dict[Expression, CharacterSet | None] = {}
        # The ends that are known so far, the runs that have read them, and the runs to work out again.
        self._ends: dict[_Run, Ends] = {}
        self._readers: dict[_Run, dict[_Run, None]] = defaultdict(dict)
        self._pending: dict[_Run, None] = {}
        self._copies: dict[tuple[_Run, Ends], Name] = {}
        self._work = 0

    def rewritten(self, subtraction: Difference) -> Expression:
        """An expression for the same texts. Any subtractions in it are those within the left side."""
        if (members := self._members(subtraction)) is not None:
            return Characters(members)
        return self._subtracted(subtraction, (), frozenset([()]))

    def _members(self, expression: Expression) -> CharacterSet | None:
        """Its characters, if it is a set of single characters."""
        if expression not in self._sets:
            self._sets[expression] = None
            match expression:
                case Characters(members):
                    self._sets[expression] = members
                case Name() | Prose():
                    self._sets[expression] = self._members(self._automata.meaning(expression))
                case Choice(parts) if None not in (sets := list(map(self._members, parts))):
                    self._sets[expression] = union(pair for each in sets for pair in each or ())
                case Difference(left, right) if None not in (sets := [*map(self._members, (left, right))]):
                    self._sets[expression] = difference(sets[0] or (), sets[1] or ())
        return self._sets[expression]

    def _start_of(self, expression: Expression) -> int:
        if expression not in self._starts:
            automaton = self._automata.of(expression)
            self._starts[expression] = start = len(self._moves)
            self._moves += [{start + to: members for to, members in row.items()} for row in automaton.moves]
            self._accepting.update(start + state for state in automaton.accepting)
        return self._starts[expression]

    def _steps(self, members: CharacterSet, states: States) -> dict[States, CharacterSet]:
        """Divide a set by the states that its characters lead to."""
        steps: dict[States, CharacterSet] = {(): members} if members else {}
        for state in states:
            steps = {
                (*targets, target): shared
                for targets, some in steps.items()
                for target, others in self._moves[state].items()
                if (shared := difference(some, complement(others)))
            }
        return steps

    # Where an expression can end: a least fixed point, as rules may be recursive.

    def _all_ends(self, expression: Expression, states: States) -> Ends:
        self._known_ends(expression, states, None)
        while self._pending:
            run, _ = self._pending.popitem()
            if (ends := self._next_ends(run)) != self._ends[run]:
                self._ends[run] = ends
                self._pending.update(self._readers[run])
        return self._ends[expression, states]

    def _known_ends(self, expression: Expression, states: States, reader: _Run | None) -> Ends:
        run = expression, states
        if run not in self._ends:
            self._ends[run], self._pending[run] = frozenset(), None
        if reader:
            self._readers[run][reader] = None
        self._work += 1 + len(self._ends[run]) // 16
        if self._work > limits.SUBTRACTION_STEPS:
            raise TooLarge
        return self._ends[run]

    def _next_ends(self, run: _Run) -> Ends:
        expression, states = run

        def ends(part: Expression, start: States = states) -> Ends:
            return self._known_ends(part, start, run)

        if (distinct := tuple(sorted(set(states)))) != states:
            return frozenset(_spread(end, distinct, states) for end in ends(expression, distinct))
        match expression:
            case Characters(members):
                return frozenset(self._steps(members, states))
            case Name() | Prose():
                return ends(self._automata.meaning(expression))
            case Choice(parts):
                return frozenset().union(*map(ends, parts))
            case Sequence(()):
                return frozenset([states])
            case Sequence(parts):
                first, rest = _halves(parts)
                return frozenset().union(*(ends(rest, middle) for middle in ends(first)))
            case Repetition(part, 0, None):
                return frozenset([states]).union(*(ends(expression, middle) for middle in ends(part)))
            case Repetition():
                return ends(unrolled(expression))
            case Difference(left, right):
                both = ends(left, (*states, self._start_of(right)))
                return frozenset(end[:-1] for end in both if end[-1] not in self._accepting)

    # The part of an expression that ends in certain states.

    def _restricted(self, expression: Expression, states: States, wanted: Ends) -> Expression:
        ends = self._all_ends(expression, states)
        if not (wanted := wanted & ends):
            return NOTHING
        if wanted == ends:
            return expression
        match expression:
            case Characters(members):
                steps = self._steps(members, states)
                return Characters(union(pair for end in wanted for pair in steps[end]))
            case Choice(parts):
                return _any_of([self._restricted(part, states, wanted) for part in parts])
            case Difference() if (found := self._members(expression)) is not None:
                return self._restricted(Characters(found), states, wanted)
            case Difference():
                return self._subtracted(expression, states, wanted)
        # Automata that are in one state stay so. Without this, a recursion would add ever more of them.
        distinct = tuple(sorted(set(states)))
        wanted = frozenset(_spread(end, states, distinct) for end in wanted)
        if (key := ((expression, distinct), wanted)) not in self._copies:
            if len(self._copies) >= limits.SUBTRACTION_RULES:
                raise TooLarge
            self._copies[key] = self._define(expression, lambda: self._body(expression, distinct, wanted))
        return self._copies[key]

    def _subtracted(self, subtraction: Difference, states: States, wanted: Ends) -> Expression:
        states = (*states, self._start_of(subtraction.right))
        ends = self._all_ends(subtraction.left, states)
        kept = frozenset(end for end in ends if end[:-1] in wanted and end[-1] not in self._accepting)
        return self._restricted(subtraction.left, states, kept)

    def _body(self, expression: Expression, states: States, wanted: Ends) -> Expression:
        match expression:
            case Sequence(parts):
                first, rest = _halves(parts)
                return _any_of(self._in_turn(first, rest, states, self._all_ends(first, states), wanted))
            case Repetition(part, 0, None):
                # The items that leave the states as they are make a plain repetition, which parsers run best.
                same = self._restricted(part, states, frozenset([states]))
                ways = self._in_turn(
                    part, expression, states, self._all_ends(part, states) - {states}, wanted
                )
                rest = _any_of([*ways, EMPTY] if states in wanted else ways)
                return rest if same == NOTHING else sequence([Repetition(same, 0, None), rest])
            case Repetition():
                return self._restricted(unrolled(expression), states, wanted)
        assert isinstance(expression, Name)
        return self._restricted(self._automata.meaning(expression), states, wanted)

    def _in_turn(
        self, first: Expression, rest: Expression, states: States, middles: Ends, wanted: Ends
    ) -> list[Expression]:
        """The ways to read two expressions in turn. The states between them that leave the same rest share a way."""
        groups: dict[Expression, set[States]] = defaultdict(set)
        for middle in sorted(middles):
            if (after := self._restricted(rest, middle, wanted)) != NOTHING:
                groups[after].add(middle)
        return [
            sequence([self._restricted(first, states, frozenset(group)), after])
            for after, group in groups.items()
        ]


def _halves(parts: tuple[Expression, ...]) -> tuple[Expression, Expression]:
    """Its first part and the rest. A long sequence is cut in the middle, or its rests would take quadratic room."""
    cut = 1 if len(parts) <= 16 else len(parts) // 2
    return sequence(list(parts[:cut])), sequence(list(parts[cut:]))


def _spread(end: States, start: States, other_start: States) -> States:
    """Where `other_start` ends, if `start` has the same states in another order or number, and ends in `end`."""
    return tuple(end[start.index(state)] for state in other_start)


def _any_of(ways: list[Expression]) -> Expression:
    return choice([way for way in ways if way != NOTHING] or [NOTHING])
