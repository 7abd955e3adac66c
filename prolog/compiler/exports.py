"""The operators that a module hands to the program that loads it."""

import re

from hornbeam.dsl.model.operators import STANDARD, Operators
from hornbeam.dsl.model.terms import Term

# Standard in other releases of SWI-Prolog than the one whose table we have.
_ALSO_STANDARD = ("==>", "?=>", "divmod", "tdiv", "tnot")
_SYMBOLS = re.compile(r"[-+*/\\^<>=~:.?@#&$]+|[^\w\x00-\x7f]+")
_WORD = re.compile(r"\w+")
# That of \+. An operator above it could no longer be a negated goal, or be declared dynamic.
_MAX_WORD_PRIORITY = 900


def harmless_operators(declarations: list[Term], final: Operators) -> list[Term]:
    """Those that add to the standard syntax, and so may come from an untrusted grammar."""
    return [
        term
        for term in declarations
        if term.args[:2] in final.definitions(term.args[2]) and _only_adds(*term.args)
    ]


def _only_adds(priority: int, kind: str, name: str) -> bool:
    if name in STANDARD or name in _ALSO_STANDARD:
        return False
    # With a prefix operator `key`, the pair key-Value would be read as key(-Value).
    is_plain_word = _WORD.fullmatch(name) and not kind.startswith("f") and priority <= _MAX_WORD_PRIORITY
    return bool(is_plain_word or _SYMBOLS.fullmatch(name))
