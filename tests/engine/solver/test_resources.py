"""What the machine needs of memory and time: snapshots of the database, its areas, and long built-ins."""

import json
import random
import subprocess
import sys

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import NIL, Struct, Var, list_parts
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import OutOfTime
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Outcome
from hornbeam.engine.solver.search.solver import Solver

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, or limits the address space")
PRELUDE = """
import hornbeam, resource

def megabytes(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field)) / 1024
"""


def printed_by(program):
    command = [sys.executable, "-c", PRELUDE + program]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def solver_for(program):
    grammar = hornbeam.loads("s --> [].\n" + program)
    return Solver(Plan(grammar, start_term(grammar, None)), Clock())


def solve(solver, goal, wanted=NIL):
    return solver.solutions(solver.goal_query(Settings(), goal, wanted))


# Snapshots


@on_linux
def test_a_sentence_that_asserts_does_not_copy_the_database():
    """Each result keeps its snapshot, so the memory that stays in use counts the clauses that were copied."""
    (growth,) = printed_by("""
rules = ":- dynamic f/1. s --> [fill], { forall(between(1, 20000, N), assertz(f(N))) } ; [x], { assertz(f(x)) }."
parser = hornbeam.Parser(hornbeam.loads(rules), "descent")
assert parser.parse("fill").count == 1
before = megabytes("VmRSS")
results = [parser.parse("x") for _ in range(200)]
assert all(result.count == 1 for result in results)
print(megabytes("VmRSS") - before)
""")
    assert float(growth) < 10


@on_linux
def test_an_old_result_does_not_keep_later_changes_alive():
    (growth,) = printed_by("""
rules = ":- dynamic f/1. s --> [x], { numlist(1, 2000, L), retractall(f(_)), assertz(f(L)), nb_setval(v, L) }."
parser = hornbeam.Parser(hornbeam.loads(rules), "descent")
first = parser.parse("x")
before = megabytes("VmRSS")
assert all(parser.parse("x").count == 1 for _ in range(1000))
print(megabytes("VmRSS") - before)
""")
    assert float(growth) < 10


@pytest.mark.parametrize("seed", range(5))
def test_snapshots_are_restored_in_any_order(seed):
    solver = solver_for("""
        :- dynamic f/2.
        f(0, 0).
        look(K, [All, Keyed, V, G]) :-
            findall(N, f(_, N), All), findall(N, f(K, N), Keyed),
            catch(nb_getval(v, V), _, V = none), catch(findall(N, retract(g(N)), G), _, G = []),
            forall(member(N, G), assertz(g(N))).
    """)
    draw, machine = random.Random(seed), solver.machine
    facts, value, others, saved = [(0, 0)], "none", [], []
    for number in range(1, 600):
        key = draw.randrange(4)
        match draw.choice(["z", "z", "a", "retract", "set", "new", "save", "save", "drop", "restore"]):
            case "z":
                solve(solver, Struct("assertz", Struct("f", key, number)))
                facts = [*facts, (key, number)]
            case "a":
                solve(solver, Struct("asserta", Struct("f", key, number)))
                facts = [(key, number), *facts]
            case "retract" if facts:
                solve(solver, Struct("retract", Struct("f", *(gone := draw.choice(facts)))))
                facts = [fact for fact in facts if fact != gone]
            case "set":
                solve(solver, Struct("nb_setval", "v", value := number))
            case "new":
                solve(solver, Struct("assertz", Struct("g", number)))
                others = [*others, number]
            case "save":
                saved.append((machine.snapshot(), facts, value, others))
            case "drop" if saved:
                saved.pop(draw.randrange(len(saved)))
            case "restore" if saved:
                snapshot, facts, value, others = draw.choice(saved)
                machine.restore(snapshot)
        (seen,) = solve(solver, Struct("look", key, seen := Var()), seen)
        every, keyed, found, in_g = list_parts(seen)[0]
        assert list(list_parts(every)[0]) == [n for _, n in facts]
        assert list(list_parts(keyed)[0]) == [n for k, n in facts if k == key]
        assert (found, list(list_parts(in_g)[0])) == (value, others)


def test_a_predicate_that_a_goal_has_made_comes_back_with_its_snapshot():
    solver = solver_for(
        "add(Name, X) :- F =.. [Name, X], assertz(F).\nget(Name, X) :- F =.. [Name, X], clause(F, _)."
    )
    before = solver.machine.snapshot()
    solve(solver, Struct("add", "new", 1))
    after = solver.machine.snapshot()
    solver.machine.restore(before)
    assert ("new", 1) not in solver.machine.dynamic_keys()
    solver.machine.restore(after)
    solve(solver, Struct("add", "new", 2))
    assert solve(solver, Struct("get", "new", found := Var()), found) == [1, 2]


