"""A whole Prolog module for one grammar and one strategy."""

import os
from functools import cache
from importlib.resources import files

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.allowed import LIBRARIES
from hornbeam.dsl.model.builtins import Effect, Trust, built_ins_where
from hornbeam.dsl.model.grammar import Clausal
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import (
    Functor,
    Nonterminal,
    Predicate,
    Struct,
    args_of,
    general,
    key_of,
    make_list,
    predicate_of,
)
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.compiler.code import Code, write_harmless
from hornbeam.prolog.compiler.exports import Declaration, declared_operators, harmless_operators
from hornbeam.prolog.compiler.lexer import write_lexer
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.prolog.compiler.loop_rules import loop_rules
from hornbeam.prolog.compiler.predictive import Predictive
from hornbeam.prolog.compiler.routing import MAX_AMBIGUOUS_TOKENS, Style, top_down_starts
from hornbeam.prolog.compiler.top_down import TopDown

_TAKEN_MODULES = ("apply", "error", "hornbeam", "lists", "pairs", "prolog", "sandbox", "system", "user")
# A module does not export what a grammar makes of these.
_SYNTAX = (":-", "|", "[]", "{}", ".")
_SANDBOX = ("sandbox", "sandbox_reading", "sandbox_state")
# These neither change a term nor delay a goal. A closure could hide what it calls, as in maplist(call, Goals).
_INERT = built_ins_where(
    lambda row: row.effect is Effect.PURE and row.trust is Trust.DIRECT and set(row.goals) <= set("0/?")
)
# The guards of these two let no goal through. That does not hold for all guards.
_INERT |= {Predicate(("throw", 1)), Predicate(("format", 3))}
_EXPORTS = (("parse", 2), ("parse_tree", 3), ("parse_count", 3))


@cache
def runtime_text(name: str) -> str:
    return (files("hornbeam.prolog") / "runtime" / f"{name}.pl").read_text("utf-8")


def module_name(stem: str) -> str:
    """A module is named after its file, unless SWI-Prolog has one of that name."""
    return f"{stem}_grammar" if stem in _TAKEN_MODULES else stem.replace("-", "_")


def module_text(plan: Plan, style: Style, name: str, trust: bool, located: bool = False) -> str:
    """With `located`, an error in a goal is thrown as hornbeam_at(Place, Error)."""
    return Module(plan, style, Code(plan.grammar, trust, located)).text(name)


