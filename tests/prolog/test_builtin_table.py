"""The table of built-ins, against every predicate that SWI-Prolog has."""

import pytest
from swipl import swipl

from hornbeam.dsl.model.allowed import MODULES
from hornbeam.dsl.model.builtins import ROWS, UNKNOWN, Effect, Trust, built_ins_where, row_of
from hornbeam.dsl.model.terms import Struct, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.engine.solver.builtins.registry import BUILT_INS, WITH_CONTEXT
from hornbeam.engine.solver.compiler.library import library

pytestmark = pytest.mark.prolog

# SWI-Prolog loads the other libraries on demand.
LIBRARIES = """
:- use_module(library(clpfd)), use_module(library(clpb)), use_module(library(clpr)), use_module(library(simplex)),
   use_module(library(unicode/blocks)), use_module(library(http/json)), use_module(library(http/mimetype)).
say(Name/Arity, What) :- format("~w\\t~w\\t~w~n", [Name, Arity, What]).
"""
EVERY_PREDICATE = r"""
known(Name/Arity, system) :- predicate_property(system:Head, defined), functor(Head, Name, Arity).
known(Name/Arity, Module) :- '$in_library'(Name, Arity, _), '$find_library'(user, Name, Arity, Module, _).
known(Key, Module) :-
    member(Module, [clpfd, clpb, clpr, simplex, unicode_blocks, json, mimetype]),
    module_property(Module, exports(Keys)),
    member(Key, Keys).
main :- forall(known(Key, Module), say(Key, Module)).
"""
# Each predicate gets an odd term in one argument, and numbers or variables in the others.
PROBES = r"""
probe(Name/Arity, Goal) :-
    functor(Goal, Name, Arity),
    Goal =.. [_|Arguments],
    (   Arguments == []
    ;   select(Odd, Arguments, Others),
        member(Odd, [probe(1), [probe(1)], a, 1, [1, 2], _]),
        ( true ; maplist(=(1), Others) ; append(Inputs, [_], Others), maplist(=(1), Inputs) )
    ).
observed(Goal, What) :-
    random_property(state(Before)),
    with_output_to(string(Printed), ignore(catch(call_with_inference_limit(Goal, 2000, _), Ball, true))),
    random_property(state(After)),
    (   Printed \== "", What = output
    ;   Before \== After, What = random
    ;   nonvar(Ball), What = throws
    ;   subsumes_term(error(type_error(evaluable, probe/1), _), Ball), What = evaluates
    ).
report(Name/Arity) :-
    functor(Head, Name, Arity),
    ignore(predicate_property(Head, defined)),
    forall(distinct(What, (probe(Name/Arity, Goal), observed(Goal, What))), say(Name/Arity, What)).
"""


def facts(folder, program):
    """Return, for each word that the program says of a predicate, the predicates of which it does."""
    found = {}
    for name, arity, what in (line.split("\t") for line in swipl(folder, LIBRARIES + program)):
        found.setdefault(what, set()).add((name, int(arity)))
    return found


def for_each(keys, goal):
    rows = write(make_list(Struct("row", *key) for key in sorted(keys)))
    return f"main :- forall((member(row(Name, Arity), {rows}), Key = Name/Arity), {goal})."


def test_the_rows_cover_the_allowed_libraries_and_all_else_has_every_effect(tmp_path):
    by_module = facts(tmp_path, EVERY_PREDICATE)
    every = set().union(*by_module.values())
    exported = set().union(*(by_module[module] for module in MODULES))
    # Two of these are only syntax, and not every release has the others.
    assert ROWS.keys() - every <= {("|", 2), ("^", 2), ("text_concat", 3), ("trunc", 2), ("truncate", 2)}
    # This one takes a module-sensitive argument, so it is refused.
    assert exported - ROWS.keys() == {("meta_options", 3)}
    assert built_ins_where(lambda row: row.trust is Trust.LIBRARY) <= exported
    missing = every - ROWS.keys()
    assert {("delete_file", 1), ("getenv", 2), ("consult", 1), ("nb_linkarg", 3)} <= missing
    assert {row_of(key) for key in missing} == {UNKNOWN}


def test_all_that_the_machine_has_has_a_row():
    machine = {key for key in {*BUILT_INS, *WITH_CONTEXT, *library().exports} if key[0][0] != "$"}
    assert machine <= ROWS.keys()


def test_no_predicate_that_reaches_the_outside_world_is_allowed():
    assert not built_ins_where(lambda row: row.effect is Effect.OUTSIDE and row.trust is not Trust.TRUSTED)


def test_prolog_protects_what_the_table_protects(tmp_path):
    protected = built_ins_where(lambda row: row.is_protected)
    check = "is_iso(Name/Arity) :- functor(Head, Name, Arity), predicate_property(Head, iso).\n"
    found = facts(tmp_path, check + for_each(protected, "(is_iso(Key) -> say(Key, iso) ; true)"))
    assert found["iso"] == protected


def test_the_rows_agree_with_what_the_predicates_are_seen_to_do(tmp_path):
    pure = built_ins_where(lambda row: row.effect in (Effect.PURE, Effect.READS) and not row.goals)
    # These two show that an effect would be seen.
    found = facts(tmp_path, PROBES + for_each(pure | {("write", 1), ("random", 1)}, "report(Key)"))
    assert (found["output"], found["random"]) == ({("write", 1)}, {("random", 1)})
    assert {key for key in found["evaluates"] if not ROWS[key].evaluates} == set()
    assert {key for key in found["throws"] if ROWS[key].is_total} == set()
