"""The tables that the papers print, and the growth that they prove, by work counts."""

import json
import math

import pytest
from agreement import agreed_parses
from conftest import ROOT
from declining import UNSHARED
from oracle import text
from properties import check_all, example_count
from random_grammars import PLAIN, WITH_ARGUMENTS

import hornbeam
from hornbeam.compare.growth import describe
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.lr.table import LrTable

GRAMMARS = example_count(30)
SEVEN_RULES = (ROOT / "examples/tomita.dcg").read_text()
THAT_INFORMATION = "s --> np, vp.\nnp --> [det], [n] ; [n] ; [that], s.\nvp --> [be], [adj]."
ASSIGNMENT = "s --> l, [=], r ; r.\nl --> [*], r ; [id].\nr --> l."
LR_STRATEGIES = ["stack-list", "tree-stack", "tomita", "glr"]


def table(source, kind):
    grammar = hornbeam.loads(source)
    return LrTable.whole(Plan(grammar, grammar.start), kind)


def steps(source, sentence, strategy):
    result = hornbeam.Parser(hornbeam.loads(source), strategy).parse(sentence)
    assert result.status == "parsed"
    return result.work.steps


@pytest.mark.parametrize(
    ("source", "kind", "states", "conflicts"),
    [
        (SEVEN_RULES, "slr", 13, ["shift/reduce"] * 2),
        (THAT_INFORMATION, "slr", 11, []),
        (ASSIGNMENT, "lr0", 10, ["shift/reduce"]),
        (ASSIGNMENT, "slr", 10, ["shift/reduce"]),
        (ASSIGNMENT, "lalr", 10, []),
        (ASSIGNMENT, "clr", 14, []),
        (
            "s --> [a], e, [c] ; [a], f, [d] ; [b], f, [c] ; [b], e, [d].\ne --> [x].\nf --> [x].",
            "lalr",
            13,
            ["reduce/reduce"] * 2,
        ),
        (
            "s --> [a], e, [c] ; [a], f, [d] ; [b], f, [c] ; [b], e, [d].\ne --> [x].\nf --> [x].",
            "clr",
            14,
            [],
        ),
    ],
)
def test_the_published_tables(source, kind, states, conflicts):
    built = table(source, kind)
    assert (len(built), [built.explain(*cell).kind for cell in built.conflict_cells()]) == (states, conflicts)


def test_a_conflict_is_explained_by_a_shortest_input(cli):
    found = json.loads(cli("table", "examples/tomita.dcg", "--format", "json").stdout)
    assert found["states"] == 13
    assert sorted((c["example"], c["lookahead"]) for c in found["conflicts"]) == [
        (["n", "prep", "n"], "prep"),
        (["n", "v", "n"], "prep"),
    ]
    shown = cli("table", "examples/tomita.dcg", "--items").stdout
    assert all(
        part in shown
        for part in ("ACTION", "GOTO", "acc", ",re7", "np -> np . pp", "reached by  n v n . prep")
    )


@pytest.mark.parametrize("strategy", LR_STRATEGIES)
def test_i_saw_a_man_in_the_park(strategy):
    assert hornbeam.Parser(hornbeam.loads(SEVEN_RULES), strategy).parse("n v det n prep det n").count == 2


@pytest.mark.parametrize("kind", ["lr0", "lalr", "clr"])
@pytest.mark.parametrize("strategy", LR_STRATEGIES[1:])
def test_every_kind_of_table_agrees_with_the_oracle(strategy, kind):
    timeout = 0.3 if strategy in UNSHARED else 20

    def check(grammar):
        source, start = grammar.source, text(grammar.start)
        return agreed_parses(
            hornbeam.Parser(hornbeam.loads(source), strategy, start, timeout=timeout, table=kind), grammar
        )

    for source in (PLAIN, WITH_ARGUMENTS):
        assert check_all(source, GRAMMARS, check) > GRAMMARS / 4


