"""Runs the machine: for `descent` and `descent-memo`, and with all its optimisations for `auto`."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property, partial
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import Call, Word, items_of
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, constant_key, key_of, predicate_key
from hornbeam.dsl.model.writer import write
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached, Unsupported
from hornbeam.engine.run import rewriting, routing
from hornbeam.engine.run.facts import Tables, tabled_by_auto
from hornbeam.engine.run.replays import Replays, Search
from hornbeam.engine.run.result import DeferredWork, Result, Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request, Runner
from hornbeam.engine.solver.builtins.errors import NeedsProlog, Thrown
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.lexed import LexedTokens
from hornbeam.engine.solver.machine.machine import ATOM_TAG, CODE_TAG
from hornbeam.engine.solver.search.counting import count_derivations
from hornbeam.engine.solver.search.inputs import NO_INPUT, TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Budget, Solver
from hornbeam.engine.strategies import descent

# A second run counts what backtracking has rebuilt, if the first had no more steps than this.
_MAX_STEPS_TO_COUNT_REBUILT = 5_000_000
# That run is not optimised, and may be quadratic where the first was linear.
_MAX_TOKENS_TO_COUNT_REBUILT = 10_000


class TopDownRunner(Runner):
    """`settings` makes a named strategy's own settings; it is None for `auto`.

    A quiet runner is for a parse that the user has not asked for. It prints nothing, and runs even on a sentence
    with a word that no rule has. Under `auto` it also leaves the database as it was.
    `first` says that the code to prepare is that for a first parse.
    """

    def __init__(
        self,
        setup: Setup,
        settings: Callable[[Plan], Settings] | None,
        is_quiet: bool = False,
        first: bool = False,
    ) -> None:
        self._expects_first = first
        self.prolog, self.takes_unknown_words = setup.lazy_prolog(), is_quiet
        self._undoes_changes = is_quiet and settings is None
        # Once SWI-Prolog holds what the grammar has asserted, every sentence must go there. This says why.
        self.missing: str | None = None
        self.settings = settings(setup.plan.top_down) if settings else _optimising(setup)
        self._settings = {Tables.OWN: self.settings}
        self._work = Work()
        self._search: Search | None = None
        self.solver = Solver(setup.plan.top_down, Clock())
        self.solver.is_muted, self._usual_bytes = is_quiet, 0
        # To hand a whole parse to SWI-Prolog would not be this algorithm.
        if settings and self.settings.tabled:
            self.solver.foreign.elsewhere = partial(
                pure_goal_in_prolog, setup.plan.top_down, self.prolog, self.solver.clock
            )
        super().__init__(setup, setup.plan.top_down)

    def prepare(self) -> None:
        super().prepare()
        self.solver.clock.restart(None)
        if self._usual_bytes:
            self.solver = self.solver.successor()
        self.solver.parse_query(self.settings, self._expects_first, NO_INPUT)
        self._usual_bytes = max(self.solver.machine.lasting_bytes, 1)

    def must_prepare(self) -> bool:
        return self.solver.is_damaged or super().must_prepare()

    def table_bytes(self) -> int:
        return self.rules.bytes() + self.solver.machine.lasting_bytes - self._usual_bytes

    @property
    def reached(self) -> int:
        return self.solver.machine.furthest

    def work(self) -> Work:
        return self._work

    def run(self, request: Request, attempt: Attempt, seconds: float | None) -> Result:
        with self.lock:
            result = super().run(request, attempt, seconds)
            result.search, self._search = self._search, None
        return result

    def search(self, request: Request, attempt: Attempt) -> Found:
        solver, self._work = self.solver, Work()
        words, journal = request.shared = request.shared or (
            self.token_list(request.input),
            Journal(request.input.journal, calls_functions=not solver.is_muted),
        )
        if words is None:
            return 0, None
        if self.missing:
            raise NeedsProlog(self.missing)
        with solver.lock, solver.replaying(solver.state()) if self._undoes_changes else nullcontext():
            solver.foreign.journal, compile_seconds = journal, solver.compile_seconds
            solver.clock.restart(self.rules.clock.limit)
            try:
                if found := self._search_rewritten(words, request, attempt):
                    return found
                return self.search_words(
                    Search(solver, self._settings_for(attempt.tables), request.first, words), request, attempt
                )
            finally:
                solver.release()
                seconds = self.rules.clock.elapsed() - (solver.compile_seconds - compile_seconds)
                self._work = self._work._replace(seconds=seconds)

    @cached_property
    def _rewriting(self) -> rewriting.Findings | None:
        return rewriting.findings(self.plan) if self.settings.optimises else None

    def _search_rewritten(self, words: TokenList, request: Request, attempt: Attempt) -> Found | None:
        """Return None if the rewritten rules leave the result open."""
        if attempt.leading_round is None or not attempt.steps or (known := self._rewriting) is None:
            return None
        solver, settings = self.solver, replace(self.settings, tabled=known.tabled, rewrites=True)
        search = Search(solver, settings, request.first, words)
        search.written_settings = self._settings_for(Tables.ALL)
        is_faithful = known.keeps_order and (request.first or not known.drops_cuts)
        if (solutions := rewriting.solutions(search, attempt, is_faithful)) is None:
            return None
        count = count_derivations(solver.machine, solutions, solver.clock) if solutions else 0
        is_packed = solver.machine.has_packed_outputs and count > solutions
        if is_packed or (count > 1 and not is_faithful):
            return None
        self._search, self._work = search, Work(search.counts.steps, search.counts.stack_cells, 0.0, None)
        return count, rewriting.RewrittenReplays(search, self, request) if solutions else None

    def search_words(self, search: Search, request: Request, attempt: Attempt) -> Found:
        solver, settings, self._search = search.solver, search.settings, search
        try:
            solutions = search.run(Budget(attempt.steps, attempt.steps_per_token))
        finally:
            counts = search.counts
            stored, rebuilt = (
                (counts.table_records, counts.rebuilt) if settings.tabled else (counts.stack_cells, None)
            )
            self._work = Work(counts.steps, stored, 0.0, rebuilt)
        is_long = settings.optimises and len(search.words) > _MAX_TOKENS_TO_COUNT_REBUILT
        if not (settings.tabled or is_long) and counts.steps <= _MAX_STEPS_TO_COUNT_REBUILT:
            budget = Budget(2 * _MAX_STEPS_TO_COUNT_REBUILT)
            self._work = DeferredWork.of(self._work, partial(search.count_rebuilt, budget, request.timeout))
        if not solutions:
            return 0, None
        count = count_derivations(solver.machine, solutions, solver.clock)
        is_packed = solver.machine.has_packed_outputs and count > solutions
        return count, Replays(search, is_packed, self, request)

    def _settings_for(self, tables: Tables) -> Settings:
        if tables not in self._settings:
            if tables is Tables.NONE:
                self._settings[tables] = descent.settings(self.plan)
            else:
                self._settings[tables] = replace(self.settings, tabled=tabled_by_auto(self.plan, tables))
        return self._settings[tables]

    def token_list(self, input: Input) -> TokenList | None:
        """Return None if a word is unknown."""
        tokens, vocabulary = input.tokens, self.vocabulary
        if isinstance(tokens, str) or type(tokens) is LexedTokens:
            return TokenList(tokens, vocabulary.codes, input)
        if len(tokens) > limits.SENTENCE_WORDS and not self.setup.chars:
            raise LimitReached(f"a sentence may have at most {limits.SENTENCE_WORDS:,} words")
        if input.is_uncertain:
            raise Unsupported.uncertain_words()
        terms = vocabulary.for_machine(tokens)
        known = None if self.takes_unknown_words else self._all_words
        is_known = known is None or known.issuperset(map(constant_key, terms))
        return TokenList(terms, source=input) if is_known else None

    @cached_property
    def _all_words(self) -> set[Any] | None:
        """None if a terminal with a variable, or code, could take others."""
        grammar, keys = self.plan.grammar, self.plan.callees
        rules = (rule for key in keys for rule in grammar.rules_for.get(key, ()))
        items = [item for rule in rules for item in items_of(rule.body)]
        if any(type(item) not in (Word, Call) for item in items) or any(map(grammar.is_handwritten, keys)):
            return None
        words = [item.term for item in items if type(item) is Word]
        return None if any(type(word) in (Var, Struct) for word in words) else set(map(constant_key, words))


def _optimising(setup: Setup) -> Settings:
    tag = None if not setup.chars else CODE_TAG if setup.reads_codes else ATOM_TAG
    optimises = len(setup.grammar.rules) <= routing.BUDGETS.max_rules_for_machine
    return Settings(tabled_by_auto(setup.plan, Tables.OWN), optimises=optimises, character_tag=tag)


def pure_goal_in_prolog(plan: Plan, prolog: Callable[[Plan], Any], clock: Clock, goal: Term) -> list[Term]:
    """A goal with an effect must run in the same Prolog as the goals around it, so it hands the whole parse over."""
    from hornbeam.dsl.model.builtins import CONSTRAINTS, META

    name, key = write(Struct("/", *key_of(goal))), predicate_key(goal)
    is_pure = not (key in CONSTRAINTS or key in META or plan.effects.has_effect(goal))
    if plan.start_predicate in plan.effects.changing_state or not is_pure:
        raise NeedsProlog(name)
    found = prolog(plan).attempt(goal, name, clock)
    if found and key_of(found[-1])[0] == "threw":
        # The machine takes solutions or an exception, but not one after the other.
        raise NeedsProlog(name) if len(found) > 1 else Thrown(args_of(found[0])[0])
    return [args_of(outcome)[0] for outcome in found]
