"""Islands: the nonterminals whose rules only have a meaning top-down.

A rule makes its nonterminal an island if it depends on the order of the search (a cut, a negation, a
side effect), or if a goal or an island in it could tell that the caller's bindings are missing. What is
ground is inferred from the words up, and which arguments a caller may bind from the start term down.
"""

from collections.abc import Callable, Iterator

from hornbeam.dsl.analysis.bindings import Bindings, Summary
from hornbeam.dsl.analysis.effects import Effects
from hornbeam.dsl.analysis.inputs import input_positions
from hornbeam.dsl.analysis.productions import Island
from hornbeam.dsl.analysis.safety import Safety, has_cut
from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import (
    Body,
    Call,
    Clausal,
    Control,
    Dynamic,
    Goal,
    Grammar,
    Item,
    Rule,
    Word,
    items_of,
)
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    args_of,
    nonterminal_key,
    predicate_of,
)
from hornbeam.dsl.model.writer import own_names, write


def order_dependence(rule: Rule) -> str:
    """What in a rule's own text depends on the order of the search, if anything."""
    for item in items_of(rule.body):
        if (type(item) is Control and item.name == "!") or (type(item) is Goal and has_cut(item.term)):
            return "has a cut"
        if type(item) is Control and (item.name != ";" or any(map(is_conditional, item.bodies))):
            return "has a negation" if item.name == "\\+" else "has an if-then-else"
        if type(item) is Clausal and has_cut(item.parts[2]):
            return "has a cut"
    return ""


def find_islands(
    grammar: Grammar,
    callees: dict[Nonterminal, list[Nonterminal]],
    start: Term | None,
    effects: Effects,
    known: dict[Nonterminal, Island],
) -> dict[Nonterminal, Island]:
    """Without a start term, any nonterminal may be called with any arguments. `known` are islands already."""
    rules = [rule for key in callees for rule in grammar.rules_for.get(key, ())]
    has_code = any(type(item) not in (Call, Word) for rule in rules for item in rule.body)
    if (
        not has_code
        and not any(rule.pushback for rule in rules)
        and not any(map(grammar.is_handwritten, callees))
    ):
        return {}
    return _Finder(grammar, callees, start, effects, rules).find(known)


class _Finder:
    """Marks islands until no more are found: one island can make its callers islands too."""

    def __init__(
        self,
        grammar: Grammar,
        callees: dict[Nonterminal, list[Nonterminal]],
        start: Term | None,
        effects: Effects,
        rules: list[Rule],
    ) -> None:
        self._grammar, self._callees, self._effects, self._rules = grammar, callees, effects, rules
        self._safety = Safety(grammar)
        self._inputs = input_positions(grammar, callees, start)
        self._islands: dict[Nonterminal, Island] = {}
        self._summaries = {key: Summary.best(key[1]) for key in callees}
        self._callers: dict[Nonterminal, list[Nonterminal]] = {}
        for key, called in callees.items():
            for callee in called:
                self._callers.setdefault(callee, []).append(key)

    def find(self, known: dict[Nonterminal, Island]) -> dict[Nonterminal, Island]:
        grammar = self._grammar
        self._islands |= known
        for key in self._callees:
            if key not in grammar.rules_for and grammar.is_handwritten(key):
                place = next(
                    (c.place for c in grammar.clauses.get(predicate_of(key), ())), Place(grammar.file, 0)
                )
                self._islands[key], self._summaries[key] = (
                    Island(place, "is a plain predicate"),
                    Summary.worst(key[1]),
                )
        self._until_stable(self._summarise)
        for rule in self._rules:
            if reason := self._own_reason(rule):
                self._islands.setdefault(rule.key, Island(rule.place, reason))
            if spreading := "has pushback" if rule.pushback else self._effects.changes_state(rule):
                self._spread(rule, spreading)
        self._until_stable(self._check)
        return self._islands

    def _until_stable(self, update: Callable[[Rule], bool]) -> None:
        """Update each rule, and again whenever a nonterminal that it calls has changed."""
        stale = dict.fromkeys(self._callees)
        while stale:
            key, _ = stale.popitem()
            if any([update(rule) for rule in self._grammar.rules_for.get(key, ())]):
                stale |= dict.fromkeys(self._callers.get(key, ()))

    def _own_reason(self, rule: Rule) -> str:
        kinds = {type(item) for item in items_of(rule.body)}
        if Clausal in kinds or Dynamic in kinds:
            return "is a plain clause" if Clausal in kinds else "calls a body that is only known when it runs"
        return order_dependence(rule) or self._effects.effect(rule) or self._lends_term(rule)

    def _lends_term(self, rule: Rule) -> str:
        """A chart would pass a copy, and the rule would never see the change."""
        for key in (nonterminal_key(item.term) for item in items_of(rule.body) if type(item) is Call):
            if self._inputs.get(key) and predicate_of(key) in self._effects.mutating:
                return f"hands a term to {self._grammar.indicator(key)}, which may change it in place"
        return ""

    def _spread(self, rule: Rule, reason: str) -> None:
        """Pushback changes the sentence, and a change of state what later goals find, for every caller."""
        self._islands.setdefault(rule.key, Island(rule.place, reason))
        for caller in reachable([rule.key], lambda key: self._callers.get(key, ())):
            island = Island(rule.place, f"depends on {self._grammar.indicator(rule.key)}, which {reason}")
            self._islands.setdefault(caller, island)

    def _summarise(self, rule: Rule) -> bool:
        old, state = self._summaries[rule.key], Bindings()
        if not rule.key[1]:
            return False
        list(self._faults(rule.body, state))
        self._summaries[rule.key] = old.either(state.summary(args_of(rule.head)))
        return self._summaries[rule.key] != old

    def _check(self, rule: Rule) -> bool:
        if rule.key in self._islands or not self._inputs[rule.key]:
            return False
        state = Bindings()
        state.taint(*(args_of(rule.head)[at] for at in self._inputs[rule.key]))
        for reason in self._faults(rule.body, state):
            self._islands[rule.key] = Island(rule.place, reason)
            return True
        return False

    def _faults(self, body: Body, state: Bindings) -> Iterator[str]:
        """Bring `state` past a body; yield each way in which that body needs its caller's bindings."""
        for item in body:
            if type(item) is Word or is_span(item):
                state.make_ground(item.term)
            elif type(item) is Call:
                key = nonterminal_key(item.term)
                if key in self._islands and state.is_tainted(item.term):
                    yield f"hands its caller's bindings on to {self._grammar.indicator(key)}"
                state.succeed(args_of(item.term), self._summaries[key])
            elif type(item) is Goal:
                if not self._safety.run(item.term, state):
                    goal = write(item.term, self._grammar.operators, own_names)
                    yield f"needs its caller's bindings in {{{goal[:50]}}}"
            else:
                yield from self._control_faults(item, state)

    def _control_faults(self, item: Item, state: Bindings) -> Iterator[str]:
        if not isinstance(item, Control):
            state.share(item.term)
        elif item.name == ";":
            branches = [state.copy() for _ in item.bodies]
            for body, branch in zip(item.bodies, branches, strict=True):
                yield from self._faults(body, branch)
            state.become_either(branches)
        elif item.name != "\\+":
            yield from self._faults(sum(item.bodies, ()), state)
