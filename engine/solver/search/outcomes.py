"""Why a run of the machine has not finished, as an exception that names the rule."""

from itertools import islice

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import Predicate, Term, is_a, is_callable, key_of, nonterminal_of
from hornbeam.dsl.model.writer import Writer, letter_names
from hornbeam.engine.native.verdicts import (
    SYNTAX_ERROR,
    CyclicTerm,
    GoalThrew,
    LimitReached,
    Loops,
    NoVerdict,
    Unbounded,
    WantsInput,
    cut_in_recursion,
)
from hornbeam.engine.solver.machine.machine import Machine, Outcome


def verdict(
    outcome: int,
    machine: Machine,
    plan: Plan,
    places: list[Place],
    tabled: list[Predicate],
    is_one_goal: bool,
) -> NoVerdict:
    """`places` are those of the clauses that were running, innermost first. `tabled` is in the machine's order."""
    where = _where(places)
    match outcome:
        case Outcome.THREW:
            return _thrown(machine.ball(), places)
        case Outcome.LOOPS:
            return Loops(_recursion(plan, Predicate(machine.wanted_key)))
        case Outcome.DESCENDS_FOREVER:
            recursion = _recursion(plan, Predicate(machine.wanted_nonterminal(list(tabled))))
            return Unbounded(
                f"{limits.CALLS_PER_WORD:,} calls within one another have consumed no word: {recursion}"
            )
        case Outcome.PRUNES_TABLE:
            rules = [rule for rule in plan.grammar.rules if rule.place in places[:1]]
            return cut_in_recursion(outline(rules[0]) if rules else where.strip(" ()"))
        case Outcome.OUT_OF_STEPS:
            return LimitReached.endless(f"{limits.SOLVER_INFERENCES:,} inferences")
        case Outcome.WANTS_INPUT:
            return WantsInput("the parse needs more of the stream")
        case Outcome.CYCLIC_TERM:
            return CyclicTerm()
        case Outcome.TERM_TOO_LARGE:
            return LimitReached(f"a term has more than {limits.TERM_SIZE:,} parts{where}")
    if is_one_goal:
        return LimitReached(f"a goal has no end of solutions, or needs too much memory{where}")
    return LimitReached(f"{LimitReached.memory(limits.MEMORY_BYTES)}; does a recursion never end?{where}")


def _where(places: list[Place]) -> str:
    shown = [place for place in places if not place.is_built_in] or places
    return f" ({', called from '.join(map(str, shown[:2]))})" if shown else ""


def _thrown(ball: Term, places: list[Place]) -> GoalThrew:
    formal = ball.args[0] if is_a(ball, "error", 2) else ball
    kind = key_of(formal)[0] if is_callable(formal) else ""
    if kind == SYNTAX_ERROR:
        # The place in the input matters, and not the line of syntax_error//1.
        places = [place for place in places if not place.is_built_in]
    # A ball that shares its parts may have no end of text.
    text = "".join(islice(Writer(STANDARD, letter_names()).pieces(formal, 1200), 200))[:200]
    return GoalThrew(text + _where(places), ball, kind)


def _recursion(plan: Plan, predicate: Predicate) -> str:
    backbone, key = plan.everything.backbone, nonterminal_of(predicate)
    if key in backbone.left_recursive:
        return ", ".join(map(outline, backbone.left_recursion(key)))
    return plan.grammar.indicator(key)
