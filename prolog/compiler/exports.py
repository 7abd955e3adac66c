"""The operators that a module hands to the program that loads it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from hornbeam.dsl.model.operators import STANDARD, Operators
from hornbeam.dsl.model.terms import Term, args_of, is_a

# Standard in other releases of SWI-Prolog than the one whose table we have.
_ALSO_STANDARD = ("==>", "?=>", "divmod", "tdiv", "tnot")
_SYMBOLS = re.compile(r"[-+*/\\^<>=~:.?@#&$]+|[^\w\x00-\x7f]+")
_WORD = re.compile(r"\w+")
# That of \+. An operator above it could no longer be a negated goal, or be declared dynamic.
_MAX_WORD_PRIORITY = 900


class Declaration(NamedTuple):
    """The arguments of an op/3 directive."""

    priority: int
    kind: str
    name: str


def declared_operators(directives: Iterable[Term]) -> list[Declaration]:
    found = []
    for directive in directives:
        match args_of(directive) if is_a(directive, "op", 3) else ():
            case int(priority), str(kind), str(name):
                found.append(Declaration(priority, kind, name))
    return found


def harmless_operators(declarations: list[Declaration], final: Operators) -> list[Declaration]:
    """Those that add to the standard syntax, and so may come from an untrusted grammar."""
    return [
        op for op in declarations if (op.priority, op.kind) in final.definitions(op.name) and _only_adds(*op)
    ]


def _only_adds(priority: int, kind: str, name: str) -> bool:
    if name in STANDARD or name in _ALSO_STANDARD:
        return False
    # With a prefix operator `key`, the pair key-Value would be read as key(-Value).
    is_plain_word = _WORD.fullmatch(name) and not kind.startswith("f") and priority <= _MAX_WORD_PRIORITY
    return bool(is_plain_word or _SYMBOLS.fullmatch(name))
