"""How likely each subcategory of each tag is for a word, even a rare or an unknown one.

An estimate is refined step by step: from all rare words, to those of the same shape, to those that also end alike, to
the word itself. At each step the estimate so far counts as a few observations. Tags and their subcategories are
estimated apart, as a word soon shows its tags, and only slowly its subcategories.
"""

import re
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornbeam.dsl.model.unknown_words import stand_ins
from hornbeam.engine.latent.model import Array, Model

_MAX_ENDING = 4
# Words that are seen no more often than this tell what unknown ones are like.
RARE = 5
_MAX_REMEMBERED = 20_000
_DIGIT = re.compile(r"\d")


class _Strength(NamedTuple):
    """How many observations an estimate counts as."""

    for_tags: float
    for_subcategories: float


_OF_SHAPE, _OF_WORD = _Strength(5, 15), _Strength(0.3, 6)
# How far an estimate for a capitalised word leans on the same word in small letters: at the start, and elsewhere.
_LEANING_FIRST, _LEANING = 0.7, 0.2
# A word's subcategories move so far towards those of its tag.
_SMOOTHING = 0.1


class _Estimate(NamedTuple):
    """The probability of each tag, and of each subcategory given its tag."""

    tags: Array
    subcategories: Array


def shape_of(word: str) -> str:
    letters = (
        "upper"
        if word.isupper()
        else "capital"
        if word[:1].isupper()
        else "lower"
        if word.lower() != word.upper()
        else ""
    )
    return letters + ("0" if _DIGIT.search(word) else "") + ("-" if "-" in word[1:] else "")


def signatures(word: str) -> list[tuple[str, ...]]:
    """Ever narrower classes of words that have this one. The first has all."""
    shape, letters = shape_of(word), _DIGIT.sub("0", word[-_MAX_ENDING:].lower())
    return [
        (),
        (shape,),
        *((shape, letters[-length:]) for length in range(1, min(_MAX_ENDING, len(word)) + 1)),
    ]


class Lexicon:
    """For several models of one skeleton at once. Their subcategories are its columns, one model after another."""

    def __init__(self, models: Sequence[Model]) -> None:
        skeleton, layouts = models[0].layout.skeleton, [model.layout for model in models]
        self._models, self._symbols = len(models), len(skeleton.symbols)
        self.starts = np.cumsum([0, *(layout.width for layout in layouts)])
        self._tag_of = np.concatenate([layout.symbol_of[:-1] for layout in layouts])
        self._group_of = self._tag_of + self._symbols * np.repeat(
            np.arange(len(models)), np.diff(self.starts)
        )
        entries = [_entries(model, start) for model, start in zip(models, self.starts, strict=False)]
        words, columns, counts = map(np.concatenate, zip(*entries, strict=True))
        order = np.argsort(words, kind="stable")
        self._columns, self._counts = columns[order], counts[order]
        self._bounds = np.searchsorted(words[order], np.arange(len(skeleton.words) + 1))
        self._numbers = {word: number for number, word in enumerate(skeleton.words)}
        self._frequencies = np.maximum(np.bincount(words, counts, len(skeleton.words)) / len(models), 1e-6)
        self._rare_words: dict[Hashable, list[int]] = {}
        for number in np.flatnonzero(self._frequencies <= RARE + 0.5).tolist():
            for signature in signatures(skeleton.words[number]):
                self._rare_words.setdefault(signature, []).append(number)
        everything = np.bincount(columns, counts, self.starts[-1])
        self._usual = self._refined(_Estimate(0, 0), everything, _Strength(1e-9, 1e-9))
        self._of_signatures = lru_cache(_MAX_REMEMBERED)(self._for_signatures)
        self.probabilities = lru_cache(_MAX_REMEMBERED)(self._probabilities)

    def __contains__(self, word: str) -> bool:
        return word in self._numbers

    def spelling(self, word: str, is_first: bool) -> str:
        """A bracket or a quote as the treebank has it."""
        known = (other for other in stand_ins(word, is_first)[:2] if other in self and other != word.lower())
        return word if word in self else next(known, word)

    def frequency(self, word: str) -> float:
        """An unknown word counts as seen once."""
        return float(self._frequencies[self._numbers[word]]) if word in self else 1.0

    def _probabilities(self, word: str, is_first: bool) -> Array:
        """By column, of that subcategory given the word."""
        estimate = self._of_signatures(tuple(signatures(word)))
        if (lower := word.lower()) != word and lower in self:
            estimate = self._mixed(estimate, self._for_word(lower), _LEANING_FIRST if is_first else _LEANING)
        tags, subcategories = self._for_word(word, estimate)
        smoothed = (1 - _SMOOTHING) * subcategories + _SMOOTHING * self._usual.subcategories
        return (tags[self._tag_of] * smoothed).astype(np.float32)

    def _for_word(self, word: str, prior: _Estimate | None = None) -> _Estimate:
        prior = prior or self._of_signatures(tuple(signatures(word)))
        if word not in self:
            return prior
        entries = slice(*self._bounds[self._numbers[word] :][:2])
        counts = np.bincount(self._columns[entries], self._counts[entries], self.starts[-1])
        return self._refined(prior, counts, _OF_WORD)

    def _for_signatures(self, narrowing: tuple[Hashable, ...]) -> _Estimate:
        if not narrowing:
            return self._usual
        prior = self._of_signatures(narrowing[:-1])
        if narrowing[-1] not in self._rare_words:
            return prior
        words = np.array(self._rare_words[narrowing[-1]])
        firsts, sizes = self._bounds[words], self._bounds[words + 1] - self._bounds[words]
        entries = np.repeat(firsts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        # Each word counts once, however often it was seen.
        counts = self._counts[entries] / np.repeat(self._frequencies[words], sizes)
        return self._refined(prior, np.bincount(self._columns[entries], counts, self.starts[-1]), _OF_SHAPE)

    def _refined(self, prior: _Estimate, counts: Array, strength: _Strength) -> _Estimate:
        by_tag = np.bincount(self._tag_of, counts, self._symbols) / self._models
        by_group = np.bincount(self._group_of, counts)[self._group_of]
        tags = (by_tag + strength.for_tags * prior.tags) / (by_tag.sum() + strength.for_tags)
        added = strength.for_subcategories
        return _Estimate(tags, (counts + added * prior.subcategories) / (by_group + added))

    def _mixed(self, one: _Estimate, other: _Estimate, share: float) -> _Estimate:
        tags = (1 - share) * one.tags + share * other.tags
        leaning = (share * other.tags / np.maximum(tags, 1e-30))[self._tag_of]
        return _Estimate(tags, (1 - leaning) * one.subcategories + leaning * other.subcategories)


def _entries(model: Model, first_column: int) -> tuple[Array, Array, Array]:
    """The word, the column and the count of each lexical rule that has one."""
    layout = model.layout
    places = layout.first_lexical + np.flatnonzero(model.counts[layout.first_lexical :])
    parts = layout.parts(places)
    words = layout.skeleton.word_of[parts.rules - layout.skeleton.phrasal]
    return words, parts.mothers + first_column, model.counts[places]
