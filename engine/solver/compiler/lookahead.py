"""Which next tokens make a clause worth trying: FIRST and FOLLOW, in the presence of cuts and goals.

A clause may be skipped for a token if trying it could only end in failure, with nothing else to show for it. So a cut,
and any goal that might throw or have an effect, makes every token count from there on.

A set of tokens is an integer. Bits 0 to 255 are the characters, then comes the end of the input, and then each other
constant or functor as it is met. A negative integer has all those that have not been met.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.builtins import row_of
from hornbeam.dsl.model.spans import SPAN_BETWEEN
from hornbeam.dsl.model.terms import CONS, NIL, Functor, Struct, Term, Var, is_a, key_of
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.procedures import Clause, Goal, Procedure
from hornbeam.engine.solver.machine.machine import ATOM_TAG

CHARACTERS, END, ANYTHING = (1 << 256) - 1, 1 << 256, -1
_ANY_TOKEN = ANYTHING & ~END
# The machine's own goals that only take a note, and succeed.
_NOTING = frozenset({"$log", "$note", "$visit", "$watch", "$unwatch", "$enter", "$call", "$expect"})
_NOTING |= {"$caller", "$called", "$begin_goal", "$end_goal"}


# What a switch tells apart: a constant, or the functor of a compound term.
SwitchKey = Term | Functor


class Tokens:
    """Gives each token its bit. `character_tag` says whether the characters are codes or atoms."""

    def __init__(self, character_tag: int) -> None:
        self.character_tag = character_tag
        self._bits: dict[Hashable, int] = {}
        # By bit from 257 on, a constant or a functor.
        self._keys: list[SwitchKey] = []

    def character(self, code: int) -> Term:
        return chr(code) if self.character_tag == ATOM_TAG else code

    def matching(self, pattern: Term) -> int:
        """The tokens that may unify with a term."""
        if type(pattern) is Var:
            return _ANY_TOKEN
        if (
            self.character_tag == ATOM_TAG
            and type(pattern) is str
            and len(pattern) == 1
            and ord(pattern) < 256
        ):
            return 1 << ord(pattern)
        if self.character_tag != ATOM_TAG and type(pattern) is int and 0 <= pattern < 256:
            return 1 << pattern
        key = switch_key(pattern)
        if key not in self._bits:
            self._bits[key] = 257 + len(self._keys)
            self._keys.append(key)
        return 1 << self._bits[key]

    def named_in(self, tokens: int) -> Iterator[tuple[SwitchKey, int]]:
        """Each key but a character's that a set treats otherwise than those not met, with its bit."""
        rest = (~tokens if tokens < 0 else tokens) >> 257
        while rest:
            lowest = rest & -rest
            yield self._keys[lowest.bit_length() - 1], lowest << 257
            rest ^= lowest


def switch_key(term: Term) -> SwitchKey:
    """What the machine's switches tell apart: functors, atoms and small integers. All other constants are alike."""
    if type(term) is Struct:
        return key_of(term)
    return term if is_immediate(term) else 0.5


def is_immediate(term: Term | None) -> bool:
    """Whether a constant is one cell."""
    return type(term) is str or term is NIL or (type(term) is int and abs(term) < 1 << 60)


def _is_harmless(goal: Goal) -> bool:
    """Tell whether a goal can do nothing but succeed or fail."""
    name = goal.action
    return type(name) is str and (
        name in _NOTING or name == SPAN_BETWEEN[0] or row_of((name, len(goal.args))).is_total
    )


class _Reach(NamedTuple):
    """The tokens that some goals may begin with, and the list that they leave if they may get by without any."""

    tokens: int
    rest: Term | None


