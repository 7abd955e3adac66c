"""Faulty clauses, missing files and refused goals. The load goes on, but not if the start symbol needs them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from hornbeam.dsl.model.builtins import ROWS
from hornbeam.dsl.model.errors import GrammarError, Note, Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Predicate, Term, Var, extended, predicate_of

_MAX_FAULTY_CLAUSES = 100
_MAX_UNKNOWN = 100
SKIPPED_CLAUSE = "skipped this clause: "


class _FaultyClause(NamedTuple):
    """With the names of the predicates that it may have been meant for."""

    error: GrammarError
    names: Collection[str]
    is_rule: bool


@dataclass
class Unknown:
    """A condition or an expansion that could not be run, with the names of the predicates that depend on it."""

    error: GrammarError
    names: set[str] = field(default_factory=set)
    # Whether any predicate that is left undefined may have been meant to come from it.
    may_define_any: bool = False
    is_rule: bool = False


class Omissions:
    """What has been left out of a grammar so far."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._clauses: list[_FaultyClause] = []
        self._files: list[GrammarError] = []
        self._unknown: list[Unknown] = []

    @property
    def first(self) -> GrammarError | None:
        """It is the likely cause of any later error."""
        errors = [*self._files, *(c.error for c in self._clauses), *(u.error for u in self._unknown)]
        return next(iter(errors), None)

    def clause(self, error: GrammarError, names: Collection[str] = (), is_rule: bool = False) -> None:
        self._clauses.append(_FaultyClause(error, names, is_rule))
        if (is_rule and not names) or len(self._clauses) > _MAX_FAULTY_CLAUSES:
            raise self._clauses[0].error
        self._warn(error, SKIPPED_CLAUSE + error.problem)

    def file(self, error: GrammarError) -> None:
        self._files.append(error)
        self._warn(error, f"{error.problem}, and went on without it")

    def unknown(self, error: GrammarError, warning: str) -> Unknown:
        """Warn of a goal that could not be run, and return a record for the caller to fill in."""
        self._unknown.append(Unknown(error))
        if len(self._unknown) > _MAX_UNKNOWN:
            raise self._unknown[0].error
        self._warn(error, warning)
        return self._unknown[-1]

    def _warn(self, error: GrammarError, text: str) -> None:
        self._grammar.report.notes.append(Note(Place(error.file, error.line, error.column), "warning", text))

    def check(
        self,
        reached_from: Callable[[Term], set[Predicate | None]],
        defines: Callable[[Predicate], bool],
        first_rule: Place | None,
    ) -> None:
        """Raise the error of one that the finished grammar needs. `first_rule` has given the start, if any has."""
        grammar, first = self._grammar, self.first
        if first is None:
            return
        if grammar.start is None:
            raise first
        reached = set(filter(None, reached_from(extended(grammar.start, Var(), Var()))))
        if self._files and not reached.isdisjoint(map(predicate_of, grammar.report.undefined)):
            raise self._files[0]
        needed = {name for name, _ in reached}
        for error, names, is_rule in self._clauses:
            if not needed.isdisjoint(names) or (is_rule and _comes_before(error, first_rule)):
                raise error
        known = ROWS.keys() | grammar.dynamic
        has_gaps = bool(self._unknown) and any(key not in known and not defines(key) for key in reached)
        for unknown in self._unknown:
            is_start = unknown.is_rule and _comes_before(unknown.error, first_rule)
            if is_start or not needed.isdisjoint(unknown.names) or (unknown.may_define_any and has_gaps):
                raise unknown.error


def _comes_before(error: GrammarError, place: Place | None) -> bool:
    return place is not None and error.file == place.file and (error.line, error.column) < place[1:]
