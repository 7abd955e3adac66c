"""What is known about SWI-Prolog's built-in and library predicates: a row for each, and the sets that follow.

The rows are written in builtin_table.py. A predicate without a row is taken to have every effect.
"""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from hornbeam.dsl.model.builtin_table import TABLE
from hornbeam.dsl.model.terms import Functor, Predicate


class Effect(Enum):
    """What a predicate does besides binding its arguments. The goals in its arguments answer for themselves."""

    PURE = "pure"
    # It reads the database or the flags, so its solutions hold only until something changes those.
    READS = "reads"
    # It changes what later goals find, so the order of all calls in a parse matters. Reading a global variable or
    # a record counts too, as that hands out a term or a reference through which the store can be changed.
    STATE = "state"
    # It changes a term in place, or makes or uses a handle. It must run in the same Prolog as the goals around it.
    MUTABLE = "mutable"
    RANDOM = "random"
    OUTPUT = "output"
    CONSTRAINT = "constraint"
    CLOCK = "clock"
    # It may read and change anything: files, processes and the database.
    OUTSIDE = "outside"


class Trust(Enum):
    """How a grammar without --trust gets to call a predicate in SWI-Prolog."""

    # Compiled code calls it as it stands, once the goals in its arguments have been checked.
    DIRECT = "direct"
    # It is harmless whatever its arguments are, once `invoke` has wrapped those that are goals.
    CHECKED = "checked"
    # A guard in prolog/runtime looks at its arguments first, or puts another goal in its place.
    GUARDED = "guarded"
    # It is allowed as an export of one of the modules that allowed.py names.
    LIBRARY = "library"
    # It is refused.
    TRUSTED = "trusted"


class BuiltIn(NamedTuple):
    """One row of the table.

    A mode says when a goal may be run on less than a top-down parser would know. Its + arguments must be the same
    as they would be top-down, and a ! argument is a + that is ground once the goal has succeeded. Its - arguments
    are only unified with the results, and are ground afterwards if the + arguments are. An = argument is a result
    too, but one that is compared as text if it is bound: atom_concat(a, b, "ab") holds. So it must also be the same
    as it would be top-down.

    `goals` is empty if the predicate calls no argument. Otherwise it has a mark for each argument: a digit for a
    closure that lacks so many arguments, ^ for a goal behind Var^, / for the body of a grammar rule, and ? for data.
    """

    effect: Effect
    trust: Trust
    modes: tuple[str, ...] = ()
    goals: str = ""
    # Flag `iso`: SWI-Prolog does not let a file redefine it.
    is_protected: bool = False
    # Flag `control`: it is a control construct, such as a conjunction.
    is_control: bool = False
    # Flag `total`: whatever its arguments are, it succeeds once or fails, and never throws.
    is_total: bool = False
    # Flag `evaluates`: it may evaluate an argument, or a part of one, as arithmetic.
    evaluates: bool = False
    # Flag `stream`: its first argument is an input stream.
    reads_stream: bool = False


_FLAGS = ("iso", "control", "total", "evaluates", "stream")


def read_table(table: str) -> Iterator[tuple[Predicate, BuiltIn]]:
    """Yield each predicate of a table with its row."""
    effect, trust = Effect.OUTSIDE, Trust.TRUSTED
    for line in table.splitlines():
        if line.startswith("["):
            effect_name, trust_name = line.strip("[]").split()
            effect, trust = Effect(effect_name), Trust(trust_name)
        elif line and not line.startswith("#"):
            columns, _, entries = line.rpartition(" : ")
            words = columns.split()
            modes = tuple(word[1:-1] for word in words if word not in _FLAGS)
            shared = BuiltIn(effect, trust, modes, "", *(flag in words for flag in _FLAGS))
            for entry in entries.split():
                if entry.endswith(")"):
                    name, _, goals = entry[:-1].rpartition("(")
                    yield Predicate((name, len(goals))), shared._replace(goals=goals)
                else:
                    name, _, arities = entry.rpartition("/")
                    for arity in arities.split(","):
                        yield Predicate((name, int(arity))), shared


ROWS: dict[Predicate, BuiltIn] = dict(read_table(TABLE))
UNKNOWN = BuiltIn(Effect.OUTSIDE, Trust.TRUSTED)
# The arithmetic functions whose value changes from call to call. Each has the effect of a predicate.
IMPURE_FUNCTIONS: dict[Functor, Predicate] = {
    ("random", 1): Predicate(("random", 1)),
    ("random_float", 0): Predicate(("random", 1)),
    ("cputime", 0): Predicate(("statistics", 2)),
    ("realtime", 0): Predicate(("get_time", 1)),
}


def row_of(key: Functor) -> BuiltIn:
    """Return a predicate's row, or UNKNOWN if it has none."""
    return ROWS.get(Predicate(key), UNKNOWN)


def built_ins_where(test: Callable[[BuiltIn], object]) -> frozenset[Predicate]:
    """Return the predicates whose rows pass a test. No such set holds the predicates that have no row."""
    return frozenset([key for key, row in ROWS.items() if test(row)])


def _with_effect(*effects: Effect) -> frozenset[Predicate]:
    return frozenset([key for key, row in ROWS.items() if row.effect in effects])


MODES: dict[Functor, tuple[str, ...]] = {key: row.modes for key, row in ROWS.items() if row.modes}
META: dict[Functor, str] = {key: row.goals for key, row in ROWS.items() if row.goals}
CONTROL = built_ins_where(lambda row: row.is_control)
PROTECTED = built_ins_where(lambda row: row.is_protected)
STATEFUL = _with_effect(Effect.STATE)
OUTPUT = _with_effect(Effect.OUTPUT)
CONSTRAINTS = _with_effect(Effect.CONSTRAINT)
# A goal with one of these effects must be called just when a top-down parser would call it, and each time.
ORDERED_EFFECTS = (Effect.STATE, Effect.MUTABLE, Effect.RANDOM, Effect.OUTPUT, Effect.CLOCK, Effect.OUTSIDE)
