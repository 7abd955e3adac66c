"""Copies of a predicate for the closures and constants that its callers pass, which the compiler then knows.

    run(digit, Ds)    with    run(Type, [C|Cs]) --> [C], { code_type(C, Type) }, ...

becomes a call of a procedure whose first clause tests code_type(C, digit).
"""

from collections.abc import Iterator
from itertools import islice

from hornbeam.dsl.model.terms import (
    NIL,
    NUMBERS,
    Functor,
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
    renamed,
    substitute,
    subterms,
    variables,
)
from hornbeam.engine.solver.compiler.procedures import (
    ATOM,
    COMPOUND,
    EMPTY_LIST,
    FLOAT,
    INTEGER,
    RATIONAL,
    STRING,
    TYPE_TESTS,
    Scope,
    SourceClause,
)
from hornbeam.engine.solver.compiler.sources import Sources

# A recursion can make ever larger arguments. Beyond this size they are passed as usual.
_MAX_PARTS = 300
# By built-in, the arguments that are worth knowing.
_TELLING = {
    ("code_type", 2): [1],
    ("char_type", 2): [1],
    ("memberchk", 2): [1],
    ("member", 2): [1],
    ("string", 1): [0],
    ("string_codes", 2): [0],
    ("atom_codes", 2): [0],
    ("phrase", 2): [0],
    ("phrase", 3): [0],
    **{("call", arity): [0] for arity in range(1, 9)},
}
_TEXT_TO_CODES = {("string_codes", 2), ("atom_codes", 2)}


class Specialiser:
    """Knows which arguments of the user's predicates end up being called or tested against."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._positions: dict[Functor, list[int]] = {}

    def known_arguments(self, goal: Term) -> dict[int, Term]:
        """By position, the arguments of a call that a copy should be made for."""
        known = {at: goal.args[at] for at in self._telling(key_of(goal), 0) if type(goal.args[at]) is not Var}
        is_small = all(
            next(islice(subterms(term), _MAX_PARTS, None), None) is None for term in known.values()
        )
        return known if is_small else {}

    def _telling(self, key: Functor, depth: int) -> list[int]:
        if not self._sources.is_users(key):
            return _TELLING.get(key, [])
        if key not in self._positions and key[1] and depth < 20 and not self._sources.is_stored(key):
            self._positions[key] = []
            clauses = self._sources.clauses(key, Scope.USER)
            candidates = [at for at in range(key[1]) if all(type(c.args[at]) is Var for c in clauses)]
            used = [set(self._telling_variables(c.body, depth)) for c in clauses] if candidates else []
            self._positions[key] = [
                at
                for at in candidates
                if any(c.args[at] in found for c, found in zip(clauses, used, strict=True))
            ]
        return self._positions.get(key, [])

    def _telling_variables(self, body: Term, depth: int) -> Iterator[Var]:
        for goal in operands(body, ",", ";", "|", "->", "*->"):
            if is_a(goal, "\\+", 1):
                yield from self._telling_variables(goal.args[0], depth)
            elif type(goal) is Struct:
                yield from occurrences(*(goal.args[at] for at in self._telling(key_of(goal), depth + 1)))


def specialised(clause: SourceClause, known: dict[int, Term]) -> SourceClause:
    """The variables of the known arguments become the first arguments."""
    fresh = renamed(Struct("", *known.values())).args
    values: dict[Var, Term] = {}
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
    if key_of(goal) in _TEXT_TO_CODES and type(args[0]) in (str, String) and type(args[1]) is Var:
        text = args[0] if type(args[0]) is str else args[0].text
        return None if args[1] in seen else (args[1], make_list(map(ord, text)))
    return None


def _type_of(term: Term) -> int:
    if type(term) in NUMBERS:
        return {int: INTEGER, float: FLOAT}.get(type(term), RATIONAL)
    return EMPTY_LIST if term is NIL else {str: ATOM, String: STRING}.get(type(term), COMPOUND)
