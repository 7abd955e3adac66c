"""A strategy, prepared for one grammar and start term, that turns sentences into results."""

from collections.abc import Iterable
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.input.sentence import Sentence, Vocabulary
from hornbeam.engine.native.verdicts import LimitReached, NoVerdict, OverBudget, Status, Unsupported
from hornbeam.engine.run.result import Parses, Result, Work

# Looking up a member of an enum is slow.
_PARSED = Status.PARSED


class Runner:
    """A subclass defines `search`. Whatever a sentence does to it, the next finds it in order."""

    stops_at_first: bool
    reads_lattices: bool

    def __init__(self, setup: Setup, plan: Plan, merged: bool = True) -> None:
        self.setup, self.plan, self.name, self.merged = setup, plan, setup.strategy, merged
        size = len(plan.grammar.rules) + sum(map(len, plan.grammar.clauses.values()))
        self.max_bytes = min(limits.MEMO_BYTES, limits.MIN_MEMO_BYTES + size * limits.MEMO_BYTES_A_RULE)
        self.prepare()

    def prepare(self) -> None:
        self.rules = Items(self.plan, self.merged)
        self.vocabulary = Vocabulary(self.rules, self.setup.tokens.kind)

    def search(self, sentence: Sentence, timeout: float | None, first: bool) -> tuple[Any, Parses | None]:
        """The count and the parses. Raises NoVerdict."""
        raise NotImplementedError

    def work(self) -> Work:
        """What the last search cost, also if it was cut short."""
        raise NotImplementedError

    def parse(
        self,
        words: str | Iterable[Any] | Lattice,
        timeout: float | None,
        first: bool = False,
        budget: int = 0,
    ) -> Result:
        """With a `budget` of steps, it may raise OverBudget, which has the work done."""
        first |= self.stops_at_first
        name, tokens = self.name, self.vocabulary.split(words)
        with self.rules.lock:
            if self.rules.bytes() > self.max_bytes:
                self.prepare()
            self.rules.clock.restart(timeout)
            self.budget = budget
            try:
                if len(tokens) > limits.SENTENCE_WORDS:
                    raise LimitReached(f"a sentence may have at most {limits.SENTENCE_WORDS:,} words")
                sentence = self.vocabulary.encode(tokens)
                if sentence.unknown >= 0:
                    message = f"unknown word '{tokens[sentence.unknown]}'"
                    return Result(
                        name, tokens, Status.REJECTED, Work(0, 0, self.rules.clock.elapsed()), message, 0
                    )
                if sentence.details is not None:
                    self.check_uncertain(sentence)
                count, parses = self.search(sentence, timeout, first)
            except NoVerdict as stop:
                return self.stopped(tokens, stop)
            except OverBudget:
                raise OverBudget(self.work()) from None
            except MemoryError:
                return Result(name, tokens, Status.ERROR, self.work(), "the machine ran out of memory")
            if parses is None:
                return Result(name, tokens, Status.REJECTED, self.work(), "no parse", 0)
            return Result(name, tokens, _PARSED, self.work(), None, None if first else count, parses)

    def check_uncertain(self, sentence: Sentence) -> None:
        if self.plan.islands:
            key, island = next(iter(self.plan.islands.items()))
            raise Unsupported(
                f"{self.plan.grammar.indicator(key)} {island}, so it needs one list of plain words"
            )
        if not self.reads_lattices:
            raise Unsupported("it reads only one list of plain words; try left-corner or auto")

    def stopped(self, tokens: list[Any] | str, stop: NoVerdict) -> Result:
        result = Result(self.name, tokens, stop.status, self.work(), str(stop))
        result.stopped_by = next(
            kind for kind in type(stop).__mro__ if kind.__module__ == NoVerdict.__module__
        )
        return result
