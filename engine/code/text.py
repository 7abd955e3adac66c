"""The built-in predicates on atoms, strings and characters. See Machine for what they return."""

import re
import string
from collections.abc import Callable
from typing import Any

from hornbeam.dsl.syntax.literals import typed_number, write_number
from hornbeam.dsl.terms import (
    CONS,
    NIL,
    NUMBERS,
    Key,
    String,
    Struct,
    Term,
    Var,
    deref,
    is_a,
    list_parts,
    make_list,
)
from hornbeam.engine.code.errors import NeedsProlog, error, type_error
from hornbeam.engine.code.terms import integer, proper_list

Maker = Callable[[str], Term]

# Text that SWI-Prolog may read as a number, though it is not in plain decimal notation.
_UNUSUAL_NUMBER = re.compile(
    r"\s*[-+]?(?:\d+['_ r]\S|0[xob]\w|\d+\.\d+[IN]|\d[\d.]*[eE][-+]?\d{3})|\s+[-+]?\d|\+\d"
)
_ASCII_TYPES = {
    "alnum": string.ascii_letters + string.digits,
    "alpha": string.ascii_letters,
    "csym": string.ascii_letters + string.digits + "_",
    "csymf": string.ascii_letters + "_",
    "digit": string.digits,
    "space": string.whitespace,
    "white": " \t",
    "upper": string.ascii_uppercase,
    "lower": string.ascii_lowercase,
    "punct": string.punctuation,
    "graph": string.ascii_letters + string.digits + string.punctuation,
    "end_of_line": "\r\n",
    "newline": "\n",
    "period": ".?!",
    "quote": "'\"`",
    "paren": "()[]{}",
    "prolog_var_start": string.ascii_uppercase + "_",
    "prolog_atom_start": string.ascii_lowercase,
    "prolog_identifier_continue": string.ascii_letters + string.digits + "_",
    "prolog_symbol": "#$&*+-./:<=>?@\\^~",
}
_TRUE_OF_LETTERS = ("alnum", "alpha", "csym", "csymf", "graph", "prolog_identifier_continue")


def _atomic(term: Term) -> str:
    if type(term) is str or type(term) is String:
        return term.text if isinstance(term, String) else term
    if type(term) in NUMBERS or term is NIL:
        return "[]" if term is NIL else write_number(term)
    raise type_error("atomic", term)


def _char(term: Term) -> str:
    if type(term) is int and 0 <= term < 0x110000:
        return chr(term)
    if type(term) is str and len(term) == 1:
        return term
    raise type_error("character", term)


def _text(term: Term) -> str:
    """The text of an atomic term, or of a list of codes or characters."""
    return "".join(map(_char, proper_list(term))) if term is NIL or is_a(term, CONS, 2) else _atomic(term)


def _codes(text: str) -> Term:
    return make_list(map(ord, text))


def _number(text: str) -> Term:
    if _UNUSUAL_NUMBER.match(text):
        raise NeedsProlog(f"reading {text!r} as a number")
    return typed_number(text)


def _strict_number(text: str) -> Term:
    if (number := _number(text)) is None:
        raise error(Struct("syntax_error", "illegal_number"))
    return number


def _conversion(make_left: Maker, make_right: Maker) -> Callable[[Term, Term], Any]:
    """A predicate between two forms of one text."""

    def convert(left: Term, right: Term) -> Any:
        if type(left) is Var:
            value = make_left(_text(right))
            return value is not None and (value, None)
        text = _text(left) if make_left is String else _atomic(left)
        items, tail = list_parts(right)
        if items and tail is NIL and all(type(item) is not Var for item in items):
            return _text(right) == text
        return None, make_right(text)

    return convert


def _atom_number(atom: Term, number: Term) -> Any:
    if type(atom) not in (str, String):
        raise NeedsProlog("atom_number/2 in this mode")
    value = _number(_atomic(atom))
    return value is not None and (None, value)


def _concat(make: Maker) -> Callable[[Term, Term, Term], Any]:
    def concat(a: Term, b: Term, whole: Term) -> Any:
        if type(a) is not Var and type(b) is not Var:
            text = _atomic(a) + _atomic(b)
            return (None, None, make(text)) if type(whole) is Var else text == _atomic(whole)
        text = _atomic(whole)
        front, back = (None if type(part) is Var else _atomic(part) for part in (a, b))
        splits = [(text[:at], text[at:]) for at in range(len(text) + 1)]
        fitting = [(x, y) for x, y in splits if front in (None, x) and back in (None, y)]
        return iter(
            [
                (make(x) if front is None else None, make(y) if back is None else None, None)
                for x, y in fitting
            ]
        )

    return concat


