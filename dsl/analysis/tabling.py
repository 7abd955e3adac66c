"""Which nonterminals a top-down parser must table, as far as their rules show.

Left recursion needs a table to end. A recursive call in rules that begin alike needs one, or each level of nesting
multiplies the work. Any other recursion with an open choice below it needs one only if the input is ambiguous.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

from hornbeam.dsl.analysis.islands import order_dependence
from hornbeam.dsl.analysis.outputs import Outputs, find_outputs
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.analysis.safety import has_cut
from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import components, on_cycles, reachable
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    callable_term,
    is_a,
    key_of,
    nonterminal_key,
    nonterminal_of,
    operands,
    predicate_key,
    predicate_of,
    variant_key,
)

Graph = dict[Nonterminal, list[Nonterminal]]


class Tabling:
    """For some of a plan's nonterminals, which must include all that they call."""

    def __init__(self, plan: Plan, keys: Sequence[Nonterminal]) -> None:
        self._plan, self._grammar = plan, plan.grammar
        self._rules = {key: plan.grammar.rules_for.get(key, []) for key in keys}

    @cached_property
    def always(self) -> set[Nonterminal]:
        repeated = {key for rules in self._rules.values() for key in self._repeated(rules)}
        first = {
            key: [corner for rule in rules for corner in _first_calls(rule.body)]
            for key, rules in self._rules.items()
        }
        declared = {key for key in self._rules if predicate_of(key) in self._grammar.tabled}
        longest = {key for key in self._rules if predicate_of(key) in self._plan.longest_first}
        return self._own(on_cycles(first) | longest | ((repeated | declared) - self.with_effect))

    @cached_property
    def if_recurring(self) -> set[Nonterminal]:
        """Left-recursive only if something matches no token, which it may never do."""
        return self._own(self.left_recursive) - self.always

    @cached_property
    def if_ambiguous(self) -> set[Nonterminal]:
        # The private parts of our libraries choose by an argument, and have no label.
        labels = self._grammar.labels
        open_keys = [
            key for key, rules in self._rules.items() if labels.get(key, key) and _leaves_a_choice(rules)
        ]
        loops = {
            key
            for key in on_cycles(self._calls)
            if self._calls[key] != [key] or _has_two_loops(self._rules[key])
        }
        return self._own(loops & self._callers_of(open_keys)) - self.with_effect - self.always

    @cached_property
    def tabled(self) -> set[Nonterminal]:
        return self.always | self.if_recurring | self.if_ambiguous

    @cached_property
    def reaching_table(self) -> set[Nonterminal]:
        """The tabled nonterminals, and those that may call one."""
        open_ended = [key for key, rules in self._rules.items() if any(_has(rule, Dynamic) for rule in rules)]
        return self._callers_of([*self.tabled, *open_ended] if self.tabled else [])

    @cached_property
    def left_recursive(self) -> set[Nonterminal]:
        corners = self._plan.backbone.corners
        hidden = {key: [*corners[key], *self._hidden_corners(rules)] for key, rules in self._rules.items()}
        return on_cycles(hidden)

    @cached_property
    def outputs(self) -> Outputs:
        """The arguments that no rule looks at."""
        productions = []
        for rule in (rule for rules in self._rules.values() for rule in rules):
            parts = [
                item if isinstance(item, Call | Word) else Goal(item.term) for item in _leaves(rule.body)
            ]
            # A plain clause may do anything with what it calls, and its term has all of those variables too.
            parts += map(Call, self.called_in_clause(rule))
            productions.append(Production(rule.head, (*parts, *map(Word, rule.pushback)), rule))
        return find_outputs(productions)

    def called_in_clause(self, rule: Rule) -> list[Term]:
        """The nonterminals that a plain clause calls as goals of its body, without their lists."""
        return [callable_term(goal.name, goal.args[:-2]) for goal in self._nonterminal_goals(rule)]

    def _nonterminal_goals(self, rule: Rule) -> list[Struct]:
        goals = (goal for item in rule.body if type(item) is Clausal for goal in _goals(item.parts[2]))
        return [
            g
            for g in goals
            if type(g) is Struct and nonterminal_of(predicate_key(g)) in self._grammar.rules_for
        ]

    def _own(self, keys: set[Nonterminal]) -> set[Nonterminal]:
        """In the built-in libraries, arguments bound every recursion."""
        return {key for key in keys if not self._grammar.is_built_in(key)}

    @cached_property
    def with_effect(self) -> set[Nonterminal]:
        effects = self._plan.effects
        if self._plan.start_predicate in effects.mutating:
            # A table would give back a copy of a term that a later goal may change.
            return set(self._rules)
        found = effects.with_effect | (effects.reading_database if effects.changing_state else set())
        return {key for key in self._rules if predicate_of(key) in found}

    @cached_property
    def _made_at_run_time(self) -> list[Nonterminal]:
        called = self._plan.effects.flow.called
        return [key for key in self._rules if predicate_of(key) in called]

    def _callees(self, item: Item) -> list[Nonterminal]:
        if type(item) is not Dynamic:
            return [nonterminal_key(item.term)] if type(item) is Call else []
        closure = item.term.args[0] if type(item.term) is Struct and item.term.name == "call" else item.term
        if type(closure) is Var:
            return self._made_at_run_time
        return [key for key in self._rules if type(closure) in (str, Struct) and key[0] == key_of(closure)[0]]

    @cached_property
    def _calls(self) -> Graph:
        def called(rule: Rule) -> list[Nonterminal]:
            named = [key for item in items_of(rule.body) for key in self._callees(item)]
            return named + list(map(nonterminal_key, self.called_in_clause(rule)))

        return {
            k: list(dict.fromkeys(c for rule in rules for c in called(rule)))
            for k, rules in self._rules.items()
        }

    def _callers_of(self, keys: list[Nonterminal]) -> set[Nonterminal]:
        callers: Graph = {}
        for key, callees in self._calls.items():
            for callee in callees:
                callers.setdefault(callee, []).append(key)
        return set(reachable(keys, lambda key: callers.get(key, ())))

    def _hidden_corners(self, rules: list[Rule]) -> Iterator[Nonterminal]:
        """Those that the backbone does not show: in a plain clause, or in a body that is known only when it runs."""
        for rule in rules:
            yield from (key for item in self._first_items(rule.body) for key in self._callees(item))
            for goal in self._nonterminal_goals(rule):
                if type(clause := rule.body[0]) is Clausal and goal.args[-2] is clause.parts[0]:
                    yield nonterminal_of(predicate_key(goal))

    def _first_items(self, body: Body) -> Iterator[Item]:
        """Those that may take the first token."""
        for item in body:
            if type(item) is Control:
                yield from (first for way in item.ways for first in self._first_items(way))
            elif type(item) is not Goal:
                yield item
            if not self._plan.backbone.may_be_empty((item,)):
                return

    @cached_property
    def _component(self) -> dict[Nonterminal, Nonterminal]:
        return {key: keys[0] for keys in components(self._calls, self._calls.__getitem__) for key in keys}

    def _repeated(self, rules: list[Rule]) -> Iterator[Nonterminal]:
        """The first recursive call of each alternative that a later one, which also recurses, may go over again."""
        items = (item for rule in rules for item in items_of(rule.body))
        branches = [item.bodies for item in items if type(item) is Control and item.name == ";"]
        for alternatives in ([rule.body for rule in rules], *branches):
            later: set[Hashable] = set()
            for body in reversed(alternatives):
                if self._recursive_calls(rules[0].key, body):
                    beginnings = self._beginnings(body)
                    if not later.isdisjoint(beginnings):
                        yield from self._recursive_calls(rules[0].key, _before_cut(body))[:1]
                    later |= beginnings

    def _recursive_calls(self, caller: Nonterminal, body: Body) -> list[Nonterminal]:
        called = (nonterminal_key(item.term) for item in items_of(body) if type(item) is Call)
        return [key for key in called if self._component[key] == self._component[caller]]

    def _beginnings(self, body: Body) -> set[Hashable]:
        """Its first terminals and left corners. Variables with unlike tests are taken to match unlike tokens."""
        found: set[Hashable] = set()
        todo = [body]
        while todo:
            items = list(items_of(current := todo.pop()))
            for item in self._first_items(current):
                if type(item) is Word:
                    tests = [
                        after.term for after in items[items.index(item) + 1 :][:1] if type(after) is Goal
                    ]
                    found.add(variant_key(Struct("", item.term, *(tests if type(item.term) is Var else ()))))
                for key in set(self._callees(item)) - found:
                    found.add(key)
                    todo += (rule.body for rule in self._rules[key])
        return found


