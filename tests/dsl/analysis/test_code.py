"""Goals, islands, directives and the examples that use them."""

import os

import pytest
from conftest import ROOT
from declining import declined

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.notations.start import start_term


def parse(source, sentence, strategy="auto", **options):
    return hornbeam.Parser(hornbeam.loads(source), strategy, **{"timeout": 20, **options}).parse(sentence)


def answers(result):
    assert result.status == "parsed", result.message
    return sorted(map(str, result.answers()))


@pytest.mark.parametrize(
    ("source", "start", "islands"),
    [
        ("s --> w(sg).\nw(N) --> [W], {lex(W, N)}.\nlex(a, sg).\nlex(W, pl) :- member(W, [b]).", None, ""),
        ("s --> e(3).\ne(V) --> e(A), [B], {V is A - B}.\ne(V) --> [V].", None, ""),
        (
            "s --> w(a).\nw(X) --> [W], {mem(X, [W, b])}.\nmem(X, [X|_]).\nmem(X, [_|T]) :- mem(X, T).",
            None,
            "",
        ),
        ("s(X) --> [W], {memberchk(W-X, [a-1, a-2])}.", None, ""),
        ("s(X) --> [W], {memberchk(W-X, [a-1, a-2])}.", "s(2)", "s"),
        ("s(X) --> t(X).\nt(X) --> [Y], {X \\= Y}.", None, ""),
        ("s(X) --> t(X).\nt(X) --> [Y], {X \\= Y}.", "s(a)", "s t"),
        ("s --> t(a).\nt(X) --> same(X, Y), {var(Y)}.\nsame(Z, Z) --> [x].", None, "t"),
        ("s --> t(a).\nt(X) --> apart(X, Y), {var(Y)}.\napart(_, f(_)) --> [x].", None, ""),
        ("s --> t(q).\nt(X) --> [W], {f(W, X)}.\nf(a, p) :- !.\nf(_, q).", None, "t"),
        ("s --> t([a]).\nt(L) --> [W], {member(W, L)}.", None, "t"),
        ("s --> t, [x].\nt --> [a], !.", None, "t"),
        ("s --> t, [x].\nt, [b] --> [a].", None, "s t"),
        ("s --> t.\nt --> [a], {log}.\nlog :- assertz(seen).", None, "s t"),
        ("s --> t.\nt --> [a], {X is random(3), X < 5}.", None, "t"),
        ("s --> [a].\nunused --> !, {shell(x)}.", None, ""),
    ],
)
def test_which_nonterminals_are_islands(source, start, islands):
    grammar = hornbeam.loads(source)
    assert sorted(name for name, _ in Plan(grammar, start_term(grammar, start)).islands) == islands.split()


@pytest.mark.parametrize(
    ("source", "sentence", "traits", "expected"),
    [
        # Left recursion outside an island, and within one.
        (
            "e(A-B) --> e(A), [-], t(B).\ne(T) --> t(T).\nt(X) --> ['('], !, e(X), [')'].\nt(X) --> [X].",
            "1 - ( 2 - 3 - 4 )",
            ["left-recursion", "island"],
            ["e(1-(2-3-4))"],
        ),
        # Left recursion that needs its caller's bindings.
        (
            "s(V) --> e([x-5], V).\ne(E, V) --> e(E, A), [-], t(E, B), {V is A - B}.\ne(E, V) --> t(E, V).\nt(E, V) --> [N], {memberchk(N-V, E)}.",
            "x - x - x",
            ["left-recursion", "island"],
            ["s(-5)"],
        ),
        # A goal that would throw at a word where no parse from the top ever calls it.
        ("s(N) --> [go], n(N).\nn(N) --> [N], {N > 0}.", "go 3", [], ["s(3)"]),
        (
            "s(X) --> [X], {is_a(X, thing)}.\n:- table is_a/2.\nis_a(X, Z) :- is_a(X, Y), is_a(Y, Z).\nis_a(cat, pet).\nis_a(pet, thing).",
            "cat",
            [],
            ["s(cat)"],
        ),
        (
            "s(A) --> t(A), [y].\nt(A) --> [W], {\\+ var(W), W = A}, ( {true} -> [] ; [z] ).",
            "x y",
            ["island"],
            ["s(x)"],
        ),
        (
            "goal(X) --> [X], {link(X, _), parse(X, _), append(a, b, c)}.\nlink(x, 1).\nparse(x, 2).\nappend(a, b, c).",
            "x",
            [],
            ["goal(x)"],
        ),
        ("s(X) --> [a], ws, [X].\nws --> [' '], !, ws.\nws(S, S).", "a b", ["island"], ["s(b)"]),
    ],
)
def test_code_gives_the_same_answers_everywhere(strategy, source, sentence, traits, expected):
    result = parse(source, sentence, strategy)
    if not declined(result, traits):
        assert answers(result) == expected
        assert result.count == (None if strategy == "best-first" else 1)


def test_auto_counts_every_derivation_of_left_recursion_under_a_cut():
    assert parse("s --> [go], !, e.\ne --> e, f ; [x].\nf --> e.", "go" + " x" * 15).count == 2674440
    assert parse("s --> [go], !, e.\ne --> e ; [x].", "go x").count == float("inf")


def test_auto_turns_top_down_where_categories_have_no_end():
    assert parse("a(s(N)) --> a(N).\na(0) --> [y].", "y", start="a(s(s(0)))").count == 1


def test_a_cut_within_left_recursion_is_unsupported():
    result = parse("e --> e, [+], !, [x].\ne --> [x].", "x + x")
    assert result.status == "unsupported" and "<string>:1" in result.message


