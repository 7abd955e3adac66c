"""Terms on their way to and from SWI-Prolog, in the flat form that flat.pl describes."""

import io
import json
import re
from typing import Any

from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.literals import read_number
from hornbeam.dsl.model.terms import CONS, NIL, String, Struct, Term, Var, compound, deref, is_a, make_list
from hornbeam.dsl.model.writer import write

_INTEGER, _VARIABLE, _ATOM, _STRING, _NUMBER, _LIST, _COMPOUND, _CODES = range(8)
_MAX_INTEGER = 1 << 56
_SURROGATE = re.compile("[\ud800-\udfff]")


def message(term: Term) -> bytes:
    row, text = flat(term)
    return f"{len(text)}\n{row}\n{text}".encode("utf-8", "replace")


def reader(descriptor: int) -> io.TextIOWrapper:
    """Return a stream for `receive`. It has no lock that a fork could leave taken, and never closes the file."""
    return io.TextIOWrapper(io.FileIO(descriptor, closefd=False), "utf-8", "surrogatepass", "\n")


def receive(stream: io.TextIOWrapper) -> Term | None:
    """Read one message; return None if the stream ends first."""
    length, row = stream.readline(), stream.readline()
    if not row.endswith("\n"):
        return None
    text = stream.read(int(length))
    return unflat(row, text) if len(text) == int(length) else None


def text_as_words(text: str, as_codes: bool) -> Term:
    """Return a text in the form that words/2 of serve.pl makes a list of."""
    if as_codes and _SURROGATE.search(text):
        return Struct("words", make_list(map(ord, text)))
    return Struct("codes" if as_codes else "chars", String(str(text)))


def flat(term: Term) -> tuple[str, str]:
    """Return the row of integers and the text."""
    integers: list[int] = []
    pieces: list[str] = []
    variables: dict[Var, int] = {}
    todo: list[Any] = [term]
    while todo:
        part = deref(todo.pop())
        if is_a(part, CONS, 2):
            items: list[Any] = []
            while is_a(part, CONS, 2):
                items.append(part.args[0])
                part = deref(part.args[1])
            if part is NIL and _are_codes(items):
                integers.append(8 * len(items) + _CODES)
                pieces += map(chr, items)
            else:
                integers.append(8 * len(items) + _LIST)
                todo.append(part)
                todo += items[::-1]
        elif type(part) is Struct:
            integers.append(8 * len(part.args) + _COMPOUND)
            todo += part.args[::-1]
            todo.append(part.name)
        elif type(part) is Var:
            integers.append(8 * variables.setdefault(part, len(variables)) + _VARIABLE)
        elif part is NIL:
            integers.append(_LIST)
        elif type(part) is int and abs(part) < _MAX_INTEGER:
            integers.append(8 * part + _INTEGER)
        else:
            if isinstance(part, str):
                tag, piece = _ATOM, part
            elif type(part) is String:
                tag, piece = _STRING, part.text
            else:
                tag, piece = _NUMBER, write(part)
            integers.append(8 * len(piece) + tag)
            pieces.append(piece)
    return ",".join(map(str, integers)), "".join(pieces)


def _are_codes(items: list[Any]) -> bool:
    for item in items:  # noqa: SIM110 (Cython cannot compile a generator here)
        if type(item) is not int or not (0 <= item < 0xD800 or 0xDFFF < item <= 0x10FFFF):
            return False
    return True


def unflat(row: str, text: str) -> Term:
    with collector_paused():
        return _built(row, text)


def _built(row: str, text: str) -> Term:
    """Read from the end, so that the parts of a term are ready before it is."""
    integers = json.loads(f"[{row}]")
    done: list[Any] = []
    variables: dict[int, Var] = {}
    # Equal atoms share one object.
    atoms: dict[str, str] = {}
    end = len(text)
    term: Any
    for code in reversed(integers):
        size, tag = code >> 3, code & 7
        if tag == _INTEGER:
            term = size
        elif tag == _VARIABLE:
            term = variables.setdefault(size, Var())
        elif tag == _COMPOUND:
            name = done.pop()
            term = compound(name, tuple([done.pop() for _ in range(size)]))
        elif tag == _LIST:
            items = [done.pop() for _ in range(size)]
            term = done.pop() if size else NIL
            for item in reversed(items):
                term = compound(CONS, (item, term))
        else:
            piece = text[end - size : end]
            end -= size
            if tag == _ATOM:
                term = atoms.setdefault(piece, piece)
            elif tag == _STRING:
                term = String(piece)
            elif tag == _NUMBER:
                term = -read_number(piece[1:]) if piece[0] == "-" else read_number(piece)
            else:
                term = NIL
                for character in reversed(piece):
                    term = compound(CONS, (ord(character), term))
        done.append(term)
    whole: Term = done[0]
    return whole


def as_integer(term: Term) -> int:
    """Return a part of a message that the protocol says is an integer."""
    if type(term) is not int:
        raise ValueError(f"expected an integer from Prolog, but got {term!r}")
    return term


def as_text(term: Term) -> str:
    """Return a part of a message that the protocol says is an atom or a string."""
    if type(term) is String:
        return term.text
    if type(term) is not str:
        raise ValueError(f"expected an atom or a string from Prolog, but got {term!r}")
    return term
