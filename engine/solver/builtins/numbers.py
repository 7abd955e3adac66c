"""Text as a number, in all of the syntax that atom_number/2 takes, and the predicates that convert the two."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.integers import from_digits
from hornbeam.dsl.model.literals import Number, simplest, write_number
from hornbeam.dsl.model.terms import NIL, NUMBERS, String, Struct, Term, Var, list_parts
from hornbeam.engine.solver.builtins.arguments import (
    Maker,
    Result,
    Table,
    any_text,
    as_codes,
    as_list,
    atomic_text,
    is_partial_text,
    list_text,
    must_end_as_list,
)
from hornbeam.engine.solver.builtins.errors import Thrown, domain_error, syntax_error, type_error
from hornbeam.engine.solver.builtins.functions import must_fit_in_rational

_LAYOUT = " \t\n\r\f\v"
_GROUPED = r"{0}+(?:(?:_\s*| ){0}+)*"
_DECIMAL, _ANY_RADIX = _GROUPED.format("[0-9]"), _GROUPED.format("[0-9a-zA-Z]")
# The forms are compiled when they are first needed.
_INTEGER = rf"({_DECIMAL})(?:r({_DECIMAL}))?"
_FLOAT = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_SPECIAL_FLOAT = r"([0-9]+\.[0-9]+)(Inf|NaN)"
_WITH_RADIX = rf"(0[xob]|[0-9]{{1,2}}')({_ANY_RADIX})"
_RADIXES = {"0x": 16, "0o": 8, "0b": 2}


def parse_number(text: str) -> Number:
    """Raises a syntax error unless all of the text is a number."""
    if text[:1] == "-":
        return -_unsigned(text[1:])
    return _unsigned(text.removeprefix("+"))


def number_if_any(text: str) -> Number | None:
    if not text.lstrip("+-")[:1].isdecimal():
        return None
    try:
        return parse_number(text)
    except Thrown:
        return None


def _unsigned(text: str) -> Number:
    if text.startswith("0'") and (len(text) == 3 or text == "0'''"):
        return ord(text[2])
    if not text.isascii():
        text = _with_ascii_digits(text)
    if match := re.fullmatch(_INTEGER, text):
        numerator, denominator = (from_digits(_ungrouped(part)) for part in match.groups("1"))
        if denominator == 1:
            return numerator
        if denominator:
            must_fit_in_rational(numerator.bit_length() + denominator.bit_length())
            return simplest(Fraction(numerator, denominator))
    elif re.fullmatch(_FLOAT, text):
        if math.isinf(value := float(text)):
            raise syntax_error("float_overflow")
        return value
    elif match := re.fullmatch(_SPECIAL_FLOAT, text):
        if match[2] == "NaN" and not 1 < float(match[1]) < 2:
            raise syntax_error("numeric constant out of range")
        return float(match[2])
    elif match := re.fullmatch(_WITH_RADIX, text):
        radix, digits = _RADIXES.get(match[1]) or int(match[1][:-1]), _ungrouped(match[2])
        if 2 <= radix <= 36 and all(int(digit, 36) < radix for digit in set(digits)):
            return from_digits(digits, radix)
    raise syntax_error("illegal_number")


def _ungrouped(digits: str) -> str:
    return re.sub(r"[_\s]", "", digits)


def _with_ascii_digits(text: str) -> str:
    """The digits of any one script make a number: that of the first."""
    if not text[0].isdecimal():
        return text
    zero = ord(text[0]) - unicodedata.decimal(text[0])
    if zero != ord("0") and re.search("[0-9]", text):
        raise syntax_error("illegal_number")
    return text.translate({zero + weight: str(weight) for weight in range(10)})


def _number_text(number: Term) -> str:
    if not isinstance(number, NUMBERS):
        raise type_error("number", number)
    return write_number(number)


def _number_and_list(make: Maker) -> Callable[[Term, Term], Result]:
    def convert(number: Term, listed: Term) -> Result:
        if type(number) is not Var:
            text = _number_text(number)
            if is_partial_text(listed):
                return None, make(text)
        return parse_number(list_text(listed).lstrip(_LAYOUT)), None

    return convert


def _atom_number(atom: Term, number: Term) -> Result:
    if type(atom) is Var:
        return _number_text(number), None
    if type(atom) not in (str, String):
        if type(number) in NUMBERS:
            return False
        raise type_error("atom", atom)
    value = number_if_any(atomic_text(atom))
    return value is not None and (None, value)


def _number_string(number: Term, string: Term) -> Result:
    if type(number) is not Var:
        text = _number_text(number)
        if is_partial_text(string):
            return None, String(text)
    value = number_if_any(list_text(string))
    return value is not None and (value, None)


def _name(constant: Term, codes: Term) -> Result:
    if type(constant) is not Var:
        text = atomic_text(constant, "atomic")
        if is_partial_text(codes):
            return None, as_codes(text)
        if list_text(codes) == text:
            return True
    text = list_text(codes)
    value = number_if_any(text)
    return text if value is None else value, None


def _hex_bytes(hexadecimal: Term, values: Term) -> Result:
    if type(hexadecimal) is Var:
        return _bytes(values).hex(), None
    text = any_text(hexadecimal)
    must_end_as_list(values)
    if not re.fullmatch("(?:[0-9a-fA-F]{2})*", text):
        raise domain_error("hex_encoding", hexadecimal)
    return None, as_list(bytes.fromhex(text))


def _bytes(values: Term) -> bytes:
    byte = Struct("between", 0, 255)
    items, tail = list_parts(values)
    if tail is not NIL:
        raise type_error(Struct("list", byte), tail if type(tail) is Var else values)
    found = bytearray()
    for item in timed(items):
        if type(item) is not int or not 0 <= item <= 255:
            raise type_error(byte, item)
        found.append(item)
    return bytes(found)


BUILT_INS: Table = {
    ("number_codes", 2): _number_and_list(as_codes),
    ("number_chars", 2): _number_and_list(as_list),
    ("atom_number", 2): _atom_number,
    ("number_string", 2): _number_string,
    ("name", 2): _name,
    ("hex_bytes", 2): _hex_bytes,
}
