"""Counts, trees and answers; long inputs; limits and interruptions."""

import math
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import hornbeam
from hornbeam.dsl.model.collector import collector_paused


def parse(source, sentence, strategy="auto", **options):
    return hornbeam.Parser(hornbeam.loads(source), strategy, **options).parse(sentence)


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def test_count_is_exact_beyond_64_bits():
    assert parse("s --> s, s ; [x].", "x " * 120).count == catalan(119)


def test_trees_and_answers_of_a_vast_forest_are_lazy_and_distinct():
    result = parse("s(b(L,R)) --> s(L), s(R).\ns(x) --> [x].", "x " * 60)
    assert len(set(islice(result.trees(), 50))) == 50
    assert len(set(islice(result.answers(), 50))) == 50


def test_trees_come_in_the_same_order_each_time_and_under_each_chart():
    source = "s --> s, s, s ; s, s ; [x]."
    first = list(parse(source, "x " * 5).trees())
    assert first == list(parse(source, "x " * 5, "left-corner").trees())
    assert len(set(first)) == 38


def test_an_infinite_forest_gives_its_smallest_trees_first():
    result = parse("s --> t ; [x].\nt --> s.", "x")
    assert list(map(str, islice(result.trees(), 3))) == ["(s x)", "(s (t (s x)))", "(s (t (s (t (s x)))))"]


def test_an_infinite_forest_may_have_few_answers_or_endless_ones():
    assert list(map(str, parse("s(X) --> s(X).\ns(a) --> [x].", "x").answers())) == ["s(a)"]
    endless = parse("s(f(X)) --> s(X).\ns(a) --> [x].", "x").answers()
    assert list(map(str, islice(endless, 3))) == ["s(a)", "s(f(a))", "s(f(f(a)))"]


def test_an_output_that_the_answer_drops_is_never_built():
    result = parse("top(ok) --> s(_).\ns(b(L,R)) --> s(L), s(R).\ns(x) --> [x].", "x " * 40, timeout=20)
    assert list(map(str, result.answers())) == ["top(ok)"]


def test_a_tree_argument_costs_no_extra_work():
    plain = parse("s --> s, s.\ns --> [x].", "x " * 20)
    building = parse("s(b(L,R)) --> s(L), s(R).\ns(x) --> [x].", "x " * 20)
    assert (building.count, building.work.steps) == (plain.count, plain.work.steps)


@pytest.mark.parametrize(
    ("source", "strategy"),
    [
        ("l(c(T)) --> [x], l(T).\nl(e) --> [x].", "auto"),
        ("l(c(T)) --> [x], l(T).\nl(e) --> [x].", "descent"),
        ("l(c(T)) --> l(T), [x].\nl(e) --> [x].", "auto"),
    ],
)
def test_nothing_recurses_on_a_long_list(source, strategy):
    size = 50_000
    result = parse(source, ["x"] * size, strategy)
    (tree,), (answer,) = result.trees(), result.answers()
    assert result.count == 1 and result.work.steps < 10 * size
    assert str(tree).count("(l ") == size and pickle.loads(pickle.dumps(tree)) == tree
    assert str(answer) == "l(" + "c(" * (size - 1) + "e" + ")" * size


def test_a_time_limit_keeps_the_work_so_far_and_the_parser_usable(strategy):
    source = "s --> [x], s, s ; [x], s ; [x] ; [x], s, s, s."
    parser = hornbeam.Parser(hornbeam.loads(source), strategy, timeout=0.2)
    result = parser.parse("x " * 5000 + "x", first=False)
    if strategy != "best-first":
        assert (result.status, result.count) == ("timeout", None) and result.work.steps > 0
    assert parser.parse("x x").status == "parsed"


@pytest.mark.parametrize("read", ["trees", "answers"])
def test_a_lazy_read_has_the_time_limit_too(read):
    result = parse("l(c(T)) --> [x], l(T).\nl(e) --> [x].", "x " * 50_000, "earley")
    result.parses.timeout = 1e-9
    with pytest.raises(TimeoutError):
        next(getattr(result, read)())


@pytest.mark.parametrize("strategy", ["descent", "left-corner", "prolog-bup"])
def test_ctrl_c_stops_a_parse(strategy):
    parser = hornbeam.Parser(hornbeam.loads("s --> [x], s, s ; [x], s ; [x]."), strategy, timeout=60)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    # Hypothesis has a callback in the collector, which would swallow the signal.
    with collector_paused(), pytest.raises(KeyboardInterrupt):
        parser.parse("x " * 5000)
    assert parser.parse("x x").count == 1


def test_endless_categories_end_with_a_status():
    result = parse("s --> a(f(_)), [y].\na(f(X)) --> a(X).\na(z) --> [x].", "x y", "left-corner")
    assert result.status == "error" and "a -> a (<string>:2)" in result.message


@pytest.mark.parametrize("strategy", ["left-corner", "prolog-tabled"])
def test_a_parser_can_be_shared_between_threads(strategy):
    parser = hornbeam.Parser(hornbeam.loads("s(N) --> s(N), s(_).\ns(W) --> [W]."), strategy)

    def run(n):
        result = parser.parse([f"w{n}"] * n)
        return result.count, list(map(str, result.answers()))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(1, 20))) == [(catalan(n - 1), [f"s(w{n})"]) for n in range(1, 20)]


def test_an_unknown_word_is_named(strategy):
    result = parse("s --> [a], [b].", "a zebra", strategy)
    assert (result.status, result.count) == ("rejected", 0) and "zebra" in result.message


def test_first_stops_at_one_parse(strategy):
    parser = hornbeam.Parser(hornbeam.loads("s --> [x], s, s ; [x], s ; [x]."), strategy)
    result = parser.parse("x x x x", first=True)
    assert result.status == "parsed" and result.count is None
    assert [tree.leaves() for tree in result.trees()] == [["x"] * 4]


@pytest.mark.parametrize("strategy", ["descent", "earley", "glr", "prolog-topdown", "prolog-tabled"])
def test_many_inner_choices_do_not_multiply_out(strategy):
    result = parse("s --> " + ", ".join(["([a] ; [b])"] * 30) + ".", "a b " * 15, strategy, timeout=20)
    assert [str(tree) for tree in result.trees()] == ["(s" + " a b" * 15 + ")"]


@pytest.mark.parametrize("strategy", ["earley", "prolog-bup-memo", "prolog-tabled"])
def test_an_answer_that_tabling_gives_twice_makes_one_link(strategy):
    rules = "s --> b, b ; a, a ; s, a. a --> [y], a ; s, [x]. b --> b, a, s ; []. s --> [y]. a --> [x]."
    assert hornbeam.Parser(hornbeam.loads(rules), strategy).parse("x").count == 6
