"""ID/LP rules: `any_order([a, b, c])` in a body, and `:- precedes(a, c).` for the whole grammar.

Each set of daughters that can be left to find becomes a hidden nonterminal, a&c, as in Shieber's direct parser. So
ten daughters make at most 2^10 nonterminals, and not 10! rules.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from hornbeam.dsl.model.bodies import BadBody, read_body
from hornbeam.dsl.model.errors import Note, Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Grammar, Item, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    callable_term,
    is_a,
    key_of,
    list_parts,
    nonterminal_key,
    variables,
)
from hornbeam.dsl.model.writer import own_names, write

_KEY = Nonterminal(("any_order", 1))
_MAX_SETS = 20_000


class Precedence(NamedTuple):
    """A `precedes` directive: among sisters, whatever matches `before` comes first."""

    before: Term
    after: Term
    place: Place


def expand(grammar: Grammar, statements: list[Precedence]) -> None:
    """Rewrite the rules, unless the grammar has an any_order//1 of its own."""
    if any(rule.key == _KEY for rule in grammar.rules) or grammar.is_handwritten(_KEY):
        return
    expander = _Expander(grammar, _closure(statements, grammar))
    for at, rule in enumerate(grammar.rules):
        if any(type(item) is Call and is_a(item.term, *_KEY) for item in items_of(rule.body)):
            try:
                grammar.rules[at] = replace(rule, body=expander.body(rule.body, rule))
            except BadBody as fault:
                raise grammar.error(rule.place, *fault.args) from None
    grammar.rules += expander.rules
    linked = [statement.before for statement in statements], [statement.after for statement in statements]
    for statement in statements:
        for name in statement[:2]:
            if not all(name in side for side in linked) and not any(
                _covers(name, d) for d in expander.daughters
            ):
                text = f"{write(name, names=own_names)} is no daughter of any_order, so this has no effect"
                grammar.report.notes.append(Note(statement.place, "warning", text))


def _closure(statements: list[Precedence], grammar: Grammar) -> list[tuple[Term, Term]]:
    """If a precedes b and b precedes c, then a precedes c, also in a rule without b."""

    def successors(statement: Precedence) -> list[Precedence]:
        return [s for s in statements if type(s.before) is not Var and _covers(s.before, statement.after)]

    pairs = []
    for statement in statements:
        for later in reachable([statement], successors):
            if _covers(later.after, statement.before) and _covers(statement.before, later.after):
                name = write(statement.before, names=own_names)
                raise grammar.error(statement.place, f"by these statements, {name} precedes itself")
            pairs.append((statement.before, later.after))
    return pairs


def _covers(pattern: Term, daughter: Term) -> bool:
    """A bare name stands for that nonterminal with any arguments."""
    if type(pattern) is str and type(daughter) is Struct:
        return pattern == daughter.name
    return _subsumes(pattern, daughter)


def _subsumes(pattern: Term, term: Term) -> bool:
    if type(pattern) is Struct and type(term) is Struct:
        return key_of(pattern) == key_of(term) and all(map(_subsumes, pattern.args, term.args))
    return type(pattern) is Var or bool(pattern == term)


class _Expander:
    """Replaces `any_order` by generated nonterminals, one for each set of daughters that is still to come."""

    def __init__(self, grammar: Grammar, order: list[tuple[Term, Term]]) -> None:
        self._grammar, self._order = grammar, order
        self._names = Counter({rule.key[0] for rule in grammar.rules})
        self.daughters: list[Term] = []
        self.rules: list[Rule] = []

    def body(self, body: Body, rule: Rule) -> Body:
        items: list[Item] = []
        for item in body:
            if type(item) is Call and is_a(item.term, *_KEY):
                items += self._unordered(item.term.args[0], rule)
            elif type(item) is Control:
                items.append(Control(item.name, tuple(self.body(inner, rule) for inner in item.bodies)))
            else:
                items.append(item)
        return tuple(items)

    def _unordered(self, listed: Term, rule: Rule) -> Body:
        daughters, tail = list_parts(listed)
        if tail is not NIL:
            raise BadBody("any_order takes a list of daughters", "as in any_order([np, vp, [not]])")
        bodies = [self.body(read_body(daughter), rule) for daughter in daughters]
        if not all(any(type(item) in (Call, Word) for item in items_of(body)) for body in bodies):
            raise BadBody(
                "a daughter of any_order must have a word or a nonterminal", "put a goal after the list"
            )
        everyone = range(len(daughters))
        # Equal daughters are taken from left to right, so that an order does not count twice.
        earlier = [
            {
                a
                for a in everyone
                if (a < b if daughters[a] == daughters[b] else self._precedes(daughters, a, b))
            }
            for b in everyone
        ]
        spellings = [write(daughter, names=own_names) for daughter in daughters]
        self.daughters += daughters
        calls: dict[tuple[int, ...], Call] = {}
        todo: list[tuple[int, ...]] = []

        def rest(left: tuple[int, ...]) -> Body:
            if len(left) < 2:
                return bodies[left[0]] if left else ()
            if left not in calls:
                name = self._new_name("&".join(spellings[at] for at in left))
                shared = variables(*(term for at in left for term in terms_of(bodies[at])))
                calls[left] = Call(callable_term(name, shared))
                self._grammar.labels[nonterminal_key(calls[left].term)] = None
                todo.append(left)
            return (calls[left],)

        whole = rest(tuple(everyone))
        for left in todo:
            firsts = [at for at in left if earlier[at].isdisjoint(left)]
            if not firsts:
                raise BadBody("the precedence statements allow no order of these daughters", "")
            if len(todo) > _MAX_SETS:
                problem = f"these daughters can be left in more than {_MAX_SETS:,} combinations"
                raise BadBody(problem, "order some of them with precedes/2")
            for first in firsts:
                body = bodies[first] + rest(tuple(at for at in left if at != first))
                self.rules.append(Rule(calls[left].term, body, rule.place, is_generated=True))
        return whole

    def _new_name(self, wanted: str) -> str:
        self._names[wanted] += 1
        return wanted if self._names[wanted] == 1 else f"{wanted}#{self._names[wanted]}"

    def _precedes(self, daughters: list[Term], a: int, b: int) -> bool:
        # In precedes(v, _), the variable stands for every daughter that is no v.
        return any(
            _covers(before, daughters[a])
            and _covers(after, daughters[b])
            and not (type(after) is Var and _covers(before, daughters[b]))
            and not (type(before) is Var and _covers(after, daughters[a]))
            for before, after in self._order
        )