class Module:
    """If its code `needs_invoke`, any goal may be made up at run time, and any nonterminal called."""

    def __init__(self, plan: Plan, style: Style, code: Code) -> None:
        if not code.trust:
            plan.check_needs_no_trust()
        self._plan, self._style, self._code = plan, style, code
        self._listing = Listing(STANDARD, plan.grammar.operators)
        self._starts = list(plan.callees) if plan.any_start else [plan.start_key]
        self._top_down_starts = top_down_starts(plan, style, self._starts)
        self.top_down: TopDown | None = None
        # The nonterminals whose left recursion runs as a loop. It is known once the text is written.
        self.loops: set[Nonterminal] = set()
        # Under a `prolog-*` strategy the machine has lexed the text already.
        layer = self.layer = plan.grammar.token_layer if plan.any_start else None
        self._lexer_starts = [*layer.tokens, *layer.layout] if layer else []

    def text(self, name: str, exports: tuple[Functor, ...] = _EXPORTS) -> str:
        plan, style, code, listing = self._plan, self._style, self._code, self._listing
        _write_header(listing, plan, style, name, code.trust, exports)
        has_rules = style.clauses is not None and len(self._top_down_starts) < len(self._starts)
        if style.clauses is not None and has_rules:
            style.clauses(plan, code).write(listing)
        code.write_helpers(listing)
        runtime = [
            "interface",
            *(style.runtime if has_rules else ["top_down"]),
            "loops",
            *self._write_top_down(),
            self._write_loops(),
        ]
        if self.layer:
            write_lexer(listing, plan.grammar, code, self.top_down)
        runtime.append("lexer" if self.layer else "no_lexer")
        listing.section("Where a parse can start", "start_symbol(Nonterminal, How).")
        for key in self._starts:
            listing.add(
                Struct("start_symbol", general(key), "rules" if self.is_bottom_up(key) else "top_down")
            )
        if code.needs_invoke:
            code.write_directory(listing, _operators(plan))
            if not code.trust:
                write_harmless(listing)
            runtime += [
                "invoke",
                "syntax",
                "formats",
                "expansion",
                *(["trusting"] if code.trust else _SANDBOX),
            ]
        runtime.append("spans" if code.needs_spans else "no_spans")
        has_border = not code.trust and (code.has_goals or code.needs_invoke)
        runtime.append("border" if has_border else "no_border")
        if has_border:
            listing.section("The start symbols whose goals can neither change a term nor delay a goal")
            listing.facts(("is_inert", 2), self._inert_starts())
        if code.needs_invoke or code.needs_catch:
            listing.section("Whether a goal may set a time limit, and catch it")
            listing.add(Struct("may_set_timers", "true" if code.trust else "false"))
            runtime.append("catching")
        listing.section("The parser", "From here on, the text is the same for every grammar.")
        for part in runtime:
            listing.verbatim(runtime_text(part))
        return listing.text()

    def _inert_starts(self) -> list[Nonterminal]:
        grammar, effects = self._plan.grammar, self._plan.effects
        own = {*grammar.clauses, *map(predicate_of, grammar.rules_for)} - grammar.dynamic
        others = {key for key in effects.named_from(own) if key not in own and key not in _INERT}
        doubtful = effects.callers_of({None, *others, *grammar.dynamic})
        inert = own - doubtful
        if not inert.issuperset(map(predicate_of, self._lexer_starts)):
            return []
        return [key for key in self._starts if predicate_of(key) in inert]

    @property
    def has_spans(self) -> bool:
        return self._code.needs_spans

    def is_bottom_up(self, start: Nonterminal) -> bool:
        """Whether a start symbol is parsed by the strategy's own clauses."""
        return start not in self._top_down_starts

    def _write_top_down(self) -> list[str]:
        """Returns the files of runtime/ that these clauses need."""
        plan, code, listing = self._plan, self._code, self._listing
        wanted = {*self._top_down_starts, *plan.islands, *self._lexer_starts}
        roots = [key for key in plan.callees if key in wanted]
        keys = reachable(roots, plan.callees.__getitem__)
        # A draft, to learn whether these rules make up a call at run time.
        if not code.needs_invoke:
            TopDown(plan, code, plan, keys, False).write_derive(Listing(STANDARD))
        is_open = code.needs_invoke or any(map(self._has_clauses, keys))
        scope = plan.everything if is_open else plan
        keys = list(scope.callees) if is_open else keys
        if not keys:
            return ["no_islands", "no_table"]
        self.top_down = top_down = TopDown(plan, code, scope, keys, self._style.has_table)
        top_down.write_predicates(listing)
        top_down.write_derive(listing)
        if not top_down.tabled:
            return ["islands", "no_table"]
        top_down.write_tables(listing)
        listing.section("On so many tokens or fewer, recursion that may be ambiguous is tabled")
        listing.add(Struct("max_ambiguous_tokens", MAX_AMBIGUOUS_TOKENS))
        return ["islands", "records", "search", "table", "endings", "cursor"]

    def _write_loops(self) -> str:
        """Return the file of runtime/ that starts a top-down parse."""
        plan, top_down = self._plan, self.top_down
        if top_down is None or not (plan.any_start and self._style.has_loops):
            return "no_predictive"
        wanted = [key for key in plan.grammar.rules_for if top_down.reaches_table(key)]
        found = loop_rules(plan, wanted, is_block=type(self._code) is not Code)
        if not found.starts:
            return "no_predictive"
        Predictive(found, self._code, top_down).write(self._listing)
        self.loops = found.loops
        return "predictive"

    def _has_clauses(self, key: Nonterminal) -> bool:
        """A nonterminal that is written as plain clauses may call any other."""
        return any(
            type(item) is Clausal for rule in self._plan.grammar.rules_for.get(key, ()) for item in rule.body
        )


def _operators(plan: Plan) -> list[Declaration]:
    return [op for op in declared_operators(plan.grammar.declarations) if op.name not in _SYNTAX]


def _write_header(
    listing: Listing, plan: Plan, style: Style, name: str, trust: bool, exports: tuple[Functor, ...]
) -> None:
    grammar = plan.grammar
    header = Listing(STANDARD)
    header.comment(f"The grammar {os.path.basename(grammar.file)}, parsed {style.description}.")
    header.comment("Written by Hornbeam: change the grammar, and compile it again.")
    header.gap()
    operators = _operators(plan)
    exported = operators if trust else harmless_operators(operators, grammar.operators)
    public = [*(Struct("/", *key) for key in exports), *(Struct("op", *op) for op in exported)]
    header.directive(Struct("module", name, make_list(public)))
    if not trust:
        header.comment("No operator or predicate of the program that loads this module applies within it.")
        header.directive(Struct("set_module", Struct("base", "system")))
    if operators:
        header.comment(
            "The operators are for queries. What follows is in standard syntax, and so has one reading."
        )
    _undo(header, [op for op in operators if op.name in STANDARD])
    for term in grammar.declarations:
        if key_of(term)[0] == "use_module" and (trust or write(args_of(args_of(term)[0])[0]) in LIBRARIES):
            # An import list could name a predicate that the library keeps to itself.
            header.directive(term if trust else Struct("use_module", args_of(term)[0]))
    _undo(header, [op for op in operators if op.name not in STANDARD])
    listing.verbatim(header.text())
    listing.verbatim(":- style_check(-singleton), style_check(-no_effect).")


def _undo(listing: Listing, declarations: list[Declaration]) -> None:
    for _, kind, operator in dict.fromkeys(declarations):
        listing.directive(Struct("op", 0, kind, operator))
        for definition in STANDARD.definitions(operator):
            listing.directive(Struct("op", *definition, operator))
