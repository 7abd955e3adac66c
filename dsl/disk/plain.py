"""A term as plain data, which `marshal` can write."""

from fractions import Fraction
from typing import Any

from hornbeam.dsl.model.terms import NIL, String, Term, Var, from_postfix, postfix


def plain_term(term: Term) -> list[Any]:
    """Return its postfix form. A variable, a string or a fraction is a list there, and [] is None."""
    numbers: dict[Var, int] = {}
    parts: list[Any] = []
    for part in postfix(term):
        if type(part) is Var:
            parts.append([part.name, numbers.setdefault(part, len(numbers))])
        elif type(part) is String:
            parts.append([part.text])
        elif type(part) is Fraction:
            parts.append([part.numerator, part.denominator])
        else:
            parts.append(None if part is NIL else part)
    return parts


def term_from(parts: list[Any]) -> Term:
    """The inverse of `plain_term`, with fresh variables."""
    fresh: dict[int, Var] = {}

    def restored(part: Any) -> Any:
        if type(part) is not list:
            return NIL if part is None else part
        if len(part) == 1:
            return String(part[0])
        return fresh.setdefault(part[1], Var(part[0])) if type(part[0]) is str else Fraction(*part)

    return from_postfix(map(restored, parts))
