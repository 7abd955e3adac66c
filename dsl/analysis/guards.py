"""Recursion that only looks endless: an argument, a test or an island may put a stop to it.

    rep(N) --> {N > 0, M is N - 1}, rep(M), [a].        p([_|T]) --> p(T), [a].

The backbone sees left recursion in both. Here each such guard is made to look like a word, so the recursion
that the backbone still finds has nothing in its way. No parser runs these rules.
"""

from collections.abc import Iterator
from dataclasses import replace

from hornbeam.dsl.analysis.backbone import Backbone
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import components
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    nonterminal_key,
    operands,
    variables,
    variant_key,
)

_GUARD = Word("guard")
# A nonterminal, and one of its arguments.
Position = tuple[Nonterminal, int]


class Guards:
    """`plan` has a word for each guard in a nonterminal that is left-recursive or may be empty."""

    def __init__(self, plan: Plan) -> None:
        self._source = plan
        corners = plan.backbone.corners
        self._component = {key: keys[0] for keys in components(corners, corners.__getitem__) for key in keys}
        recursive = plan.backbone.left_recursive
        keys = recursive | plan.backbone.nullable if recursive else recursive
        rules = [rule for rule in plan.grammar.rules if rule.key in keys]
        self._inputs = _input_positions(plan) if rules else set()
        marked = {rule: replace(rule, body=self._marked(rule, rule.body, [])) for rule in rules}
        self._originals = {copy: rule for rule, copy in marked.items()}
        grammar = replace(plan.grammar, rules=[marked.get(rule, rule) for rule in plan.grammar.rules])
        self.plan = Plan(grammar, plan.start) if rules else plan

    def originals(self, rules: list[Rule]) -> list[Rule]:
        return [self._originals[rule] for rule in rules]

    def _marked(self, rule: Rule, body: Body, goals: list[Term]) -> Body:
        """`goals` are those that come earlier in the rule. It is added to."""
        items: list[Item] = []
        for item in body:
            if type(item) is Control:
                items.append(replace(item, bodies=tuple(self._marked(rule, b, goals) for b in item.bodies)))
            elif (
                type(item) is Call
                and self._component[nonterminal_key(item.term)] == self._component[rule.key]
            ):
                items += (_GUARD, item) if self._may_progress(rule.head, item.term, goals) else (item,)
            else:
                if type(item) is Goal:
                    goals.append(item.term)
                items += (item, _GUARD) if self._is_opaque(item) else (item,)
        return tuple(items)

    def _is_opaque(self, item: Item) -> bool:
        """It looks as if it can always succeed on no word, and that may be false."""
        if type(item) is Goal:
            return self._source.effects.depends_on_state(item.term)
        return type(item) is Dynamic or (
            type(item) is Call and nonterminal_key(item.term) in self._source.islands
        )

    def _may_progress(self, head: Term, call: Term, goals: list[Term]) -> bool:
        """Whether a recursive call may be nearer to an end than the call that has led to it."""
        own, passed, key = args_of(head), args_of(call), nonterminal_key(call)
        tested = set(variables(*goals))
        changed = [
            (at, arg)
            for at, arg in enumerate(passed)
            if not any(
                _is_same(arg, old) for old in (own[at : at + 1] if key == nonterminal_key(head) else own)
            )
        ]
        if not tested.isdisjoint(variables(head)) and not tested.isdisjoint(
            variables(*(arg for _, arg in changed))
        ):
            return True
        # A constant is the same each time round, so it helps only if the head turns it away.
        return any(
            (key, at) in self._inputs
            and (variables(arg) or (key == nonterminal_key(head) and type(own[at]) is not Var))
            for at, arg in changed
        )


def _is_same(left: Term, right: Term) -> bool:
    return variant_key(Struct("-", left, right)) == variant_key(Struct("-", left, left))


def _input_positions(plan: Plan) -> set[Position]:
    """Those that every call may have bound, and those by which a rule that begins with a cut is chosen."""
    rules = [rule for rule in plan.grammar.rules if rule.key in plan.callees]
    committing = {
        (rule.key, at)
        for rule in rules
        if rule.body and type(rule.body[0]) is Control and rule.body[0].name == "!"
        for at, arg in enumerate(args_of(rule.head))
        if type(arg) is not Var
    }
    inputs = {(key, at) for key in plan.callees for at in range(key[1])}
    unbound = set(_unbound(plan.start, set()))
    while True:
        inputs -= unbound - committing
        unbound = {position for rule in rules for position in _unbound_in(rule, inputs)}
        if inputs.isdisjoint(unbound - committing):
            return inputs


def _unbound_in(rule: Rule, inputs: set[Position]) -> Iterator[Position]:
    known = set(variables(*(arg for at, arg in enumerate(args_of(rule.head)) if (rule.key, at) in inputs)))
    for item in items_of(rule.body):
        if type(item) is Call:
            yield from _unbound(item.term, known)
        if not isinstance(item, Control):
            known.update(variables(item.term))


def _unbound(call: Term, known: set[Var]) -> Iterator[Position]:
    return (
        (nonterminal_key(call), at)
        for at, arg in enumerate(args_of(call))
        if type(arg) is Var and arg not in known
    )


def evident_backbone(plan: Plan) -> Backbone:
    """Return a backbone in which a plain clause or an unknown body reads a word, unless it plainly may read none."""
    grammar = plan.grammar

    def reads(item: Item) -> bool:
        if type(item) is Call:
            key = nonterminal_key(item.term)
            return key not in grammar.rules_for and grammar.is_handwritten(key)
        return type(item) is Dynamic or (type(item) is Clausal and not _passes_input_on(item))

    def marked(body: Body) -> Body:
        return tuple(
            replace(item, bodies=tuple(map(marked, item.bodies)))
            if type(item) is Control
            else (_GUARD if reads(item) else item)
            for item in body
        )

    rules = [replace(rule, body=marked(rule.body)) for rule in grammar.rules]
    return Backbone(replace(grammar, rules=rules), list(plan.callees))


def _passes_input_on(clause: Clausal) -> bool:
    before, after, body = clause.parts
    equations = (args_of(goal) for goal in operands(body, ",", ";", "->") if is_a(goal, "=", 2))
    return before is after or any({*map(id, sides)} == {id(before), id(after)} for sides in equations)
