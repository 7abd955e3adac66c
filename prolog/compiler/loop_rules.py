"""The rules that a module runs in place of its table: those of dsl/analysis/rewriting, for all starts at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.rewriting.corners import corner_of, with_span_from
from hornbeam.dsl.analysis.rewriting.modes import Modes, is_cut
from hornbeam.dsl.analysis.rewriting.rewriter import rewritten
from hornbeam.dsl.analysis.tabling import Tabling
from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Item, Rule, items_of, terms_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.marks import BEGIN, SPAN_FROM, Mark
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Var,
    args_of,
    callable_term,
    nonterminal_key,
    predicate_of,
    variables,
)
from hornbeam.prolog.compiler.routing import callers_of

_ROOT = "any start"


class Start(NamedTuple):
    """The rules serve a call whose arguments at the `unbound` positions are variables of their own."""

    unbound: set[int]
    keeps_order: bool


class LoopRules(NamedTuple):
    """`rules` has all that the `starts` reach. `loops` are the written nonterminals whose left recursion is gone."""

    rules: dict[Nonterminal, list[Rule]]
    starts: dict[Nonterminal, Start]
    loops: set[Nonterminal]


def loop_rules(plan: Plan, wanted: list[Nonterminal], is_block: bool) -> LoopRules:
    """Serve as many of the `wanted` starts as can do without the table."""
    grammar, tabling = plan.grammar, Tabling(plan, list(plan.callees))
    unfit = {key for key in plan.callees if predicate_of(key) in grammar.tabled} - tabling.left_recursive
    unfit |= tabling.with_effect
    for rule in grammar.rules:
        # A body that a module makes up at run time calls the rules as written, within their search.
        kinds = set(map(type, items_of(rule.body)))
        is_open = Dynamic in kinds and not is_block
        if rule.pushback or is_open or tabling.called_in_clause(rule):
            unfit.add(rule.key)
    unfit = callers_of(plan, unfit)
    starts = [key for key in wanted if key not in unfit and key not in grammar.strata]
    if not starts:
        return LoopRules({}, {}, set())
    found = _rewritten(plan, starts, inputs := _inputs(plan))
    if inputs and len(found.starts) < len(starts):
        return max(found, _rewritten(plan, starts, set()), key=lambda each: len(each.starts))
    return found


def _inputs(plan: Plan) -> set[tuple[Nonterminal, int]]:
    """Guess which arguments a caller binds: those that a left recursion hands on unchanged, as it does a context."""
    rules_for, found = plan.grammar.rules_for, set()
    for key in plan.backbone.left_recursive:
        pairs = [(r.head, terms_of(r.body)[0]) for r in rules_for[key] if corner_of(r) == key]
        for at in range(key[1] if pairs else 0):
            if all(type(args_of(h)[at]) is Var and args_of(h)[at] is args_of(c)[at] for h, c in pairs):
                found.add((key, at))
    while found:
        more = {
            (rule.key, own)
            for rule in plan.grammar.rules
            for call in items_of(rule.body)
            if type(call) is Call
            for at, arg in enumerate(args_of(call.term))
            if (nonterminal_key(call.term), at) in found
            for own, given in enumerate(args_of(rule.head))
            if given is arg and type(arg) is Var
        }
        if more <= found:
            break
        found |= more
    return found


def _rewritten(plan: Plan, starts: list[Nonterminal], inputs: set[tuple[Nonterminal, int]]) -> LoopRules:
    grammar = plan.grammar
    calls = (
        callable_term(key[0], (NIL if (key, at) in inputs else Var() for at in range(key[1])))
        for key in starts
    )
    roots = [Rule(_ROOT, (Call(call),), grammar.rules[0].place, is_generated=True) for call in calls]
    rooted = Plan(replace(grammar, rules=[*grammar.rules, *roots]), _ROOT)
    rewriting = rewritten(rooted)
    new = rewriting.plan if rewriting else rooted
    rules_for = new.grammar.rules_for
    unfit = set(Tabling(new, list(new.callees)).left_recursive)
    with_span = [key for key in new.callees if any(_has_span(rule.body) for rule in rules_for.get(key, ()))]
    if with_span:
        # The input is then no list, so nothing but a rule can read it.
        unfit |= {key for key in new.callees if key not in rules_for or _reads_list(rules_for[key])}
    unfit = callers_of(new, unfit)
    changed = callers_of(new, {rule.key for rule in rewriting.origins} if rewriting else ())
    keeps_order, unbound = bool(rewriting and rewriting.keeps_order), Modes(rooted).unbound
    served = {
        key: Start(unbound[key], keeps_order) if key in changed else Start(set(), True)
        for key in starts
        if key not in unfit
    }
    rules: dict[Nonterminal, list[Rule]] = {}
    for key in (key for key in reachable(served, new.callees.__getitem__) if key in rules_for):
        rules[key] = []
        rules[key] += [_simplified(rule, rules) for rule in rules_for[key]]
    recursive = plan.backbone.left_recursive.intersection(reachable(served, plan.callees.__getitem__))
    loops = {as_written(grammar, key) if key in grammar.strata else key for key in recursive}
    return LoopRules(rules, served, loops)


def predicate_name(key: Nonterminal) -> str:
    """A name that a rewriting has made has the arity in it already."""
    return key[0] if "//" in key[0] and " " in key[0] else f"{key[0]}//{key[1]}"


def _reads_list(rules: Iterable[Rule]) -> bool:
    return any(type(item) in (Clausal, Dynamic) for rule in rules for item in items_of(rule.body))


def _has_span(body: Body) -> bool:
    return any(is_span(item) or (type(item) is Mark and item.kind == SPAN_FROM) for item in items_of(body))


def _simplified(rule: Rule, rules: dict[Nonterminal, list[Rule]]) -> Rule:
    """Each span names its start, and no mark of a tree is left. `rules` gains a nonterminal for each choice."""
    body = rule.body
    if any(map(is_span, items_of(body))):
        body = (Mark(BEGIN, start := Var("Start")), *(with_span_from(start, item) for item in body))

    def items(body: Body) -> Iterator[Item]:
        for item in body:
            if type(item) is Control:
                item = Control(item.name, tuple(tuple(items(inner)) for inner in item.bodies))
                yield lifted(item) if _is_plain_choice(item) else item
            elif type(item) is not Mark or item.kind in (BEGIN, SPAN_FROM):
                yield item

    def lifted(choice: Control) -> Call:
        stem = f"{predicate_name(rule.key)} choice "
        number = 1 + sum(name.startswith(stem) for name, _ in rules)
        head = callable_term(f"{stem}{number}", variables(*terms_of((choice,))))
        rules[nonterminal_key(head)] = [replace(rule, head=head, body=way) for way in choice.bodies]
        return Call(head)

    return replace(rule, body=tuple(items(body)))


def _is_plain_choice(item: Control) -> bool:
    return (
        item.name == ";"
        and not any(map(is_conditional, item.bodies))
        and not any(map(is_cut, items_of((item,))))
    )
