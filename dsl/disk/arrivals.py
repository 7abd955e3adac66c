"""The text of a file or a pipe, piece by piece, as it arrives."""

import codecs
import io
import select
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from hornbeam.dsl.disk.decoding import decoder_for, may_begin_mark, unreadable
from hornbeam.dsl.model.source import LINE_END

_PIECE = 1 << 16


class Undecodable(Exception):
    """The text that has been read is followed by bytes that are not in its encoding. The message says which."""


class Arrivals:
    """Gives the text that `Parser.document` would make of the whole stream.

    With `as_bytes`, each character stands for a byte. Unless it `keeps_returns`, each line ends in a line feed.
    """

    def __init__(
        self, stream: IO[Any], name: str, encoding: str | None, as_bytes: bool, keeps_returns: bool
    ) -> None:
        self.name, self.has_ended = name, False
        self._encoding, self._as_bytes, self._keeps_returns = encoding, as_bytes, keeps_returns or as_bytes
        self._decoder: codecs.IncrementalDecoder | None = None
        self._is_at_start, self._is_after_return = True, False
        self._fault: Undecodable | None = None
        self._stream, self._may_block = stream, not getattr(stream, "seekable", bool)()
        self._read: Callable[[int], Any] = getattr(stream, "read1", stream.read)
        if self._may_block and isinstance(stream, io.TextIOBase):
            self._read = self._prompt_reader(stream)

    def _prompt_reader(self, stream: io.TextIOBase) -> Callable[[int], Any]:
        """A text file's `read` waits until it has all that was asked for. Return a function that does not."""
        if isinstance(stream, io.TextIOWrapper) and not self._keeps_returns:
            # This is refused if the file holds decoded text, which reading its bytes would skip.
            with suppress(io.UnsupportedOperation):
                stream.reconfigure(encoding=stream.encoding, errors=stream.errors)
                self._encoding = stream.encoding
                self._decoder = codecs.getincrementaldecoder(stream.encoding)(stream.errors or "strict")
                read: Callable[[int], Any] = getattr(stream.buffer, "read1", stream.buffer.read)
                return read
        return stream.readline

    def read(self, wanted: int, patience: float) -> str:
        """Wait for some text, or for the end. Then wait at most `patience` seconds for `wanted` characters in all.

        Raises Undecodable, but only once the text before the fault has been returned.
        """
        if self._fault:
            raise self._fault
        pieces: list[str] = []
        size, deadline = 0, 0.0
        while not (self.has_ended or self._fault) and (
            not size or (size < wanted and self._comes_by(deadline))
        ):
            pieces.append(self._piece(max(_PIECE, wanted - size)))
            deadline = deadline if size else time.monotonic() + patience
            size += len(pieces[-1])
        return "".join(pieces)

    def _comes_by(self, deadline: float) -> bool:
        if not self._may_block:
            return True
        try:
            return bool(select.select([self._stream], [], [], max(deadline - time.monotonic(), 0))[0])
        except (OSError, TypeError, ValueError):
            return False

    def _data(self, size: int) -> Any:
        try:
            # A file that does not block gives None if nothing has arrived.
            while (data := self._read(size)) is None:
                select.select([self._stream], [], [])
        except OSError as error:
            raise unreadable(self.name, error) from None
        self.has_ended = not data
        return data

    def _piece(self, size: int) -> str:
        data = self._data(size)
        if self._as_bytes:
            return str(data.encode("utf-8", "surrogateescape") if isinstance(data, str) else data, "latin-1")
        text = data if isinstance(data, str) else self._decoded(data)
        if not text:
            return text
        if self._is_at_start:
            text, self._is_at_start = text.removeprefix("\ufeff"), False
        if self._keeps_returns:
            return text
        # A return is a line end at once, so that its record need not wait for a line feed that may never come.
        was_after_return, self._is_after_return = self._is_after_return, text.endswith("\r")
        text = text.removeprefix("\n") if was_after_return else text
        return LINE_END.sub("\n", text) if "\r" in text else text

    def _decoded(self, data: bytes) -> str:
        if self._decoder is None:
            while not self.has_ended and may_begin_mark(data):
                data += self._data(_PIECE)
            self._decoder = decoder_for(data, self.name, self._encoding, "--encoding")
        state = self._decoder.getstate()
        try:
            return self._decoder.decode(data, self.has_ended)
        except UnicodeDecodeError as error:
            self._fault = Undecodable(
                f"the byte 0x{error.object[error.start]:02x} is not {self._encoding} here"
            )
            good = data[: max(len(data) - (len(error.object) - error.start), 0)]
        except UnicodeError as error:
            self._fault, good = Undecodable(f"this is not {self._encoding}: {error}"), b""
        self.has_ended = False
        self._decoder.setstate(state)
        return self._decoder.decode(good)
