"""Tabling for the solver, by iteration: a call that meets itself takes the answers so far, and the oldest
call of a recursion goes round until no table has grown.

The derivations of an answer are those of the last round, which finds each exactly once.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hornbeam.dsl import limits
from hornbeam.dsl.terms import Struct, Term, key_of, renamed, variant_key
from hornbeam.engine.verdicts import Unbounded


@dataclass(eq=False)
class Answer:
    solution: Term
    derivations: list[Term] = field(default_factory=list)


@dataclass(eq=False)
class Table:
    # Kept so that no other list can take its identity.
    words: Term
    answers: list[Answer] = field(default_factory=list)
    index: dict[Any, Answer] = field(default_factory=dict)
    # How many answers there are, by the words that they leave.
    ending: Counter[int] = field(default_factory=Counter)
    is_running: bool = False
    is_complete: bool = False
    # The round in which it was last run, and the oldest running call that it depends on.
    round: int = -1
    leader: int = 0


class Tables:
    def __init__(self, length: int) -> None:
        self._tables: dict[Any, Table] = {}
        self._running: list[Table] = []
        self._incomplete: list[Table] = []
        self._round = self._growth = 0
        self._most_nested = limits.CALLS_PER_WORD + 10 * length

    def table(self, call: Term, words: Term, *_: Term) -> tuple[Term, ...]:
        table = self._tables.setdefault((variant_key(call), id(words)), Table(words))
        if table.is_complete:
            return None, None, table, "current"
        if table.round != self._round and not table.is_running:
            return None, None, table, "stale"
        self._running[-1].leader = min(self._running[-1].leader, table.leader)
        return None, None, table, "current"

    def rounds(self, table: Table) -> Iterator[bool]:
        depth = table.leader = len(self._running)
        if depth > self._most_nested:
            raise Unbounded("there is no end of tabled calls within one another")
        self._running.append(table)
        table.is_running = True
        first = len(self._incomplete)
        self._incomplete.append(table)
        while True:
            growth, table.round = self._growth, self._round
            for answer in table.answers:
                answer.derivations.clear()
            yield True
            if table.leader < depth or growth == self._growth:
                break
            self._round += 1
        self._running.pop()
        table.is_running = False
        if table.leader < depth:
            self._running[-1].leader = min(self._running[-1].leader, table.leader)
            return
        while len(self._incomplete) > first:
            self._incomplete.pop().is_complete = True

    def record(self, table: Table, call: Term, rest: Term, derivation: Term) -> bool:
        key = (variant_key(call), id(rest))
        if key not in table.index:
            table.index[key] = Answer(renamed(Struct("-", call, rest)))
            table.answers.append(table.index[key])
            self._growth += 1
            table.ending[id(rest)] += 1
            if table.ending[id(rest)] > limits.CATEGORIES_PER_SPAN:
                raise Unbounded(f"there is no end of instances of {key_of(call)[0]} over the same words")
        table.index[key].derivations.append(renamed(derivation))
        return True

    def answers(self, table: Table, *_: Term) -> Iterator[tuple[Term, ...]]:
        # The list may grow meanwhile, which saves rounds.
        for answer in table.answers:
            yield None, *renamed(answer.solution).args, Struct("packed", answer)
