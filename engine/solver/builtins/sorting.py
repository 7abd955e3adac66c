"""Sorting by the standard order of terms."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Any

from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    NUMBERS,
    String,
    Struct,
    Term,
    Var,
    deref,
    is_a,
    make_list,
    subterms,
)
from hornbeam.engine.solver.builtins.arguments import Result, Table, atom, proper_list
from hornbeam.engine.solver.builtins.errors import domain_error, error, type_error
from hornbeam.engine.solver.builtins.functions import positive

_VARIABLE, _NAN, _NUMBER, _STRING, _EMPTY_LIST, _ATOM, _COMPOUND = range(7)


def _rank(term: Term, ages: dict[Var, int]) -> tuple[Any, ...]:
    """Orders terms by all but their arguments. The arguments are copies, so a variable is as old as its place."""
    kind = type(term)
    if kind is Struct:
        return _COMPOUND, len(term.args), term.name
    if kind is float:
        return (_NAN,) if math.isnan(term) else (_NUMBER, term, math.copysign(1, term))
    if kind in NUMBERS:
        return _NUMBER, term, math.inf
    if kind is Var:
        return _VARIABLE, ages.setdefault(term, len(ages))
    if kind is String:
        return _STRING, term.text
    return (_EMPTY_LIST,) if term is NIL else (_ATOM, term)


def _sorted(items: Term, key: Callable[[Term], Term], distinct: bool, descending: bool = False) -> Term:
    ages: dict[Var, int] = {}
    keyed = [([_rank(part, ages) for part in subterms(key(item))], item) for item in proper_list(items)]
    keyed.sort(key=lambda pair: pair[0], reverse=descending)
    if distinct:
        keyed = [next(equals) for _, equals in groupby(keyed, key=lambda pair: pair[0])]
    return make_list(item for _, item in keyed)


def _pair_key(pair: Term) -> Term:
    if not is_a(pair, "-", 2):
        raise type_error("pair", pair)
    return pair.args[0]


def _argument_at(path: list[Term], term: Term) -> Term:
    for step in path:
        if type(term) is not Struct or type(step) is str:
            raise type_error("dict" if type(step) is str else "compound", term)
        if step > len(term.args):
            raise error(Struct("existence_error", "argument", step, term))
        term = deref(term.args[step - 1])
    return term


def _key_path(key: Term) -> list[Term]:
    if type(key) is int and key == 0:
        return []
    path = proper_list(key) if key is NIL or is_a(key, CONS, 2) else [key]
    for step in path:
        if type(step) is int:
            positive(step)
        elif type(step) is not str:
            raise type_error("sort_key", step)
    return path


def _sort_on_key(key: Term, order: Term, items: Term, _: Term) -> Result:
    path, relation = _key_path(key), atom(order).removeprefix("@")
    if relation not in ("<", "=<", ">", ">="):
        raise domain_error("order", order)
    found = _sorted(items, lambda item: _argument_at(path, item), "=" not in relation, ">" in relation)
    return None, None, None, found


BUILT_INS: Table = {
    ("sort", 2): lambda items, _: (None, _sorted(items, deref, distinct=True)),
    ("msort", 2): lambda items, _: (None, _sorted(items, deref, distinct=False)),
    ("keysort", 2): lambda items, _: (None, _sorted(items, _pair_key, distinct=False)),
    ("sort", 4): _sort_on_key,
}
