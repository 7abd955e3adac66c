"""The classes and cases of characters, as SWI-Prolog has them in a UTF-8 locale of the GNU C library."""

from bisect import bisect_right
from functools import cache
from unicodedata import category

# Of the marks and symbols, those in these ranges have Unicode's property Alphabetic, which Python does not give.
_ALPHABETIC = """
    345-345 5b0-5c7 610-657 659-6dc 6e1-6e8 6ed-6ed 711-73f 7a6-7b0 816-817 81b-82c 8d4-8df 8e3-8e9 8f0-93b
    93e-94c 94e-94f 955-983 9be-9cc 9d7-9e3 a01-a03 a3e-a4c a51-a83 abe-acc ae2-afc b01-b03 b3e-b4c b56-b63
    b82-bcc bd7-bd7 c00-c03 c3e-c4c c55-c63 c81-c83 cbe-ccc cd5-d03 d3e-d4c d57-d63 d81-d83 dcf-e3a e4d-e4d
    eb1-eb9 ebb-ebc ecd-ecd f71-f81 f8d-fbc 102b-1036 1038-1038 103b-109d 1712-1713 1732-1733 1752-1773
    17b6-17c8 1885-1938 1a17-1a5e 1a61-1a74 1abf-1ac0 1acc-1b04 1b35-1b43 1b80-1ba9 1bac-1bad 1be7-1bf1
    1c24-1c36 1de7-1df4 24b6-24e9 2de0-2dff a674-a67b a69e-a69f a802-a802 a80b-a827 a880-a8c3 a8c5-a8c5
    a8ff-a92a a947-a952 a980-a983 a9b4-a9bf a9e5-aa4d aa7b-aabe aaeb-aaf5 abe3-abea fb1e-fb1e 10376-1037a
    10a01-10a0f 10d24-10eac 11000-11045 11073-11074 11082-110b8 110c2-11132 11145-11146 11180-111bf
    111ce-11234 11237-112e8 11300-11303 1133e-1134c 11357-11363 11435-11441 11443-11445 114b0-114c1
    115af-115be 115dc-1163e 11640-116b5 1171d-1172a 1182c-11838 11930-1193c 11940-11942 119d1-119df
    119e4-11a0a 11a35-11a3e 11a51-11a97 11c2f-11c3e 11c92-11d41 11d43-11d43 11d47-11d96 11ef3-11ef6
    16f4f-16f92 16ff0-16ff1 1bc9e-1bc9e 1e000-1e02a 1e947-1e947 1f130-1f149 1f150-1f169 1f170-1f189
"""
_NO_BREAK_SPACES = "\u00a0\u2007\u202f"
# Unicode's Other_ID_Start and Other_ID_Continue, and the one letter that is in its Pattern_Syntax.
_OTHER_STARTS = "\u1885\u1886\u2118\u212e\u309b\u309c"
_OTHER_CONTINUATIONS = "\u0387\u1369\u136a\u136b\u136c\u136d\u136e\u136f\u1370\u1371\u19da"
_VERTICAL_TILDE = "\u2e2f"


@cache
def _alphabetic_bounds() -> list[int]:
    ranges = (entry.split("-") for entry in _ALPHABETIC.split())
    return [bound for first, last in ranges for bound in (int(first, 16), int(last, 16) + 1)]


def lower_case(char: str) -> str:
    """One character for one, unlike `str.lower`."""
    return char.lower()[0]


def upper_case(char: str) -> str:
    """One character for one, unlike `str.upper`."""
    return next((other for other in (char.upper(), char.title()) if len(other) == 1), char)


def is_alpha(char: str) -> bool:
    """Digits other than ASCII's count as letters."""
    if char.isalpha() or char.isascii():
        return char.isalpha()
    if (kind := category(char)) in ("Mn", "Mc", "So"):
        return bisect_right(_alphabetic_bounds(), ord(char)) % 2 == 1
    return kind in ("Nd", "Nl")


def is_alnum(char: str) -> bool:
    return "0" <= char <= "9" or is_alpha(char)


def is_upper(char: str) -> bool:
    return char.isupper() or char.istitle()


def is_lower(char: str) -> bool:
    return char.islower() or upper_case(char) != char


def is_space(char: str) -> bool:
    return char in "\t\n\v\f\r" or (category(char)[0] == "Z" and char not in _NO_BREAK_SPACES)


def is_control(char: str) -> bool:
    return category(char) in ("Cc", "Zl", "Zp")


def is_printable(char: str) -> bool:
    return category(char) not in ("Cc", "Zl", "Zp", "Cs", "Cn")


def is_graphic(char: str) -> bool:
    return is_printable(char) and not is_space(char)


def is_punctuation(char: str) -> bool:
    return is_graphic(char) and not is_alnum(char)


def starts_variable(char: str) -> bool:
    return char == "_" or char.isupper()


def starts_atom(char: str) -> bool:
    return _starts_identifier(char) and not char.isupper()


def _starts_identifier(char: str) -> bool:
    return (char.isalpha() and char != _VERTICAL_TILDE) or category(char) == "Nl" or char in _OTHER_STARTS


def continues_identifier(char: str) -> bool:
    return (
        _starts_identifier(char) or category(char) in ("Mn", "Mc", "Nd", "Pc") or char in _OTHER_CONTINUATIONS
    )


def is_symbol(char: str) -> bool:
    return char in "#$&*+-./:<=>?@\\^~" if char.isascii() else category(char)[0] in "PS"