# Areas


@on_linux
@pytest.mark.parametrize("name", ["json_cuts", "json_pure"])
def test_5_mb_of_json_is_parsed_within_1_gb_of_addresses(name):
    record = json.dumps({"id": 12345, "name": "some text", "tags": ["a", "bc"], "x": 1.5, "none": None})
    program = f"""
resource.setrlimit(resource.RLIMIT_AS, (1_000_000 << 10,) * 2)
text = "[" + ",".join([{record!r}] * {5_000_000 // len(record)}) + "]"
print(hornbeam.Parser(hornbeam.load("benchmarks/text/{name}.dcg"), chars=True).parse(text).status)
"""
    assert printed_by(program) == ["parsed"]


@on_linux
def test_a_run_starts_again_if_an_area_cannot_grow_in_place():
    program = """
import ctypes, mmap
rules = ":- dynamic f/0. s(N) --> [M], { assertz(f), numlist(1, M, L), sum_list(L, S), aggregate_all(count, f, C), N = S-C }."
parser = hornbeam.Parser(hornbeam.loads(rules), "descent")
parser.parse([1])
libc = ctypes.CDLL(None)
libc.mmap.argtypes = [ctypes.c_size_t] * 2 + [ctypes.c_int] * 3 + [ctypes.c_long]
spans = [[int(at, 16) for at in line.split()[0].split("-")] for line in open("/proc/self/maps")]
for end in {end for _, end in spans} - {start for start, _ in spans}:
    if 1 << 45 < end < 1 << 46:
        libc.mmap(end, mmap.PAGESIZE, mmap.PROT_READ, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
print(*next(parser.parse([1_000_000]).answers()).term.args[0].args)
"""
    assert printed_by(program) == ["500000500000", "2"]


# The clock

SHARED = "shared(0, X, X) :- !.\nshared(N, f(T, T), X) :- M is N - 1, shared(M, T, X).\n"


@pytest.mark.parametrize(
    ("before", "goal"),
    [
        ("shared(Depth, A, X), shared(Depth, B, X)", "A = B"),
        ("shared(Depth, A, X), shared(Depth, B, X)", "A == B"),
        ("shared(Depth, A, X), shared(Depth, B, X)", "msort([A, B], _)"),
        ("shared(Depth, A, X), shared(Depth, B, X)", "unify_with_occurs_check(A, B)"),
        ("shared(Depth, A, _)", "term_variables(A, _)"),
        ("shared(Depth, A, _)", "copy_term(A, _)"),
        ("shared(Depth, A, _)", "A =@= A"),
        ("shared(Depth, A, _)", "nb_setval(v, A)"),
        ("functor(A, f, Size)", "A =.. _"),
        ("functor(A, f, Size)", "term_variables(A, _)"),
        ("true", "functor(_, f, Size)"),
        ("true", "atom_length(Text, _)"),
        ("true", "split_string(Text, b, '', _)"),
    ],
)
def test_one_long_built_in_sees_the_clock(before, goal):
    """The query has too few steps for a poll, so only the built-in can find that the deadline has passed."""
    solver = solver_for(f"{SHARED}go(Depth, Size, Text) :- {before}, {goal}.")
    assert solve(solver, Struct("go", 1, 1, "a"))
    solver.clock.restart(0)
    with pytest.raises(OutOfTime):
        solve(solver, Struct("go", 60, 600_000, "a" * 600_000))
    assert solver.machine.run() == Outcome.OUT_OF_TIME


def test_a_goal_with_a_shared_term_reaches_python_in_few_parts():
    solver, goals = solver_for(f"{SHARED}go :- shared(60, A, 1), _ is A."), []
    solver.foreign.solutions = lambda goal: goals.append(goal) or []
    assert solve(solver, "go") == []
    seen, todo = set(), list(goals)
    while todo:
        if type(part := todo.pop()) is Struct and id(part) not in seen:
            seen.add(id(part))
            todo += part.args
    assert 60 <= len(seen) < 20_000


def test_a_shared_term_goes_to_the_machine_and_back():
    term = "x"
    for _ in range(60):
        term = Struct("f", term, term)
    solver = solver_for("depth(x, 0).\ndepth(f(_, T), N) :- depth(T, M), N is M + 1.")
    assert solve(solver, Struct("depth", term, depth := Var()), depth) == [60]
    assert repr(term) == "f(...)"
