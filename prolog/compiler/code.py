"""The user's own Prolog code, made fit to stand beside the generated clauses."""

from collections.abc import Callable, Sequence

from hornbeam.dsl.model.allowed import ALLOWED, MODULES, is_direct
from hornbeam.dsl.model.builtins import ROWS, Effect, Trust, built_ins_where, row_of
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import META, calls, lambda_surplus, map_goal, unqualified
from hornbeam.dsl.model.grammar import Delegation, Grammar
from hornbeam.dsl.model.spans import SPAN_BETWEEN
from hornbeam.dsl.model.terms import (
    NUMBERS,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    is_a,
    is_callable,
    key_of,
    operands,
    predicate_of,
    subterms,
)
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.compiler.exports import Declaration
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.reserved import is_reserved

_PREFIX = "user_"
_TABLE_MODES = ("index", "+", "-", "first", "last", "min", "max", "sum")
_PHRASES = built_ins_where(lambda row: "/" in row.goals)
# In a grammar with operators of its own, these go through `invoke`, which writes terms with them.
_WRITERS = built_ins_where(lambda row: row.effect is Effect.OUTPUT and row.trust is Trust.DIRECT)
UNGUARDED = built_ins_where(
    lambda row: (
        row.trust in (Trust.CHECKED, Trust.LIBRARY)
        and row.effect not in (Effect.OUTPUT, Effect.READS)
        and not row.goals
    )
)
_CATCH = "grammar_catch"
_TEXT = Predicate(("pure_input:text", 3))
_COUNT_TOKENS, _INPUT_TEXT = ("pure_input:count_tokens", 2), ("pure_input:input_text", 3)


