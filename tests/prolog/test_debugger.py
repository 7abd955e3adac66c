"""What SWI-Prolog's debugger shows of a block."""

import re
import subprocess

import pytest
from test_prolog_users import swipl
from test_shipping import LIBRARY

pytestmark = pytest.mark.prolog
BLOCK = """\
:- module(calc, [expr//1]).
:- use_module(library(hornbeam)).
:- begin_grammar([]).
expr(V) --> expr(A), [+], term(B), { V is A + B }.
expr(V) --> term(V).
term(V) --> term(A), [*], factor(B), { V is A * B }.
term(V) --> factor(V).
factor(V) --> ['('], expr(V), [')'].
factor(V) --> digit(V).
digit(V) --> [V], { V \\== '(', V >= 0 }.
:- end_grammar.
"""
BY_HAND = """\
:- module(calc, [expr//1]).
expr(V) --> term(A), more_terms(A, V).
more_terms(A, V) --> [+], !, term(B), { C is A + B }, more_terms(C, V).
more_terms(V, V) --> [].
term(V) --> factor(A), more_factors(A, V).
more_factors(A, V) --> [*], !, factor(B), { C is A * B }, more_factors(C, V).
more_factors(V, V) --> [].
factor(V) --> ['('], !, expr(V), [')'].
factor(V) --> digit(V).
digit(V) --> [V], { V >= 0 }.
"""
PARSE = "phrase(expr(3), [1,+,2])"


def shown(folder, goal, program=BLOCK):
    (folder / "calc.pl").write_text(program)
    done = swipl(*LIBRARY, "-g", goal, "calc.pl", cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_a_trace_is_short_and_hides_the_parser(tmp_path):
    goal = "leash(-all), trace, phrase(expr(V), [1,+,2]), notrace, V == 3"
    block, by_hand = (shown(tmp_path, goal, program).splitlines() for program in (BLOCK, BY_HAND))
    assert len(block) <= 3 * len(by_hand)
    assert any("digit" in line for line in block) and not any("parser of" in line for line in block)


@pytest.mark.parametrize("name", ["term", "digit"])
def test_a_spy_point_fires_for_inner_calls(tmp_path, name):
    (tmp_path / "calc.pl").write_text(BLOCK)
    queries = f"leash(-all), spy({name}//1).\nonce({PARSE}).\n"
    command = ["swipl", "-q", *LIBRARY, "calc.pl"]
    done = subprocess.run(command, input=queries, capture_output=True, text=True, cwd=tmp_path, timeout=100)
    assert re.search(rf"\* Call: .*:{name}\(\w+, \[2\]", done.stderr + done.stdout)


@pytest.mark.parametrize("name", ["term", "digit"])
def test_trace_1_fires_for_inner_calls(tmp_path, name):
    assert re.search(rf"Call: .*{name}\(\w+, \[2\]", shown(tmp_path, f"trace({name}//1), {PARSE}"))


def test_a_backtrace_names_the_rules(tmp_path):
    catching = "catch_with_backtrace(phrase(expr(_), [1,+,a]), E, true)"
    goal = f"use_module(library(prolog_stack)), debug, {catching}, E = error(_, context(prolog_stack(S), _))"
    text = shown(tmp_path, f"{goal}, print_prolog_backtrace(user_output, S)")
    assert re.search(r"calc:digit\(a,.* at .*calc.pl:10", text), text


def test_a_listing_has_the_rules(tmp_path):
    text = shown(tmp_path, "listing(digit//1)")
    assert re.search(r"digit\((\w+), \[\1\|\w+\], \w+\) :-\n.*\n    \1>=0", text), text


def test_rules_that_are_the_programs_own_clauses_tell_what_was_expected(tmp_path):
    rules = "greet --> [hello], who.\nwho --> [world] ; [you].\n"
    program = f":- use_module(library(hornbeam)).\n:- begin_grammar([]).\n{rules}:- end_grammar.\n"
    goal = "catch(phrase_or_error(greet, [hello, x]), error(syntax_error(E), _), print(E))"
    assert shown(tmp_path, goal, program) == "unexpected(x,[world,you])"
