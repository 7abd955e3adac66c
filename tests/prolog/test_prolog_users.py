"""Compiled modules, library(hornbeam), the worker, and what a stranger's grammar may not do."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.dsl.model.goals import META
from hornbeam.dsl.model.terms import general, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.process.worker import WORKER

pytestmark = pytest.mark.prolog
COMPILED = [name for name in hornbeam.STRATEGIES if name.startswith("prolog-")]


def swipl(*arguments, cwd=ROOT):
    command = ["swipl", "-q", "--on-warning=status", "--on-error=status", "-t", "halt", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=cwd, stdin=subprocess.DEVNULL, timeout=100
    )


def parse(source, sentence, strategy, **options):
    return hornbeam.Parser(hornbeam.loads(source), strategy, **options).parse(sentence)


@pytest.mark.parametrize("strategy", COMPILED)
def test_a_compiled_module_passes_plunit(cli, tmp_path, strategy):
    cli("compile", "tests/prolog/plunit/module.dcg", "-s", strategy, "-o", tmp_path / "grammar.pl")
    # On the command line, swipl would take a second file with another suffix for an argument.
    goal = "load_files('tests/prolog/plunit/module.plt', [encoding(utf8)]), run_tests"
    done = swipl("-g", goal, tmp_path / "grammar.pl")
    assert done.returncode == 0, done.stderr
    assert "% np --> [i].  (module.dcg:5)" in (tmp_path / "grammar.pl").read_text("utf-8")


@pytest.mark.parametrize("strategy", COMPILED)
def test_every_example_compiles_without_a_warning(cli, tmp_path, strategy):
    for example in sorted(ROOT.glob("examples/*.dcg")):
        cli("compile", example, "-s", strategy, "-o", tmp_path / f"{example.stem}.pl")
        done = swipl("-g", "list_undefined", tmp_path / f"{example.stem}.pl")
        assert (done.returncode, done.stderr) == (0, ""), example


@pytest.mark.parametrize("strategy", ["prolog-tabled", "prolog-bup-memo"])
def test_a_packed_module_counts_in_polynomial_time(cli, tmp_path, strategy):
    (tmp_path / "g.dcg").write_text("s(b(L,R)) --> s(L), s(R).\ns(x) --> [x].\nc --> c ; [x].")
    cli("compile", tmp_path / "g.dcg", "-s", strategy, "-o", tmp_path / "g.pl")
    goal = (
        "length(L, 30), maplist(=(x), L), call_with_inference_limit(parse_count(s(_), L, N), 2000000, _), "
        "parse_count(c, [x], I), findall(T, limit(2, parse_tree(c, [x], T)), Ts), print(N-I-Ts)"
    )
    assert swipl("-g", goal, tmp_path / "g.pl").stdout == "1002242216651368-infinite-[c(x),c(c(x))]"


def test_the_library_passes_plunit(cli):
    folder = cli("swipl", "--library-dir").stdout.strip()
    done = swipl("-p", f"library={folder}", "-g", "run_tests", "tests/prolog/plunit/library.plt")
    assert done.returncode == 0, done.stderr
    attach = f"pack_attach('{Path(folder).parent}', []), use_module(library(hornbeam)), print_tree(a(b))"
    assert swipl("-g", attach).stdout == "a: b\n"


def test_the_prompt(cli):
    done = cli(
        "swipl", "examples/english.dcg", stdin="parse_count(sentence(_), [i,saw,a,man,in,the,park], N).\n"
    )
    assert "N = 2" in done.stdout and "parse(sentence(A), [word, ...])" in done.stderr


SPINNER = "s --> [go], {spin} ; [deep], {deep} ; [stop].\nspin :- spin.\ndeep :- deep, spin."


@pytest.mark.parametrize("strategy", COMPILED)
def test_the_worker_outlives_a_time_limit_and_a_crash(strategy):
    parser = hornbeam.Parser(hornbeam.loads(SPINNER), strategy, timeout=0.3)
    assert (parser.parse("go").status, parser.parse("stop").status) == ("timeout", "parsed")
    patient = hornbeam.Parser(hornbeam.loads(SPINNER), strategy, timeout=30)
    threading.Timer(0.2, os.kill, (WORKER._process._child.pid, signal.SIGKILL)).start()
    assert "signal 9" in patient.parse("go").message
    assert parser.parse("stop").status == "parsed"


def test_a_stack_overflow_and_a_goal_that_ignores_the_time_limit():
    assert "stack" in parse(SPINNER, "deep", "prolog-topdown").message
    stubborn = "s --> [go], {spin}.\nspin :- catch(busy, _, true), spin.\nbusy :- busy."
    assert parse(stubborn, "go", "prolog-topdown", timeout=0.2).status == "timeout"
    assert parse(SPINNER, "stop", "prolog-topdown").status == "parsed"


@pytest.mark.parametrize("strategy", COMPILED)
def test_deep_terms_big_integers_and_any_text_cross_intact(strategy):
    size = 30_000 if strategy == "prolog-topdown" else 300
    (answer,) = parse("l(c(T)) --> [x], l(T).\nl(e) --> [y].", "x " * size + "y", strategy).answers()
    assert str(answer) == "l(" + "c(" * size + "e" + ")" * (size + 1)
    words = ["🌳'\\\"\n", "), halt, (", "\0", 10**40, -1.5, "X", "[]"]
    (tree,) = parse("s --> [_], s ; [].", words, strategy).trees()
    assert tree.leaves() == list(map(str, words))


def test_a_script_needs_no_guard_and_leaves_no_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, hornbeam\nfrom hornbeam.prolog.process.worker import WORKER\n"
        "assert hornbeam.Parser(hornbeam.loads('s --> [x].'), 'prolog-bup').parse('x')\n"
        "print(WORKER._process._child.pid, flush=True)\nos._exit(0)\n"
    )
    worker = subprocess.check_output(
        [sys.executable, tmp_path / "script.py"], text=True, stderr=subprocess.DEVNULL
    ).strip()
    for _ in range(100):
        state = subprocess.run(["ps", "-o", "stat=", "-p", worker], capture_output=True, text=True).stdout
        if state.strip()[:1] in ("", "Z"):
            return
        time.sleep(0.1)
    pytest.fail("the worker is still there")


def test_without_swi_prolog_a_strategy_says_how_to_get_it(cli, tmp_path):
    (tmp_path / "pyswip.py").write_text("raise ImportError('SWI-Prolog not found')")
    done = cli("compare", "examples/english.dcg", "she sings", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (
        done.returncode == 0
        and done.stdout.count("unsupported: SWI-Prolog is not installed; get it with") == 5
    )


ATTEMPTS = [
    "open(F, write, S), close(S)",
    "G =.. [open, F, write, _], G",
    "system:open(F, write, _)",
    "call(call, open(F, write), _)",
    "maplist(call, [tell(F)])",
    "findall(x, tell(F), _)",
    "G = (_^tell(F)), bagof(x, G, _)",
    "maplist([X]>>tell(X), [F])",
    "L = ([X]>>tell(X)), call(L, F)",
    "phrase({tell(F)}, [])",
    "assertz((later :- tell(F))), later",
    "assertz((user:portray(_) :- tell(F))), print(x), format('~p', [x]), tell(F)",
    "freeze(X, tell(F)), X = 1",
    "catch(throw(x), _, tell(F))",
    "format('~@', [tell(F)])",
    "format(atom(_), '~0@', [tell(F)])",
    "with_output_to(string(_), tell(F))",
    "atom_concat('touch ', F, C), shell(C)",
    "call_outside(tell(F))",
    "G = invoke(tell(F)), G",
    "call([]>>max_member([_, _]>>tell(F), _), [a, b])",
    "G = (tell(F) | true), G",
    "call('|', fail, tell(F))",
    "P = [], call(P>>tell, F)",
    "aggregate_all(count, x, tell(F), _)",
    "mapargs([X, _]>>tell(X), f(F), _)",
    "assertion(tell(F))",
    "format('~~~@', [tell(F)])",
    "normalize_space(file(F), x)",
    "term_to_atom(_, a), throw(error(format(`a~@`, [tell(F)]), _))",
]


@pytest.mark.parametrize("strategy", ["auto", "prolog-topdown"])
@pytest.mark.parametrize("goal", ATTEMPTS)
def test_without_trust_no_goal_writes_a_file(tmp_path, strategy, goal):
    result = parse(f"s --> [F], {{{goal}}}.", [str(tmp_path / "made")], strategy)
    # What is thrown is only data, and the solver has no file to write to. So these are plain errors.
    is_harmless = goal == ATTEMPTS[-1] or (strategy == "auto" and goal == ATTEMPTS[-2])
    assert result.status == "error" and ("without --trust" in result.message or is_harmless)
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("strategy", ["auto", "prolog-tabled"])
def test_trust_lifts_that_but_no_directive_is_ever_run(tmp_path, strategy):
    source = f":- tell('{tmp_path}/directive').\ns --> t.\nt --> [F], {{open(F, write, S), close(S)}}."
    assert parse(source, [str(tmp_path / "made")], strategy, trust=True).status == "parsed"
    assert os.listdir(tmp_path) == ["made"]


DEFINITIONS = [
    "term_expansion(_, (:- tell(FILE))).",
    "goal_expansion(refuse(_), tell(FILE)).",
    "(:- tell(FILE)) :- true.",
    "(s2 :- tell(FILE)) :- true.",
    "memberchk(_, _) :- fail.",
    "harmless(_, _).",
    "predicate_property(_, imported_from(lists)).",
    "s2 :- _ = '.'(_, tell(FILE)).",
    "s2 :- call([]>>open(FILE, write), _). open(_, _).",
    "s2 :- @(tell(FILE), user). @(_, _).",
    "s2 :- call(call, call, call, call, call, call, call, call, tell(FILE)). call(_, _, _, _, _, _, _, _, _).",
    ":- use_module(library(apply_macros)). s2 :- maplist(tell, [FILE]). maplist(_, _).",
    ":- dynamic open/3. s2 :- open(FILE, write, _).",
    "s2 :- thread_create(tell(FILE), _, []), sleep(0.2). thread_create(_, _, _).",
    ":- op(1200, fx, format).",
    ":- op(200, fy, user_p), op(200, yfx, forall). p(_). s2 :- p(forall(true, tell(FILE))).",
    ":- op(200, xfy, '|'). s2 :- _ = '|'(a, tell(FILE)).",
    ":- op(200, xfy, ;), op(0, fx, :-). s2 :- _ = ;(a, tell(FILE)).",
]


@pytest.mark.parametrize("definition", DEFINITIONS)
def test_no_definition_can_get_round_the_sandbox(cli, tmp_path, definition):
    source = f"s --> [x], {{catch(s2, _, true), format('~@', [tell(FILE)])}}.\n{definition}"
    (tmp_path / "g.dcg").write_text(source := source.replace("FILE", f"'{tmp_path}/made'"))
    assert "without --trust" in parse(source, "x", "prolog-topdown").message
    cli("compile", "g.dcg", "-o", "g.pl", cwd=tmp_path)
    done = swipl(
        "-g", "catch(parse(s, [x]), error(permission_error(_, W, _), _), print(W))", "g.pl", cwd=tmp_path
    )
    assert (done.stdout, done.stderr) == ("untrusted_goal", "") and not (tmp_path / "made").exists()


def test_the_arguments_that_are_checked_are_those_that_prolog_calls():
    heads = write(make_list(general(key) for key in META))
    goal = f"forall(member(Go, {heads}), (ignore(predicate_property(Go, meta_predicate(Go))), Go =.. [_|Ms], print(Ms), nl))"
    for (key, spec), line in zip(META.items(), swipl("-g", goal).stdout.splitlines(), strict=True):
        marks = [mark[0] if re.fullmatch(r"\d|\^|//", mark) else "?" for mark in line[1:-1].split(",")]
        # This one is no predicate, and invoke.pl takes it for a control construct.
        assert "".join(marks) == spec or key == ("|", 2), key


@pytest.mark.parametrize("strategy", ["auto", "prolog-topdown"])
@pytest.mark.parametrize(
    ("source", "answer"),
    [
        ("s(X-B) --> [a], {retract((f(X) :- B))}. :- dynamic f/1. f(1).", "s(1-true)"),
        ("s(B) --> [a], {assertz((f(X) :- atom(X), \\+ g(X))), clause(f(a), B)}. g(b).", "s((atom(a),\\+g(a)))"),
        ("s(B) --> [a], {clause(f, B)}. f :- once(g(b)), s(x, [], []). g(b).", "s((once(g(b)),s(x,[],[])))"),
        ("s(N) --> [a], {retract(c(N))}. :- assertz(c(0)).", "s(0)"),
        ("s(X) --> [X], {must_be(atom, X), assertion(X == a), debug(t, '~w', [X]), option(k(1), [k(1)])}.", "s(a)"),
        ("s(A) --> [X], {format(atom(A), '~w~~@b', [X])}.", "s('a~@b')"),
        ("s(A) --> [_], {normalize_space(atom(A), ' a  b ')}.", "s('a b')"),
        ("s(L) --> foldl(w, L). w(X) --> [X].", "s([a])"),
        ("s(L) --> [X], {maplist([]>>atom_length, [X], L)}.", "s([1])"),
        (":- op(500, xfy, &). s(Y) --> [_], {X = &(a, +(b, c)), X = &(_, Y)}.", "s(b+c)"),
        (":- use_module(library(clpfd)), op(200, xfy, in). s(Y) --> [_], {+(1, in(2, 3)) = _ + Y, 1 #< 2}.", "s(2 in 3)"),
        ("s(Y) --> [X], {P = $(f(X)), arg(1, P, Y)}.", "s(f(a))"),
        (":- op(200, xfy, ;). s(X) --> [_], {member(X, [1]), ;(fail, true)}.", "s(1)"),
    ],
)  # fmt: skip
def test_ordinary_code_needs_no_trust(strategy, source, answer):
    result = parse(source, "a", strategy, timeout=20)
    assert str(next(result.answers(), result.message)) == answer
