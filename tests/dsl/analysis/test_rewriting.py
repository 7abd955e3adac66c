"""The rewritten rules of `auto` against the table, and the work that they save."""

import os
import random
from itertools import islice

import pytest

import hornbeam
from hornbeam.dsl.analysis.rewriting.rewriter import rewritten

SEEDS = range(int(os.environ.get("HORNBEAM_SEEDS", 8)))
NAMES, WORDS = "abcd", "pqrstu"
# A cut in a nonterminal that the start calls makes `auto` begin on the machine.
TOP = "top(X) --> guard, a(X). guard --> !.\n"
SUMS = """
e(A+B) --> e(A), [+], t(B).
e(T) --> t(T).
t(n) --> [n].
t(E) --> ['('], e(E), [')'].
"""
CALLS = """
block([S|Ss]) --> statement(S), block(Ss).
block([]) --> [].
statement(set(V, E)) --> variables(V), [=], exp(E).
statement(C) --> invocation(C).
variables([V|Vs]) --> variable(V), ( [','], variables(Vs) ; { Vs = [] } ).
exp(E) --> prefix(E).
exp(fn(B)) --> [fn], block(B), [end].
prefix(V) --> variable(V).
prefix(C) --> invocation(C).
variable(x) --> [x].
variable(field(P, At)) --> prefix(P), [dot], span(At).
invocation(call(P, E, At)) --> prefix(P), ['('], exp(E), [')'], span(At).
"""


def parsers(source, start):
    grammar = hornbeam.loads(source)
    return [
        hornbeam.Parser(grammar, strategy, start=start, timeout=5) for strategy in ("auto", "descent-memo")
    ]


def is_rewritten(result):
    return result.search is not None and result.search.settings.rewrites


def random_rules(rng):
    """Return rules by name, each a list of symbols. Many begin with a nonterminal, or as another rule does."""
    rules = {}
    for name in NAMES:
        bodies = [[rng.choice(WORDS)]]
        for _ in range(rng.randint(1, 3)):
            front = rng.choice([[name], [rng.choice(NAMES)], [rng.choice(WORDS)], rng.choice(bodies)[:3]])
            rest = [
                rng.choice(WORDS if at == 0 else WORDS + NAMES)
                for at in range(rng.choice([0, 1, 1, 2, 2, 3]))
            ]
            bodies.append(front + rest)
        bodies += [[]] * (rng.random() < 0.1)
        rng.shuffle(bodies)
        rules[name] = [body for body in bodies if body != [name]]
    return rules


def source_of(rules):
    lines = []
    for name, bodies in rules.items():
        for number, body in enumerate(bodies):
            items = [f"{s}(X{at})" if s in NAMES else f"[{s}]" for at, s in enumerate(body)]
            args = [f"X{at}" for at, s in enumerate(body) if s in NAMES]
            lines.append(
                f"{name}({name}{number}({', '.join([*args, 'At'])})) --> {', '.join([*items, 'span(At)'])}."
            )
    return "\n".join(lines)


def sentence(rules, rng, symbol="a", depth=4):
    if symbol in WORDS:
        return [symbol]
    bodies = [body for body in rules[symbol] if depth > 0 or set(body) <= set(WORDS)]
    return [word for each in rng.choice(bodies) for word in sentence(rules, rng, each, depth - 1)]


