"""Reads a stream record by record, on the machine.

Each run gets a window on the stream, whose list of tokens has an open end. A run that never looks at that end has the
outcome that the whole stream would give it. A run that does is undone, and begins again on a wider window.

A record on its own follows a route, as any parse does. If the grammar has no effects and no lexer, the machine then
reads a batch of records in one call, with the settings that have won. Whatever stops a batch is left to the
next record on its own.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import repeat
from time import perf_counter
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.prefixes import for_records
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Term, args_of
from hornbeam.dsl.model.values import TooLarge, ValueBuilder
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.stream import MakeInput, Stream, rest_of
from hornbeam.engine.native.verdicts import NoVerdict, OverBudget, Unsupported, WantsInput
from hornbeam.engine.reading.tree import Tree, attach
from hornbeam.engine.run import routing
from hornbeam.engine.run.answer import _NOT_BUILT, Answer
from hornbeam.engine.run.partial import PartialParses
from hornbeam.engine.run.replays import _Kept
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.routing import Attempt, Engine
from hornbeam.engine.run.runner import Request
from hornbeam.engine.run.runners import OwnStrategy, Runners
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.machine.machine import Collect, KeptTerm, Stopped
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Budget, Solver

# In characters. Only the window of a long record is larger.
_MIN_WINDOW, _MAX_BATCH = 256, 1 << 16
_MIN_WINDOW_TO_RECOVER = 2_048
# A slow record keeps the answers before it in its batch waiting for no longer than this.
_MAX_BATCH_SECONDS = 0.1


class Fault(NamedTuple):
    """A record that has not parsed. If its result is true, the record is empty."""

    input: Input
    result: Result
    # The number of characters or bytes before the input.
    offset: int


# Makes a parse with `errors` of a faulty record, if it can. It stops with WantsInput if the window is too small.
Recover = Callable[[Fault], Result]


class RecordReader:
    """`whole` has the runners for whole inputs. The strategy must run on the machine, or be `auto`."""

    def __init__(
        self, whole: Runners, own: OwnStrategy, make_input: MakeInput, timeout: float | None
    ) -> None:
        self.setup, self.make_input, self._timeout = whole.setup, make_input, timeout
        grammar, start = for_records(whole.setup.grammar, whole.setup.start)
        self.runners = Runners(replace(whole.setup, grammar=grammar, start=start), own)
        self._engine = Engine.OWN if own.is_on_machine else Engine.MACHINE
        self._has_effects = whole.facts.has_effects

    @property
    def _runner(self) -> TopDownRunner:
        runner = self.runners[self._engine]
        assert isinstance(runner, TopDownRunner)
        return runner

    def answers(
        self, stream: Stream, error_for: Callable[[Fault], Exception], recover: Recover | None = None
    ) -> Iterator[Answer]:
        size = batch_size = _MIN_WINDOW
        while found := self._next(stream, size):
            input, result, attempt = found
            if recover and not result:
                input, result = _recovered(stream, size, input, result, recover)
            term, end = _record_of(result) if result else ("", 0)
            if not end:
                raise error_for(Fault(input, result, stream.characters_passed))
            before = stream.pending
            stream.advance(input, end)
            size = max(2 * (before - stream.pending), _MIN_WINDOW)
            answer = _SingleAnswer(self, input, result, term, end)
            answer.end = stream.tokens_passed
            yield answer
            if self._has_effects or result.errors or self.setup.has_lexer or not stream.pending:
                continue
            input, before = stream.window(batch_size), stream.pending
            batch, kept, ends = self._batch(input, result, attempt)
            if ends:
                stream.advance(input, ends[-1])
                first = input.origin.offset
                places = [first, *[first + end for end in ends]]
                yield from map(_BatchedAnswer, repeat(batch), kept, places, places[1:])
            batch_size = min(max(4 * (before - stream.pending), size), _MAX_BATCH)

    def _next(self, stream: Stream, size: int) -> tuple[Input, Result, Attempt] | None:
        """Parse the next record. Return None at the end of the stream."""
        # The runs on one record share a journal, so that none of them asks the outside world anything again.
        journal: dict[Any, list[Any]] = {}
        while True:
            started, input = perf_counter(), stream.window(size)
            if input.tokens:
                input.journal = journal
                result, attempt = self.parse(input)
                if type(result.stop) is not WantsInput:
                    return input, result, attempt
            elif input.is_open:
                stream.advance(input, 0)
                if input.text:
                    continue
            else:
                return None
            size = stream.widen(size, 2 * (perf_counter() - started))

    def parse(self, input: Input) -> tuple[Result, Attempt]:
        """Parse the first record of a window."""
        request = Request(input, True, self._timeout)
        result, attempt = self.runners.follow(routing.route_for_records(self.runners.facts), request)
        if type(result.stop) is NeedsProlog:
            result.stop_with(
                Unsupported(f"{result.stop} needs SWI-Prolog, which cannot read record by record")
            )
        # A run that has not looked at the end goes the same way without it, as do its replays.
        input.is_open, result.file, result.source = False, input.file, input
        return result, attempt

    def _batch(
        self, input: Input, last: Result, attempt: Attempt
    ) -> "tuple[_Batch, list[KeptTerm], list[int]]":
        runner = self._runner
        with runner.lock, runner.solver.lock:
            solver, words = runner.solver, runner.token_list(input)
            if not words or solver.is_damaged:
                return _Batch(self, input, solver), [], []
            solver.clock.restart(min(_MAX_BATCH_SECONDS, (self._timeout or 1) / 10))
            solver.foreign.journal = Journal()
            solver.machine.begin_records()
            try:
                with suppress(NoVerdict, OverBudget, NeedsProlog, MemoryError):
                    query = solver.parse_query(last.search.settings, True, words)
                    solver.run(query, Collect.COPY_ALL, 1, Budget(attempt.steps, attempt.steps_per_token))
            finally:
                kept, ends = solver.machine.take_records()
                solver.release()
        return _Batch(self, input, solver), kept, ends


def _recovered(
    stream: Stream, size: int, first: Input, rejected: Result, recover: Recover
) -> tuple[Input, Result]:
    """Recovery looks at the records after a fault too, and so gets a wider window."""
    size = max(size, len(first.text), _MIN_WINDOW_TO_RECOVER)
    while True:
        started, input = perf_counter(), stream.window(size)
        input.journal = first.journal
        result = recover(Fault(input, rejected, stream.characters_passed))
        if type(result.stop) is not WantsInput:
            return result.source or first, result
        size = stream.widen(size, 2 * (perf_counter() - started))


def _record_of(result: Result) -> tuple[Term, int]:
    """Return the instance of the user's start term, and the number of tokens that it covers."""
    term, end, _ = args_of(next(result.answers()).term)
    assert type(end) is int
    return term, end


