"""A grammar without islands that accepts all that another does, and maybe more.

It is for questions about words that are not there yet, which no top-down search can be run on.
"""

from dataclasses import replace

from hornbeam.dsl.analysis.lengths import least_lengths
from hornbeam.dsl.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word, terms_of
from hornbeam.dsl.plan import Plan
from hornbeam.dsl.terms import Term, Var, general

_ANY_WORDS = "any words"


class PushesBack(ValueError):
    """Its argument is a rule that changes the sentence, which no grammar without islands can follow."""


def relaxed(plan: Plan) -> Plan:
    """Rules that can derive nothing are left out too, so that whatever has begun can be finished."""
    if plan.islands:
        plan = _with_rules(plan, _without_control(plan))
    while islands := plan.islands:
        rules = plan.grammar.rules
        plan = _with_rules(
            plan, [replace(r, body=_relaxed(r.body, goals=False)) if r.key in islands else r for r in rules]
        )
    useful, productions = least_lengths(plan.productions), plan.productions
    if all(production in useful for production in productions):
        return plan
    pruned = Plan(plan.grammar, plan.start)
    pruned.productions = [
        production for production in productions if production in useful or production is productions[0]
    ]
    return pruned


def _with_rules(plan: Plan, rules: list[Rule]) -> Plan:
    grammar: Grammar = plan.grammar
    # What was a nonterminal must not come back as a plain predicate.
    dynamic = {key for key in grammar.dynamic if (key[0], key[1] - 2) not in plan.callees}
    labels = grammar.labels | {(_ANY_WORDS, 0): None}
    return Plan(replace(grammar, rules=rules, dynamic=dynamic, labels=labels), plan.start)


def _without_control(plan: Plan) -> list[Rule]:
    grammar, anything = plan.grammar, (Call(_ANY_WORDS),)
    rules = []
    for rule in grammar.rules:
        if rule.key not in plan.callees:
            continue
        body = _relaxed(rule.body, goals=True)
        if rule.pushback:
            words: list[Term] = terms_of(tuple(item for item in body if type(item) is not Goal))
            if not all(type(item) in (Word, Goal) for item in body) or tuple(words) != rule.pushback:
                raise PushesBack(rule)
            # It only looks ahead.
            body = ()
        rules.append(replace(rule, body=body, pushback=()))
    place = grammar.rules[0].place if grammar.rules else next(iter(plan.islands.values())).place
    rules += (Rule(general(key), anything, place) for key in plan.islands if grammar.is_handwritten(key))
    bodies: list[Body] = [(), (*anything, Word(Var()))]
    return rules + [Rule(_ANY_WORDS, body, place, is_generated=True) for body in bodies]


def _relaxed(body: Body, goals: bool) -> Body:
    items: list[Item] = []
    for item in body:
        if not isinstance(item, Control):
            if type(item) is not Goal or goals:
                items.append(item if type(item) in (Word, Call, Goal) else Call(_ANY_WORDS))
        elif item.name == ";":
            items.append(Control(";", tuple(_relaxed(branch, goals) for branch in item.bodies)))
        elif item.name != "\\+":
            items += _relaxed(sum(item.bodies, ()), goals)
    return tuple(items)
