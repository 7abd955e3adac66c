"""The registry says what each strategy declines. The strategies themselves, `check` and the manual must agree."""

import re

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.api.registry import REGISTRY, Obstacle
from hornbeam.api.suitability import obstacles
from hornbeam.dsl.analysis.plan import Plan

# For each obstacle: a grammar, a sentence, and the other obstacles that it cannot help having.
WITNESSES = {
    Obstacle.LEFT_RECURSION: ("s --> s, [x] ; [x].", "x x", []),
    Obstacle.HIDDEN_LEFT_RECURSION: ("s --> e, s, [x] ; [x].\ne --> [].", "x x", [Obstacle.LEFT_RECURSION, Obstacle.EMPTY_RULE]),
    Obstacle.EMPTY_RULE: ("s --> [x], e.\ne --> [].", "x", []),
    Obstacle.CYCLE: ("s --> a, [y].\na --> b ; [x].\nb --> a.", "x y", [Obstacle.LEFT_RECURSION]),
    Obstacle.ISLAND: ("s --> [x], a.\na --> [x], !.", "x x", []),
    Obstacle.ISLAND_START: ("s --> [x], !.", "x", [Obstacle.ISLAND]),
}  # fmt: skip


@pytest.mark.parametrize("obstacle", Obstacle)
def test_a_strategy_declines_just_what_the_registry_says(strategy, obstacle):
    source, sentence, others = WITNESSES[obstacle]
    grammar = hornbeam.loads(source)
    should_decline = not {obstacle, *others}.isdisjoint(REGISTRY[strategy].declines)
    result = hornbeam.Parser(grammar, strategy).parse(sentence)
    assert result.status in (("loops", "unsupported") if should_decline else ("parsed",))
    assert bool(obstacles(Plan(grammar, grammar.start))[strategy]) == should_decline


def test_the_table_in_the_manual_is_the_registry():
    first_table = (ROOT / "docs/strategies.md").read_text("utf-8").split("\n## ")[0]
    rows = re.findall(r"^\| `(.+?)` \|(.*?)\|.*\|(.*)\|$", first_table, re.MULTILINE)
    assert [tuple(map(str.strip, row)) for row in rows] == [
        (name, entry.family, ", ".join(entry.declines)) for name, entry in REGISTRY.items()
    ]
