"""The predicates that the solver has in Prolog, in ../library."""

import os
from functools import cache
from typing import NamedTuple

from hornbeam.dsl.disk import cache as disk_cache
from hornbeam.dsl.disk import serialisation
from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.grammar import Clause, Grammar
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import (
    Predicate,
    Term,
    args_of,
    is_a,
    list_parts,
    predicate_key,
)
from hornbeam.dsl.syntax.reader import Reader

_FOLDER = os.path.join(os.path.dirname(os.path.dirname(__file__)), "library")


class Library(NamedTuple):
    """Its files share one name space, of which a grammar sees only the `exports`."""

    clauses: dict[Predicate, list[Clause]]
    exports: frozenset[Predicate]


@cache
def library() -> Library:
    name = disk_cache.digest("library")
    if (stored := disk_cache.fetch(name)) is not None:
        files = serialisation.decode(stored, {})
    else:
        disk_cache.store(name, serialisation.encode(files := _read_files()))
    return Library(files.clauses, frozenset(map(_predicate, files.declarations)))


def _predicate(indicator: Term) -> Predicate:
    name, arity = args_of(indicator)
    assert type(name) is str and type(arity) is int
    return Predicate((name, arity))


def _read_files() -> Grammar:
    """As a grammar without rules, whose declarations are the exports."""
    files = Grammar("library")
    for name in sorted(name for name in os.listdir(_FOLDER) if name.endswith(".pl")):
        for term, place in Reader(read_source(os.path.join(_FOLDER, name)), STANDARD):
            if is_a(term, ":-", 1):
                files.declarations += list_parts(args_of(term.args[0])[1])[0]
            else:
                head, body = term.args if is_a(term, ":-", 2) else (term, "true")
                files.clauses.setdefault(predicate_key(head), []).append(Clause(head, body, place))
    return files
