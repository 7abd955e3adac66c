"""Prolog terms.

An atom is a `str`, a number is an `int`, `float` or `Fraction`, and the rest are classes here.
Terms can be as deep as a sentence is long, so nothing in this file recurses.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from enum import Enum
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NewType, TypeGuard, final, overload

import cython

from hornbeam.dsl.model.records import record

if TYPE_CHECKING:
    from typing_extensions import TypeIs

# The name and arity of a term.
Functor = tuple[str, int]
# A name and an arity as np//1 has them. The clauses of that nonterminal belong to the predicate np/3.
Nonterminal = NewType("Nonterminal", Functor)
Predicate = NewType("Predicate", Functor)

CONS = "[|]"
NUMBERS = (int, float, Fraction)
_MAX_PARTS_SHOWN = 20_000


@cython.final
@cython.cclass
class Var:
    """A variable. Its `value` is None except while a unification has it bound."""

    name: str
    value: "Term | None"

    def __init__(self, name: str = "_") -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return Var, (self.name,)


@cython.final
@cython.cclass
class Struct:
    """A compound term. Two are equal if they are alike and hold the very same variables."""

    name: str
    args: "tuple[Term, ...]"
    # It holds no variable at all, not even a bound one.
    is_ground: bool

    def __init__(self, name: str, *args: "Term") -> None:
        self.name = name
        self.args = args
        self.is_ground = _all_ground(args)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Struct) and _flat_key(self, None) == _flat_key(other, None)

    def __hash__(self) -> int:
        return hash(_flat_key(self, None))

    def __repr__(self) -> str:
        """For debugging. writer.py has the operators and the quotes."""
        done: list[str] = []
        for count, part in enumerate(postfix(self)):
            # A term with shared parts can be exponentially long in print.
            if count == _MAX_PARTS_SHOWN:
                return f"{self.name}(...)"
            if isinstance(part, tuple):
                first = len(done) - part[1]
                done[first:] = [f"{part[0]}({', '.join(done[first:])})"]
            else:
                done.append(str(part))
        return done[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return from_postfix, (list(postfix(self)),)


@final
@record(frozen=True)
class String:
    """SWI-Prolog's string type."""

    text: str


class Reserved(Enum):
    """Constants that are not atoms: the empty list differs from '[]'."""

    NIL = "[]"

    def __repr__(self) -> str:
        return self.value


NIL = Reserved.NIL
Term = Var | Struct | String | Reserved | str | int | float | Fraction


def compound(name: str, args: tuple[Term, ...]) -> Struct:
    term = Struct.__new__(Struct)
    term.name = name
    term.args = args
    term.is_ground = _all_ground(args)
    return term


def _all_ground(args: tuple[Term, ...]) -> bool:
    for arg in args:
        if type(arg) is Var or (type(arg) is Struct and not cython.cast(Struct, arg).is_ground):
            return False
    return True


def callable_term(name: str, args: Iterable[Term]) -> str | Struct:
    """A compound term, or the atom if there are no arguments."""
    packed = tuple(args)
    return compound(name, packed) if packed else name


def general(key: Functor) -> str | Struct:
    """The term with this name and fresh variables for arguments."""
    return callable_term(key[0], [Var(f"A{at + 1}") for at in range(key[1])])


def deref(term: Term) -> Term:
    while type(term) is Var:
        value = cython.cast(Var, term).value
        if value is None:
            break
        term = value
    return term


def is_a(term: object, name: str, arity: int) -> TypeGuard[Struct]:
    if type(term) is not Struct:
        return False
    return term.name == name and len(term.args) == arity


def is_callable(term: object) -> "TypeIs[str | Struct]":
    return type(term) is str or type(term) is Struct


def key_of(term: Term) -> Functor:
    if type(term) is Struct:
        return term.name, len(term.args)
    if type(term) is str:
        return term, 0
    raise TypeError(f"{term!r} is neither an atom nor a compound term")


def nonterminal_key(call: Term) -> Nonterminal:
    """Return np//1 for the call np(sg) in a grammar rule."""
    return Nonterminal(key_of(call))


def predicate_key(goal: Term) -> Predicate:
    """Return np/3 for the goal np(sg, S0, S)."""
    return Predicate(key_of(goal))


def predicate_of(nonterminal: Nonterminal) -> Predicate:
    """Return np/3 for np//1."""
    return Predicate((nonterminal[0], nonterminal[1] + 2))


def nonterminal_of(predicate: Predicate) -> Nonterminal:
    """Return np//1 for np/3. The arity is negative if the predicate cannot be a nonterminal."""
    return Nonterminal((predicate[0], predicate[1] - 2))


def args_of(term: Term | None) -> tuple[Term, ...]:
    return term.args if type(term) is Struct else ()


