"""Models as the rules of an ordinary weighted grammar, and back.

A subcategory is its symbol, a ^ and its path, as in NP^01. In a product, a letter before the path tells the grammars
apart, as in NP^b01, and the root has the rules of them all. The rules are as they were counted: smoothing is done when
they are loaded, so that only the few that were ever used need be stored.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Call, Grammar, Word
from hornbeam.engine.latent.model import NONE, Layout, Model, Skeleton

# A rule that is expected to be used less often gives its count to its sisters.
_MIN_COUNT = 0.03
# For a rule that a person has added, to a nonterminal without frequencies or with the weight 0.
_LEAST_COUNT = 1e-3

# Each part is a nonterminal's name, or a word in a tuple.
Body = tuple[str | tuple[str], ...]


class StoredRule(NamedTuple):
    """Its count is its weight's part of the frequencies of all its head's rules."""

    head: str
    body: Body
    weight: float
    frequency: float


def hidden_tag(tag: str) -> str:
    """In a grammar whose terminals are tags, the symbol over those that begin so."""
    return f"@{tag} tag"


def counts_of(models: Sequence[Model]) -> dict[str, Counter[Body]]:
    """By head, how often each body is used."""
    found: dict[str, Counter[Body]] = defaultdict(Counter)
    for letter, model in zip(ascii_lowercase if models[1:] else [""], models, strict=False):
        layout, skeleton = model.layout, model.layout.skeleton
        names = [
            f"{symbol}^{letter}{path}"
            for symbol, paths in zip(skeleton.symbols, layout.paths, strict=True)
            for path in paths
        ]
        names[0] = skeleton.symbols[0]
        places = _worth_keeping(model)
        (rules, *symbols), kept = layout.parts(places), np.maximum(model.counts[places], 1e-9).astype(float)
        kept *= (np.add.reduceat(model.counts, layout.offsets[:-1]) / np.bincount(rules, kept))[rules]
        columns = (column.tolist() for column in (rules - skeleton.phrasal, *symbols, kept))
        for lexical, mother, left, right, count in zip(*columns, strict=True):
            daughters = tuple(names[part] for part in (left, right) if part < layout.width)
            found[names[mother]][daughters or ((skeleton.words[skeleton.word_of[lexical]],),)] = count
    return found


def _worth_keeping(model: Model) -> np.ndarray:
    """Places. Each unsplit rule, and each subcategory, keeps at least its greatest count."""
    layout, counts = model.layout, model.counts
    starts, mothers = layout.rows
    of_rule = np.repeat(np.maximum.reduceat(counts, layout.offsets[:-1]), np.diff(layout.offsets))
    is_kept = counts >= np.minimum(of_rule, _MIN_COUNT)
    greatest, ends = np.maximum.reduceat(counts, starts), [*starts[1:], layout.size]
    for mother in np.setdiff1d(mothers, mothers[np.logical_or.reduceat(is_kept, starts)]):
        row = np.argmax(np.where(mothers == mother, greatest, -1))
        is_kept[starts[row] + np.argmax(counts[starts[row] : ends[row]])] = True
    return np.flatnonzero(is_kept)


def models_in(grammar: Grammar) -> list[Model]:
    """Raises GrammarError for what a grammar with latent annotations cannot have."""
    rules = list(_rules_of(grammar))
    try:
        return models_of(rules, str(grammar.start))
    except ValueError as error:
        raise grammar.error(Place(grammar.file, 0, 0), str(error)) from None


def _rules_of(grammar: Grammar) -> Iterable[StoredRule]:
    for rule in grammar.rules:
        body, first = rule.body, rule.body[0] if rule.body else None
        if type(rule.head) is str and len(body) == 1 and type(first) is Word and type(first.term) is str:
            yield StoredRule(rule.head, ((first.term,),), rule.weight, rule.frequency or 0)
            continue
        names = tuple([item.term for item in body if type(item) is Call and type(item.term) is str])
        if type(rule.head) is not str or not 0 < len(names) == len(body) <= 2:
            problem = (
                "with latent annotations, a rule has one word, or one or two nonterminals without arguments"
            )
            raise grammar.error(
                rule.place, problem, "without the directive latent_annotations, it can have anything"
            )
        yield StoredRule(rule.head, names, rule.weight, rule.frequency or 0)


def models_of(rules: Iterable[StoredRule], root: str) -> list[Model]:
    """Raises ValueError if the grammars of a product do not have the same unsplit rules."""
    numbers, words = {root: 0}, dict[str, int]()
    rows, weights, frequencies = [], [], []
    for head, body, weight, frequency in rules:
        first, mother = body[0], numbers.setdefault(head, len(numbers))
        if isinstance(first, tuple):
            rows.append((mother, NONE, NONE, words.setdefault(first[0], len(words))))
        else:
            left = numbers.setdefault(first, len(numbers))
            rows.append(
                (mother, left, numbers.setdefault(str(body[1]), len(numbers)) if body[1:] else NONE, NONE)
            )
        weights.append(weight)
        frequencies.append(frequency)
    table = np.array(rows).reshape(-1, 4)
    counts = np.maximum(np.bincount(table[:, 0], frequencies)[table[:, 0]] * weights, _LEAST_COUNT)
    names = [_Name(root, "", ""), *map(_name, list(numbers)[1:])]
    skeleton, rule_of = _skeleton(table, names, list(words))
    if not words or not skeleton.phrasal or [name.symbol for name in names].count(root) > 1:
        raise ValueError(
            f"with latent annotations, a grammar needs words and phrases, and {root} has no subcategory"
        )
    letters = np.array([name.letter for name in names])[table[:, :2].max(axis=1)]
    models = []
    for letter in sorted(set(letters)):
        own = np.flatnonzero(letters == letter)
        if len(np.unique(rule_of[own])) < len(skeleton.rules):
            raise ValueError(
                f"the grammars of a product need the same rules, and grammar {letter} lacks some"
            )
        if {names[at].letter for at in np.unique(table[own, :3]) if at > 0} != {letter}:
            raise ValueError("a rule mixes the nonterminals of two grammars of a product")
        layout, subcategories = _layout(skeleton, names, letter)
        places = layout.places(rule_of[own], *subcategories[table[own, :3]].T)
        models.append(Model.of(layout, places, counts[own]))
    return models


class _Name(NamedTuple):
    """A nonterminal's name, taken apart."""

    symbol: str
    letter: str
    path: str


