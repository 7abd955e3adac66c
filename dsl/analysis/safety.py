"""Whether a goal may be run on less than a top-down parser would know.

It may if none of its variables is tainted. It may also if the tainted ones are only unified: by facts,
by the output of a built-in, or by a recursion that walks down a ground argument.
"""

from hornbeam.dsl.analysis.bindings import Bindings, Summary
from hornbeam.dsl.model.builtins import MODES
from hornbeam.dsl.model.grammar import Clause, Grammar
from hornbeam.dsl.model.terms import (
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    is_callable,
    key_of,
    occurrences,
    operands,
    predicate_key,
)

# For each argument of a call: whether it is ground, and whether it is tainted.
Pattern = tuple[tuple[bool, bool], ...]

_DEEPEST = 40


class Safety:
    """Reads a goal's clauses abstractly, once for each pattern of bound arguments."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._known: dict[tuple[Predicate, Pattern], tuple[bool, Summary]] = {}
        # A result that rested on a guess is worked out again, but from where it had got to. To begin afresh
        # each time would double the work at each level of calls.
        self._guesses: dict[tuple[Predicate, Pattern], tuple[bool, Summary]] = {}
        # The clauses that are being read, each within the last.
        self._path: list[Clause] = []

    def run(self, goal: Term, state: Bindings) -> bool:
        """Bring `state` past a goal, and say if that goal is safe."""
        return all([self._step(part, state) for part in operands(goal, ",")])

    def _step(self, goal: Term, state: Bindings) -> bool:
        is_clean = not state.is_tainted(goal)
        if is_a(goal, ";", 2):
            branches = [state.copy(), state.copy()]
            is_safe = all([self.run(part, branch) for part, branch in zip(goal.args, branches, strict=True)])
            state.become_either(branches)
            return is_safe
        if is_a(goal, "->", 2) or is_a(goal, "*->", 2):
            is_clean = not state.is_tainted(goal.args[0])
            return self.run(Struct(",", *goal.args), state) and is_clean
        if is_a(goal, "once", 1):
            return self.run(goal.args[0], state) and is_clean
        if is_a(goal, "\\+", 1) or is_a(goal, "forall", 2) or goal == "!":
            return is_clean
        if is_a(goal, "findall", 3):
            return self._collect(goal, state)
        if is_a(goal, "=", 2):
            state.unify(*goal.args)
            return True
        key = key_of(goal) if is_callable(goal) else ("", 0)
        if key in self._grammar.clauses:
            return self._call(goal, state) or is_clean
        if key in MODES:
            return self._built_in(goal, state) or is_clean
        state.share(goal)
        return is_clean

    def _collect(self, goal: Struct, state: Bindings) -> bool:
        template, generator, found = goal.args
        is_clean, inner = not state.is_tainted(template, generator), state.copy()
        self.run(generator, inner)
        if inner.is_ground(template):
            state.make_ground(found)
        state.share(found)
        return is_clean

    def _built_in(self, goal: Term, state: Bindings) -> bool:
        args, modes = args_of(goal), _modes(goal)
        is_safe = is_run = False
        for mode in modes:
            inputs, texts = _marked(args, mode, "+!"), _marked(args, mode, "=")
            # Two modes are one relation, so an input that is ground settles the matter.
            if state.is_ground(*inputs):
                is_run = True
                is_safe |= not state.is_tainted(*texts)
            elif len(modes) == 1 and not is_a(goal, "length", 2):
                is_safe = not state.is_tainted(*inputs, *texts)
        if is_run:
            if key_of(goal) != ("functor", 3) or state.is_ground(args[0]):
                state.make_ground(*args)
            return is_safe
        if is_a(goal, "memberchk", 2) and state.is_ground(args[1]):
            state.make_ground(goal)
        if all("!" in mode and "+" not in mode for mode in modes):
            state.make_ground(goal)
        if is_a(goal, "length", 2):
            state.make_ground(args[1])
        state.share(goal)
        return is_safe

    def _call(self, goal: Term, state: Bindings) -> bool:
        key, args = predicate_key(goal), args_of(goal)
        pattern = tuple((state.is_ground(arg), state.is_tainted(arg)) for arg in args)
        is_safe, summary = self._predicate(key, pattern)
        callers = [clause for clause in self._path if key_of(clause.head) == key]
        if callers and any(tainted for _, tainted in pattern):
            is_safe &= callers[-1] is self._path[-1] and _descends(callers[-1].head, goal, pattern)
        state.succeed(args, summary)
        return is_safe

    def _predicate(self, key: Predicate, pattern: Pattern) -> tuple[bool, Summary]:
        if (key, pattern) in self._known:
            return self._known[key, pattern]
        if len(self._path) > _DEEPEST:
            return False, Summary.worst(key[1])
        # Suppose the best of a recursive call, and weaken that until the clauses bear it out.
        settled = len(self._known)
        guess = self._guesses.get((key, pattern), (True, Summary.best(key[1])))
        while True:
            self._known[key, pattern] = is_safe, summary = guess
            for clause in self._grammar.clauses[key]:
                if clause.body != "true" or occurrences(clause.head):
                    clause_is_safe, clause_summary = self._clause(clause, pattern)
                    is_safe, summary = is_safe and clause_is_safe, summary.either(clause_summary)
            if (is_safe, summary) == guess:
                return guess
            guess = self._guesses[key, pattern] = is_safe, summary
            while len(self._known) > settled:
                self._known.popitem()

    def _clause(self, clause: Clause, pattern: Pattern) -> tuple[bool, Summary]:
        state, args = Bindings(), args_of(clause.head)
        state.make_ground(*(arg for arg, (ground, _) in zip(args, pattern, strict=True) if ground))
        tainted = [arg for arg, (_, is_tainted) in zip(args, pattern, strict=True) if is_tainted]
        for arg in args:
            state.share(arg)
        state.taint(*tainted)
        goals = operands(clause.body, ",")
        cuts = [at for at, goal in enumerate(goals) if has_cut(goal)]
        is_safe = True
        if cuts and tainted:
            # What leads up to a cut must not depend on the caller.
            uses = occurrences(clause.head, *goals[: cuts[-1] + 1])
            is_safe = all(type(arg) is Var and uses.count(arg) == 1 for arg in tainted)
        self._path.append(clause)
        is_safe &= self.run(clause.body, state)
        self._path.pop()
        return is_safe, state.summary(args)


def _modes(goal: Term) -> tuple[str, ...]:
    is_type_test = is_a(goal, "code_type", 2) or is_a(goal, "char_type", 2)
    if is_type_test and any(is_a(args_of(goal)[1], name, 1) for name in ("digit", "xdigit")):
        # A weight is a number, whereas the argument of another type may be a code or a character.
        return ("!-",)
    return MODES[key_of(goal)]


def _marked(args: tuple[Term, ...], mode: str, marks: str) -> list[Term]:
    return [arg for arg, mark in zip(args, mode, strict=True) if mark in marks]


def has_cut(goal: Term) -> bool:
    """Whether a goal has a cut that reaches out to the clause around it."""
    return "!" in operands(goal, ",", ";", "|", "->", "*->")


def _descends(head: Term, goal: Term, pattern: Pattern) -> bool:
    """Whether a recursive call has a proper part of a ground argument in that argument's place."""
    return any(
        ground and type(old) is Struct and type(new) is Var and new in occurrences(old)
        for old, new, (ground, _) in zip(args_of(head), args_of(goal), pattern, strict=True)
    )
