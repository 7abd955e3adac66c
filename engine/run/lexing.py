"""Runs the lexer of a token layer on the machine, once for a text, whatever the strategy."""

from functools import partial
from typing import Any

from hornbeam.dsl.analysis.lexer import NEXT_TOKEN, character_kind, lexer_code
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.prefixes import POSITION
from hornbeam.dsl.analysis.token_kinds import CODES, TERMS
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.grammar import Clausal, Clause, Grammar, Rule
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    list_parts,
    make_list,
    predicate_key,
)
from hornbeam.dsl.model.token_layer import stray
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.location import Origin
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.top_down import _pure_goal_in_prolog
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import ATOM_TAG, CODE_TAG
from hornbeam.engine.solver.search.inputs import TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Solver

_ALL, _FROM = "all tokens", "tokens from"
_BEGINNING = Origin()


class Lexer:
    """A character at which nothing matches becomes a stray token. That is the last, unless the lexer `goes_on`."""

    def __init__(self, setup: Setup, goes_on: bool = False) -> None:
        grammar, start = _lexer_grammar(setup.grammar, goes_on), Struct(_ALL, Var())
        self._kind, self._lock = character_kind(setup.grammar), new_lock()
        tabled = remembered(
            grammar, None, "left recursion", lambda: Plan(grammar, start, True).left_recursive_predicates
        )
        tag = CODE_TAG if self._kind == CODES else ATOM_TAG
        self._settings = Settings(tabled, optimises=True, character_tag=tag)
        plan = Plan(grammar, start).top_down
        self._solver = Solver(plan, Clock())
        self._solver.foreign.elsewhere = partial(
            _pure_goal_in_prolog, plan, setup.lazy_prolog(), self._solver.clock
        )

    def input(self, text: str, timeout: float | None = None, origin: Origin = _BEGINNING) -> Input:
        """Return the tokens of a text, with their bounds. Raises NoVerdict if a token rule throws or does not end."""
        characters = Input(text, self._kind, text, origin)
        with self._lock:
            if self._solver.is_damaged:
                self._solver = self._solver.successor()
            solver = self._solver
            solver.clock.restart(timeout)
            solver.foreign.journal = Journal(characters.journal, calls_functions=True)
            try:
                words = TokenList(text, self._kind == CODES, characters)
                solver.run(solver.parse_query(self._settings, True, words), max_solutions=1)
                items = list_parts(args_of(solver.term_of(solver.take_first()))[0])[0]
            except NeedsProlog as missing:
                raise NoVerdict(f"a token rule calls {missing}, which only SWI-Prolog can run") from None
            finally:
                solver.release()
        tokens: list[Any] = []
        starts: list[int] = []
        ends: list[Any] = []
        layout, start = [], 0
        for token, end in zip(items[::2], items[1::2], strict=True):
            if type(token) is int:
                layout += [token, start, end]
            else:
                tokens.append(stray(text[start]) if token is NIL else token)
                starts.append(start)
                ends.append(end)
            start = end
        input = Input(tokens, TERMS, text, origin, (starts, ends))
        input.layout = layout
        return input


def _lexer_grammar(grammar: Grammar, goes_on: bool) -> Grammar:
    """Its start term gives a list in which each token, or [] for a stray character, is followed by its end."""
    assert grammar.token_layer is not None
    place, code = grammar.token_layer.place, lexer_code(grammar)
    text, character, after, rest, token, end, items, later = (Var() for _ in range(8))

    def adding(token: Term, rest: Term, goes_on: bool) -> Term:
        more = Struct(_FROM, rest, later) if goes_on else Struct("=", later, NIL)
        return chain(
            ",", [Struct(POSITION[0], rest, end), Struct("=", items, make_list([token, end], later)), more]
        )

    matched = Struct("->", Struct(NEXT_TOKEN, character, text, token, rest), adding(token, rest, True))
    step = Struct(
        "->",
        Struct("=", text, Struct(CONS, character, after)),
        Struct(";", matched, adding(NIL, after, goes_on)),
    )
    loop = Clause(Struct(_FROM, text, items), Struct(";", step, Struct("=", items, NIL)), place)
    whole = Clausal(Struct(":-", Struct("-", text, NIL), Struct(_FROM, text, items)))
    clauses = dict(grammar.clauses)
    for clause in (*code.clauses, loop):
        clauses.setdefault(predicate_key(clause.head), []).append(clause)
    rules = [*grammar.rules, *code.rules, Rule(Struct(_ALL, items), (whole,), place, is_generated=True)]
    lexer = replace(grammar, rules=rules, clauses=clauses, token_layer=None)
    lexer.digest = grammar.digest and f"{grammar.digest} lexer {goes_on}"
    return lexer