class Code:
    """Rewrites goals so that whatever is not known to be harmless goes through `invoke`, which checks it.

    With `trust`, a helper predicate keeps its name unless the module needs that name for itself. Without, each
    gets a prefix: SWI-Prolog compiles or expands some names in its own way, whatever a file defines for them.
    """

    def __init__(self, grammar: Grammar, trust: bool, located: bool) -> None:
        self._grammar = grammar
        self.trust = trust
        self._located = located
        self.has_goals = self.needs_invoke = self.needs_catch = self.needs_spans = False
        self._has_operators = any(is_a(term, "op", 3) for term in grammar.declarations)
        self._names: dict[Predicate, str] = {}
        self._unguarded: set[Predicate] = set()
        own = [*grammar.clauses, *sorted(grammar.dynamic)]
        for name, arity in own:
            final = name if trust else _PREFIX + name
            while trust and (is_reserved((final, arity)) or (final != name and (final, arity) in own)):
                final = _PREFIX + final
            self._names[Predicate((name, arity))] = final
        self._nonterminals = set(map(predicate_of, grammar.rules_for))
        self._sealed = {*_PHRASES, *self._names, *self._nonterminals}
        self._written = {(final, arity): name for (name, arity), final in self._names.items()}

    def goal(self, goal: Term, place: Place | None = None) -> Term:
        """With a place, an error in the goal will say where it comes from."""
        self.has_goals = True
        if place is None or not self._located or "!" in subterms(goal):
            return self._locating_refusals(goal, place)
        rewritten = map_goal(goal, self._visit, 0, self._sealed)
        return Struct(
            "catch",
            rewritten,
            (ball := Var("Ball")),
            Struct("throw", Struct("hornbeam_at", str(place), ball)),
        )

    def _locating_refusals(self, goal: Term, place: Place | None) -> Term:
        """A cut or a last call may not stand in catch/3. So only the calls that may be refused get the place."""

        def visit(term: Term, extra: int) -> Term:
            rewritten = self._visit(term, extra)
            if extra or not is_callable(term) or not is_a(rewritten, "invoke", 1):
                return rewritten
            key = key_of(term)
            if key in self._sealed or key in META or row_of(key).trust not in (Trust.GUARDED, Trust.TRUSTED):
                return rewritten
            return Struct("invoke", Struct("called at", str(place), *rewritten.args))

        is_located = place is not None and self._located and not self.trust
        return map_goal(goal, visit if is_located else self._visit, 0, self._sealed)

    def body(self, body: Term, *trees_and_lists: Term) -> Term:
        """The goal for a part of a rule that is only known when it runs. The arguments are those of derive_body/5."""
        self.needs_invoke = True
        return Struct("derive_body", body, *trees_and_lists)

    def span(self, name: str, *args: Term) -> Term:
        """Return a call of a predicate in runtime/spans.pl."""
        self.needs_spans = True
        return Struct(name, *args)

    def _visit(self, term: Term, extra: int) -> Term:
        if is_a(term, *SPAN_BETWEEN) and not extra:
            return self.span("span_between", *term.args)
        if is_callable(term):
            key = Predicate((key_of(term)[0], key_of(term)[1] + extra))
            if key in self._names:
                return callable_term(self._names[key], args_of(term))
            needs_syntax = self._has_operators and key in _WRITERS and key[1] > 0
            if key not in self._sealed and not needs_syntax and _is_checked(term, key):
                if key != ("catch", 3):
                    return term
                self.needs_catch = True
                return Struct(_CATCH, *args_of(term))
            if key not in self._sealed and (
                key in UNGUARDED or (self.trust and key not in ROWS and key != (":", 2))
            ):
                self._unguarded.add(key)
            if key in META and key not in self._sealed:
                term = self._as_written(term, extra)
        self.needs_invoke = True
        return Struct("invoke", term)

    def _as_written(self, term: Term, extra: int = 0) -> Term:
        """A built-in with its goals as they were, for `invoke` takes the user's names."""
        return map_goal(term, self._restore, extra, self._written)

    def _restore(self, term: Term, extra: int) -> Term:
        if is_a(term, "invoke", 1):
            return term.args[0]
        if is_a(term, _CATCH, 3):
            return self._as_written(Struct("catch", *term.args))
        if is_callable(term) and (key := (key_of(term)[0], key_of(term)[1] + extra)) in self._written:
            return callable_term(self._written[key], args_of(term))
        return term

    def write_helpers(self, listing: Listing) -> None:
        grammar = self._grammar
        if self.trust and (expanded := [each.term for each in grammar.delegations if each.library]):
            listing.section("What SWI-Prolog's libraries expand")
            for term in expanded:
                listing.directive(term.args[0]) if is_a(term, ":-", 1) else listing.add(term)
        for variable, value in grammar.globals.items():
            listing.directive(Struct("initialization", self.goal(Struct("nb_setval", variable, value))))
        if self._names:
            why = f"The prefix {_PREFIX} keeps them apart from SWI-Prolog's own."
            listing.section("Helper predicates", "" if self.trust else why)
        for key, name in self._names.items():
            listing.gap()
            indicator = Struct("/", name, key[1])
            if self.trust and name != key[0]:
                listing.comment(
                    f"{key[0]}/{key[1]} in the grammar; this module has its own use for that name."
                )
            if key in grammar.dynamic:
                listing.directive(Struct("dynamic", indicator))
            elif key in grammar.delegated and not grammar.delegated[key].library:
                listing.directive(Struct("table", self._moded(name, grammar.delegated[key])))
            elif key in grammar.tabled:
                listing.directive(Struct("table", indicator))
            for helper in grammar.clauses.get(key, ()):
                self.has_goals = True
                body = self._locating_refusals(helper.body, helper.place)
                if helper.place.is_built_in:
                    body = self._asking_input(helper.head, body)
                listing.add(clause(callable_term(name, args_of(helper.head)), [body]))

    def _asking_input(self, head: Term, body: Term) -> Term:
        """Return the body for a clause of Hornbeam's libraries. Two of them would take time linear in the input."""
        if key_of(head) == _COUNT_TOKENS:
            return self.span("tokens_left", *args_of(head))
        return self.span("once_for_input", body) if key_of(head) == _INPUT_TEXT else body

    def _moded(self, name: str, table: Delegation) -> Term:
        """A mode may name a predicate, which the table then calls unchecked. So it must be the grammar's own."""
        modes = []
        for mode in args_of(table.term):
            if is_a(mode, "lattice", 1) or is_a(mode, "po", 1):
                named = unqualified(mode.args[0])
                named = named.args[0] if is_a(named, "/", 2) else named
                key = Predicate(
                    (key_of(named)[0] if is_callable(named) else "", 3 if mode.name == "lattice" else 2)
                )
                if key not in self._names and not (is_direct(key, 0) and key not in META):
                    raise self._grammar.error(
                        table.place, f"{key[0]}/{key[1]} is not a predicate of this grammar"
                    )
                mode = Struct(mode.name, Struct("/", self._names.get(key, key[0]), key[1]))
            elif type(mode) is not Var and mode not in _TABLE_MODES:
                raise self._grammar.error(table.place, f"{write(mode)} is not a mode of a table")
            modes.append(mode)
        return Struct(name, *modes)

    def write_directory(self, listing: Listing, operators: list[Declaration]) -> None:
        """What `invoke` may take for the user's own."""
        listing.section("The grammar's own names", "For calls that are only known when they are made.")
        listing.verbatim(":- dynamic helper/3, nonterminal/2.")
        for (name, arity), final in self._names.items():
            listing.add(Struct("helper", name, arity, final))
        for key in self._grammar.rules_for:
            listing.add(Struct("nonterminal", *key))
        listing.section("The built-ins that the grammar names, and whose arguments need no guard")
        listing.facts(("needs_no_guard", 2), sorted(self._unguarded))
        listing.section("The grammar's syntax", "For goals that read or write a term.")
        listing.facts(("operator", 3), operators)
        listing.add(Struct("double_quotes", self._grammar.double_quotes))