@pytest.mark.parametrize("is_longest", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_random_grammars_agree_with_the_table(seed, is_longest):
    rules = random_rules(rng := random.Random(seed))
    directive = ":- longest([a//1, b//1, c//1, d//1]).\n" * is_longest
    auto, table = parsers(directive + TOP + source_of(rules), "top(X)")
    for _ in range(12):
        words = sentence(rules, rng)[:12]
        ours, theirs = auto.parse(words), table.parse(words)
        assert ours.count == theirs.count, words
        if 0 < ours.count < 50:
            assert set(map(str, ours.answers())) == set(map(str, theirs.answers())), words
            assert sorted(map(str, ours.trees())) == sorted(map(str, theirs.trees())), words
        for partial in (False, True):
            ours, theirs = (each.parse(words, first=True, partial=partial) for each in (auto, table))
            if is_rewritten(ours):
                assert [*map(str, islice(ours.answers(), 1))] == [*map(str, islice(theirs.answers(), 1))], (
                    words
                )
                assert [*map(str, islice(ours.trees(), 1))] == [*map(str, islice(theirs.trees(), 1))], words


def test_many_of_the_random_grammars_are_rewritten():
    sources = (TOP + source_of(random_rules(random.Random(seed))) for seed in range(20))
    assert sum(bool(rewritten(parsers(source, "top(X)")[0].setup.plan)) for source in sources) >= 10


def test_a_loop_keeps_spans_and_trees():
    auto, table = parsers(CALLS, "block(B)")
    words = ["x", "dot", "(", "x", ")", "dot", ",", "x", "=", "x", "(", "x", "dot", ")"]
    ours, theirs = auto.parse(words, first=True), table.parse(words, first=True)
    assert is_rewritten(ours) and not ours.search.has_table
    assert "field(call(field(x,span(0,2)),x,span(0,5)),span(0,6))" in str(next(ours.answers())).replace(
        " ", ""
    )
    for arguments in (False, True):
        assert str(next(ours.trees(arguments=arguments))) == str(next(theirs.trees(arguments=arguments)))


def test_nested_calls_take_linear_work():
    auto, _ = parsers(CALLS, "block(B)")
    results = [auto.parse(("x ( fn " * depth + "end ) " * depth).split(), first=True) for depth in (50, 100)]
    assert all(results) and all(map(is_rewritten, results))
    assert results[1].work.steps <= 2.1 * results[0].work.steps


@pytest.mark.parametrize(("directive", "answer"), [("", "line(n)"), (":- longest([e//1]).", "line(n+n+n)")])
def test_a_cut_sees_the_declared_order(directive, answer):
    auto, _ = parsers(f"{directive} line(E) --> e(E), !, rest. rest --> [] ; [_], rest. {SUMS}", "line(E)")
    result = auto.parse(["n", "+", "n", "+", "n"], first=True)
    assert str(next(result.answers())) == answer
    assert is_rewritten(result) == bool(directive)


def test_each_else_goes_to_the_nearest_if_in_linear_work():
    source = """
    :- longest([l//1]).
    l([S|Ss]) --> l(Ss), s(S).
    l([]) --> [].
    s(x) --> [x].
    s(if(S, At)) --> [if], s(S), span(At).
    s(if(S, E, At)) --> [if], s(S), [else], s(E), span(At).
    """
    auto, table = parsers(source, "l(L)")
    for text in ("if if x else x", "if if x else if x else x x", "if if if x else x else if x"):
        ours, theirs = (each.parse(text, first=True) for each in (auto, table))
        assert is_rewritten(ours) and auto.parse(text).count == table.parse(text).count
        assert str(next(ours.answers())) == str(next(theirs.answers()))
        assert str(next(ours.trees())) == str(next(theirs.trees()))
    deep = auto.parse("if " * 100 + "x" + " else x" * 100, first=True)
    assert is_rewritten(deep) and deep.work.steps < 2000


def test_a_rejection_names_the_written_rules():
    source = 'p --> v ; c.  v --> "x" ; p, ".x".  c --> p, "(", p, ")".'
    grammar = hornbeam.loads(source)
    ours, theirs = (
        hornbeam.Parser(grammar, s, chars=True).parse("x.x.x(x.x]") for s in ("auto", "descent-memo")
    )
    assert is_rewritten(ours) and "c//0" in ours.message and "after" not in ours.message
    assert ours.message.splitlines()[0] == theirs.message.splitlines()[0]


def test_an_argument_may_be_handed_on():
    source = "s(V) --> l(10, V). l(K, V) --> l(K, A), [x], { V is A * K }. l(K, K) --> [x]."
    result = parsers(source, "s(V)")[0].parse("x x x", first=True)
    assert is_rewritten(result) and str(next(result.answers())) == "s(1000)"


@pytest.mark.parametrize(
    "source",
    [
        "s --> l(2). l(N) --> { N > 0, M is N - 1 }, l(M), [x]. l(0) --> [].",
        "s --> l(s(z)). l(s(N)) --> l(N), [x]. l(z) --> [].",
        "s --> s, [x], !. s --> [x].",
        "s --> s, [x], { write(x) }. s --> [x].",
        "s --> o, s, [x]. s --> [x]. o --> [].",
        "s --> s, o. s --> [x]. o --> [].",
    ],
)
def test_what_a_loop_would_change_is_left_to_the_table(source):
    assert rewritten(parsers(source, "s")[0].setup.plan) is None
