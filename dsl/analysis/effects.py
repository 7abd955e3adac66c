"""Side effects and constraints: which rules reach one, through any chain of helper predicates.

The table of built-ins says what a predicate does. One that neither the table nor the grammar has may do anything,
if the grammar is trusted. Otherwise a call of it throws, unless a goal has asserted clauses for it.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from hornbeam.dsl.analysis.flow import Flow
from hornbeam.dsl.model.builtins import IMPURE_FUNCTIONS, ORDERED_EFFECTS, ROWS, Effect, row_of
from hornbeam.dsl.model.goals import false_meta_predicates, goals_in
from hornbeam.dsl.model.grammar import Body, Call, Grammar, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    Functor,
    Predicate,
    Struct,
    Term,
    args_of,
    functors_in,
    is_a,
    is_callable,
    key_of,
    nonterminal_key,
    nonterminal_of,
    predicate_of,
    subterms,
)

# A vertex of the call graph. None is a goal that is made at run time.
Callee = Predicate | None

_CHANGES = (Effect.STATE, Effect.OUTSIDE)
_PRINTING = Predicate(("format", 2))
_READING_INPUT = Predicate(("read", 1))
MUTATORS = (Predicate(("setarg", 3)), Predicate(("nb_setarg", 3)))
_ASSERTS = ("assert", "asserta", "assertz")


class Effects:
    """The call graph of a grammar's rules and clauses, for asking what a goal can lead to. It is built on demand."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._sealed = false_meta_predicates(grammar.clauses)
        self._direct: dict[Callee, list[Callee]] = {}
        self._reached: dict[Callee, list[Predicate]] = {}

    def effect(self, rule: Rule) -> str:
        """Say which call makes a rule depend on the order of the search, if one does."""
        wanted, delegated = (*ORDERED_EFFECTS, Effect.CONSTRAINT), self._grammar.delegated
        found = (key for key in self._reached_by(rule) if key in delegated or self.effect_of(key) in wanted)
        return _described(found)

    def changes_state(self, rule: Rule) -> str:
        """Say by which call a rule may change what later goals find, if it may."""
        return _described(key for key in self._reached_by(rule) if self.effect_of(key) in _CHANGES)

    def has_effect(self, goal: Term) -> bool:
        """Whether it matters how often, and when, a goal is run."""
        return self._leads_to(goal, self.with_effect, ORDERED_EFFECTS)

    def depends_on_state(self, goal: Term) -> bool:
        """Whether a goal has an effect, or might come out otherwise another time."""
        return self._leads_to(goal, self._depending_on_state, (*ORDERED_EFFECTS, Effect.READS))

    def python_obstacle(self, key: Predicate) -> str:
        """Say why SWI-Prolog cannot run a predicate, if that can lead to a Python predicate."""
        functions = self._grammar.functions
        roots: list[Callee] = [key]
        for called in reachable(roots, self._successors) if functions else ():
            if called is not None and called in functions:
                return f"SWI-Prolog cannot call the Python predicate {functions.indicator(called)}"
        return ""

    def effect_of(self, key: Predicate) -> Effect:
        """Return what a predicate does by itself, apart from the goals that its clauses or arguments hold."""
        grammar = self._grammar
        if key in grammar.dynamic:
            return Effect.READS
        if key in grammar.functions:
            # Like a clock, it answers from outside, through the journal, and leaves the database alone.
            return Effect.CLOCK
        if key in grammar.clauses or nonterminal_of(key) in grammar.rules_for:
            return Effect.PURE
        if key in ROWS:
            return ROWS[key].effect
        if key in grammar.delegated:
            # What a library makes of a predicate, such as a constraint of CHR, may keep a store.
            return Effect.STATE
        if key in self._nonterminals:
            return Effect.PURE
        return Effect.OUTSIDE if grammar.is_trusted and key not in self.flow.asserted else Effect.READS

    @cached_property
    def with_effect(self) -> set[Callee]:
        return self._leading_to(ORDERED_EFFECTS)

    @cached_property
    def changing_state(self) -> set[Callee]:
        return self._leading_to(_CHANGES)

    @cached_property
    def reading_database(self) -> set[Callee]:
        """The predicates that can lead to a dynamic predicate, or to a built-in such as clause/2."""
        return self._leading_to([Effect.READS])

    @cached_property
    def unrepeatable(self) -> set[Callee]:
        """The predicates with an effect other than printing. The same call may go another way the next time."""
        return self._leading_to(set(ORDERED_EFFECTS) - {Effect.OUTPUT})

    @cached_property
    def with_lasting_effect(self) -> set[Callee]:
        """The predicates with an effect that outlasts the parse. A change to a term or to a handle does not."""
        return self._leading_to(set(ORDERED_EFFECTS) - {Effect.MUTABLE})

    @cached_property
    def outside(self) -> set[Callee]:
        """The predicates that can lead to a goal which reads or changes the world outside the database."""
        return self._leading_to([Effect.CLOCK, Effect.OUTSIDE])

    @cached_property
    def mutating(self) -> set[Callee]:
        """The predicates that can change a term in place. Under them, a term and its copy are not the same."""
        is_named = not {name for name, _ in self._functors}.isdisjoint(name for name, _ in MUTATORS)
        return self.callers_of(MUTATORS) if is_named else set(MUTATORS)

    def reading_changed_state(self, start: Predicate) -> set[Callee]:
        """Return the predicates whose solutions may differ from one call to the next, within a call of `start`."""
        return self.changing_state | self.reading_database if start in self.changing_state else set()

    def callers_of(self, keys: Iterable[Callee]) -> set[Callee]:
        """Return these predicates, and all that can lead to one."""
        return set(reachable(keys, lambda key: self._callers.get(key, ())))

    def named_from(self, keys: Iterable[Callee]) -> list[Predicate]:
        """Return these predicates, and all that they can lead to by name."""
        return reachable(filter(None, keys), lambda key: filter(None, self._successors(key)))

    @cached_property
    def flow(self) -> Flow:
        return Flow(self._grammar)

    @cached_property
    def _depending_on_state(self) -> set[Callee]:
        return self.with_effect | self.reading_database | self.callers_of([None])

    @cached_property
    def _nonterminals(self) -> set[Predicate]:
        """The nonterminals that the rules call. A call of one that has no rule just fails."""
        calls = (item.term for item in self._grammar.items if type(item) is Call)
        return {predicate_of(key) for key in (*map(nonterminal_key, calls), *self._grammar.report.undefined)}

    @cached_property
    def _own(self) -> list[Predicate]:
        return [*self._grammar.clauses, *map(predicate_of, self._grammar.rules_for)]

    @cached_property
    def _callers(self) -> dict[Callee, list[Callee]]:
        roots: list[Callee] = [*self._own, *self._grammar.dynamic]
        callers: dict[Callee, list[Callee]] = {key: [] for key in roots}
        for caller in reachable(roots, self._successors):
            for key in self._successors(caller):
                callers.setdefault(key, []).append(caller)
        return callers

    @cached_property
    def _by_effect(self) -> dict[Effect, list[Predicate]]:
        found: dict[Effect, list[Predicate]] = {effect: [] for effect in Effect}
        for key in filter(None, self._callers):
            found[self.effect_of(key)].append(key)
        return found

    def _leading_to(self, effects: Iterable[Effect]) -> set[Callee]:
        return self.callers_of(key for effect in effects for key in self._by_effect[effect])

    def _leads_to(self, goal: Term, callers: set[Callee], effects: Collection[Effect]) -> bool:
        """The goal need not be the grammar's own, so it may call a built-in that the graph lacks."""
        return any(key in callers or (key and self.effect_of(key) in effects) for key in self._called(goal))

    def _reached_by(self, rule: Rule) -> Iterator[Predicate]:
        """A nonterminal that the rule calls by name is left out, as it answers for itself."""
        named = {nonterminal_key(item.term) for item in items_of(rule.body) if type(item) is Call}
        for called in self._called(rule.body):
            if called is None or nonterminal_of(called) not in named:
                if called not in self._reached:
                    keys = filter(None, reachable([called], self._successors))
                    self._reached[called] = [key for key in keys if key not in self._grammar.clauses]
                yield from self._reached[called]

    def _successors(self, key: Callee) -> list[Callee]:
        if key not in self._direct:
            found: list[Callee] = []
            if key is None:
                found += sorted(self.flow.called)
                if any(row_of(called).evaluates for called in self.flow.called):
                    found += self.flow.evaluated
            else:
                for clause in self._grammar.clauses.get(key, ()):
                    if clause.body != "true":
                        found += self._called(clause.body)
                for rule in self._grammar.rules_for.get(nonterminal_of(key), ()):
                    found += self._called_by_rule(rule.body)
            self._direct[key] = list(dict.fromkeys(found))
        return self._direct[key]

    def _called_by_rule(self, body: Body) -> Iterable[Callee]:
        if any(type(item) not in (Call, Word) for item in body):
            return self._called(body)
        # Large grammars have only such rules, so this is the quick way.
        return [predicate_of(nonterminal_key(item.term)) for item in body if type(item) is Call]

    def _called(self, code: Term | Body) -> Iterator[Callee]:
        for key, goal in goals_in(code, self._sealed):
            yield key
            if key in ROWS and key not in self._grammar.clauses:
                yield from self._implied(key, args_of(goal))

    def _implied(self, key: Predicate, args: tuple[Term, ...]) -> Iterator[Callee]:
        """Yield predicates that stand for what a built-in does with these arguments. A closure lacks some."""
        row, first = ROWS[key], args[0] if args else None
        if row.evaluates:
            for arg, mark in zip(args, row.goals or "?" * len(args), strict=False):
                if mark == "?":
                    yield from _impure_functions(arg)
                    yield from self.flow.evaluated_in(arg) if self._has_impure_data else ()
            if len(args) < key[1] and self._has_impure_data:
                yield from self.flow.evaluated
        if key == ("format", 3) and type(first) is not Struct:
            # It writes to a stream, and not to atom(A) or the like.
            yield _PRINTING
        elif row.reads_stream and type(first) is str:
            # No stream on a text has a name.
            yield _READING_INPUT
        elif key[0] in _ASSERTS and is_a(first, ":-", 2):
            yield from self._called(first.args[1])

    @cached_property
    def _has_impure_data(self) -> bool:
        """Whether an impure function reaches arithmetic through a variable. Few grammars name one at all."""
        return not self._functors.isdisjoint(IMPURE_FUNCTIONS) and bool(self.flow.evaluated)

    @cached_property
    def _functors(self) -> set[Functor]:
        """All that the grammar's text holds. To look here is much quicker than to follow the flow of terms."""
        grammar = self._grammar
        terms = [*grammar.globals.values()]
        terms += (
            term for rule in grammar.rules for term in (rule.head, *terms_of(rule.body), *rule.pushback)
        )
        terms += (term for clauses in grammar.clauses.values() for c in clauses for term in (c.head, c.body))
        return functors_in(*terms)


def _impure_functions(term: Term) -> Iterator[Predicate]:
    functors: Iterator[Functor] = (key_of(part) for part in subterms(term) if is_callable(part))
    return (IMPURE_FUNCTIONS[functor] for functor in functors if functor in IMPURE_FUNCTIONS)


def _described(keys: Iterator[Predicate]) -> str:
    return next((f"calls {name}/{arity}" for name, arity in keys), "")
