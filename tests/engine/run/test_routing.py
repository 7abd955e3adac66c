"""What `auto` runs, and that each of its routes gives the oracle's results."""

from collections import Counter
from dataclasses import replace

import pytest
from agreement import check, oracles_for, refused_cycle
from oracle import text
from properties import example_count, examples
from random_grammars import PLAIN, WITH_ARGUMENTS

import hornbeam
from hornbeam import Parser, loads
from hornbeam.engine.run import routing
from hornbeam.engine.run.facts import GrammarFacts, Tables

TINY = {"first_steps": 2, "first_steps_per_token": 0, "growth": 3, "rounds": 9}
LEFT, ALL = "machine with left recursion tabled", "machine with tables"


@pytest.mark.parametrize(
    ("thresholds", "chars", "last_attempts"),
    [
        (TINY, True, {"machine", LEFT, "left-corner"}),
        (TINY | {"rounds_before_chart": 9}, True, {"machine", LEFT}),
        (TINY | {"rounds_before_chart": 9}, True, {"machine", ALL}),
        ({"long_for_chart": 1, "chart_steps_per_token": 2}, False, {"left-corner", "earley"}),
    ],
    ids=["machine then chart", "machine", "machine with all tables", "charts"],
)
def test_every_route_agrees_with_the_oracle(monkeypatch, thresholds, chars, last_attempts):
    monkeypatch.setattr(routing, "BUDGETS", replace(routing.BUDGETS, **thresholds))
    if ALL in last_attempts:
        # On sentences this short, a table for the left recursion alone would always win.
        monkeypatch.setattr(GrammarFacts, "distinct_tables", (Tables.OWN, Tables.ALL))
    taken = Counter()
    for grammar in (*examples(PLAIN, example_count(40)), *examples(WITH_ARGUMENTS, example_count(40))):
        tokens = "chars" if chars else None
        parser = Parser(loads(grammar.source), start=text(grammar.start), timeout=20, tokens=tokens)
        for oracle in oracles_for(grammar):
            result = parser.parse(oracle.words)
            if not refused_cycle(result):
                check(result, oracle)
                taken[result.route[-1]] += 1
    assert last_attempts <= {name for name, count in taken.items() if count >= 3}, taken


@pytest.mark.parametrize(
    ("grammar", "options", "sentence", "first", "route"),
    [
        ("s --> s, s ; [x].", {}, "x x x", False, ("left-corner",)),
        ("s --> s, s ; [x].", {"strategy": "glr"}, "x x x", False, ("glr",)),
        ("s --> [x], s ; [].", {}, "x x x", True, ("machine",)),
        ("s --> s, [x] ; [].", {}, "x x x", True, ("machine",)),
        ("s --> o, s, [x] ; []. o --> [].", {}, "x x x", True, ("machine", LEFT)),
        ("s --> [x], !.", {}, "x", False, ("machine",)),
        ("s --> b(X), {X == z}. b(f(X)) --> b(X), [y]. b(z) --> [x].", {}, "x", False, ("left-corner",)),
    ],
)
def test_the_route_names_the_attempts(grammar, options, sentence, first, route):
    result = Parser(loads(grammar), **options).parse(sentence, first=first)
    assert result and result.route == route


# The steps are the goal's own, so no table saves any.
COUNTING = "s --> n, n, !. n --> w, w. w --> [N], !, {forall(between(1, N, X), X > 0)}."
# Backtracking takes exponential time to reject a sentence.
DOUBLING = "s --> t, [end], !. t --> [x], t, [a] ; [x], t, [b] ; []."


def test_backtracking_begins_with_the_budget_that_it_has_won_with():
    parser = Parser(loads(COUNTING))
    first, second = parser.parse([10_000] * 4), parser.parse([10_000] * 4)
    assert first and first.route.count("machine") > 2 and first.route[-1] == "machine"
    assert second and second.route == ("machine",) and second.work.steps < first.work.steps


def test_a_large_program_backtracks_for_longer_before_it_compiles_tables():
    facts = "".join(f" fact({n})." for n in range(1000))
    assert Parser(loads(COUNTING + facts)).parse([10_000] * 4).route == ("machine",)


def test_a_large_program_loses_its_head_start_when_tables_win():
    parser = Parser(loads(DOUBLING + "".join(f" fact({n})." for n in range(1000))))
    first, second = (parser.parse("x " * 30 + "b " * 30 + "end") for _ in range(2))
    assert first and second and second.work.steps * 10 < first.work.steps


@pytest.mark.prolog
@pytest.mark.parametrize(("strategy", "first_attempt"), [("auto", "machine"), ("descent", "descent")])
def test_the_route_says_why_swi_prolog_took_over(strategy, first_attempt):
    result = Parser(loads("s --> [X], !, {freeze(_, atom(X))}."), strategy).parse("x")
    assert result and result.route == (first_attempt, "swi-prolog for freeze/2")


def test_all_attempts_share_one_time_limit():
    result = Parser(loads("s --> {repeat, fail}, !."), timeout=0.25).parse("")
    assert result.message == "no result within 0.25 s" and len(result.route) > 1


@pytest.mark.parametrize(
    ("strategy", "option", "user"),
    [("earley", {"beam": 5}, "auto"), ("auto", {"beam": 5}, "dense"), ("cky", {"table": "lalr"}, "glr")],
)
def test_an_option_that_is_ignored_draws_a_warning(strategy, option, user):
    with pytest.warns(UserWarning, match=f"{strategy} ignores {next(iter(option))}.*{user}"):
        Parser(loads("s --> [x]."), strategy, **option)


@pytest.mark.filterwarnings("error")
def test_an_option_that_is_used_draws_none():
    assert Parser(loads("s --> [x]."), "glr", table="lalr").parse("x")
    assert hornbeam.compare(loads("s --> [x]."), ["x"], ["earley", "glr"], table="lalr").agree


def test_the_types_that_are_returned_are_public():
    grammar = loads("s --> [x], [y].")
    parser = Parser(grammar)
    result, repair = parser.parse("x"), parser.repair("x")
    returned = [
        result.work,
        result.status,
        parser.prefix(),
        repair,
        repair.edits[0],
        hornbeam.STRATEGIES["cky"],
    ]
    for value in (*returned, hornbeam.profile(grammar, ["x y"])):
        assert type(value).__name__ in hornbeam.__all__ and getattr(hornbeam, type(value).__name__) is type(
            value
        )
