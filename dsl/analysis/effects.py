"""Side effects and constraints: which rules reach one, through any chain of helper predicates."""

from collections.abc import Iterable
from functools import cached_property

from hornbeam.dsl.analysis.graphs import reachable
from hornbeam.dsl.builtins import CONSTRAINTS, EFFECTFUL, RANDOM_FUNCTIONS, STATEFUL
from hornbeam.dsl.goals import calls
from hornbeam.dsl.grammar import Body, Call, Grammar, Rule, items_of, terms_of
from hornbeam.dsl.terms import Key, Struct, Term, is_a, is_callable, key_of, subterms

_RANDOM = ("random", 1)


class Effects:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._direct: dict[Key | None, list[Key | None]] = {}
        self._reached: dict[Key | None, list[Key | None]] = {}

    def effect(self, rule: Rule) -> str:
        return self._describe(rule, EFFECTFUL | CONSTRAINTS)

    def changes_state(self, rule: Rule) -> str:
        return self._describe(rule, STATEFUL)

    def _describe(self, rule: Rule, wanted: frozenset[Key]) -> str:
        # A nonterminal that the rule calls by name answers for itself.
        named = {key_of(item.term) for item in items_of(rule.body) if type(item) is Call}
        for called in _called(rule.body, terms_of(rule.body)):
            if called is None or (called[0], called[1] - 2) not in named:
                for key in self._built_ins(called):
                    if key in wanted:
                        return f"calls {key[0]}/{key[1]}"
        return ""

    def _built_ins(self, called: Key | None) -> list[Key]:
        if called not in self._reached:
            self._reached[called] = reachable([called], self._successors)
        return [key for key in self._reached[called] if key is not None and key not in self._grammar.clauses]

    def _successors(self, key: Key | None) -> list[Key | None]:
        if key not in self._direct:
            if key is None:
                found = self._mentioned
            else:
                bodies = [
                    clause.body for clause in self._grammar.clauses.get(key, ()) if clause.body != "true"
                ]
                found = [called for body in bodies for called in _called(body, [body])]
                for rule in self._grammar.rules_for.get((key[0], key[1] - 2), ()):
                    found += _called(rule.body, terms_of(rule.body))
            self._direct[key] = list(dict.fromkeys(found))
        return self._direct[key]

    @cached_property
    def _mentioned(self) -> list[Key | None]:
        """A goal that is made at run time may be anything that the grammar holds as data."""
        grammar = self._grammar
        terms = [term for rule in grammar.rules for term in (rule.head, *terms_of(rule.body))]
        terms += [term for clauses in grammar.clauses.values() for c in clauses for term in (c.head, c.body)]
        data = {
            key_of(part)
            for term in terms
            if type(term) is Struct
            for arg in term.args
            for part in subterms(arg)
            if is_callable(part)
        }
        names = {name for name, _ in data}
        own = [*grammar.clauses, *((name, arity + 2) for name, arity in grammar.rules_for)]
        return [*sorted(data & (EFFECTFUL | CONSTRAINTS)), *(key for key in own if key[0] in names)]


def _called(code: Term | Body, terms: Iterable[Term]) -> list[Key | None]:
    sums = (part.args[1] for term in terms for part in subterms(term) if is_a(part, "is", 2))
    is_random = any(
        is_callable(part) and key_of(part)[0] in RANDOM_FUNCTIONS for sum in sums for part in subterms(sum)
    )
    return [*calls(code), *[_RANDOM] * is_random]
