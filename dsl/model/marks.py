"""What a rewritten rule keeps of the rules as written: where their phrases begin, and the nodes of their trees."""

from hornbeam.dsl.model.grammar import Goal
from hornbeam.dsl.model.terms import Struct, Term

# The variable in `operands` is bound to the words that are left.
BEGIN = "begin here"
# The operands are such a variable, and the span from there to here.
SPAN_FROM = "span from"
# A node opens, opens around the node before it, or closes. The operands are the number of the rule as written,
# and how many words ago that has happened.
OPEN, AROUND, CLOSE = NODE_MARKS = "open node", "open around", "close node"


class Mark(Goal):
    """It reads nothing. To an analysis it is a goal that names its variables and always succeeds."""

    __slots__ = ("kind", "operands")

    def __init__(self, kind: str, *operands: Term) -> None:
        self.kind, self.operands = kind, operands
        self.term = Struct("=", held := Struct(kind, *operands), held)
