"""Faulty clauses and missing files. As in SWI-Prolog the load goes on, but not if the start symbol needs them."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from hornbeam.dsl.model.errors import GrammarError, Note, Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Predicate, Term, Var, extended, predicate_of

_MAX_FAULTY_CLAUSES = 100
SKIPPED_CLAUSE = "skipped this clause: "


class _FaultyClause(NamedTuple):
    """With the names of the predicates that it may have been meant for."""

    error: GrammarError
    names: Collection[str]
    is_rule: bool


class Omissions:
    """What has been left out of a grammar so far."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._clauses: list[_FaultyClause] = []
        self._files: list[GrammarError] = []

    @property
    def first(self) -> GrammarError | None:
        """It is the likely cause of any later error."""
        return next(iter([*self._files, *(clause.error for clause in self._clauses)]), None)

    def clause(self, error: GrammarError, names: Collection[str] = (), is_rule: bool = False) -> None:
        self._clauses.append(_FaultyClause(error, names, is_rule))
        if (is_rule and not names) or len(self._clauses) > _MAX_FAULTY_CLAUSES:
            raise self._clauses[0].error
        self._warn(error, SKIPPED_CLAUSE + error.problem)

    def file(self, error: GrammarError) -> None:
        self._files.append(error)
        self._warn(error, f"{error.problem}, and went on without it")

    def _warn(self, error: GrammarError, text: str) -> None:
        self._grammar.report.notes.append(Note(Place(error.file, error.line, error.column), "warning", text))

    def check(self, reached_from: Callable[[Term], set[Predicate | None]], first_rule: Place | None) -> None:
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


def _comes_before(error: GrammarError, place: Place | None) -> bool:
    return place is not None and error.file == place.file and (error.line, error.column) < place[1:]
