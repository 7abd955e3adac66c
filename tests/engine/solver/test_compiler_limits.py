"""The machine's compiler does bounded work, sees the clock, and can be stopped anywhere."""

import tracemalloc

import pytest

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import NIL, Var, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import OutOfTime
from hornbeam.engine.solver.compiler import selection
from hornbeam.engine.solver.compiler.procedures import INPUT, Context
from hornbeam.engine.solver.compiler.program import Host
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.compiler.sources import nonterminal_goal
from hornbeam.engine.solver.machine.machine import Demand
from hornbeam.engine.solver.search.solver import Query, Solver


class CountingClock:
    """Stands in for the compiler's clock. Time runs out at the check with the number `deadline`."""

    def __init__(self):
        self.checks, self.deadline = 0, None

    def check(self):
        self.checks += 1
        if self.checks == self.deadline:
            raise OutOfTime


@pytest.fixture
def clock(monkeypatch):
    counting = CountingClock()
    monkeypatch.setattr(Host, "clock", property(lambda _: counting, lambda *_: None), raising=False)
    return counting


@pytest.fixture
def plan_of(tmp_path):
    def plan(text):
        (path := tmp_path / "grammar.dcg").write_text(text + "\n")
        grammar = hornbeam.load(path)
        return Plan(grammar, grammar.start).top_down

    return plan


def answers(solver, sentences):
    """Compile the start term with all optimisations, and return its solutions for each sentence."""
    plan, words = solver.plan, Var(INPUT)
    settings = Settings(plan.left_recursive_predicates, optimises=True)
    goal = nonterminal_goal(plan.start, words, NIL)
    procedure = solver.procedure(settings, (plan.start, words), goal, Context(Demand.ALL), is_only=True)
    queries = (Query(procedure, (plan.start, make_list(text.split())), plan.start) for text in sentences)
    return [sorted(map(write, solver.solutions(query))) for query in queries]


def lines(template, count):
    return "".join(template.format(i=i, next=i + 1) for i in range(count))


def permuting(arity):
    """Return a recursion that can move its output arguments to any half of the positions."""
    first, second, *others = names = [f"A{at}" for at in range(arity)]
    head = f"p({','.join(names)})"
    return f"""
        s --> p({",".join(["_", "a"] * (arity // 2))}).
        {head} --> [y], p({",".join([second, *others, first])}).
        {head} --> [z], p({",".join([second, first, *others])}).
        {head} --> q.
        q --> q, [w].
        q --> [x].
    """


# Each accepts `x` in one way. Beside it stands the number of checks of the clock that its compilation may take.
HARD_GRAMMARS = {
    "unifications that double a term": (
        "s --> [x], {X0 = a, " + lines("X{next} = f(X{i}, X{i}), ", 60) + "nonvar(X60)}.",
        2_000,
    ),
    "helpers that double a term": (
        "s --> [x].\ns --> [y], {"
        + lines("p{i}(_), ", 60)
        + "p60(X), write(X)}.\np0(a).\n"
        + lines("p{next}(f(A, B)) :- p{i}(A), p{i}(B).\n", 60),
        10_000,
    ),
    "rules that double a phrase": (
        "s --> [x].\ns --> "
        + lines("a{i}, ", 60)
        + "[].\na0 --> [y].\n"
        + lines("a{next} --> a{i}, a{i}.\n", 60),
        200_000,
    ),
    "permuted output arguments": (permuting(24), 40_000),
    "clauses for any token among those for one": (
        lines("s --> [W], {{W == w{i}}}.\ns --> [v{i}].\n", 1000) + "s --> [x].",
        500_000,
    ),
}


@pytest.mark.parametrize("name", HARD_GRAMMARS)
def test_the_work_is_bounded(name, plan_of, clock):
    text, clock.deadline = HARD_GRAMMARS[name]
    assert answers(Solver(plan_of(text), Clock()), ["x", "x x"]) == [["s"], []]