class _SingleAnswer(Answer):
    """The answer for a record that has had a run of its own, which can be replayed."""

    __slots__ = ("_parses", "_tokens")

    def __init__(self, reader: RecordReader, input: Input, result: Result, term: Term, end: int) -> None:
        setup = reader.setup
        super().__init__(term, setup.grammar, setup.start, input.origin.offset + end)
        assert result.parses is not None
        self.source, self._parses, self._tokens = input, PartialParses(result.parses, setup), end
        self.errors = list(result.errors)

    def layout(self) -> list[Tree]:
        return self._layout(self._tokens, takes_rest=False)

    def tree(self) -> Tree:
        return attach(next(self._parses.trees(False)), self.source, self, None)


class _Batch:
    """What the answers of one batch share."""

    __slots__ = ("grammar", "input", "reader", "solver", "start")

    def __init__(self, reader: RecordReader, input: Input, solver: Solver) -> None:
        self.reader, self.input, self.solver = reader, input, solver
        self.grammar, self.start = reader.setup.grammar, reader.setup.start


class _BatchedAnswer(Answer):
    """The answer for a record of a batch. A stream has millions, so to make one and its value costs few calls."""

    __slots__ = ("_batch", "_begin", "_kept")

    def __init__(self, batch: _Batch, kept: KeptTerm, begin: int, end: int) -> None:
        self._batch, self._kept, self._begin, self.end = batch, kept, begin, end
        self._value = _NOT_BUILT

    def __getattr__(self, name: str) -> Any:
        """Fill in the fields of an ordinary answer when the first of them is read."""
        if name not in Answer.__slots__:
            raise AttributeError(f"'Answer' object has no attribute {name!r}")
        batch, value = self._batch, self._value
        super().__init__(None, batch.grammar, batch.start, self.end, _Kept(batch.solver, self._kept))
        self._value, self.source = value, batch.input
        return object.__getattribute__(self, name)

    @property
    def value(self) -> Any:
        if self._value is _NOT_BUILT:
            try:
                with self._batch.solver.lock:
                    self._value = self._kept.value(ValueBuilder(None, limits.VALUE_SIZE))
            except (TooLarge, Stopped):
                # The ordinary way words the error.
                return super().value
        return self._value

    def tree(self) -> Tree:
        alone = self._alone()
        return attach(alone.tree(), alone.source, self, None)

    def _alone(self) -> _SingleAnswer:
        """Parse this record again, on its own."""
        reader, window = self._batch.reader, self._batch.input
        size = self.end - self._begin
        while True:
            size *= 2
            input = rest_of(window, self._begin - window.origin.offset, size, reader.make_input)
            result, _ = reader.parse(input)
            if result:
                return _SingleAnswer(reader, input, result, *_record_of(result))
            if type(result.stop) is not WantsInput:
                raise result.stop or NoVerdict(result.verdict)
