"""Which rules are those of operators, and how a rule for many operators becomes one for each priority."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hornbeam.dsl.model.bodies import body_term, read_body
from hornbeam.dsl.model.grammar import Call, Control, Goal, Grammar, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    Nonterminal,
    String,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    nonterminal_key,
    substitute,
    variables,
)
from hornbeam.dsl.model.writer import write

PREFIX, INFIX, POSTFIX = "prefix", "infix", "postfix"


class Shape(NamedTuple):
    """Where an operator stands in a rule, and its name."""

    position: str
    name: str


class Operator(NamedTuple):
    """The priority and the type that a directive gives to an operator."""

    priority: int
    kind: str


def shape_of(rule: Rule) -> Shape | None:
    """None unless the rule is, goals aside, some terminals with its own nonterminal on one side or both."""
    position, between = _operator_place(rule)
    name = _name(between)
    return Shape(position, name) if position and name else None


def spelled(words: list[Term]) -> str:
    """So + names the terminal [+], and "+" too."""
    characters = [chr(word) for word in words if type(word) is int and 0 < word < 0xD800]
    if len(characters) == len(words):
        return "".join(characters)
    texts = [
        word.text if type(word) is String else word if type(word) is str else write(word) for word in words
    ]
    return ("" if all(len(text) == 1 for text in texts) else " ").join(texts)


def _reading(rule: Rule) -> list[Item]:
    """Return the items of a rule, without those that only run goals."""

    def only_tests(item: Item) -> bool:
        return all(
            type(part) is Goal or (type(part) is Control and part.bodies) for part in items_of((item,))
        )

    return [item for item in rule.body if not only_tests(item)]


def _operator_place(rule: Rule) -> tuple[str, list[Item]]:
    """Return the position of a rule's operator, which is empty if it has no operand, and the operator's items."""
    items = _reading(rule)
    left, right = (
        bool(items) and type(item := items[at]) is Call and nonterminal_key(item.term) == rule.key
        for at in (0, -1)
    )
    position = INFIX if left and right else POSTFIX if left else PREFIX if right else ""
    return position, items[left : len(items) - right]


def _name(items: list[Item]) -> str:
    words = [item.term for item in items if type(item) is Word]
    return spelled(words) if words and len(words) == len(items) and not variables(*words) else ""


def _variable_terminal(items: list[Item]) -> Var | None:
    word = items[0].term if len(items) == 1 and type(items[0]) is Word else None
    return word if type(word) is Var else None


class OperatorRules:
    """Finds the operator of each rule of one nonterminal.

    `listed` has each operator of the directive, with the terminals as which it was written there.
    """

    def __init__(
        self, grammar: Grammar, key: Nonterminal, listed: Mapping[Shape, tuple[Operator, list[Term]]]
    ) -> None:
        self._grammar, self._key, self._listed = grammar, key, listed
        # The shapes that have a rule.
        self.found: set[Shape] = set()
        # The parts of operator nonterminals, each with the rules for one priority and type.
        self.parts: dict[Nonterminal, list[Rule]] = {}
        rules = (rule for key in reachable([key], self._callees) for rule in grammar.rules_for.get(key, ()))
        self._kinds = {kind for rule in rules for kind in _kinds_of_terminals(rule)}

    def of(self, rule: Rule) -> list[tuple[Rule, Operator | None]]:
        """Return the rules that take the place of this one, each with its operator if that is listed."""
        position, between = _operator_place(rule)
        if position and len(between) == 1 and type(between[0]) is Call:
            return list(self._by_nonterminal(rule, position, between[0]))
        return self._by_terminals(rule, position, between)

    def _callees(self, key: Nonterminal) -> list[Nonterminal]:
        items = (item for rule in self._grammar.rules_for.get(key, ()) for item in items_of(rule.body))
        return [nonterminal_key(item.term) for item in items if type(item) is Call]

    def _by_terminals(
        self, rule: Rule, position: str, items: list[Item]
    ) -> list[tuple[Rule, Operator | None]]:
        variable = _variable_terminal(items)
        if variable is None:
            rules = {Shape(position, _name(items)): rule}
        else:
            rules = {
                shape: _with_value(rule, variable, word)
                for shape, (_, words) in self._listed.items()
                if shape.position == position and (word := self._terminal(shape.name, words)) is not None
            }
        self.found.update(rules)
        operators = [(rules[shape], self._listed[shape][0]) for shape in rules if shape in self._listed]
        return [*operators] or [(rule, None)]

    def _terminal(self, name: str, written: list[Term]) -> Term | None:
        """Return the one token that a listed operator is, in the kind that the other rules read."""
        if len(written) > 1:
            return None
        word = written[0]
        if type(word) not in (str, String) or type(word) in self._kinds:
            return word
        if str in self._kinds:
            return name
        if String in self._kinds:
            return String(name)
        if int in self._kinds or type(word) is String:
            return ord(name) if len(name) == 1 else None
        return word

    def _by_nonterminal(
        self, rule: Rule, position: str, call: Call
    ) -> Iterator[tuple[Rule, Operator | None]]:
        key = nonterminal_key(call.term)
        own = [(other, _reading(other)) for other in self._grammar.rules_for.get(key, ())]
        if not own or not all(
            (_name(items) or _variable_terminal(items)) and not r.pushback for r, items in own
        ):
            yield rule, None
            return
        groups: dict[Operator | None, list[Rule]] = {}
        for other, items in own:
            for instance, operator in self._by_terminals(other, position, items):
                groups.setdefault(operator, []).append(instance)
            if position == PREFIX and (rest := self._for_other_words(other, items)):
                groups.setdefault(None, []).append(rest)
        if len(groups) == 1 and all(_name(items) for _, items in own):
            yield rule, next(iter(groups))
            return
        for operator, rules in groups.items():
            suffix = f"{operator.priority}{operator.kind}" if operator else position
            part = Nonterminal((f"{key[0]}@{self._key[0]}/{self._key[1]}@{suffix}", key[1]))
            self.parts[part] = [replace(r, head=callable_term(part[0], args_of(r.head))) for r in rules]
            self._grammar.labels[part] = self._grammar.labels.get(key, key[0])
            instead = Call(callable_term(part[0], args_of(call.term)))
            yield replace(rule, body=tuple(instead if item is call else item for item in rule.body)), operator

    def _for_other_words(self, rule: Rule, items: list[Item]) -> Rule | None:
        """A rule that tests its word may be for the names of functions, and so keeps the words that are not listed."""
        variable = _variable_terminal(items)
        if variable is None or len(rule.body) == 1:
            return None
        listed = [
            self._terminal(shape.name, words)
            for shape, (_, words) in self._listed.items()
            if shape.position == PREFIX
        ]
        tests = [Goal(Struct("\\==", variable, word)) for word in listed if word is not None]
        return replace(rule, body=(*rule.body, *tests)) if tests else None


def _kinds_of_terminals(rule: Rule) -> Iterator[type]:
    """A small integer is a numeral, and no character code."""
    if rule.place.is_built_in and rule.place.file.endswith("basics.pl"):
        yield int
    for item in items_of(rule.body):
        if type(item) is Word and (type(item.term) is not int or item.term >= ord("\t")):
            yield type(item.term)


def _with_value(rule: Rule, variable: Var, value: Term) -> Rule:
    """Return a copy of a rule, with variables of its own and a value in place of one of them."""
    copies: dict[Var, Term] = {variable: value}
    parts = Struct("rule", rule.head, body_term(rule.body), *rule.pushback)
    head, body, *pushback = substitute(parts, lambda old: copies.setdefault(old, Var(old.name))).args
    return replace(rule, head=head, body=read_body(body), pushback=tuple(pushback))
