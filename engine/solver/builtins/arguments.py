"""An argument as a Python value, or the error that SWI-Prolog raises for one of the wrong kind."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeGuard, TypeVar

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.deadline import check_deadline, timed
from hornbeam.dsl.model.literals import write_number
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    NUMBERS,
    Functor,
    String,
    Struct,
    Term,
    Var,
    deref,
    is_a,
    list_parts,
    make_list,
)
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.builtins.errors import NeedsProlog, domain_error, type_error

# What a built-in returns; registry.py explains it.
Result = bool | tuple[Term | None, ...]
Outcome = Result | Iterable[Result]
Table = dict[Functor, Callable[..., Any]]
# Makes a term of one kind from a text.
Maker = Callable[[str], Term]
Value = TypeVar("Value")

# A compiled function, which cannot be stopped, is given this many items at a time.
BATCH = 4_096


def integer(term: Term) -> int:
    if type(term) is not int:
        raise type_error("integer", term)
    return term


def natural(term: Term) -> int:
    if (number := integer(term)) < 0:
        raise domain_error("not_less_than_zero", term)
    return number


def optional(read: Callable[[Term], Value], term: Term) -> Value | None:
    """None for a variable."""
    return None if type(term) is Var else read(term)


def atom(term: Term) -> str:
    if type(term) is not str:
        raise type_error("atom", term)
    return term


def proper_list(term: Term) -> list[Term]:
    items, tail = list_parts(term)
    if tail is not NIL:
        raise type_error("list", tail if type(tail) is Var else term)
    return items


def must_end_as_list(term: Term) -> None:
    """For an argument that is to be unified with a list."""
    if (tail := list_parts(term)[1]) is not NIL and type(tail) is not Var:
        raise type_error("list", tail)


def allocatable(size: int) -> int:
    """A size that the grammar has asked for, if there is room for it."""
    if size > limits.TERM_SIZE // 4:
        raise LimitReached(f"a goal asks for a term of more than {limits.TERM_SIZE // 4:,} parts")
    return size


def must_fit_in_term(size: int) -> None:
    if size > limits.TERM_SIZE:
        raise LimitReached(f"a term has more than {limits.TERM_SIZE:,} parts")


def must_fit_in_text(length: int) -> None:
    if length > limits.TEXT_CHARACTERS:
        raise LimitReached(f"a goal makes a text of more than {limits.TEXT_CHARACTERS:,} characters")


def as_list(items: Sequence[Term], tail: Term = NIL) -> Term:
    """Make a list as `make_list` does, within the limits on time and size."""
    if len(items) <= BATCH:
        return make_list(items, tail)
    must_fit_in_term(len(items))
    for start in timed(reversed(range(0, len(items), BATCH))):
        tail = make_list(items[start : start + BATCH], tail)
    return tail


def as_codes(text: str, tail: Term = NIL) -> Term:
    must_fit_in_term(len(text))
    return as_list(list(map(ord, text)), tail)


def joined(pieces: Iterable[str], separator: str = "") -> str:
    """Join texts within the limits on time and length."""
    kept, length = [], -len(separator)
    for piece in timed(pieces):
        length += len(separator) + len(piece)
        must_fit_in_text(length)
        kept.append(piece)
    return separator.join(kept)


def variable_occurrences(term: Term) -> Iterator[Var]:
    """Yield each occurrence of a variable, from left to right, within the limits on time and size."""
    todo, size = [term], 0
    while todo:
        check_deadline()
        must_fit_in_term(size := size + 1)
        part = deref(todo.pop())
        if type(part) is Var:
            yield part
        elif type(part) is Struct and not part.is_ground:
            todo += part.args[::-1]


def must_be_collectable(size: int, what: str) -> None:
    """All solutions are made at once. SWI-Prolog makes one at a time, so it takes over where they are large."""
    if size > limits.TERM_SIZE:
        raise NeedsProlog(f"{what} with so many solutions")


def is_code(term: Term) -> TypeGuard[int]:
    return type(term) is int and 0 <= term <= sys.maxunicode


def is_char(term: Term) -> TypeGuard[str]:
    return type(term) is str and len(term) == 1


def character_code(term: Term) -> int:
    """Of a code, or of a text of one character."""
    if type(term) is int and term > sys.maxunicode:
        raise domain_error("character", term)
    if is_code(term):
        return term
    if (text := text_if_any(term)) is not None and len(text) == 1:
        return ord(text)
    raise type_error("character", term)


def atomic_text(term: Term, expected: str = "atom") -> str:
    """Of an atom, a string or a number."""
    if type(term) is str:
        return term
    if type(term) is String:
        return term.text
    if isinstance(term, NUMBERS):
        return write_number(term)
    raise type_error(expected, term)


def constant_text(term: Term, expected: str = "atom") -> str:
    """As `atomic_text`, for the predicates that first test for an atomic term."""
    return atomic_text(term, "atomic" if type(term) is Struct else expected)


def text_if_any(term: Term) -> str | None:
    """Of an atom, a string, a number, or a complete list of codes or of characters."""
    if type(term) is Var:
        return None
    if type(term) is not Struct and term is not NIL:
        return atomic_text(term)
    items, tail = list_parts(term)
    if tail is not NIL:
        return None
    if items and type(items[0]) is int:
        chars = [chr(item) for item in timed(items) if is_code(item)]
    else:
        chars = [item for item in timed(items) if is_char(item)]
    return "".join(chars) if len(chars) == len(items) else None


def any_text(term: Term, expected: str = "text") -> str:
    if (text := text_if_any(term)) is not None:
        return text
    items, tail = list_parts(term)
    has_chars = bool(items) and is_char(items[0])
    for item in timed(items):
        if not (is_char(item) if has_chars else is_code(item)):
            raise type_error("character" if has_chars else "character_code", item)
    raise type_error(expected, tail if type(tail) is Var else term)


def nonnumeric_text(term: Term) -> str:
    if type(term) in NUMBERS:
        raise type_error("text", term)
    return any_text(term)


def list_text(term: Term) -> str:
    """Of a string, or a list of codes or of characters."""
    if not (type(term) is String or term is NIL or is_a(term, CONS, 2)):
        raise type_error("list", term)
    return any_text(term, "list")


def is_partial_text(term: Term) -> bool:
    """Whether a term is a list that may yet become one of codes or of characters."""
    items, tail = list_parts(term)
    first_open = next((at for at, item in enumerate(timed(items)) if type(item) is Var), None)
    if first_open is None and type(tail) is not Var:
        return False
    known = items[:first_open]
    return all(map(is_code, timed(known))) or all(map(is_char, timed(known)))
