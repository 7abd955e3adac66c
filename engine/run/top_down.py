"""Runs the strategies that are the solver's machine: `descent` and `descent-memo`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.builtins import CONSTRAINTS, EFFECTFUL
from hornbeam.dsl.model.goals import META
from hornbeam.dsl.model.grammar import Call, Word, items_of
from hornbeam.dsl.model.terms import (
    NIL,
    Struct,
    Term,
    Var,
    args_of,
    constant_key,
    key_of,
    occurrences,
    variables,
    variant_key,
)
from hornbeam.dsl.model.writer import write
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.grafting import Grafter
from hornbeam.engine.input.lattice import Lattice, is_uncertain
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import (
    CyclicTerm,
    LimitReached,
    NoVerdict,
    OverBudget,
    Status,
    Unsupported,
)
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.failures import probed
from hornbeam.engine.run.replays import Replays, Search
from hornbeam.engine.run.result import DeferredWork, Parses, Result, Work
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.solver.builtins.errors import NeedsProlog, Thrown
from hornbeam.engine.solver.compiler.procedures import INPUT, Context, Procedure
from hornbeam.engine.solver.compiler.program import Settings
from hornbeam.engine.solver.compiler.sources import SILENT, Observer, nonterminal_goal
from hornbeam.engine.solver.machine.machine import Demand
from hornbeam.engine.solver.search.counting import count_derivations
from hornbeam.engine.solver.search.derivations import REPETITION_COUNTER
from hornbeam.engine.solver.search.inputs import Input
from hornbeam.engine.solver.search.probes import Probes
from hornbeam.engine.solver.search.solver import Budget, Query, Solver

Found = tuple[Any, Parses | None]
# What backtracking has rebuilt is counted by a second run, if the first had no more steps than this.
_MAX_STEPS_TO_COUNT_REBUILT = 5_000_000
# That run is not optimised, and may be quadratic where the first was linear.
_MAX_TOKENS_TO_COUNT_REBUILT = 10_000


class TopDownRunner(Runner):
    """`settings` makes the strategy's own for a plan."""

    def __init__(self, setup: Setup, settings: Callable[[Plan], Settings]) -> None:
        self._make_settings = settings
        self._prolog = setup.lazy_prolog()
        # Once SWI-Prolog holds what the grammar has asserted, every sentence must go there. This says why.
        self._lack: str | None = None
        self._solver: Solver | None = None
        self._work = Work()
        self._probe: Callable[..., Any] | None = None
        # Whether the caller has another strategy to try, should this one need many steps.
        self.has_budget = False
        # Whether to run even on a sentence with a word that no rule has.
        self.takes_unknown_words = False
        super().__init__(setup, Plan(setup.grammar, setup.start, whole=True))

    def prepare(self) -> None:
        super().prepare()
        old, self._solver = self._solver, Solver(self.plan, self.rules.clock)
        self._procedures: dict[tuple[Settings, bool], Procedure] = {}
        if old is not None and self._changes_state:
            self._solver.run(self._solver.goal_query(Settings(), old.state_as_goal(), NIL))
        self.settings = self._make_settings(self.plan)
        self._procedure(self.settings, False)
        self._usual_bytes = self._solver.machine.lasting_bytes

    @property
    def solver(self) -> Solver:
        assert self._solver is not None
        return self._solver

    @property
    def _changes_state(self) -> bool:
        return self.plan.start_predicate in self.plan.effects.changing_state

    def parse(
        self,
        words: str | Iterable[Any] | Lattice,
        timeout: float | None,
        first: bool = False,
        budget: int = 0,
    ) -> Result:
        is_text = isinstance(words, str) and self.setup.chars and not self.vocabulary.is_learned
        tokens = (
            self.vocabulary.characters(words)
            if isinstance(words, str) and is_text
            else self.vocabulary.split(words)
        )
        with self.plan.lock:
            self.rules.clock.restart(None)
            if self.rules.bytes() + self.solver.machine.lasting_bytes - self._usual_bytes > self.max_bytes:
                self.prepare()
            self.rules.clock.restart(timeout)
            self.has_budget, self._probe = bool(budget), None
            self._work, compile_seconds = Work(), self.solver.compile_seconds
            try:
                count, parses = self._found(tokens, timeout, first)
                stop = None
            except NoVerdict as trouble:
                stop = trouble
            except MemoryError:
                stop = LimitReached("the machine ran out of memory")
            except OverBudget:
                raise OverBudget(self._work._replace(seconds=self.rules.clock.elapsed())) from None
            finally:
                self.solver.release()
            seconds = self.rules.clock.elapsed() - (self.solver.compile_seconds - compile_seconds)
            self._work = self._work._replace(seconds=seconds)
            name, probe, self._probe = self.setup.strategy, self._probe, None
            if stop is not None:
                result = self.stopped(tokens, stop)
            elif parses is None:
                result = Result(name, tokens, Status.REJECTED, self._work, "no parse", 0)
            else:
                return Result(name, tokens, Status.PARSED, self._work, None, None if first else count, parses)
            result.probe = probe
            return result

    @contextmanager
    def muted(self) -> Iterator[None]:
        """A parse within this prints nothing, and leaves the database as it was."""
        with self.plan.lock, self.solver.replaying(self.solver.state()):
            yield

    @property
    def reached(self) -> int:
        """A position that the latest parse has come to. Another thread may ask while it runs."""
        return self.solver.machine.furthest

    def work(self) -> Work:
        return self._work

    def observed(self, observer: Observer, tokens: list[Any], timeout: float | None, first: bool) -> Status:
        """Run a search only for what it tells an observer."""
        self.rules.clock.restart(timeout)
        try:
            if (words := self._input(tokens)) is None:
                return Status.REJECTED
            query = self.query(self.settings, first, words, observer)
            return (
                Status.PARSED
                if self.solver.run(query, max_solutions=1 if first else None)
                else Status.REJECTED
            )
        except NoVerdict as stop:
            return stop.status
        except NeedsProlog:
            return Status.UNSUPPORTED
        finally:
            self.solver.release()

    def _input(self, tokens: list[Any] | str) -> Input | None:
        """None if a word is unknown."""
        vocabulary = self.vocabulary
        if isinstance(tokens, str):
            return Input(tokens, vocabulary.codes)
        if len(tokens) > limits.SENTENCE_WORDS and not self.setup.chars:
            raise LimitReached(f"a sentence may have at most {limits.SENTENCE_WORDS:,} words")
        if is_uncertain(tokens):
            raise Unsupported("it reads only one list of plain words; try left-corner or auto")
        terms = list(map(vocabulary.term_for, vocabulary.as_learned(tokens)))
        is_known = (
            self.takes_unknown_words
            or self._all_words is None
            or self._all_words.issuperset(map(constant_key, terms))
        )
        return Input(terms) if is_known else None

    def _found(self, tokens: list[Any] | str, timeout: float | None, first: bool) -> Found:
        if (words := self._input(tokens)) is None:
            return 0, None
        sentence = partial(_encoded, self.vocabulary.encode, tokens)
        if self._lack is None:
            try:
                return self.search_input(words, sentence, timeout, first)
            except NeedsProlog as lack:
                self._probe = None
                self._hand_over(str(lack))
                return self._in_prolog(str(lack), words, sentence(), timeout, first)
        return self._in_prolog(self._lack, words, sentence(), timeout, first)

    @cached_property
    def _all_words(self) -> set[Any] | None:
        """None if a terminal with a variable, or code, could take others."""
        grammar = self.plan.grammar
        rules = [rule for key in self.plan.callees for rule in grammar.rules_for.get(key, ())]
        items = [item for rule in rules for item in items_of(rule.body)]
        words = [item.term for item in items if type(item) is Word]
        is_open = any(type(item) not in (Word, Call) for item in items) or any(
            map(grammar.is_handwritten, self.plan.callees)
        )
        return (
            None
            if is_open or any(type(word) in (Var, Struct) for word in words)
            else set(map(constant_key, words))
        )

    # On the machine

    def search_input(
        self, words: Input, sentence: Callable[[], Sentence], timeout: float | None, first: bool
    ) -> Found:
        # To hand a whole parse to SWI-Prolog would not be this algorithm.
        self.solver.foreign.elsewhere = self._goal_in_prolog if self.settings.tabled else None
        try:
            return self.attempt(self.settings, Budget(), words, sentence, timeout, first)
        except CyclicTerm:
            # A table cannot hold a cyclic solution, even one that no parse uses. Backtracking can drop it.
            plan, tabled = self.plan, self.settings.tabled
            needed = tabled & plan.left_recursive_predicates
            if needed == tabled or plan.start_predicate in plan.effects.with_effect:
                raise
        return self.attempt(replace(self.settings, tabled=needed), Budget(), words, sentence, timeout, first)

    def attempt(
        self,
        settings: Settings,
        budget: Budget,
        words: Input,
        sentence: Callable[[], Sentence],
        timeout: float | None,
        first: bool,
    ) -> Found:
        """One run. Its steps are added to those of earlier ones for this sentence."""
        solver, state = self.solver, self.solver.state()
        query = partial(self._query, solver, self._procedures, settings, first, words)
        try:
            solutions = solver.run(query(SILENT), max_solutions=1 if first else None, budget=budget)
        finally:
            counts = solver.counts
            search = Search(solver, query, state, counts.solutions, first, len(words))
            self._probe = partial(probed, search, self._probes, counts.furthest)
            stored = counts.table_records if settings.tabled else counts.stack_cells
            self._work = Work(
                self._work.steps + counts.steps, stored, 0.0, counts.rebuilt if settings.tabled else None
            )
        is_long = settings.optimises and len(words) > _MAX_TOKENS_TO_COUNT_REBUILT
        if not (settings.tabled or is_long) and counts.steps <= _MAX_STEPS_TO_COUNT_REBUILT:
            self._work = DeferredWork.of(self._work, partial(_count_rebuilt, search, timeout))
        if not solutions:
            return 0, None
        count = count_derivations(solver.machine, solutions, solver.clock)
        has_packed_outputs = solver.machine.has_packed_outputs and count > solutions
        return count, Replays(search, solver.take_first(), has_packed_outputs, self.rules, sentence, timeout)

    @cached_property
    def _probes(self) -> Probes:
        return Probes(self.plan.grammar.rules)

    def query(self, settings: Settings, first: bool, words: Input, observer: Observer) -> Query:
        return self._query(self.solver, self._procedures, settings, first, words, observer)

    def _query(
        self,
        solver: Solver,
        procedures: dict[tuple[Settings, bool], Procedure],
        settings: Settings,
        first: bool,
        words: Input,
        observer: Observer,
    ) -> Query:
        """A result may outlive this runner's solver, and so names its own."""
        procedure = _start_procedure(solver, procedures, replace(settings, observer=observer), first)
        before = Var(INPUT)
        return Query(procedure, (*variables(self.plan.start), before), self.plan.start, words, {before: 0})

    def _procedure(self, settings: Settings, first: bool) -> Procedure:
        return _start_procedure(self.solver, self._procedures, settings, first)

    # In SWI-Prolog

    def _goal_in_prolog(self, goal: Term) -> list[Term]:
        lack = write(Struct("/", *key_of(goal)))
        if self._changes_state or any(key_of(goal) in keys for keys in (CONSTRAINTS, EFFECTFUL, META)):
            raise NeedsProlog(lack)
        found = self._prolog(self.plan).attempt(goal, lack, self.rules.clock)
        if found and found[-1].name == "threw":
            # The machine takes solutions or an exception, but not one after the other.
            raise NeedsProlog(lack) if len(found) > 1 else Thrown(found[0].args[0])
        return [outcome.args[0] for outcome in found]

    def _hand_over(self, lack: str) -> None:
        if self._changes_state:
            self._prolog(self.plan).goal(self.solver.state_as_goal(), NIL, lack, self.rules.clock)
            self._lack = lack

    def _in_prolog(
        self, lack: str, words: Input, sentence: Sentence, timeout: float | None, first: bool
    ) -> Found:
        how = Struct("how", 1 if first else "infinite", "plain" if self.settings.watched else "tabling")
        found = self._prolog(self.plan).island(
            self.plan.start, words.suffix(0), NIL, how, lack, self.rules.clock
        )
        if not found:
            return 0, None
        chart = Chart(self.rules)
        chart.reset(sentence)
        forest = Grafter(self.rules, chart).forest([derivation for _, _, derivation in found])
        return len(found), _Listed(forest, timeout, [instance for instance, _, _ in found])


