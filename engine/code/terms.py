"""The built-in predicates on terms, numbers and lists. See Machine for what they return."""

import operator
from collections.abc import Callable, Iterator
from functools import cmp_to_key
from itertools import count
from typing import Any

from hornbeam.dsl import limits
from hornbeam.dsl.terms import (
    NIL,
    NUMBERS,
    Key,
    String,
    Struct,
    Term,
    Var,
    compound,
    deref,
    is_a,
    is_callable,
    list_parts,
    make_list,
    occurrences,
    renamed,
    variables,
    variant_key,
)
from hornbeam.engine.code.arithmetic import evaluate
from hornbeam.engine.code.errors import NeedsProlog, Thrown, error, type_error


def compare(left: Term, right: Term) -> int:
    """The standard order of terms."""
    todo = [(left, right)]
    while todo:
        a, b = map(deref, todo.pop())
        if a is b:
            continue
        ours, theirs = _order_key(a), _order_key(b)
        if ours != theirs:
            return -1 if ours < theirs else 1
        if type(a) is Struct:
            todo += zip(a.args[::-1], b.args[::-1], strict=True)
    return 0


def _order_key(term: Term) -> tuple[Any, ...]:
    kind = type(term)
    if kind is Struct:
        return 5, len(term.args), term.name
    if kind in NUMBERS:
        return 1, term, kind is not float
    if kind is str or term is NIL:
        return 3, kind is str, term if kind is str else ""
    return (0, id(term)) if kind is Var else (2, term.text)


def proper_list(term: Term) -> list[Term]:
    items, tail = list_parts(term)
    if tail is not NIL:
        raise type_error("list", tail if type(tail) is Var else term)
    return items


def integer(term: Term) -> int:
    if type(term) is not int:
        raise type_error("integer", term)
    return term


def _fresh(size: int) -> list[Var]:
    if size > limits.TERM_SIZE // 4:
        raise error(Struct("resource_error", "memory"))
    return [Var() for _ in range(size)]


def _functor(term: Term, name: Term, arity: Term) -> Any:
    if type(term) is not Var:
        return (None, term.name, len(term.args)) if type(term) is Struct else (None, term, 0)
    if integer(arity) and type(name) is not str:
        raise type_error("callable", name)
    return compound(name, tuple(_fresh(arity))) if arity else name, None, None


def _arg(number: Term, term: Term, _: Term) -> Any:
    if type(term) is not Struct:
        raise type_error("compound", term)
    if type(number) is Var:
        return ((at, None, arg) for at, arg in enumerate(term.args, 1))
    return 1 <= integer(number) <= len(term.args) and (None, None, term.args[number - 1])


def _univ(term: Term, parts: Term) -> Any:
    if type(term) is not Var:
        return None, make_list([term.name, *term.args] if type(term) is Struct else [term])
    name, *args = proper_list(parts) or [Var()]
    if type(name) is Var or (args and type(name) is not str):
        raise type_error("atom", name)
    return compound(name, tuple(args)) if args else name, None


def _length(term: Term, size: Term) -> Any:
    items, tail = list_parts(term)
    if type(size) is not Var and integer(size) < 0:
        raise NeedsProlog("length/2 with a negative length")
    if tail is NIL:
        return None, len(items)
    if type(tail) is not Var:
        raise type_error("list", term)
    sizes = count(len(items)) if type(size) is Var else range(max(size, len(items)), size + 1)
    return ((make_list([*items, *_fresh(n - len(items))]), n) for n in sizes)


def _between(low: Term, high: Term, number: Term) -> Any:
    is_endless = high in ("inf", "infinite")
    if type(number) is not Var:
        return integer(low) <= integer(number) and (is_endless or number <= integer(high))
    return (
        (None, None, n)
        for n in (count(integer(low)) if is_endless else range(integer(low), integer(high) + 1))
    )


def _succ(before: Term, after: Term) -> Any:
    if any(type(n) is not Var and integer(n) < 0 for n in (before, after)):
        raise type_error("not_less_than_zero", before if type(before) is int and before < 0 else after)
    return (None, before + 1) if type(before) is int else integer(after) > 0 and (after - 1, None)


def _sorted(term: Term, distinct: bool, key: Callable[[Term], Term] = lambda item: item) -> Any:
    items = sorted(proper_list(term), key=cmp_to_key(lambda a, b: compare(key(a), key(b))))
    return None, make_list(
        x for at, x in enumerate(items) if not (distinct and at and compare(x, items[at - 1]) == 0)
    )


def _pair_key(pair: Term) -> Term:
    if not is_a(pair, "-", 2):
        raise type_error("pair", pair)
    return pair.args[0]


def _throw(ball: Term) -> bool:
    raise type_error("nonvar", ball) if type(ball) is Var else Thrown(ball)


def _repeat() -> Iterator[bool]:
    while True:
        yield True


def _of_type(*kinds: type) -> Callable[[Term], bool]:
    return lambda term: type(term) in kinds


def _by_value(relation: Callable[[Any, Any], bool]) -> Callable[[Term, Term], bool]:
    return lambda a, b: relation(evaluate(a), evaluate(b))


def _by_order(relation: Callable[[Any, Any], bool]) -> Callable[[Term, Term], bool]:
    return lambda a, b: relation(compare(a, b), 0)


_RELATIONS = (operator.lt, operator.gt, operator.le, operator.ge, operator.eq, operator.ne)
BUILT_INS: dict[Key, Callable[..., Any]] = {
    **{
        (name, 2): _by_value(r)
        for name, r in zip(("<", ">", "=<", ">=", "=:=", "=\\="), _RELATIONS, strict=True)
    },
    **{
        (name, 2): _by_order(r)
        for name, r in zip(("@<", "@>", "@=<", "@>=", "==", "\\=="), _RELATIONS, strict=True)
    },
    ("true", 0): lambda: True,
    ("fail", 0): lambda: False,
    ("false", 0): lambda: False,
    ("repeat", 0): _repeat,
    ("throw", 1): _throw,
    ("=", 2): lambda a, _: (None, a),
    ("unify_with_occurs_check", 2): lambda a, _: (None, a),
    ("is", 2): lambda _, expression: (evaluate(expression), None),
    ("compare", 3): lambda _, a, b: ("=><"[compare(a, b)], None, None),
    ("=@=", 2): lambda a, b: variant_key(a) == variant_key(b),
    ("var", 1): _of_type(Var),
    ("nonvar", 1): lambda term: type(term) is not Var,
    ("atom", 1): _of_type(str),
    ("number", 1): _of_type(*NUMBERS),
    ("integer", 1): _of_type(int),
    ("float", 1): _of_type(float),
    ("string", 1): _of_type(String),
    ("compound", 1): _of_type(Struct),
    ("atomic", 1): lambda term: type(term) not in (Var, Struct),
    ("callable", 1): is_callable,
    ("is_list", 1): lambda term: list_parts(term)[1] is NIL,
    ("ground", 1): lambda term: not occurrences(term),
    ("functor", 3): _functor,
    ("arg", 3): _arg,
    ("=..", 2): _univ,
    ("copy_term", 2): lambda term, _: (None, renamed(term)),
    ("term_variables", 2): lambda term, _: (None, make_list(variables(term))),
    ("length", 2): _length,
    ("between", 3): _between,
    ("succ", 2): _succ,
    ("sort", 2): lambda items, _: _sorted(items, True),
    ("msort", 2): lambda items, _: _sorted(items, False),
    ("keysort", 2): lambda items, _: _sorted(items, False, _pair_key),
}
