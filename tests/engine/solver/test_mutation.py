"""Terms that goals change in place, and cleanups: in compiled clauses, where the grid's goals never stand."""

import pytest

import hornbeam

COUNT = " t(C) --> [a], { arg(1, C, N0), N is N0 + 1, SET(1, C, N) }, t(C). t(_) --> []."
LOGGED = " :- dynamic seen/1. note(X) :- assertz(seen(X)). notes(L) :- findall(X, retract(seen(X)), L)."
ON_THE_MACHINE = {
    "a constant is built anew": ("s(C) --> { C = c(0) }, t(C)." + COUNT.replace("SET", "setarg"), "s(c(2))"),
    "two equal constants are two terms": (
        "s(C-D) --> { new(C), new(D) }, t(C). new(c(0))." + COUNT.replace("SET", "nb_setarg"),
        "s(c(2)-c(0))",
    ),
    "a constant in a call is one term": (
        "s(N) --> [a, a], { count(c(0), N) }. "
        "count(C, N) :- forall(member(X, [1, 2]), nb_setarg(1, C, X)), arg(1, C, N).",
        "s(2)",
    ),
    "a helper gives back the term itself": (
        "s(C) --> { C = c(0) }, same(C, D), { setarg(1, D, 1) }. "
        "same(C, C) --> []. same(C, E) --> same2(C, D), same(D, E). same2(C, C) --> [a] ; [b], same(_, _).",
        "s(c(1))",
    ),
    "later search leaves the answer alone": (
        "s(C) --> { C = c(0) }, ( [a, a] ; { nb_setarg(1, C, late) }, [b] ).",
        "s(c(0))",
    ),
    "a value outlasts backtracking": (
        "s(C) --> { C = c(0) }, ( [W], { nb_setarg(1, C, f(W, 1.5)) }, [b] ; { numlist(1, 50, _) }, [a, a] ).",
        "s(c(f(a,1.5)))",
    ),
    "a cut runs the cleanup": (
        "s(W-L) --> [W], { call_cleanup(repeat, note(c)), note(b) }, !, [a], { note(d), notes(L) }." + LOGGED,
        "s(a-[b,c,d])",
    ),
    "a limit counts the parses of a phrase": (
        "s(L) --> [a, a], { findall(R, limit(2, phrase(t, [a, a, a], R)), L) }. t --> [] ; [a], t.",
        "s([[a,a,a],[a,a]])",
    ),
}
HANDED_OVER = {
    "a global variable": (
        "s(D) --> [a, a], { nb_setval(k, c(0)), ( nb_getval(k, C), nb_setarg(1, C, 1), fail ; nb_getval(k, D) ) }.",
        "s(c(1))",
    ),
    "a list of codes": ("s(L) --> [a, a], { L = `ab`, setarg(1, L, x) }.", "s([x,98])"),
}


def answers(parser):
    """A second parse shows whether the first has changed the grammar's constants."""
    results = [parser.parse("a a") for _ in range(2)]
    return [str(answer) for result in results for answer in result.answers()]


@pytest.mark.parametrize("name", ON_THE_MACHINE)
@pytest.mark.parametrize("chosen", ["auto", "descent", "descent-memo"])
def test_the_machine_runs_them(monkeypatch, chosen, name):
    monkeypatch.setattr("hornbeam.prolog.process.fallback.Fallback", None)
    source, expected = ON_THE_MACHINE[name]
    parser = hornbeam.Parser(hornbeam.loads(source), chosen)
    assert answers(parser) == [expected] * 2


def test_a_chart_declines_to_lend_a_term():
    source, _ = ON_THE_MACHINE["a constant is built anew"]
    result = hornbeam.Parser(hornbeam.loads(source), "earley").parse("a a")
    assert result.status == "unsupported" and "may change it in place" in result.message


@pytest.mark.prolog
@pytest.mark.parametrize("name", HANDED_OVER)
def test_a_shared_term_is_left_to_prolog(name):
    source, expected = HANDED_OVER[name]
    assert answers(hornbeam.Parser(hornbeam.loads(source))) == [expected] * 2


def test_the_first_solution_ends_a_pending_cleanup():
    source = f"s(L) --> [a], {{ notes(L), call_cleanup(repeat, note(done)) }}. {LOGGED}"
    parser = hornbeam.Parser(hornbeam.loads(source))
    assert [str(next(parser.parse("a", first=True).answers())) for _ in range(2)] == ["s([])", "s([done])"]
