"""The machine as `auto` runs it: with every optimisation, and with a table only where backtracking needs one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Call, Clausal, Control, Dynamic, Grammar, items_of
from hornbeam.dsl.model.terms import Functor, key_of
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import CyclicTerm, LimitReached, Loops, OverBudget, Unsupported
from hornbeam.engine.run.top_down import Found, TopDownRunner
from hornbeam.engine.solver.compiler.program import Settings
from hornbeam.engine.solver.machine.machine import ATOM_TAG, CODE_TAG
from hornbeam.engine.solver.search.inputs import Input
from hornbeam.engine.solver.search.solver import Budget
from hornbeam.engine.strategies import descent, descent_memo

_FIRST_BUDGET = Budget(steps=4_000, per_token=24)
_BUDGET_GROWTH = 6
# A caller with another strategy to try waits for so many rounds.
_PATIENT_ROUNDS = 2
# On an input this long it waits for one more, as a chart would be slow too.
_LONG_INPUT = 500
# With more rules than this, to optimise them would take longer than most parses do.
_MAX_OPTIMISED_RULES = 2_000


class AdaptiveRunner(TopDownRunner):
    """It backtracks until the steps outgrow the input, then tables the left recursion, and then all that it may.

    The steps may be the grammar's own, which no table would save. So the three take turns, with ever larger budgets,
    and the whole costs a constant factor more than the best of them.
    """

    def __init__(self, setup: Setup) -> None:
        # The stage that has needed the fewest tables to parse a sentence, once one has needed any for left recursion.
        self._first_stage = 0
        super().__init__(setup, self._backtracking)

    def _backtracking(self, plan: Plan) -> Settings:
        grammar = plan.grammar
        tag = None if not self.setup.chars else CODE_TAG if self.vocabulary.codes else ATOM_TAG
        declared = plan.left_recursive_predicates & grammar.tabled if grammar.tabled else frozenset()
        return Settings(declared, optimises=len(grammar.rules) <= _MAX_OPTIMISED_RULES, character_tag=tag)

    @cached_property
    def _stages(self) -> list[Settings]:
        recursive, grammar = self.plan.left_recursive_predicates, self.plan.grammar
        worth_tabling = {
            key for key in descent_memo.settings(self.plan).tabled if not _is_lexical(grammar, key)
        }
        tables = dict.fromkeys([self.settings.tabled, recursive, recursive | worth_tabling])
        return [replace(self.settings, tabled=tabled) for tabled in tables]

    def _turns(self, dropped: set[Settings], length: int) -> Iterator[tuple[Settings, Budget]]:
        """The later stages are only worked out if the first has not been enough."""
        if not self._first_stage:
            yield self.settings, _FIRST_BUDGET
        rounds = _PATIENT_ROUNDS + 1 if length >= _LONG_INPUT else _PATIENT_ROUNDS
        for round in range(rounds) if self.has_budget else count():
            budget = Budget(*(part * _BUDGET_GROWTH**round for part in _FIRST_BUDGET))
            for settings in self._stages[max(self._first_stage, round == 0) :]:
                is_last = len(dropped) + self._first_stage + 1 == len(self._stages) and not self.has_budget
                if settings not in dropped:
                    yield settings, Budget() if is_last else budget

    def search_input(
        self, words: Input, sentence: Callable[[], Sentence], timeout: float | None, first: bool
    ) -> Found:
        given, dropped = (words, sentence, timeout, first), set[Settings]()
        for settings, budget in self._turns(dropped, len(words)):
            try:
                found = self.attempt(settings, budget, *given)
            except OverBudget:
                continue
            except LimitReached as limit:
                dropped.add(settings)
                # Fewer tables may avoid a cyclic term, but more cannot.
                is_final = (
                    type(limit) is CyclicTerm and settings.tabled <= self.plan.left_recursive_predicates
                )
                if is_final or len(dropped) + self._first_stage == len(self._stages):
                    raise
                continue
            except Unsupported as refusal:
                # A cut would prune the table. Plain backtracking may end all the same.
                try:
                    return self.attempt(descent.settings(self.plan), Budget(), *given)
                except Loops:
                    raise refusal from None
            if settings is not self.settings and settings.tabled == self.plan.left_recursive_predicates:
                self._first_stage = self._stages.index(settings)
            return found
        raise OverBudget


def _is_lexical(grammar: Grammar, predicate: Functor) -> bool:
    """Whether a nonterminal calls no other, and itself only after a cut. It is then as quick to run as to look up."""
    key = (predicate[0], predicate[1] - 2)
    for rule in grammar.rules_for[key]:
        has_cut = False
        for item in items_of(rule.body):
            has_cut |= type(item) is Control and item.name == "!"
            if type(item) is Dynamic or (type(item) is Clausal and not rule.place.is_built_in):
                return False
            if (
                type(item) is Call
                and not (key_of(item.term) == key and has_cut)
                and not rule.place.is_built_in
            ):
                return False
    return True