def given_text(
    grammar: Grammar, trust: bool, name: str, length: int, line_starts: Callable[[], list[int]]
) -> Term | None:
    """Return the fact that tells a module's library(pure_input) about a text; None if the grammar never asks."""
    if _TEXT not in grammar.dynamic:
        return None
    return Struct(_TEXT[0] if trust else _PREFIX + _TEXT[0], name, length, Struct("lines", *line_starts()))


def span_mapping(length: int, offset: int, bounds: tuple[Sequence[int], Sequence[int]] | None) -> Term:
    """Return the fact that tells a module how to turn the positions of an input into spans."""
    arrays = Struct("bounds", *(Struct("at", *each) for each in bounds)) if bounds and length else "none"
    return Struct("span_mapping", length, offset, arrays)


def write_harmless(listing: Listing) -> None:
    listing.section("What a grammar may call without --trust")
    listing.facts(("harmless", 2), sorted(ALLOWED))
    listing.facts(("harmless_library", 1), [(name,) for name in sorted(MODULES)])


def _is_checked(term: Term, key: Predicate) -> bool:
    """Whether a built-in is harmless, and all that it will call has been rewritten."""
    if lambda_surplus(term, key[1] - len(args_of(term))) is not None:
        return True
    spec = META.get(key, "")
    goals = (arg for arg, mark in zip(args_of(term), spec, strict=False) if mark == "0")
    parts = (part for goal in goals for part in operands(goal, ",", ";", "|", "->", "*->"))
    if any(is_a(part, "invoke", 1) and type(part.args[0]) in (*NUMBERS, String) for part in parts):
        # Such a goal is an error as a whole, before any of it runs.
        return False
    if any(
        mark == "^" and Predicate(("invoke", 1)) in calls(arg)
        for arg, mark in zip(args_of(term), spec, strict=False)
    ):
        # A goal that is bound later may still bring its own Var^.
        return False
    return is_direct(key, len(args_of(term)))