def test_a_chain_of_clauses_takes_linear_memory(plan_of):
    def peak(count):
        solver = Solver(plan_of(lines("s --> [W], {{W == w{i}}}.\n", count)), Clock())
        tracemalloc.start()
        try:
            assert answers(solver, ["w7"]) == [["s"]]
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2000) < 10 * peak(250)


def test_tokens_that_share_a_chain_find_their_own_clauses(plan_of, monkeypatch):
    monkeypatch.setattr(selection, "_MAX_TOKEN_LINKS", 500)
    text = lines("s(any({i})) --> [W], {{W == w{i}}}.\ns(one({i})) --> [w{i}].\n", 40)
    found = answers(Solver(plan_of(text), Clock()), [f"w{i}" for i in range(41)])
    assert found == [*([f"s(any({i}))", f"s(one({i}))"] for i in range(40)), []]


# By the number of times that a part is repeated, a grammar that is large in one direction.
GROWING_GRAMMARS = {
    "rules": lambda n: lines("s --> [w{i}].\n", n),
    "goals": lambda n: "s --> {" + lines("succ(X{i}, X{next}), ", n) + "true}.",
    "branches": lambda n: "s --> {" + lines("X = {i} ; ", n) + "true}.",
    "nesting": lambda n: "s --> {" + "(X = 1 ; nl, " * (n // 2) + "true" + ")" * (n // 2) + "}.",
    "a term": lambda n: "s(f(" + lines("g(X{i}), ", n) + "a)) --> [].",
    "left corners": lambda n: "s --> a0.\n" + lines("a{i} --> a{next}, ! ; [w{i}].\n", n) + f"a{n} --> [].",
}


@pytest.mark.parametrize("name", GROWING_GRAMMARS)
def test_the_clock_is_checked_for_each_part(name, plan_of, clock):
    answers(Solver(plan_of(GROWING_GRAMMARS[name](10)), Clock()), [])
    few, clock.checks = clock.checks, 0
    answers(Solver(plan_of(GROWING_GRAMMARS[name](100)), Clock()), [])
    assert clock.checks >= few + 90


EVERY_PASS = r"""
    s(E, Ns) --> sum(E), maybe(stop), many(name, Ns).
    sum(A+B) --> sum(A), [+], atom(B).
    sum(A) --> atom(A).
    atom(N) --> maybe(sign), name(N).
    atom(E) --> ['('], !, sum(E), [')'].
    name(N) --> [N], { G = known(N), G }.
    maybe(G) --> ( G -> [] ; [] ).
    many(G, [X|Xs]) --> call(G, X), many(G, Xs).
    many(_, []) --> [].
    sign --> [-].
    stop --> [;].
    known(a).
    known(b).
"""


def test_a_solver_is_right_after_a_timeout_anywhere_in_the_compiler(plan_of, clock):
    plan, sentences = plan_of(EVERY_PASS), ["a + - b ; a b", "( a + b ) + a", "a +"]
    expected = [["s(a+b,[a,b])"], ["s(a+b+a,[])"], []]
    assert answers(Solver(plan, Clock()), sentences) == expected
    deadlines = range(1, clock.checks, 7)
    assert len(deadlines) > 100
    for deadline in deadlines:
        solver = Solver(plan, Clock())
        clock.checks, clock.deadline = 0, deadline
        with pytest.raises(OutOfTime):
            answers(solver, sentences)
        assert answers(solver, sentences) == expected, deadline


def test_a_goal_with_more_arguments_than_registers_is_an_error(plan_of):
    grammar = plan_of(
        "s --> [x], {q}.\nq :- p(" + "a, " * 20_000 + "a).\nq :- !.\np(" + "_, " * 20_000 + "_) :- !."
    ).grammar
    result = hornbeam.Parser(grammar, "descent").parse("x")
    assert (result.status, result.message) == ("error", "a clause is too large to compile (grammar.dcg:2)")
