"""Derivations, which the machine records only when it is asked for a tree.

It logs where each rule is entered and left, and each solution that it takes from the table. The words of a rule are
those that lie between its daughters. What happens within a goal is hidden, but counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hornbeam.dsl.model.builtins import MODES
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.terms import NIL, Struct, Term, args_of, chain, list_parts, make_list, renamed
from hornbeam.engine.solver.compiler.procedures import PRIMITIVES, private
from hornbeam.engine.solver.compiler.sources import Observer
from hornbeam.engine.solver.machine.logs import Event
from hornbeam.engine.solver.machine.machine import Collect
from hornbeam.engine.solver.search.counting import Link, packed_forest
from hornbeam.engine.solver.search.inputs import TokenList
from hornbeam.engine.solver.search.solver import Query, Solver

_NO_RULE = -1


class Recorder(Observer):
    """Makes rules log their derivations."""

    is_stateless = True

    def goal(self, goal: Term) -> Term:
        if all(key in PRIMITIVES or key in MODES for key in calls(goal)):
            return goal
        return chain(",", [_log(Event.ENTER_GOAL), goal, _log(Event.EXIT_GOAL)])

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        before, rest, after = lists
        return [
            _log(Event.ENTER_RULE, number, before, NIL, head),
            *goals,
            _log(Event.EXIT_RULE, 0, rest, after),
        ]


class RepetitionCounter(Observer):
    """Makes rules count how often they are completed again over the same daughters."""

    is_stateless = True

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        ends = [
            goal.args[-1]
            for goal in goals
            if type(goal) is Struct and goal.name != "=" and len(goal.args) > 1
        ]
        return [*goals, private("$built", Struct("rule", number, *lists, *ends))]


RECORDER, REPETITION_COUNTER = Recorder(), RepetitionCounter()


def _log(event: Event, number: int = 0, before: Term = NIL, after: Term = NIL, term: Term = NIL) -> Term:
    return private("$log", int(event), number, before, after, term)


class Entry(NamedTuple):
    """Of the log. `number` is that of a rule, or of the node that has been used."""

    event: int
    number: int
    before: Term
    after: Term
    term: Term


class Record(NamedTuple):
    """One derivation of the query or of a node: the instance that it gives, and its log."""

    instance: Term
    log: list[Entry]
    number: int

    def uses(self) -> list[Entry]:
        return [entry for entry in self.log if entry.event == Event.USE_SOLUTION]

    def terms(self) -> tuple[Term, ...]:
        """A fresh copy of its instance, and of the head of each rule and the call of each node that a tree passes."""
        passed = (
            entry.term
            for entry, is_outside_goals in self.visible()
            if entry.event == Event.USE_SOLUTION or (entry.event == Event.ENTER_RULE and is_outside_goals)
        )
        return renamed(Struct("", self.instance, *passed)).args

    def visible(self) -> Iterator[tuple[Entry, bool]]:
        """Each entry for a rule or a node, and whether it lies outside all goals."""
        depth = 0
        for entry in self.log:
            if entry.event in (Event.ENTER_GOAL, Event.EXIT_GOAL):
                depth += 1 if entry.event == Event.ENTER_GOAL else -1
            else:
                yield entry, depth == 0


@dataclass(eq=False)
class Packed:
    """A node as the grafter takes it."""

    derivations: list[Term] = field(default_factory=list)


class Recording:
    """All derivations of a query's solutions. With arguments, the outputs of a node are left to its records."""

    def __init__(self, solver: Solver, query: Query, max_solutions: int | None, with_arguments: bool) -> None:
        self._input: TokenList = query.input
        self._first_rule = solver.plan.rule_number(0)
        self._marks_records = with_arguments
        solutions = solver.run(query, Collect.RECORD, max_solutions, logs_arguments=with_arguments)
        with solver.guarded():
            forest = packed_forest(solver.machine, with_records=True)
        pairs = [args_of(solver.term_of(kept, query.input)) for kept in solver.machine.take_copies()]
        roots = iter(forest.roots)
        links = [*(next(roots) if log is not NIL else [] for _, log in pairs[:solutions])]
        links += (link for node in forest.nodes for link in node)
        self.records = [
            _record(instance, log, link, at)
            for at, ((instance, log), link) in enumerate(zip(pairs, links, strict=True))
        ]
        self.roots, rest = self.records[:solutions], iter(self.records[solutions:])
        self.nodes = [[next(rest) for _ in node] for node in forest.nodes]
        self._packed: dict[tuple[int, bool], Packed] = {}
        self._unpacked: list[tuple[int, bool]] = []

    def derivation(self, root: Record, before: Term, after: Term) -> Term:
        """As the grafter takes it."""
        found = self._derivation(root, True, before, after)
        while self._unpacked:
            node, is_visible = key = self._unpacked.pop()
            self._packed[key].derivations = [
                self._derivation(each, is_visible, None, None) for each in self.nodes[node]
            ]
        return found

    def _derivation(self, record: Record, is_visible: bool, words: Term | None, after: Term | None) -> Term:
        path: list[tuple[int, list[Term]]] = [(_NO_RULE, [])]
        for entry, is_outside_goals in record.visible():
            daughters = path[-1][1]
            if entry.event == Event.USE_SOLUTION:
                if is_visible and is_outside_goals:
                    log = self.nodes[entry.number][0].log
                    daughters += self._words(words, log[0].before)
                    words = log[-1].after
                node: Any = self._node(entry.number, is_visible and is_outside_goals)
                daughters.append(Struct("packed", node))
            elif is_visible and is_outside_goals:
                daughters += self._words(words, entry.before)
                if entry.event == Event.ENTER_RULE:
                    path.append((self._first_rule + entry.number, []))
                    words = entry.before
                else:
                    number = path.pop()[0]
                    path[-1][1].append(Struct("rule", number, NIL, make_list(daughters)))
                    words = entry.after
        whole = make_list([*path[0][1], *self._words(words, after)])
        return (
            Struct("record", record.number, NIL, whole)
            if self._marks_records
            else Struct("rule", _NO_RULE, NIL, whole)
        )

    def _node(self, node: int, is_visible: bool) -> Packed:
        if (node, is_visible) not in self._packed:
            self._packed[node, is_visible] = Packed()
            self._unpacked.append((node, is_visible))
        return self._packed[node, is_visible]

    def _words(self, before: Term | None, after: Term | None) -> list[Term]:
        """Those that one list has more than the other, as far as the two show them."""
        if before is after or before is None or after is None:
            return []
        start, end = self._input.position_of(before), self._input.position_of(after)
        words: list[Term] = []
        for _ in range(0 if start is None or end is None else end - start):
            word, before = args_of(before)
            words.append(Struct("word", word))
        return words


def _record(instance: Term, log: Term, link: Link, number: int) -> Record:
    entries, nodes = [], iter(link)
    for logged in list_parts(log)[0]:
        entry = Entry._make(args_of(logged))
        entries.append(entry._replace(number=next(nodes)) if entry.event == Event.USE_SOLUTION else entry)
    return Record(instance, entries[::-1], number)
