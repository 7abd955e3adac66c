"""Runs a grammar with every nonterminal tabled, and keeps the log of the search."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.builtins import MODES
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import NIL, Functor, Struct, Term
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import OverBudget, Unsupported
from hornbeam.engine.profile.search_graph import SearchGraph
from hornbeam.engine.run.top_down import Found, TopDownRunner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.procedures import PRIMITIVES, private
from hornbeam.engine.solver.compiler.program import Settings
from hornbeam.engine.solver.compiler.sources import Observer
from hornbeam.engine.solver.machine.machine import Demand
from hornbeam.engine.solver.search.inputs import Input
from hornbeam.engine.solver.search.solver import Budget

# As in solver/machine/profile.h.
_RULE_PORT, _EXIT_PORT, _PARSE_PORT = 2, 3, 9
# In place of a nonterminal's number, for a helper predicate that the grammar has tabled.
_HELPER = 2**31 - 1
# To count the solutions that a cut hides, a second run may take so many steps, and so many for each of the first's.
_MIN_STEPS, _STEPS_A_STEP = 1_000_000, 5


def is_profiled(grammar: Grammar, key: Functor) -> bool:
    """The private parts of our libraries count as their callers."""
    return not grammar.is_built_in(key) or grammar.labels.get(key, key) is not None


class _Ports(Observer):
    """A rule is noted only after its first tests. Before them, the note would cost it a choice point."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar

    def query(self, goal: Term) -> Term:
        return Struct(",", goal, private("$visit", _PARSE_PORT, 0, NIL))

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        if not is_profiled(self._grammar, self._grammar.rules[number].key):
            return goals
        tests = next((at for at, goal in enumerate(goals) if not _is_test(goal)), len(goals))
        entering, leaving = (
            private("$visit", _RULE_PORT, number, NIL),
            private("$visit", _EXIT_PORT, 0, lists[1]),
        )
        return [*goals[:tests], entering, *goals[tests:], leaving]


def _is_test(goal: Term) -> bool:
    return all(key in PRIMITIVES or key in MODES for key in calls(goal))


def _settings(plan: Plan) -> Settings:
    """What must run at each call has an entry for each, so that the log still shows it."""
    grammar = plan.grammar
    tabled = frozenset((key[0], key[1] + 2) for key in grammar.rules_for if is_profiled(grammar, key))
    return Settings(tabled, unshared=tabled & (plan.effects.with_effect | plan.reading_changed_state))


class ProfilingRunner(TopDownRunner):
    """After each search, it gives the graph to `keep`. A nonterminal's number is its place in `rules_for`."""

    def __init__(self, setup: Setup, keep: Callable[[SearchGraph], None], is_muted: bool) -> None:
        super().__init__(setup, _settings)
        self.takes_unknown_words, self.solver.is_muted = True, is_muted
        self._keep, self._ports = keep, _Ports(setup.grammar)

    def search_input(
        self, words: Input, sentence: Callable[[], Sentence], timeout: float | None, first: bool
    ) -> Found:
        before = self.solver.state()
        try:
            found = super().search_input(words, sentence, timeout, first)
            with self.solver.replaying(before):
                self._keep(self._exact_graph(words, first))
        except NeedsProlog as lack:
            raise Unsupported(
                f"{lack} needs SWI-Prolog, and a profile is made on Hornbeam's own machine"
            ) from None
        return found

    def _exact_graph(self, words: Input, first: bool) -> SearchGraph:
        """The solutions that a cut lets the table drop may be exponentially many. Then they stay dropped."""
        before = self.solver.state()
        graph = self._graph(self.settings, Budget(), words, first)
        if not graph.has_dropped_repetitions:
            return graph
        budget = Budget(_MIN_STEPS + _STEPS_A_STEP * self.solver.counts.steps)
        try:
            with self.solver.replaying(before):
                return self._graph(replace(self.settings, keeps_repetitions=True), budget, words, first)
        except OverBudget:
            return graph

    @cached_property
    def _numbers(self) -> dict[Functor, int]:
        return {(name, arity + 2): at for at, (name, arity) in enumerate(self.plan.grammar.rules_for)}

    def _graph(self, settings: Settings, budget: Budget, words: Input, first: bool) -> SearchGraph:
        solver = self.solver
        solver.machine.set_profiled(True)
        try:
            query = self.query(settings, first, words, self._ports)
            solver.run(query, max_solutions=1 if first else None, budget=budget)
        finally:
            solver.machine.set_profiled(False)
            entries, visits = solver.machine.take_profile()
        predicates = [
            (self._numbers.get(key, _HELPER), demand != Demand.ALL)
            for key, demand in solver.tabled_predicates()
        ]
        return SearchGraph(visits, [(*predicates[number], call) for number, call in entries], len(words))
