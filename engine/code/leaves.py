"""Goals and islands, as a strategy sees them: each solution is a leaf of the chart."""

import sys
from collections.abc import Callable, Iterator
from typing import Protocol

from hornbeam.dsl import limits
from hornbeam.dsl.plan import Plan, outline
from hornbeam.dsl.terms import (
    NIL,
    Struct,
    Term,
    Var,
    args_of,
    deref,
    key_of,
    list_parts,
    make_list,
    renamed,
    variables,
)
from hornbeam.engine.chart import Chart
from hornbeam.engine.clock import Clock
from hornbeam.engine.code.errors import NeedsProlog
from hornbeam.engine.code.solver import LeftRecursion, Solver
from hornbeam.engine.grafting import Grafter
from hornbeam.engine.patterns import goal_pattern
from hornbeam.engine.rules import Rules
from hornbeam.engine.verdicts import GoalThrew, Leaks, LimitReached, Loops, NoVerdict, cut_in_recursion

_NOWHERE = -1
# An instance of an island's call, the words after it, and its derivation.
Solution = tuple[Term, Term, Term]


class Prolog(Protocol):
    """SWI-Prolog, for what the solver lacks. `lack` says what that is."""

    def goal(self, goal: Term, template: Term, lack: str, clock: Clock) -> list[Term]: ...

    def island(
        self, call: Term, words: Term, rest: Term, how: Term, lack: str, clock: Clock
    ) -> list[Solution]: ...


class Leaves:
    """With `bottom_up`, a goal may be run where a top-down parser would never come. So an error in it is
    only noted in `doubt`, and the goal fails. With `tabling`, left recursion within an island is tabled.
    Code runs in the grammar of `plan`, by default that of the rules."""

    def __init__(
        self,
        rules: Rules,
        prolog: Callable[[Plan], Prolog],
        bottom_up: bool,
        tabling: bool,
        plan: Plan | None = None,
    ) -> None:
        self._rules, self._plan = rules, plan or rules.plan
        self._prolog, self._bottom_up, self._tabling = prolog, bottom_up, tabling
        self._solver = Solver(self._plan, rules.clock)
        # By goal, the categories of its solutions. Two solutions may look alike, and still both count.
        self._solved: dict[int, list[int]] = {}
        self._places = {id(d): p.rule.place for p in rules.plan.productions for d in p.daughters}
        self.begin(False)

    def begin(self, first_only: bool) -> None:
        self.doubt: NoVerdict | None = None
        self._first_only = first_only
        self._inferences = self._solver.machine.inferences
        self._suffixes: list[Term] = []
        self._positions: dict[int, int] = {}

    @property
    def inferences(self) -> int:
        return self._solver.machine.inferences - self._inferences

    def leaves(self, chart: Chart, goal: int, position: int) -> list[int]:
        try:
            if position != _NOWHERE:
                return self._island(chart, goal, position)
            return [chart.shared_leaf(category) for category in self.solve(goal)]
        except (GoalThrew, Loops) as trouble:
            if not self._bottom_up:
                raise
            self.doubt = self.doubt or trouble
            return []
        finally:
            sys.stderr.write("".join(self._solver.printed))
            self._solver.printed.clear()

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
        symbol = rules.symbol_at(goal)
        (pattern, term), place = self.instance(goal), self._places[id(rules.meanings[symbol])]
        try:
            categories, most_bytes = [], rules.bytes() + limits.MEMO_BYTES // 2
            for _ in self._solver.solutions(term, place):
                categories.append(rules.new_category(symbol, pattern))
                if rules.bytes() > most_bytes:
                    raise LimitReached(f"a goal has no end of solutions, or too many to keep ({place})")
            self._solved[goal] = categories
            return categories
        except NeedsProlog as lack:
            self._solver.printed.clear()
            # SWI-Prolog's answers are not remembered, as nothing is known of what they depend on.
            try:
                found = self._prolog(self._plan).goal(term, pattern, f"{lack} ({place})", rules.clock)
            except GoalThrew as thrown:
                raise GoalThrew(f"{thrown} ({place})") from None
            return [rules.new_category(symbol, instance) for instance in found]

    def _island(self, chart: Chart, goal: int, position: int) -> list[int]:
        rules, plan = self._rules, self._plan
        if not self._suffixes:
            self._suffixes = [NIL]
            for word in reversed(chart.sentence.terms()):
                self._suffixes.append(make_list([word], self._suffixes[-1]))
            self._suffixes.reverse()
            self._positions = {id(suffix): at for at, suffix in enumerate(self._suffixes)}
        symbol, words = rules.symbol_at(goal), self._suffixes[position]
        is_whole = rules.meanings[symbol] == plan.start_key
        most = 1 if is_whole and self._first_only else None

        def graft(found: Iterator[Solution]) -> list[int]:
            placed = ((call, self._end(call, rest), make_list([tree])) for call, rest, tree in found)
            return Grafter(rules, chart).solutions(symbol, position, placed, most)

        lack = plan.state_change.removeprefix("calls ")
        while not lack:
            try:
                return graft(self._solutions(rules.term_of(goal), words, NIL if is_whole else Var()))
            except LeftRecursion as loop:
                self._tame(loop)
            except NeedsProlog as missing:
                lack = str(missing)
            self._solver.printed.clear()
        how = Struct("how", "infinite" if most is None else most, "tabling" if self._tabling else "plain")
        lack += (
            f" ({plan.grammar.rules_for[key][0].place})"
            if (key := rules.meanings[symbol]) in plan.grammar.rules_for
            else ""
        )
        found = self._prolog(plan).island(
            rules.term_of(goal), words, NIL if is_whole else Var(), how, lack, rules.clock
        )
        return graft(iter(found))

    def _solutions(self, call: Term, words: Term, rest: Term) -> Iterator[Solution]:
        goal = self._solver.database.call(call, tree := Var(), words, rest)
        return ((call, rest, tree) for _ in self._solver.solutions(goal, None, len(self._suffixes)))

    def _tame(self, loop: LeftRecursion) -> None:
        if not self._tabling:
            raise loop
        if rule := self._plan.everything.cut_in_recursion(loop.key):
            raise cut_in_recursion(outline(rule)) from None
        self._solver.tabled.add(loop.key)

    def _end(self, call: Term, rest: Term) -> int:
        end = self._positions.get(id(deref(rest)))
        if end is None:
            words, tail = list_parts(rest)
            end = len(self._suffixes) - 1 - len(words)
            if tail is not NIL or end < 0 or make_list(words) != self._suffixes[end]:
                raise Leaks.of(self._plan.grammar.indicator(key_of(call)))
        return end
