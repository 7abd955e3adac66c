"""Sets of terms that can be merged, in a union-find structure. flow.py works with them."""

from collections.abc import Iterable

import cython

from hornbeam.dsl.model.terms import CONS, Functor, Term, Var, postfix


class Shape:
    """A set of terms. Only the root of the shapes that have been merged is up to date."""

    def __init__(self) -> None:
        self.parent: Shape | None = None
        # For each functor that a term may have, the shapes of its arguments.
        self.terms: dict[Functor, tuple[Shape, ...]] = {}
        self.has_variable = False
        # A flat shape is its own arguments too. A built-in has taken its terms apart, and their structure is lost.
        self.is_flat = False

    @staticmethod
    def mixing(shapes: Iterable["Shape"]) -> "Shape":
        """Merge some shapes, and all their parts, into one that is flat."""
        flat = Shape()
        flat.is_flat = flat.has_variable = True
        merge(flat, *shapes)
        return flat

    def root(self) -> "Shape":
        shape = self
        while shape.parent is not None:
            parent = shape.parent
            shape.parent = parent.parent or parent
            shape = parent
        return shape

    def element(self) -> "Shape":
        """Take this shape for a list of any length, and return the shape of its elements."""
        cell, element = Shape(), Shape()
        cell.terms[CONS, 2] = (element, cell)
        element.has_variable = True
        merge(self, cell)
        return element.root()


@cython.locals(kept=Shape, lost=Shape)
def merge(first: Shape, *others: Shape) -> None:
    """Make several shapes one, and likewise the arguments of the functors that they share."""
    todo = [(first, other) for other in others]
    while todo:
        kept, lost = todo.pop()
        kept, lost = kept.root(), lost.root()
        if kept is lost:
            continue
        if (lost.is_flat, len(lost.terms)) > (kept.is_flat, len(kept.terms)):
            kept, lost = lost, kept
        lost.parent = kept
        kept.has_variable |= lost.has_variable
        for functor, args in lost.terms.items():
            own = kept.terms.setdefault(functor, args)
            if kept.is_flat:
                todo += [(kept, arg) for arg in args]
            elif own is not args:
                todo += zip(own, args, strict=True)


class Shapes:
    """Gives each term a new shape, but for its variables, each of which keeps one."""

    def __init__(self) -> None:
        self.variables: dict[Var, Shape] = {}

    def of(self, term: Term) -> Shape:
        done: list[Shape] = []
        for part in postfix(term):
            shape = Shape()
            if isinstance(part, tuple):
                first = len(done) - part[1]
                shape.terms[part] = tuple(done[first:])
                del done[first:]
            elif type(part) is str:
                shape.terms[part, 0] = ()
            elif type(part) is Var:
                shape.has_variable = True
                shape = self.variables.setdefault(part, shape)
            done.append(shape)
        return done[0]