class _Listed(Parses):
    """What SWI-Prolog has found: a derivation and an instance of the start term for each solution."""

    def __init__(self, forest: Any, timeout: float | None, instances: list[Term]) -> None:
        super().__init__(forest, timeout)
        self._instances = instances

    def instances(self) -> Iterator[tuple[Any, Term]]:
        return zip(super().trees(False), self._instances, strict=True)

    def trees(self, arguments: bool) -> Iterator[Any]:
        for tree, instance in self.instances():
            # Prolog's derivation does not record its goals, so only the root's arguments are known.
            tree.label = self.forest().rules.plan.grammar.show(instance) if arguments else tree.label
            yield tree

    def best(self, k: int, arguments: bool) -> list[Any]:
        return super().best(k, False)

    def answers(self) -> Iterator[Answer]:
        distinct = {variant_key(instance): instance for instance in self._instances}
        plan, end = self.forest().rules.plan, self.forest().sentence.length
        return (Answer(instance, plan.grammar, plan.start, end) for instance in distinct.values())


def _encoded(encode: Callable[[list[Any]], Sentence], tokens: list[Any] | str) -> Sentence:
    return encode(list(tokens))


def _start_procedure(
    solver: Solver, known: dict[tuple[Settings, bool], Procedure], settings: Settings, first: bool
) -> Procedure:
    """Its arguments are the variables of the start term, and the input."""
    program, start = solver.program(settings), solver.plan.start
    first = first and program.needs_contexts
    if (settings, first) not in known:
        own, before = variables(start), Var(INPUT)
        uses = occurrences(start)
        outputs = tuple(
            at for at, variable in enumerate(own) if variable in args_of(start) and uses.count(variable) == 1
        )
        goal = settings.observer.query(nonterminal_goal(start, before, NIL))
        context = Context(Demand.FIRST if first else Demand.ALL, outputs)
        known[settings, first] = program.query((*own, before), goal, context, is_only=True)
        solver.prepare(known[settings, first])
    return known[settings, first]


def _count_rebuilt(search: Search, timeout: float | None) -> int | None:
    try:
        with search.repeated(timeout):
            search.solver.run(
                search.query(REPETITION_COUNTER),
                max_solutions=1 if search.is_first_only else None,
                budget=Budget(2 * _MAX_STEPS_TO_COUNT_REBUILT),
            )
    except (NoVerdict, OverBudget):
        return None
    return search.solver.counts.rebuilt


def quiet_runner(settings: Callable[[Plan], Settings], setup: Setup) -> Runner:
    """One whose goals print nothing, for a parse that the user has not asked for."""
    runner = TopDownRunner(setup, settings)
    runner.takes_unknown_words = runner.solver.is_muted = True
    return runner