def test_a_goal_that_throws_gives_its_place(strategy):
    result = parse("s --> [a], t.\n\nt --> [X], {_ is X + 1}.", "a b", strategy)
    assert (
        result.status == "error" and "type_error(evaluable,b/0)" in result.message and ":3" in result.message
    )


@pytest.mark.prolog
@pytest.mark.parametrize("strategy", ["auto", "descent", "prolog-topdown"])
def test_state_and_constraints_run_in_prolog(strategy):
    counter = ":- dynamic n/1.\nn(0).\ns(A, B) --> tick(A), tick(B).\ntick(M) --> [_], {retract(n(N)), M is N + 1, assertz(n(M))}."
    assert answers(parse(counter, "a b", strategy)) == ["s(1,2)"]
    apart = "s(X, Y) --> apart(X, Y), [X], [Y].\napart(X, Y) --> {dif(X, Y)}."
    assert [parse(apart, text, strategy).count for text in ("a b", "a a")] == [1, 0]
    assert answers(parse(":- use_module(library(clpfd)).\ns(X) --> {X #= Y + 1}, [Y].", "2", strategy)) == [
        "s(3)"
    ]


@pytest.mark.prolog
def test_an_undefined_helper_throws_only_when_it_is_called(strategy):
    source = "s --> [a] ; [b], {missing(1)}."
    assert parse(source, "a", strategy).status == "parsed"
    result = parse(source, "b", strategy)
    assert result.status == "error" and "missing/1" in result.message


def test_what_a_goal_prints_goes_to_standard_error(cli, tmp_path):
    (tmp_path / "g.dcg").write_text("s --> [X], {write(saw(X)), nl}.")
    done = cli("parse", tmp_path / "g.dcg", "a", "--format", "json")
    assert done.stderr == "saw(a)\n" and done.stdout.startswith("{")


@pytest.mark.parametrize("goal", ["loop", "grow(a)", "_ is 9 ^ 9 ^ 9", "X = f(X), X = X"])
def test_a_runaway_goal_ends(goal):
    result = parse(f"s --> [a], {{{goal}}}.\nloop :- loop.\ngrow(X) :- grow(f(X)).", "a", timeout=0.5)
    assert result.status in ("timeout", "error", "rejected")


def test_the_size_of_a_lexicon_costs_no_steps():
    def steps(size):
        facts = "".join(f"lex(n, w{n}).\n" for n in range(size))
        return parse(f"s --> w(n), w(n).\nw(C) --> {{lex(C, W)}}, [W].\n{facts}", "w7 w42").work.steps

    assert steps(20_000) == steps(500)


def test_a_real_file_with_modules_includes_and_tests(tmp_path):
    (tmp_path / "lexicon.pl").write_text(
        ":- module(lexicon, [noun//1, op(200, xfy, ~)]).\nnoun(N~n) --> [N], {known(N)}.\nknown(cat).\n"
    )
    (tmp_path / "verbs.pl").write_text("verb(V) --> [V], {known(V)}.\n")
    (tmp_path / "main.pl").write_text(
        "#!/usr/bin/env swipl\n:- module(main, [main/0]).\n:- use_module(lexicon).\n:- initialization(main, main).\n"
        "s(N, V) --> noun(N), verb(V).\nknown(runs).\n:- include(verbs).\nknown(sits).\nmain :- halt(1), X = _{a: 1}, print(X).\n"
        ":- begin_tests(s).\ns(a, b) --> [cat, sits].\n:- end_tests(s).\n"
    )
    grammar = hornbeam.load(tmp_path / "main.pl")
    parser = hornbeam.Parser(grammar)
    assert answers(parser.parse("cat sits")) == ["s(cat~n,sits)"] and parser.parse("runs cat").count == 0
    assert [os.path.basename(str(note)) for note in grammar.report.notes] == [
        "main.pl:4: note: skipped the directive initialization(main,main)"
    ]


@pytest.mark.parametrize(
    ("name", "sentence", "expected"),
    [
        ("questions", "every dog that kim owns barks", ["utterance(all(A,dog(A)&own(kim,A)=>bark(A)))"]),
        (
            "questions",
            "which cat does every dog chase",
            ["utterance(which(A,cat(A)&all(B,dog(B)=>chase(B,A))))"],
        ),
        ("arithmetic", "2 * ( 9 - 4 - 2 )", ["expr(6)"]),
        (
            "settings",
            'width = 80; sizes = [1, 2.5]; title = "a tale"',
            ['settings([width=80,sizes=[1,2.5],title="a tale"])'],
        ),
        ("relatives", "the mouse that the cat chased squeaks", ["s"]),
        ("relatives", "the mouse that the cat chased the cat squeaks", []),
        ("relatives", "the mouse that the cat that chased chased the cat squeaks", []),
    ],
)
def test_the_examples(strategy, name, sentence, expected):
    grammar = hornbeam.load(ROOT / f"examples/{name}.dcg")
    result = hornbeam.Parser(grammar, strategy, chars=name == "settings", timeout=20).parse(sentence)
    traits = {
        "arithmetic": ["left-recursion"],
        "settings": ["island-start"],
        "relatives": ["empty", "hidden-left-recursion"],
    }
    if not declined(result, traits.get(name, ["empty"])):
        assert (result.status, list(map(str, result.answers()))) == (
            "parsed" if expected else "rejected",
            expected,
        )


@pytest.mark.parametrize("strategy", ["auto", "glr", "prolog-tabled"])
def test_trees_can_show_resolved_arguments(strategy):
    source = "s(T) --> d(N), n(N, T).\nd(_) --> [the].\nn(N, n(W)) --> [W], {lex(W, N)}.\nlex(cats, pl)."
    (tree,) = parse(source, "the cats", strategy).trees(arguments=True)
    assert str(tree) == "(s(n(cats)) (d(pl) the) (n(pl,n(cats)) cats))"
