"""How `auto` runs the rules of dsl/analysis/rewriting. Whatever they leave open, the written rules decide."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.prefixes import PARTIAL
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.terms import Predicate, Term
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime, OverBudget
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.replays import Replays, Search
from hornbeam.engine.run.routing import BUDGETS, Attempt
from hornbeam.engine.run.runner import Request, Runner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.search.counting import count_derivations
from hornbeam.engine.solver.search.solver import Budget


class Findings(NamedTuple):
    """What a run must know of the rewritten rules: which still need the table, and the rest as in a Rewriting."""

    tabled: frozenset[Predicate]
    keeps_order: bool
    drops_cuts: bool


def findings(plan: Plan) -> Findings | None:
    """Return None if no rule is rewritten."""

    def analyse() -> tuple[frozenset[Predicate], bool, bool] | None:
        from hornbeam.dsl.analysis.rewriting.rewriter import rewritten

        found = rewritten(plan)
        return (found.plan.left_recursive_predicates, found.keeps_order, found.drops_cuts) if found else None

    # A stream's records run in batches, in which nothing could look for a second parse.
    known = (
        None
        if plan.start_key == (PARTIAL, 3)
        else remembered(plan.grammar, plan.start, "rewritten rules", analyse)
    )
    return Findings(*known) if known else None


def solutions(search: Search, attempt: Attempt, keeps_order: bool) -> int | None:
    """Return None if the search gives up. If the order is not kept, it stops at a second solution."""
    budget = Budget(attempt.steps * BUDGETS.growth, attempt.steps_per_token * BUDGETS.growth)
    try:
        return search.run(budget, None if keeps_order else 2)
    except OutOfTime:
        raise
    except (NoVerdict, OverBudget, NeedsProlog):
        return None


class RewrittenReplays(Replays):
    """The answers and the plain trees come from the rewritten rules. A forest comes from a run of the written ones."""

    def __init__(self, search: Search, runner: Runner, request: Request) -> None:
        super().__init__(search, False, runner, request)
        self._runner, self._request = runner, request

    @cached_property
    def _written(self) -> Replays:
        settings = self._search.written_settings
        assert settings is not None
        with self._search.repeated(self.timeout) as solver:
            search = Search(solver, settings, self._search.first, self._search.words)
            count = count_derivations(solver.machine, found := search.run(Budget()), solver.clock)
            return Replays(
                search, solver.machine.has_packed_outputs and count > found, self._runner, self._request
            )

    def forest(self) -> Forest:
        return self._written.forest()

    def trees(self, arguments: bool) -> Iterator[Tree]:
        return self._written.trees(arguments) if arguments else super().trees(arguments)

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return self._written.instances()

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return self._written.best(k, arguments)

    def best_instances(self, k: int) -> Iterator[Term]:
        return self._written.best_instances(k)
