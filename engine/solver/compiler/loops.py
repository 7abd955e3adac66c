"""Finds the characters for which a procedure does nothing but call itself on the rest of its input.

    word([C|Cs]) --> letter(C), !, word(Cs).

is such a loop for each character that letter//1 takes and returns, however that is written. To find out, the clauses
are run here, on one character and an unknown rest. A run notes which other characters would have gone the same way.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.terms import CONS, String, Struct, Term, Var, constant_key, is_a, key_of
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.lookahead import CHARACTERS, Tokens
from hornbeam.engine.solver.compiler.procedures import VALUE_TESTS, Clause, Goal, Procedure
from hornbeam.engine.solver.machine.machine import CODE_TAG, Order

# So many clauses are tried in one run, and in all runs for one procedure.
_MAX_STEPS, _MAX_TOTAL_STEPS = 60, 1500
# A procedure may call itself from within so many control constructs.
_MAX_NESTING = 3
# These stand for the character, and for a constant that differs from it. They are known by their identity.
_TOKEN, _STOP = String("token"), String("stop")


class Loop(NamedTuple):
    """By position, the argument that collects the characters, and the one with a constant that ends the loop."""

    output: int | None
    stop: int | None = None


class _Goals(NamedTuple):
    """A linked list of goals. A cut in the first one leaves `height` choice points."""

    goal: Goal
    height: int
    rest: "_Goals | None"


class _Undecided(Exception):
    """The run has come to something that depends on more than the character."""


class LoopFinder:
    """Serves one procedure."""

    def __init__(
        self,
        procedure: Procedure,
        clauses_of: Callable[[Procedure], list[Clause]],
        tokens: Tokens,
        clock: Clock,
        has_characters: bool,
    ) -> None:
        self.procedure, self.clauses_of, self.tokens, self.clock = procedure, clauses_of, tokens, clock
        self._steps_left = _MAX_TOTAL_STEPS if has_characters else 0

    def loops(self, clauses: list[Clause], characters: int) -> Iterator[tuple[Loop, int]]:
        """Yield each loop with some of its characters, given the clauses that are tried for them."""
        if self._steps_left <= 0 or not any(self._recurs(clause, _MAX_NESTING) for clause in clauses):
            return
        while characters and self._steps_left > 0:
            run = self._run(clauses, characters, None)
            if run.loop is None and run.compared is not None:
                run = self._run(clauses, characters, run.compared)
            if run.loop is not None:
                yield run.loop, run.alike
            characters &= ~run.alike

    def _run(self, clauses: list[Clause], characters: int, stop: int | None) -> "_Run":
        run = _Run(self, characters, stop)
        try:
            run.search(clauses)
        except _Undecided:
            run.loop = None
        self._steps_left -= run.steps
        return run

    def _recurs(self, clause: Clause, nesting: int) -> bool:
        last = clause.goals[-1].action if clause.goals else None
        if last is self.procedure:
            return True
        if not nesting or not isinstance(last, Procedure) or last.make_instructions:
            return False
        self.clock.check()
        return any(self._recurs(inner, nesting - 1) for inner in self.clauses_of(last))


class _Run:
    """A search through all that a call does for the lowest of some characters, up to its call of itself.

    A unification with an unknown term is taken to succeed. That is safe on a path that fails anyway. At a cut or at the
    recursive call, only the output may have been bound, which the machine checks to be a variable.
    """

    def __init__(self, finder: LoopFinder, characters: int, stop: int | None) -> None:
        self._finder, self._stop = finder, stop
        self._bit = characters & -characters
        self.alike, self.steps = characters, 0
        self.loop: Loop | None = None
        # An argument that has been matched against the character, and so may be a separator.
        self.compared: int | None = None
        self._tail = Var()
        self._args: list[Term] = [_STOP if at == stop else Var() for at in range(finder.procedure.arity)]
        self._args[finder.procedure.position or 0] = Struct(CONS, _TOKEN, self._tail)
        self._unknown = {self._tail, *(arg for arg in self._args if type(arg) is Var)}
        self._bindings: dict[Var, Term] = {}
        self._relied_on: set[Var] = set()
        self._choices: list[tuple[Clause, tuple[Term, ...], _Goals | None, dict[Var, Term], int]] = []

    def search(self, clauses: list[Clause]) -> None:
        self._push(clauses, tuple(self._args), None)
        while self._choices:
            clause, args, goals, bindings, height = self._choices.pop()
            self._finder.clock.check()
            self.steps += 1
            if self.steps > _MAX_STEPS:
                raise _Undecided
            clause = clause.renamed()
            self._bindings = bindings | ({clause.barrier: height} if clause.barrier else {})
            if all(map(self._unify, clause.args, args)):
                for goal in reversed(clause.goals):
                    goals = _Goals(goal, height, goals)
                self._follow(goals)
        if self.loop is not None and self._relied_on - {
            arg for at, arg in enumerate(self._args) if at == self.loop.output
        }:
            raise _Undecided

    def _push(self, clauses: list[Clause], args: tuple[Term, ...], rest: _Goals | None) -> None:
        height = len(self._choices)
        self._choices += [(clause, args, rest, self._bindings, height) for clause in reversed(clauses)]

    def _follow(self, goals: _Goals | None) -> None:
        """Run goals up to a failure or a call."""
        while goals:
            goal, height, goals = goals
            action, test = goal.action, goal.test
            if test and goal.token is not None and self._value(goal.token) is _TOKEN:
                if self._is_in(test.passes):
                    continue
                if not self._is_in(test.may_pass):
                    return None
            if action is self._finder.procedure and not goals:
                return self._recur(goal.args)
            if isinstance(action, Procedure):
                if action.make_instructions or action.keeps_choice:
                    raise _Undecided
                return self._push(self._finder.clauses_of(action), goal.args, goals)
            if not self._holds(action, [self._value(arg) for arg in goal.args], height):
                return None
        raise _Undecided

    def _holds(self, name: str, args: list[Term], height: int) -> bool:
        match name, args:
            case "fail", []:
                return False
            case "=", [left, right]:
                return self._unify(left, right)
            case "$choice", [variable]:
                return self._unify(variable, len(self._choices))
            case "!", []:
                return self._cut(height)
            case "$cut", [int(barrier)]:
                return self._cut(barrier)
            case "==" | "\\==", [left, right] if not {type(left), type(right)} & {Var, Struct}:
                return self._are_equal(left, right) == (name == "==")
            case _, [left, right] if name in VALUE_TESTS and self._finder.tokens.character_tag == CODE_TAG:
                if left is _TOKEN and type(right) is int:
                    return self._compares(VALUE_TESTS[name], right, Order.LESS, Order.GREATER)
                if right is _TOKEN and type(left) is int:
                    return self._compares(VALUE_TESTS[name], left, Order.GREATER, Order.LESS)
        raise _Undecided

    def _compares(self, orders: int, number: int, if_below: int, if_above: int) -> bool:
        below, up_to = ((1 << min(max(bound, 0), 256)) - 1 for bound in (number, number + 1))
        parts = {if_below: below, Order.EQUAL: up_to & ~below, if_above: CHARACTERS & ~up_to}
        return self._is_in(sum(characters for order, characters in parts.items() if order & orders))

    def _cut(self, height: int) -> bool:
        self._relied_on |= self._unknown & self._bindings.keys()
        for at, arg in enumerate(self._args):
            if type(arg) is Var and self._value(arg) is _TOKEN:
                self.compared = at
        del self._choices[height:]
        return True

    def _recur(self, args: tuple[Term, ...]) -> None:
        self._cut(len(self._choices))
        output = None
        for at, (old, new) in enumerate(zip(self._args, map(self._value, args), strict=True)):
            if new is (self._tail if at == self._finder.procedure.position else old):
                continue
            made = self._value(old)
            if output is not None or type(old) is not Var or not is_a(made, CONS, 2):
                raise _Undecided
            head, rest = map(self._value, made.args)
            if rest is not new or type(new) is not Var or new in self._unknown or not self._is_token(head):
                raise _Undecided
            output = at
        if self.loop is not None:
            raise _Undecided
        self.loop = Loop(output, self._stop)

    def _is_token(self, term: Term) -> bool:
        return type(term) not in (Var, Struct) and self._are_equal(term, _TOKEN)

    def _is_in(self, characters: int) -> bool:
        is_in = bool(characters & self._bit)
        self.alike &= characters if is_in else ~characters
        return is_in

    def _value(self, term: Term) -> Term:
        while type(term) is Var and term in self._bindings:
            term = self._bindings[term]
        return term

    def _are_equal(self, left: Term, right: Term) -> bool:
        """Compare two constants."""
        if left is right:
            return True
        if left is _TOKEN or right is _TOKEN:
            other = right if left is _TOKEN else left
            return type(other) in (int, str) and self._is_in(self._finder.tokens.matching(other) & CHARACTERS)
        if left is _STOP or right is _STOP:
            raise _Undecided
        return type(left) is type(right) and constant_key(left) == constant_key(right)

    def _unify(self, left: Term, right: Term) -> bool:
        todo = [(left, right)]
        # The bound also ends the unification of two cyclic terms.
        for _ in range(_MAX_STEPS):
            left, right = map(self._value, todo.pop())
            if type(left) is not Var or (type(right) is Var and left in self._unknown):
                left, right = right, left
            if type(left) is Var:
                if left is not right:
                    self._bindings[left] = right
            elif type(left) is Struct and type(right) is Struct and key_of(left) == key_of(right):
                todo += zip(left.args, right.args, strict=True)
            elif Struct in (type(left), type(right)) or not self._are_equal(left, right):
                return False
            if not todo:
                return True
        raise _Undecided
