"""Control constructs and meta-calls whose goals are known, rewritten as conjunctions and choices."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hornbeam.dsl.analysis.safety import has_cut
from hornbeam.dsl.model.bodies import BadBody, branches, is_terminal, read_body
from hornbeam.dsl.model.builtins import CONTROL
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.terms import (
    NIL,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    compound,
    extended,
    is_a,
    is_callable,
    key_of,
    operands,
    predicate_key,
)
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.procedures import INPUT, Scope, private, scope_of
from hornbeam.engine.solver.compiler.sources import NONTERMINAL, body_goal, with_calls

CONNECTIVES = frozenset(key for key in CONTROL if key[1] == 2)
# With the input and its rest as two more arguments, each of these is the body of a grammar rule.
BODY_FORMS = CONTROL | {("!", 0), ("{}", 0), ("{}", 1), ("[|]", 2)}
# What `conjuncts` rewrites, whatever the arguments are.
REWRITTEN = frozenset(
    {
        ("true", 0),
        ("false", 0),
        ("otherwise", 0),
        ("\\+", 1),
        ("not", 1),
        ("once", 1),
        ("ignore", 1),
        ("$", 1),
    }
    | {
        ("forall", 2),
        ("findall", 3),
        ("findall", 4),
        ("catch", 3),
        ("phrase", 2),
        ("phrase", 3),
        ("call_dcg", 3),
    }
    | {("catch_with_backtrace", 3)}
)


class Conjunct(NamedTuple):
    """One goal of a body. If it has `alternatives`, it is a procedure of its own with those bodies."""

    goal: Term
    scope: Scope
    alternatives: list[Term] | None = None
    # The last parameter of a procedure whose first alternative needs the choice point for its second.
    keeps_choice: Var | None = None


class Rewriter:
    """For one clause. A cut within a choice becomes a cut to `barrier`, as the choice has its own clauses."""

    def __init__(self, is_users: Callable[[Predicate], bool], clock: Clock) -> None:
        self._is_users, self._clock = is_users, clock
        self.barrier: Var | None = None

    def conjuncts(self, body: Term, scope: Scope) -> Iterator[Conjunct]:
        for goal in map(unqualified, operands(body, ",")):
            self._clock.check()
            args = args_of(goal)
            if own_scope := scope_of(goal):
                yield from self.conjuncts(args[1], own_scope)
            elif not is_callable(goal):
                yield Conjunct(Struct("call", goal), scope)
            elif is_a(goal, NONTERMINAL, 3) and scope_of(args[0]):
                yield Conjunct(extended(args_of(args[0])[1], *args[1:]), Scope.USER)
            elif key_of(goal) == (",", 2):
                yield from self.conjuncts(goal, scope)
            elif key_of(goal) in CONNECTIVES:
                yield self._choice(goal, scope)
            elif scope is Scope.USER and self._is_users(predicate_key(goal)):
                yield Conjunct(goal, scope)
            elif key_of(goal) in REWRITTEN:
                yield from self._rewritten(goal, scope)
            elif key_of(goal)[0] == "call" and args:
                yield from self._call(unqualified(args[0]), args[1:])
            else:
                yield Conjunct(goal, scope)

    def _local(self, goal: Term, scope: Scope) -> Iterator[Conjunct]:
        """A goal whose cuts reach no further."""
        goal = with_calls(goal)
        return iter([Conjunct(goal, scope, [goal])]) if has_cut(goal) else self.conjuncts(goal, scope)

    def _call(self, closure: Term, more: tuple[Term, ...]) -> Iterator[Conjunct]:
        if len(more) == 2 and (
            is_terminal(closure) or (is_callable(closure) and key_of(closure) in BODY_FORMS)
        ):
            try:
                return self._local(body_goal(read_body(closure), *more), Scope.USER)
            except BadBody:
                pass
        elif is_callable(closure) and _is_body(goal := extended(closure, *more) if more else closure):
            return self._local(goal, Scope.USER)
        return iter([Conjunct(Struct("call", closure, *more), Scope.USER)])

    def _rewritten(self, goal: Term, scope: Scope) -> Iterator[Conjunct]:
        body: Term
        match key_of(goal)[0], args_of(goal):
            case "true" | "otherwise", []:
                return iter(())
            case "false", []:
                body = "fail"
            case "\\+" | "not", [inner]:
                body = Struct(";", Struct("->", with_calls(inner), "fail"), "true")
            case "once" | "$", [inner]:
                body = Struct("->", with_calls(inner), "true")
            case "ignore", [inner]:
                body = Struct(";", Struct("->", with_calls(inner), "true"), "true")
            case "forall", [condition, action]:
                body = Struct("\\+", Struct(",", _opaque(condition), Struct("\\+", action)))
            case "findall", [template, inner, found, *tail]:
                bag = Var()
                each = chain(",", [_opaque(inner), private("$add_to_bag", bag, template), "fail"])
                finish = private("$empty_bag", bag, found, tail[0] if tail else NIL)
                body = Struct(",", private("$new_bag", bag), Struct(";", each, finish))
            case "catch" | "catch_with_backtrace", [inner, catcher, recovery]:
                return iter([_catch(goal, scope, inner, catcher, recovery)])
            case "call_dcg", [inner, words, rest]:
                body = Struct("call", inner, words, rest)
            case _, [inner, *lists]:
                words, rest = Var(INPUT), Var(INPUT)
                checks = [private("$must_be_list", given) for given in lists]
                ends = [Struct("=", words, lists[0]), Struct("=", rest, lists[1] if lists[1:] else NIL)]
                body = chain(",", [*checks, *ends, Struct("call", inner, words, rest)])
        return self.conjuncts(body, scope)

    def _choice(self, goal: Term, scope: Scope) -> Conjunct:
        ways = branches(goal)
        alternatives, keeps_choice = [], None
        for at, way in enumerate(ways):
            self._clock.check()
            if is_a(way, "->", 2):
                alternatives.append(
                    chain(",", [_opaque(way.args[0]), "!", self._cutting_outwards(way.args[1])])
                )
            elif not is_a(way, "*->", 2):
                alternatives.append(self._cutting_outwards(way))
            elif at + 1 == len(ways):
                alternatives.append(Struct(",", _opaque(way.args[0]), self._cutting_outwards(way.args[1])))
            elif at:
                alternatives.append(self._cutting_outwards(chain(";", ways[at:])))
                break
            else:
                choice, keeps_choice = Var(), Var()
                commit = [private("$choice", choice), _opaque(way.args[0]), private("$soft_cut", choice)]
                alternatives.append(chain(",", [*commit, self._cutting_outwards(way.args[1])]))
                alternatives.append(self._cutting_outwards(chain(";", ways[1:])))
                break
        return Conjunct(goal, scope, alternatives, keeps_choice)

    def _cutting_outwards(self, goal: Term) -> Term:
        if not has_cut(goal):
            return goal
        self._clock.check()
        if type(goal) is not Struct:
            self.barrier = self.barrier or Var()
            return private("$cut", self.barrier)
        if goal.name in ("->", "*->"):
            return Struct(goal.name, goal.args[0], self._cutting_outwards(goal.args[1]))
        return compound(goal.name, tuple(map(self._cutting_outwards, goal.args)))


def _is_body(goal: Term) -> bool:
    """A goal with a number in it is an error as a whole, before any of it runs."""
    return all(is_callable(part) or type(part) is Var for part in operands(goal, ",", ";", "|", "->", "*->"))


def _opaque(goal: Term) -> Term:
    goal = with_calls(goal)
    return Struct("call", goal) if has_cut(goal) or not _is_body(goal) else Struct(",", goal, "true")


def _catch(goal: Term, scope: Scope, inner: Term, catcher: Term, recovery: Term) -> Conjunct:
    choice, ball, has_exited = Var(), Var(), Var()
    attempt = [private("$choice", choice), _opaque(inner), private("$exit_catch", choice, has_exited)]
    handling = Struct(
        ";", Struct("->", Struct("=", ball, catcher), _opaque(recovery)), private("throw", ball)
    )
    return Conjunct(
        goal, scope, [chain(",", attempt), Struct(",", private("$ball", ball), handling)], has_exited
    )
