"""The input of one parse, and the places of its tokens."""

import re
from itertools import islice
from typing import Any

from hornbeam.dsl.analysis.token_kinds import CHARACTER_KINDS, TERMS
from hornbeam.dsl.model.errors import Place
from hornbeam.engine.input.lattice import is_uncertain

UNNAMED = "<text>"


class Document(str):
    """A text whose characters stay as they are. Under `bytes`, each stands for the byte with its code."""

    # Of the file that it was read from.
    name: str | None

    def __new__(cls, text: str, name: str | None = None) -> "Document":
        document = super().__new__(cls, text)
        document.name = name
        return document


class Input:
    """The tokens of one parse, with the text that they were made from. Under a kind of characters, they are a str."""

    __slots__ = ("_is_uncertain", "_kind", "_line_starts", "_text", "given", "tokens")

    def __init__(self, tokens: list[Any] | str, kind: str, given: object = None) -> None:
        self.tokens, self._kind, self.given = tokens, kind, given
        self._is_uncertain: bool | None = None
        self._text: str | None = None
        self._line_starts: list[int] | None = None

    @property
    def is_uncertain(self) -> bool:
        """Whether it has tagged words, or is a lattice."""
        if self._is_uncertain is None:
            self._is_uncertain = type(self.tokens) is list and is_uncertain(self.tokens)
        return self._is_uncertain

    @property
    def is_whole(self) -> bool:
        """Whether it is a text with lines, and not a sentence."""
        return type(self.given) is Document

    @property
    def has_characters(self) -> bool:
        return self._kind in CHARACTER_KINDS

    @property
    def has_words(self) -> bool:
        return not self.has_characters and self._kind != TERMS

    @property
    def file(self) -> str | None:
        return self.given.name if type(self.given) is Document else None

    @property
    def text(self) -> str:
        """A sequence of tokens is taken as it would be typed."""
        if self._text is None:
            if isinstance(self.tokens, str):
                self._text = self.tokens
            elif self.has_characters:
                self._text = "".join(map(_character, self.tokens))
            else:
                self._text = self.given if isinstance(self.given, str) else " ".join(map(str, self.tokens))
        return self._text

    @property
    def has_lines(self) -> bool:
        """Whether a grammar can ask for its line and column, as it can under phrase_from_file/2."""
        return type(self.tokens) is Document

    @property
    def line_starts(self) -> list[int]:
        if self._line_starts is None:
            self._line_starts = [0, *(found.end() for found in re.finditer("\n", self.text))]
        return self._line_starts

    def offset(self, position: int) -> int:
        """Of the token at a position, or of the end of the last one."""
        words = self.tokens
        if self.has_characters:
            return position
        if self._kind == TERMS and isinstance(self.given, str):
            from hornbeam.dsl.syntax.reader import item_offsets

            return [*item_offsets(self.text), 0][min(position, len(words))]
        if position >= len(words):
            return len(self.text.rstrip())
        if not isinstance(self.given, str):
            return sum(len(str(word)) + 1 for word in words[:position])
        if len(self.text.split()) == len(words):
            return next(islice(re.finditer(r"\S+", self.text), position, None)).start()
        # Punctuation has been split off, so only the words' lengths can tell.
        offset = 0
        for word in words[:position]:
            offset = self._after_layout(offset) + len(str(word))
        return self._after_layout(offset)

    def _after_layout(self, offset: int) -> int:
        found = re.compile(r"\S").search(self.text, offset)
        return found.start() if found else len(self.text)

    def place(self, position: int) -> Place:
        offset = self.offset(position)
        line_start = self.text.rfind(self._line_end, 0, offset) + 1
        return Place(
            self.file or UNNAMED, self.text.count(self._line_end, 0, offset) + 1, offset - line_start + 1
        )

    def line_at(self, position: int) -> str:
        offset = self.offset(position)
        end = self.text.find(self._line_end, offset)
        return self.text[self.text.rfind(self._line_end, 0, offset) + 1 : None if end < 0 else end]

    @property
    def _line_end(self) -> str:
        return "\n" if "\n" in self.text else "\r"


def _character(token: Any) -> str:
    return chr(token) if type(token) is int and 0 <= token < 0x110000 else str(token)[:1] or " "
