"""SWI-Prolog at the service of the Python strategies, for the goals and islands that their solver cannot run."""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import Struct, Term, args_of, list_parts
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.run.leaves import Solution
from hornbeam.engine.run.runner import Found, Request, Runner
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.module import Module
from hornbeam.prolog.compiler.routing import MEMO
from hornbeam.prolog.process.runner import about_input, keeps_state, value_of
from hornbeam.prolog.process.solutions import Solutions, is_repeatable
from hornbeam.prolog.process.worker import WORKER, NoSwiProlog


class Fallback:
    """One plan's goals and islands, as a module in the worker.

    `unsupported` names what the built-in solver could not run, for the message if SWI-Prolog is missing.
    """

    def __init__(self, plan: Plan, trust: bool) -> None:
        code = Code(plan.grammar, trust, located=True)
        code.needs_invoke, self._grammar, self._trust = True, plan.grammar, trust
        self._module = WORKER.module(Module(plan, MEMO, code).text, keeps_state(plan))
        self._is_repeatable = is_repeatable(plan)

    def goal(self, goal: Term, template: Term, unsupported: str, clock: Clock) -> list[Term]:
        return self._ask(Struct("goal", goal, template), unsupported, clock)

    def attempt(self, goal: Term, unsupported: str, clock: Clock) -> list[Term]:
        """true(Instance) for each solution, and then threw(Ball) if the goal throws what a grammar may catch."""
        return self._ask(Struct("attempt", goal), unsupported, clock)

    def parse(
        self, request: Request, runner: Runner, has_table: bool, unsupported: str, clock: Clock
    ) -> Found:
        """Parse a whole input."""

        def ask(question: Term, limit: float | None) -> Term:
            return self._value(
                about_input(question, request.input, self._grammar, self._trust),
                unsupported,
                limit,
                request.timeout,
            )

        solutions = Solutions(ask, runner, request, "usual" if has_table else "backtracking")
        count = solutions.run(lambda question: ask(question, clock.remaining()), self._is_repeatable)
        return count, solutions if count else None

    def island(
        self, call: Term, input: Input | None, words: Term, unsupported: str, clock: Clock
    ) -> list[Solution]:
        question = about_input(Struct("island", call, words), input, self._grammar, self._trust)
        found = map(args_of, self._ask(question, unsupported, clock))
        return [(instance, left, derivation) for instance, left, derivation in found]

    def _ask(self, question: Term, unsupported: str, clock: Clock) -> list[Term]:
        return list_parts(self._value(question, unsupported, clock.remaining(), clock.limit))[0]

    def _value(self, question: Term, unsupported: str, left: float | None, limit: float | None) -> Term:
        """`left` is the number of seconds that are left of the user's `limit`."""
        try:
            reply = self._module.ask(question, left)
        except NoSwiProlog as missing:
            raise Unsupported(
                f"{unsupported} is not defined here, or is beyond the built-in solver. {missing}"
            ) from None
        return value_of(args_of(reply)[0], limit)
