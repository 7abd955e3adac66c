"""The strategies by name, with what each cannot run. Nothing else states that; the manual is tested against it."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from enum import StrEnum
from importlib import import_module
from types import MappingProxyType
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.tabular import CompiledRunner


class Obstacle(StrEnum):
    """Something in a grammar that makes some strategies loop or refuse. suitability.py finds them."""

    LEFT_RECURSION = "left recursion"
    HIDDEN_LEFT_RECURSION = "hidden left recursion"
    EMPTY_RULE = "empty rules"
    CYCLE = "cycles"
    ISLAND = "islands"
    ISLAND_START = "a start symbol that is an island"


class StrategyInfo(NamedTuple):
    """What `hornbeam.STRATEGIES` tells of a strategy."""

    family: str
    summary: str


class Entry(NamedTuple):
    """A strategy. `make_runner` imports its code, which only then is needed. `auto` has none of its own."""

    family: str
    summary: str
    make_runner: Callable[[Setup, "Entry"], Runner] | None
    declines: tuple[Obstacle, ...] = ()


def _on_chart(module: str, name: str) -> Callable[[Setup, Entry], Runner]:
    """For a subclass of Strategy in engine/strategies."""

    def make(setup: Setup, entry: Entry) -> Runner:
        algorithm = getattr(import_module(f"hornbeam.engine.strategies.{module}"), name)
        return CompiledRunner(setup, algorithm, calls_islands=Obstacle.ISLAND not in entry.declines)

    return make


def _on_machine(module: str) -> Callable[[Setup, Entry], Runner]:
    """For a file in engine/strategies that has `settings` for the top-down machine."""

    def make(setup: Setup, _: Entry) -> Runner:
        from hornbeam.engine.run.top_down import TopDownRunner

        return TopDownRunner(setup, import_module(f"hornbeam.engine.strategies.{module}").settings)

    return make


def _in_prolog(setup: Setup, entry: Entry) -> Runner:
    from hornbeam.prolog.process.runner import PrologRunner

    return PrologRunner(setup, Obstacle.ISLAND_START not in entry.declines)


_TOP_DOWN = (Obstacle.LEFT_RECURSION,)
_CALLING_ISLANDS = (Obstacle.ISLAND_START,)
_WITHOUT_BINDINGS = (Obstacle.ISLAND,)
_UNPACKED_LR = (Obstacle.HIDDEN_LEFT_RECURSION, Obstacle.CYCLE, Obstacle.ISLAND)

# fmt: off
REGISTRY: Mapping[str, Entry] = {
    "descent": Entry(
        "backtracking", "top-down, depth first, as Prolog runs a DCG", _on_machine("descent"), _TOP_DOWN),
    "shift-reduce": Entry(
        "backtracking", "bottom-up, on one stack", _on_chart("shift_reduce", "ShiftReduce"),
        (Obstacle.EMPTY_RULE, Obstacle.CYCLE, Obstacle.ISLAND)),
    "stack-list": Entry(
        "parallel stacks", "an LR table, and a copy of the stack at each conflict",
        _on_chart("stack_list", "StackList"), _UNPACKED_LR),
    "tree-stack": Entry(
        "parallel stacks", "the same, with equal tops merged", _on_chart("tree_stack", "TreeStack"), _UNPACKED_LR),
    "best-first": Entry(
        "backtracking", "an LR table ordered by weights (PCFG*); first parse only",
        _on_chart("best_first", "BestFirst"), (Obstacle.HIDDEN_LEFT_RECURSION, Obstacle.ISLAND)),
    "descent-memo": Entry(
        "tabular", "top-down with a table of calls; takes cuts and left recursion", _on_machine("descent_memo")),
    "earley": Entry(
        "tabular", "top-down chart, with Leo's right recursion", _on_chart("earley", "Earley"), _CALLING_ISLANDS),
    "chart": Entry(
        "tabular", "Kay's bottom-up active chart", _on_chart("bottom_up", "BottomUp"), _CALLING_ISLANDS),
    "left-corner": Entry(
        "tabular", "bottom-up chart with top-down filtering and lookahead",
        _on_chart("left_corner", "LeftCorner"), _CALLING_ISLANDS),
    "cky": Entry(
        "tabular", "a table of all well-formed substrings", _on_chart("cky", "Cky"), _WITHOUT_BINDINGS),
    "tomita": Entry(
        "tabular", "GLR on a graph-structured stack", _on_chart("tomita", "Tomita"), _WITHOUT_BINDINGS),
    "glr": Entry(
        "tabular", "GLR that is cubic on every grammar", _on_chart("glr", "Glr"), _WITHOUT_BINDINGS),
    "prolog-topdown": Entry(
        "backtracking", "the standard DCG translation, in SWI-Prolog", _in_prolog, _TOP_DOWN),
    "prolog-bup": Entry(
        "backtracking", "left-corner clauses with a link relation, in SWI-Prolog", _in_prolog,
        (Obstacle.CYCLE, *_CALLING_ISLANDS)),
    "prolog-bup-memo": Entry(
        "tabular", "BUP that remembers goals that succeeded and failed, in SWI-Prolog", _in_prolog,
        _CALLING_ISLANDS),
    "prolog-tabled": Entry(
        "tabular", "SLG tabling over word positions, in SWI-Prolog", _in_prolog),
    "auto": Entry("", "the fastest that can run the grammar", None),
}
# fmt: on
STRATEGIES: Mapping[str, StrategyInfo] = MappingProxyType(
    {name: StrategyInfo(entry.family, entry.summary) for name, entry in REGISTRY.items()}
)


def check_name(name: str) -> str:
    if name not in STRATEGIES:
        close = get_close_matches(str(name).lower(), STRATEGIES, 1)
        hint = f"did you mean {close[0]}?" if close else f"the strategies are {', '.join(STRATEGIES)}"
        raise ValueError(f"unknown strategy {name!r}; {hint}")
    return name


def runner_for(name: str, setup: Setup) -> Runner:
    entry = REGISTRY[name]
    assert entry.make_runner is not None
    return entry.make_runner(setup, entry)


def prolog_fallback(setup: Setup, plan: Plan) -> Any:
    from hornbeam.prolog.process.fallback import Fallback

    return Fallback(plan, setup.trust)
