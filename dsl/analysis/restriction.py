"""Restriction, after Shieber: a left-recursive call passes down no term that it has built.

In a(N) --> a(s(N)), [x] each call is larger than the last, so a table of calls never meets the same one again. As
a(N) --> a(M), {M = s(N)}, [x] it does, and the solutions are the same unless the nonterminal is an island.
"""

from dataclasses import replace

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Call, Goal, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    Struct,
    Var,
    compound,
    nonterminal_key,
)


def restricted(rule: Rule, plan: Plan) -> Rule:
    """`plan` must be for any start term."""
    recursive = plan.backbone.left_recursive
    if rule.key not in recursive:
        return rule
    items: list[Item] = []
    for at, item in enumerate(rule.body):
        if type(item) is Call and type(item.term) is Struct and nonterminal_key(item.term) in recursive:
            built = {arg: Var() for arg in item.term.args if type(arg) is Struct and not arg.is_ground}
            if built and nonterminal_key(item.term) not in plan.islands:
                args = tuple(built.get(arg, arg) if type(arg) is Struct else arg for arg in item.term.args)
                items.append(Call(compound(item.term.name, args)))
                items += (Goal(Struct("=", variable, arg)) for arg, variable in built.items())
            else:
                items.append(item)
        else:
            items.append(item)
        if type(item) is Word or (
            type(item) is Call and nonterminal_key(item.term) not in plan.backbone.nullable
        ):
            return replace(rule, body=(*items, *rule.body[at + 1 :]))
    return replace(rule, body=tuple(items))
