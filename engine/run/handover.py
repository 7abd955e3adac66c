"""A whole parse in SWI-Prolog, for a grammar that calls what the machine lacks."""

from hornbeam.dsl.model.terms import NIL
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.run.result import Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request, Runner
from hornbeam.engine.run.top_down import TopDownRunner


class Handover(Runner):
    """It takes over from a `machine`, which has undone what it did on this sentence."""

    def __init__(self, setup: Setup, machine: Runner) -> None:
        assert isinstance(machine, TopDownRunner)
        self._machine = machine
        super().__init__(setup, machine.plan)

    def search(self, request: Request, attempt: Attempt) -> Found:
        machine, plan, clock, missing = self._machine, self.plan, self.rules.clock, str(request.stop)
        if obstacle := plan.effects.python_obstacle(plan.start_predicate):
            raise Unsupported.beyond_machine(missing, obstacle)
        prolog = machine.prolog(plan)
        if plan.start_predicate in plan.effects.changing_state and not machine.missing:
            with machine.lock:
                prolog.goal(machine.solver.state_as_goal(), NIL, missing, clock)
                machine.missing = missing
        found: Found = prolog.parse(request, self, not machine.settings.watched, missing, clock)
        return found

    def work(self) -> Work:
        return Work(0, 0, self.rules.clock.elapsed())
