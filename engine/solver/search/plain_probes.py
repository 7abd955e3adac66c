"""Probes for goals and plain clauses, which may take the input in any argument, or give a list to phrase/2."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from hornbeam.dsl.model.grammar import Clausal, Grammar, terms_of
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    functors_in,
    is_a,
    is_callable,
    key_of,
    list_parts,
    make_list,
    nonterminal_of,
    operands,
    predicate_key,
    variables,
)
from hornbeam.engine.solver.compiler.procedures import private

# The activation of the query, and that of everything within a negation.
QUERY, MUTED = 0, -1
END = "end"
# In place of the words, where a probe only says which activation makes the next call.
_NO_WORDS = "none"
_PHRASES = frozenset({("phrase", 2), ("phrase", 3), ("call_dcg", 3)})
_CONNECTIVES = (",", ";", "|", "->", "*->")


class PlainProbes:
    """Follows the input from the rules that are plain clauses into the helpers that they call."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        # For each helper, the arguments in which it gets the input, and those in which it gives back the rest.
        self._inputs: dict[Predicate, set[int]] = {}
        self._rests: dict[Predicate, set[int]] = {}
        plain = [rule.body[0].parts for rule in grammar.rules if rule.body and type(rule.body[0]) is Clausal]
        size = -1
        while size < (size := sum(map(len, [*self._inputs.values(), *self._rests.values()]))):
            for before, _, body in plain:
                self._follow(body, _tails([before]))
            for key in list(self._inputs):
                for clause in grammar.clauses[key]:
                    args = args_of(clause.head)
                    known = self._follow(clause.body, _tails([args[at] for at in self._inputs[key]]))
                    rests = {at for at, arg in enumerate(args) if _tails([arg]) & known}
                    self._rests.setdefault(key, set()).update(rests - self._inputs[key])

    @cached_property
    def has_second_pass(self) -> bool:
        """Whether a goal or a plain clause calls a nonterminal, which it may do on a list of its own."""
        grammar = self._grammar
        bodies = [c.body for clauses in grammar.clauses.values() for c in clauses if not c.place.is_built_in]
        terms = (term for rule in grammar.rules if not rule.place.is_built_in for term in terms_of(rule.body))
        return self._calls_nonterminal(*bodies, *terms)

    def helper(self, key: Predicate, args: tuple[Term, ...], body: Term) -> tuple[tuple[Term, ...], Term]:
        """Return the arguments and the body of a helper's clause, with probes if it needs any."""
        if key not in self._inputs and not self._calls_nonterminal(body):
            return args, body
        activation, inputs = Var(), self._inputs.get(key, set())
        args, body = self.clause(args, inputs, self._rests.get(key, set()) - inputs, body, activation)
        return args, Struct(",", private("$caller", activation), body)

    def clause(
        self, args: tuple[Term, ...], inputs: set[int], rests: set[int], body: Term, activation: Term
    ) -> tuple[tuple[Term, ...], Term]:
        """The lists move from the head to the body, where a probe can stand before each unification."""
        own, known, goals = list(args), set[Var](), list[Term]()
        parts, tested = operands(body, ","), 0
        for at in sorted(inputs):
            own[at] = words = Var()
            known.add(words)
            goals += self._unification(words, args[at], parts, known, activation)
            tested = max(tested, len(_tests(make_list(list_parts(args[at])[0]), parts, known)))
        # A token must pass its tests before the parse has come beyond it.
        goals += parts[:tested]
        for at in sorted(rests):
            own[at] = Var()
            goals += self._unification(own[at], args[at], (), known, activation)
        return tuple(own), chain(",", [*goals, self.goal(chain(",", parts[tested:]), activation, known)])

    def goal(self, goal: Term, activation: Term, known: set[Var], later: Sequence[Term] = ()) -> Term:
        """Return a goal with probes. `known` has the variables that hold a part of the input, and gains more."""
        if type(goal) is not Struct:
            return goal
        if is_a(goal, ",", 2):
            parts = operands(goal, ",")
            probed = [self.goal(part, activation, known, parts[at + 1 :]) for at, part in enumerate(parts)]
            return chain(",", probed)
        if is_a(goal, ";", 2) or is_a(goal, "|", 2):
            ways = [set(known), set(known)]
            sides = [self.goal(side, activation, way) for side, way in zip(goal.args, ways, strict=True)]
            known.update(*ways)
            return Struct(goal.name, *sides)
        if is_a(goal, "->", 2) or is_a(goal, "*->", 2) or is_a(goal, "once", 1):
            return Struct(goal.name, *(self.goal(part, activation, known) for part in goal.args))
        if is_a(goal, "\\+", 1):
            return Struct("\\+", self.goal(goal.args[0], MUTED, set(known)))
        if is_a(goal, "=", 2):
            left, right = goal.args if goal.args[0] in known else goal.args[::-1]
            return chain(",", self._unification(left, right, later, known, activation))
        is_parsing = self._calls_nonterminal(goal)
        if not is_parsing and predicate_key(goal) not in self._grammar.clauses:
            return goal
        words = next((arg for arg in goal.args if type(arg) is Var and arg in known), _NO_WORDS)
        self._follow(goal, known)
        entering = private("$call", activation, words)
        if not is_parsing:
            return Struct(",", entering, goal)
        beginning, ending = private("$begin_goal", activation), private("$end_goal", activation)
        return chain(",", [entering, beginning, self._to_the_end(goal, activation), ending])

    def _to_the_end(self, goal: Struct, activation: Term) -> Term:
        """phrase/2 expects the end of its list, which phrase/3 lets a probe see."""
        if key_of(goal) != ("phrase", 2) or predicate_key(goal) in self._grammar.clauses:
            return goal
        rest = Var()
        missing = Struct(",", private("$expect", activation, rest, END), "fail")
        ending = Struct(";", Struct("->", Struct("=", rest, NIL), "true"), missing)
        parsing = Struct(",", Struct("phrase", *goal.args, rest), ending)
        return Struct(";", Struct("->", Struct("nonvar", goal.args[1]), parsing), goal)

    def _unification(
        self, words: Term, pattern: Term, later: Sequence[Term], known: set[Var], activation: Term
    ) -> Iterator[Term]:
        if type(words) is not Var or words not in known:
            if type(pattern) is Var and pattern in known:
                # The caller may have said what must follow, as in expr(S0, [')'|S], E).
                yield _expecting_rest(activation, pattern, words)
            yield Struct("=", words, pattern)
            return
        tokens, tail = list_parts(pattern)
        known |= _tails([tail])
        for token in tokens:
            test = chain(",", _tests(token, later, known))
            yield private("$expect", activation, words, Struct("token", token, test))
            yield Struct("=", words, Struct(CONS, token, words := Var()))
        yield _expecting_rest(activation, words, tail)
        yield Struct("=", words, tail)

    def _follow(self, body: Term, known: set[Var]) -> set[Var]:
        """Add to `known` the variables that a body binds to a part of the input, and return it."""
        for goal in filter(is_callable, operands(body, *_CONNECTIVES)):
            key, args = predicate_key(goal), args_of(goal)
            given = {at for at, arg in enumerate(args) if type(arg) is Var and arg in known}
            if key in (("\\+", 1), ("once", 1)):
                self._follow(args[0], known)
            elif given and key == ("=", 2):
                known |= _tails(args)
            elif given and key in self._grammar.clauses and key not in self._grammar.dynamic:
                self._inputs.setdefault(key, set()).update(given)
                known |= _tails([args[at] for at in self._rests.get(key, ())])
            elif len(args) - 2 in given and (key[0] == "call" or self._is_nonterminal(key)):
                known |= _tails(args[-1:])
        return known

    def _is_nonterminal(self, key: tuple[str, int]) -> bool:
        return key in _PHRASES or nonterminal_of(Predicate(key)) in self._grammar.rules_for

    def _calls_nonterminal(self, *goals: Term) -> bool:
        return any(map(self._is_nonterminal, functors_in(*goals)))


def looking_at(token: Term, goals: list[Term]) -> list[Term]:
    """Return some goals as far as the last that looks at a token."""
    own = set(variables(token))
    while goals and own.isdisjoint(variables(goals[-1])):
        goals = goals[:-1]
    return goals


def _tests(token: Term, later: Sequence[Term], known: set[Var]) -> list[Term]:
    following = takewhile(lambda goal: known.isdisjoint(variables(goal)) and not _has_cut(goal), later)
    return looking_at(token, list(following))


def _expecting_rest(activation: Term, words: Term, rest: Term) -> Term:
    expecting = private("$expect", activation, words, Struct("rest", rest))
    return Struct(";", Struct("->", Struct("var", rest), "true"), expecting)


def _has_cut(goal: Term) -> bool:
    return "!" in operands(goal, *_CONNECTIVES)


def _tails(lists: Sequence[Term]) -> set[Var]:
    return {tail for each in lists if type(tail := list_parts(each)[1]) is Var}
