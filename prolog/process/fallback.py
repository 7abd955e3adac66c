"""SWI-Prolog at the service of the Python strategies, for the goals and islands that their solver cannot run."""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import Struct, Term, list_parts
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.run.leaves import Solution
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.module import MEMO, Module
from hornbeam.prolog.process.runner import value_of
from hornbeam.prolog.process.worker import WORKER, NoSwiProlog


class Fallback:
    """One plan's goals and islands, as a module in the worker.

    `unsupported` names what the built-in solver could not run, for the message if SWI-Prolog is missing.
    """

    def __init__(self, plan: Plan, trust: bool) -> None:
        code = Code(plan.grammar, trust, located=True)
        code.needs_invoke = True
        self._module = WORKER.module(Module(plan, MEMO, code).text)

    def goal(self, goal: Term, template: Term, unsupported: str, clock: Clock) -> list[Term]:
        return self._ask(Struct("goal", goal, template), unsupported, clock)

    def attempt(self, goal: Term, unsupported: str, clock: Clock) -> list[Term]:
        """true(Instance) for each solution, and then threw(Ball) if the goal throws what a grammar may catch."""
        return self._ask(Struct("attempt", goal), unsupported, clock)

    def island(
        self, call: Term, words: Term, rest: Term, how: Term, unsupported: str, clock: Clock
    ) -> list[Solution]:
        return [
            found.args for found in self._ask(Struct("island", call, words, rest, how), unsupported, clock)
        ]

    def _ask(self, question: Term, unsupported: str, clock: Clock) -> list[Term]:
        try:
            reply = self._module.ask(question, clock.remaining())
        except NoSwiProlog as missing:
            raise Unsupported(
                f"{unsupported} is not defined here, or is beyond the built-in solver. {missing}"
            ) from None
        return list_parts(value_of(reply.args[0], clock.limit))[0]
