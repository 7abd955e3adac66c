"""The strategies by name, with what each cannot run. Nothing else states that; the manual is tested against it."""

from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from functools import partial
from importlib import import_module
from types import MappingProxyType
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.encoding.options import Options, Setup
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.runners import OwnStrategy, Runners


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
    """A strategy, with the obstacles that it `declines` and the fields of Options that it looks at."""

    family: str
    summary: str
    # The module in engine/strategies, and for a chart strategy also the class. It is empty for the others.
    code: str
    declines: tuple[Obstacle, ...] = ()
    options: tuple[str, ...] = ()


_TABLE = ("table",)
_TOP_DOWN = (Obstacle.LEFT_RECURSION,)
_CALLING_ISLANDS = (Obstacle.ISLAND_START,)
_WITHOUT_BINDINGS = (Obstacle.ISLAND,)
_UNPACKED_LR = (Obstacle.HIDDEN_LEFT_RECURSION, Obstacle.CYCLE, Obstacle.ISLAND)

# fmt: off
REGISTRY: Mapping[str, Entry] = {
    "descent": Entry(
        "backtracking", "top-down, depth first, as Prolog runs a DCG", "descent", _TOP_DOWN),
    "shift-reduce": Entry(
        "backtracking", "bottom-up, on one stack", "shift_reduce.ShiftReduce",
        (Obstacle.EMPTY_RULE, Obstacle.CYCLE, Obstacle.ISLAND)),
    "stack-list": Entry(
        "parallel stacks", "an LR table, and a copy of the stack at each conflict",
        "stack_list.StackList", _UNPACKED_LR, _TABLE),
    "tree-stack": Entry(
        "parallel stacks", "the same, with equal tops merged", "tree_stack.TreeStack", _UNPACKED_LR, _TABLE),
    "best-first": Entry(
        "backtracking", "an LR table ordered by weights (PCFG*); first parse only",
        "best_first.BestFirst", (Obstacle.HIDDEN_LEFT_RECURSION, Obstacle.ISLAND),
        ("table", "order", "max_reductions")),
    "descent-memo": Entry(
        "tabular", "top-down with a table of calls; takes cuts and left recursion", "descent_memo"),
    "earley": Entry(
        "tabular", "top-down chart, with Leo's right recursion", "earley.Earley", _CALLING_ISLANDS),
    "chart": Entry(
        "tabular", "Kay's bottom-up active chart", "bottom_up.BottomUp", _CALLING_ISLANDS),
    "left-corner": Entry(
        "tabular", "bottom-up chart with top-down filtering and lookahead",
        "left_corner.LeftCorner", _CALLING_ISLANDS),
    "cky": Entry(
        "tabular", "a table of all well-formed substrings", "cky.Cky", _WITHOUT_BINDINGS),
    "tomita": Entry(
        "tabular", "GLR on a graph-structured stack", "tomita.Tomita", _WITHOUT_BINDINGS, _TABLE),
    "glr": Entry(
        "tabular", "GLR that is cubic on every grammar", "glr.Glr", _WITHOUT_BINDINGS, _TABLE),
    "prolog-topdown": Entry(
        "backtracking", "the standard DCG translation, in SWI-Prolog", "", _TOP_DOWN),
    "prolog-memo": Entry(
        "tabular", "top-down, with a table for the calls that need one, in SWI-Prolog", ""),
    "prolog-bup": Entry(
        "backtracking", "left-corner clauses with a link relation, in SWI-Prolog", "",
        (Obstacle.CYCLE, *_CALLING_ISLANDS)),
    "prolog-bup-memo": Entry(
        "tabular", "BUP that remembers goals that succeeded and failed, in SWI-Prolog", "",
        _CALLING_ISLANDS),
    "prolog-tabled": Entry(
        "tabular", "SLG tabling over word positions, in SWI-Prolog", ""),
    "auto": Entry("", "the fastest that can run the grammar", "", (), ("beam", "threads")),
}
# fmt: on
STRATEGIES: Mapping[str, StrategyInfo] = MappingProxyType(
    {name: StrategyInfo(entry.family, entry.summary) for name, entry in REGISTRY.items()}
)


def check_name(name: str) -> str:
    if name not in STRATEGIES:
        from difflib import get_close_matches

        close = get_close_matches(str(name).lower(), STRATEGIES, 1)
        hint = f"did you mean {close[0]}?" if close else f"the strategies are {', '.join(STRATEGIES)}"
        raise ValueError(f"unknown strategy {name!r}; {hint}")
    return name


def own_strategy(name: str) -> OwnStrategy:
    entry = REGISTRY[name]
    is_top_down = Obstacle.ISLAND not in entry.declines and Obstacle.ISLAND_START not in entry.declines
    return OwnStrategy(partial(_runner, entry), bool(entry.code) and "." not in entry.code, is_top_down)


def _runner(entry: Entry, runners: Runners) -> Runner:
    """A strategy's code is imported only now, which saves start-up time."""
    module, _, algorithm = entry.code.partition(".")
    if algorithm:
        from hornbeam.engine.run.tabular import chart_runner

        calls_islands = Obstacle.ISLAND not in entry.declines
        return chart_runner(runners.setup, module, algorithm, calls_islands, runners.second_opinion)
    if module:
        from hornbeam.engine.run.top_down import TopDownRunner

        return TopDownRunner(runners.setup, import_module(f"hornbeam.engine.strategies.{module}").settings)
    from hornbeam.prolog.process.runner import PrologRunner

    return PrologRunner(runners.setup, Obstacle.ISLAND_START not in entry.declines)


def ignored_options(name: str, options: Options, is_dense: Callable[[], bool]) -> Iterator[str]:
    """Yield a warning for each option that was given, and that the strategy does not look at."""
    for option, value in vars(options).items():
        if value != getattr(Options, option) and not (
            option in REGISTRY[name].options and (name != "auto" or is_dense())
        ):
            users = [other for other, entry in REGISTRY.items() if option in entry.options]
            where = "auto, on a dense weighted grammar" if users == ["auto"] else ", ".join(users)
            yield f"{name} ignores {option}={value!r} here; it is for {where}"


def prolog_fallback(setup: Setup, plan: Plan) -> Any:
    from hornbeam.prolog.process.fallback import Fallback

    return Fallback(plan, setup.trust)
