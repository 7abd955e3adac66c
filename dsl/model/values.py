"""Prolog terms as Python values, and back. A value can be as deep as a text is long, so recursion here is bounded.

atom  str        string  String        number  int, float, Fraction        variable  Variable
proper list  list        dict  dict        any other compound  Term
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import cython

from hornbeam.dsl.model import terms
from hornbeam.dsl.model.dicts import dict_items, make_dict
from hornbeam.dsl.model.records import record
from hornbeam.dsl.model.terms import CONS, NIL, NUMBERS, Functor, Struct, Var, compound, deref, is_a
from hornbeam.dsl.model.writer import letter_names, own_names, write

Functions = Mapping[str, Callable[..., Any]]
# The tag of a dict that comes from Python. It must be ground, and `_{...}` matches any.
_DICT_TAG = "#"
_SHALLOW = 16
_T = TypeVar("_T")


class String(str):
    """A Prolog string, as opposed to an atom."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"String({str.__repr__(self)})"


@record(frozen=True)
class Variable:
    """An unbound variable. Within one answer they are named A, B, ... in the order in which they occur."""

    name: str

    def __str__(self) -> str:
        return self.name


class Term:
    """A compound term: a `name`, and a tuple of `args`. It prints as Prolog, and matches `Term(name, args)`."""

    __match_args__ = ("name", "args")
    name: str
    args: tuple[Any, ...]

    def __init__(self, name: str, args: Iterable[Any] = ()) -> None:
        if not isinstance(name, str) or isinstance(args, str):
            raise TypeError("a Term has a name and a tuple of arguments, as in Term('num', (4,))")
        self.name = str(name)
        self.args = tuple(args)

    def __eq__(self, other: object) -> bool:
        return type(other) is Term and list(in_postfix(self)) == list(in_postfix(other))

    def __hash__(self) -> int:
        parts = tuple(in_postfix(self))
        for part in parts:
            if type(part) is Joint and part.kind is not Term:
                raise TypeError(f"unhashable type: '{part.kind.__name__}'")
        return hash(parts)

    def __str__(self) -> str:
        return write(term_of(self, repr), names=own_names)

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_postfix, (list(in_postfix(self)),)


@record(frozen=True)
class Joint:
    """In the flat form of a value: a Term, a list or a dict of the last so many parts. `label` is its name or keys."""

    kind: type
    size: int
    label: Any


def in_postfix(value: Any) -> Iterator[Any]:
    """The flat form of a value: first its parts, and then the Joint that holds them."""
    todo = [value]
    while todo:
        part = todo.pop()
        if type(part) is Term:
            todo.append(Joint(Term, len(part.args), part.name))
            todo += part.args[::-1]
        elif type(part) is list:
            todo.append(Joint(list, len(part), None))
            todo += part[::-1]
        elif type(part) is dict:
            keys = tuple(sorted(part, key=repr))
            todo.append(Joint(dict, len(keys), keys))
            todo += [part[key] for key in reversed(keys)]
        else:
            yield part


def folded(parts: Iterable[Any], join: Callable[[Joint, list[_T]], _T], leaf: Callable[[Any], _T]) -> _T:
    """What two functions make of a flat form, from the leaves up."""
    done: list[_T] = []
    for part in parts:
        if type(part) is Joint:
            first = len(done) - part.size
            done[first:] = [join(part, done[first:])]
        else:
            done.append(leaf(part))
    return done[0]


def _from_postfix(parts: list[Any]) -> Any:
    return folded(parts, _joined_value, lambda leaf: leaf)


def _joined_value(joint: Joint, parts: list[Any]) -> Any:
    if joint.kind is Term:
        return Term(joint.label, parts)
    return parts if joint.kind is list else dict(zip(joint.label, parts, strict=True))


def term_of(value: Any, describe: Callable[[Any], str] | None = None) -> terms.Term:
    """The Prolog term for a value. Any other object is a TypeError, unless `describe` can make it an atom."""
    term = _shallow_term(value, _SHALLOW)
    return _any_term(value, describe) if term is None else term


def _shallow_term(value: Any, depth: int) -> terms.Term | None:
    """The quick way for atoms, strings, integers, floats, lists and Terms. It returns None below `depth` levels."""
    if type(value) is str or type(value) is int or type(value) is float:
        return value
    if type(value) is String:
        return terms.String(str(value))
    if not depth or (type(value) is not Term and type(value) is not list):
        return None
    parts = []
    for part in value if type(value) is list else cython.cast(Term, value).args:
        term = _shallow_term(part, depth - 1)
        if term is None:
            return None
        parts.append(term)
    return compound(value.name, tuple(parts)) if type(value) is Term else terms.make_list(parts)


def is_simple(value: Any, depth: int) -> bool:
    """Whether a value has only atoms, integers and Terms, on at most `depth` levels. It can then never change."""
    if type(value) is not Term:
        return type(value) is str or type(value) is int
    if not depth:
        return False
    for part in cython.cast(Term, value).args:  # noqa: SIM110 - a C function cannot hold a generator
        if not is_simple(part, depth - 1):
            return False
    return True


