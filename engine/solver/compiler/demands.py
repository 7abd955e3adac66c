"""What each call in a clause can see of its callee's solutions. A table may pack those that it cannot tell apart."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, is_a, key_of, occurrences, operands, subterms
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.control import Conjunct
from hornbeam.engine.solver.compiler.procedures import Context, Scope, scope_of
from hornbeam.engine.solver.machine.machine import Demand

# These run once for each solution, and so see repetitions.
_COUNTING = {"$add_to_bag", "$exit_catch"}
# These report on a parse, and take no part in it.
OBSERVING = {"$log", "$note", "$built", "$trace", "$position", "$enter", "$call", "$expect", "$visit"}
OBSERVING |= {"$caller", "$called", "$begin_goal", "$end_goal"}


class CallSite(NamedTuple):
    """The Context of a goal in a body, with variables for outputs: the goal's arguments are not yet final."""

    demand: Demand = Demand.ORDERED
    outputs: frozenset[Var] = frozenset()


def call_sites(
    head: tuple[Term, ...],
    conjuncts: list[Conjunct],
    own: Context,
    has_effect: Callable[[Term], bool],
    clock: Clock,
) -> list[CallSite]:
    outputs = _output_variables(head, conjuncts, own, clock)
    demand, found = own.demand, []
    for conjunct in reversed(conjuncts):
        clock.check()
        found.append(CallSite(demand, frozenset() if demand is Demand.ORDERED else outputs))
        name = key_of(conjunct.goal)[0]
        is_private = conjunct.scope is Scope.LIBRARY
        if conjunct.alternatives is None and (name == "!" or (is_private and name == "$cut")):
            demand = Demand.FIRST
        elif (
            (is_private and name in _COUNTING)
            or has_effect(conjunct.goal)
            or (demand is Demand.ALL and any(map(_cuts_outwards, conjunct.alternatives or ())))
        ):
            demand = Demand.ORDERED
    return found[::-1]


def _private_name(goal: Term) -> str | None:
    return key_of(args_of(goal)[1])[0] if scope_of(goal) is Scope.LIBRARY else None


def _cuts_outwards(body: Term) -> bool:
    return any(_private_name(part) == "$cut" for part in subterms(body))


def _output_variables(
    head: tuple[Term, ...], conjuncts: list[Conjunct], own: Context, clock: Clock
) -> frozenset[Var]:
    """Those that one goal has, and that otherwise only go into the outputs of the head."""
    in_head = Counter(occurrences(*head))
    goals = [c.goal for c in conjuncts if c.scope is Scope.USER or key_of(c.goal)[0] not in OBSERVING]
    # An output that is set once on each way through the clause, as by {Tree = s(A, B)}, is as good as the head.
    results: set[Var] = set()
    for at in own.outputs:
        clock.check()
        result = head[at]
        if (
            type(result) is Var
            and in_head[result] == 1
            and sum(_max_uses(result, goal) for goal in goals) <= 1
        ):
            results.add(result)
    looked_at = [arg for at, arg in enumerate(head) if at not in own.outputs]
    uses = Counter(occurrences(*looked_at))
    for goal in goals:
        clock.check()
        seen = [part for part in _leaves(goal) if not _sets_result(part, results)]
        # A control construct is one call, however often its branches name a variable.
        uses.update(occurrences(goal) if seen == [goal] else set(occurrences(*seen)))
        uses.update(results.intersection(occurrences(goal)).difference(occurrences(*seen)))
    return frozenset(variable for variable, count in uses.items() if count == 1)


def _leaves(goal: Term) -> list[Term]:
    return [
        part for part in operands(goal, ",", ";", "|", "->", "*->") if _private_name(part) not in OBSERVING
    ]


def _sets_result(goal: Term, results: set[Var]) -> bool:
    return is_a(goal, "=", 2) and any(type(side) is Var and side in results for side in args_of(goal))


def _max_uses(variable: Var, goal: Term) -> int:
    if type(goal) is Struct and key_of(goal) in ((";", 2), ("|", 2)):
        return max(_max_uses(variable, branch) for branch in operands(goal, ";", "|"))
    if type(goal) is Struct and key_of(goal) in ((",", 2), ("->", 2), ("*->", 2)):
        return sum(_max_uses(variable, part) for part in operands(goal, ",", "->", "*->"))
    return 0 if _private_name(goal) in OBSERVING else occurrences(goal).count(variable)
