"""The list of what needs no --trust, and what the grammar's own catch/3 must let through."""

import pytest
from swipl import swipl

import hornbeam
from hornbeam.dsl.model.allowed import ALLOWED, MODULES
from hornbeam.dsl.model.builtins import Trust, row_of
from hornbeam.dsl.model.goals import META
from hornbeam.dsl.model.terms import Struct, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.engine.solver.builtins.registry import BUILT_INS, WITH_CONTEXT
from hornbeam.engine.solver.compiler.library import library

pytestmark = pytest.mark.prolog
STRATEGIES = ["descent", "descent-memo", "earley", "prolog-topdown"]
DESCRIBE = r"""
describe(Name/Arity) :-
    functor(Head, Name, Arity),
    ( predicate_property(Head, defined), predicate_property(Head, imported_from(Module)) -> true ; Module = none ),
    (   predicate_property(Head, meta_predicate(Spec)), arg(_, Spec, Mark), ( integer(Mark) ; Mark == (^) )
    ->  Kind = goal
    ;   predicate_property(Head, meta_predicate(Spec)), arg(_, Spec, Mark), ( Mark == (:) ; Mark == (//) )
    ->  Kind = module
    ;   Kind = data
    ),
    format("~w ~w ~w ~w~n", [Name, Arity, Module, Kind]).
exported(Module, Name/Arity) :-
    '$in_library'(Name, Arity, _), '$find_library'(user, Name, Arity, Module, _).
"""


def parse(goal, strategy, **options):
    return hornbeam.Parser(hornbeam.loads(f"s --> [F], {{{goal}}}."), strategy, **options).parse("a")


def test_the_list_has_all_that_the_machine_has_and_knows_each_goal_argument(tmp_path):
    machine = {key for key in {*BUILT_INS, *WITH_CONTEXT, *library().exports} if key[0][0] != "$"}
    keys = write(make_list(Struct("/", *key) for key in sorted(ALLOWED | machine)))
    modules = write(make_list(sorted(MODULES)))
    main = f"main :- forall((member(Key, {keys}) ; member(M, {modules}), exported(M, Key)), describe(Key))."
    lines = [line.split() for line in swipl(tmp_path, DESCRIBE + main)]
    found = {(name, int(arity)): (module, kind) for name, arity, module, kind in lines}
    assert not {key for key in machine - ALLOWED if found[key][0] not in MODULES}
    # The analysis knows lambdas by their shape.
    assert {key for key in found if found[key][1] == "goal"} - META.keys() == {(">>", 2), ("meta_options", 3)}
    unguarded = {
        key for key in ALLOWED if row_of(key).trust is not Trust.GUARDED and found[key][1] == "module"
    }
    assert unguarded == {("phrase", 2), ("phrase", 3), ("current_op", 3)}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "goal",
    [
        "catch(getenv(F, _), _, fail)",
        "G = catch_with_backtrace(getenv(F, _), error(_, _), true), G",
        "on_exception(_, catch(getenv(F, _), _, true), fail)",
        "catch(call_cleanup(throw(mine), getenv(F, _)), mine, fail)",
        "catch(setup_call_cleanup(true, getenv(F, _), throw(error(mine, _))), _, fail)",
    ],
)
def test_a_refusal_is_not_caught(strategy, goal):
    result = parse(goal, strategy)
    assert result.status == "error" and "getenv/2 is not allowed without --trust" in result.message


@pytest.mark.parametrize(
    "goal",
    [
        "get_char(user_input, _)",
        "close(user_output)",
        "display(F, a)",
        "sformat(_, '~@', [true])",
        "read_from_codes(`{|a||b|}`, _)",
        "open_string('{|a||b|}.', S), read(S, _)",
        "re_matchsub('.*'/t, '{|a||b|}', _, [])",
        "write_term_to_codes(a, _, [portray_goal(writeq)])",
        "apply(getenv, [F, _])",
        "re_foldl([_, _, _]>>getenv(F, _), a, a, _, _, [])",
    ],
)
def test_a_pure_predicate_is_refused_an_argument_that_is_not(goal):
    assert "without --trust" in parse(goal, "prolog-topdown").message


@pytest.mark.parametrize("strategy", ["descent", "prolog-topdown"])
@pytest.mark.parametrize("trust", [False, True])
def test_a_limit_is_not_caught(strategy, trust):
    assert parse("catch((repeat, fail), _, fail)", strategy, timeout=0.05, trust=trust).status == "timeout"
    assert parse("catch(functor(_, f, 10000000000), _, fail)", strategy, trust=trust).status == "error"
    assert parse("catch(resource_error(mine), _, true)", strategy, trust=trust).status == "parsed"
    looping = hornbeam.loads("s --> {catch(phrase(t, [a]), _, fail)}, [a]. t --> t, [a].")
    assert hornbeam.Parser(looping, strategy, trust=trust).parse("a").status == "loops"


def test_the_limit_on_inferences_is_not_caught(monkeypatch):
    monkeypatch.setattr("hornbeam.dsl.model.limits.PROLOG_INFERENCES", 100_000)
    for goal in ("catch((repeat, fail), _, fail)", "call_with_inference_limit((repeat, fail), 1000000, _)"):
        assert "100,000 inferences" in parse(goal, "prolog-topdown").message


def test_a_trusted_grammar_catches_its_own_time_limit():
    goal = "catch(call_with_time_limit(0.01, (repeat, fail)), _, true)"
    assert parse(goal, "prolog-topdown", trust=True, timeout=20).status == "parsed"


def test_a_compiled_module_lets_its_callers_time_limit_through(cli, tmp_path):
    (tmp_path / "g.dcg").write_text("s --> {catch((repeat, fail), _, fail)}.")
    cli("compile", "g.dcg", "-s", "prolog-topdown", "-o", "g.pl", cwd=tmp_path)
    main = "main :- catch(call_with_time_limit(0.05, parse(s, [])), Ball, writeln(Ball))."
    assert swipl(tmp_path, f":- use_module('{tmp_path}/g').\n{main}") == ["time_limit_exceeded"]


@pytest.mark.parametrize("strategy", ["earley", "prolog-tabled"])
def test_a_change_to_the_callers_term_is_not_lost(strategy):
    grammar = hornbeam.loads("s(N) --> {C = c(0)}, t(C), {arg(1, C, N)}. t(C) --> [a], {nb_setarg(1, C, 1)}.")
    result = hornbeam.Parser(grammar, strategy).parse("a")
    if strategy == "earley":
        assert result.status == "unsupported" and "may change it in place" in result.message
    else:
        assert list(map(str, result.answers())) == ["s(1)"]
    assert [str(answer) for answer in hornbeam.Parser(grammar).parse("a").answers()] == ["s(1)"]
