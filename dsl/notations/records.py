"""SWI-Prolog's library(record): the clauses for `:- record point(x:integer=0, y)`."""

from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.dsl.model.bodies import BadBody
from hornbeam.dsl.model.terms import CONS, NIL, Struct, Term, Var, chain, compound, is_a
from hornbeam.dsl.model.writer import own_names, write


class _Field(NamedTuple):
    """Its `type` is one of must_be/2, or None. Without a default value, `default` is a variable."""

    name: str
    type: Term | None
    default: Term


def record_clauses(declaration: Term) -> Iterator[Term]:
    if type(declaration) is not Struct:
        raise BadBody("a record has a name and fields", "write it as in :- record point(x:integer=0, y).")
    name, fields = declaration.name, list(map(_field, declaration.args))
    values = [Var() for _ in fields]
    record, new, given = compound(name, tuple(values)), Var(), Var()
    yield Struct(f"default_{name}", compound(name, tuple(field.default for field in fields)))
    tests = [
        Struct("is_of_type", f.type, v) for f, v in zip(fields, values, strict=True) if f.type is not None
    ]
    yield _clause(Struct(f"is_{name}", given), Struct("nonvar", given), Struct("=", given, record), *tests)
    for at, field in enumerate(fields):
        changed = compound(name, (*values[:at], new, *values[at + 1 :]))
        checks = [] if field.type is None else [Struct("must_be", field.type, new)]
        setter = f"set_{field.name}_of_{name}"
        yield Struct(f"{name}_{field.name}", record, values[at])
        yield Struct(f"{name}_data", field.name, record, values[at])
        yield _clause(Struct(setter, new, record, changed), *checks)
        yield _clause(Struct(setter, new, given), *checks, Struct("setarg", at + 1, given, new))
        yield _clause(Struct(f"nb_{setter}", new, given), *checks, Struct("nb_setarg", at + 1, given, new))
        yield _clause(Struct(f"set_{name}_field", Struct(field.name, new), record, changed), *checks)
    yield from _from_lists(name)


def _from_lists(name: str) -> Iterator[Term]:
    """The predicates that take a list of Field(Value). Their last argument is the part that names no field."""
    make, set_all = f"make_{name}", f"set_{name}_fields"
    first, fields, old, middle, new, others, later = (Var() for _ in range(7))
    yield _clause(Struct(make, fields, new), Struct(make, fields, new, NIL))
    yield _clause(
        Struct(make, fields, new, others),
        Struct(f"default_{name}", old),
        Struct(set_all, fields, old, new, others),
    )
    yield _clause(Struct(set_all, fields, old, new), Struct(set_all, fields, old, new, NIL))
    yield Struct(set_all, NIL, old, old, NIL)
    known = Struct(
        "->", Struct(f"set_{name}_field", first, old, middle), Struct(set_all, fields, middle, new, others)
    )
    unknown = Struct(
        ",", Struct("=", others, Struct(CONS, first, later)), Struct(set_all, fields, old, new, later)
    )
    yield _clause(Struct(set_all, Struct(CONS, first, fields), old, new, others), Struct(";", known, unknown))


def _field(term: Term) -> _Field:
    typed, default = term.args if is_a(term, "=", 2) else (term, Var())
    name, kind = typed.args if is_a(typed, ":", 2) else (typed, None)
    if type(name) is not str:
        raise BadBody(
            f"{write(term, names=own_names)} is not a field",
            "a field is Name, Name:Type or Name:Type=Default",
        )
    return _Field(name, kind, default)


def _clause(head: Term, *goals: Term) -> Term:
    return Struct(":-", head, chain(",", goals))
