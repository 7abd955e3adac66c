"""What messages and reports say of `priorities` and `longest`."""

import subprocess
import sys

import pytest

import hornbeam

GRAMMAR = """
:- priorities(e//0, [op(500, yfx, +), op(700, xfx, [<, <=])]).
s --> e, ";".
e --> e, "+", e.
e --> e, "<", e.
e --> e, "<=", e.
e --> "1".
"""


def output(tmp_path, grammar, command, *args):
    (path := tmp_path / "g.dcg").write_text(grammar)
    line = [sys.executable, "-m", "hornbeam", command, path, *args]
    return subprocess.run(line, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize("layer", ["", ':- tokens([t//0]).\nt --> "t".\n'])
@pytest.mark.parametrize(("text", "expected"), [("1<11;", "; +"), ("1+11;", "; + < <=")])
def test_only_an_operator_that_the_priorities_allow_is_expected(layer, text, expected):
    with pytest.raises(hornbeam.ParseError) as raised:
        hornbeam.Parser(hornbeam.loads(GRAMMAR + layer), chars=True).read(text)
    assert {each.strip("'") for each in raised.value.expected} == set(expected.split())


def test_reports_use_the_written_name(tmp_path):
    check, profile = (
        output(tmp_path, GRAMMAR, "check"),
        output(tmp_path, GRAMMAR, "profile", "--chars", "1+1;"),
    )
    assert "the operators of e//0" in check and "e//0 at 500" in profile
    assert "@" not in check + profile


def test_check_warns_of_longest_without_left_recursion(tmp_path):
    check = output(tmp_path, ":- longest([s//0, e//0]).\n" + GRAMMAR, "check")
    assert "no effect on s//0" in check and "no effect on e//0" not in check