def exponent(strategy, size, source="s --> s, s, s, s ; s, s ; [x]."):
    return math.log2(steps(source, "x " * 2 * size, strategy) / steps(source, "x " * size, strategy))


@pytest.mark.parametrize("strategy", ["earley", "chart", "left-corner", "cky", "glr"])
def test_cubic_on_long_rules(strategy):
    assert 2.5 < exponent(strategy, 60) < 3.2


def test_tomita_is_not_cubic_on_long_rules():
    assert exponent("tomita", 24) > 4.5


@pytest.mark.parametrize(
    ("strategy", "source"),
    [(name, "s --> [x], s ; [x].") for name in ("earley", "glr", "auto")]
    # No lookahead can tell where this list ends.
    + [(name, "top --> s, [x].\ns --> [x], t ; [x].\nt --> s.") for name in ("earley", "auto")],
)
def test_linear_on_right_recursion(strategy, source):
    assert steps(source, "x " * 40_000, strategy) < 2.05 * steps(source, "x " * 20_000, strategy)


def test_backtracking_is_exponential_on_the_salesman_sentence():
    grammar = hornbeam.load(ROOT / "examples/postcard.dcg")

    def work(strategy, depth):
        sentence = "i sent the man " + "that sent the man " * depth + "a postcard " * (depth + 1)
        result = hornbeam.Parser(grammar, strategy).parse(sentence)
        assert result.count == 1
        return result.work

    assert all(
        work("descent", depth + 1).steps > 1.9 * work("descent", depth).steps for depth in range(3, 10)
    )
    assert work("descent", 10).rebuilt > 1000 and work("earley", 10).rebuilt == 0
    assert work("earley", 20).steps < 5 * work("earley", 10).steps


def test_each_of_tomitas_stages_saves_work():
    sentence = "n v det n" + " prep det n" * 7
    listed, merged, packed = (steps(SEVEN_RULES, sentence, name) for name in LR_STRATEGIES[:3])
    assert listed > merged > 5 * packed


def test_growth_is_named():
    assert describe([(n, 7 * n**3) for n in range(5, 50, 3)]) == "about n^3.0"
    assert describe([(n, round(5 * 2 ** (n / 1.5))) for n in range(5, 30, 3)]) == "doubles every 1.5 words"
    assert describe([(n, 900 + n) for n in range(5, 30, 3)]).startswith("about n^0.")
    assert describe([(5, 10), (8, 20)]) == "too few sentences to tell"


def test_grow_drops_a_strategy_that_runs_out_of_time(cli):
    pattern = "i sent the man {that sent the man} a postcard {a postcard}"
    options = ["--upto", 40, "--timeout", 0.3, "-s", "descent", "-s", "earley"]
    done = cli("compare", "examples/postcard.dcg", "--grow", pattern, *options)
    _, descent, earley, verdict = done.stdout.splitlines()
    assert "doubles every" in descent and "timeout at" in descent
    assert "about n^" in earley and " 246 " in earley
    assert (verdict, done.returncode) == ("All strategies that finished agree.", 0)


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ("earley", ["predict from s' -> . s [0,0]", "np -> [det] . [n] [2,3]"]),
        ("chart", ["bottom-up from [n] [0,1]", "fundamental"]),
        ("left-corner", ["project [n] [0,1]", "and its left corners"]),
        ("cky", ["split s -> np . vp [0,1] + vp [1,4]", "close"]),
        ("shift-reduce", ["np [v] [det]", "reduce vp -> [v] np", "(fails)"]),
        (
            "descent",
            ["call np by np -> [n]", "redo np by np -> [det] [n]", "exit vp [1,4]", "loops: np -> np pp"],
        ),
        *((name, ["shift [det], to state", "reduce s -> np vp", "0 np "]) for name in LR_STRATEGIES),
    ],
)
def test_a_trace_speaks_the_strategys_own_terms(cli, strategy, expected):
    shown = cli("trace", "examples/tomita.dcg", "n v det n", "-s", strategy).stdout
    assert [part for part in expected if part not in shown] == []
