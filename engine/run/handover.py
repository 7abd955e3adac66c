"""A whole parse in SWI-Prolog, for a grammar that calls what the machine lacks."""

from collections.abc import Iterator

from hornbeam.dsl.model.terms import NIL, Struct, Term, variant_key
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.forest.grafting import Grafter
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.result import Parses, Work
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
        prolog = machine.prolog(plan)
        if plan.start_predicate in plan.effects.changing_state and not machine.missing:
            with machine.lock:
                prolog.goal(machine.solver.state_as_goal(), NIL, missing, clock)
                machine.missing = missing
        how = Struct(
            "how", 1 if request.first else "infinite", "plain" if machine.settings.watched else "tabling"
        )
        found = prolog.island(
            plan.start, request.input, request.shared[0].suffix(0), NIL, how, missing, clock
        )
        if not found:
            return 0, None
        chart = Chart(self.rules)
        chart.reset(self.vocabulary.encode(list(request.input.tokens)))
        forest = Grafter(self.rules, chart).forest([derivation for _, _, derivation in found])
        return len(found), _Listed(forest, request.timeout, [instance for instance, _, _ in found])

    def work(self) -> Work:
        return Work(0, 0, self.rules.clock.elapsed())


class _Listed(Parses):
    """What SWI-Prolog has found: a derivation and an instance of the start term for each solution."""

    def __init__(self, forest: Forest, timeout: float | None, instances: list[Term]) -> None:
        super().__init__(forest, timeout)
        self._instances = instances

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return zip(super().trees(False), self._instances, strict=True)

    def trees(self, arguments: bool) -> Iterator[Tree]:
        for tree, instance in self.instances():
            # Prolog's derivation does not record its goals, so only the root's arguments are known.
            tree.label = self.forest().rules.plan.grammar.show(instance) if arguments else tree.label
            yield tree

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return super().best(k, False)

    def answers(self) -> Iterator[Answer]:
        distinct = {variant_key(instance): instance for instance in self._instances}
        plan, end = self.forest().rules.plan, self.forest().sentence.length
        return (Answer(instance, plan.grammar, plan.start, end) for instance in distinct.values())
