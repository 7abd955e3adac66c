"""Terms on their way to and from the worker, in the flat forms that flat.pl describes."""

import json

from hornbeam.dsl.model.literals import read_number
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import NIL, String, Struct, Term, Var, compound, make_list, postfix
from hornbeam.dsl.model.writer import Writer, letter_names

_VARIABLE, _ATOM, _STRING, _NUMBER, _LIST, _FUNCTOR = range(6)


def request(term: Term) -> str:
    return Writer(STANDARD, letter_names(), spaced=True).write(term) + ".\n"


def flattened(term: Term) -> Term:
    parts = postfix(term)
    return make_list(
        Struct("f", *p) if isinstance(p, tuple) else Struct("v", p) if type(p) is Var else p for p in parts
    )


def reply(line: bytes) -> Term:
    done: list[Term] = []
    variables: dict[int, Var] = {}
    for part in json.loads(line):
        if type(part) is int or not part:
            done.append(NIL if part == [] else part)
        elif part[0] == _VARIABLE:
            done.append(variables.setdefault(part[1], Var()))
        elif part[0] in (_LIST, _FUNCTOR):
            first = len(done) - part[1]
            args = tuple(done[first:])
            done[first:] = [
                make_list(args) if part[0] == _LIST else compound("".join(map(chr, part[2:])), args)
            ]
        else:
            done.append(_constant(part[0], "".join(map(chr, part[1:]))))
    return done[0]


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


def _constant(tag: int, text: str) -> Term:
    if tag == _NUMBER:
        return -read_number(text[1:]) if text[0] == "-" else read_number(text)
    return String(text) if tag == _STRING else text
