"""A grammar without islands that accepts all that another does, and maybe more.

It is for questions about words that are not there yet, which no top-down search can be run on.
"""

from dataclasses import replace
from functools import cached_property

from hornbeam.dsl.analysis.inputs import fails_at_once, input_positions
from hornbeam.dsl.analysis.lengths import min_lengths
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.analysis.specialisation import specialised
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word, terms_of
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    general,
    nonterminal_key,
    nonterminal_of,
    renamed,
    variables,
    variant_key,
)

_ANY_WORDS = "any words"


class PushesBack(ValueError):
    """Its argument is a rule that may push back any word, so that nothing is known of the sentence."""


def relaxed(plan: Plan) -> Plan:
    """Rules that can derive nothing are left out too, so that whatever has begun can be finished."""
    if plan.islands:
        plan = specialised(plan)
        plan = _with_rules(plan, _enterable(plan))
        plan = _with_rules(plan, _without_control(plan))
    while islands := plan.islands:
        rules = plan.grammar.rules
        plan = _with_rules(
            plan, [replace(r, body=_relaxed(r.body, goals=False)) if r.key in islands else r for r in rules]
        )
    useful = min_lengths(plan.productions)
    return (
        plan
        if all(each in useful for each in plan.productions)
        else _Pruned(plan.grammar, plan.start, base=plan)
    )


class _Pruned(Plan):
    """The view of its `base` without the productions that derive nothing."""

    @cached_property
    def productions(self) -> list[Production]:
        assert self.base is not None
        first, *others = self.base.productions
        useful = min_lengths(self.base.productions)
        return [first, *(each for each in others if each in useful)]


def _with_rules(plan: Plan, rules: list[Rule]) -> Plan:
    grammar: Grammar = plan.grammar
    # What has become a nonterminal must not come back as a plain predicate.
    defined = {rule.key for rule in rules}
    dynamic = {key for key in grammar.dynamic if nonterminal_of(key) not in defined}
    labels = grammar.labels | {nonterminal_key(_ANY_WORDS): None}
    return Plan(replace(grammar, rules=rules, dynamic=dynamic, labels=labels), plan.start)


def _enterable(plan: Plan) -> list[Rule]:
    inputs = input_positions(plan.grammar, plan.callees, plan.start, top_down=True)
    return [rule for rule in plan.grammar.rules if rule.key in inputs and not fails_at_once(rule, inputs)]


def _without_control(plan: Plan) -> list[Rule]:
    rules, pushed = [], dict[object, Term]()
    for rule in (rule for rule in plan.grammar.rules if rule.key in plan.callees):
        body = _relaxed(rule.body, goals=True)
        if _only_looks_ahead(body, rule.pushback):
            body = ()
        elif any(type(word) is Var for word in rule.pushback):
            raise PushesBack(rule)
        else:
            pushed |= {variant_key(word): word for word in rule.pushback}
        rules.append(replace(rule, body=body, pushback=()))
    if pushed:
        rules = [replace(rule, body=_maybe_pushed(rule.body, list(pushed.values()))) for rule in rules]
    return rules + _wild_rules(plan)


def _only_looks_ahead(body: Body, pushback: tuple[Term, ...]) -> bool:
    words = tuple(item for item in body if type(item) is not Goal)
    return bool(pushback) and all(type(item) is Word for item in words) and tuple(terms_of(words)) == pushback


def _maybe_pushed(body: Body, pushed: list[Term]) -> Body:
    """A terminal may also take a word that some rule has pushed back, and which is then not in the sentence."""
    items: list[Item] = []
    for item in body:
        if type(item) is Word:
            alike = [word for word in pushed if word == item.term or variables(word, item.term)]
            ways = [(Goal(Struct("=", item.term, renamed(word))),) for word in alike]
            item = Control(";", ((item,), *ways)) if ways else item
        elif type(item) is Control:
            item = replace(item, bodies=tuple(_maybe_pushed(inner, pushed) for inner in item.bodies))
        items.append(item)
    return tuple(items)


def _wild_rules(plan: Plan) -> list[Rule]:
    """Those of any words, and of the plain predicates that serve as nonterminals."""
    grammar, anything = plan.grammar, Call(_ANY_WORDS)
    place = grammar.rules[0].place if grammar.rules else Place(grammar.file, 0)
    rules = [Rule(general(key), (anything,), place) for key in plan.callees if grammar.is_handwritten(key)]
    bodies: list[Body] = [(), (anything, Word(Var()))]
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
