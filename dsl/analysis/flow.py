"""Which of a grammar's terms can flow into a goal that is made at run time.

The analysis is by unification, as in Steensgaard's for pointers. A place holds terms: it is an argument position of a
predicate, or all the arguments of one call of a built-in. Places that share a variable hold each other's terms.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from hornbeam.dsl.model.builtins import STATEFUL
from hornbeam.dsl.model.goals import map_body, map_goal
from hornbeam.dsl.model.grammar import Body, Clausal, Grammar, Word, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import Functor, Term, Var, args_of, is_callable, key_of, subterms

_CALLED, _INPUT, _DATABASE = "called", "input", "database"


def run_time_goals(grammar: Grammar) -> set[Functor]:
    """The name and arity of each term that may come to be called, with or without more arguments."""
    return _Flow(grammar).called_terms()


class _Flow:
    """An undirected graph of places and variables. A predicate is known by its name alone, as a closure is."""

    def __init__(self, grammar: Grammar) -> None:
        self._links: defaultdict[Hashable, list[Hashable]] = defaultdict(list)
        self._held: defaultdict[Hashable, set[Functor]] = defaultdict(set)
        self._arities: defaultdict[str, int] = defaultdict(int)
        for name, arity in (*grammar.clauses, *grammar.dynamic, *grammar.rules_for):
            self._arities[name] = max(self._arities[name], arity)
        for rule in grammar.rules:
            self._arguments(rule.head)
            map_body(rule.body, self._visit)
            for term in (*rule.pushback, *_input_terms(rule.body)):
                self._put(_INPUT, term)
        for clause in (clause for clauses in grammar.clauses.values() for clause in clauses):
            self._arguments(clause.head)
            map_goal(clause.body, self._visit)
        for value in grammar.globals.values():
            self._put(_DATABASE, value)

    def called_terms(self) -> set[Functor]:
        seeds: list[Hashable] = [_CALLED]
        places = reachable(seeds, lambda place: self._links.get(place, ()))
        return {key for place in places for key in self._held.get(place, ())}

    def _visit(self, goal: Term, extra: int) -> Term:
        if not is_callable(goal):
            self._put(_CALLED, goal)
        elif key_of(goal)[0] in self._arities:
            self._arguments(goal)
        else:
            is_phrase, place = key_of(goal)[0] in ("phrase", "call_dcg"), object()
            for arg in args_of(goal):
                self._put(_INPUT if is_phrase else _DATABASE if key_of(goal) in STATEFUL else place, arg)
        return goal

    def _arguments(self, term: Term) -> None:
        for at, arg in enumerate(args_of(term)):
            self._put((key_of(term)[0], at), arg)

    def _put(self, place: Hashable, term: Term) -> None:
        for part in subterms(term):
            if type(part) is Var:
                self._link(place, part)
            elif is_callable(part) and (key := key_of(part)) not in self._held[place]:
                self._held[place].add(key)
                # It may be asserted or called, and so exchange terms with the predicate of that name.
                for at in range(self._arities.get(key[0], 0)):
                    self._link(place, (key[0], at))

    def _link(self, one: Hashable, other: Hashable) -> None:
        self._links[one].append(other)
        self._links[other].append(one)


def _input_terms(body: Body) -> Iterator[Term]:
    for item in items_of(body):
        if type(item) is Word:
            yield item.term
        elif type(item) is Clausal:
            yield from item.parts[:2]
