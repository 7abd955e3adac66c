"""Makes rules log the nodes of their trees, as the packed events of native/event_log.h."""

from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Control, Goal, Item, Word
from hornbeam.dsl.model.marks import CLOSE, OPEN
from hornbeam.dsl.model.terms import NIL, Predicate, Term, args_of, chain, list_parts, predicate_of
from hornbeam.engine.solver.compiler.procedures import private
from hornbeam.engine.solver.compiler.sources import Observer
from hornbeam.engine.solver.machine.logs import Event, pack_event


def note(event: Event, words: Term, rule: int = 0, words_before: int = 0) -> Term:
    """Return the goal that logs an event so many words before a list. `rule` is an index into the plan's labels."""
    return private("$note", pack_event(event, rule) - words_before, words)


class TreeLogger(Observer):
    """A rule that trees leave out logs nothing, and so keeps its last call and its scans."""

    is_stateless = follows_rewriting = sees_nodes = True

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    # A solver has one plan, and keeps one program for equal observers.
    def __eq__(self, other: object) -> bool:
        return type(other) is TreeLogger

    def __hash__(self) -> int:
        return hash(TreeLogger)

    @cached_property
    def _parsing(self) -> set[Predicate | None]:
        """The predicates that may come to call a nonterminal."""
        grammar = self._plan.grammar
        return self._plan.effects.callers_of([*map(predicate_of, grammar.rules_for), *grammar.dynamic, None])

    def goal(self, goal: Term) -> Term:
        if self._parsing.isdisjoint(calls(goal)):
            return goal
        return chain(",", [note(Event.ENTER_GOAL, NIL), goal, note(Event.EXIT_GOAL, NIL)])

    def node(self, kind: str, number: int, words_before: int, words: Term) -> Term:
        if kind == CLOSE:
            return note(Event.EXIT_RULE, words)
        event = Event.ENTER_RULE if kind == OPEN else Event.ENTER_AROUND
        return note(event, words, self._plan.rule_number(number), words_before)

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        rule, label = self._plan.grammar.rules[number], self._plan.rule_number(number)
        if rule.pushback:
            return [*goals, note(Event.OFF_INPUT, NIL)]
        if self._plan.labels[label] is None:
            return goals
        # The node opens only at its first daughter, so that the tests and the cut before that need no choice point.
        plain = next((at for at, item in enumerate(rule.body) if not _makes_no_node(item)), len(rule.body))
        leading = next((at for at, item in enumerate(rule.body) if type(item) is not Word), len(rule.body))
        words, length = lists[0] if not leading else list_parts(lists[0])[1], leading
        for item, goal in zip(rule.body[leading:plain], goals, strict=False):
            if type(item) is Word:
                words, length = args_of(args_of(goal)[1])[1], length + 1
        front, back = goals[: plain - leading], goals[plain - leading :]
        if plain == len(rule.body) and length <= 1:
            return [
                *front,
                note(Event.TOKEN_RULE if length else Event.EMPTY_RULE, words, label, length),
                *back,
            ]
        return [*front, note(Event.ENTER_RULE, words, label, length), *back, note(Event.EXIT_RULE, lists[1])]


def _makes_no_node(item: Item) -> bool:
    return type(item) in (Word, Goal) or (type(item) is Control and item.name in ("!", "\\+"))
