"""Where a top-down search has failed, and what could have stood there. It is run once more, with probes."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.terms import Struct, Term, Var, chain, constant_key, variables, variant_key
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict, OutOfTime, OverBudget
from hornbeam.engine.run.replays import Search
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Collect
from hornbeam.engine.solver.search.probes import Activation, Expectation, Failure, Probes
from hornbeam.engine.solver.search.solver import Budget, Solver

_MAX_TESTS = 200
_MAX_WORDS = 1000
_STEPS_A_TEST = Budget(200_000)
# A solver compiles its rules once for each observer.
_PROBES: WeakKeyDictionary[Solver, Probes] = WeakKeyDictionary()


class Wanted(NamedTuple):
    """An expectation, and the tokens that are known to meet it."""

    expectation: Expectation
    tokens: list[Term]


class Stop(NamedTuple):
    """As probes.Failure, with the ball if a goal has thrown one."""

    position: int
    wanted: list[Wanted]
    failed_rules: list[Rule]
    activations: list[Activation]
    ball: Term | None


def probed(search: Search, alphabet: list[Term], timeout: float | None) -> Stop:
    """Run a failed search again. A test on a token is tried on the `alphabet`, if there is one. Raises NoVerdict."""
    with search.repeated(timeout) as solver:
        probes = _PROBES.setdefault(solver, Probes(solver.plan.grammar.rules))
        failure, ball = _failure(search, probes, search.counts.furthest)
    # It may have come so far only to look ahead, within a negation.
    if search.counts.furthest and not (ball is not None or failure.expectations or failure.failed_rules):
        with search.repeated(solver.clock.remaining()):
            failure, ball = _failure(search, probes, 0)
    distinct = {
        variant_key(Struct("-", each.pattern or "", each.test)): each for each in failure.expectations
    }
    with search.repeated(solver.clock.remaining()):
        tests = [each for each in distinct.values() if each.test != "true"][:_MAX_TESTS]
        wanted = [Wanted(each, _passing(solver, each, alphabet)) for each in tests]
    wanted += (Wanted(each, []) for each in distinct.values() if each.test == "true")
    return Stop(failure.position, wanted, failure.failed_rules, failure.activations, ball)


def _failure(search: Search, probes: Probes, frontier: int) -> tuple[Failure, Term | None]:
    solver, ball = search.solver, None
    try:
        solver.run(search.query(probes)._replace(frontier=frontier), max_solutions=1)
    except GoalThrew as thrown:
        ball = thrown.ball
    with solver.guarded():
        return probes.failure(solver, ball is not None), ball


def _passing(solver: Solver, expectation: Expectation, alphabet: list[Term]) -> list[Term]:
    """Without an alphabet, the words that the test gives by itself, as a lexicon does."""
    token, test = expectation
    assert token is not None
    goal: Term = Struct("catch", test, Var(), "fail")
    if alphabet:
        goal = chain(",", [Struct("arg", Var(), Struct("alphabet", *alphabet), token), Struct("once", goal)])
    try:
        solver.run(solver.goal_query(Settings(), goal, token), Collect.COPY_ALL, _MAX_WORDS, _STEPS_A_TEST)
    except OutOfTime:
        raise
    except (NoVerdict, OverBudget, NeedsProlog):
        return []
    found = map(solver.term_of, solver.machine.take_copies())
    return list({constant_key(term): term for term in found if not variables(term)}.values())
