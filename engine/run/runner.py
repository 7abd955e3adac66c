"""What every engine shares: it is prepared once, takes one attempt at a time, and turns any stop into a Result."""

from time import perf_counter
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.sentence import Sentence, Vocabulary
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import (
    FunctionRaised,
    LimitReached,
    NoVerdict,
    OverBudget,
    Status,
    Unsupported,
)
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Result, Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.solver.builtins.errors import NeedsProlog

# The number of derivations, and the parses if there are any.
Found = tuple[Any, Parses | None]
# Looking up a member of an enum is slow.
_PARSED = Status.PARSED


class Request:
    """What the user has asked for one input. `timeout` is for the parse, and again for each later read."""

    def __init__(self, input: Input, first: bool, timeout: float | None) -> None:
        self.input, self.first, self.timeout = input, first, timeout
        self.started = perf_counter()
        # What the attempts on the machine share: the input as terms, with its journal.
        self.shared: Any = None
        # What has ended the previous attempt.
        self.stop: Exception | None = None


class UnknownWord(Exception):
    """A sentence is rejected before the search, as no rule has this word."""


class Runner:
    """A subclass defines `search` and `work`. Whatever happens during one sentence, the next finds it in order."""

    stops_at_first: bool
    reads_lattices: bool

    def __init__(self, setup: Setup, plan: Plan, merged: bool = True) -> None:
        self.setup, self.plan, self._merged, self.lock = setup, plan, merged, new_lock()
        size = len(plan.grammar.rules) + sum(map(len, plan.grammar.clauses.values()))
        self.max_bytes = min(limits.MEMO_BYTES, limits.MIN_MEMO_BYTES + size * limits.MEMO_BYTES_A_RULE)
        # This stays set if Ctrl-C or a fork has cut an attempt off, perhaps in the middle of a change to a table.
        self._is_unfinished = False
        self.prepare()

    def prepare(self) -> None:
        """Make the tables anew."""
        self.rules = Items(self.plan, self._merged)
        self.vocabulary = Vocabulary(self.rules, self.setup.tokens.kind)

    def must_prepare(self) -> bool:
        return self._is_unfinished or self.table_bytes() > self.max_bytes

    def table_bytes(self) -> int:
        """Return the size of the tables that grow with use."""
        return self.rules.bytes()

    def search(self, request: Request, attempt: Attempt) -> Found:
        """Raises NoVerdict; or OverBudget or NeedsProlog, after which the route goes on."""
        raise NotImplementedError

    def work(self) -> Work:
        """Return what the last search cost, also if it was cut short."""
        raise NotImplementedError

    def run(self, request: Request, attempt: Attempt, seconds: float | None) -> Result:
        name, tokens, raised = self.setup.strategy, request.input.tokens, None
        if self._is_unfinished:
            self.setup.grammar.functions.refuse_reentry()
        with self.lock:
            if self.must_prepare():
                self.prepare()
            self._is_unfinished = True
            with self.rules.lock:
                self.rules.clock.restart(seconds)
                try:
                    count, parses = self.search(request, attempt)
                except UnknownWord as word:
                    work = Work(0, 0, self.rules.clock.elapsed())
                    result = Result(name, tokens, Status.REJECTED, work, f"unknown word '{word}'", 0)
                except (NoVerdict, OverBudget, NeedsProlog, MemoryError) as stop:
                    result = Result(name, tokens, Status.ERROR, self.work()).stop_with(stop)
                except FunctionRaised as carrier:
                    raised = carrier.args[0]
                else:
                    if parses is None:
                        result = Result(name, tokens, Status.REJECTED, self.work(), "no parse", 0)
                    else:
                        count = None if request.first or self.stops_at_first else count
                        result = Result(name, tokens, _PARSED, self.work(), None, count, parses)
            if raised is not None:
                # Outside the handler, it keeps its own context.
                raise raised
            self._is_unfinished = False
        result.route = (attempt.name,)
        return result

    def encode(self, input: Input) -> Sentence:
        """Return the arcs of an input, for a runner that has encoded the grammar's words."""
        tokens = input.tokens
        if len(tokens) > limits.SENTENCE_WORDS:
            raise LimitReached(f"a sentence may have at most {limits.SENTENCE_WORDS:,} words")
        sentence = self.vocabulary.encode(tokens if type(tokens) is list else list(tokens))
        sentence.source = input
        if sentence.unknown >= 0:
            raise UnknownWord(tokens[sentence.unknown])
        if sentence.details is not None:
            for key, island in self.plan.islands.items():
                raise Unsupported(
                    f"{self.plan.grammar.indicator(key)} {island}, so it needs one list of plain words"
                )
            if not self.reads_lattices:
                raise Unsupported.uncertain_words()
        return sentence
