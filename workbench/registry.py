"""The strategies, by name."""

from collections.abc import Mapping
from difflib import get_close_matches
from importlib import import_module
from types import MappingProxyType
from typing import Any, NamedTuple

from hornbeam.dsl.plan import Plan
from hornbeam.engine.compiled import CompiledRunner
from hornbeam.engine.options import Setup
from hornbeam.engine.runner import Runner


class StrategyInfo(NamedTuple):
    family: str
    summary: str


# The last column is the class in engine/strategies, which is imported only when it is used.
_TABLE = (
    ("descent", "backtracking", "top-down, depth first, as Prolog runs a DCG", ""),
    ("shift-reduce", "backtracking", "bottom-up, on one stack", "ShiftReduce"),
    ("stack-list", "parallel stacks", "an LR table, and a copy of the stack at each conflict", "StackList"),
    ("tree-stack", "parallel stacks", "the same, with equal tops merged", "TreeStack"),
    ("best-first", "backtracking", "an LR table ordered by weights (PCFG*); first parse only", "BestFirst"),
    ("descent-memo", "tabular", "top-down with a table of calls; takes cuts and left recursion", ""),
    ("earley", "tabular", "top-down chart, with Leo's right recursion", "Earley"),
    ("chart", "tabular", "Kay's bottom-up active chart", "BottomUp"),
    ("left-corner", "tabular", "bottom-up chart with top-down filtering and lookahead", "LeftCorner"),
    ("cky", "tabular", "a table of all well-formed substrings", "Cky"),
    ("tomita", "tabular", "GLR on a graph-structured stack", "Tomita"),
    ("glr", "tabular", "GLR that is cubic on every grammar", "Glr"),
    ("prolog-topdown", "backtracking", "the standard DCG translation, in SWI-Prolog", ""),
    ("prolog-bup", "backtracking", "left-corner clauses with a link relation, in SWI-Prolog", ""),
    ("prolog-bup-memo", "tabular", "BUP that remembers goals that succeeded and failed, in SWI-Prolog", ""),
    ("prolog-tabled", "tabular", "SLG tabling over word positions, in SWI-Prolog", ""),
    ("auto", "", "the fastest that can run the grammar", ""),
)
STRATEGIES: Mapping[str, StrategyInfo] = MappingProxyType({row[0]: StrategyInfo(*row[1:3]) for row in _TABLE})
_CLASSES = {row[0]: row[3] for row in _TABLE}


def check_name(name: str) -> str:
    if name not in STRATEGIES:
        close = get_close_matches(str(name).lower(), STRATEGIES, 1)
        hint = f"did you mean {close[0]}?" if close else f"the strategies are {', '.join(STRATEGIES)}"
        raise ValueError(f"unknown strategy {name!r}; {hint}")
    return name


def runner_for(name: str, setup: Setup) -> Runner:
    if name.startswith("prolog-"):
        from hornbeam.prolog.runner import PrologRunner

        return PrologRunner(setup)
    module = import_module(f"hornbeam.engine.strategies.{name.replace('-', '_')}")
    if name.startswith("descent"):
        from hornbeam.engine.top_down import TopDownRunner

        return TopDownRunner(setup, module.settings)
    return CompiledRunner(setup, getattr(module, _CLASSES[name]))


def prolog_fallback(setup: Setup, plan: Plan) -> Any:
    from hornbeam.prolog.fallback import Fallback

    return Fallback(plan, setup.trust)
