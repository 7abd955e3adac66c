"""Answers that must not depend on the locale, or on which Prolog runs the goal."""

import os
import subprocess
import sys

import pytest

import hornbeam

pytestmark = pytest.mark.prolog


def test_letters_are_the_same_in_the_c_locale():
    program = """
import hornbeam
grammar = hornbeam.loads("s --> [a], { code_type(233, alpha), code_type(201, upper(233)) }.")
print(*(hornbeam.Parser(grammar, name).parse("a").count for name in ("descent", "prolog-topdown")))
"""
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"LC_ALL": "C"})
    assert printed.split() == [b"1", b"1"]


@pytest.mark.parametrize("goal", ["7", "fail, 7", '"text"'])
def test_a_constant_in_braces_is_an_error_at_load(goal):
    with pytest.raises(hornbeam.GrammarError, match="is not a goal"):
        hornbeam.loads(f"s --> [a], {{ {goal} }}.")


@pytest.mark.parametrize("trust", [False, True])
@pytest.mark.parametrize("chosen", ["descent", "earley", "prolog-topdown", "prolog-bup"])
def test_a_called_goal_with_a_number_is_a_type_error(chosen, trust):
    grammar = hornbeam.loads("s --> [a], { call((fail, 7)) }.")
    result = hornbeam.Parser(grammar, chosen, trust=trust).parse("a")
    assert result.status == "error" and "type_error(callable" in result.message
