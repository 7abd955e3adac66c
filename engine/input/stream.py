"""The part of a stream that has been read and not yet parsed."""

from collections.abc import Callable

from hornbeam.dsl.disk.arrivals import Arrivals, Undecodable
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.engine.input.document import Document, Input
from hornbeam.engine.input.location import Origin
from hornbeam.engine.native.verdicts import LimitReached

# A window is extended by at most so many characters to the end of its line, which a message may show.
_MAX_LINE = 1_000

MakeInput = Callable[[Document], Input]


class Stream:
    """Hands out windows: inputs that begin at the next record. `make_input` makes the tokens of a text."""

    def __init__(
        self,
        arrivals: Arrivals,
        make_input: MakeInput,
        has_words: bool,
        make_open_input: MakeInput | None = None,
    ) -> None:
        """A lexer needs `make_open_input`, for a text that may go on."""
        self._make_open_input = make_open_input or make_input
        self._arrivals, self._make_input, self._has_words = arrivals, make_input, has_words
        # The next record begins at this index of the text, which is at this place in the whole stream.
        self._text, self._index, self._origin = "", 0, Origin()
        self._line_before = ""
        # The origin counts what spans count, which may be words.
        self.characters_passed = self.tokens_passed = 0

    @property
    def pending(self) -> int:
        """The number of characters that have been read and not parsed."""
        return len(self._text) - self._index

    def window(self, size: int) -> Input:
        """Return the next `size` characters or so, as far as they have arrived."""
        text, start = self._text, self._index
        end = text.find("\n", start + size, start + size + _MAX_LINE) + 1 or start + size
        end = min(end, start + limits.SENTENCE_CHARACTERS)
        is_open, part = end < len(text) or not self._arrivals.has_ended, text[start:end]
        if is_open and self._has_words and part and not part[-1].isspace():
            # The last word may go on.
            part = part[: -len(part.rsplit(None, 1)[-1])]
        make_input = self._make_open_input if is_open else self._make_input
        input = make_input(Document(part, self._arrivals.name))
        input.origin, input.is_open, input.line_before = self._origin, is_open, self._line_before
        return input

    def widen(self, size: int, patience: float) -> int:
        """Return a larger size for a window that was too small, and read more if the window had all there was.

        To try again after each small piece would be quadratic. So the text is doubled, if it arrives in time.
        """
        if size >= limits.SENTENCE_CHARACTERS <= self.pending:
            place = Place(self._arrivals.name, self._origin.line, self._origin.column)
            raise LimitReached(
                f"{place}: a record may have at most {limits.SENTENCE_CHARACTERS:,} characters"
            )
        if size < self.pending:
            return 2 * size
        rest = self._text[self._index :]
        try:
            self._text, self._index = rest + self._arrivals.read(len(rest), patience), 0
        except Undecodable as fault:
            _, line, column = _after(self._origin, rest, 0)
            place, hint = Place(self._arrivals.name, line, column), "is the file in another encoding?"
            raise GrammarError(str(fault), place, hint=hint) from None
        return max(size, 2 * len(rest))

    def advance(self, window: Input, tokens: int) -> None:
        """Move past the first tokens of the latest window. A window of only layout is skipped."""
        passed = window.text[: _index_after(window, tokens)] if tokens else window.text
        counted = tokens if window.bounds is None else len(passed)
        self._index, self._origin = self._index + len(passed), _after(self._origin, passed, counted)
        self.tokens_passed += tokens
        self.characters_passed += len(passed)
        self._line_before = (self._line_before + passed[-_MAX_LINE:])[-_MAX_LINE:].rpartition("\n")[2]


def rest_of(window: Input, tokens: int, size: int, make_input: MakeInput) -> Input:
    """Return a window on what follows the first tokens of another, with about `size` tokens if there are so many."""
    last = min(tokens + size, len(window.tokens))
    start = _index_after(window, tokens) if tokens else 0
    input = make_input(Document(window.text[start : _index_after(window, last)], window.file))
    input.origin = Origin(window.origin.offset + tokens, *window.line_and_column(start))
    input.is_open = last < len(window.tokens)
    return input


def _index_after(window: Input, tokens: int) -> int:
    return window.extent(*window.span(0, tokens))[1]


def _after(origin: Origin, text: str, tokens: int) -> Origin:
    lines = text.count("\n")
    column = len(text) - text.rfind("\n") if lines else origin.column + len(text)
    return Origin(origin.offset + tokens, origin.line + lines, column)
