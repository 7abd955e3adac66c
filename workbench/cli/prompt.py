"""The prompt of `hornbeam parse`: it completes words, marks the first impossible one, and reloads the grammar."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_completions
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.patch_stdout import patch_stdout
from prompt_toolkit.styles import Style

from hornbeam.api.parser import Parser
from hornbeam.cli.output import complain
from hornbeam.dsl.model.errors import GrammarError, legible
from hornbeam.engine.native.verdicts import NoVerdict

_STYLE = Style.from_dict({"impossible": "ansired underline"})
# Typing must go on, whatever the grammar does.
_SECONDS_A_KEY = 2.0
_MAX_COMPLETIONS = 500


class Prompt(Completer, Lexer):
    """A session at the terminal. Its parser is that of the last version of the grammar that could be read."""

    def __init__(self, make_parser: Callable[[], Parser]) -> None:
        self._make_parser = make_parser
        self._adopt(make_parser())

    def run(self, show: Callable[[Parser, str], object]) -> None:
        complain("Type a sentence. Tab completes a word, and Ctrl-D ends.")
        keys = KeyBindings()
        keys.add("tab", filter=~has_completions)(self._complete_now)
        session = PromptSession[str](
            "> ",
            completer=self,
            key_bindings=keys,
            lexer=self,
            style=_STYLE,
            bottom_toolbar=self._status,
            refresh_interval=0.5,
        )
        self._buffer = session.default_buffer
        while True:
            try:
                with patch_stdout():
                    text = session.prompt()
                self._reload()
                if text.strip():
                    show(self._parser, text)
            except (GrammarError, NoVerdict) as fault:
                complain(str(fault))
            except KeyboardInterrupt:
                continue
            except EOFError:
                return

    def _complete_now(self, event: KeyPressEvent) -> None:
        """The usual Tab is lost if it arrives before the menu has opened."""
        found = list(self.get_completions(event.current_buffer.document, CompleteEvent()))
        if len(found) == 1:
            event.current_buffer.apply_completion(found[0])
        else:
            event.current_buffer.start_completion(insert_common_part=True)

    def _adopt(self, parser: Parser) -> None:
        self._parser, self._stamps = parser, _stamps(parser.grammar.report.sources)
        self._judged: tuple[str, int | None, str] | None = None

    def _reload(self) -> None:
        if (stamps := _stamps(self._parser.grammar.report.sources)) != self._stamps:
            self._stamps = stamps
            try:
                self._adopt(self._make_parser())
                complain(f"Reloaded {self._parser.grammar.file}.")
            except GrammarError as fault:
                complain(f"{fault}\nThe grammar stays as it was.")

    def _split(self, text: str) -> tuple[list[re.Match[str]], str]:
        """The words that are finished, and the one that is being typed."""
        if self._parser.setup.chars:
            return list(re.finditer(r".", text, re.DOTALL)), ""
        words = list(re.finditer(r"\S+", text))
        return (words[:-1], words[-1][0]) if words and not text[-1].isspace() else (words, "")

    def _next_words(self, before: str, typed: str) -> list[str]:
        words = self._parser.shared_prefix(before, _SECONDS_A_KEY).next_words()
        return [word for word in words if word.startswith(typed)]

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        typed = self._split(text := document.text_before_cursor)[1]
        try:
            words = self._next_words(text.removesuffix(typed), typed)
        except (NoVerdict, GrammarError):
            words = []
        return (Completion(word, -len(typed), legible(word)) for word in words[:_MAX_COMPLETIONS])

    def _judge(self, text: str) -> tuple[int | None, str]:
        """Where the first impossible word starts, and a line about the text."""
        if self._judged is None or self._judged[0] != text:
            try:
                self._judged = (text, *self._verdict(text))
            except (NoVerdict, GrammarError) as stop:
                self._judged = (text, None, f"no help: {stop}")
        return self._judged[1:]

    def _verdict(self, text: str) -> tuple[int | None, str]:
        def prefix(end: int) -> Any:
            return self._parser.shared_prefix(text[:end], _SECONDS_A_KEY)

        words, typed = self._split(text)
        start = len(text) - len(typed)
        if prefix(len(text)):
            return None, "a whole sentence" if prefix(
                len(text)
            ).is_sentence else "the beginning of a sentence"
        while words and not prefix(words[-1].end()):
            last = words.pop()
            start, typed = last.start(), last[0]
        if start + len(typed) == len(text) and self._next_words(text[:start], typed):
            return None, "the beginning of a sentence"
        return start, f"'{typed}' cannot come here"

    def _status(self) -> str:
        self._reload()
        return self._judge(self._buffer.text)[1]

    def invalidation_hash(self) -> int:
        return id(self._parser)

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        start = self._judge(document.text)[0]

        def line(number: int) -> StyleAndTextTuples:
            text = document.lines[number]
            at = -1 if start is None else start - document.translate_row_col_to_index(number, 0)
            if not 0 <= at < len(text):
                return [("", text)]
            word = text[at] if self._parser.setup.chars else text[at:].split()[0]
            return [("", text[:at]), ("class:impossible", word), ("", text[at + len(word) :])]

        return line


def _stamps(files: Iterable[str]) -> list[tuple[int, int] | None]:
    return [(stat.st_mtime_ns, stat.st_size) if (stat := _stat(file)) else None for file in files]


def _stat(file: str) -> os.stat_result | None:
    try:
        return os.stat(file)
    except OSError:
        return None