@overload
def extended(term: Term, first: Term, /) -> Struct: ...
@overload
def extended(term: Term, first: Term, second: Term, /) -> Struct: ...
@overload
def extended(term: Struct, *more: Term) -> Struct: ...
@overload
def extended(term: Term, *more: Term) -> str | Struct: ...
def extended(term: Term, *more: Term) -> str | Struct:
    """A callable term with more arguments."""
    return callable_term(key_of(term)[0], args_of(term) + more)


def constant_key(term: Term | Functor) -> Hashable:
    """A dictionary key for a constant. Python takes 1 and 1.0 for equal; Prolog does not."""
    return (repr(term),) if type(term) is float else term


def make_list(items: Iterable[Term], tail: Term = NIL) -> Term:
    for item in reversed(list(items)):
        tail = compound(CONS, (item, tail))
    return tail


def list_parts(term: Term) -> tuple[list[Term], Term]:
    """The elements of a list and its tail, which is NIL for a proper list."""
    items = []
    term = deref(term)
    while is_a(term, CONS, 2):
        items.append(deref(term.args[0]))
        term = deref(term.args[1])
    return items, term


def operands(term: Term, *operators: str) -> list[Term]:
    """The parts of a chain such as (a, b, c), however it is bracketed."""
    parts, todo = [], [term]
    while todo:
        part = deref(todo.pop())
        if type(part) is Struct and part.name in operators and len(part.args) == 2:
            todo += (part.args[1], part.args[0])
        else:
            parts.append(part)
    return parts


def chain(operator: str, parts: Iterable[Term], empty: Term = "true") -> Term:
    """The inverse of `operands`, nested to the right."""
    result: Term | None = None
    for part in reversed(list(parts)):
        result = part if result is None else compound(operator, (part, result))
    return empty if result is None else result


def subterms(term: Term) -> Iterator[Term]:
    """Every subterm, parents first and left to right."""
    todo = [term]
    while todo:
        part = deref(todo.pop())
        yield part
        if type(part) is Struct:
            todo += part.args[::-1]


def functors_in(*terms: Term) -> set[Functor]:
    """Return the name and arity of every atom and compound term within some terms."""
    found: set[Functor] = set()
    todo = list(terms)
    while todo:
        part = deref(todo.pop())
        if type(part) is Struct:
            found.add((part.name, len(part.args)))
            todo += part.args
        elif type(part) is str:
            found.add((part, 0))
    return found


def occurrences(*terms: Term) -> list[Var]:
    """The variables from left to right, each as often as it occurs."""
    found = []
    todo = list(terms[::-1])
    while todo:
        part = deref(todo.pop())
        if type(part) is Var:
            found.append(part)
        elif type(part) is Struct and not part.is_ground:
            todo += part.args[::-1]
    return found


def variables(*terms: Term) -> list[Var]:
    return list(dict.fromkeys(occurrences(*terms)))


def postfix(term: Term) -> Iterator[Term | Functor]:
    """A flat form of a term: arguments first, then the key that joins them."""
    # Keys wait on the stack among the terms, and `deref` lets them through.
    todo: list[Any] = [term]
    while todo:
        part = deref(todo.pop())
        if type(part) is Struct:
            todo.append((part.name, len(part.args)))
            todo += part.args[::-1]
        else:
            yield part


def from_postfix(parts: Iterable[Term | Functor]) -> Term:
    done: list[Term] = []
    for part in parts:
        if isinstance(part, tuple):
            first = len(done) - part[1]
            done[first:] = (compound(part[0], tuple(done[first:])),)
        else:
            done.append(part)
    return done[0]


@overload
def substitute(term: Struct, replace: Callable[[Var], Term]) -> Struct: ...
@overload
def substitute(term: Term, replace: Callable[[Var], Term]) -> Term: ...
def substitute(term: Term, replace: Callable[[Var], Term]) -> Term:
    """A copy with bindings resolved and each unbound variable replaced."""
    parts: list[Term | Functor] = []
    todo: list[Any] = [term]  # Terms and keys, as in `postfix`.
    while todo:
        part = deref(todo.pop())
        if type(part) is Struct and not part.is_ground:
            todo.append((part.name, len(part.args)))
            todo += part.args[::-1]
        else:
            parts.append(replace(part) if type(part) is Var else part)
    return from_postfix(parts)


@overload
def renamed(term: Struct) -> Struct: ...
@overload
def renamed(term: Term) -> Term: ...
def renamed(term: Term) -> Term:
    """A copy with fresh variables."""
    fresh: dict[Var, Var] = {}
    return substitute(term, lambda old: fresh.get(old) or fresh.setdefault(old, Var(old.name)))


def variant_key(term: Term) -> tuple[Any, ...]:
    """Equal for two terms that differ only in the names of their variables."""
    return _flat_key(term, {})


def _flat_key(term: Term, numbers: dict[Var, int] | None) -> tuple[Any, ...]:
    parts: list[Hashable] = []
    for part in postfix(term):
        if numbers is not None and type(part) is Var:
            parts.append((numbers.setdefault(part, len(numbers)),))
        else:
            parts.append(constant_key(part))
    return tuple(parts)
