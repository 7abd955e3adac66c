"""The texts that stand for a token rule among next words, and in repairs and generated sentences."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from hornbeam.dsl.model.terms import String, Term, args_of, substitute, subterms, variables
from hornbeam.dsl.model.writer import write
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Lexeme
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.lexing import Lexer

_SAMPLES = ("x", "y", "X", "1", "1.5", '"a"', "'a'", "`a`", "_", "$x", "?x", "@x", ":x", "<x>", "#x", "x:y")
_SECONDS_A_SAMPLE = 1.0


class StandIns:
    """A stand-in is a text that the lexer makes a fitting token of. If no sample is one, it is `<name>`."""

    def __init__(self, setup: Setup) -> None:
        assert setup.grammar.token_layer is not None
        self._layer, self._lexer = setup.grammar.token_layer, Lexer(setup, is_muted=True)
        self._given: dict[str, Lexeme] = {}

    def for_pattern(self, pattern: Term) -> Lexeme | None:
        """Return None unless a terminal is that of a token rule."""
        if (key := self._layer.rule_of(pattern)) is None:
            return None
        constants = [part for arg in args_of(pattern) for part in subterms(arg) if not args_of(part)]
        own = self._lexed([_text(part) for part in constants if not variables(part)])
        word = next((word for word in (*own, *self._samples) if _fits(word.token, pattern)), None)
        if word is None:
            word = Lexeme(write(pattern) if constants and not variables(pattern) else f"<{key[0]}>")
            word.token = substitute(pattern, lambda _: key[0])
        return self._given.setdefault(str(word), word)

    def for_text(self, word: Any) -> Any:
        return self._given.get(word, word) if type(word) is str else word

    @cached_property
    def _samples(self) -> list[Lexeme]:
        return list(self._lexed(list(_SAMPLES)))

    def _lexed(self, texts: list[str]) -> Iterator[Lexeme]:
        for text in texts:
            with suppress(NoVerdict):
                if (words := self._lexer.input(text, _SECONDS_A_SAMPLE).words()) == [text]:
                    yield words[0]


def _text(constant: Term) -> str:
    return (
        constant.text if type(constant) is String else constant if type(constant) is str else write(constant)
    )


def _fits(token: Term, pattern: Term) -> bool:
    if not variables(pattern) or not args_of(pattern):
        return bool(variables(pattern)) or token == pattern
    same = len(args_of(token)) == len(args_of(pattern)) and token.name == pattern.name  # type: ignore[union-attr]
    return same and all(map(_fits, args_of(token), args_of(pattern)))
