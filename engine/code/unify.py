"""Unification with a trail, and clauses as templates that are matched without being copied first.

As in the rest of the engine, a unification that would make a cyclic term fails.
"""

import cython

from hornbeam.dsl.terms import Struct, Term, Var, compound, deref


class Hole:
    """A clause's variable."""

    number: int


class Shape:
    """A compound term with holes in it."""

    name: str
    args: tuple[Term, ...]


def template_of(term: Term, holes: dict[Var, Hole]) -> Term:
    term = deref(term)
    if type(term) is Var:
        if term not in holes:
            hole = Hole()
            hole.number = len(holes)
            holes[term] = hole
        return holes[term]
    if type(term) is not Struct or term.is_ground:
        return term
    # Only arguments other than the last are a matter for recursion, as lists and bodies grow in the last.
    spine = []
    while type(term) is Struct and not term.is_ground:
        spine.append((term.name, [template_of(arg, holes) for arg in term.args[:-1]]))
        term = deref(term.args[-1])
    last = template_of(term, holes)
    for name, args in reversed(spine):
        shape = Shape()
        shape.name, shape.args = name, (*args, last)
        last = shape
    return last


def built(template: Term, values: list[Term]) -> Term:
    spine = []
    while type(template) is Shape:
        shape = template
        spine.append((shape.name, [built(arg, values) for arg in shape.args[:-1]]))
        template = shape.args[-1]
    if type(template) is Hole:
        number = cython.cast(Hole, template).number
        if values[number] is None:
            values[number] = Var()
        template = deref(values[number])
    for name, args in reversed(spine):
        template = compound(name, (*args, template))
    return template


class Trail:
    def __init__(self) -> None:
        self.bound: list[Var] = []

    def mark(self) -> int:
        return len(self.bound)

    def undo(self, mark: int) -> int:
        while len(self.bound) > mark:
            variable = self.bound.pop()
            variable.value = None
        return 0

    def bind(self, variable: Var, term: Term) -> bool:
        if type(term) is Struct and _occurs(variable, term):
            return False
        variable.value = term
        self.bound.append(variable)
        return True

    def unify(self, left: Term, right: Term) -> bool:
        todo: list[Term] = []
        while True:
            left, right = deref(left), deref(right)
            if left is right:
                pass
            elif type(left) is Var or type(right) is Var:
                if not (self.bind(left, right) if type(left) is Var else self.bind(right, left)):
                    return False
            elif type(left) is Struct and type(right) is Struct:
                a, b = left, right
                if a.name != b.name or len(a.args) != len(b.args):
                    return False
                for at in range(len(a.args) - 1, -1, -1):
                    todo.append(a.args[at])
                    todo.append(b.args[at])
            elif type(left) is not type(right) or left != right:
                return False
            if not todo:
                return True
            right, left = todo.pop(), todo.pop()

    def match(self, template: Term, term: Term, values: list[Term]) -> bool:
        while type(template) is Shape:
            shape, term = template, deref(term)
            if type(term) is not Struct:
                return type(term) is Var and self.bind(term, built(shape, values))
            struct = term
            if struct.name != shape.name or len(struct.args) != len(shape.args):
                return False
            for at in range(len(shape.args) - 1):
                if not self.match(shape.args[at], struct.args[at], values):
                    return False
            template, term = shape.args[-1], struct.args[-1]
        if type(template) is not Hole:
            return self.unify(template, term)
        number = cython.cast(Hole, template).number
        if values[number] is None:
            values[number] = term
            return True
        return self.unify(values[number], term)


def _occurs(variable: Var, within: Struct) -> bool:
    if within.is_ground:
        return False
    todo, seen = [within], set()
    while todo:
        struct = todo.pop()
        for arg in struct.args:
            arg = deref(arg)
            if arg is variable:
                return True
            if type(arg) is Struct and not cython.cast(Struct, arg).is_ground and id(arg) not in seen:
                seen.add(id(arg))
                todo.append(arg)
    return False
