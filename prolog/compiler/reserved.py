"""The predicates that even a trusted grammar may not define under their own names in a compiled module."""

import re
from functools import cache
from importlib.resources import files

from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Functor, is_a, key_of
from hornbeam.dsl.syntax.reader import Reader

# Clauses with these names would be taken by the loader for something else, or would rewrite what follows them.
_LOADER = frozenset(
    [
        ":-",
        "?-",
        "-->",
        "=>",
        "?=>",
        ":",
        ".",
        "[|]",
        "term_expansion",
        "goal_expansion",
        "end_of_file",
        "begin_of_file",
    ]
)
# These are called only from data, or from generated clauses.
_OTHERS = frozenset(
    {("derive_rule", 4), ("catch", 3), ("format", 2), ("format", 3), ("with_output_to", 2), ("clause", 2)}
)


@cache
def _runtime() -> list[str]:
    return [file.read_text("utf-8") for file in (files("hornbeam.prolog") / "runtime").iterdir()]


@cache
def _keys_in(text: str) -> frozenset[Functor | None]:
    """What a run-time file defines, and what it calls without naming a module."""
    found: set[Functor | None] = set()
    for term, _ in Reader(Source(re.sub(r"\b(lists|error):", r"\1_", text)), STANDARD):
        head, body = term.args if is_a(term, ":-", 2) else (term, "true")
        found.update([key_of(head), *calls(body)])
    return frozenset(found)


def is_reserved(key: Functor) -> bool:
    """A helper of this name would clash with the parser."""
    if key[0] in _LOADER or key[0].startswith("$") or key in _OTHERS:
        return True
    # Reading a file takes time, so only those that have the name are read.
    return any(key in _keys_in(text) for text in _runtime() if key[0] in text)
