"""span//1 and library(pure_input) in SWI-Prolog."""

import subprocess

import pytest

import hornbeam

pytestmark = pytest.mark.prolog
_HEADER = ":- use_module(library(hornbeam)).\n:- use_module(library(dcg/high_order)).\n"
_BLOCK = ":- begin_grammar([]).\nrow([X|Xs]) --> row(Xs), span(X).\nrow([]) --> [r].\n:- end_grammar.\n"
_OWN = "span(X) --> [X].\n"


@pytest.fixture
def run(cli, tmp_path):
    def run(program, goal):
        (tmp_path / "program.pl").write_text(_HEADER + program)
        library = "library=" + cli("swipl", "--library-dir").stdout.strip()
        command = ["swipl", "-q", "-p", library, "-g", goal, "-t", "halt", tmp_path / "program.pl"]
        done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=100)
        assert done.stderr == ""
        return done.stdout

    return run


@pytest.mark.parametrize("program", [_OWN + _BLOCK, _BLOCK + _OWN], ids=["before", "after"])
def test_a_block_calls_the_programs_own_span(run, program):
    assert run(program, "findall(Xs, phrase(row(Xs), [r,a,b]), All), print(All)") == "[[b,a]]"


def test_a_block_leaves_a_directive_to_the_program_that_defines_it(run):
    names = ("tokens", "layout", "longest", "recover")
    own = "".join(f"{name}(X) :- print(X).\n" for name in names)
    directives = "".join(f":- {name}({at}).\n" for at, name in enumerate(names))
    program = f"{own}:- begin_grammar([]).\n{directives}s --> [a].\n:- end_grammar.\n"
    assert run(program, "phrase(s, [a])") == "0123"


def test_a_block_passes_a_span_in_a_body(run):
    program = ":- begin_grammar([]).\ns(At) --> [a], optional(([b], span(At)), []), [c].\n:- end_grammar.\n"
    assert run(program, "phrase(s(At), [a,b,c]), print(At)") == "span(0,2)"


@pytest.mark.parametrize("strategy", ["prolog-topdown", "prolog-tabled"])
def test_the_last_of_many_locations(strategy):
    rules = 'top(Ls) --> lines(Ls). lines([L|Ls]) --> lazy_list_location(L), "ab\\n", !, lines(Ls). lines([]) --> [].'
    parser = hornbeam.Parser(
        hornbeam.loads(":- use_module(library(pure_input)). " + rules), strategy, tokens="codes"
    )
    last = parser.read("ab\n" * 50).value.args[0][-1]
    assert list(last.args[1:]) == [50, 0, 147]
