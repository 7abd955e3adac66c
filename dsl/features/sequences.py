"""NLTK's tuples and sets, as terms. Each has one argument, the list of its parts.

The parts of a concatenation or a union are joined when it is shown, or by a goal if it may be compared.
"""

from typing import Any, TypeGuard

from hornbeam.dsl.model.terms import (
    NIL,
    Struct,
    Term,
    Var,
    chain,
    list_parts,
    make_list,
    occurrences,
    variant_key,
)

TUPLE, SET, CONCATENATION, UNION = "$tuple", "$set", "$concatenation", "$union"
# What each kind comes to.
RESULTS = {TUPLE: TUPLE, CONCATENATION: TUPLE, SET: SET, UNION: SET}
# To NLTK, a value that still has a variable equals no other. The arguments are where it stands, and the value.
UNMATCHED = "$unmatched"


def is_sequence(value: object) -> TypeGuard[Struct]:
    return type(value) is Struct and value.name in RESULTS


def parts_of(value: Struct) -> list[Term]:
    return list_parts(value.args[0])[0]


def sequence(kind: str, parts: list[Term]) -> Term:
    """As far as it can be worked out now. A set without variables is in the order that sort/2 gives."""
    if kind != RESULTS[kind]:
        parts = _spliced(parts, (kind,))
        if not any(type(part) is Var for part in parts):
            return sequence(RESULTS[kind], _spliced(parts, (RESULTS[kind],)))
        if len(parts) == 1:
            return parts[0]
    if kind == SET and not occurrences(*parts):
        parts = sorted({variant_key(part): part for part in parts}.values(), key=_standard_order)
    return Struct(kind, make_list(parts))


def elements(value: Struct) -> list[Term]:
    """With what the variables of a concatenation or a union have been bound to."""
    result = RESULTS[value.name]
    return parts_of(value) if value.name == result else _spliced(parts_of(value), (value.name, result))


def _spliced(parts: list[Term], kinds: tuple[str, ...]) -> list[Term]:
    found = []
    for part in parts:
        inner = part.args[1] if type(part) is Struct and part.name == UNMATCHED else part
        found += elements(inner) if is_sequence(inner) and inner.name in kinds else [part]
    return found


def _standard_order(term: Term) -> tuple[Any, ...]:
    if type(term) is Struct:
        return 3, len(term.args), term.name, *map(_standard_order, term.args)
    return (1,) if term is NIL else (2, term) if type(term) is str else (0, term)


def evaluated(value: Term, goals: list[Term]) -> Term:
    """What stands for a value once the goals that are added to `goals` have run."""
    if not is_sequence(value) or not occurrences(value):
        return value
    parts = [evaluated(part, goals) for part in parts_of(value)]
    if value.name == TUPLE:
        return Struct(TUPLE, make_list(parts))
    kind, result, items = RESULTS[value.name], Var(), make_list(parts)
    steps: list[Term] = []
    if value.name != kind:
        lists, items = [_as_list(part, kind, steps) for part in parts], Var()
        steps.append(Struct("append", make_list(lists), items))
    if kind == SET:
        steps.append(Struct("sort", items, items := Var()))
    steps.append(Struct("=", result, Struct(kind, items)))
    otherwise = Struct("=", result, Struct(UNMATCHED, "head", Struct(value.name, make_list(parts))))
    goals.append(_if(Struct("ground", make_list(parts)), chain(",", steps), otherwise))
    return result


def _as_list(part: Term, kind: str, steps: list[Term]) -> Term:
    """A part that is not itself of this kind is one element."""
    if type(part) is not Var:
        return part.args[0] if is_sequence(part) and part.name == kind else make_list([part])
    items = Var()
    steps.append(_if(Struct("=", part, Struct(kind, items)), "true", Struct("=", items, make_list([part]))))
    return items


def _if(condition: Term, then: Term, otherwise: Term) -> Term:
    return Struct(";", Struct("->", condition, then), otherwise)
