"""The top-down table in Prolog: its work grows with the parses, and its results are those of the machine."""

import math
import subprocess

import pytest

import hornbeam
from hornbeam.prolog.process.installing import PACK

pytestmark = pytest.mark.prolog
MEANINGS = """
np(X^(P,Q)) --> np(X^P), [in], np(Y^R), { Q = (in(X,Y),R) }.
np(X^lab(X)) --> [lab].
"""


def parse(rules, text, strategy="prolog-memo"):
    return hornbeam.Parser(hornbeam.loads(rules), strategy, timeout=30).parse(text)


def phrases(count):
    return "lab" + " in lab" * count


def answers(result):
    return sorted(map(str, result.answers()))


def test_the_work_for_each_parse_does_not_grow():
    few, many = (parse(MEANINGS, phrases(count)) for count in (6, 9))
    assert (few.count, many.count) == (132, 4862)
    assert many.work.steps / many.count < 1.2 * few.work.steps / few.count < 400


def test_many_meanings_are_those_of_the_machine():
    found = answers(parse(MEANINGS, phrases(6)))
    assert len(found) == 132 and found == answers(parse(MEANINGS, phrases(6), "descent-memo"))


def test_thousands_of_meanings_are_not_taken_for_endless_growth():
    assert parse("s --> np(_), [end].\n" + MEANINGS, phrases(9) + " end").count == 4862


@pytest.mark.parametrize(
    "rules",
    [
        "s --> a(X), {X = z}.\na(f(X)) --> a(X).\na(z) --> [x].",
        "s --> a(X), {X = z}.\na(f(X)) --> b(X).\na(z) --> [x].\nb(g(X)) --> a(X).\nb(h(X)) --> a(X).",
    ],
)
def test_endless_growth_is_still_refused(rules):
    assert "no end of calls or categories" in parse(rules, "x").message


def test_equal_solutions_are_packed_when_there_are_many():
    """Each bracketing has a depth, and most share it with others."""
    rules = "s --> d(N), {N > 0}.\nd(N) --> d(A), d(B), {N is max(A, B) + 1}.\nd(0) --> [x]."
    assert parse(rules, "x " * 16).count == 9694845


def test_a_solution_that_is_used_twice_has_fresh_variables_each_time():
    rules = "s(A, B) --> e(A), e(B), {A = f(1), B = f(2)}, [x].\ne(X) --> e(X), [y].\ne(f(_)) --> []."
    assert answers(parse(rules, "x")) == ["s(f(1),f(2))"]


def test_few_answers_are_listed_without_their_derivations():
    rules = "s(T) --> s(T), s(_).\ns(T) --> s(_), s(T).\ns(W) --> [W]."
    assert answers(parse(rules, "a " * 10 + "b " + "a " * 10)) == ["s(a)", "s(b)"]


def test_the_probability_comes_from_a_packed_forest():
    result = parse("0.25 :: s --> s, s.\n0.75 :: s --> [x].", "x " * 20)
    assert result.logprob == pytest.approx(math.log(1767263190 * 0.25**19 * 0.75**20))


def test_a_block_can_ask_for_the_table(tmp_path):
    block = (
        f":- use_module(library(hornbeam)).\n:- begin_grammar([strategy(memo)]).{MEANINGS}:- end_grammar.\n"
    )
    (program := tmp_path / "p.pl").write_text(block)
    goal = "aggregate_all(count, phrase(np(_), [lab, in, lab, in, lab, in, lab]), N), print(N)"
    command = ["swipl", "-q", "-p", f"library={PACK / 'prolog'}", "-g", goal, "-t", "halt", program]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=100)
    assert (done.stdout, done.stderr) == ("5", "")
