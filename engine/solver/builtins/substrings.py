"""Joining texts, and taking them apart."""

from collections.abc import Callable, Iterator
from itertools import takewhile

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.terms import NIL, String, Struct, Term, Var, list_parts
from hornbeam.engine.solver.builtins.arguments import (
    Maker,
    Outcome,
    Result,
    Table,
    any_text,
    as_list,
    atomic_text,
    character_code,
    constant_text,
    integer,
    joined,
    must_be_collectable,
    must_end_as_list,
    must_fit_in_term,
    natural,
    nonnumeric_text,
    optional,
)
from hornbeam.engine.solver.builtins.errors import domain_error, instantiation_error, type_error
from hornbeam.engine.solver.builtins.unicode import lower_case


def _concat(make: Maker) -> Callable[[Term, Term, Term], Outcome]:
    def concat(*args: Term) -> Outcome:
        front, back, whole = (optional(constant_text, arg) for arg in args)
        if front is not None and back is not None:
            return (None, None, make(front + back)) if whole is None else bool(front + back == whole)
        if whole is None:
            raise instantiation_error()
        if front is not None:
            return whole.startswith(front) and (None, make(whole.removeprefix(front)), None)
        if back is not None:
            return whole.endswith(back) and (make(whole.removesuffix(back)), None, None)
        must_be_collectable(len(whole) ** 2, "splitting a text in two")
        return ((make(whole[:at]), make(whole[at:]), None) for at in range(len(whole) + 1))

    return concat


def _atomic_concat(front: Term, back: Term, whole: Term) -> Outcome:
    constant_text(front)
    constant_text(back)
    return _concat(str)(front, back, whole)


def _sub_text(make: Maker, kind: str) -> Callable[..., Outcome]:
    def sub_text(whole: Term, before: Term, length: Term, after: Term, part: Term) -> Outcome:
        text = atomic_text(whole, kind)
        start, size, rest = (optional(natural, number) for number in (before, length, after))
        if type(part) is Var:
            spans = _spans(len(text), start, size, rest)
            return ((None, at, n, len(text) - at - n, make(text[at : at + n])) for at, n in spans)
        known = atomic_text(part, kind)
        if start is None and rest is None:
            starts = _occurrences(text, known)
        else:
            spans = _spans(len(text), start, len(known), rest)
            starts = (at for at, _ in spans if text.startswith(known, at))
        return ((None, at, len(known), len(text) - at - len(known), None) for at in starts)

    return sub_text


def _spans(total: int, start: int | None, size: int | None, rest: int | None) -> Iterator[tuple[int, int]]:
    """The start and size of each part of a text that may fit what is known."""
    if start is None and size is not None and rest is not None:
        start = total - size - rest
    open_ends = (start, size, rest).count(None) - 1
    if open_ends > 0:
        must_be_collectable(total**open_ends * (total if size is None else size), "sub_atom/5")
    for at in timed(range(total + 1)) if start is None else [start]:
        if size is None and rest is None:
            yield from ((at, n) for n in range(total - at + 1))
        else:
            n = total - at - (rest or 0) if size is None else size
            if at >= 0 and 0 <= n <= total - at:
                yield at, n


def _occurrences(text: str, part: str) -> Iterator[int]:
    at = text.find(part)
    while at >= 0:
        yield at
        at = text.find(part, at + 1)


def _sub_atom_icasechk(whole: Term, start: Term, part: Term) -> Result:
    """A letter of the part matches itself, and its capital."""
    given, wanted, text = optional(natural, start), any_text(part), any_text(whole)
    for at, size in _spans(len(text), given, len(wanted), None):
        if all(b in (a, lower_case(a)) for a, b in zip(text[at : at + size], timed(wanted), strict=True)):
            return None, at, None
    return False


def _joined(parts: Term, separator: str) -> str | None:
    """None if the list is not instantiated enough."""
    items, tail = list_parts(parts)
    texts = []
    for item in timed(items):
        if type(item) is Var:
            return None
        texts.append(atomic_text(item, "text"))
    if tail is not NIL and type(tail) is not Var:
        raise type_error("list", tail)
    return joined(texts, separator) if tail is NIL else None


def _join(parts: Term, whole: Term) -> Result:
    if (text := _joined(parts, "")) is None:
        raise instantiation_error()
    return None, text


def _join_or_split(parts: Term, separator: Term, whole: Term) -> Result:
    mark = atomic_text(separator, "text")
    if (text := _joined(parts, mark)) is not None:
        return None, None, text
    if not mark and type(whole) is not Var:
        raise domain_error("non_empty_atom", separator)
    return as_list(_fields(constant_text(whole), mark)), None, None


def _fields(text: str, mark: str) -> list[str]:
    must_fit_in_term(text.count(mark))
    return text.split(mark)


def _stripped(text: str, pad: frozenset[str]) -> str:
    """Strip the padding. `str.strip` would search all of the padding for each character that it strips."""
    if text[:1] not in pad and text[-1:] not in pad:
        return text
    start = sum(1 for _ in takewhile(pad.__contains__, timed(text)))
    after = sum(1 for _ in takewhile(pad.__contains__, timed(reversed(text))))
    return text[start : len(text) - after]


def _split_string(whole: Term, separators: Term, padding: Term, parts: Term) -> Result:
    text, marks, padding_text = map(nonnumeric_text, (whole, separators, padding))
    must_end_as_list(parts)
    pad = frozenset(padding_text)
    text = _stripped(text, pad)
    fields = _fields(text.translate(dict.fromkeys(map(ord, marks), marks[0])), marks[0]) if marks else [text]
    if not pad.isdisjoint(marks):
        fields = _without_padding_between(text, fields, pad)
    return None, None, None, as_list([String(_stripped(field, pad)) for field in timed(fields)])


def _without_padding_between(text: str, fields: list[str], pad: frozenset[str]) -> list[str]:
    """Separators that are padding too leave no field within a run of padding."""
    kept, end = [], -1
    for field in timed(fields):
        end += len(field) + 1
        is_in_run = 0 < end < len(text) and text[end - 1] in pad and text[end] in pad
        if not is_in_run or not pad.issuperset(field):
            kept.append(field)
    return kept


def _string_code(index: Term, string: Term, code: Term) -> Outcome:
    text = nonnumeric_text(string)
    if type(index) is Var:
        wanted = optional(character_code, code)
        if wanted is not None:
            return ((at + 1, None, None) for at in _occurrences(text, chr(wanted)))
        return ((at, None, ord(char)) for at, char in enumerate(text, 1))
    return 1 <= (place := natural(index)) <= len(text) and (None, None, ord(text[place - 1]))


def _get_string_code(index: Term, string: Term, _: Term) -> Result:
    text = nonnumeric_text(string)
    if not 1 <= (place := integer(index)) <= len(text):
        raise domain_error(Struct("range", 1, len(text)), index)
    return None, None, ord(text[place - 1])


BUILT_INS: Table = {
    ("atom_concat", 3): _concat(str),
    ("string_concat", 3): _concat(String),
    ("atomic_concat", 3): _atomic_concat,
    ("sub_atom", 5): _sub_text(str, "atom"),
    ("sub_string", 5): _sub_text(String, "string"),
    ("sub_atom_icasechk", 3): _sub_atom_icasechk,
    ("atomic_list_concat", 2): _join,
    ("atomic_list_concat", 3): _join_or_split,
    ("split_string", 4): _split_string,
    ("string_code", 3): _string_code,
    ("get_string_code", 3): _get_string_code,
}
