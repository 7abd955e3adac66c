"""Side effects and constraints: which rules reach one, through any chain of helper predicates."""

from collections.abc import Iterable
from functools import cached_property

from hornbeam.dsl.analysis.flow import run_time_goals
from hornbeam.dsl.model.builtins import CONSTRAINTS, EFFECTFUL, IMPURE_FUNCTIONS, OUTPUT, STATEFUL
from hornbeam.dsl.model.goals import calls, false_meta_predicates
from hornbeam.dsl.model.grammar import Body, Call, Grammar, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import Functor, Struct, Term, is_a, is_callable, key_of, subterms

_RANDOM = ("random", 1)


class Effects:
    """The call graph of a grammar's rules and clauses, for asking what a goal can lead to. It is built on demand."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._sealed = false_meta_predicates(grammar.clauses)
        self._direct: dict[Functor | None, list[Functor | None]] = {}
        self._reached: dict[Functor | None, list[Functor | None]] = {}

    def effect(self, rule: Rule) -> str:
        return self._describe(rule, EFFECTFUL | CONSTRAINTS | self._grammar.delegated.keys())

    def changes_state(self, rule: Rule) -> str:
        # What a library makes of a predicate, such as a constraint of CHR, may keep a store.
        return self._describe(
            rule, STATEFUL | {key for key, by in self._grammar.delegated.items() if by.library}
        )

    def has_effect(self, goal: Term) -> bool:
        """Whether it matters how often, and when, a goal is run."""
        return not self.with_effect.isdisjoint(_called(goal, [goal], self._sealed))

    def depends_on_state(self, goal: Term) -> bool:
        """Whether a goal has an effect, or might come out otherwise another time."""
        called = _called(goal, [goal], self._sealed)
        return None in called or not self._reading_state.isdisjoint(called)

    @cached_property
    def with_effect(self) -> set[Functor | None]:
        return self.callers_of(self._built_in(EFFECTFUL))

    @cached_property
    def changing_state(self) -> set[Functor | None]:
        return self.callers_of(self._built_in(STATEFUL))

    @cached_property
    def unrepeatable(self) -> set[Functor | None]:
        """Those with an effect other than printing. The same call of one may go another way the next time."""
        return self.callers_of(self._built_in(EFFECTFUL - OUTPUT))

    @cached_property
    def _reading_state(self) -> set[Functor | None]:
        return self.callers_of({*self._built_in(EFFECTFUL), *self._grammar.dynamic, None})

    def _built_in(self, keys: frozenset[Functor]) -> set[Functor]:
        return {key for key in keys if key not in self._grammar.clauses}

    def callers_of(self, keys: Iterable[Functor | None]) -> set[Functor | None]:
        """These predicates, and all that can lead to one. None is a goal that is made at run time."""
        return set(reachable(keys, lambda key: self._callers.get(key, ())))

    def named_from(self, keys: Iterable[Functor | None]) -> list[Functor]:
        """These predicates, and all that they can lead to by name."""
        return reachable(filter(None, keys), lambda key: filter(None, self._successors(key)))

    @cached_property
    def _callers(self) -> dict[Functor | None, list[Functor | None]]:
        grammar, callers = self._grammar, dict[Functor | None, list[Functor | None]]()
        own: list[Functor | None] = [
            *grammar.clauses,
            *((name, arity + 2) for name, arity in grammar.rules_for),
        ]
        for caller in reachable(own, self._successors):
            for key in self._successors(caller):
                callers.setdefault(key, []).append(caller)
        return callers

    def _describe(self, rule: Rule, wanted: frozenset[Functor]) -> str:
        # A nonterminal that the rule calls by name answers for itself.
        named = {key_of(item.term) for item in items_of(rule.body) if type(item) is Call}
        for called in _called(rule.body, terms_of(rule.body), self._sealed):
            if called is None or (called[0], called[1] - 2) not in named:
                for key in self._built_ins(called):
                    if key in wanted:
                        return f"calls {key[0]}/{key[1]}"
        return ""

    def _built_ins(self, called: Functor | None) -> list[Functor]:
        if called not in self._reached:
            self._reached[called] = reachable([called], self._successors)
        return [key for key in self._reached[called] if key is not None and key not in self._grammar.clauses]

    def _successors(self, key: Functor | None) -> list[Functor | None]:
        if key not in self._direct:
            if key is None:
                found = self._mentioned
            else:
                bodies = [
                    clause.body for clause in self._grammar.clauses.get(key, ()) if clause.body != "true"
                ]
                found = [called for body in bodies for called in _called(body, [body], self._sealed)]
                for rule in self._grammar.rules_for.get((key[0], key[1] - 2), ()):
                    found += _called_by_rule(rule.body, self._sealed)
            self._direct[key] = list(dict.fromkeys(found))
        return self._direct[key]

    @cached_property
    def _mentioned(self) -> list[Functor | None]:
        """What a goal that is made at run time may be."""
        grammar = self._grammar
        data = run_time_goals(grammar)
        names = {name for name, _ in data}
        own = [*grammar.clauses, *((name, arity + 2) for name, arity in grammar.rules_for)]
        return [*sorted(data & (EFFECTFUL | CONSTRAINTS)), *(key for key in own if key[0] in names)]


def _called_by_rule(body: Body, sealed: set[Functor]) -> list[Functor | None]:
    if any(type(item) not in (Call, Word) for item in body):
        return _called(body, terms_of(body), sealed)
    # Large grammars have only such rules, so this is the quick way.
    return [(key[0], key[1] + 2) for key in (key_of(item.term) for item in body if type(item) is Call)]


def _called(code: Term | Body, terms: list[Term], sealed: set[Functor]) -> list[Functor | None]:
    sums = (part.args[1] for term in terms for part in subterms(term) if is_a(part, "is", 2))
    is_random = any(
        is_callable(part) and key_of(part) in IMPURE_FUNCTIONS for sum in sums for part in subterms(sum)
    )
    called = list(calls(code, sealed))
    if is_random:
        called.append(_RANDOM)
    if any(
        is_a(part, "format", 3) and type(part.args[0]) is not Struct
        for term in terms
        for part in subterms(term)
    ):
        # To a stream, and not to atom(A) or the like.
        called.append(("format", 2))
    return called
