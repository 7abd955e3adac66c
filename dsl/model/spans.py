"""How a rule holds span//1: as a goal, since it reads no token and is no node of a tree."""

from collections.abc import Iterable
from typing import TypeGuard

from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, items_of
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Predicate, Struct, Term, args_of, is_a

SPAN = Predicate(("span", 3))
# The goal in a rule. The names have a space, so no grammar has them.
SPAN_HERE = "span here"
# The goal in a rule's clause. It takes the list after the rule's leading words, the number of those words,
# the list that is left, and the span.
SPAN_BETWEEN = Predicate(("span between", 4))
# The nonterminal for a span within a body that is an argument. notations/passed_spans.py defines it.
SPAN_SINCE = "span since"


def is_span(item: Item) -> TypeGuard[Goal]:
    return type(item) is Goal and is_a(item.term, SPAN_HERE, 1)


def span_of(goal: Goal) -> Term:
    return args_of(goal.term)[0]


def has_spans(grammar: Grammar) -> bool:
    return grammar.notation == "dcg" and any(map(is_span, grammar.items))


def calls_span(body: Body) -> bool:
    return any(map(_is_call, items_of(body)))


def with_spans(body: Iterable[Item]) -> Body:
    """Replace each call of span//1 with its goal."""
    items: list[Item] = []
    for item in body:
        if isinstance(item, Control):
            items.append(replace(item, bodies=tuple(map(with_spans, item.bodies))))
        else:
            items.append(Goal(Struct(SPAN_HERE, *args_of(item.term))) if _is_call(item) else item)
    return tuple(items)


def _is_call(item: Item) -> bool:
    return type(item) is Call and is_a(item.term, SPAN[0], 1)
