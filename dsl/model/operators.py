"""The operator table, which `op/3` can change."""

from typing import NamedTuple

_SWI_PROLOG = (
    (1200, "xfx", "--> :- =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "discontiguous dynamic initialization meta_predicate module_transparent"),
    (1150, "fx", "multifile public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", r"\+"),
    (800, "xfx", ":="),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // mod rdiv << >> rem div xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
)
TYPES = ("xfx", "xfy", "yfx", "fx", "fy", "xf", "yf")


class Operator(NamedTuple):
    """A priority, and the highest priority that each operand may have."""

    priority: int
    left: int
    right: int


class Operators:
    """By name, the prefix, infix and postfix operators. A new table has SWI-Prolog's."""

    def __init__(self) -> None:
        self.prefix: dict[str, Operator] = {}
        self.infix: dict[str, Operator] = {}
        self.postfix: dict[str, Operator] = {}
        for priority, kind, names in _SWI_PROLOG:
            for name in names.split():
                self.define(priority, kind, name)

    def define(self, priority: int, kind: str, name: str) -> None:
        """As `op/3`: priority 0 removes the operator."""
        table = self.infix if len(kind) == 3 else self.prefix if kind[0] == "f" else self.postfix
        if priority:
            table[name] = Operator(priority, priority - (kind[0] == "x"), priority - (kind[-1] == "x"))
        else:
            table.pop(name, None)

    def definitions(self, name: str) -> list[tuple[int, str]]:
        """The priority and type of each operator of this name."""
        found = []
        for table, shape in ((self.prefix, "f{1}"), (self.infix, "{0}f{1}"), (self.postfix, "{0}f")):
            if operator := table.get(name):
                priority, *sides = operator
                found.append((priority, shape.format(*("y" if side == priority else "x" for side in sides))))
        return found

    def __contains__(self, name: object) -> bool:
        return name in self.infix or name in self.prefix or name in self.postfix


STANDARD = Operators()
