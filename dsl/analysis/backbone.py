"""The context-free backbone of a grammar: its rules with the arguments left out."""

from collections.abc import Iterator
from functools import cached_property

from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.grammar import Body, Call, Control, Grammar, Item, Rule, Word
from hornbeam.dsl.model.graphs import on_cycles, shortest_cycle
from hornbeam.dsl.model.terms import (
    Nonterminal,
    nonterminal_key,
)

Graph = dict[Nonterminal, list[Nonterminal]]


class Backbone:
    """Where code hides what a rule consumes, it is taken to consume anything, or nothing."""

    def __init__(self, grammar: Grammar, keys: list[Nonterminal]) -> None:
        self._grammar = grammar
        self._rules = {key: grammar.rules_for.get(key, []) for key in keys}

    @cached_property
    def nullable(self) -> set[Nonterminal]:
        """The nonterminals that may cover no word."""
        found = {key for key in self._rules if self._grammar.is_handwritten(key)}
        users: dict[Nonterminal, list[Rule]] = {}
        todo = [rule for rules in self._rules.values() for rule in rules]
        while todo:
            rule = todo.pop()
            if rule.key in found:
                continue
            if rule.pushback or _may_be_empty(rule.body, found):
                found.add(rule.key)
                todo += users.pop(rule.key, ())
            else:
                # It need not be tried again until one of the nonterminals that block it gives way.
                for key in set(_corners(rule.body, found)) - found:
                    users.setdefault(key, []).append(rule)
        return found

    @cached_property
    def corners(self) -> Graph:
        """For each nonterminal, those that it may call before it has consumed a word."""
        return {
            key: list(
                dict.fromkeys(corner for rule in rules for corner in _corners(rule.body, self.nullable))
            )
            for key, rules in self._rules.items()
        }

    @cached_property
    def left_recursive(self) -> set[Nonterminal]:
        return on_cycles(self.corners)

    @cached_property
    def units(self) -> Graph:
        """For each nonterminal, those that may cover all of its words."""
        return {
            key: list(dict.fromkeys(unit for rule in rules for unit in self._units(rule.body)))
            for key, rules in self._rules.items()
        }

    @cached_property
    def cyclic(self) -> set[Nonterminal]:
        return on_cycles(self.units)

    def may_be_empty(self, body: Body) -> bool:
        return _may_be_empty(body, self.nullable)

    def corners_of(self, body: Body) -> Iterator[Nonterminal]:
        return _corners(body, self.nullable)

    def _units(self, body: Body) -> Iterator[Nonterminal]:
        solid = [item for item in body if not _may_be_empty((item,), self.nullable)]
        for item in () if len(solid) > 1 else solid or body:
            if type(item) is Call:
                yield nonterminal_key(item.term)
            elif type(item) is Control and item.name != "\\+":
                for inner in item.ways:
                    yield from self._units(inner)

    def left_recursion(self, key: Nonterminal) -> list[Rule]:
        """The rules of a shortest way in which a nonterminal calls itself at the same word."""
        cycle = shortest_cycle(self.corners, key)
        return [
            next(rule for rule in self._rules[caller] if callee in _corners(rule.body, self.nullable))
            for caller, callee in zip(cycle, [*cycle[1:], key], strict=True)
        ]

    def cycle(self, key: Nonterminal) -> list[Rule]:
        """The rules of a shortest way in which a nonterminal is built from itself."""
        cycle = shortest_cycle(self.units, key)
        return [
            next(rule for rule in self._rules[mother] if daughter in self._units(rule.body))
            for mother, daughter in zip(cycle, [*cycle[1:], key], strict=True)
        ]


def _may_be_empty(body: Body, nullable: set[Nonterminal]) -> bool:
    return all(_item_may_be_empty(item, nullable) for item in body)


def _item_may_be_empty(item: Item, nullable: set[Nonterminal]) -> bool:
    if type(item) is Call:
        return nonterminal_key(item.term) in nullable
    if type(item) is Control and item.name != "\\+":
        return (any if item.name == ";" else all)(_may_be_empty(body, nullable) for body in item.bodies)
    return type(item) is not Word


def _corners(body: Body, nullable: set[Nonterminal]) -> Iterator[Nonterminal]:
    for item in body:
        if type(item) is Call:
            yield nonterminal_key(item.term)
        elif type(item) is Control:
            for inner in [sum(item.bodies, ())] if is_conditional((item,)) else item.bodies:
                yield from _corners(inner, nullable)
        if not _item_may_be_empty(item, nullable):
            return
