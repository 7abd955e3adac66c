"""What `descent-memo` saves and `descent` does not, and how `auto` chooses between them."""

import math
import runpy
from itertools import islice

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.dsl.model import limits

TEXTS = runpy.run_path(str(ROOT / "benchmarks/text/texts.py"))["TEXTS"]
TOP_DOWN = ["descent", "descent-memo", "auto"]


def parse(source, sentence, strategy, **options):
    return hornbeam.Parser(hornbeam.loads(source), strategy, **options).parse(sentence)


def answers(result):
    assert result.status == "parsed", result.message
    return list(map(str, result.answers()))


def test_an_ambiguous_sentence_is_counted_in_polynomial_steps():
    grammar = hornbeam.load(ROOT / "examples/english.dcg")
    parser, chart = hornbeam.Parser(grammar, "descent-memo"), hornbeam.Parser(grammar, "earley")
    half, whole = (parser.parse("i saw a man" + " in the park" * times) for times in (15, 30))
    assert len(whole.tokens) == 94 and whole.count == chart.parse(whole.tokens).count > 10**16
    assert whole.work.steps < 8 * half.work.steps
    assert len(set(map(str, islice(whole.answers(), 30)))) == len(set(islice(whole.trees(), 30))) == 30


def test_a_count_beyond_a_machine_word_is_exact():
    assert parse("s --> s, s ; [x].", "x " * 61, "descent-memo").count == math.comb(120, 60) // 61


def test_descent_repeats_its_work_under_cuts_and_the_table_does_not():
    grammar = hornbeam.load(ROOT / "examples/calculator.dcg")

    def work(strategy, depth):
        result = hornbeam.Parser(grammar, strategy, chars=True).parse("(" * depth + "1+2" + ")" * depth)
        assert answers(result) == ["sum(3)"]
        return result.work

    assert work("descent", 6).steps > 3.9 * work("descent", 5).steps and work("descent", 6).rebuilt > 4000
    assert work("descent-memo", 40).steps < 2.1 * work("descent-memo", 20).steps
    assert work("auto", 400).steps < 100 * 800


@pytest.mark.parametrize("name", TEXTS)
def test_auto_takes_linear_steps_on_whole_texts(name):
    grammar = hornbeam.load(ROOT / f"benchmarks/text/{name}.dcg")
    short, long = (
        hornbeam.Parser(grammar, chars=True).parse(TEXTS[name](size, 1)) for size in (20_000, 200_000)
    )
    assert short.count == long.count == 1 and long.work.steps < 12 * short.work.steps


@pytest.mark.parametrize("name", TEXTS)
def test_the_optimised_machine_gives_the_answers_and_trees_of_the_plain_table(name):
    grammar, text = hornbeam.load(ROOT / f"benchmarks/text/{name}.dcg"), TEXTS[name](600, 2)
    fast, plain = (
        hornbeam.Parser(grammar, strategy, chars=True).parse(text) for strategy in ("auto", "descent-memo")
    )
    assert answers(fast) == answers(plain) and list(fast.trees()) == list(plain.trees())
    assert "".join(next(fast.trees()).leaves()) == text


@pytest.mark.parametrize("strategy", ["descent-memo", "auto"])
def test_outputs_are_packed_beside_a_cut_and_within_phrase(strategy):
    source = """
        s(T) --> [go], !, rest(Ws), { phrase(t(T), Ws) }.
        rest([W|Ws]) --> [W], !, rest(Ws).
        rest([]) --> [].
        t(T) --> t(A), t(B), { T = b(A, B) }.
        t(x) --> [x].
    """
    result = parse(source, "go" + " x" * 30, strategy, timeout=20)
    assert result.count == 1002242216651368 and len(set(islice(result.answers(), 20))) == 20
    assert sorted(answers(parse(source, "go x x x", strategy))) == ["s(b(b(x,x),x))", "s(b(x,b(x,x)))"]


@pytest.mark.parametrize("strategy", ["descent-memo", "auto"])
def test_a_cut_after_an_ambiguous_phrase_fails_in_polynomial_steps(strategy):
    source = "s(T) --> t(T), [end], !.\nt(a(T)) --> [x], t(T).\nt(b(T)) --> [x], t(T).\nt(n) --> []."
    assert parse(source, "x " * 60, strategy, timeout=20).status == "rejected"
    assert answers(parse(source, "x x end", strategy)) == ["s(a(a(n)))"]


@pytest.mark.parametrize("strategy", TOP_DOWN)
def test_left_recursion_that_a_cut_ends_is_no_loop(strategy):
    assert parse("s --> e, [end], !.\ne --> [x].\ne --> e, [y].", "x y y y end", strategy).count == 1


