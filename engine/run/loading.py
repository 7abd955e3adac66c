"""The machine at the service of the loader: it runs directives, conditions and expansions."""

from collections.abc import Callable
from functools import cache

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import CONS, Struct, Term, args_of, is_a, key_of, list_parts, predicate_key
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.environment import CannotRun, Database, GoalError, Host, Refused
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import UNTRUSTED, GoalThrew, NoVerdict
from hornbeam.engine.run.leaves import Prolog
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.search.solver import Solver


class LoadTimeSolver:
    """A goal that the machine lacks goes to the loader's `host`, or else to SWI-Prolog. Nothing is printed."""

    def __init__(self, grammar: Grammar, host: Host, prolog: Callable[[Plan], Prolog]) -> None:
        self._plan, self._host, self._prolog = Plan(grammar, "true").top_down, host, cache(prolog)
        self._solver = Solver(self._plan, Clock())
        self._solver.is_muted = True
        self._solver.foreign.elsewhere = self._elsewhere
        self._settings = Settings(self._plan.left_recursive_predicates & grammar.tabled)
        self._has_called_prolog = False

    @property
    def may_vary(self) -> bool:
        """Whether another load could go differently: a goal has gone to SWI-Prolog, drawn a number or read a clock."""
        foreign = self._solver.foreign
        return self._has_called_prolog or foreign.has_drawn or not foreign.journal.is_empty

    def first(self, goal: Term, wanted: Term) -> Term | None:
        solver = self._solver
        solver.clock.restart(None)
        try:
            found = solver.solutions(solver.goal_query(self._settings, goal, wanted), max_solutions=1)
        except NeedsProlog as lack:
            raise CannotRun(f"{lack} is beyond the built-in solver") from None
        except NoVerdict as stop:
            if not isinstance(stop, GoalThrew):
                raise CannotRun(str(stop)) from None
            raise (Refused if stop.kind == UNTRUSTED else GoalError)(str(stop)) from None
        return found[0] if found else None

    def database(self) -> Database:
        database = Database({}, {})
        with self._solver.guarded():
            parts = list_parts(self._solver.machine.database())[0]
        for part in parts:
            if is_a(part, CONS, 2):
                head, *clauses = list_parts(part)[0]
                database.clauses[predicate_key(head)] = [
                    c if is_a(c, ":-", 2) else Struct(":-", c, "true") for c in clauses
                ]
            else:
                name, value = args_of(part)
                database.globals[str(name)] = value
        return database

    def _elsewhere(self, goal: Term) -> list[Term]:
        if (instances := self._host(goal)) is not None:
            return instances
        self._has_called_prolog = True
        return self._prolog(self._plan).goal(
            goal, goal, write(Struct("/", *key_of(goal))), self._solver.clock
        )
