"""Parses a dense weighted grammar by Viterbi CKY. The forest is only built if something else is asked for."""

import math
import os
from collections.abc import Callable

from hornbeam.engine.dense.viterbi import Viterbi
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import heaviest
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import LATER, Result, Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request, Runner

# With less to do, a thread costs more than it gives.
_WORDS_A_THREAD = 50
_CORES = os.cpu_count() or 1
# More than the error of single precision, relative to the score.
_ROUNDING = 1e-5


class DenseRunner(Runner):
    """Finds the best trees by Viterbi CKY. `full` parses an input with a forest, should one be needed."""

    def __init__(self, setup: Setup, full: Callable[[Input, float | None], Result]) -> None:
        self.full = full
        super().__init__(setup, setup.plan)

    def prepare(self) -> None:
        super().prepare()
        self._viterbi, self._chart = Viterbi(self.rules), Chart(self.rules)
        self._filled: Sentence | None = None
        self._score = -math.inf

    def _fill(self, sentence: Sentence) -> None:
        if self._filled is not sentence:
            self._filled, beam = None, self.setup.options.beam
            threads = min(self.setup.options.threads, _CORES, 1 + sentence.length // _WORDS_A_THREAD)
            self._score = self._viterbi.fill(sentence, beam or math.inf, threads)
            if beam and self._score == -math.inf:
                # A failure within a beam is no rejection.
                self._score = self._viterbi.fill(sentence, math.inf, threads)
            self._filled = sentence

    def search(self, request: Request, attempt: Attempt) -> Found:
        self._fill(sentence := self.encode(request.input))
        return (0, None) if self._score == -math.inf else (LATER, _Scored(self, sentence, request))

    def best(self, sentence: Sentence, k: int, timeout: float | None) -> list[Tree]:
        """Widen the margin until it holds k trees."""
        with self.lock, self.rules.lock:
            self.rules.clock.restart(timeout)
            self._fill(sentence)
            margin, rounding = 0.0, _ROUNDING * (1 - self._score)
            while True:
                trees = heaviest(
                    self._viterbi.near_best(self._chart, margin + 2 * rounding),
                    k,
                    self.rules.clock.remaining(),
                )
                gap = self._score - (trees[-1].logprob or 0) if len(trees) == k else math.inf
                if gap <= margin + rounding or not self._viterbi.is_pruned:
                    return trees
                margin = min(gap, 1.5 * margin + 1)

    def work(self) -> Work:
        return Work(self._viterbi.steps(), self._viterbi.stored(), self.rules.clock.elapsed(), 0)


class _Scored(Parses):
    """The parses of a sentence that Viterbi CKY has accepted. They have no forest until one is asked for."""

    def __init__(self, runner: DenseRunner, sentence: Sentence, request: Request) -> None:
        super().__init__(None, request.timeout)
        self._runner, self._sentence, self._input = runner, sentence, request.input

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return self._runner.best(self._sentence, k, self.timeout)

    def forest(self) -> Forest:
        if self._forest is None:
            result = self._runner.full(self._input, self.timeout)
            if result.parses is None:
                raise result.stop or NoVerdict(result.message)
            self._forest = result.parses.forest()
        return self._forest
