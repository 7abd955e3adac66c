"""Unification of terms in place, for the tools that read a derivation. A binding that would make a cycle fails."""

from hornbeam.dsl.model.terms import Struct, Term, Var, deref, key_of, occurrences


class Trail:
    """The variables that have been bound through it, oldest first."""

    def __init__(self) -> None:
        self._bound: list[Var] = []

    def undo(self) -> None:
        while self._bound:
            self._bound.pop().value = None

    def unify(self, left: Term, right: Term) -> bool:
        todo = [(left, right)]
        while todo:
            left, right = map(deref, todo.pop())
            if type(right) is Var:
                left, right = right, left
            if left is right:
                continue
            if type(left) is Var:
                if left in occurrences(right):
                    return False
                left.value = right
                self._bound.append(left)
            elif type(left) is Struct and type(right) is Struct:
                if key_of(left) != key_of(right):
                    return False
                todo += zip(left.args[::-1], right.args[::-1], strict=True)
            elif type(left) is not type(right) or left != right:
                return False
        return True
