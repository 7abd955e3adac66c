"""Baker's inside-outside algorithm, with Pereira and Schabes's constraint that no phrase crosses a given bracket.

The grammar is in Chomsky normal form, with every possible rule. Nonterminal 0 is the start symbol.
"""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, Word, terms_of
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import NUMBERS
from hornbeam.learn.listing import Counts
from hornbeam.parallel.workers import Workers

Array = Any
_GROUP = 32
_BRACKETS = "brackets mark phrases; spell those that are words otherwise, such as -LRB- and -RRB-"
# The share of an average word that a new one begins with.
_NEW_WORD = 0.1


class Sample(NamedTuple):
    """A training sentence, with the spans of any known phrases. No tree may cross one of them."""

    words: list[str]
    brackets: list[tuple[int, int]]


def read_samples(source: Source) -> list[Sample]:
    """One sentence a line, with round brackets about any phrases that are known."""
    samples = []
    for number, line in enumerate(source.lines, 1):
        sample, opened = Sample([], []), []
        for token in re.finditer(r"[()]|[^\s()]+", line):
            if token[0] == "(":
                opened.append((len(sample.words), token.start()))
            elif token[0] != ")":
                sample.words.append(token[0])
            elif opened:
                sample.brackets.append((opened.pop()[0], len(sample.words)))
            else:
                raise source.error(
                    Place(source.name, number, token.end()), "this ')' closes nothing", _BRACKETS
                )
        if opened:
            raise source.error(
                Place(source.name, number, opened[-1][1] + 1), "this '(' is never closed", _BRACKETS
            )
        if sample.words:
            samples.append(sample)
    return samples


class Round(NamedTuple):
    """The expected counts of the rules, and how the model before them fared on the samples."""

    model: "Model"
    likelihood: float
    # Samples with no tree at all, which count for nothing.
    impossible: int