def _sub(make: Maker) -> Callable[..., Any]:
    def sub(whole: Term, before: Term, length: Term, after: Term, part: Term) -> Any:
        text, known = _atomic(whole), None if type(part) is Var else _atomic(part)
        first, size, rest = (None if type(n) is Var else integer(n) for n in (before, length, after))
        size = size if known is None else len(known)
        if first is None and size is not None and rest is not None:
            first = len(text) - size - rest

        def sizes(at: int) -> range:
            fixed = size if size is not None or rest is None else len(text) - at - rest
            return (
                range(len(text) - at + 1)
                if fixed is None
                else range(max(fixed, 0), min(fixed, len(text) - at) + 1)
            )

        starts = range(len(text) + 1) if first is None else range(max(first, 0), first + 1)
        spans = ((at, n) for at in starts for n in sizes(at) if known in (None, text[at : at + n]))
        return (
            (None, at, n, len(text) - at - n, make(text[at : at + n]) if known is None else None)
            for at, n in spans
        )

    return sub


def _join(parts: Term, separator: Term, whole: Term) -> Any:
    items, tail = list_parts(parts)
    if tail is NIL and all(type(item) is not Var for item in items):
        text = _atomic(separator).join(map(_atomic, items))
        return (None, None, text) if type(whole) is Var else text == _atomic(whole)
    if not _atomic(separator):
        raise error("instantiation_error")
    return make_list(_atomic(whole).split(_atomic(separator))), None, None


def _join_plainly(parts: Term, whole: Term) -> Any:
    outcome = _join(parts, "", whole)
    return outcome[1:] if type(outcome) is tuple else outcome


def _split_string(whole: Term, separators: Term, padding: Term, _: Term) -> Any:
    text, marks, pad = _text(whole), _text(separators), _text(padding)
    if set(marks) & set(pad):
        raise NeedsProlog("split_string/4 with separators that are padding too")
    fields = re.split(f"[{re.escape(marks)}]", text) if marks else [text]
    return None, None, None, make_list(String(field.strip(pad)) for field in fields)


def _recased(change: Callable[[str], str], make: Maker) -> Callable[[Term, Term], Any]:
    return lambda text, _: (
        None,
        make("".join(change(c) if len(change(c)) == 1 else c for c in _atomic(text))),
    )


def _char_type(make: Maker) -> Callable[[Term, Term], Any]:
    def char_type(given: Term, kind: Term) -> Any:
        if type(given) is Var or type(kind) not in (str, Struct):
            raise NeedsProlog("char_type/2 or code_type/2 in this mode")
        char, name = _char(given), kind if type(kind) is str else kind.name
        if type(kind) is str and kind in _ASCII_TYPES and char.isascii():
            return char in _ASCII_TYPES[kind]
        if type(kind) is str and kind in _ASCII_TYPES and char.isalpha() and "_start" not in kind:
            return (
                kind in _TRUE_OF_LETTERS
                or (kind == "upper" and char.isupper())
                or (kind == "lower" and char.islower())
            )
        if type(kind) is Struct and len(kind.args) == 1 and (char.isascii() or char.isalpha()):
            if name in ("digit", "xdigit"):
                return char in (string.digits if name == "digit" else string.hexdigits) and (
                    None,
                    Struct(name, int(char, 16)),
                )
            if name in ("upper", "lower") and type(deref(kind.args[0])) is Var and len(char.swapcase()) == 1:
                return (char.isupper() if name == "upper" else char.islower()) and (
                    None,
                    Struct(name, make(char.swapcase())),
                )
        raise NeedsProlog(f"the character type {name}")

    return char_type


BUILT_INS: dict[Key, Callable[..., Any]] = {
    ("atom_codes", 2): _conversion(str, _codes),
    ("atom_chars", 2): _conversion(str, make_list),
    ("atom_string", 2): _conversion(str, String),
    ("string_codes", 2): _conversion(String, _codes),
    ("string_chars", 2): _conversion(String, make_list),
    ("string_to_atom", 2): _conversion(String, str),
    ("number_codes", 2): _conversion(_strict_number, _codes),
    ("number_chars", 2): _conversion(_strict_number, make_list),
    ("number_string", 2): _conversion(_number, String),
    ("name", 2): _conversion(lambda text: text if _number(text) is None else _number(text), _codes),
    ("atom_number", 2): _atom_number,
    ("char_code", 2): lambda char, code: (
        (_char(integer(code)), None) if type(char) is Var else (None, ord(_char(char)))
    ),
    ("atom_length", 2): lambda text, _: (None, len(_atomic(text))),
    ("string_length", 2): lambda text, _: (None, len(_atomic(text))),
    ("atom_concat", 3): _concat(str),
    ("string_concat", 3): _concat(String),
    ("sub_atom", 5): _sub(str),
    ("sub_string", 5): _sub(String),
    ("atomic_list_concat", 2): _join_plainly,
    ("atomic_list_concat", 3): _join,
    ("split_string", 4): _split_string,
    ("upcase_atom", 2): _recased(str.upper, str),
    ("downcase_atom", 2): _recased(str.lower, str),
    ("string_upper", 2): _recased(str.upper, String),
    ("string_lower", 2): _recased(str.lower, String),
    ("char_type", 2): _char_type(str),
    ("code_type", 2): _char_type(ord),
}
