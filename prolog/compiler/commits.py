"""Tell the table of each cut, condition and negation that covers a call of it. See runtime/search.pl."""

from collections.abc import Callable

from hornbeam.dsl.model.builtins import CONTROL
from hornbeam.dsl.model.terms import Struct, Term, Var, chain, compound, is_a, key_of, operands


def map_leaves(goal: Term, visit: Callable[[Term], Term]) -> Term:
    """Rebuild the control constructs of a goal around new leaves. A cut is no leaf."""
    if is_a(goal, ",", 2):
        return chain(",", [map_leaves(part, visit) for part in operands(goal, ",")])
    if type(goal) is Struct and key_of(goal) in CONTROL:
        return compound(goal.name, tuple(map_leaves(part, visit) for part in goal.args))
    return goal if goal == "!" else visit(goal)


class Commits:
    """For one scope of a cut: the body of a clause, a condition or a negation. `rule` names it in an error."""

    def __init__(self, uses_table: Callable[[Term], bool], rule: str) -> None:
        self._uses_table, self._rule = uses_table, rule
        self._mark = Var("Mark")
        self._has_used_table = self._is_marked = False

    def scope(self, goal: Term, ends_in_cut: bool = False) -> Term:
        goals = [self._goal(goal), *(self._commit() if ends_in_cut else [])]
        return chain(",", [Struct("choice_mark", self._mark), *goals] if self._is_marked else goals)

    def _commit(self) -> list[Term]:
        self._is_marked |= self._has_used_table
        return [Struct("commit", self._mark, self._rule)] if self._has_used_table else []

    def _inner(self, goal: Term, ends_in_cut: bool) -> Term:
        inner = Commits(self._uses_table, self._rule)
        rewritten = inner.scope(goal, ends_in_cut)
        self._has_used_table |= inner._has_used_table
        return rewritten

    def _goal(self, goal: Term) -> Term:
        if goal == "!":
            return chain(",", [goal, *self._commit()])
        if is_a(goal, ",", 2):
            return chain(",", [self._goal(part) for part in operands(goal, ",")])
        if is_a(goal, "\\+", 1):
            return Struct(goal.name, self._inner(goal.args[0], True))
        if is_a(goal, "->", 2) or is_a(goal, "*->", 2):
            return Struct(goal.name, self._inner(goal.args[0], goal.name == "->"), self._goal(goal.args[1]))
        if is_a(goal, ";", 2) or is_a(goal, "|", 2):
            return Struct(goal.name, *map(self._goal, goal.args))
        self._has_used_table |= self._uses_table(goal)
        return goal
