"""Compiled code that belongs to no machine yet, as an object file belongs to no process.

Each machine has its own numbers for atoms, constants and procedures. So the code holds symbols in their place, which
search/linker.py resolves. An image is plain data, and goes to the cache as it is.
"""

import marshal
from typing import Any

from hornbeam.dsl.model.terms import Functor, Predicate

# A symbol's meaning is a tuple that begins with one of these kinds.
PROCEDURE, CONSTANT, ATOM, FUNCTOR, FUNCTOR_KEY, CONSTANT_KEY, CONTEXT, TABLED = range(8)
Meaning = tuple[Any, ...]
# The label that backtracks.
FAIL_OFFSET = (1 << 64) - 1

# The code of one procedure: its words; the kind of each, as in instructions.h; the offsets of the words that are
# symbols; the offsets of the tables that are sorted by key; the offsets at which the place changes; and those places.
Block = tuple[list[int], str, list[int], list[int], list[int], list[tuple[str, int, int] | None]]


class Image:
    """The code of one program. It only grows, and is whole at every moment."""

    def __init__(self) -> None:
        self.symbols: list[Meaning] = []
        # By the symbol of a procedure.
        self.blocks: dict[int, Block] = {}
        # The procedures that a run can begin with or call as a closure, by the request that has made each.
        self.entries: dict[tuple[Any, ...], int] = {}
        # The predicates that the code expects in the database.
        self.relations: list[Predicate] = []
        # The names and arities of the procedures that were compiled only when a run called them.
        self.demanded: set[Functor] = set()
        self.registers = 0
        self.has_table = self.needs_contexts = False

    def encode(self) -> bytes:
        return marshal.dumps(vars(self))

    @classmethod
    def decode(cls, data: bytes) -> "Image | None":
        """Return None if the data is no image."""
        image = cls()
        try:
            fields = marshal.loads(data)
            if any(type(fields[name]) is not type(empty) for name, empty in vars(image).items()):
                return None
        except (EOFError, LookupError, TypeError, ValueError):
            return None
        vars(image).update(fields)
        return image
