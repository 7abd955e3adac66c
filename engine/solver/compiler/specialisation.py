"""Copies of a predicate for the closures and constants that its callers pass, which the compiler then knows.

    run(digit, Ds)    with    run(Type, [C|Cs]) --> [C], { code_type(C, Type) }, ...

becomes a call of a procedure whose first clause tests code_type(C, digit).
"""

from collections.abc import Iterator

from hornbeam.dsl.model.builtins import META
from hornbeam.dsl.model.terms import (
    NIL,
    NUMBERS,
    Functor,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    is_callable,
    key_of,
    make_list,
    occurrences,
    operands,
    predicate_key,
    renamed,
    substitute,
    variables,
)
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.control import REWRITTEN
from hornbeam.engine.solver.compiler.procedures import (
    TYPE_TESTS,
    Scope,
    SourceClause,
    count_parts,
)
from hornbeam.engine.solver.compiler.sources import Sources
from hornbeam.engine.solver.machine.machine import TermType

# A recursion can make ever larger arguments. Beyond this size they are passed as usual.
_MAX_PARTS = 300
# An argument is followed through so many calls.
_MAX_DEPTH = 20
# By built-in, the arguments that are worth knowing.
_TELLING: dict[Functor, list[int]] = {
    ("code_type", 2): [1],
    ("char_type", 2): [1],
    ("memberchk", 2): [1],
    ("member", 2): [1],
    ("string", 1): [0],
    ("string_codes", 2): [0],
    ("atom_codes", 2): [0],
}
# So are the goals that the compiler puts in line once it knows them.
_TELLING |= {
    key: [at for at, mark in enumerate(marks) if mark != "?"]
    for key, marks in META.items()
    if key in REWRITTEN or key[0] == "call"
}
_TEXT_TO_CODES = {("string_codes", 2), ("atom_codes", 2)}


class Specialiser:
    """Knows which arguments of the user's predicates end up being called or tested against."""

    def __init__(self, sources: Sources, clock: Clock) -> None:
        self._sources, self._clock = sources, clock
        self._positions: dict[Predicate, list[int]] = {}

    def known_arguments(self, goal: Term) -> dict[int, Term]:
        """By position, the arguments of a call that a copy should be made for."""
        args = args_of(goal)
        known = {at: args[at] for at in self._telling(predicate_key(goal), 0) if type(args[at]) is not Var}
        is_small = all(count_parts(term, _MAX_PARTS) <= _MAX_PARTS for term in known.values())
        return known if is_small else {}

    def _telling(self, key: Predicate, depth: int) -> list[int]:
        if not self._sources.is_users(key):
            return _TELLING.get(key, [])
        if key not in self._positions and key[1] and depth < _MAX_DEPTH and not self._sources.is_stored(key):
            # A recursive call finds this entry, and goes no deeper.
            self._positions[key] = []
            try:
                self._positions[key] = self._telling_in_clauses(key, depth)
            except BaseException:
                del self._positions[key]
                raise
        return self._positions.get(key, [])

    def _telling_in_clauses(self, key: Predicate, depth: int) -> list[int]:
        clauses = self._sources.clauses(key, Scope.USER)
        candidates = [at for at in range(key[1]) if all(type(c.args[at]) is Var for c in clauses)]
        used = [set(self._telling_variables(c.body, depth)) for c in clauses] if candidates else []
        return [
            at
            for at in candidates
            if any(c.args[at] in found for c, found in zip(clauses, used, strict=True))
        ]

    def _telling_variables(self, body: Term, depth: int) -> Iterator[Var]:
        for goal in operands(body, ",", ";", "|", "->", "*->"):
            self._clock.check()
            if is_a(goal, "\\+", 1):
                yield from self._telling_variables(goal.args[0], depth)
            elif type(goal) is Struct:
                yield from occurrences(
                    *(goal.args[at] for at in self._telling(predicate_key(goal), depth + 1))
                )


def specialised(clause: SourceClause, known: dict[int, Term]) -> SourceClause:
    """The variables of the known arguments become the first arguments."""
    fresh = args_of(renamed(Struct("", *known.values())))
    values: dict[Term, Term] = {}
    body = clause.body
    for at, value in zip(known, fresh, strict=True):
        if values.setdefault(clause.args[at], value) is not value:
            body = Struct(",", Struct("=", clause.args[at], value), body)
    others = [arg for at, arg in enumerate(clause.args) if at not in known]
    body, *others = (substitute(term, lambda old: values.get(old, old)) for term in (body, *others))
    return clause._replace(args=(*variables(*fresh), *others), body=body)


def folded(goal: Term, seen: set[Var]) -> bool | tuple[Var, Term] | None:
    """What a built-in goal comes to, if that is known already: its truth, or the value of a variable."""
    if not is_callable(goal):
        return None
    name, args = key_of(goal)[0], args_of(goal)
    if name in TYPE_TESTS and len(args) == 1 and type(args[0]) is not Var:
        return bool(_type_of(args[0]) & TYPE_TESTS[name])
    if key_of(goal) in _TEXT_TO_CODES:
        text, codes = args[0].text if type(args[0]) is String else args[0], args[1]
        if type(text) is str and type(codes) is Var and codes not in seen:
            return codes, make_list(map(ord, text))
    return None


def _type_of(term: Term) -> int:
    if type(term) in NUMBERS:
        return {int: TermType.INTEGER, float: TermType.FLOAT}.get(type(term), TermType.RATIONAL)
    return (
        TermType.NIL
        if term is NIL
        else {str: TermType.ATOM, String: TermType.STRING}.get(type(term), TermType.COMPOUND)
    )
