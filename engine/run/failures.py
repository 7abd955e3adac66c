"""Where a top-down search has failed, and what could have stood there. It is run once more, with probes."""

from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    chain,
    constant_key,
    predicate_of,
    variables,
    variant_key,
)
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict, OutOfTime, OverBudget
from hornbeam.engine.run.replays import Search
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Collect
from hornbeam.engine.solver.search.probes import Activation, Expectation, Failure, Probes, SecondPass
from hornbeam.engine.solver.search.solver import Budget, Solver

_MAX_TESTS = 200
_MAX_WORDS = 1000
_MAX_LITERAL = 64
# A run with fewer tables may take so many times as many steps.
_RETRACING = 10
_STEPS_A_TEST = Budget(200_000)
# A solver compiles its rules once for each observer.
_PROBES: WeakKeyDictionary[Solver, Probes] = WeakKeyDictionary()


class Wanted(NamedTuple):
    """An expectation, and the tokens that are known to meet it."""

    expectation: Expectation
    tokens: list[Term]


class Stop(NamedTuple):
    """As probes.Failure, with the ball if a goal has thrown one.

    If a `second_pass` has failed, `position` is where its list ends in the input, and the other fields are about it.
    """

    position: int
    wanted: list[Wanted]
    failed_rules: list[Rule]
    activations: list[Activation]
    ball: Term | None
    second_pass: SecondPass | None = None


def probed(search: Search, alphabet: list[Term], timeout: float | None) -> Stop:
    """Run a failed search again. A test on a token is tried on the `alphabet`, if there is one. Raises NoVerdict."""
    # The search may have come some way into a literal, which the probes expect at its start.
    frontier = max(search.counts.furthest - _MAX_LITERAL, 0)
    with search.repeated(timeout) as solver:
        if (probes := _PROBES.get(solver)) is None:
            probes = _PROBES[solver] = Probes(solver.plan.grammar, type(alphabet[0]) if alphabet else None)
        failure, ball = _failure(search, probes, frontier)
    # It may have come so far only to look ahead, within a negation.
    if frontier and not (ball is not None or failure.expectations or failure.failed_rules):
        with search.repeated(solver.clock.remaining()):
            failure, ball = _failure(search, probes, 0)
    if failure.second_pass and None in failure.second_pass.bounds:
        failure = _with_few_tables(search, probes, failure)
    position, second = failure.position, failure.second_pass
    if second:
        failure, alphabet = second.failure, alphabet if has_characters(second, alphabet) else []
    distinct = {
        variant_key(Struct("-", each.pattern or "", each.test, each.literal)): each
        for each in sorted(failure.expectations, key=lambda each: -each.depth)
    }
    with search.repeated(solver.clock.remaining()):
        tests = [each for each in distinct.values() if each.test != "true"][:_MAX_TESTS]
        wanted = [Wanted(each, _passing(solver, each, alphabet)) for each in tests]
    wanted += (Wanted(each, []) for each in distinct.values() if each.test == "true")
    return Stop(position, wanted, failure.failed_rules, failure.activations, ball, second)


def has_characters(second: SecondPass, alphabet: list[Term]) -> bool:
    """Whether a second pass reads characters, as the input is read."""
    kind = type(alphabet[0]) if alphabet else None
    return all(
        type(token) is kind and (len(token) == 1 if type(token) is str else token in range(9, 0x110000))
        for token in second.tokens
    )


def _with_few_tables(search: Search, probes: Probes, failure: Failure) -> Failure:
    """A table hides which call has made which token. Return the same failure with its tokens traced, if that ends."""
    settings, solver = search.written_settings or search.settings, search.solver
    # A lexer may only look left-recursive, so just the second pass keeps the tables that it needs.
    activations = failure.second_pass.failure.activations if failure.second_pass else []
    roots = [predicate_of(each.rule.key) for each in activations if each.is_in_second_pass]
    needed = solver.plan.left_recursive_predicates.intersection(solver.plan.effects.named_from(roots))
    if settings.tabled <= needed:
        return failure
    plain = replace(settings, tabled=needed, observer=probes)
    budget = Budget(_STEPS_A_TEST.steps + _RETRACING * solver.counts.steps)
    with suppress(NoVerdict, OverBudget), search.repeated(solver.clock.remaining()) as solver:
        query = solver.parse_query(plain, search.first, search.words)._replace(frontier=failure.position)
        solver.run(query, max_solutions=1, budget=budget)
        with solver.guarded():
            traced = probes.failure(solver, False)
        return traced if traced.second_pass else failure
    return failure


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
    token, test = expectation.pattern, expectation.test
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