class Model:
    """`binary[a, b, c]` weighs a -> b c, and `lexical[a, w]` weighs a -> w. They may be counts or probabilities."""

    def __init__(self, names: list[str], vocabulary: list[str], binary: Array, lexical: Array) -> None:
        self.names, self.vocabulary, self.binary, self.lexical = names, vocabulary, binary, lexical
        self._numbers = {word: at for at, word in enumerate(vocabulary)}

    @classmethod
    def random(cls, samples: Iterable[Sample], size: int, seed: int) -> "Model":
        vocabulary = sorted({word for sample in samples for word in sample.words})
        rng = np.random.default_rng(seed)
        return cls(
            ["s", *(f"n{at}" for at in range(1, size))],
            vocabulary,
            rng.random((size,) * 3) / size**2,
            rng.random((size, len(vocabulary))) / len(vocabulary),
        )

    @classmethod
    def from_grammar(cls, grammar: Grammar) -> "Model":
        """From a checkpoint, or any grammar in Chomsky normal form."""
        rules = [(rule, _normal_body(grammar, rule)) for rule in grammar.rules]
        names = [str(grammar.start), *(rule.key[0] for rule, _ in rules)]
        names = list(dict.fromkeys(names + [name for _, body in rules if len(body) == 2 for name in body]))
        if not rules or len(names) > limits.TRAINED_NONTERMINALS:
            problem = (
                f"to be trained, a grammar must have from 1 to {limits.TRAINED_NONTERMINALS} nonterminals"
            )
            raise GrammarError(problem, Place(grammar.file, 0, 0))
        words = sorted({body[0] for _, body in rules if len(body) == 1})
        model = cls(names, words, np.zeros((len(names),) * 3), np.zeros((len(names), len(words))))
        for rule, body in rules:
            if len(body) == 2:
                model.binary[tuple(map(names.index, (rule.key[0], *body)))] = rule.weight
            else:
                model.lexical[names.index(rule.key[0]), model._numbers[body[0]]] += rule.weight
        return model

    def for_words(self, words: set[str]) -> "Model":
        """With just these words. A new one begins as a rare word of every nonterminal that has words."""
        vocabulary = sorted(words)
        lexical = np.outer(self.lexical.sum(axis=1), np.full(len(words), _NEW_WORD / len(words)))
        for at, word in enumerate(vocabulary):
            if word in self._numbers:
                lexical[:, at] = self.lexical[:, self._numbers[word]]
        return Model(self.names, vocabulary, self.binary, lexical)

    def reestimated(self, samples: list[Sample], workers: Workers | None = None) -> Round:
        totals = np.maximum(self.binary.sum(axis=(1, 2)) + self.lexical.sum(axis=1), 1e-300)
        current = Model(
            self.names, self.vocabulary, self.binary / totals[:, None, None], self.lexical / totals[:, None]
        )
        binary, lexical, logprobs = np.zeros_like(self.binary), np.zeros_like(self.lexical), []
        # The groups are the same for any number of workers, so that the sums are too, to the last bit.
        groups = (samples[at : at + _GROUP] for at in range(0, len(samples), _GROUP))
        with (workers or Workers()).map(current._expect_all, groups, batch=1) as parts:
            for more_binary, words, more_lexical, more_logprobs in parts:
                binary += more_binary
                lexical[:, words] += more_lexical
                logprobs += more_logprobs
        model = Model(self.names, self.vocabulary, binary, lexical)
        return Round(model, math.fsum(filter(math.isfinite, logprobs)), logprobs.count(-math.inf))

    def _expect_all(self, samples: list[Sample]) -> tuple[Array, list[int], Array, list[float]]:
        """Of the lexical counts, only the columns of the words that occur."""
        binary, lexical = np.zeros_like(self.binary), np.zeros_like(self.lexical)
        logprobs = [self._expect(sample, binary, lexical) for sample in samples]
        words = sorted({self._numbers[word] for sample in samples for word in sample.words})
        return binary, words, lexical[:, words], logprobs

    def _expect(self, sample: Sample, binary: Array, lexical: Array) -> float:
        """Tables are by start, end and nonterminal. The spans of one length are done together."""
        size, length = len(self.binary), len(sample.words)
        words, at = [self._numbers[word] for word in sample.words], np.arange(length)
        rules = self.binary.reshape(size, size * size)
        inside, outside = np.zeros((2, length + 1, length + 1, size))
        # Each word's scale is taken out, so that a long sentence does not underflow.
        scales = np.maximum(self.lexical[:, words].max(axis=0), 1e-300)
        inside[at, at + 1] = (self.lexical[:, words] / scales).T
        levels = []
        for width in range(2, length + 1):
            starts = np.array(
                [s for s in range(length - width + 1) if _is_allowed(s, s + width, sample.brackets)], int
            )
            splits, ends = starts[:, None] + np.arange(1, width), starts + width
            left, right = inside[starts[:, None], splits], inside[splits, ends[:, None]]
            pairs = (left.transpose(0, 2, 1) @ right).reshape(len(starts), size * size)
            inside[starts, ends] = pairs @ rules.T
            levels.append((starts, splits, ends, pairs))
        total = inside[0, length, 0]
        if not total > 1e-300:
            return -math.inf
        outside[0, length, 0] = 1 / total
        for starts, splits, ends, pairs in reversed(levels):
            above = outside[starts, ends]
            binary += (above.T @ pairs * rules).reshape(size, size, size)
            below = (above @ rules).reshape(len(starts), size, size)
            outside[starts[:, None], splits] += inside[splits, ends[:, None]] @ below.transpose(0, 2, 1)
            outside[splits, ends[:, None]] += inside[starts[:, None], splits] @ below
        np.add.at(lexical.T, words, inside[at, at + 1] * outside[at, at + 1])
        return math.log(total) + float(np.log(scales).sum())

    def counts(self) -> Counts:
        """Without the rules that have all but died out."""
        names = self.names
        found: Counts = {name: {} for name in names}
        for a, b, c in np.argwhere(self.binary > 1e-9):
            found[names[a]][names[b], names[c]] = float(self.binary[a, b, c])
        for a, word in np.argwhere(self.lexical > 1e-9):
            found[names[a]][((self.vocabulary[word],),)] = float(self.lexical[a, word])
        return {name: rules for name, rules in found.items() if rules}


def _normal_body(grammar: Grammar, rule: Rule) -> list[str]:
    """The names of two daughters, or one word."""
    kinds, terms = list(map(type, rule.body)), terms_of(rule.body)
    if type(rule.head) is str and kinds == [Call, Call] and all(type(term) is str for term in terms):
        return list(map(str, terms))
    if type(rule.head) is str and kinds == [Word] and isinstance(terms[0], (str, *NUMBERS)):
        return [str(terms[0])]
    problem = "to be trained on text, a rule must have no arguments, and two nonterminals or one word"
    raise grammar.error(rule.place, problem)


def _is_allowed(start: int, end: int, brackets: list[tuple[int, int]]) -> bool:
    return not any(start < first < end < last or first < start < last < end for first, last in brackets)
