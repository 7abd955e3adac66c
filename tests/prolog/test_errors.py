"""phrase_or_error/2, syntax_error//1 in a block, and the machine from Prolog."""

import subprocess

import pytest
from conftest import ROOT

from hornbeam.prolog.process.installing import PACK

pytestmark = pytest.mark.prolog


def swipl(goal, file, *options):
    command = ["swipl", "-q", *options, "-g", goal, "-t", "halt", file]
    return subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=100)


def with_library(goal, file):
    return swipl(goal, file, "-p", f"library={PACK / 'prolog'}", "--on-error=status")


@pytest.mark.parametrize("unit", ["errors", "machine"])
def test_plunit(unit):
    done = with_library(f"run_tests({unit})", ROOT / "tests/prolog/plunit/errors.plt")
    assert done.returncode == 0, done.stderr


def test_a_block_calls_the_programs_own_syntax_error(tmp_path):
    (program := tmp_path / "p.pl").write_text(
        ":- use_module(library(hornbeam)).\n:- begin_grammar([]).\ns --> [a], syntax_error(x).\n:- end_grammar.\n"
        "syntax_error(What) --> { write(own(What)) }.\n"
    )
    assert with_library("phrase(s, [a])", program).stdout == "own(x)"


def test_a_copy_of_the_file_needs_no_library(tmp_path):
    _, text = (PACK / "prolog/hornbeam/errors.pl").read_text().split("\n", 1)
    (program := tmp_path / "p.pl").write_text(text + "s --> [a, b].\n")
    done = swipl("catch(phrase_or_error(s, [a, c]), error(_, Where), print(Where))", program)
    assert (done.stdout, done.stderr) == ("position(1)", "")