def _name(text: str) -> _Name:
    symbol, mark, rest = text.rpartition("^")
    letter = rest[:1] if rest[:1].isalpha() else ""
    return _Name(symbol, letter, rest[len(letter) :]) if mark else _Name(text, "", "")


def _skeleton(table: np.ndarray, names: list[_Name], words: list[str]) -> tuple[Skeleton, np.ndarray]:
    """In the order that training gives it. And for each row of the table, its rule there."""
    symbols = [names[0].symbol, *sorted({name.symbol for name in names} - {names[0].symbol})]
    symbol_numbers = {symbol: at for at, symbol in enumerate(symbols)}
    symbol_of = np.array([*(symbol_numbers[name.symbol] for name in names), NONE])
    word_numbers = {word: at for at, word in enumerate(sorted(words))}
    word_of = np.array([*map(word_numbers.__getitem__, words), NONE])
    return Skeleton.of(symbols, list(word_numbers), symbol_of[table[:, :3]], word_of[table[:, 3]])


def _layout(skeleton: Skeleton, names: list[_Name], letter: str) -> tuple[Layout, np.ndarray]:
    """And by name, its subcategory. That of another grammar's name is never asked for."""
    paths: dict[str, set[str]] = defaultdict(set)
    for name in (name for name in names if name.letter == letter or name is names[0]):
        paths[name.symbol].add(name.path)
    layout = Layout(skeleton, [sorted(paths[symbol]) for symbol in skeleton.symbols])
    pairs = (
        (symbol, path) for symbol, own in zip(skeleton.symbols, layout.paths, strict=True) for path in own
    )
    numbers = {pair: at for at, pair in enumerate(pairs)}
    return layout, np.array([*(numbers.get((name.symbol, name.path), 0) for name in names), layout.width])
