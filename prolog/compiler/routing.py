"""How a grammar is compiled to Prolog. Every choice that `auto` makes for a module or a block is made here."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.graphs import on_cycles, reachable
from hornbeam.dsl.model.terms import Nonterminal
from hornbeam.prolog.compiler.bup import Bup
from hornbeam.prolog.compiler.bup_memo import BupMemo
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.prolog.compiler.tabled import Tabled

# On more tokens, recursion that is only tabled in case it is ambiguous backtracks, as its table would be too large.
MAX_AMBIGUOUS_TOKENS = 500


class _Clauses(Protocol):
    """Writes the part of a module that is a strategy's own translation of the rules."""

    def write(self, listing: Listing) -> None: ...


class Style(NamedTuple):
    """How a Prolog strategy is compiled: its files of runtime/, and the writer of its clauses.

    `clauses` is None where the rules run as an ordinary DCG.
    """

    description: str
    runtime: tuple[str, ...]
    clauses: Callable[[Plan, Code], _Clauses] | None
    # Whether what runs top-down is tabled where it needs to be.
    has_table: bool = True
    # Whether only islands run top-down, even where that would serve other start symbols as well.
    is_strict: bool = False
    # Whether a parse of a whole input first tries the rewritten rules.
    has_loops: bool = False

    @property
    def is_packed(self) -> bool:
        return "forest" in self.runtime


STYLES = {
    "prolog-topdown": Style("top-down, as Prolog itself runs a DCG", ("top_down",), None, has_table=False),
    "prolog-memo": Style("top-down, with a table for the nonterminals that need one", ("top_down",), None),
    "prolog-bup": Style("bottom-up by left corners, with backtracking (BUP)", ("backtracking", "bup"), Bup),
    "prolog-bup-memo": Style(
        "by BUP with a memory, into a packed forest", ("forest", "positions", "bup_memo"), BupMemo
    ),
    "prolog-tabled": Style("by SLG tabling, into a packed forest", ("forest", "positions", "tabled"), Tabled),
}
MEMO = Style("top-down, with a table for the nonterminals that need one", ("top_down",), None)
LOOPS = MEMO._replace(description="top-down, with loops, and a table where they do not serve", has_loops=True)


def style_for(plan: Plan, strategy: str, is_block: bool = False) -> Style | None:
    """Return the style for a strategy's name, with or without `prolog-`; None if it cannot be compiled."""
    if strategy != "auto":
        style = STYLES.get("prolog-" + strategy.removeprefix("prolog-"))
        return style and style._replace(is_strict=is_block)
    # BUP suits a grammar of words, where ambiguity is the rule. Code and long texts are for the top-down parser,
    # and so is a block, whose callers expect the order of phrase/2.
    has_words = any(type(word) is str and len(word) > 1 for word in plan.grammar.terminals)
    is_code = is_block or plan.islands or plan.grammar.token_layer
    return STYLES["prolog-bup-memo"] if has_words and not is_code else LOOPS


def top_down_starts(plan: Plan, style: Style, starts: list[Nonterminal]) -> set[Nonterminal]:
    """Return the start symbols that run top-down, and not by the style's own clauses.

    An island does. In a tabular module, so does a start whose every recursion lies within reach of islands.
    """
    if style.clauses is None:
        return set(starts)
    found = set(plan.islands)
    if found and plan.any_start and style.is_packed and not style.is_strict:
        recursive = on_cycles(plan.callees) - set(reachable(plan.islands, plan.callees.__getitem__))
        found |= callers_of(plan, plan.islands) - callers_of(plan, recursive)
    return found.intersection(starts)


def callers_of(plan: Plan, keys: Iterable[Nonterminal]) -> set[Nonterminal]:
    callers: dict[Nonterminal, list[Nonterminal]] = {}
    for key, callees in plan.callees.items():
        for callee in callees:
            callers.setdefault(callee, []).append(key)
    return set(reachable(keys, lambda key: callers.get(key, ())))
