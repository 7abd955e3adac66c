"""From what the user typed to the words of a grammar, where a parser has been asked to make allowances."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.source import PUNCTUATION, composed
from hornbeam.engine.input.lattice import Lattice, Tagged


class Tokeniser:
    """`guess` gives a word that the grammar lacks its categories."""

    def __init__(
        self, grammar: Grammar, ignore_case: bool, split_punctuation: bool, guess: Callable[[Any], Any] | None
    ) -> None:
        self._grammar, self._guess = grammar, guess
        self._ignore_case, self._split_punctuation = ignore_case, split_punctuation

    def __call__(self, tokens: list[Any]) -> list[Any]:
        if self._split_punctuation:
            tokens = [part for token in tokens for part in self._parts(token)]
        if self._ignore_case:
            tokens = [self._known_form(token) or token for token in tokens]
        guess = self._guess
        return [t if type(t) in (Tagged, Lattice) else guess(t) for t in tokens] if guess else tokens

    @cached_property
    def _folded(self) -> dict[str, str]:
        return {atom.casefold(): atom for atom in sorted(self._grammar.atoms)}

    def _known_form(self, token: Any) -> str | None:
        if type(token) is not str:
            return None
        if (word := composed(token)) in self._grammar.atoms:
            return word
        return self._folded.get(word.casefold()) if self._ignore_case else None

    def _parts(self, token: Any) -> list[Any]:
        """A word keeps the punctuation that the grammar spells it with, as in 'p.m.'."""
        before: list[str] = []
        after: list[str] = []
        while type(token) is str and len(token) > 1 and not self._known_form(token):
            if token[0] in PUNCTUATION:
                before.append(token[0])
                token = token[1:]
            elif token[-1] in PUNCTUATION:
                after.append(token[-1])
                token = token[:-1]
            else:
                break
        return [*before, token, *after[::-1]]


def tagged(sentence: str) -> list[Any]:
    """In `fish/noun|verb`, what follows the slash is the categories."""
    parts = [(token, *token.rpartition("/")) for token in composed(sentence).split()]
    return [
        Tagged(word, *tags.split("|")) if word and all(tags.split("|")) else token
        for token, word, _, tags in parts
    ]


def with_caseless_literals(grammar: Grammar) -> Grammar:
    """Return a copy of a grammar with a token layer, whose literals match in any case."""
    assert grammar.token_layer is not None
    copy = replace(grammar, token_layer=grammar.token_layer._replace(ignore_case=True))
    copy.digest = grammar.digest and f"{grammar.digest} caseless"
    return copy
