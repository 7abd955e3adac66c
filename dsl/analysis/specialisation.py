"""Copies of rules for what their callers pass down as constants: closures, and the settings of goals.

    many(P) --> call(P), many(P).      s --> many(digit).

gives many(digit) --> digit, many(digit). The argument stays in the head, so each caller meets only its own copies.
The analyses that only see names learn more from these. No parser runs them, as they count derivations otherwise.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.bodies import BadBody, read_body
from hornbeam.dsl.model.goals import uncalled
from hornbeam.dsl.model.grammar import Body, Call, Control, Dynamic, Goal, Grammar, Item, Rule, items_of
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    compound,
    nonterminal_key,
    renamed,
    substitute,
    subterms,
    variables,
    variant_key,
)

# A recursion can make ever larger arguments. Beyond these bounds they are taken as unknown.
_MAX_PARTS = 200
_MAX_COPIES = 500
_KNOWN: WeakKeyDictionary[Plan, Plan] = WeakKeyDictionary()


def specialised(plan: Plan) -> Plan:
    """With the rules that the start can reach. A call that is still unknown is left as it was."""
    if plan.islands and plan not in _KNOWN:
        _KNOWN[plan] = _specialised(plan)
    return _KNOWN.get(plan, plan)


def _specialised(plan: Plan) -> Plan:
    grammar, positions = plan.grammar, _telling_positions(plan.grammar)
    copies: dict[Rule, dict[object, Rule]] = {}
    seen: dict[Nonterminal, set[object]] = {}
    todo = [plan.start]
    while todo:
        call = todo.pop()
        key, known = nonterminal_key(call), seen.setdefault(nonterminal_key(call), set())
        given = {at: args_of(call)[at] for at in positions.get(key, ())}
        if len(known) >= _MAX_COPIES or sum(1 for _ in subterms(_joined(given))) > _MAX_PARTS:
            given = {}
        if (name := variant_key(_joined(given))) in known:
            continue
        known.add(name)
        for rule in grammar.rules_for.get(key, ()):
            copy = _copy(grammar, rule, given)
            copies.setdefault(rule, {})[variant_key(copy.head)] = copy
            todo += _called(copy.body)
    rules: list[Rule] = []
    for rule in filter(copies.__contains__, grammar.rules):
        unchanged = copies[rule].get(variant_key(rule.head))
        rules += [unchanged] if unchanged else copies[rule].values()
    return Plan(replace(grammar, rules=rules), plan.start)


def _joined(given: dict[int, Term]) -> Term:
    return compound("given", tuple(given.values()))


def _called(body: Body) -> Iterator[Term]:
    return (item.term for item in items_of(body) if type(item) is Call)


def _telling_positions(grammar: Grammar) -> dict[Nonterminal, list[int]]:
    """The arguments that a nonterminal calls or uses in a goal, or hands on to one that does."""
    positions: dict[Nonterminal, set[int]] = {}
    used = {rule: _variables_in_code(rule.body) for rule in grammar.rules if type(rule.head) is Struct}
    is_growing = any(used.values())
    while is_growing:
        is_growing = False
        for rule, found in used.items():
            for call in _called(rule.body):
                found.update(
                    variables(*(args_of(call)[at] for at in positions.get(nonterminal_key(call), ())))
                )
            own = {at for at, arg in enumerate(args_of(rule.head)) if type(arg) is Var and arg in found}
            if not own <= positions.setdefault(rule.key, set()):
                positions[rule.key] |= own
                is_growing = True
    return {key: sorted(found) for key, found in positions.items()}


def _variables_in_code(body: Body) -> set[Var]:
    return set(variables(*(item.term for item in items_of(body) if isinstance(item, Goal | Dynamic))))


def _copy(grammar: Grammar, rule: Rule, given: dict[int, Term]) -> Rule:
    fresh = zip(given, args_of(renamed(_joined(given))), strict=True)
    values = {args_of(rule.head)[at]: value for at, value in fresh if type(args_of(rule.head)[at]) is Var}

    def filled(term: Term) -> Term:
        return substitute(term, lambda variable: values.get(variable, variable)) if values else term

    def items(item: Item) -> Body:
        if isinstance(item, Control):
            return (replace(item, bodies=tuple(map(whole, item.bodies))),)
        item = replace(item, term=filled(item.term))  # type: ignore[arg-type]
        return _resolved(grammar, item) if type(item) is Dynamic else (item,)

    def whole(body: Body) -> Body:
        return tuple(new for item in body for new in items(item))

    head, pushback = filled(rule.head), tuple(map(filled, rule.pushback))
    return replace(rule, head=head, body=whole(rule.body), pushback=pushback)


def _resolved(grammar: Grammar, item: Dynamic) -> Body:
    """The body that a variable or call//N now stands for, if all that it calls are the grammar's own."""
    with suppress(BadBody):
        body = read_body(uncalled(item.term))
        keys = map(nonterminal_key, _called(body))
        if all(key in grammar.rules_for or grammar.is_handwritten(key) for key in keys):
            return body
    return (item,)
