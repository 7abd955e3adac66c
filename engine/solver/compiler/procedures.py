"""The compiler's form of a program: procedures, whose clauses are plain sequences of goals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from itertools import islice
from typing import Any, NamedTuple, cast

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import Functor, Struct, Term, Var, is_a, substitute, subterms
from hornbeam.engine.solver.machine.machine import Demand, Order, TermType

# The name of each variable that stands for the rest of an input. No variable in a user's text can have it.
INPUT = "$input"

_ORDERS = (
    Order.LESS,
    Order.GREATER,
    Order.LESS | Order.EQUAL,
    Order.GREATER | Order.EQUAL,
    Order.EQUAL,
    Order.LESS | Order.GREATER,
)
VALUE_TESTS = dict(zip(("<", ">", "=<", ">=", "=:=", "=\\="), _ORDERS, strict=True))
ORDER_TESTS = dict(zip(("@<", "@>", "@=<", "@>=", "==", "\\=="), _ORDERS, strict=True))

_NUMBER = TermType.INTEGER | TermType.RATIONAL | TermType.FLOAT
TYPE_TESTS = {
    "var": TermType.VARIABLE,
    "nonvar": sum(TermType) - TermType.VARIABLE,
    "atom": TermType.ATOM,
    "number": _NUMBER,
    "integer": TermType.INTEGER,
    "rational": TermType.INTEGER | TermType.RATIONAL,
    "float": TermType.FLOAT,
    "string": TermType.STRING,
    "atomic": TermType.ATOM | TermType.NIL | _NUMBER | TermType.STRING,
    "compound": TermType.COMPOUND,
    "callable": TermType.ATOM | TermType.COMPOUND,
}

# The goals that are instructions. Those with a $ are only for the library and the compiler.
PRIMITIVES: frozenset[Functor] = frozenset(
    {
        *((name, 2) for name in (*VALUE_TESTS, *ORDER_TESTS, "=", "$note")),
        *((name, 1) for name in (*TYPE_TESTS, "$cut", "$soft_cut", "$choice", "$ball")),
        ("!", 0),
        ("fail", 0),
    }
)


class Scope(Enum):
    """Where a goal's name is looked up. The library's names are hidden from the user, and the other way round."""

    USER = "user"
    LIBRARY = "library"


def scoped(scope: Scope, goal: Term) -> Struct:
    """Return Scope:Goal. The scope is carried along as a constant, but is no Prolog term, so no text can spell it."""
    return Struct(":", cast(Term, scope), goal)


def scope_of(term: Term) -> Scope | None:
    """Return the scope that `scoped` has put on a term, if there is one."""
    scope: object = term.args[0] if is_a(term, ":", 2) else None
    return scope if type(scope) is Scope else None


def count_parts(term: Term, limit: int) -> int:
    """Count the subterms, but stop just beyond `limit`: a term that shares its parts may have countless ones."""
    return sum(1 for _ in islice(subterms(term), limit + 1))


def private(name: str, *args: Term) -> Term:
    """Return a goal in the library's scope, which may stand in a clause of any scope."""
    return scoped(Scope.LIBRARY, Struct(name, *args) if args else name)


class SourceClause(NamedTuple):
    """A clause whose body is still a term. A variable in the place of a goal has been put in call/1."""

    args: tuple[Term, ...]
    body: Term
    place: Place | None
    scope: Scope


class Context(NamedTuple):
    """What a caller can see of a call's solutions. Without a table, every call has the default."""

    demand: Demand = Demand.ORDERED
    # The arguments that are fresh variables, and that nothing looks at before the query has succeeded.
    outputs: tuple[int, ...] = ()


class CharacterTest(NamedTuple):
    """What a goal does for each character below 256, as sets of bits: succeed just once, or anything but fail."""

    passes: int
    may_pass: int


class Goal(NamedTuple):
    """A call of a procedure, or the name of something that runs inline."""

    action: "str | Procedure"
    args: tuple[Term, ...]
    place: Place | None = None
    # If all that it does is to test one token: that token, and how the test comes out.
    token: Term | None = None
    test: CharacterTest | None = None

    @property
    def is_call(self) -> bool:
        return type(self.action) is not str

    def mapped(self, change: Callable[[Term], Term]) -> "Goal":
        token = None if self.test is None or self.token is None else change(self.token)
        return self._replace(args=tuple(map(change, self.args)), token=token)


class Clause(NamedTuple):
    """`barrier` stands for the choice points from before the call, if a goal in a control construct cuts to them."""

    args: tuple[Term, ...]
    goals: tuple[Goal, ...]
    barrier: Var | None = None
    # Whether a goal may change its terms in place. Each is then built anew, and just once, by each call.
    has_mutable_terms: bool = False

    def mapped(self, change: Callable[[Term], Term]) -> "Clause":
        goals = tuple(goal.mapped(change) for goal in self.goals)
        barrier = self.barrier and change(self.barrier)
        assert barrier is None or type(barrier) is Var
        return Clause(tuple(map(change, self.args)), goals, barrier, self.has_mutable_terms)

    def renamed(self) -> "Clause":
        fresh: dict[Var, Var] = {}
        return self.mapped(
            lambda term: substitute(term, lambda old: fresh.get(old) or fresh.setdefault(old, Var(old.name)))
        )

    def terms(self) -> list[Term]:
        return [*self.args, *(arg for goal in self.goals for arg in goal.args)]


def leading_tests(clause: Clause, token: Term | None) -> list[Goal]:
    """The goals at the front of a clause that do nothing but test a token."""
    tests = []
    for goal in clause.goals:
        if not goal.test or goal.token is not token:
            break
        tests.append(goal)
    return tests


# An instruction's name and operands.
Instruction = tuple[Any, ...]


@dataclass(eq=False)
class Procedure:
    """A predicate in one context, or a control construct. It has either clauses or ready-made instructions."""

    name: str
    arity: int
    make_clauses: Callable[[], list[Clause]] = list
    make_instructions: Callable[[], list[Instruction]] | None = None
    # Which argument is the input, and which what is left of it afterwards.
    position: int | None = None
    rest: int | None = None
    # Its first clause looks at the choice point for its second, which must therefore be there.
    keeps_choice: bool = False
    # A tabled procedure looks its call up, and leaves the work to this one.
    behind_table: "Procedure | None" = None
    # Only the query and its callees have known callers. What a closure reaches may be followed by anything.
    has_known_callers: bool = False
    # It is not the user's, so its caller's frame must stay to tell where an error comes from.
    is_from_library: bool = False
    _clauses: list[Clause] | None = field(default=None, init=False)

    @property
    def clauses(self) -> list[Clause]:
        # In Python 3.11, cached_property would hold one lock for all procedures of all threads meanwhile.
        if self._clauses is None:
            self._clauses = self.make_clauses()
        return self._clauses

    def __repr__(self) -> str:
        return f"<Procedure {self.name}/{self.arity}>"