class Lookahead:
    """Without `is_deep`, only the terminals that a clause itself begins with are looked at."""

    def __init__(
        self, tokens: Tokens, clauses_of: Callable[[Procedure], list[Clause]], is_deep: bool, clock: Clock
    ) -> None:
        self._clock = clock
        self._tokens, self._clauses_of, self._is_deep = tokens, clauses_of, is_deep
        self._first: dict[Procedure, int] = {}
        self._nullable: set[Procedure] = set()
        self._follow: dict[Procedure, int] = {}

    def viable(self, procedure: Procedure, clause: Clause) -> int:
        assert procedure.position is not None
        self._clock.check()
        if not self._is_deep:
            return self._starting(clause.args[procedure.position], ())
        self._settle_first(procedure)
        return self._until_end(procedure, clause, clause.args[procedure.position], clause.goals)

    def _until_end(self, procedure: Procedure, clause: Clause, words: Term, goals: tuple[Goal, ...]) -> int:
        """The tokens that `words` may begin with, given the rest of a clause and whatever follows its procedure."""
        tokens, rest = self._reach(words, goals, sees_cuts=True)
        if rest is None:
            return tokens
        is_returned = procedure.rest is not None and rest is clause.args[procedure.rest]
        return tokens | (self._follow.get(procedure, ANYTHING) if is_returned else ANYTHING)

    def _starting(self, words: Term, later: tuple[Goal, ...]) -> int:
        """The tokens that a list may begin with, given the tests that come next."""
        if not is_a(words, CONS, 2):
            return END if words is NIL else ANYTHING
        tokens = self._tokens.matching(words.args[0])
        for at, goal in enumerate(later):
            if goal.test and goal.token is words.args[0]:
                # What is not a character below 256, or may do more than pass, is not seen by the later tests.
                unsure = tokens & (~CHARACTERS | goal.test.may_pass & ~goal.test.passes)
                return unsure | tokens & goal.test.passes & self._starting(words, later[at + 1 :])
            if not _is_harmless(goal):
                break
        return tokens

    def _reach(self, words: Term, goals: tuple[Goal, ...], sees_cuts: bool) -> _Reach:
        """A procedure's own cuts are nothing to its callers: if it fails all the same, they cannot tell."""
        self._clock.check()
        tokens = 0
        for at, goal in enumerate(goals):
            callee = goal.action
            if type(words) is not Var:
                return _Reach(tokens | self._starting(words, goals[at:]), None)
            if callee == "fail":
                return _Reach(tokens, None)
            if callee == "=" and words in goal.args:
                words = goal.args[goal.args[0] is words]
            elif (
                isinstance(callee, Procedure)
                and callee.position is not None
                and goal.args[callee.position] is words
            ):
                tokens |= self._first.get(callee, ANYTHING)
                if callee not in self._nullable:
                    return _Reach(tokens, None)
                if callee.rest is not None:
                    words = goal.args[callee.rest]
            elif not _is_harmless(goal) and (sees_cuts or callee != "!"):
                return _Reach(ANYTHING, None)
        return (
            _Reach(tokens, words) if type(words) is Var else _Reach(tokens | self._starting(words, ()), None)
        )

    def _callees(self, procedure: Procedure) -> list[Procedure]:
        self._clock.check()
        calls = (goal.action for clause in self._bodies(procedure) for goal in clause.goals)
        return [callee for callee in calls if isinstance(callee, Procedure)]

    def _bodies(self, procedure: Procedure) -> list[Clause]:
        return self._clauses_of(procedure.behind_table or procedure)

    def _settle_first(self, root: Procedure) -> None:
        """For all that a procedure reaches and that is new, by iteration from the empty set."""
        if root in self._first:
            return
        fresh = [root]
        try:
            self._iterate_first(fresh)
        except BaseException:
            # A set that is still growing would rule out clauses that can succeed.
            for procedure in fresh:
                self._first.pop(procedure, None)
                self._nullable.discard(procedure)
            raise

    def _iterate_first(self, fresh: list[Procedure]) -> None:
        """`fresh` holds the root at first. Each new procedure that the root reaches is added to it."""
        callers: dict[Procedure, list[Procedure]] = {}
        self._first[fresh[0]] = 0
        for procedure in fresh:
            for callee in self._callees(procedure):
                callers.setdefault(callee, []).append(procedure)
                if callee not in self._first and callee.position is not None:
                    fresh.append(callee)
                    self._first[callee] = 0
        stale = dict.fromkeys(fresh)
        while stale:
            procedure, _ = stale.popitem()
            if self._update_first(procedure):
                stale |= dict.fromkeys(callers.get(procedure, ()))

    def _update_first(self, procedure: Procedure) -> bool:
        assert procedure.position is not None
        before = self._first[procedure], procedure in self._nullable
        for clause in self._bodies(procedure):
            tokens, rest = self._reach(clause.args[procedure.position], clause.goals, sees_cuts=False)
            if rest is not None and procedure.rest is not None and rest is not clause.args[procedure.rest]:
                tokens = ANYTHING
            elif rest is not None:
                self._nullable.add(procedure)
            self._first[procedure] |= tokens
        return before != (self._first[procedure], procedure in self._nullable)

    def settle_follow(self, query: Procedure) -> None:
        """For all that the query calls by name. It must come before any of that is compiled."""
        settled = dict(self._follow)
        try:
            self._iterate_follow(query)
        except BaseException:
            self._follow = settled
            raise

    def _iterate_follow(self, query: Procedure) -> None:
        order, seen = [query], {query}
        for procedure in order:
            for callee in self._callees(procedure):
                if callee not in seen and callee.has_known_callers:
                    seen.add(callee)
                    order.append(callee)
        for procedure in order[1:]:
            self._follow[procedure] = 0
            if procedure.position is not None:
                self._settle_first(procedure)
        stale = dict.fromkeys(reversed(order))
        while stale:
            procedure, _ = stale.popitem()
            for callee, tokens in self._followers(procedure):
                if tokens & ~self._follow[callee]:
                    self._follow[callee] |= tokens
                    stale[callee] = None
        self._follow |= {p.behind_table: tokens for p, tokens in self._follow.items() if p.behind_table}

    def _followers(self, procedure: Procedure) -> Iterator[tuple[Procedure, int]]:
        for clause in self._bodies(procedure):
            for at, goal in enumerate(clause.goals):
                callee = goal.action
                if isinstance(callee, Procedure) and callee in self._follow and callee.rest is not None:
                    yield (
                        callee,
                        self._until_end(procedure, clause, goal.args[callee.rest], clause.goals[at + 1 :]),
                    )