@pytest.mark.parametrize("strategy", TOP_DOWN)
def test_a_call_with_an_effect_is_made_each_time_and_not_again_for_a_tree(strategy, capsys):
    source = "s(N) --> a(N), [y] ; a(N), [z].\na(N) --> [x], { gensym(n, N), write(N) }."
    parser = hornbeam.Parser(hornbeam.loads(source), strategy)
    first, second = parser.parse("x z"), parser.parse("x z")
    assert [str(next(result.trees(arguments=True))) for result in (first, second)] == [
        "(s(n2) (a(n2) x) z)",
        "(s(n4) (a(n4) x) z)",
    ]
    assert answers(parser.parse("x z")) == ["s(n6)"] and capsys.readouterr().err == "n1n2n3n4n5n6"


@pytest.mark.prolog
def test_the_database_goes_along_when_a_parse_needs_prolog():
    source = ":- dynamic n/1.\ns(Ns) --> [W], { assertz(n(W)), ( W == b -> dif(_, a) ; true ), findall(N, n(N), Ns) }."
    parser = hornbeam.Parser(hornbeam.loads(source))
    assert [answers(parser.parse(word)) for word in "abc"] == [["s([a])"], ["s([a,b])"], ["s([a,b,c])"]]


@pytest.mark.parametrize("strategy", TOP_DOWN)
@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        ("deep", "memory"),
        ("between(1, inf, _)", "end"),
        ("findall(X, between(1, inf, X), _)", "memory"),
        ("catch(deep, _, true)", "memory"),
        ("_ is 9 ^ 9 ^ 9", "bits"),
        ("X = f(X)", "cyclic"),
        ("numlist(1, 50, L), append(L, T, T), length(T, _)", "cyclic"),
        ("numlist(1, 50, L), append(L, T, T), append(L, U, U), T = U", "cyclic"),
        ("double(60, A), double(60, B), A == B", "parts"),
    ],
)
def test_what_has_no_end_gets_a_status_and_the_next_sentence_parses(monkeypatch, strategy, goal, cause):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 50_000_000)
    monkeypatch.setattr(limits, "SOLVER_INFERENCES", 10_000_000)
    monkeypatch.setattr(limits, "TERM_SIZE", 100_000)
    helpers = (
        "deep :- deep, atom_length(a, _). double(0, a) :- !. double(N, f(T, T)) :- M is N - 1, double(M, T)."
    )
    parser = hornbeam.Parser(hornbeam.loads(f"s --> [x], !, {{{goal}}}. s --> [y]. {helpers}"), strategy)
    result = parser.parse("x")
    assert result.status == "error" and cause in result.message and parser.parse("y").count == 1


@pytest.mark.parametrize("strategy", TOP_DOWN)
def test_the_database_has_the_logical_update_view(strategy):
    source = """
        :- dynamic p/1. p(1). p(2).
        s(Xs, Ys) --> { findall(X, (p(X), ignore(retract(p(2))), assertz(p(3))), Xs), findall(Y, p(Y), Ys) }.
    """
    assert answers(parse(source, "", strategy)) == ["s([1,2],[1,3,3])"]


@pytest.mark.parametrize("strategy", ["descent-memo", "auto"])
def test_left_recursion_sees_what_has_been_asserted_since_its_last_call(strategy):
    source = """
        :- dynamic op/1.
        s(1) --> e, [stop].
        s(2) --> { assertz(op(plus)) }, e.
        e --> e, [O], { op(O) }.
        e --> [z].
    """
    assert answers(parse(source, "z plus plus", strategy)) == ["s(2)"]


@pytest.mark.parametrize("strategy", TOP_DOWN)
def test_a_tabled_helper_is_tabled_when_a_tree_is_made(strategy):
    source = """
        :- table f/2.
        f(0, 0). f(1, 1).
        f(N, F) :- N > 1, A is N - 1, B is N - 2, f(A, X), f(B, Y), F is X + Y.
        s(F) --> [N], !, { f(N, F) }.
    """
    tree = next(parse(source, "60", strategy, timeout=20).trees(arguments=True))
    assert str(tree) == "(s(1548008755920) 60)"


def test_auto_stays_with_backtracking_while_helpers_do_the_work():
    source = """
        s --> line(Cs), { phrase(as, Cs), phrase(as, Cs), phrase(as, Cs) }, !, s.
        s --> [].
        line([]) --> "\\n", !.
        line([C|Cs]) --> [C], line(Cs).
        as --> [C], { same(C, D) }, { same(D, 97) }, as.
        as --> [].
        same(X, Y) :- succ(X, Z), succ(Y, Z).
    """
    text = ("a" * 50 + "\n") * 400
    auto, descent = (parse(source, text, strategy, chars=True) for strategy in ("auto", "descent"))
    assert auto.count == 1 and auto.work.steps <= descent.work.steps
