"""How the nonterminals of a plan are called: with which arguments unbound, and whether a cut can prune the call."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.safety import has_cut
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Goal, Item, Rule, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    Var,
    args_of,
    nonterminal_key,
    nonterminal_of,
    occurrences,
    variables,
    variant_key,
)


def is_cut(item: Item) -> bool:
    if type(item) is Clausal:
        return has_cut(item.parts[2])
    return (type(item) is Control and item.name == "!") or (type(item) is Goal and has_cut(item.term))


class Modes:
    """For the nonterminals that the start can reach, by name or through a goal."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._grammar = plan, plan.grammar

    @cached_property
    def _called_by_code(self) -> list[Nonterminal]:
        """The nonterminals that a goal, a plain clause or a variable body may call."""
        grammar, effects = self._grammar, self._plan.effects
        found: set[object] = set()
        for key in effects.named_from([self._plan.start_predicate]):
            for clause in grammar.clauses.get(key, ()):
                found.update(calls(clause.body))
            for rule in grammar.rules_for.get(nonterminal_of(key), ()):
                found.update(calls(tuple(i for i in items_of(rule.body) if type(i) not in (Call, Control))))
        if None in found:
            found.update(effects.named_from(effects.flow.called))
        return [key for key in grammar.rules_for if (key[0], key[1] + 2) in found]

    @cached_property
    def reached(self) -> list[Nonterminal]:
        return self._reached_from([self._plan.start_key, *self._called_by_code])

    def _reached_from(self, keys: list[Nonterminal]) -> list[Nonterminal]:
        callees = self._plan.everything.callees
        return [
            key for key in reachable(keys, lambda key: callees.get(key, ())) if key in self._grammar.rules_for
        ]

    @cached_property
    def pruned(self) -> set[Nonterminal]:
        """Those whose order of solutions a cut or a condition may see."""
        rules = (rule for key in self.reached for rule in self._grammar.rules_for[key])
        keys = [nonterminal_key(call.term) for rule in rules for call in _pruned_calls(rule.body)]
        return set(self._reached_from([*keys, *self._called_by_code]))

    @cached_property
    def unbound(self) -> dict[Nonterminal, set[int]]:
        """The positions at which each call has a variable of its own. It is the greatest solution."""
        found = {key: set(range(key[1])) for key in self.reached}
        found.update((key, set()) for key in self._called_by_code)
        start = self._plan.start
        if self._plan.start_key in found:
            found[self._plan.start_key] &= {
                at for at in range(len(args_of(start))) if self._is_open(start, at)
            }
        stale = dict.fromkeys(found)
        while stale:
            key, _ = stale.popitem()
            for rule in self._grammar.rules_for[key]:
                for callee, at in list(_bound_arguments(rule, found[key])):
                    if at in found.get(callee, ()):
                        found[callee].discard(at)
                        stale[callee] = None
        return found

    def _is_open(self, start: Term, at: int) -> bool:
        """Tell whether an argument of the start term binds no variable of a rule."""
        arg, uses = args_of(start)[at], Counter(occurrences(start))
        heads = (args_of(rule.head)[at] for rule in self._grammar.rules_for[self._plan.start_key])
        return all(uses[each] == 1 for each in variables(arg)) and (
            type(arg) is Var or all(variant_key(head) == variant_key(arg) for head in heads)
        )


def _pruned_calls(body: Body) -> Iterator[Call]:
    for at, item in enumerate(body):
        if any(map(is_cut, items_of((item,)))):
            yield from (call for call in items_of(body[:at]) if type(call) is Call)
        if type(item) is Control:
            if item.name == "->":
                yield from (call for call in items_of(item.bodies[0]) if type(call) is Call)
            yield from (call for way in item.ways for call in _pruned_calls(way))


def _bound_arguments(rule: Rule, unbound: set[int]) -> Iterator[tuple[Nonterminal, int]]:
    """Yield the positions of a rule's calls that may be bound or shared, given those of its head that are not."""
    given = (arg for at, arg in enumerate(args_of(rule.head)) if at not in unbound)
    return _bound_in(rule.body, set(variables(*given)))


def _bound_in(body: Body, seen: set[Var]) -> Iterator[tuple[Nonterminal, int]]:
    for item in body:
        if isinstance(item, Control):
            before = set(seen)
            for way in item.ways:
                yield from _bound_in(way, own := set(before))
                seen |= own
            continue
        uses = Counter(occurrences(item.term))
        if type(item) is Call:
            for at, arg in enumerate(args_of(item.term)):
                if type(arg) is not Var or arg in seen or uses[arg] > 1:
                    yield nonterminal_key(item.term), at
        seen.update(uses)
