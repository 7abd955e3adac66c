"""Changes to clauses that nothing can observe: unifications done in advance, and small procedures inlined."""

from collections import Counter
from functools import partial, reduce
from operator import and_

from hornbeam.dsl.model.terms import Struct, Term, Var, deref, key_of, occurrences, substitute, variables
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.procedures import (
    INPUT,
    CharacterTest,
    Clause,
    Goal,
    Procedure,
    count_parts,
    leading_tests,
)

_MAX_INLINED_GOALS = 8
# A first call is replaced by each of so many clauses, if the caller has at most so many goals to copy.
_MAX_UNFOLDED_CLAUSES, _MAX_COPIED_GOALS = 8, 6
_MAX_DEPTH = 20
# Without these two limits, each of n goals or procedures could double a term, which would then have 2^n parts.
# Inlining adds at most so many subterms to one clause.
_MAX_INLINED_PARTS = 5000
# A ground term is put in several places of a clause only if it has at most so many subterms.
_MAX_REPEATED_PARTS = 300
_CUTS = ("!", "$choice", "$soft_cut", "$ball")


def simplified(clause: Clause, clock: Clock) -> Clause | None:
    """With what its unifications bind for certain filled in; None if it can only fail."""
    if not any(goal.action in ("=", "fail", "$cut") for goal in clause.goals):
        return clause
    clause = clause.renamed()
    solver = _Simplifier(clause, clock)
    for goal in clause.goals:
        if not solver.add(goal):
            if solver.is_in_head:
                return None
            solver.goals.append(Goal("fail", ()))
            break
    return clause._replace(goals=tuple(solver.goals)).mapped(
        lambda term: substitute(term, lambda variable: variable)
    )


class _Simplifier:
    """Binds the variables of a clause, which must be a copy. No term comes to be built more often than before."""

    def __init__(self, clause: Clause, clock: Clock) -> None:
        self._barrier, self._clock = clause.barrier, clock
        self._may_repeat = not clause.has_mutable_terms
        self._uses = Counter(occurrences(*clause.terms()))
        self._seen = set(occurrences(*clause.args, *filter(None, [clause.barrier])))
        self.goals: list[Goal] = []
        # Whether only unifications have come so far, which might as well stand in the head.
        self.is_in_head = True

    def add(self, goal: Goal) -> bool:
        """False if it is sure to fail."""
        if goal.action == "=":
            return self._unify(goal, *goal.args)
        if goal.action == "$cut" and goal.args[0] is self._barrier:
            goal = Goal("!", ())
        if goal.action != "fail":
            self._keep(goal)
            self.is_in_head = False
        return goal.action != "fail"

    def _keep(self, goal: Goal) -> None:
        self.goals.append(goal)
        self._seen.update(occurrences(*goal.args))

    def _unify(self, goal: Goal, left: Term, right: Term) -> bool:
        todo = [(left, right)]
        while todo:
            self._clock.check()
            left, right = map(deref, todo.pop())
            if type(left) is Var or type(right) is Var:
                if left is not right and not self._bind(left, right) and not self._bind(right, left):
                    self._keep(goal._replace(args=(left, right)))
            elif type(left) is Struct and type(right) is Struct and key_of(left) == key_of(right):
                todo += zip(left.args[::-1], right.args[::-1], strict=True)
            elif _clash(left, right):
                return False
        return True

    def _bind(self, variable: Term, value: Term) -> bool:
        if type(variable) is not Var or variable in (inner := occurrences(value)):
            return False
        is_seen = variable in self._seen
        # The other way round keeps the name, by which the rest of an input is known.
        keeps_name = type(value) is Var and variable.name == INPUT != value.name
        if is_seen and not self.is_in_head:
            return False
        is_repeated = type(value) is Struct and self._uses[variable] > 2
        if is_repeated and not self._may_repeat:
            return False
        if is_repeated and (inner or count_parts(value, _MAX_REPEATED_PARTS) > _MAX_REPEATED_PARTS):
            return False
        if keeps_name and self._bind(value, variable):
            return True
        variable.value = value
        for other in inner:
            self._uses[other] += self._uses[variable] - 2
        if is_seen:
            self._seen.update(inner)
        return True


