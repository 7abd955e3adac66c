"""Runs the lexer of a token layer on the machine, once for a text, whatever the strategy."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from hornbeam.dsl.analysis.lexer import NEXT_TOKEN, character_kind, lexer_code
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.prefixes import POSITION, for_records
from hornbeam.dsl.analysis.token_kinds import CODES, TERMS
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model import limits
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
    make_list,
    predicate_key,
    variables,
)
from hornbeam.dsl.model.token_layer import is_stray, stray
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Document, Input
from hornbeam.engine.input.location import Origin
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import NoVerdict, Status, WantsInput
from hornbeam.engine.run.result import Explanation, Result
from hornbeam.engine.run.top_down import pure_goal_in_prolog
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.lexed import UNBOUND, BadToken, LexedTokens
from hornbeam.engine.solver.machine.machine import ATOM_TAG, CODE_TAG, Collect
from hornbeam.engine.solver.search.inputs import TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Query, Solver

_ALL, _ONE, _FROM = "$all tokens", "one token", "tokens from"
_BEGINNING = Origin()
# One run takes so many tokens and stretches of layout. Its heap then stays small, and is used again by the next.
_BATCH = 4096


class Lexer:
    """A character at which nothing matches becomes a stray token. That is the last, unless the lexer `goes_on`."""

    def __init__(self, setup: Setup, goes_on: bool = False, is_muted: bool = False) -> None:
        grammar, start = self._program(_lexer_grammar(setup.grammar, goes_on))
        self._layer, self._goes_on = setup.grammar.token_layer, goes_on
        self._kind, self._lock = character_kind(setup.grammar), new_lock()
        tabled = remembered(
            grammar, None, "left recursion", lambda: Plan(grammar, start, True).left_recursive_predicates
        )
        tag = CODE_TAG if self._kind == CODES else ATOM_TAG
        self._settings = Settings(tabled, optimises=True, character_tag=tag)
        plan = Plan(grammar, start).top_down
        self._solver = Solver(plan, Clock())
        self._solver.is_muted = is_muted
        self._solver.foreign.elsewhere = partial(
            pure_goal_in_prolog, plan, setup.lazy_prolog(), self._solver.clock
        )

    def _program(self, grammar: Grammar) -> tuple[Grammar, Term]:
        return grammar, Struct(_ALL, Var())

    def input(self, text: str, timeout: float | None = None, origin: Origin = _BEGINNING) -> Input:
        """Return the tokens of a text, with their bounds. Raises NoVerdict if a token rule throws or does not end."""
        characters = Input(text, self._kind, text, origin)
        tokens, end = LexedTokens(), 0
        with self._running(characters, timeout) as (solver, query):
            (before,) = query.input_at
            while end < len(text) and (self._goes_on or not tokens.has_stray):
                solver.run(query._replace(input_at={before: end}), max_solutions=1)
                try:
                    end = tokens.take(solver.machine, text, end, limits.VALUE_SIZE)
                except BadToken as bad:
                    raise _bad_token(characters, *bad.args) from None
                solver.clock.check()
        tokens.finish()
        input = Input(tokens, TERMS, text, origin, tokens.bounds)
        input.layer, input.layout = self._layer, tokens.layout
        return input

    def without_stray(self, input: Input, result: Result) -> Result:
        """Reject a text if a terminal with a variable has taken a character at which nothing matches."""
        last = len(input.tokens) - 1
        if last < 0 or not is_stray(input.tokens[last]) or result.parses is None:
            return result
        if result.parses.is_partial and any(answer.end <= last for answer in result.answers()):
            return result
        place = input.place(last)
        message = f"{place}:{place.column}: no token begins with {input.lexemes[last]!r}"
        rejected = Result(result.strategy, input.tokens, Status.REJECTED, result.work, "no parse", 0)
        rejected.explain = lambda _: Explanation(message, place, [], input.offset(last))
        return rejected

    @contextmanager
    def _running(self, characters: Input, timeout: float | None) -> Iterator[tuple[Solver, Query]]:
        with self._lock:
            if self._solver.is_damaged:
                self._solver = self._solver.successor()
            solver = self._solver
            solver.clock.restart(timeout)
            solver.foreign.journal = Journal(characters.journal, calls_functions=True)
            try:
                words = TokenList(characters.tokens, self._kind == CODES, characters)
                yield solver, solver.parse_query(self._settings, True, words)
            except NeedsProlog as missing:
                raise NoVerdict(f"a token rule calls {missing}, which only SWI-Prolog can run") from None
            finally:
                solver.release()


class StreamLexer(Lexer):
    """Reads each token as a record of the machine, and so stops at the first that looks beyond what has arrived."""

    def _program(self, grammar: Grammar) -> tuple[Grammar, Term]:
        extended, start = for_records(grammar, Struct(_ONE, Var()))
        extended.digest = grammar.digest and f"{grammar.digest} records"
        return extended, start

    def input(self, text: str, timeout: float | None = None, origin: Origin = _BEGINNING) -> Input:
        """Return the tokens that nothing after this text could change. The input's text ends where they do."""
        characters = Input(text, self._kind, text, origin)
        characters.is_open = True
        with self._running(characters, timeout) as (solver, query):
            solver.machine.begin_records()
            try:
                with suppress(WantsInput):
                    solver.run(query, Collect.COPY_ALL, 1)
            finally:
                kept, stops = solver.machine.take_records()
            found = [args_of(solver.term_of(each))[0] for each in kept]
        tokens, starts, ends, layout = list[Term](), list[int](), list[int](), list[int]()
        for token, start, end in zip(found, [0, *stops], stops, strict=False):
            if type(token) is int:
                layout += token, start, end
                continue
            if variables(token):
                raise _bad_token(characters, start, UNBOUND)
            tokens.append(stray(text[start]) if token is NIL else token)
            starts.append(start)
            ends.append(end)
        given = Document(text[: stops[-1] if stops else 0], characters.file)
        input = Input(tokens, TERMS, given, origin, (starts, ends))
        input.layer, input.layout = self._layer, layout
        return input


