"""Programs that run without Hornbeam: expanded ones, .qlf files, and compiled grammars side by side."""

import json
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT, need
from test_guard import PLUNIT, WASM
from test_prolog_users import swipl

import hornbeam
from hornbeam.cli.compile import compiled
from hornbeam.prolog.process.installing import PACK

pytestmark = pytest.mark.prolog
LIBRARY = ("-p", f"library={PACK / 'prolog'}")
CALC = """\
:- module(calc, [value/2, expr//1]).
:- use_module(library(hornbeam)).
:- initialization(format("loaded ")).

:- begin_grammar([]).
expr(V) --> expr(A), [-], term(B), { minus(A, B, V) }.
minus(A, B, V) :- V is A - B.
expr(V) --> term(V).
term(V) --> [V], { number(V) }.
:- end_grammar.

:- begin_grammar([strategy(tabled)]).
nest(f(T)) --> nest(T), [x].
nest(y) --> [y].
:- end_grammar.

value(Words, V-T) :- phrase(expr(V), Words), phrase(nest(T), [y, x]).
"""
VALUE = "value([9,-,4,-,2], V), print(V)"
UNUSUAL = """\
:- encoding(utf8).
:- use_module([library(lists), library(hornbeam)]).
:- set_prolog_flag(double_quotes, codes).
:- op(200, xfy, -).
:- include(rules).
:- begin_grammar([]).
row([X|Xs]) --> row(Xs), span(X).
row([]) --> [].
:- end_grammar.
span(X) --> [X].
text("aéé").
:- begin_tests(unusual).
test(terms, all(T == [-(-('$VAR'(1), 'é'), 'é')])) :- text(Codes), phrase(été(T), Codes).
test(own_span, all(Xs == [[b, a]])) :- phrase(row(Xs), [a, b]).
test(errors, throws(error(syntax_error(unexpected(b, [end_of_input, 'é'])), string(_, 2)))) :-
    phrase_or_error(été(_), text('aéb')).
:- end_tests(unusual).
"""
RULES = """\
:- begin_grammar([]).
été(T-'é') --> été(T), "é". été('$VAR'(1)) --> "a".
:- end_grammar.
"""
TESTS = "set_test_options([silent(true)]), run_tests"


def output(*arguments, cwd):
    done = swipl(*arguments, cwd=cwd)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def expanded(cli, folder, **files):
    for name, text in files.items():
        (folder / f"{name}.pl").write_text(text, "utf-8")
    cli("compile", "--expand", folder / f"{next(iter(files))}.pl", "-o", folder / "plain.pl")
    for name in files:
        (folder / f"{name}.pl").unlink()
    return (folder / "plain.pl").read_text("utf-8")


def test_an_expanded_program_keeps_its_module_and_its_own_text(cli, tmp_path):
    text = expanded(cli, tmp_path, calc=CALC)
    assert "\nminus(A, B, V) :- V is A - B.\n" in text and str(tmp_path) not in text
    goal = f"{VALUE}, module_property(calc, exports(E)), msort(E, S), print(S), \\+ current_module(hornbeam)"
    assert output("-g", goal, "plain.pl", cwd=tmp_path) == "loaded 3-f(y)[expr/3,value/2]"


@pytest.mark.parametrize("release", ["installed", "current"])
def test_expanded_programs_pass_their_tests(cli, tmp_path, release):
    if release == "current":
        need(shutil.which("node") and WASM.is_dir(), "swipl-wasm (make wasm)")
    programs = {"blocks": {"main": (PLUNIT / "blocks.plt").read_text("utf-8")}}
    programs["unusual"] = {"main": UNUSUAL, "rules": RULES}
    jobs = {}
    for name, files in programs.items():
        text = expanded(cli, tmp_path, **files)
        jobs[name] = {"files": {"plain.pl": text}, "goal": f"consult(plain), {TESTS}"}
        if release == "installed":
            done = swipl("-g", jobs[name]["goal"], cwd=tmp_path)
            assert done.returncode == 0, done.stderr
    if release == "current":
        command = ["node", ROOT / "tests/prolog/wasm.js", WASM]
        done = subprocess.run(
            command, input=json.dumps(jobs), capture_output=True, encoding="utf-8", timeout=200
        )
        assert json.loads(done.stdout) == {name: {"succeeded": True, "complaints": ""} for name in jobs}


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("g(G) :- load_grammar(file, G).", "calc.pl:18: load_grammar/2 needs library(hornbeam)"),
        ("broken(.", "Syntax error"),
        (":- halt.", "without halting"),
    ],
)
def test_a_program_that_cannot_stand_alone_is_refused(tmp_path, clause, message):
    (tmp_path / "calc.pl").write_text(f"{CALC}{clause}\n")
    command = [sys.executable, "-m", "hornbeam", "compile", "--expand", "calc.pl", "-o", "plain.pl"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=tmp_path, timeout=100)
    assert done.returncode == 2 and message in done.stderr
    assert not (tmp_path / "plain.pl").exists()


@pytest.mark.parametrize(
    ("goal", "options"),
    [
        ("use_module(calc), qcompile(calc)", ()),
        ("use_module(library(hornbeam)), qcompile(calc)", ()),
        ("use_module(calc), qcompile(calc, [include(user)])", ()),
        ("qcompile(calc, [include(user)])", ()),
        ("qcompile(calc)", LIBRARY),
    ],
)
def test_a_qlf_file_holds_its_blocks(tmp_path, goal, options):
    (tmp_path / "calc.pl").write_text(CALC)
    assert output(*LIBRARY, "-g", f"{goal}, {VALUE}", cwd=tmp_path).endswith("3-f(y)")
    (tmp_path / "calc.pl").unlink()
    assert output(*options, "-g", f"load_files('calc.qlf'), {VALUE}", cwd=tmp_path) == "loaded 3-f(y)"


def test_compiled_grammars_are_imported_side_by_side(tmp_path):
    for name in "abc":
        grammar = hornbeam.loads(f"{name}(n) --> [{name}].\nboth({name}) --> [x].")
        (tmp_path / f"{name}.pl").write_text(compiled(grammar, "auto", name, None, False), "utf-8")
    (tmp_path / "main.pl").write_text(
        ":- module(main, [main/0]).\n:- use_module(a).\nfirst(X) :- parse(a(X), [a]).\n:- use_module(b), use_module(c).\n"
        "main :- first(X), parse_tree(b(_), [b], T), parse_count(c(_), [c], N), b:parse(both(Y), [x]),\n"
        "    catch(parse(both(_), [x]), error(E, _), true), catch(parse(d, []), error(F, _), true), print([X,T,N,Y,E,F]).\n"
    )
    expected = "[n,b(b),1,b,permission_error(choose,nonterminal,both//1),existence_error(nonterminal,d//0)]"
    goal = "main, current_prolog_flag(warn_override_implicit_import, true)"
    assert output("-g", goal, "main.pl", cwd=tmp_path) == expected
    goal = "use_module(a), use_module(b, [parse/2 as other]), parse(both(X), [x]), other(both(Y), [x]), print(X-Y)"
    assert output("-g", goal, cwd=tmp_path) == "a-b"
    assert output("-g", "parse(a(X), [a]), parse(b(X), [b]), print(X)", "a.pl", "b.pl", cwd=tmp_path) == "n"