class Unfolder:
    """Gives each procedure's final clauses. Those of its callees are made first, as far as no recursion prevents it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._done: dict[Procedure, list[Clause]] = {}
        self._under_way: list[Procedure] = []

    def clauses(self, procedure: Procedure) -> list[Clause]:
        if procedure not in self._done:
            self._under_way.append(procedure)
            try:
                found = procedure.clauses
                if not procedure.keeps_choice:
                    found = _until_committed(
                        [new for clause in found for new in self._unfolded(clause)], self._clock
                    )
                self._done[procedure] = found
            finally:
                self._under_way.pop()
        return self._done[procedure]

    def _replacements(self, goal: Goal) -> list[Clause] | None:
        """The clauses of a goal's procedure, if they can stand in its place."""
        callee = goal.action
        if not isinstance(callee, Procedure) or goal.test or callee.make_instructions or callee.keeps_choice:
            return None
        if callee in self._under_way or len(self._under_way) > _MAX_DEPTH:
            return None
        if len(callee.clauses) > _MAX_UNFOLDED_CLAUSES:
            return None
        clauses = [clause for clause in self.clauses(callee) if not any(map(_clash, clause.args, goal.args))]
        if len(clauses) < len(self.clauses(callee)):
            # A recursion can then be unrolled once.
            clauses[-1:] = map(_without_neck_cut, clauses[-1:])
        elif any(inner.action is callee for clause in clauses for inner in clause.goals):
            return None
        for clause in clauses:
            if len(clause.goals) > _MAX_INLINED_GOALS or clause.barrier in occurrences(*clause.terms()):
                return None
            if any(inner.action in _CUTS for inner in clause.goals):
                return None
        return clauses if len(clauses) <= _MAX_UNFOLDED_CLAUSES else None

    def _unfolded(self, clause: Clause) -> list[Clause]:
        goals: list[Goal] = []
        choices: list[list[Goal]] = [[]]
        room = _MAX_INLINED_PARTS
        for goal in clause.goals:
            self._clock.check()
            found = self._replacements(goal)
            parts = (
                max((count_parts(Struct("", *each.terms()), room) for each in found), default=0)
                if found
                else 0
            )
            if parts > room:
                found = None
            else:
                room -= parts
            is_first = len(choices) == 1 and all(earlier.action == "=" for earlier in goals)
            # Each copy of the clause would build its own terms, and miss what the last has done to them.
            is_first &= not clause.has_mutable_terms
            if found is not None and len(found) == 1:
                goals += _in_place(goal, found[0])
            elif found is not None and is_first and len(clause.goals) <= _MAX_COPIED_GOALS:
                choices, goals = [[*goals, *_in_place(goal, each)] for each in found], []
            else:
                goals.append(goal)
        made = (simplified(clause._replace(goals=(*front, *goals)), self._clock) for front in choices)
        return [new for new in made if new is not None]


def _clash(left: Term, right: Term) -> bool:
    if type(left) is Var or type(right) is Var:
        return False
    if type(left) is Struct and type(right) is Struct:
        return key_of(left) != key_of(right)
    return type(left) is not type(right) or repr(left) != repr(right)


def _without_neck_cut(clause: Clause) -> Clause:
    """In the last clause, a cut after the tests of one token only keeps those from succeeding twice."""
    tests = leading_tests(clause, clause.goals[0].token) if clause.goals else []
    if [goal.action for goal in clause.goals[len(tests) :][:1]] != ["!"]:
        return clause
    goals = clause.goals[len(tests) + 1 :]
    if tests and (token := tests[0].token) is not None:
        once = Procedure(
            "once", 1, partial(list, [Clause((token,), clause.goals[: len(tests) + 1]).renamed()])
        )
        passes = reduce(and_, (goal.test.passes for goal in tests if goal.test))
        may_pass = reduce(and_, (goal.test.may_pass for goal in tests if goal.test))
        goals = (Goal(once, (token,), tests[0].place, token, CharacterTest(passes, may_pass)), *goals)
    return clause._replace(goals=goals)


def _in_place(goal: Goal, clause: Clause) -> list[Goal]:
    clause = clause.renamed()
    entering = [Goal("=", pair, goal.place) for pair in zip(clause.args, goal.args, strict=True)]
    return [*entering, *(inner._replace(place=inner.place or goal.place) for inner in clause.goals)]


def _until_committed(clauses: list[Clause], clock: Clock) -> list[Clause]:
    """No clause is tried after one that cuts whatever the arguments are. The last needs no cut to begin with."""
    for at, clause in enumerate(clauses):
        takes_anything = all(type(arg) is Var for arg in clause.args) and len(variables(*clause.args)) == len(
            clause.args
        )
        if clause.goals and clause.goals[0].action == "!" and (takes_anything or at + 1 == len(clauses)):
            last = simplified(clause._replace(goals=clause.goals[1:]), clock)
            return [*clauses[:at], *filter(None, [last])]
    return clauses
