"""The terms of a file that one of SWI-Prolog's libraries must expand, and the tables with modes."""

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Delegation
from hornbeam.dsl.model.terms import (
    Predicate,
    Struct,
    Term,
    is_a,
    is_callable,
    key_of,
    operands,
    predicate_key,
)

# By directive, the library that expands it.
_DIRECTIVES = {
    ("chr_constraint", 1): "chr",
    ("constraints", 1): "chr",
    ("chr_type", 1): "chr",
    ("chr_option", 2): "chr",
    ("chr_declaration", 1): "chr",
    ("coinductive", 1): "coinduction",
    ("json_object", 1): "http/json_convert",
    ("persistent", 1): "persistency",
    ("setting", 4): "settings",
}
_HANDLING_RULES = {("<=>", 2), ("==>", 2), ("@", 2), ("pragma", 2)}
# The library's own predicates that depend on such a directive.
_INTERFACES = {
    "chr": (("find_chr_constraint", 1), ("current_chr_constraint", 1)),
    "http/json_convert": (("prolog_to_json", 2), ("json_to_prolog", 2)),
    "persistency": (("db_attach", 2), ("db_sync", 1)),
    "settings": (("setting", 2), ("set_setting", 2)),
}


def delegation_of(term: Term, place: Place, libraries: set[str]) -> Delegation | None:
    """`libraries` are those that have been loaded so far."""
    if "chr" in libraries and is_callable(term) and key_of(term) in _HANDLING_RULES:
        return Delegation(term, place, "chr", ())
    if not is_a(term, ":-", 1) or type(directive := unqualified(term.args[0])) is not Struct:
        return None
    library = _DIRECTIVES.get(key_of(directive))
    if library is None or library not in libraries:
        return None
    keys = []
    if directive.name in ("chr_constraint", "constraints", "coinductive", "persistent"):
        keys = [_key(spec) for spec in operands(directive.args[0], ",") if is_callable(spec)]
    if library == "persistency":
        prefixes = ("", "assert_", "asserta_", "retract_", "retractall_")
        keys = [Predicate((prefix + name, arity)) for name, arity in keys for prefix in prefixes]
    return Delegation(term, place, library, (*keys, *map(Predicate, _INTERFACES.get(library, ()))))


def _key(spec: Term) -> Predicate:
    name, arity = spec.args if is_a(spec, "/", 2) else (None, None)
    return Predicate((name, arity)) if type(name) is str and type(arity) is int else predicate_key(spec)


def moded_table(spec: Struct, place: Place) -> Delegation:
    """For `:- table path(_, _, min)`."""
    return Delegation(spec, place, "", (predicate_key(spec),))
