"""The parses of a top-down search. It keeps only its first answer, and is run again for whatever else is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import NIL, Struct, Term, variables, variant_key
from hornbeam.dsl.model.values import ValueBuilder
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.forest.grafting import Grafter
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import NoVerdict, OverBudget, Unrepeatable
from hornbeam.engine.reading.answers import Demand, answers
from hornbeam.engine.reading.logged import logged_tree
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import heaviest, heaviest_instances, instances, trees
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.runner import Request, Runner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Collect, KeptTerm
from hornbeam.engine.solver.search.inputs import TokenList
from hornbeam.engine.solver.search.solver import Budget, Counts, Query, Solver

# These import the compiler, which a first parse with cached code does not need.
if TYPE_CHECKING:
    from hornbeam.engine.native.event_log import EventLog
    from hornbeam.engine.solver.compiler.sources import Observer
    from hornbeam.engine.solver.search.derivations import Recording

_NONE = -1
# Backtracking has no forest, so its trees and answers are fetched in batches, each so many times as large as the last.
_FIRST_BATCH, _BATCH_GROWTH = 16, 8


class Search:
    """One run of the machine on one input, which can be repeated from the state in which it began."""

    def __init__(self, solver: Solver, settings: Settings, first: bool, words: TokenList) -> None:
        self.solver, self.settings, self.first, self.words = solver, settings, first, words
        self._state, self.counts = solver.state(), Counts()
        # If the settings are for rewritten rules, those under which the written rules have the same parses.
        self.written_settings: Settings | None = None

    def query(self, observer: "Observer | None" = None) -> Query:
        """Return the query, in a program that tells an observer what it does."""
        settings = self.settings
        if observer is not None:
            own = settings if observer.follows_rewriting else self.written_settings or settings
            settings = replace(own, observer=observer)
        return self.solver.parse_query(settings, self.first, self.words)

    def run(self, budget: Budget, max_solutions: int | None = None) -> int:
        self.has_table = self.solver.has_table(query := self.query())
        try:
            return self.solver.run(
                query, max_solutions=max_solutions or (1 if self.first else None), budget=budget
            )
        finally:
            self.counts = self.solver.counts

    @contextmanager
    def repeated(self, timeout: float | None) -> Iterator[Solver]:
        """A run within this goes as the first did. It has no effect, and reads the outside world from the journal."""
        if self.solver.is_damaged:
            with self.solver.lock, self.solver.replaying(self._state):
                self.solver = self.solver.successor()
            self._state = self.solver.state()
        with self.solver.lock, self.solver.replaying(self._state):
            self.solver.clock.restart(timeout)
            try:
                yield self.solver
            except NeedsProlog as missing:
                raise Unrepeatable.because(f"it would call {missing}, which the first run did not") from None
            finally:
                self.solver.release()

    def recorded(self, solutions: int, with_arguments: bool) -> "Recording":
        """Within `repeated`, record the derivations of so many solutions."""
        from hornbeam.engine.solver.search.derivations import RECORDER, Recording

        recording = Recording(self.solver, self.query(RECORDER), solutions, with_arguments)
        _check_repeated(len(recording.roots), solutions)
        return recording

    def logged(self, skipped: int, solutions: int, timeout: float | None) -> "EventLog":
        """Return the derivations of so many solutions, without the first `skipped`."""
        from hornbeam.engine.solver.machine.logs import take_log
        from hornbeam.engine.solver.search.tree_log import TreeLogger

        with self.repeated(timeout) as solver:
            _check_repeated(
                solver.run(self.query(TreeLogger(solver.plan)), Collect.LOG, solutions), solutions
            )
            with solver.guarded():
                return take_log(solver.machine, skipped)

    def count_rebuilt(self, budget: Budget, timeout: float | None) -> int | None:
        from hornbeam.engine.solver.search.derivations import REPETITION_COUNTER

        try:
            with self.repeated(timeout) as solver:
                solver.run(
                    self.query(REPETITION_COUNTER), max_solutions=1 if self.first else None, budget=budget
                )
                return solver.counts.rebuilt
        except (NoVerdict, OverBudget):
            return None


def _check_repeated(found: int, solutions: int) -> None:
    if found != solutions:
        raise Unrepeatable.because(f"a second run has {found} solutions in place of {solutions}")


class _Kept(NamedTuple):
    """An answer in the machine's memory, whose table of atoms a parse in another thread may add to."""

    solver: Solver
    kept: KeptTerm

    @collector_paused()
    def term(self) -> Term:
        with self.solver.lock:
            return self.solver.term_of(self.kept)

    def value(self, builder: ValueBuilder) -> Any:
        with self.solver.lock, self.solver.guarded():
            return self.kept.value(builder)


