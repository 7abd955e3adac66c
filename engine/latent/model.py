"""The expected counts of a grammar with subcategories, in one flat array, and the probabilities that follow from them.

A subcategory is named by its path: each split has added a 0 or a 1. So a path's beginning names a coarser one.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hornbeam.engine.latent.kernels import smooth_counts

Array = Any
NONE = -1


@dataclass(eq=False)
class Skeleton:
    """The unsplit grammar. Symbol 0 is the root.

    A row of `rules` is a mother and two daughters, either of which may be NONE. The last rows have no daughter:
    they are the lexical rules, and `word_of` has the number of each one's word.
    """

    symbols: list[str]
    words: list[str]
    rules: Array
    word_of: Array

    @classmethod
    def of(
        cls, symbols: list[str], words: list[str], rules: Array, word_of: Array
    ) -> "tuple[Skeleton, Array]":
        """From uses of rules, each with its word or NONE. And for each use, the number of its rule."""
        bounds = (2, *[len(symbols) + 1] * 3, len(words) + 1)
        keys = np.ravel_multi_index((word_of != NONE, *(rules + 1).T, word_of + 1), bounds)
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        return cls(symbols, words, rules[firsts], word_of[firsts][word_of[firsts] != NONE]), numbers

    def is_same(self, other: "Skeleton") -> bool:
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    @property
    def phrasal_rules(self) -> Array:
        return np.ascontiguousarray(self.rules[: self.phrasal], np.int32)

    @property
    def phrasal(self) -> int:
        """How many rules are not lexical."""
        return len(self.rules) - len(self.word_of)


class Weights(NamedTuple):
    """A grammar as the kernels take it."""

    sizes: Array
    firsts: Array
    offsets: Array
    values: Array


class Parts(NamedTuple):
    """For some places: each one's rule, and the subcategories that it has there."""

    rules: Array
    mothers: Array
    lefts: Array
    rights: Array


class Layout:
    """Where each rule over subcategories has its place in a flat array. A symbol's paths are in order.

    Subcategories are numbered through all symbols. The one after the last stands for a daughter that is not there.
    """

    def __init__(self, skeleton: Skeleton, paths: list[list[str]]) -> None:
        self.skeleton, self.paths = skeleton, paths
        self.sizes = np.array([*map(len, paths), 1], np.int32)
        self.firsts = np.concatenate([[0], np.cumsum(self.sizes[:-1])]).astype(np.int32)
        self.width = int(self.firsts[-1])
        self.symbol_of = np.repeat(np.arange(len(self.sizes)), self.sizes)
        self._shapes = self.sizes[skeleton.rules].astype(np.int64)
        self.offsets = np.concatenate([[0], np.cumsum(self._shapes.prod(axis=1))]).astype(np.int32)
        self.size, self.first_lexical = int(self.offsets[-1]), int(self.offsets[skeleton.phrasal])

    def parts(self, places: Array) -> Parts:
        rules = np.searchsorted(self.offsets, places, "right") - 1
        firsts, shapes = self.firsts[self.skeleton.rules][rules], self._shapes[rules]
        rest, right = np.divmod(places - self.offsets[rules], shapes[:, 2])
        mother, left = np.divmod(rest, shapes[:, 1])
        return Parts(rules, mother + firsts[:, 0], left + firsts[:, 1], right + firsts[:, 2])

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """Of each run of places that have the same rule and mother: where it begins, and that mother."""
        sizes, widths = self._shapes[:, 0], self._shapes[:, 1] * self._shapes[:, 2]
        starts = np.cumsum(np.repeat(widths, sizes)) - np.repeat(widths, sizes)
        return starts, self.parts(starts).mothers

    def places(self, rules: Array, mothers: Array, lefts: Array, rights: Array) -> Array:
        """The inverse of `parts`."""
        own = np.arange(self.width + 1) - self.firsts[self.symbol_of]
        rows = own[mothers] * self._shapes[:, 1][rules] + own[lefts]
        return self.offsets[rules] + rows * self._shapes[:, 2][rules] + own[rights]

    def ancestors(self, coarser: "Layout") -> Array:
        """By subcategory, the one in a coarser layout whose path begins its own."""
        found = [
            first + bisect_right(beginnings, path) - 1
            for first, paths, beginnings in zip(coarser.firsts, self.paths, coarser.paths, strict=False)
            for path in paths
        ]
        return np.array([*found, coarser.width])

    def places_in(self, coarser: "Layout", places: Array) -> Array:
        ancestors, (rules, *symbols) = self.ancestors(coarser), self.parts(places)
        return coarser.places(rules, *(ancestors[part] for part in symbols))

    def weights(self, values: Array) -> Weights:
        return Weights(self.sizes[:-1], self.firsts, self.offsets, values.astype(np.float32, copy=False))


@dataclass(eq=False)
class Model:
    """How often each rule of a layout is expected to be used in the training trees."""

    layout: Layout
    counts: Array

    @classmethod
    def of(cls, layout: Layout, places: Array, counts: Array) -> "Model":
        """A place may come several times."""
        return cls(layout, np.bincount(places, counts, layout.size).astype(np.float32))

    @cached_property
    def totals(self) -> Array:
        """By subcategory. None is zero, so that they can be divided by."""
        starts, mothers = self.layout.rows
        totals = np.bincount(mothers, np.add.reduceat(self.counts, starts), self.layout.width + 1)
        return np.maximum(totals, 1e-6)

    @cached_property
    def shares(self) -> Array:
        """By subcategory, its part of its symbol's uses."""
        symbols = self.layout.symbol_of
        return self.totals / np.bincount(symbols, self.totals)[symbols]

    def projected(self, paths: list[list[str]]) -> "Model":
        """Onto coarser subcategories."""
        layout = Layout(self.layout.skeleton, paths)
        used = np.flatnonzero(self.counts)
        return Model.of(layout, self.layout.places_in(layout, used), self.counts[used])

    def truncated(self, splits: int) -> "Model":
        return self.projected([sorted({path[:splits] for path in paths}) for paths in self.layout.paths])

    def weights(self) -> Weights:
        """The smoothed probabilities of the rules that are not lexical. The others are left at zero."""
        layout, values = self.layout, np.zeros(self.layout.size, np.float32)
        totals, shares = self.totals.astype(np.float32), self.shares.astype(np.float32)
        smooth_counts(layout.skeleton.phrasal_rules, layout.weights(self.counts), totals, shares, values)
        return layout.weights(values)
