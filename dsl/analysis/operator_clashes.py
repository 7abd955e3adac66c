"""Which two operators keep `priorities` from accepting an expression that the rules alone accept."""

from collections.abc import Iterable
from typing import NamedTuple

from hornbeam.dsl.model.grammar import Call, Grammar, Item, Rule, Word
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.strata import Level, as_written, level_of
from hornbeam.dsl.model.terms import Nonterminal, Term, args_of, callable_term, general, nonterminal_key


class Binding(NamedTuple):
    """The level of an operator's rule, and the highest level of each operand. None stands for no operand."""

    level: Level
    left: Level | None
    right: Level | None
    kind: str


class Occurrence(NamedTuple):
    """An operator in a text, with the positions of its tokens."""

    binding: Binding
    start: int
    end: int


def operator_words(grammar: Grammar) -> set[Term]:
    """Return the terminals of the listed operators."""
    rules = [
        rule for key, stratum in grammar.strata.items() if stratum.priority for rule in grammar.rules_for[key]
    ]
    items = [item for rule in rules for item in rule.body]
    named = {nonterminal_key(item.term) for item in items if type(item) is Call} - set(grammar.strata)
    items += (item for key in named for rule in grammar.rules_for.get(key, ()) for item in rule.body)
    return {item.term for item in items if type(item) is Word}


def without_priorities(grammar: Grammar) -> tuple[Grammar, dict[str, Binding]]:
    """Return a grammar in which any expression can be any operand, and the binding of each label of its trees.

    Each operator's rule has a label of its own. Any other rule of a divided nonterminal keeps the user's label.
    """
    strata, labels = grammar.strata, dict(grammar.labels)
    owners = {as_written(grammar, key) for key in strata}
    rules: list[Rule] = []
    bindings: dict[str, Binding] = {}

    def is_operand(item: Item) -> bool:
        return type(item) is Call and nonterminal_key(item.term) in strata

    for rule in grammar.rules:
        stratum, owner = strata.get(rule.key), as_written(grammar, rule.key)
        if stratum is None and owner not in owners:
            rules.append(rule)
        elif stratum is not None and not stratum.is_union:
            name = f"{owner[0]} rule {len(rules)}"
            key = Nonterminal((name, owner[1]))
            labels[key], labels[owner] = name if stratum.priority else owner[0], None
            if stratum.priority:
                bindings[name] = _binding(grammar, rule)
            body = tuple(
                Call(callable_term(owner[0], args_of(item.term)))
                if type(item) is Call and is_operand(item)
                else item
                for item in rule.body
            )
            call = general(key)
            rules.append(
                Rule(callable_term(owner[0], args_of(call)), (Call(call),), rule.place, is_generated=True)
            )
            rules.append(replace(rule, head=callable_term(name, args_of(rule.head)), body=body))
    return replace(grammar, rules=rules, labels=labels, strata={}), bindings


def _binding(grammar: Grammar, rule: Rule) -> Binding:
    own = grammar.strata[rule.key]
    daughters = [item for item in rule.body if isinstance(item, Call | Word)]
    left, right = (
        grammar.strata.get(nonterminal_key(item.term)) if type(item) is Call else None
        for item in (daughters[0], daughters[-1])
    )
    letters = [
        "" if side is None else "y" if side.priority == own.priority else "x" for side in (left, right)
    ]
    return Binding(
        level_of(own),
        None if left is None else level_of(left),
        None if right is None else level_of(right),
        "f".join(letters),
    )


def first_clash(operators: Iterable[Occurrence]) -> tuple[Occurrence, Occurrence] | None:
    """Run operator-precedence parsing over the operators of one expression, and return the two at which it stops."""
    waiting: list[tuple[Level, Occurrence]] = []
    # The outermost operator of the operand that has just ended.
    operand: Occurrence | None = None
    for operator in operators:
        binding = operator.binding
        if binding.left is None:
            if waiting and binding.level > waiting[-1][0]:
                return waiting[-1][1], operator
        else:
            while waiting and binding.level > waiting[-1][0]:
                operand = waiting.pop()[1]
            if operand is not None and operand.binding.level > binding.left:
                return operand, operator
        operand = operator if binding.right is None else None
        if binding.right is not None:
            waiting.append((binding.right, operator))
    return None
