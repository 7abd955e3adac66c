"""A whole Prolog module for one grammar and one strategy."""

import os
from collections.abc import Callable, Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple, Protocol

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.allowed import LIBRARIES
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import Key, Struct, Term, general, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.compiler.bup import Bup
from hornbeam.prolog.compiler.bup_memo import BupMemo
from hornbeam.prolog.compiler.code import Code, write_harmless
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.prolog.compiler.tabled import Tabled
from hornbeam.prolog.compiler.top_down import TopDown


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

    @property
    def is_packed(self) -> bool:
        return "forest" in self.runtime


STYLES = {
    "prolog-topdown": Style("top-down, as Prolog itself runs a DCG", ("backtracking", "top_down"), None),
    "prolog-bup": Style("bottom-up by left corners, with backtracking (BUP)", ("backtracking", "bup"), Bup),
    "prolog-bup-memo": Style(
        "by BUP with a memory, into a packed forest", ("forest", "positions", "bup_memo"), BupMemo
    ),
    "prolog-tabled": Style("by SLG tabling, into a packed forest", ("forest", "positions", "tabled"), Tabled),
}
_TAKEN_MODULES = ("apply", "error", "hornbeam", "lists", "pairs", "prolog", "sandbox", "system", "user")
# A module does not export what a grammar makes of these.
_SYNTAX = (":-", "|", "[]", "{}", ".")
_SANDBOX = ("sandbox", "sandbox_reading", "sandbox_state")
_EXPORTS = (("parse", 2), ("parse_tree", 3), ("parse_count", 3))


@cache
def runtime_text(name: str) -> str:
    return (files("hornbeam.prolog") / "runtime" / f"{name}.pl").read_text("utf-8")


def module_name(stem: str) -> str:
    """A module is named after its file, unless SWI-Prolog has one of that name."""
    return f"{stem}_grammar" if stem in _TAKEN_MODULES else stem.replace("-", "_")


def module_text(plan: Plan, strategy: str, name: str, trust: bool, located: bool = False) -> str:
    """With `located`, an error in a goal is thrown as hornbeam_at(Place, Error).

    The strategy "goals" is top-down, and can be asked for any goal or nonterminal.
    """
    grammar, style = plan.grammar, STYLES.get(strategy, STYLES["prolog-topdown"])
    if not trust:
        plan.check_needs_no_trust()
    code = Code(grammar, trust, located)
    code.needs_invoke = strategy == "goals"
    listing = Listing(STANDARD, grammar.operators)
    _write_header(listing, plan, style, name, trust)
    if style.clauses is None:
        TopDown(plan, code).write_predicates(listing, list(plan.callees))
    else:
        style.clauses(plan, code).write(listing)
    code.write_helpers(listing)
    derived = _write_derive(listing, plan, code, plan.islands if style.clauses else plan.callees)
    listing.section("Where a parse can start", "start_symbol(Nonterminal, How).")
    for key in plan.callees if plan.any_start else [plan.start_key]:
        listing.add(Struct("start_symbol", general(key), "island" if key in plan.islands else "rules"))
    runtime = ["interface", *style.runtime, "loops", "islands" if derived else "no_islands"]
    if code.needs_invoke:
        code.write_directory(listing, _operators(plan))
        if not trust:
            write_harmless(listing)
        runtime += ["invoke", "syntax", *(["trusting"] if trust else _SANDBOX)]
    if code.needs_invoke or code.needs_catch:
        listing.section("Whether a goal may set a time limit, and catch it")
        listing.add(Struct("may_set_timers", "true" if trust else "false"))
        runtime.append("catching")
    listing.section("The parser", "From here on, the text is the same for every grammar.")
    for part in runtime:
        listing.verbatim(runtime_text(part))
    return listing.text()


def _operators(plan: Plan) -> list[Term]:
    return [term for term in plan.grammar.declarations if term.name == "op" and term.args[2] not in _SYNTAX]


def _write_header(listing: Listing, plan: Plan, style: Style, name: str, trust: bool) -> None:
    grammar = plan.grammar
    header = Listing(STANDARD)
    header.comment(f"The grammar {os.path.basename(grammar.file)}, parsed {style.description}.")
    header.comment("Written by Hornbeam: change the grammar, and compile it again.")
    header.gap()
    operators = _operators(plan)
    header.directive(
        Struct("module", name, make_list([*(Struct("/", *key) for key in _EXPORTS), *operators]))
    )
    if not trust:
        header.comment("No operator or predicate of the program that loads this module applies within it.")
        header.directive(Struct("set_module", Struct("base", "system")))
    if operators:
        header.comment(
            "The operators are for queries. What follows is in standard syntax, and so has one reading."
        )
    _undo(header, [term for term in operators if term.args[2] in STANDARD])
    for term in grammar.declarations:
        if term.name == "use_module" and (trust or write(term.args[0].args[0]) in LIBRARIES):
            header.directive(term)
    _undo(header, [term for term in operators if term.args[2] not in STANDARD])
    listing.verbatim(header.text())
    listing.verbatim(":- style_check(-singleton), style_check(-no_effect).")


def _undo(listing: Listing, declarations: list[Term]) -> None:
    for _, kind, operator in dict.fromkeys(term.args for term in declarations):
        listing.directive(Struct("op", 0, kind, operator))
        for definition in STANDARD.definitions(operator):
            listing.directive(Struct("op", *definition, operator))


def _write_derive(listing: Listing, plan: Plan, code: Code, roots: Iterable[Key]) -> bool:
    """The rules that are run top-down: those of the roots, and every rule once a call can be made up at run time."""
    top_down = TopDown(plan, code)
    keys = reachable(roots, plan.callees.__getitem__)
    # A draft, to learn whether these rules make such a call.
    top_down.write_derive(Listing(STANDARD), keys if not code.needs_invoke else ())
    if code.needs_invoke:
        top_down = TopDown(plan, code, plan.everything)
        keys = list(top_down.scope.callees)
    if keys:
        top_down.write_derive(listing, keys)
        top_down.write_may_table(listing, keys)
    return bool(keys)
