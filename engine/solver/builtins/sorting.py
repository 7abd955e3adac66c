"""Sorting by the standard order of terms."""

import heapq
import math
from collections.abc import Callable
from itertools import groupby
from operator import itemgetter
from typing import Any

from hornbeam.dsl.model.deadline import timed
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
    subterms,
)
from hornbeam.engine.solver.builtins.arguments import (
    BATCH,
    Result,
    Table,
    as_list,
    atom,
    must_fit_in_term,
    proper_list,
)
from hornbeam.engine.solver.builtins.errors import domain_error, error, type_error
from hornbeam.engine.solver.builtins.functions import positive

_VARIABLE, _NAN, _NUMBER, _STRING, _EMPTY_LIST, _ATOM, _COMPOUND = range(7)


def _rank(term: Term, ages: dict[Var, int]) -> tuple[Any, ...]:
    """Orders terms by all but their arguments. The arguments are copies, so a variable is as old as its place."""
    if type(term) is Struct:
        return _COMPOUND, len(term.args), term.name
    if type(term) is float:
        return (_NAN,) if math.isnan(term) else (_NUMBER, term, math.copysign(1, term))
    if type(term) in NUMBERS:
        return _NUMBER, term, math.inf
    if type(term) is Var:
        return _VARIABLE, ages.setdefault(term, len(ages))
    if type(term) is String:
        return _STRING, term.text
    return (_EMPTY_LIST,) if term is NIL else (_ATOM, term)


def _sorted(items: Term, key: Callable[[Term], Term], distinct: bool, descending: bool = False) -> Term:
    ages: dict[Var, int] = {}
    keyed, size, by_ranks = [], 0, itemgetter(0)
    for item in proper_list(items):
        ranks = []
        for part in timed(subterms(key(item))):
            must_fit_in_term(size := size + 1)
            ranks.append(_rank(part, ages))
        keyed.append((ranks, item))
    runs = [
        sorted(keyed[start : start + BATCH], key=by_ranks, reverse=descending)
        for start in timed(range(0, len(keyed), BATCH))
    ]
    ordered = runs[0] if len(runs) == 1 else timed(heapq.merge(*runs, key=by_ranks, reverse=descending))
    if distinct:
        ordered = (next(equals) for _, equals in groupby(ordered, key=by_ranks))
    return as_list([item for _, item in ordered])


def _pair_key(pair: Term) -> Term:
    if not is_a(pair, "-", 2):
        raise type_error("pair", pair)
    return pair.args[0]


def _argument_at(path: list[int | str], term: Term) -> Term:
    for step in path:
        if type(term) is not Struct or isinstance(step, str):
            raise type_error("dict" if type(step) is str else "compound", term)
        if step > len(term.args):
            raise error(Struct("existence_error", "argument", step, term))
        term = deref(term.args[step - 1])
    return term


def _key_path(key: Term) -> list[int | str]:
    if type(key) is int and key == 0:
        return []
    if key is NIL or is_a(key, CONS, 2):
        return [_key_step(step) for step in timed(proper_list(key))]
    return [_key_step(key)]


def _key_step(step: Term) -> int | str:
    if type(step) is int:
        return positive(step)
    if type(step) is not str:
        raise type_error("sort_key", step)
    return step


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
