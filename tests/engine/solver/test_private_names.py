"""The solver's own predicates, whose names begin with a dollar sign, are not a grammar's to call."""

import re

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.engine.solver.compiler.procedures import PRIMITIVES
from hornbeam.engine.solver.machine.machine import NATIVE_BUILT_INS

FOREIGN = re.findall(r'\("(\$\w+)", (\d)\)', (ROOT / "engine/solver/search/foreign.py").read_text("utf-8"))
KEYS = [*NATIVE_BUILT_INS, *PRIMITIVES, *FOREIGN, ("$add", 2), ("$nonterminal", 3)]
GOALS = [
    f"'{name}'" + (f"({', '.join(['atom_length', 'a', '1', 'b', 'c'][: int(arity)])})" if int(arity) else "")
    for name, arity in KEYS
    if name.startswith("$")
]


@pytest.mark.prolog
@pytest.mark.parametrize("way", ["{}", "G = {}, G", "assertz((p :- {})), p"])
def test_none_can_be_called(way):
    rules = "".join(f"s --> [{at}], {{{way.format(goal)}}}.\n" for at, goal in enumerate(GOALS))
    parser = hornbeam.Parser(
        hornbeam.loads(rules.replace("assertz", "retractall(p), assertz")), "descent-memo"
    )
    for at, goal in enumerate(GOALS):
        assert re.search("existence_error|without --trust", parser.parse([at]).message or ""), goal
