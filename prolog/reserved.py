"""The predicates that a compiled module defines for itself."""

import re
from functools import cache
from importlib.resources import files

from hornbeam.dsl.terms import Key

_GENERATED = """
    solution/2 derive/4 derive_rule/4 start_symbol/2 helper/3 nonterminal/2 tameable/2 harmless/2
    harmless_library/1 link/2 first_word/2 corner_of/3 nullable/1 outputs/3 may_grow/2 word_corner/4
    word_corner/5 corner/5 corner/6 island_corner/2 island_corner/3 empty_rule/3 expand_empty/4 expand/5
"""
# The start of a clause, and of a declaration, in the run-time files.
_HEAD = re.compile(r"^([a-z]\w*)(?:\((.*?)\))?( -->| :-|\.$)", re.MULTILINE)
_DECLARATION = re.compile(r"^:- (?:thread_local|dynamic|table) (.*)", re.MULTILINE)


@cache
def reserved_keys() -> frozenset[Key]:
    text = "".join(file.read_text("utf-8") for file in (files("hornbeam.prolog") / "runtime").iterdir())
    indicators = re.findall(r"(\w+)/(\d+)", " ".join([_GENERATED, *_DECLARATION.findall(text)]))
    heads = ((name, _arity(args) + 2 * (neck == " -->")) for name, args, neck in _HEAD.findall(text))
    return frozenset([*((name, int(arity)) for name, arity in indicators), *heads])


def _arity(args: str) -> int:
    depth, commas = 0, 0
    for char in args:
        depth += (char in "([{") - (char in ")]}")
        commas += char == "," and depth == 0
    return commas + bool(args)
