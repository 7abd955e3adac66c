"""The clauses of a predicate, as terms: rules in the standard translation, helpers, or the library's."""

from dataclasses import replace
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.restriction import restricted
from hornbeam.dsl.analysis.rewriting.corners import Origin
from hornbeam.dsl.model.builtins import CONTROL
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Clausal, Rule, terms_of
from hornbeam.dsl.model.marks import NODE_MARKS, Mark
from hornbeam.dsl.model.spans import SPAN_BETWEEN
from hornbeam.dsl.model.terms import (
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    compound,
    extended,
    key_of,
    list_parts,
    nonterminal_of,
    operands,
    predicate_of,
    substitute,
    variables,
)
from hornbeam.dsl.model.translation import Translation
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.library import library
from hornbeam.engine.solver.compiler.procedures import INPUT, Scope, SourceClause, scoped

# A predicate with more facts than this is kept in the database. To compile it would take longer than it saves.
_MAX_COMPILED_FACTS = 400
NONTERMINAL = "$nonterminal"


def nonterminal_goal(nonterminal: Term, before: Term, after: Term) -> Term:
    """One that is named as a connective, such as the Penn tag `,`, is marked so as not to be taken for it."""
    goal = extended(nonterminal, before, after)
    if key_of(goal) not in CONTROL:
        return goal
    return Struct(NONTERMINAL, scoped(Scope.USER, nonterminal), before, after)


class Observer:
    """Adds goals to rules that tell what they do. This one adds none."""

    # Whether it must see each clause that is tried at the frontier, even one that the next token rules out.
    watches_frontier = False
    # Whether the code that it adds depends on its class alone, so that the cache may keep that code.
    is_stateless = False
    # Whether it can watch rewritten rules, and whether it then needs their marks for the nodes of trees.
    follows_rewriting = False
    sees_nodes = False

    def query(self, goal: Term) -> Term:
        """What to run in place of the call of the start term."""
        return goal

    def body(self, number: int, rule: Rule) -> Body:
        """What to translate in place of a rule's body."""
        return rule.body

    def goal(self, goal: Term) -> Term:
        """What to run in place of {Goal}."""
        return goal

    def call(self, nonterminal: Term, before: Term, after: Term) -> Term:
        """The goal for a nonterminal."""
        return nonterminal_goal(nonterminal, before, after)

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        """The goals of a rule's clause. `lists` are its input, the rest before any pushback, and the rest after."""
        return goals

    def rewritten_clause(self, origin: Origin, before: Term, goals: list[Term]) -> list[Term]:
        """The goals of a rewritten rule's clause. `before` is where the written rule began."""
        return goals

    def node(self, kind: str, number: int, words_before: int, words: Term) -> Term:
        """The goal for one of NODE_MARKS."""
        return "true"

    def helper(self, key: Predicate, clause: SourceClause) -> SourceClause:
        """What to compile in place of a clause of one of the user's helpers."""
        return clause


SILENT = Observer()