def _any_term(value: Any, describe: Callable[[Any], str] | None) -> terms.Term:
    variables: dict[Variable, Var] = {}

    def leaf(part: Any) -> terms.Term:
        if isinstance(part, str):
            return terms.String(str(part)) if isinstance(part, String) else str(part)
        if type(part) is Variable:
            return variables.setdefault(part, Var(part.name))
        if type(part) in NUMBERS:
            number: terms.Term = part.numerator if type(part) is not float and part.denominator == 1 else part
            return number
        if describe is None:
            raise TypeError(f"expected a str, a number, a list, a dict or a hornbeam.Term, not {part!r}")
        return describe(part)

    def join(joint: Joint, parts: list[terms.Term]) -> terms.Term:
        if joint.kind is Term:
            return compound(joint.label, tuple(parts))
        if joint.kind is list:
            return terms.make_list(parts)
        return make_dict(_DICT_TAG, zip(map(leaf, joint.label), parts, strict=True))

    return folded(in_postfix(value), join, leaf)


class TooLarge(Exception):
    """A term has more parts than a ValueBuilder may make. Its parts may be shared, but a value's are not."""


class ValueBuilder:
    """Makes one value, from the leaves up. `functions` say what to make of an atom or a compound, by "name/arity"."""

    def __init__(self, functions: Functions | None, max_parts: int) -> None:
        # By name, and then by arity.
        self.functions: dict[str, dict[int, Callable[..., Any]]] = {}
        for indicator, function in (functions or {}).items():
            name, arity = functor_for(indicator, function)
            self.functions.setdefault(name, {})[arity] = function
        # By each of those names, the arities with which it has been met.
        self.arities: dict[str, set[int]] = {name: set() for name in self.functions}
        self.parts_left = max_parts
        self.variable_name = letter_names()

    def count(self, parts: int) -> int:
        self.parts_left -= parts
        if self.parts_left < 0:
            raise TooLarge
        return 0

    def function_for(self, name: str, arity: int) -> Any:
        by_arity = self.functions.get(name) if self.functions else None
        if by_arity is None:
            return None
        met = self.arities[name]
        met.add(arity)
        return by_arity.get(arity)

    def near_misses(self) -> list[tuple[str, int, list[int]]]:
        """List each key that has matched nothing, with the arities of its name that have had no function."""
        return [
            (name, arity, sorted(others))
            for name, by_arity in self.functions.items()
            for arity in by_arity
            if arity not in self.arities[name] and (others := self.arities[name] - by_arity.keys())
        ]

    def atom(self, name: str) -> Any:
        function = self.function_for(name, 0)
        return name if function is None else function()

    def constant(self, term: terms.Term) -> Any:
        """Of any term but a compound."""
        if type(term) is str:
            return self.atom(term)
        if type(term) is Var:
            return Variable(self.variable_name(term))
        if type(term) is terms.String:
            return String(term.text)
        return [] if term is NIL else term

    def compound(self, name: str, args: tuple[Any, ...]) -> Any:
        function = self.function_for(name, len(args))
        if function is not None:
            return function(*args)
        term = Term.__new__(Term)
        term.name, term.args = name, args
        return term

    def improper_list(self, items: list[Any]) -> Any:
        """The last item is its tail."""
        value = items.pop()
        while items:
            value = self.compound(CONS, (items.pop(), value))
        return value

    def of_term(self, term: terms.Term) -> Any:
        if type(term) is Struct and not self.functions and _is_flat(term):
            self.count(len(term.args))
            return self.compound(term.name, term.args)
        done: list[Any] = []
        # Terms, and for each compound that is under way: what makes it, its label, and where its parts begin.
        todo: list[Any] = [term]
        while todo:
            part: Any = deref(todo.pop())
            if type(part) is tuple:
                kind, label, first = part
                done[first:] = [self.joined(kind, label, done[first:])]
            elif type(part) is not Struct:
                done.append(self.constant(part))
            else:
                kind, label, inner = _taken_apart(part)
                self.count(len(inner))
                todo.append((kind, label, len(done)))
                todo += inner[::-1]
        return done[0]

    def joined(self, kind: Any, label: Any, parts: list[Any]) -> Any:
        if kind is Term:
            return self.compound(label, tuple(parts))
        if kind is dict:
            return dict(zip(label, parts, strict=True))
        return parts if label is NIL else self.improper_list(parts)


def _is_flat(term: Struct) -> bool:
    """Whether all its arguments are their own values, and it is no list cell."""
    for arg in term.args:
        if type(arg) is not str and type(arg) is not int:
            return False
    return term.name != CONS


def _taken_apart(term: Struct) -> tuple[Any, Any, Any]:
    """The kind of value that a compound is, its name, keys or end, and the terms within it."""
    if is_a(term, CONS, 2):
        items, tail = terms.list_parts(term)
        return list, tail, items if tail is NIL else [*items, tail]
    pairs = dict_items(term)
    if pairs is not None:
        return dict, [key for key, _ in pairs], [value for _, value in pairs]
    return Term, term.name, term.args


def functor_for(indicator: Any, function: Any) -> Functor:
    """Check one entry of a table of functions, and return the name and arity of its key."""
    name, slash, arity = str(indicator).rpartition("/")
    if not (isinstance(indicator, str) and slash and arity.isascii() and arity.isdigit()):
        raise ValueError(f'expected a name and an arity, such as "pair/2" or "null/0", not {indicator!r}')
    if not callable(function):
        raise TypeError(f"{indicator} must be given a function, not {function!r}")
    return name, int(arity)
