"""Simple values go straight into the machine. Other tokens become terms first, and the two must meet."""

import pytest

import hornbeam
from hornbeam import String, Term

DEEP = Term("leaf", (1,))
for _ in range(40):
    DEEP = Term("f", (DEEP, "a"))
TOKENS = [Term("n", (2**70, "é")), Term("l", ([1, [String("s")], 2.5],)), Term("z"), "7", -3, DEEP]


@pytest.mark.parametrize("strategy", ["descent", "descent-memo", "earley"])
def test_tokens_come_back_as_they_went_in(strategy):
    grammar = hornbeam.loads("s([]) --> []. s([X|Xs]) --> [X], s(Xs).")
    parser = hornbeam.Parser(grammar, strategy, start="s(Xs)", tokens="terms")
    for given in (TOKENS, str(Term("t", (TOKENS,)))[2:-1]):
        result = parser.parse(given)
        assert next(result.answers())["Xs"] == TOKENS
        assert len(list(result.trees())) == 1


def test_a_simple_value_unifies_with_the_same_term_from_a_list():
    parser = hornbeam.Parser(hornbeam.loads("s --> [X], [w([X])]."), "descent", tokens="terms")
    token = Term("n", (1, Term("m", ("a",))))
    assert parser.parse([token, Term("w", ([token],))])
    assert not parser.parse([token, Term("w", ([Term("n", (1, "m"))],))])
