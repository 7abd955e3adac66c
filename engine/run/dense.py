"""Parses a dense weighted grammar by Viterbi CKY. The forest is only built if something else is asked for."""

import math
import os
from collections.abc import Callable
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Call, Word
from hornbeam.dsl.model.terms import Struct, Var
from hornbeam.engine.dense.viterbi import Viterbi
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import heaviest
from hornbeam.engine.run.result import LATER, Parses, Work
from hornbeam.engine.run.runner import Runner

# With fewer productions, a forest is cheap. With more words, the rows would take too much memory.
_MIN_PRODUCTIONS = 500
MAX_WORDS = 300
# With less to do, a thread costs more than it gives.
_WORDS_A_THREAD = 50
_CORES = os.cpu_count() or 1
# More than the error of single precision, relative to the score.
_ROUNDING = 1e-5


def is_dense(plan: Plan) -> bool:
    grammar = plan.grammar
    if not grammar.weighted or len(grammar.rules) < _MIN_PRODUCTIONS or plan.islands or plan.start_key[1]:
        return False
    return all(
        p.daughters
        and 0 < p.rule.weight <= 1
        and all(type(d) in (Call, Word) and type(d.term) not in (Var, Struct) for d in p.daughters)
        for p in plan.productions
    )


class DenseRunner(Runner):
    """Finds the best trees by Viterbi CKY. `full` gives the runner that builds a forest, should one be needed."""

    def __init__(self, setup: Setup, plan: Plan, full: Callable[[], Runner]) -> None:
        self.full = full
        super().__init__(setup, plan)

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

    def search(self, sentence: Sentence, timeout: float | None, first: bool) -> tuple[Any, Parses | None]:
        self._fill(sentence)
        return (0, None) if self._score == -math.inf else (LATER, _Scored(self, sentence, timeout))

    def best(self, sentence: Sentence, k: int, timeout: float | None) -> list[Tree]:
        """Widen the margin until it holds k trees."""
        with self.plan.lock:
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

    def __init__(self, runner: DenseRunner, sentence: Sentence, timeout: float | None) -> None:
        super().__init__(None, timeout)
        self._runner, self._sentence = runner, sentence

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return self._runner.best(self._sentence, k, self.timeout)

    def forest(self) -> Forest:
        if self._forest is None:
            result = self._runner.full().parse(self._sentence.tokens, self.timeout)
            if result.parses is None:
                raise (OutOfTime if result.status == "timeout" else NoVerdict)(result.message)
            self._forest = result.parses.forest()
        return self._forest
