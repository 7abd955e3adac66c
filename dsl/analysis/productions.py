"""Rules as flat sequences of daughters, which is all that a table-driven parser can run."""

from itertools import product
from math import prod
from typing import NamedTuple

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word, terms_of
from hornbeam.dsl.model.records import record
from hornbeam.dsl.model.spans import is_span, span_of
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    is_a,
    nonterminal_key,
    operands,
    substitute,
    variables,
)

Daughter = Word | Goal | Call

# A rule whose inner disjunctions have more combinations than this gets a hidden nonterminal for each.
_MAX_COMBINATIONS = 64


class Island(NamedTuple):
    """Why a nonterminal must be called top-down, and the rule that shows it."""

    place: Place
    reason: str

    def __str__(self) -> str:
        return f"{self.reason} ({self.place})"


@record(slots=True, eq=False)
class Production:
    """`rule` is the rule that this comes from; a hidden production is a part of it, and weighs nothing.

    A span is no daughter. `spans` has the argument of each, with the number of daughters before it.
    """

    head: Term
    daughters: tuple[Daughter, ...]
    rule: Rule
    hidden: bool = False
    spans: tuple[tuple[int, Term], ...] = ()

    @property
    def key(self) -> Nonterminal:
        return nonterminal_key(self.head)


def flattened(grammar: Grammar, rules: list[Rule]) -> list[Production]:
    flattener = _Flattener(grammar)
    for rule in rules:
        flattener.add(rule)
    return flattener.productions


class _Flattener:
    """Turns rules that have no control construct but `;` into productions."""

    def __init__(self, grammar: Grammar) -> None:
        self.productions: list[Production] = []
        self._grammar = grammar
        self._taken = {name for name, _ in grammar.rules_for}

    def add(self, rule: Rule) -> None:
        self._add(rule.head, rule.body, rule, hidden=False)

    def _add(self, head: Term, body: Body, rule: Rule, hidden: bool) -> None:
        if all(type(item) is Call or type(item) is Word for item in body):
            self.productions.append(Production(head, body, rule, hidden))  # type: ignore[arg-type]
            return
        if combinations(body) > _MAX_COMBINATIONS:
            body = tuple(self._named(item, rule) if type(item) is Control else item for item in body)
        for daughters in _expansions(body):
            self.productions.append(_solved(Production(head, self._words_first(daughters), rule, hidden)))

    def _words_first(self, daughters: tuple[Daughter, ...]) -> tuple[Daughter, ...]:
        """In {lex(W)}, [W] the word goes first, so that the facts are looked up and not run through."""
        order = list(daughters)
        for at in range(len(order) - 1):
            goal, word = order[at : at + 2]
            if type(goal) is Goal and type(word) is Word and self._grammar.is_table(goal.term):
                order[at : at + 2] = word, goal
        return tuple(order)

    def _named(self, choice: Control, rule: Rule) -> Call:
        name = f"{rule.key[0]}_choice"
        name += next(str(n) for n in range(1, len(self._taken) + 2) if f"{name}{n}" not in self._taken)
        self._taken.add(name)
        head = callable_term(name, variables(*terms_of((choice,))))
        for branch in choice.bodies:
            self._add(head, branch, rule, hidden=True)
        return Call(head)


def combinations(body: Body) -> int:
    return prod(sum(map(combinations, item.bodies)) for item in body if type(item) is Control)


def _expansions(body: Body) -> list[tuple[Daughter, ...]]:
    def ways(item: Item) -> list[tuple[Daughter, ...]]:
        if isinstance(item, Control):
            return [way for branch in item.bodies for way in _expansions(branch)]
        assert isinstance(item, Word | Goal | Call)
        return [(item,)]

    return [sum(parts, ()) for parts in product(*map(ways, body))]


def _solved(production: Production) -> Production:
    """Do each {X = Term} now, if nothing to its left can see X. A tree built so is then in the head."""
    seen: set[Var] = set()
    values: dict[Var, Term] = {}

    def filled(term: Term) -> Term:
        return substitute(term, lambda variable: values.get(variable, variable))

    daughters: list[Daughter] = []
    spans: list[tuple[int, Term]] = []
    for daughter in production.daughters:
        term = filled(daughter.term)
        if is_span(daughter):
            spans.append((len(daughters), span_of(daughter)))
        elif type(daughter) is Goal and all(is_a(part, "=", 2) for part in operands(term, ",")):
            for part in operands(term, ","):
                left, right = args_of(filled(part))
                left, right = (left, right) if type(left) is Var and left not in seen else (right, left)
                if type(left) is Var and left not in seen and left not in variables(right):
                    values[left] = right
                    values.update({variable: filled(value) for variable, value in values.items()})
                else:
                    daughters.append(Goal(Struct("=", right, left)))
                    seen.update(variables(left, right))
        elif type(daughter) is not Goal or term != "true":
            daughters.append(type(daughter)(term))
            seen.update(variables(term))
    placed = tuple((dot, filled(span)) for dot, span in spans)
    return Production(filled(production.head), tuple(daughters), production.rule, production.hidden, placed)
