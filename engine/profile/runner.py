"""Runs a grammar with every nonterminal tabled, and keeps the log of the search."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.builtins import MODES
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import NIL, Nonterminal, Predicate, Struct, Term, predicate_of
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.native.verdicts import OverBudget, Unsupported
from hornbeam.engine.profile.search_graph import SearchGraph
from hornbeam.engine.run.replays import Search
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.procedures import PRIMITIVES, private
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.compiler.sources import Observer
from hornbeam.engine.solver.machine.machine import Demand, Port
from hornbeam.engine.solver.search.solver import Budget

# In place of a nonterminal's number, for a helper predicate that the grammar has tabled.
_HELPER = 2**31 - 1
# To count the solutions that a cut hides, a second run may take so many steps, and so many for each of the first's.
_MIN_STEPS, _STEPS_A_STEP = 1_000_000, 5


def is_profiled(grammar: Grammar, key: Nonterminal) -> bool:
    """The private parts of our libraries count as their callers."""
    return not grammar.is_built_in(key) or grammar.labels.get(key, key) is not None


class _Ports(Observer):
    """A rule is noted only after its first tests. Before them, the note would cost it a choice point."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def query(self, goal: Term) -> Term:
        return Struct(",", goal, private("$visit", int(Port.PARSE), 0, NIL))

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        if not is_profiled(self._grammar, self._grammar.rules[number].key):
            return goals
        tests = next((at for at, goal in enumerate(goals) if not _is_test(goal)), len(goals))
        entering, leaving = (
            private("$visit", int(Port.RULE), number, NIL),
            private("$visit", int(Port.EXIT), 0, lists[1]),
        )
        return [*goals[:tests], entering, *goals[tests:], leaving]


def _is_test(goal: Term) -> bool:
    return all(key in PRIMITIVES or key in MODES for key in calls(goal))


def _settings(plan: Plan) -> Settings:
    """What must run at each call has an entry for each, so that the log still shows it."""
    grammar = plan.grammar
    tabled = frozenset(predicate_of(key) for key in grammar.rules_for if is_profiled(grammar, key))
    return Settings(tabled, unshared=tabled & (plan.effects.with_effect | plan.reading_changed_state))


class ProfilingRunner(TopDownRunner):
    """After each search, it gives the graph to `keep`. A nonterminal's number is its place in `rules_for`."""

    def __init__(self, setup: Setup, keep: Callable[[SearchGraph], None], is_muted: bool) -> None:
        super().__init__(setup, _settings)
        self.takes_unknown_words, self.solver.is_muted = True, is_muted
        self._keep, self._ports = keep, _Ports(setup.grammar)

    def search_words(self, search: Search, request: Request, attempt: Attempt) -> Found:
        try:
            found = super().search_words(search, request, attempt)
        except NeedsProlog as missing:
            raise Unsupported(
                f"{missing} needs SWI-Prolog, and a profile is made on Hornbeam's own machine"
            ) from None
        self._keep(self._exact_graph(search))
        return found

    def _exact_graph(self, search: Search) -> SearchGraph:
        """The solutions that a cut lets the table drop may be exponentially many. Then they stay dropped."""
        graph = self._graph(search, self.settings, Budget())
        if not graph.has_dropped_repetitions:
            return graph
        budget = Budget(_MIN_STEPS + _STEPS_A_STEP * self.solver.counts.steps)
        try:
            return self._graph(search, replace(self.settings, keeps_repetitions=True), budget)
        except OverBudget:
            return graph

    @cached_property
    def _numbers(self) -> dict[Predicate, int]:
        return {predicate_of(key): at for at, key in enumerate(self.plan.grammar.rules_for)}

    def _graph(self, search: Search, settings: Settings, budget: Budget) -> SearchGraph:
        with search.repeated(search.solver.clock.remaining()) as solver:
            solver.machine.set_profiled(True)
            try:
                query = solver.parse_query(
                    replace(settings, observer=self._ports), search.first, search.words
                )
                solver.run(query, max_solutions=1 if search.first else None, budget=budget)
            finally:
                solver.machine.set_profiled(False)
                entries, visits = solver.machine.take_profile()
        predicates = [
            (self._numbers.get(key, _HELPER), demand != Demand.ALL)
            for key, demand in solver.tabled_predicates()
        ]
        return SearchGraph(
            visits, [(*predicates[number], call) for number, call in entries], len(search.words)
        )
