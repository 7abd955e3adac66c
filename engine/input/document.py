"""A text that is one whole input, and the places of its tokens."""

import re
from itertools import islice
from typing import Any

from hornbeam.dsl.analysis.token_kinds import CHARACTER_KINDS, TERMS
from hornbeam.dsl.model.errors import Place

UNNAMED = "<text>"


class Document(str):
    """A text whose characters stay as they are. Under `bytes`, each stands for the byte with its code."""

    # Of the file that it was read from.
    name: str | None

    def __new__(cls, text: str, name: str | None = None) -> "Document":
        document = super().__new__(cls, text)
        document.name = name
        return document


class Places:
    """Where the tokens of one input stand. A sequence of tokens is taken as it would be typed."""

    def __init__(self, given: Any, tokens: list[Any] | str, kind: str) -> None:
        self._file = getattr(given, "name", None) or UNNAMED
        self._kind, self._words = kind, None
        if kind in CHARACTER_KINDS:
            self.text = tokens if isinstance(tokens, str) else "".join(map(_character, tokens))
        elif isinstance(given, str):
            self.text, self._words = given, tokens
        else:
            self.text, self._words, self._kind = " ".join(map(str, tokens)), tokens, ""

    def offset(self, position: int) -> int:
        """Of the token at a position, or of the end of the last one."""
        if self._words is None:
            return position
        if self._kind == TERMS:
            from hornbeam.dsl.syntax.reader import item_offsets

            return [*item_offsets(self.text), 0][min(position, len(self._words))]
        if position >= len(self._words):
            return len(self.text.rstrip())
        if not self._kind:
            return sum(len(str(word)) + 1 for word in self._words[:position])
        return self._word_offset(position)

    def _word_offset(self, position: int) -> int:
        pieces = self.text.split()
        if len(pieces) == len(self._words or ()):
            return next(islice(re.finditer(r"\S+", self.text), position, None)).start()
        # Punctuation has been split off, so only the words' lengths can tell.
        offset, layout = 0, re.compile(r"\s*")
        for word in (self._words or [])[:position]:
            offset = layout.match(self.text, offset).end() + len(str(word))  # type: ignore[union-attr]
        return layout.match(self.text, offset).end()  # type: ignore[union-attr]

    def place(self, position: int) -> Place:
        offset = self.offset(position)
        line_start = self.text.rfind(self._line_end, 0, offset) + 1
        return Place(self._file, self.text.count(self._line_end, 0, offset) + 1, offset - line_start + 1)

    def line_at(self, position: int) -> str:
        offset = self.offset(position)
        end = self.text.find(self._line_end, offset)
        return self.text[self.text.rfind(self._line_end, 0, offset) + 1 : None if end < 0 else end]

    @property
    def _line_end(self) -> str:
        return "\n" if "\n" in self.text else "\r"


def _character(token: Any) -> str:
    return chr(token) if type(token) is int and 0 <= token < 0x110000 else str(token)[:1] or " "