def _bad_token(characters: Input, index: int, problem: str) -> NoVerdict:
    place = characters.place(index)
    return NoVerdict(f"{place}:{place.column}: the token here {problem}")


def _lexer_grammar(grammar: Grammar, goes_on: bool) -> Grammar:
    """Its start term gives a batch in which each token, or [] for a stray character, is followed by its end."""
    assert grammar.token_layer is not None
    place, code = grammar.token_layer.place, lexer_code(grammar)
    text, character, after, rest, token, end, items, later, left, fewer = (Var() for _ in range(10))

    def adding(token: Term, rest: Term, goes_on: bool) -> Term:
        onwards = Struct(",", Struct("is", fewer, Struct("-", left, 1)), Struct(_FROM, rest, fewer, later))
        more = onwards if goes_on else Struct("=", later, NIL)
        return chain(
            ",", [Struct(POSITION[0], rest, end), Struct("=", items, make_list([token, end], later)), more]
        )

    matched = Struct("->", Struct(NEXT_TOKEN, character, text, token, rest), adding(token, rest, True))
    step = Struct(
        "->",
        Struct(",", Struct(">", left, 0), Struct("=", text, Struct(CONS, character, after))),
        Struct(";", matched, adding(NIL, after, goes_on)),
    )
    loop = Clause(Struct(_FROM, text, left, items), Struct(";", step, Struct("=", items, NIL)), place)
    whole = Clausal(Struct(":-", Struct("-", text, NIL), Struct(_FROM, text, _BATCH, items)))
    strayed = chain(",", [Struct("=", token, NIL), Struct("=", rest, after)])
    either = Struct(";", Struct("->", Struct(NEXT_TOKEN, character, text, token, rest), "true"), strayed)
    first = chain(",", [Struct("=", text, Struct(CONS, character, after)), either])
    one = Clausal(Struct(":-", Struct("-", text, rest), first))
    clauses = dict(grammar.clauses)
    for clause in (*code.clauses, loop):
        clauses.setdefault(predicate_key(clause.head), []).append(clause)
    rules = [*grammar.rules, *code.rules, Rule(Struct(_ALL, items), (whole,), place, is_generated=True)]
    rules.append(Rule(Struct(_ONE, token), (one,), place, is_generated=True))
    lexer = replace(grammar, rules=rules, clauses=clauses, token_layer=None)
    lexer.digest = grammar.digest and f"{grammar.digest} lexer {goes_on}"
    return lexer