class Replays(Parses):
    """If the table `has_packed_outputs`, its solutions stand for more answers than the search has seen."""

    def __init__(self, search: Search, has_packed_outputs: bool, runner: Runner, request: Request) -> None:
        super().__init__(None, request.timeout)
        self._search, self._has_packed_outputs = search, has_packed_outputs
        self._first = _Kept(search.solver, search.solver.take_first())
        self._vocabulary, self._rules, self._input = runner.vocabulary, runner.rules, request.input

    @cached_property
    def _sentence(self) -> Sentence:
        return self._vocabulary.encode(list(self._input.tokens))

    def forest(self) -> Forest:
        if self._forest is None:
            self._forest = self._grafted(0, self._search.counts.solutions, with_arguments=False)
        return self._forest

    def trees(self, arguments: bool) -> Iterator[Tree]:
        for given, end in self._batches(first_size=1):
            made = 0
            if not arguments:
                log = self._search.logged(given, end, self.timeout)
                plan, total = self._rules.plan, log.count
                labels = [*plan.labels, plan.start_key[0]]
                while made < total and not log.has_cycle:
                    if (tree := logged_tree(log, made, labels, self._input, self._vocabulary)) is None:
                        break
                    made += 1
                    yield tree
                if made == total and not log.has_cycle:
                    continue
            # Arguments, words that were pushed back, and the smallest of endless trees all need a forest.
            yield from islice(
                trees(self._grafted(given, end, arguments), self.timeout, arguments), made, None
            )

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        for given, end in self._batches():
            yield from instances(self._grafted(given, end, with_arguments=True), self.timeout)

    def solutions(self) -> Iterator[Term]:
        if self._search.has_table:
            yield from super().solutions()
            return
        for given, end in self._batches():
            with self._search.repeated(self.timeout) as solver:
                solver.run(self._search.query(), Collect.COPY_ALL, end)
                found = [solver.term_of(kept) for kept in islice(solver.machine.take_copies(), given, None)]
            yield from found

    def first_as_text(self) -> bytes | None:
        from hornbeam.engine.solver.machine.canonical import canonical

        with self._first.solver.lock:
            return canonical(self._first.kept)

    def best(self, k: int, arguments: bool) -> list[Tree]:
        forest = self._grafted(0, self._search.counts.solutions, True) if arguments else self.forest()
        return heaviest(forest, k, self.timeout, arguments)

    def best_instances(self, k: int) -> Iterator[Term]:
        return heaviest_instances(self._grafted(0, self._search.counts.solutions, True), k, self.timeout)

    def is_first_paired(self, arguments: bool) -> bool:
        return not self._has_packed_outputs

    def _first_tree(self) -> Tree:
        return next(self.trees(False))

    def answers(self) -> Iterator[Answer]:
        plan, end = self._rules.plan, len(self._search.words)
        first = Answer(None, plan.grammar, plan.start, end, self._first)
        if not self._has_packed_outputs:
            first.derivation = self._first_tree
        yield first
        if (self._search.counts.solutions > 1 or self._has_packed_outputs) and variables(plan.start):
            known = variant_key(first.term)
            later = self._packed_answers() if self._has_packed_outputs else self._enumerated_answers()
            yield from (
                Answer(term, plan.grammar, plan.start, end) for term in later if variant_key(term) != known
            )

    def _batches(self, first_size: int = _FIRST_BATCH) -> Iterator[tuple[int, int]]:
        """How many solutions have been given, and how many there are with the next batch."""
        given, has_table = 0, self._search.has_table
        for power in count():
            end = self._search.counts.solutions if has_table else first_size * _BATCH_GROWTH**power
            yield given, min(end, self._search.counts.solutions)
            if (given := end) >= self._search.counts.solutions:
                return

    def _chart(self) -> Chart:
        chart = Chart(self._rules)
        chart.reset(self._sentence)
        return chart

    @collector_paused()
    def _grafted(self, given: int, end: int, with_arguments: bool) -> Forest:
        with self._rules.lock, self._search.repeated(self.timeout):
            self._rules.clock.restart(self.timeout)
            recording, words = self._search.recorded(end, with_arguments), self._search.words.suffix(0)
            derivations = [recording.derivation(root, words, NIL) for root in recording.roots[given:]]
            forest = Grafter(self._rules, self._chart()).forest(derivations)
        forest.records = recording.records if with_arguments else None
        return forest

    def _enumerated_answers(self) -> Iterator[Term]:
        for given, end in self._batches():
            with self._search.repeated(self.timeout) as solver:
                solver.run(self._search.query(), Collect.COPY_DISTINCT, end)
                found = [solver.term_of(kept) for kept in islice(solver.machine.take_copies(), given, None)]
            yield from found
            if given + len(found) < end:
                return

    def _packed_answers(self) -> Iterator[Term]:
        """Each record is a clause: it gives its solution's outputs, from those of the nodes that it has used."""
        with self._rules.lock, self._search.repeated(self.timeout):
            self._rules.clock.restart(self.timeout)
            recording = self._search.recorded(self._search.counts.solutions, with_arguments=True)
            chart = self._chart()
            root, *nodes = (chart.add_node(0, _NONE, _NONE) for _ in range(len(recording.nodes) + 1))
            for node, records in zip([root, *nodes], [recording.roots, *recording.nodes], strict=True):
                for record in records:
                    chart.add_sequence(node, [nodes[use.number] for use in record.uses()], record.number)
            forest = chart.extract(root)
        return answers(forest, self.timeout, partial(_clause_of_record, recording))


def _clause_of_record(
    recording: "Recording", number: int, _: Demand
) -> tuple[Term, list[Term], list[Demand]]:
    record = recording.records[number]
    head = Struct("query", record.instance) if number < len(recording.roots) else record.instance
    return head, [use.term for use in record.uses()], [frozenset([0])] * len(record.uses())