class Sources:
    """Each predicate's clauses are made once. A nonterminal is the predicate with two more arguments."""

    def __init__(
        self,
        plan: Plan,
        tabled: frozenset[Predicate],
        observer: Observer,
        clock: Clock,
        written: list[Rule],
        origins: dict[Rule, Origin],
    ) -> None:
        """An observer knows each rule by its number among the `written` ones, or by that of its origin."""
        self._clock, self._written, self._origins = clock, written, origins
        self._plan, self._grammar, self._tabled, self._observer = plan, plan.grammar, tabled, observer
        self._made: dict[tuple[Predicate, Scope], list[SourceClause]] = {}

    def is_nonterminal(self, key: Predicate) -> bool:
        return nonterminal_of(key) in self._grammar.rules_for

    def is_users(self, key: Predicate) -> bool:
        return self.is_nonterminal(key) or key in self._grammar.clauses or key in self._grammar.dynamic

    def is_stored(self, key: Predicate) -> bool:
        """Whether one of the user's predicates is in the database, and not compiled."""
        grammar = self._grammar
        if key in grammar.dynamic:
            return not self.is_nonterminal(key)
        clauses = grammar.clauses.get(key, ())
        return len(clauses) > _MAX_COMPILED_FACTS and all(clause.body == "true" for clause in clauses)

    def clauses(self, key: Predicate, scope: Scope) -> list[SourceClause]:
        if (key, scope) not in self._made:
            if scope is Scope.USER and self.is_nonterminal(key):
                found = list(map(self._translated, self._grammar.rules_for[nonterminal_of(key)]))
            else:
                clauses = (self._grammar if scope is Scope.USER else library()).clauses[key]
                found = [
                    SourceClause(
                        args_of(c.head), with_calls(c.body), c.place if scope is Scope.USER else None, scope
                    )
                    for c in clauses
                ]
                if scope is Scope.USER:
                    found = [self._observer.helper(key, clause) for clause in found]
            self._made[key, scope] = found
        return self._made[key, scope]

    @cached_property
    def _numbers(self) -> dict[Rule, int]:
        return {rule: at for at, rule in enumerate(self._written)}

    def _translated(self, rule: Rule) -> SourceClause:
        self._clock.check()
        if origin := self._origins.get(rule):
            return self._rewritten(rule, origin)
        number = self._numbers[rule]
        if predicate_of(rule.key) in self._tabled:
            rule = restricted(rule, self._plan.everything)
        observed = replace(rule, body=self._observer.body(number, rule))
        before, after, goals = _translation(observed, self._observer)
        rest = list_parts(args_of(goals[-1])[1])[1] if rule.pushback else after
        goals = self._observer.clause(number, rule.head, [before, rest, after], goals)
        return SourceClause((*args_of(rule.head), before, after), chain(",", goals), rule.place, Scope.USER)

    def _rewritten(self, rule: Rule, origin: Origin) -> SourceClause:
        """The observer does not see the call of the rules that go on, as the user has not written it."""
        observer, body = self._observer, rule.body
        if not observer.sees_nodes:
            body = tuple(item for item in body if not (type(item) is Mark and item.kind in NODE_MARKS))
        own = len(body) - origin.goes_on
        body = observer.body(origin.number, replace(rule, body=body[:own])) + body[own:]
        before, after, goals = _translation(replace(rule, body=body), observer)
        goals = observer.rewritten_clause(origin, origin.start or before, goals)
        return SourceClause((*args_of(rule.head), before, after), chain(",", goals), rule.place, Scope.USER)


def body_goal(body: Body, before: Term, after: Term) -> Term:
    """The goal for a body that stands in phrase/3 or call//1."""
    first, last, goals = _translation(Rule("", body, Place("", 0)), SILENT)
    return chain(",", [Struct("=", first, before), Struct("=", last, after), *goals])


def _translation(rule: Rule, observer: Observer) -> tuple[Term, Term, list[Term]]:
    """The words before, the words after, and the goals, with each list variable named as an input."""
    before, after, goals = Translation(_Target(observer), rule, trees=False).translate(Var())
    if rule.body and type(rule.body[0]) is Clausal:
        lists = variables(list_parts(before)[1], list_parts(after)[1])
        own = set(variables(rule.head))
    else:
        lists = variables(before, after, *goals)
        own = set(variables(rule.head, *rule.pushback, *terms_of(rule.body)))
    names = {old: Var(INPUT) for old in lists if old not in own}
    before, after, *goals = (
        substitute(term, lambda old: names.get(old, old)) for term in (before, after, *goals)
    )
    return before, after, goals


class _Target:
    """What `Translation` asks for."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term:
        return self._observer.goal(with_calls(goal))

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term:
        return self._observer.call(nonterminal, before, after)

    def support(self, name: str, *args: Term) -> Term:
        if name == SPAN_BETWEEN[0]:
            return Struct(name, *args)
        if name in NODE_MARKS:
            number, words_before, words = args
            assert type(number) is int and type(words_before) is int
            return self._observer.node(name, number, words_before, words)
        body, _, _, before, after = args
        return Struct("call", body, before, after)


def with_calls(goal: Term) -> Term:
    """With call/1 around each variable that stands for a goal, so that a cut in its value stays local."""
    if type(goal) is Var:
        return Struct("call", goal)
    if type(goal) is not Struct or key_of(goal) not in CONTROL:
        return goal
    if goal.name == ",":
        return chain(",", map(with_calls, operands(goal, ",")))
    return compound(goal.name, tuple(map(with_calls, goal.args)))
