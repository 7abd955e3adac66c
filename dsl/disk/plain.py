"""A term as plain data, which `marshal` can write."""

from fractions import Fraction
from typing import Any

from hornbeam.dsl.model.terms import NIL, String, Term, Var, from_postfix, postfix


def plain_part(part: Any) -> Any:
    """Of a postfix form. A variable, a string or a fraction becomes a list, and [] becomes None."""
    if type(part) is Var:
        return [part.name, None]
    if type(part) is String:
        return [part.text]
    if type(part) is Fraction:
        return [part.numerator, part.denominator]
    return None if part is NIL else part


def restored_part(part: Any) -> Any:
    """The inverse of `plain_part`. A variable is a fresh one."""
    if type(part) is not list:
        return NIL if part is None else part
    if len(part) == 1:
        return String(part[0])
    return Var(part[0]) if type(part[0]) is str else Fraction(*part)


def plain_term(term: Term) -> list[Any]:
    """Return its postfix form, in which each variable has a number."""
    numbers: dict[Var, int] = {}
    return [
        [part.name, numbers.setdefault(part, len(numbers))] if type(part) is Var else plain_part(part)
        for part in postfix(term)
    ]


def term_from(parts: list[Any]) -> Term:
    """The inverse of `plain_term`, with fresh variables."""
    fresh: dict[int, Var] = {}
    pairs = zip(parts, map(restored_part, parts), strict=True)
    return from_postfix(
        fresh.setdefault(plain[1], part) if type(part) is Var else part for plain, part in pairs
    )
