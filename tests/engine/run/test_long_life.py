"""A parser is prepared once, an effect happens once, and nothing that befalls one sentence harms the next."""

import gc
import os
import sys
import threading
import weakref

import pytest

from hornbeam import NoVerdict, Parser, loads
from hornbeam.dsl.analysis.effects import Effects
from hornbeam.dsl.model import limits
from hornbeam.engine.run.routing import Engine
from hornbeam.engine.solver.compiler.program import Program
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.solver import Solver
from hornbeam.prolog.process.worker import WORKER

TOP_DOWN = ["auto", "descent", "descent-memo", "prolog-topdown", "prolog-memo", "prolog-tabled"]


def calls_of(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args, **named: calls.append(args) or original(*args, **named))
    return calls


@pytest.mark.prolog
@pytest.mark.parametrize("strategy", TOP_DOWN)
def test_reading_the_trees_does_not_delete_a_file_again(tmp_path, strategy):
    (file := tmp_path / "once").touch()
    grammar = loads(f"s --> [x], {{exists_file('{file}'), delete_file('{file}')}}.")
    result = Parser(grammar, strategy, trust=True).parse("x")
    assert (result.count, list(map(str, result.trees())), file.exists()) == (1, ["(s x)"], False)


@pytest.mark.prolog
@pytest.mark.parametrize("strategy", [*TOP_DOWN, "earley", "prolog-bup", "prolog-bup-memo"])
def test_reading_the_trees_prints_nothing_again(capfd, strategy):
    # A worker prints to the standard error that it was started with.
    WORKER.stop()
    result = Parser(loads("s --> a, [y]. a --> [x], {write(hello)}."), strategy).parse("x y")
    assert [str(tree) for tree in result.trees()] == ["(s (a x) y)"] and list(result.answers())
    assert capfd.readouterr().err.count("hello") == 1


@pytest.mark.parametrize("goal", ["get_time(T)", "T is cputime"])
@pytest.mark.parametrize("strategy", ["auto", "descent", "descent-memo"])
def test_a_replay_reads_the_clock_of_the_first_run(strategy, goal):
    result = Parser(loads(f"s(T) --> [x], {{{goal}}}."), strategy).parse("x")
    assert next(result.trees(arguments=True)).label == str(next(result.answers()))


def test_a_replay_that_asks_more_than_the_first_run_has_a_status():
    journal = Journal()
    assert journal.answer("get_time/1", lambda: 1) == 1
    replay = journal.closed()
    assert replay.answer("get_time/1", lambda: 2) == 1
    with pytest.raises(NoVerdict, match=r"cannot be repeated.*get_time/1") as caught:
        replay.answer("get_time/1", lambda: 3)
    assert caught.value.status == "unsupported"


def test_a_replay_that_finds_other_solutions_has_a_status():
    result = Parser(loads("s --> [x] ; [_]."), "descent").parse("x")
    result.search.counts = result.search.counts._replace(solutions=3)
    with pytest.raises(NoVerdict, match="2 solutions in place of 3"):
        list(result.trees())


@pytest.mark.parametrize("strategy", ["auto", "descent", "descent-memo"])
def test_a_grammar_that_asks_for_its_place_is_compiled_once(monkeypatch, strategy):
    parser = Parser(loads('s(L) --> "\\n", lazy_list_location(L), remainder(_).\n:- use_module(library(dcg/basics)).'), strategy, chars=True)  # fmt: skip
    parser.read("\na")
    compiled = calls_of(monkeypatch, Program, "compile")
    assert str(parser.read("\nbc")) == "s(file('<text>',2,0,1))" and not compiled


def test_showing_the_work_parses_nothing(monkeypatch):
    work = Parser(loads("s --> a, [y] ; a, [z]. a --> [x]."), "descent").parse("x z").work
    runs = calls_of(monkeypatch, Solver, "run")
    assert "steps=" in repr(work) and not runs
    assert work.rebuilt == 1 and "rebuilt=1" in repr(work)


def test_all_engines_of_a_parser_share_one_analysis(monkeypatch):
    grammar = loads("s --> s, a ; a. a --> [X], {X \\== z}.")
    analyses = calls_of(monkeypatch, Effects, "__init__")
    parser = Parser(grammar)
    assert parser.parse("x x").route == ("left-corner",) and parser.read("x x")
    # Rules that were rewritten as loops are another grammar, with an analysis of their own.
    assert [analysed.rules for _, analysed in analyses].count(grammar.rules) == 1


def interrupted_at(line, action):
    """Raise KeyboardInterrupt at the nth line of Python that an action runs. Return whether it came to that."""
    left = line

    def trace(frame, event, _):
        nonlocal left
        # Python swallows an exception in a finaliser, and no code can be safe within the release of a lock.
        if event == "line" and "/solver/compiler/" in frame.f_code.co_filename and (left := left - 1) == 0:
            raise KeyboardInterrupt
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


@pytest.mark.parametrize("strategy", ["auto", "descent-memo"])
def test_a_parser_works_after_ctrl_c_in_its_first_calls(strategy):
    grammar = loads("s(N) --> s(M), call(a), {N is M + 1, assertz(seen(N))}. s(0) --> []. a --> [x].")

    def read(parser):
        result = parser.parse("x x", first=True)
        return str(next(result.answers())), str(next(result.trees()))

    expected, line = read(Parser(grammar, strategy)), 1
    while interrupted_at(line, lambda: read(parser)) if (parser := Parser(grammar, strategy)) else False:
        assert read(parser) == expected, line
        line += 211 + line // 8
    assert line > 5_000


def test_a_replaced_solver_is_freed_without_the_collector(monkeypatch):
    monkeypatch.setattr(limits, "MEMO_BYTES", 1)
    parser = Parser(loads("s(X) --> [X]."), "descent")
    runner = parser.runners[Engine.OWN]
    gc.disable()
    try:
        solver, machine = weakref.ref(runner.solver), runner.solver.machine
        assert all(parser.parse([f"w{number}"]) for number in range(3))
        # This variable and the argument of getrefcount are all that refer to the machine.
        assert solver() is None and sys.getrefcount(machine) == 2
    finally:
        gc.enable()


@pytest.mark.prolog
def test_state_that_dies_with_swi_prolog_is_not_lost_in_silence():
    grammar = loads("s(M) --> [x], {retract(c(N)), M is N + 1, assertz(c(M))}. :- dynamic c/1. c(0).")
    parser = Parser(grammar, "prolog-topdown")
    assert [parser.read("x").value.args[0] for _ in range(2)] == [1, 2]
    WORKER.stop()
    lost = parser.parse("x")
    assert lost.status == "error" and "asserted there is lost" in lost.message
    assert str(parser.read("x")) == "s(1)"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("strategy", ["auto", "descent", "earley"])
def test_a_child_that_is_forked_during_a_parse_can_parse(strategy):
    parser, has_begun = (
        Parser(loads("s --> [x], {repeat, fail} ; [y]."), strategy, timeout=1),
        threading.Event(),
    )
    run = Solver.run

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Solver, "run", lambda *args, **named: has_begun.set() or run(*args, **named))
        (thread := threading.Thread(target=parser.parse, args=["x"])).start()
        assert has_begun.wait(30)
        if (child := os.fork()) == 0:
            threading.Timer(20, os._exit, [2]).start()
            os._exit(0 if parser.parse("y") else 1)
        thread.join()
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 0
