"""Text as people save it. Every file that Hornbeam reads is decoded here."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import LINE_END, Source, tidy

FilePath = str | os.PathLike[str]

# UTF-32 comes first, as its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# How files of gzip, zip, xz and zstd begin.
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_CHUNK = 1 << 16
# A CRLF in UTF-32 becomes one character.
_MAX_CHARACTER_BYTES = 8


def wide_encoding(first: bytes) -> str | None:
    """The form of UTF-16 or UTF-32 that a file begins in, if it does."""
    encoding = next((name for mark, name in _MARKS if first.startswith(mark)), None)
    # UTF-16 without a mark gives itself away by the zero byte of each ASCII character.
    even, odd = first[0:200:2].count(0), first[1:200:2].count(0)
    if encoding is None and max(even, odd) > len(first[:200]) // 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    return encoding


def may_begin_mark(first: bytes) -> bool:
    """Whether more bytes are needed to tell if a file begins with a mark."""
    return any(len(first) < len(mark) and mark.startswith(first) for mark, _ in _MARKS)


def check_encoding(encoding: str | None) -> str | None:
    """Raises ValueError unless it is a codec from bytes to text."""
    try:
        b"a".decode(encoding or "ascii", "ignore")
    except (LookupError, UnicodeError):
        raise ValueError(
            f"unknown encoding {encoding!r}; some are utf-8, gbk, shift_jis and cp1251"
        ) from None
    return encoding


def decoder_for(first: bytes, name: str, stated: str | None, option: str) -> codecs.IncrementalDecoder:
    """`option` is the one that states the encoding of such a file."""
    if first.startswith(_ARCHIVES):
        raise GrammarError("this is a compressed file", Place(name, 0, 0), hint="unpack it first")
    if stated is not None:
        is_unmarked = codecs.lookup(check_encoding(stated) or "").name in ("utf-16", "utf-32")
        return codecs.getincrementaldecoder((is_unmarked and wide_encoding(first)) or stated)()
    if (encoding := wide_encoding(first)) is not None:
        return codecs.getincrementaldecoder(encoding)("replace")
    if _is_other_code_page(first[:_CHUNK]):
        hint = f"name its encoding with {option}, such as gbk, shift_jis or cp1251; or save it as UTF-8"
        raise GrammarError("this is neither Unicode nor a Western code page", Place(name, 0, 0), hint=hint)
    return codecs.getincrementaldecoder("utf-8")("hornbeam-cp1252")


def _undecodable(error: UnicodeError, name: str, encoding: str | None, lines_before: int = 0) -> GrammarError:
    if not isinstance(error, UnicodeDecodeError):
        return GrammarError(f"this is not {encoding}: {error}", Place(name, 0, 0))
    lines = LINE_END.sub("\n", error.object[: error.start].decode(encoding or "utf-8", "replace")).split("\n")
    problem = f"the byte 0x{error.object[error.start]:02x} is not {encoding} here"
    place = Place(name, lines_before + len(lines), len(lines[-1].removeprefix("\ufeff")) + 1)
    return GrammarError(problem, place, lines[-1], "is the file in another encoding?")


def decoded_text(data: bytes, name: str, encoding: str | None = None, option: str = "--encoding") -> str:
    """Only the byte-order mark is taken away."""
    try:
        return decoder_for(data, name, encoding, option).decode(data, final=True).removeprefix("\ufeff")
    except UnicodeError as error:
        raise _undecodable(error, name, encoding) from None


def _is_other_code_page(data: bytes) -> bool:
    """Western text has its accents one by one. Chinese, Japanese, Greek or Russian has whole words of such bytes."""
    runs = [] if data.isascii() else re.findall(rb"[\x80-\xff]+", data)
    # A run may end within a character of UTF-8, where the data was cut.
    foreign = [
        len(run) for run in runs if "\ufffd" in run[:-1].decode("utf-8", "replace")[:-1] or len(run) == 1
    ]
    return max(foreign, default=0) > 3 and sum(foreign) > max(1.5 * len(foreign), sum(map(len, runs)) / 2)


def stream_lines(read: Callable[[int], bytes], name: str, encoding: str | None = None) -> Iterator[str]:
    """The lines of a stream, decoded, each as soon as it has arrived. An endless one is cut beyond the limit."""
    chunks: Iterable[bytes] = iter(partial(read, _CHUNK), b"")
    first = next(iter(chunks), b"")
    decoder, length, count = decoder_for(first, name, encoding, "--encoding"), 0, 0
    unfinished: list[str] = []
    after_return = False
    for chunk in chain([first], chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise _undecodable(error, name, encoding, count) from None
        text, after_return = text.removeprefix("\n" if after_return else ""), text.endswith("\r")
        *ended, rest = LINE_END.sub("\n", text).split("\n")
        count += len(ended)
        for line in ended:
            yield tidy("".join([*unfinished, line]))
            unfinished.clear()
        length = len(rest) + (0 if ended else length)
        if length < 2 * limits.SENTENCE_CHARACTERS:
            unfinished.append(rest)
    if last := tidy("".join(unfinished)):
        yield last


def unreadable(path: FilePath, error: OSError) -> GrammarError:
    cause = (error.strerror or str(error)).lower()
    return GrammarError(f"cannot read this file: {cause}", Place(os.fspath(path), 0, 0))


def file_lines(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    try:
        with open(path, "rb") as stream:
            yield from stream_lines(stream.read1, os.fspath(path), encoding)
    except OSError as error:
        raise unreadable(path, error) from None


def too_long(name: str, limit: int, unit: str) -> GrammarError:
    hint = "Parser.read_each and hornbeam parse --each read a file of any length, record by record"
    return GrammarError(f"an input may have at most {limit:,} {unit}", Place(name, 0, 0), hint=hint)


def stream_bytes(read: Callable[[int], bytes], name: str) -> bytes:
    chunks, size = [], 0
    while chunk := read(1 << 24):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limits.FILE_BYTES:
            raise GrammarError(f"a file may have at most {limits.FILE_BYTES:,} bytes", Place(name, 0, 0))
    return b"".join(chunks)


def read_bytes(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as stream:
            return stream_bytes(stream.read, os.fspath(path))
    except OSError as error:
        raise unreadable(path, error) from None


def read_input(path: FilePath, encoding: str | None, as_bytes: bool) -> bytes:
    """Read a file that is to be parsed whole. A file that is too long is refused without being held in memory."""
    name, limit = os.fspath(path), limits.SENTENCE_CHARACTERS
    try:
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if size > (limit if as_bytes else _MAX_CHARACTER_BYTES * (limit + 1)):
                raise too_long(name, limit, "bytes" if as_bytes else "characters")
            if size > limit:
                if _min_characters(stream.read, name, encoding) > limit:
                    raise too_long(name, limit, "characters")
                stream.seek(0)
            return stream_bytes(stream.read, name)
    except OSError as error:
        raise unreadable(path, error) from None


def _min_characters(read: Callable[[int], bytes], name: str, encoding: str | None) -> int:
    """Count a file's characters, but for the returns of CRLF and a mark, as far as the limit."""
    chunk, count = read(_CHUNK), -1
    decoder = decoder_for(chunk, name, encoding, "--encoding")
    # Whoever decodes the whole file reports the place of the fault.
    with suppress(UnicodeError):
        while chunk and count <= limits.SENTENCE_CHARACTERS:
            text, chunk = decoder.decode(chunk), read(_CHUNK)
            count += len(text) - text.count("\r\n") - text.endswith("\r")
    return count


def read_source(path: FilePath, encoding: str | None = None, option: str = "--encoding") -> Source:
    name = os.fspath(path)
    source = Source(decoded_text(read_bytes(path), name, encoding, option), name, encoding)
    if "\0" in source.text[:1000]:
        raise GrammarError("this is not a text file", Place(source.name, 0, 0))
    return source


def read_grammar_source(path: FilePath, encoding: str | None) -> Source:
    is_own = Place(os.fspath(path), 0).is_built_in
    return read_source(path, None if is_own else encoding, "--grammar-encoding")
