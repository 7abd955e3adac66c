"""Runs a grammar's goals and islands on the small Prolog of machine.py."""

from collections import deque
from collections.abc import Iterator
from typing import Any

from hornbeam.dsl import limits
from hornbeam.dsl.bodies import BadBody, read_body
from hornbeam.dsl.errors import Place
from hornbeam.dsl.goals import unqualified
from hornbeam.dsl.plan import Plan, outline
from hornbeam.dsl.syntax.writer import Writer, letter_names, write
from hornbeam.dsl.terms import (
    NIL,
    Key,
    Struct,
    Term,
    Var,
    deref,
    extended,
    is_a,
    is_callable,
    key_of,
    list_parts,
    make_list,
    renamed,
    variant_key,
)
from hornbeam.engine.clock import Clock
from hornbeam.engine.code import terms, text
from hornbeam.engine.code.database import Database, nowhere, rules_goal
from hornbeam.engine.code.errors import NeedsProlog, Thrown, type_error
from hornbeam.engine.code.machine import Machine
from hornbeam.engine.code.tables import Tables
from hornbeam.engine.verdicts import GoalThrew, LimitReached, Loops, Unbounded


class LeftRecursion(Loops):
    def __init__(self, plan: Plan, key: Key) -> None:
        super().__init__(", ".join(map(outline, plan.everything.backbone.left_recursion(key))))
        self.key = key


class _Definitions(dict[Key, Any]):
    def __init__(self, database: Database, built_ins: dict[Key, Any]) -> None:
        self._database, self._built_ins = database, built_ins

    def __missing__(self, key: Key) -> Any:
        found = self._database.own(key) or self._built_ins.get(key) or self._database.library(key)
        if found is None:
            raise NeedsProlog(write(Struct("/", *key)))
        self[key] = found
        return found


class Solver:
    """One goal at a time. A nonterminal that meets itself raises LeftRecursion, unless it is in `tabled`."""

    def __init__(self, plan: Plan, clock: Clock) -> None:
        self._plan = plan
        self.database = Database(plan)
        self.tabled: set[Key] = set()
        # What the goal has printed. It is held back, as the goal may have to be run again in SWI-Prolog.
        self.printed: list[str] = []
        self._tables = Tables(0)
        # The last of these that is bound holds the watched calls, so that backtracking restores them.
        self._watch: list[Var] = []
        self.machine = Machine(_Definitions(self.database, self._built_ins()).__getitem__, clock)

    def solutions(self, goal: Term, place: Place | None, length: int = 0) -> Iterator[None]:
        self._tables, self._watch = Tables(length), []
        self.printed.clear()
        try:
            yield from self.machine.solutions(goal, place, length)
        except Thrown as thrown:
            formal = thrown.ball.args[0] if is_a(thrown.ball, "error", 2) else thrown.ball
            places = dict.fromkeys(str(found) for found in (self.machine.place, place) if found)
            raise GoalThrew(f"{write(formal)[:200]} ({', called from '.join(places)})") from None
        except RecursionError:
            raise LimitReached("a goal is nested too deeply") from None

    def _built_ins(self) -> dict[Key, Any]:
        return (
            terms.BUILT_INS
            | text.BUILT_INS
            | {
                ("$bag", 1): lambda _: (deque(),),
                ("$add", 2): lambda bag, term: bag.append(renamed(term)) is None,
                ("$contents", 3): lambda bag, tail, _: (None, None, make_list(bag, tail)),
                ("$rules_goal", 5): lambda *args: (None, None, None, None, rules_goal(*args[:4])),
                ("$body_goal", 6): self._body_goal,
                ("$consumed", 4): _consumed,
                ("$enter", 3): self._enter,
                ("$leave", 1): self._set_calls,
                ("$table", 4): lambda *args: self._tables.table(*args),
                ("$rounds", 1): lambda table: self._tables.rounds(table),
                ("$record", 4): lambda *args: self._tables.record(*args),
                ("$answer", 4): lambda *args: self._tables.answers(*args),
                ("nl", 0): lambda: self._print("\n"),
                ("write", 1): self._print,
                ("writeln", 1): lambda term: self._print(term) and self._print("\n"),
                ("writeq", 1): lambda term: self._print(term, quoted=True),
                ("print", 1): lambda term: self._print(term, quoted=True),
            }
        )

    def _print(self, term: Term, quoted: bool = False) -> bool:
        self.printed.append(Writer(self._plan.grammar.operators, letter_names(), quoted=quoted).write(term))
        return True

    def _body_goal(self, body: Term, *lists: Term) -> tuple[Term, ...]:
        body = unqualified(body)
        if type(body) is Struct and body.name == "call" and is_callable(closure := unqualified(body.args[0])):
            return self._body_goal(extended(closure, *body.args[1:]), *lists)
        if type(body) is Struct and body.name == "call":
            raise type_error("callable", deref(body.args[0]))
        if type(body) is Var:
            raise type_error("callable", body)
        try:
            return None, None, None, None, None, self.database.body_goal(nowhere(read_body(body)), *lists[:4])
        except BadBody:
            raise type_error("callable", body) from None

    def _calls(self) -> Term:
        """The word list of the innermost watched call, and the variants that are under way there."""
        while self._watch and self._watch[-1].value is None:
            self._watch.pop()
        return self._watch[-1].value if self._watch else [None, ()]

    def _set_calls(self, calls: Term) -> bool:
        self._calls()
        self._watch.append(Var())
        return self.machine.trail.unify(self._watch[-1], calls)

    def _enter(self, call: Term, words: Term, _: Term) -> tuple[Term, ...]:
        """The first call at a word is not recorded: that saves a copy, and a loop still shows one round later."""
        key = key_of(call)
        if key in self.tabled:
            return None, None, "table"
        outer = self._calls()
        variants: tuple[Any, ...] = ()
        if outer[0] is words:
            variants = (*outer[1], variant_key(call))
            if variants[-1] in outer[1]:
                raise LeftRecursion(self._plan, key)
            if len(variants) > limits.CATEGORIES_PER_SPAN:
                raise Unbounded(f"there is no end of calls at one word: {LeftRecursion(self._plan, key)}")
        self._set_calls([words, variants])
        return None, None, outer


def _consumed(before: Term, after: Term, _: Term, tail: Term) -> tuple[Term, ...]:
    """The words that a plain clause has taken, as far as its two lists show them."""
    words, rest = [], before
    while rest is not after and is_a(rest, "[|]", 2):
        words.append(rest.args[0])
        rest = deref(rest.args[1])
    if rest is not after:
        left, end = list_parts(after)
        words = words[: max(0, len(words) - len(left))] if rest is NIL and end is NIL else []
    return None, None, make_list((Struct("word", word) for word in words), tail), None
