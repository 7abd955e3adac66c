"""Conversions between the kinds of text: atoms, strings, and lists of codes or characters.

Where both sides are given, most of these compare them as text, whatever their kinds.
"""

from collections.abc import Callable

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.terms import String, Term, Var
from hornbeam.engine.solver.builtins.arguments import (
    Maker,
    Result,
    Table,
    any_text,
    as_codes,
    as_list,
    atomic_text,
    constant_text,
    integer,
    is_char,
    is_code,
    is_partial_text,
    list_text,
    nonnumeric_text,
    optional,
    text_if_any,
)
from hornbeam.engine.solver.builtins.errors import type_error
from hornbeam.engine.solver.builtins.unicode import lower_case, upper_case

Conversion = Callable[[Term, Term], Result]


def _second_is(text: str, second: Term, make: Maker) -> Result:
    given = text_if_any(second)
    return (None, make(text)) if given is None else given == text


def _atom_and_list(make: Maker) -> Conversion:
    def convert(atom: Term, listed: Term) -> Result:
        if type(atom) is Var:
            return list_text(listed), None
        text = atomic_text(atom)
        return (None, make(text)) if is_partial_text(listed) else list_text(listed) == text

    return convert


def _string_and_list(make: Maker) -> Conversion:
    def convert(string: Term, listed: Term) -> Result:
        if type(string) is Var:
            return String(list_text(listed)), None
        return _second_is(any_text(string), listed, make)

    return convert


def _atom_string(atom: Term, string: Term) -> Result:
    if (text := text_if_any(atom)) is not None:
        return _second_is(text, string, String)
    if (text := text_if_any(string)) is not None:
        return text, None
    raise type_error("string", string) if type(atom) is Var else type_error("atom", atom)


def _string_to_atom(string: Term, atom: Term) -> Result:
    if (text := text_if_any(string)) is not None:
        return _second_is(text, atom, str)
    if (text := text_if_any(atom)) is not None:
        return String(text), None
    raise type_error("atom", atom) if type(string) is Var else type_error("string", string)


def _char_code(char: Term, code: Term) -> Result:
    if type(char) is not Var and not is_char(char):
        raise type_error("character", char)
    if is_char(char) and type(code) is Var:
        return None, ord(char)
    if not is_code(number := integer(code)) or 0xD800 <= number <= 0xDFFF:
        raise type_error("character_code", code)
    return chr(number), None


def _length(text: Term, length: Term) -> Result:
    size = len(any_text(text))
    optional(integer, length)
    return None, size


def _recased(change: Callable[[str], str], make: Maker) -> Conversion:
    def convert(original: Term, changed: Term) -> Result:
        text = "".join(map(change, timed(constant_text(original))))
        if type(changed) is Var:
            return None, make(text)
        return text == atomic_text(changed, "atom" if make is str else "string")

    return convert


BUILT_INS: Table = {
    ("atom_codes", 2): _atom_and_list(as_codes),
    ("atom_chars", 2): _atom_and_list(as_list),
    ("string_codes", 2): _string_and_list(as_codes),
    ("string_to_list", 2): _string_and_list(as_codes),
    ("string_chars", 2): _string_and_list(as_list),
    ("atom_string", 2): _atom_string,
    ("string_to_atom", 2): _string_to_atom,
    ("text_to_string", 2): lambda text, string: _second_is(nonnumeric_text(text), string, String),
    ("char_code", 2): _char_code,
    ("atom_length", 2): _length,
    ("string_length", 2): _length,
    ("upcase_atom", 2): _recased(upper_case, str),
    ("downcase_atom", 2): _recased(lower_case, str),
    ("string_upper", 2): _recased(upper_case, String),
    ("string_lower", 2): _recased(lower_case, String),
}
