"""The clauses that the solver runs, indexed by whichever arguments a call has bound."""

from typing import Any

import cython

from hornbeam.dsl.errors import Place
from hornbeam.dsl.terms import Struct, Term, Var, args_of, constant_key, deref, operands
from hornbeam.engine.code.unify import Hole, template_of

# A predicate with no more clauses than this is only indexed by its first argument.
_FEW = 8


class Entry:
    """A clause, ready to run. Its goals are in reverse."""

    keys: tuple[Any, ...]
    size: int

    def __init__(self, head: Term, body: Term, place: Place | None) -> None:
        holes: dict[Var, Hole] = {}
        self.head = template_of(head, holes)
        goals = [] if body == "true" else operands(body, ",")
        self.goals = tuple(
            [template_of(Struct("call", g) if type(g) is Var else g, holes) for g in goals][::-1]
        )
        self.keys = tuple([_index_key(arg) for arg in args_of(head)])
        self.size, self.place = len(holes), place


class Predicate:
    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.indexes: dict[int, dict[Any, list[Entry]]] = {}

    def candidates(self, args: tuple[Term, ...]) -> list[Entry]:
        best = self.entries
        for at in range(len(args)):
            if len(best) <= (_FEW if at else 1):
                break
            key = _index_key(args[at])
            if key is not None:
                index = self.index(at)
                found = index[key] if key in index else index[None]
                best = found if len(found) < len(best) else best
        return best

    def index(self, position: int) -> dict[Any, list[Entry]]:
        """By key, the clauses that may match; under None, those that match any."""
        if position not in self.indexes:
            index: dict[Any, list[Entry]] = {None: []}
            for entry in self.entries:
                key = entry.keys[position]
                if key is None:
                    for entries in index.values():
                        entries.append(entry)
                else:
                    if key not in index:
                        index[key] = list(index[None])
                    index[key].append(entry)
            self.indexes[position] = index
        return self.indexes[position]


def _index_key(term: Term) -> Any:
    term = deref(term)
    if type(term) is not Struct:
        return None if type(term) is Var else constant_key(term)
    struct = cython.cast(Struct, term)
    return struct.name, len(struct.args)
