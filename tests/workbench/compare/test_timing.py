import hornbeam
from hornbeam.compare.timing import timed
from hornbeam.engine.native.verdicts import Status
from hornbeam.engine.run.result import Result, Work

DIGITS = """
s(N) --> digits(Ds), {number_codes(N, Ds)}, ";".
digits([D|Ds]) --> [D], {code_type(D, digit)}, digits(Ds).
digits([]) --> [].
"""


def taking(*seconds):
    results = (Result("descent", [], Status.REJECTED, Work(7, 0, time)) for time in seconds)
    return lambda: next(results)


def test_a_slow_first_run_is_only_a_warm_up():
    result, spread = timed(taking(3.0, *range(1, 16)), is_repeatable=True)
    assert (result.work.steps, result.work.seconds, spread) == (7, 1, (15, 8))


def test_a_long_run_of_a_warm_parser_is_not_repeated():
    assert timed(taking(3.0), is_repeatable=True, is_warm=True)[1] == (1, 3.0)


def test_a_grammar_that_prints_is_run_once_by_each_strategy(capfd):
    grammar = hornbeam.loads("s --> [a], {write(seen)}.")
    comparison = hornbeam.compare(grammar, "a", ["descent", "descent-memo"])
    assert [row["runs"] for row in comparison.records()] == [1, 1]
    assert "".join(capfd.readouterr()) == "seenseen"


def test_an_exception_under_only_some_strategies_is_a_disagreement():
    comparison = hornbeam.compare(hornbeam.loads(DIGITS), "12;", chars=True)
    assert {result.status for result in comparison} >= {"parsed", "error"}
    assert not comparison.agree
    assert "a goal threw an exception under descent" in comparison.differences[0]


def test_an_exception_under_all_is_none():
    assert hornbeam.compare(hornbeam.loads(DIGITS), "12;", ["descent", "prolog-topdown"], chars=True).agree
