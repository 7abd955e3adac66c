"""What a trace is made of, whichever strategy it tells of."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hornbeam.dsl.model.errors import Place
from hornbeam.engine.run.result import Result


class Span(NamedTuple):
    """An item or a constituent."""

    text: str
    start: int
    end: int
    is_complete: bool
    is_word: bool = False

    def __str__(self) -> str:
        return self.text if self.start < 0 else f"{self.text} [{self.start},{self.end}]"


@dataclass
class Event:
    """One move of a trace. Moves are numbered from 1, and a `parent` of 0 is none."""

    action: str
    detail: str
    position: int
    rule: Place | None = None
    made: list[Span] = field(default_factory=list)
    # If nothing new was made: "packed" into a known node, "again" for work done before, "fails" or "loops".
    # A top-down search with a table also has "stored", for a solution that it enters there.
    outcome: str = ""
    used: list[Span] = field(default_factory=list)
    # In a search: how deep the move is, the move that it goes on from (0 for none), and whether it ends a parse.
    depth: int = 0
    parent: int = 0
    is_parse: bool = False
    # Whether the search had yet to go on from here when the trace ended.
    is_open: bool = False
    # With an LR table: the number of the rule that is reduced, the state, and the vertex that has it.
    production: int | None = None
    state: int | None = None
    top: int | None = None
    stack: str = ""
    # New edges of a graph of stacks: the two vertices as (number, state, position), and the label.
    edges: list[tuple[tuple[int, int, int], tuple[int, int, int], str]] = field(default_factory=list)


class Trace(NamedTuple):
    """`total` is the number of moves that it would have without a cut, if the parse has come to its end."""

    events: list[Event]
    is_cut: bool
    total: int | None
    result: Result
