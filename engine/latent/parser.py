"""Coarse-to-fine parsing with one grammar, or with the product of several (Petrov and Klein 2007; Petrov 2010).

The unsplit grammar parses first, on a full chart. Each later pass scores only the edges that the one before has left,
and drops those of a low posterior: first under a grammar with a few subcategories, and then under each whole one.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornbeam.dsl.model import limits
from hornbeam.engine.latent.kernels import CoarseGrammar, PrunedForest
from hornbeam.engine.latent.lexicon import Lexicon
from hornbeam.engine.latent.model import Array, Model, Weights
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.reading.tree import Tree, tree_of_rows

_MIDDLE_SPLITS = 2


class _Pruning(NamedTuple):
    """The least probability of a tag for its word, and the least posterior of an edge in each pass."""

    tag: float
    coarse: float
    middle: float
    fine: float


# A sentence that one of these loses is tried with the next.
_PRUNINGS = (_Pruning(1e-3, 1e-4, 1e-4, 1e-6), _Pruning(1e-7, 1e-7, 1e-8, 1e-12), _Pruning(0, 1e-10, 0, 0))


class _Pass(NamedTuple):
    """A grammar, and how its subcategories' scores follow from the lexicon's columns."""

    weights: Weights
    columns: slice
    # Where each run of those columns begins that makes one subcategory here, and that one's inverse probability.
    runs: Array
    rarity: Array

    def scores(self, probabilities: Array) -> Array:
        """P(word | subcategory), divided by the word's relative frequency."""
        return np.ascontiguousarray(
            np.add.reduceat(probabilities[:, self.columns], self.runs, axis=1) * self.rarity
        )


class Parse:
    """The trees that pruning has left. Probabilities are those of the last grammar of a product."""

    def __init__(
        self, forest: PrunedForest, last: Weights, scores: Array, total: float, offset: float
    ) -> None:
        self.forest, self._last, self._scores, self._offset = forest, last, scores, offset
        self.logprob = total + offset

    def best(self, k: int, labels: list[str | None], words: list[str]) -> list[Tree]:
        trees = []
        for nodes, total in self.forest.best(k, self._last, self._scores):
            trees.append(_tree(nodes, labels, words))
            trees[-1].logprob = total + self._offset
        return trees


class LatentParser:
    """It does not change once it is made, and may be shared between threads."""

    def __init__(self, models: Sequence[Model]) -> None:
        self.skeleton, self.lexicon = models[0].layout.skeleton, Lexicon(models)
        self._tokens = float(models[0].counts[models[0].layout.first_lexical :].sum())
        self._coarse, self._middle = (self._pass(models[0], 0, splits) for splits in (0, _MIDDLE_SPLITS))
        self._fine = [self._pass(model, number, None) for number, model in enumerate(models)]
        rules = self.skeleton.phrasal_rules
        self._grammar = CoarseGrammar(len(self.skeleton.symbols), rules, self._coarse.weights.values)
        self._symbol_of = np.concatenate([model.layout.symbol_of[:-1] for model in models])

    def _pass(self, whole: Model, number: int, splits: int | None) -> _Pass:
        model = whole if splits is None else whole.truncated(splits)
        layout, columns = model.layout, slice(*self.lexicon.starts[number : number + 2])
        runs = np.searchsorted(whole.layout.ancestors(layout), np.arange(layout.width))
        rarity = (self._tokens / model.totals[:-1]).astype(np.float32)
        return _Pass(model.weights(), columns, runs, rarity)

    def parse(self, words: list[str], tags: list[list[int] | None], clock: Clock) -> tuple[Parse | None, int]:
        """And the number of edges that were scored. A word with `tags` can have only those symbols."""
        if self._grammar.bytes_for(len(words)) > limits.MEMORY_BYTES:
            raise LimitReached.memory(limits.MEMORY_BYTES)
        lexicon, steps = self.lexicon, 0
        words = [lexicon.spelling(word, at == 0) for at, word in enumerate(words)]
        first = next((at for at, word in enumerate(words) if word[:1].isalnum()), 0)
        probabilities = np.array([lexicon.probabilities(word, at == first) for at, word in enumerate(words)])
        for row, allowed in zip(probabilities, tags, strict=True):
            if allowed is not None:
                row *= np.isin(self._symbol_of, allowed)
                row *= len(self._fine) / max(row.sum(), 1e-30)
        offset = sum(math.log(lexicon.frequency(word) / self._tokens) for word in words)
        for pruning in _PRUNINGS:
            forest, scores = PrunedForest(), self._coarse.scores(probabilities)
            scores[scores < pruning.tag * self._coarse.rarity] = 0
            total = 0.0 if forest.begin(self._grammar, scores, pruning.coarse, clock.deadline) else -math.inf
            for later in (self._middle, *self._fine):
                clock.check()
                if total > -math.inf:
                    steps, scores, is_middle = (
                        steps + forest.size[1],
                        later.scores(probabilities),
                        later is self._middle,
                    )
                    total = forest.refine(
                        later.weights, scores, pruning.middle if is_middle else pruning.fine, not is_middle
                    )
            if total > -math.inf:
                return Parse(forest, self._fine[-1].weights, scores, total, offset), steps
        return None, steps


def _tree(nodes: list[int], labels: list[str | None], words: list[str]) -> Tree:
    """From the postfix form. A symbol without a label puts its daughters in its place."""
    # Read backwards, the postfix form has each mother before her daughters, and the last daughter first.
    rows: list[tuple[int, int, int, int]] = []
    # For each symbol that is open: its place in `nodes`, how many rows came before it, and its daughters to come.
    path: list[list[int]] = []
    for at in range(len(nodes) - 4, -1, -4):
        path.append([at, len(rows), nodes[at + 3]])
        while path and not path[-1][2]:
            place, rows_before, _ = path.pop()
            if labels[nodes[place]] is not None:
                rows.append((nodes[place], nodes[place + 1], nodes[place + 2], rows_before))
            if path:
                path[-1][2] -= 1
    preorder = [(symbol, start, end, len(rows) - later) for symbol, start, end, later in reversed(rows)]
    return tree_of_rows(preorder, labels, words)
