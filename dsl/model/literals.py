"""Numbers and quoted text, from their Prolog spelling and back."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.integers import decimal_digits, from_digits

Number = int | float | Fraction

_ESCAPE = r"\\(?:x([0-9a-fA-F]+)\\?|([0-7]+)\\?|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|c\s*|\n[ \t]*|(.))"
_LETTERS = dict(zip("abefnrstv\\'\"`", "\a\b\x1b\f\n\r \t\v\\'\"`", strict=True))
_SPELLINGS = {char: "\\" + letter for letter, char in _LETTERS.items() if letter in "abfnrtv\\"}
_TYPED_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_RADIXES = {"0x": 16, "0o": 8, "0b": 2}


def unquote(quoted: str) -> str:
    """The text between quotes. Raises ValueError on a faulty escape."""
    quote, inside = quoted[0], quoted[1:-1]
    if "\\" not in inside:
        return inside.replace(quote * 2, quote)
    return re.sub(f"{_ESCAPE}|{quote * 2}", _escaped, inside)


def _escaped(match: re.Match[str]) -> str:
    hexadecimal, octal, short, long, letter = match.groups()
    if letter is not None:
        if letter not in _LETTERS:
            raise ValueError(f"unknown escape \\{letter}")
        return _LETTERS[letter]
    if digits := hexadecimal or octal or short or long:
        code = int(digits, 8 if octal else 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise ValueError(f"{match.group()} is not a character")
        return chr(code)
    return "" if match.group()[0] == "\\" else match.group()[0]


def quote(text: str, mark: str) -> str:
    # A long text goes the way that sees the clock.
    if len(text) < 1000 and text.isprintable() and mark not in text and "\\" not in text:
        return mark + text + mark

    def spell(char: str) -> str:
        if char == mark:
            return "\\" + char
        return _SPELLINGS.get(char) or (char if char.isprintable() else f"\\x{ord(char):X}\\")

    return mark + "".join(map(spell, timed(text))) + mark


def read_integer(digits: str) -> int:
    return -from_digits(digits[1:]) if digits.startswith("-") else from_digits(digits)


def read_number(text: str) -> Number:
    """The value of a NUMBER token. Raises ValueError if it has none."""
    if text.isdigit():
        return read_integer(text)
    if text.startswith("0'"):
        return ord(unquote(f"'{text[2:]}'"))
    if text[:2] in _RADIXES:
        return int("".join(text[2:].split()), _RADIXES[text[:2]])
    try:
        if "'" in text:
            radix, digits = text.split("'")
            return from_digits(digits.replace("_", ""), int(radix))
        if "r" in text:
            return simplest(Fraction(*map(read_integer, text.split("r"))))
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{text} is not a number") from None
    if text.endswith(("Inf", "NaN")):
        return float(text[-3:])
    if "_" in text or " " in text:
        return read_integer(re.sub(r"[_\s]", "", text))
    if math.isinf(value := float(text)):
        raise ValueError(f"{text} is too large for a float")
    return value


def simplest(ratio: Fraction) -> Number:
    return ratio.numerator if ratio.denominator == 1 else ratio


def typed_number(word: str) -> Number | None:
    """The number that a word of a sentence spells, in plain decimal notation."""
    match = _TYPED_NUMBER.fullmatch(word)
    if match is None:
        return None
    if match.lastindex is None:
        return read_integer(word)
    return value if math.isfinite(value := float(word)) else None


def write_number(number: Number) -> str:
    if isinstance(number, int):
        return decimal_digits(number)
    if isinstance(number, Fraction):
        return f"{write_number(number.numerator)}r{write_number(number.denominator)}"
    if math.isnan(number):
        return "1.5NaN"
    if math.isinf(number):
        return "1.0Inf" if number > 0 else "-1.0Inf"
    # Python changes to an exponent one digit later than SWI-Prolog does.
    text = f"{Decimal(repr(number)).normalize():e}" if abs(number) >= 1e15 else repr(number)
    mantissa, _, exponent = text.partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + (f"e{int(exponent):+}" if exponent else "")
