"""Goals and islands, as a strategy sees them: each solution is a leaf of the chart."""

from collections.abc import Callable
from typing import Protocol

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    args_of,
    extended,
    general,
    key_of,
    make_list,
    nonterminal_key,
    predicate_of,
    renamed,
    variables,
)
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.patterns import goal_pattern
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.grafting import Grafter
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import CyclicTerm, GoalThrew, Leaks, Loops, NoVerdict, Unsupported
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.procedures import INPUT, Context
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Demand
from hornbeam.engine.solver.search.code import Entry
from hornbeam.engine.solver.search.counting import count_derivations
from hornbeam.engine.solver.search.derivations import RECORDER, Recording
from hornbeam.engine.solver.search.inputs import TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Query, Solver

_NOWHERE = -1
# An instance of an island's call, the words after it, and its derivation.
Solution = tuple[Term, Term, Term]


class Prolog(Protocol):
    """SWI-Prolog, for what the solver lacks. `missing` says what that is."""

    def goal(self, goal: Term, template: Term, missing: str, clock: Clock) -> list[Term]: ...

    def attempt(self, goal: Term, missing: str, clock: Clock) -> list[Term]: ...

    def island(
        self, call: Term, input: Input | None, words: Term, missing: str, clock: Clock
    ) -> list[Solution]: ...


class Leaves:
    """A goal may be run where a top-down parser would never come. So an error in it is only noted in `error`, or
    a cyclic term in `made_cycle`, and the goal fails. Left recursion within a goal or an island is tabled. Code
    runs in the grammar of `plan`, by default that of the rules."""

    def __init__(self, rules: Items, prolog: Callable[[Plan], Prolog], plan: Plan | None = None) -> None:
        self._rules, self._plan, self._prolog = rules, plan or rules.plan, prolog
        self._current = Solver(self._plan, rules.clock)
        # By goal, the categories of its solutions. Two solutions may look alike, and still both count.
        self._solved: dict[int, list[int]] = {}
        # By the symbol of a goal or an island.
        self._procedures: dict[int, Entry] = {}
        self._places = {id(d): p.rule.place for p in rules.plan.productions for d in p.daughters}
        self.begin()

    @property
    def _solver(self) -> Solver:
        if self._current.is_damaged:
            self._current, self._procedures = self._current.successor(), {}
        return self._current

    def begin(self, source: Input | None = None) -> None:
        self._source = source
        self._current.foreign.journal = Journal() if source is None else Journal(source.journal, True)
        self.error: NoVerdict | None = None
        self.made_cycle = False
        self.inferences = 0
        self._input: TokenList | None = None

    def end(self) -> None:
        self._solver.release()

    def leaves(self, chart: Chart, goal: int, position: int) -> list[int]:
        try:
            if position != _NOWHERE:
                return self._island(chart, goal, position)
            return [chart.shared_leaf(category) for category in self.solve(goal)]
        except (GoalThrew, Loops) as trouble:
            self.error = self.error or trouble.with_traceback(None)
        except CyclicTerm:
            self.made_cycle = True
        return []

    def instance(self, goal: int) -> tuple[Term, Term]:
        """A goal's pattern and the goal itself, with the bindings that its category has."""
        source = self._rules.meanings[self._rules.symbol_at(goal)].term
        pattern, term = renamed(Struct("-", goal_pattern(source), source)).args
        for variable, value in zip(variables(pattern), args_of(self._rules.term_of(goal)), strict=True):
            variable.value = value
        return pattern, term

    def solve(self, goal: int) -> list[int]:
        """The categories of a goal's solutions."""
        if goal in self._solved:
            return self._solved[goal]
        rules = self._rules
        symbol, pattern = rules.symbol_at(goal), rules.term_of(goal)
        source, place = rules.meanings[symbol].term, self._places[id(rules.meanings[symbol])]
        solver, settings = self._solver, Settings(self._plan.left_recursive_predicates)
        if symbol not in self._procedures:
            self._procedures[symbol] = solver.procedure(
                settings, tuple(variables(source)), source, Context(), place
            )
        try:
            query = Query(self._procedures[symbol], args_of(pattern), pattern)
            found = solver.solutions(query, max_bytes=limits.GOAL_BYTES)
            is_packed = bool(found) and solver.has_table(query)
            if is_packed and count_derivations(solver.machine, len(found), rules.clock) != len(found):
                raise Unsupported(
                    f"a goal calls left recursion that is ambiguous ({place}); try descent-memo or auto"
                )
        except NeedsProlog as missing:
            # SWI-Prolog's answers are not remembered, as nothing is known of what they depend on.
            pattern, term = self.instance(goal)
            try:
                found = self._prolog(self._plan).goal(term, pattern, f"{missing} ({place})", rules.clock)
            except GoalThrew as thrown:
                raise GoalThrew(f"{thrown} ({place})", thrown.ball, thrown.kind) from None
            return [rules.new_category(symbol, instance) for instance in found]
        finally:
            self.inferences += solver.counts.steps
        self._solved[goal] = [rules.new_category(symbol, instance) for instance in found]
        return self._solved[goal]

    @collector_paused()
    def _island(self, chart: Chart, goal: int, position: int) -> list[int]:
        rules, plan = self._rules, self._plan
        words = self._input = (
            TokenList(chart.sentence.terms(), source=self._source) if self._input is None else self._input
        )
        symbol, call = rules.symbol_at(goal), rules.term_of(goal)
        try:
            found = self._island_solutions(symbol, call, words, position)
        except NeedsProlog as missing:
            named = f"{missing} ({plan.islands[rules.meanings[symbol]].place})"
            if obstacle := plan.effects.python_obstacle(predicate_of(nonterminal_key(call))):
                raise Unsupported.beyond_machine(named, obstacle) from None
            found = self._prolog(plan).island(call, words.source, words.suffix(position), named, rules.clock)
        placed = ((call, self._end(call, rest, words), make_list([tree])) for call, rest, tree in found)
        return Grafter(rules, chart).solutions(symbol, position, placed)

    def _island_solutions(self, symbol: int, call: Term, words: TokenList, position: int) -> list[Solution]:
        before, after = Var(INPUT), Var(INPUT)
        solver, settings = self._solver, Settings(self._plan.left_recursive_predicates, observer=RECORDER)
        if symbol not in self._procedures:
            head = extended(general(key_of(call)), before, after)
            self._procedures[symbol] = solver.procedure(settings, args_of(head), head, Context(Demand.ALL))
        args = (*args_of(call), before, after)
        query = Query(self._procedures[symbol], args, Struct("-", call, after), words, {before: position})
        try:
            recording = Recording(solver, query, None, with_arguments=False)
        finally:
            self.inferences += solver.counts.steps
            solver.foreign.journal.settle()
        solutions = []
        for root in recording.roots:
            found, rest = args_of(root.instance)
            solutions.append((found, rest, recording.derivation(root, words.suffix(position), rest)))
        return solutions

    def _end(self, call: Term, rest: Term, words: TokenList) -> int:
        end = words.position_of(rest)
        if end is None or end < 0 or (rest is not words.suffix(end) and rest != words.suffix(end)):
            raise Leaks.of(self._plan.grammar.indicator(nonterminal_key(call)))
        return end
