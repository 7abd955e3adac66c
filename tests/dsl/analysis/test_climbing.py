import os
import random

import pytest

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.rewriting.rewriter import rewritten

SEEDS = int(os.environ.get("HORNBEAM_SEEDS", "25"))
KINDS = ["yfx", "yfx", "xfy", "xfx", "fy", "fx", "yf", "xf"]
RULES = {
    "xfx": "e(b(O,A,B,At)) --> e(A), [O], e(B), span(At).",
    "fx": "e(p(O,A,At)) --> [O], e(A), span(At).",
    "xf": "e(s(O,A,At)) --> e(A), [O], span(At).",
}
OPERANDS = "e(x) --> [x].\ne(A) --> [open], e(A), [close].\n"
# Without a mark between them, two expressions can often be read as one.
STARTS = [
    "s(E) --> e(E).",
    "s(A-B) --> e(A), ( e(B) ; { B = none } ).",
    "s(A-B) --> e(A), !, rest(B).\nrest([]) --> [].\nrest([W|Ws]) --> [W], rest(Ws).",
]


def grammar_for(operators, start, is_longest):
    listed = ", ".join(f"op({priority}, {kind}, {name})" for priority, kind, name in operators)
    rules = sorted({RULES[kind.replace("y", "x")] for _, kind, _ in operators})
    longest = ":- longest([e//1])." if is_longest else ""
    return hornbeam.loads("\n".join([f":- priorities(e//1, [{listed}]).", longest, start, *rules, OPERANDS]))


def random_operators(rng):
    """A name may serve in several positions, and a priority may have several types."""
    drawn = [(rng.choice([100, 200, 300, 400]), rng.choice(KINDS), rng.choice("abcdefg")) for _ in range(6)]
    return list({(kind.replace("y", "x"), name): (p, kind, name) for p, kind, name in drawn}.values())


def random_text(rng, operators, depth):
    if not depth or rng.random() < 0.2:
        return "x"
    _, kind, name = rng.choice(operators)
    text = " ".join(name if letter == "f" else random_text(rng, operators, depth - 1) for letter in kind)
    return f"open {text} close" if rng.random() < 0.3 else text


def outcome(parser, text):
    result = parser.parse(text)
    first = parser.parse(text, first=True)
    return (
        result.count,
        sorted(map(str, result.answers())),
        sorted(map(str, result.trees())),
        [str(answer) for answer in first.answers()],
        [str(tree) for tree in first.trees()],
    )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_climbing_agrees_with_the_table(seed):
    rng = random.Random(seed)
    operators = random_operators(rng)
    grammar = grammar_for(operators, rng.choice(STARTS), rng.random() < 0.7)
    auto, table = hornbeam.Parser(grammar), hornbeam.Parser(grammar, strategy="descent-memo")
    for _ in range(15):
        text = random_text(rng, operators, 3)
        assert outcome(auto, text) == outcome(table, text), text


def test_the_work_for_an_operand_does_not_grow_with_the_levels():
    def steps(levels):
        operators = [(100 + level, "yfx", f"o{level}") for level in range(levels)]
        grammar = grammar_for(operators, STARTS[0], True)
        found = rewritten(Plan(grammar, grammar.start))
        assert found.keeps_order and not found.plan.backbone.left_recursive
        return hornbeam.Parser(grammar).parse(f" o{levels - 1} ".join("x" * 200), first=True).work.steps

    assert steps(12) < 1.2 * steps(2)