def _first_calls(body: Body) -> Iterator[Nonterminal]:
    """The nonterminals that have nothing but goals before them."""
    item = next((item for item in body if type(item) is not Goal), None)
    if type(item) is Call:
        yield nonterminal_key(item.term)
    elif type(item) is Control:
        yield from (key for way in item.ways for key in _first_calls(way))


def _has(rule: Rule, kind: type) -> bool:
    return any(type(item) is kind for item in items_of(rule.body))


def _leaves(body: Body) -> Iterator[Call | Word | Goal | Dynamic | Clausal]:
    return (item for item in items_of(body) if not isinstance(item, Control))


def _goals(body: Term) -> Iterator[Term]:
    for goal in map(unqualified, operands(body, ",", ";", "|", "->", "*->")):
        yield from _goals(goal.args[0]) if is_a(goal, "\\+", 1) else [goal]


def _is_disjunction(item: Item) -> bool:
    return type(item) is Control and item.name == ";"


def _is_cut(item: Item) -> bool:
    return (type(item) is Control and item.name == "!") or (type(item) is Goal and has_cut(item.term))


def _before_cut(body: Body) -> Body:
    if is_conditional(body) and type(body[0]) is Control:
        return body[0].bodies[0]
    return body[: next((at for at, item in enumerate(body) if _is_cut(item)), len(body))]


def _leaves_a_choice(rules: list[Rule]) -> bool:
    uncut = [rule for rule in rules if not order_dependence(rule)]
    has_branches = any(_is_disjunction(item) for rule in uncut for item in rule.body)
    return has_branches or any(rule is not rules[-1] for rule in uncut)


def _has_two_loops(rules: list[Rule]) -> bool:
    """A nonterminal that calls only itself, and at only one place, reaches each position in one way."""
    return sum(type(item) is Call for rule in rules for item in items_of(rule.body)) > 1
