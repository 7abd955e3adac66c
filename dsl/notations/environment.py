"""What reading a Prolog file needs from outside, and what it tells the cache."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.records import field, record
from hornbeam.dsl.model.terms import Predicate, Term

# Gives the instances of a goal that only makes sense while a file loads, or None for any other goal.
Host = Callable[[Term], list[Term] | None]


class GoalError(Exception):
    """A goal has thrown something."""


class CannotRun(Exception):
    """A goal was refused, or has met a limit. Nothing is known of what it would have done."""


class Refused(CannotRun):
    """A goal needs trust."""


class Database(NamedTuple):
    """The clauses of the dynamic predicates, each as Head :- Body, and the global variables."""

    clauses: dict[Predicate, list[Term]]
    globals: dict[str, Term]


class Interpreter(Protocol):
    """Runs goals of one program. What they assert lasts from one to the next."""

    @property
    def may_vary(self) -> bool:
        """Whether another load of the same files could go differently."""

    def first(self, goal: Term, wanted: Term) -> Term | None:
        """A copy of `wanted` for the first solution. Raises GoalError or CannotRun."""

    def database(self) -> Database: ...


@record()
class Environment:
    """For one load. The engine comes as `make_interpreter`, since nothing in dsl may import it."""

    make_interpreter: Callable[[Grammar, Host], Interpreter] | None = None
    # Where to look for library(...).
    folders: tuple[str, ...] = ()
    # Whether a message may quote a file outside the grammar's folder.
    trust: bool = False
    # For a specification's grammar: the names of its token rules, or "capitals", and those of its layout rules.
    token_rules: tuple[str, ...] = ()
    layout: tuple[str, ...] = ()
    # The files that were looked for in vain. If one of them appears, the grammar must be read again.
    absent: list[str] = field(default_factory=list)
    may_be_cached: bool = True
