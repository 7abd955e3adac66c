"""What analyses have found out about a grammar, kept in one entry of the cache."""

import marshal
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from hornbeam.dsl.disk import cache
from hornbeam.dsl.disk.plain import plain_term
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Term

_Finding = TypeVar("_Finding")
# A program that makes up its start terms would add findings without end.
_MAX_FINDINGS = 1_000
_KNOWN: WeakKeyDictionary[Grammar, dict[str, Any]] = WeakKeyDictionary()


def remembered(
    grammar: Grammar, start: Term | None, question: str, analyse: Callable[[], _Finding]
) -> _Finding:
    """Return what `analyse` gives, in this process or in an earlier one.

    That must depend on nothing but the other arguments, and be plain data that nobody changes.
    """
    if grammar.digest is None:
        return analyse()
    name = cache.digest("findings", grammar.digest)
    if (known := _KNOWN.get(grammar)) is None:
        known = _KNOWN[grammar] = _stored(name)
    if (key := f"{question} {start is not None and plain_term(start)}") in known:
        return cast(_Finding, known[key])
    finding = analyse()
    if len(known) < _MAX_FINDINGS:
        known[key] = finding
        cache.store(name, marshal.dumps(known, 2))
    return finding


def _stored(name: str) -> dict[str, Any]:
    with suppress(EOFError, TypeError, ValueError):
        if type(known := marshal.loads(cache.fetch(name) or b"")) is dict:
            return known
    return {}
