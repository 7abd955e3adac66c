"""char_type/2 and code_type/2."""

import string
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.terms import Functor, Struct, Term, Var, args_of, deref, is_callable, key_of
from hornbeam.engine.solver.builtins import unicode
from hornbeam.engine.solver.builtins.arguments import Outcome, Result, Table, character_code
from hornbeam.engine.solver.builtins.errors import instantiation_error, type_error

_END_OF_FILE = -1
# The members of a type are found for this many characters at a time, and kept even if the time then runs out.
_BLOCK = 4_096

# For each type, in the order in which SWI-Prolog enumerates them: its members, or a test. A type with an
# argument has a dictionary or a function instead, which gives that argument, or None.
_TYPES: dict[Functor, str | dict[str, Term] | Callable[[str], Term | None]] = {
    ("alnum", 0): unicode.is_alnum,
    ("alpha", 0): unicode.is_alpha,
    ("csym", 0): lambda char: char == "_" or unicode.is_alnum(char),
    ("csymf", 0): lambda char: char == "_" or unicode.is_alpha(char),
    ("prolog_var_start", 0): unicode.starts_variable,
    ("prolog_atom_start", 0): unicode.starts_atom,
    ("prolog_identifier_continue", 0): unicode.continues_identifier,
    ("prolog_symbol", 0): unicode.is_symbol,
    ("decimal", 0): str.isdecimal,
    ("decimal", 1): lambda char: unicodedata.decimal(char, None),
    ("ascii", 0): "".join(map(chr, range(128))),
    ("white", 0): "\t ",
    ("cntrl", 0): unicode.is_control,
    ("digit", 0): string.digits,
    ("space", 0): unicode.is_space,
    ("print", 0): unicode.is_printable,
    ("graph", 0): unicode.is_graphic,
    ("lower", 0): unicode.is_lower,
    ("upper", 0): unicode.is_upper,
    ("punct", 0): unicode.is_punctuation,
    ("end_of_file", 0): "",
    ("end_of_line", 0): "\n\v\f\r",
    ("newline", 0): "\n",
    ("period", 0): "!.?",
    ("quote", 0): "\"'`",
    ("lower", 1): lambda char: unicode.upper_case(char) if unicode.is_lower(char) else None,
    ("upper", 1): lambda char: unicode.lower_case(char) if unicode.is_upper(char) else None,
    ("to_lower", 1): unicode.upper_case,
    ("to_upper", 1): unicode.lower_case,
    ("paren", 1): {"(": ")", "[": "]", "{": "}"},
    ("digit", 1): {char: int(char) for char in string.digits},
    ("xdigit", 1): {char: int(char, 16) for char in sorted(string.hexdigits)},
}
# Given its argument, a type of these has one member at most.
_INVERSES: dict[Functor, Callable[[str], str | None]] = {
    ("lower", 1): lambda char: unicode.lower_case(char) if unicode.is_upper(char) else None,
    ("upper", 1): lambda char: unicode.upper_case(char) if unicode.is_lower(char) else None,
    ("to_lower", 1): unicode.lower_case,
    ("to_upper", 1): unicode.upper_case,
    ("digit", 1): {chr(weight): str(weight) for weight in range(10)}.get,
    ("xdigit", 1): {chr(weight): f"{weight:x}" for weight in range(16)}.get,
}


def _value(key: Functor, char: str) -> Term | None:
    """None if the character is not of the type. Otherwise the type's argument, if it has one."""
    definition = _TYPES[key]
    if isinstance(definition, str):
        return char in definition or None
    found = definition.get(char) if isinstance(definition, dict) else definition(char)
    return None if found is False else found


def _members(key: Functor) -> Iterable[str]:
    definition = _TYPES[key]
    if not callable(definition):
        return definition
    return "".join(_members_of_block(key, first) for first in timed(range(0, sys.maxunicode + 1, _BLOCK)))


@cache
def _members_of_block(key: Functor, first: int) -> str:
    return "".join(char for char in map(chr, range(first, first + _BLOCK)) if _value(key, char) is not None)


def _type_term(key: Functor, value: Term | None, make: Callable[[str], Term]) -> Term:
    if value is None or not key[1]:
        return key[0]
    return Struct(key[0], make(value) if type(value) is str else value)


def _types_of(char: str, make: Callable[[str], Term]) -> Iterator[Result]:
    for key in _TYPES:
        if (value := _value(key, char)) is not None:
            yield None, _type_term(key, value, make)


def _char_type(make: Callable[[str], Term]) -> Callable[[Term, Term], Outcome]:
    def char_type(given: Term, kind: Term) -> Outcome:
        if type(given) is Var and type(kind) is Var:
            raise instantiation_error()
        is_end = type(given) is int and given == _END_OF_FILE
        char = None if type(given) is Var or is_end else chr(character_code(given))
        if type(kind) is Var:
            return (None, "end_of_file") if char is None else _types_of(char, make)
        if not is_callable(kind) or (key := key_of(kind)) not in _TYPES:
            raise type_error("char_type", kind)
        if is_end:
            return bool(kind == "end_of_file")
        if kind == "end_of_file" and char is None:
            return _END_OF_FILE if make is ord else "end_of_file", None
        if key[1] and type(argument := deref(args_of(kind)[0])) is not Var:
            return _with_argument(char, key, chr(character_code(argument)), make)
        if char is not None:
            value = _value(key, char)
            return value is not None and (not key[1] or (None, _type_term(key, value, make)))
        if not key[1]:
            return ((make(member), None) for member in _members(key))
        return ((make(member), _type_term(key, _value(key, member), make)) for member in _members(key))

    return char_type


def _with_argument(char: str | None, key: Functor, argument: str, make: Callable[[str], Term]) -> Outcome:
    """The argument is read as a character even where it is a weight."""
    fitting = (argument, ord(argument))
    if char is not None:
        # With both given, either direction of a conversion will do: code_type(0'a, to_lower(0'a)) holds.
        is_inverse = key[0].endswith(("lower", "upper")) and _INVERSES[key](argument) == char
        return (is_inverse and (char != argument or key[0].startswith("to_"))) or _value(key, char) in fitting
    if key in _INVERSES:
        member = _INVERSES[key](argument)
        return member is not None and (make(member), None)
    return ((make(member), None) for member in timed(_members(key)) if _value(key, member) in fitting)


BUILT_INS: Table = {("char_type", 2): _char_type(str), ("code_type", 2): _char_type(ord)}
