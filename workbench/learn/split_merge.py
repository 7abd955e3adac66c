"""Latent annotations by splitting and merging (Matsuzaki, Miyao and Tsujii 2005; Petrov and others 2006).

A cycle splits every subcategory in two, runs EM on the given trees, merges the half of the splits that have gained
least, and runs EM again. Probabilities are smoothed throughout.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hornbeam.engine.latent.kernels import expected_counts
from hornbeam.engine.latent.lexicon import RARE, signatures
from hornbeam.engine.latent.model import Array, Layout, Model, Weights
from hornbeam.learn.binarisation import Binarised

# As the built-in `map`, though it may use several threads or machines.
Map = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

ROUNDS_AFTER_SPLIT, ROUNDS_AFTER_MERGE = 50, 20
# The two halves of a split begin so much unlike. With much less, smoothing would draw them together again.
_NOISE = 0.7
# As in lexicon.py: how many observations the estimates for a tag and for a class of words count as.
_OF_TAG, _OF_CLASS = 10, 2
# Of a word's signatures, the one that is its class here: its shape, and its last two letters.
_CLASS_DEPTH = 3
# The trees are always divided so, which makes the sums the same however many cores there are.
SHARDS = 4


class Expectation(NamedTuple):
    """Over some trees. `losses` are those of merging two sister subcategories, by the first of them."""

    counts: Array
    losses: Array


def _expectation(weights: Weights, shares: Array, nodes: Array) -> Expectation:
    counts, losses = np.zeros_like(weights.values), np.zeros_like(shares)
    expected_counts(nodes, weights, counts, shares, losses)
    return Expectation(counts, losses)


class Trainer:
    """For one treebank. `tell` hears of each round of EM."""

    def __init__(self, treebank: Binarised, mapped: Map, tell: Callable[[], None]) -> None:
        self._skeleton, self._map, self._tell = treebank.skeleton, mapped, tell
        self._shards = [
            np.concatenate(treebank.trees[at::SHARDS]) for at in range(min(SHARDS, len(treebank.trees)))
        ]
        skeleton = self._skeleton
        self._uses = np.bincount(np.concatenate(self._shards)[:, 1], minlength=len(skeleton.rules)).astype(
            np.float32
        )
        lexical = self._uses[skeleton.phrasal :]
        self._is_rare = np.bincount(skeleton.word_of, lexical)[skeleton.word_of] <= RARE
        classes: dict[Any, int] = {}
        self._class_of = np.array(
            [
                classes.setdefault(signatures(word)[: _CLASS_DEPTH + 1][-1], len(classes))
                for word in skeleton.words
            ]
        )

    def unsplit(self) -> Model:
        return Model(Layout(self._skeleton, [[""] for _ in self._skeleton.symbols]), self._uses)

    def cycle(self, model: Model, random: np.random.Generator) -> Model:
        model = self._improved(_split(model, random), ROUNDS_AFTER_SPLIT)
        return self._improved(self._merged(model), ROUNDS_AFTER_MERGE)

    def _improved(self, model: Model, rounds: int) -> Model:
        weights_of = _Maximisation(model.layout, self._class_of, self._is_rare, self._uses)
        for _ in range(rounds):
            found = self._expected(weights_of(model), np.zeros(0, np.float32))
            model = Model(model.layout, found.counts)
            self._tell()
        return model

    def _expected(self, weights: Weights, shares: Array) -> Expectation:
        parts = self._map(partial(_expectation, weights, shares), self._shards)
        counts, losses = map(sum, zip(*parts, strict=True))
        return Expectation(counts * weights.values, losses)

    def _merged(self, model: Model) -> Model:
        layout, totals = model.layout, model.totals
        # The root has subcategory 0 alone, so the sisters are 1 and 2, 3 and 4, and so on.
        pairs = totals[1:-1].reshape(-1, 2)
        shares = np.concatenate([[1], (pairs / pairs.sum(axis=1, keepdims=True)).ravel()]).astype(np.float32)
        weights = _Maximisation(layout, self._class_of, self._is_rare, self._uses)(model)
        losses = self._expected(weights, shares).losses[1::2]
        merged = set((1 + 2 * np.argsort(losses, kind="stable")[: len(losses) // 2]).tolist())
        return model.projected(
            [
                sorted({path[:-1] if merged & {at, at - 1} else path for at, path in enumerate(paths, first)})
                for first, paths in zip(layout.firsts.tolist(), layout.paths, strict=False)
            ]
        )


def _split(model: Model, random: np.random.Generator) -> Model:
    root, *others = model.layout.paths
    layout = Layout(
        model.layout.skeleton, [root, *([path + half for path in paths for half in "01"] for paths in others)]
    )
    origins = layout.places_in(model.layout, np.arange(layout.size))
    counts = (model.counts / np.bincount(origins))[origins]
    return Model(layout, (counts * random.uniform(1 - _NOISE, 1 + _NOISE, layout.size)).astype(np.float32))


class _Maximisation:
    """From counts to weights, for one layout.

    A word's tag is given, so its weight need only say how much likelier each subcategory is for it than usual. A rare
    word takes that mostly from the others of its class. Otherwise it could choose freely, and teach nothing.
    """

    def __init__(self, layout: Layout, class_of: Array, is_rare: Array, uses: Array) -> None:
        skeleton, self._layout = layout.skeleton, layout
        rules, self._subcategory, *_ = layout.parts(np.arange(layout.first_lexical, layout.size))
        self._uses = uses[rules]
        self._share_in_class = is_rare[rules - skeleton.phrasal] / self._uses
        classes = class_of[skeleton.word_of[rules - skeleton.phrasal]]
        self._class = np.unique(classes * layout.width + self._subcategory, return_inverse=True)[1]
        self._class_size = np.bincount(self._class, is_rare[rules - skeleton.phrasal])[self._class]

    def __call__(self, model: Model) -> Weights:
        counts, usual = model.counts[self._layout.first_lexical :], model.shares[self._subcategory]
        in_class = np.bincount(self._class, counts * self._share_in_class)[self._class]
        prior = (in_class + _OF_TAG * usual) / (self._class_size + _OF_TAG)
        lexical = (counts + _OF_CLASS * prior) / (self._uses + _OF_CLASS) / usual
        weights = model.weights()
        weights.values[self._layout.first_lexical :] = lexical
        return weights
