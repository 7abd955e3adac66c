"""Calls of `sequence` as ordinary rules, against the library's own rules under the table."""

import os
import random

import pytest

import hornbeam

SEEDS = range(int(os.environ.get("HORNBEAM_SEEDS", 10)))
LIBRARY = ":- use_module(library(dcg/high_order)).\n"
SUMS = "e(A+B) --> e(A), [+], t(B).\ne(T) --> t(T).\nt(n) --> [n].\n"
CALLS = {
    "sequence(e, Xs)": ([], [], []),
    "sequence(e, [c], Xs)": ([], ["c"], []),
    "sequence(e, [c, d], Xs)": ([], ["c", "d"], []),
    "sequence(e, [+], Xs)": ([], ["+"], []),
    "sequence([l], e, [c], [r], Xs)": (["l"], ["c"], ["r"]),
    "sequence([l], e, [c], [+], Xs)": (["l"], ["c"], ["+"]),
}
EXTRAS = ["", "", "", "t(again) --> [n].", "t(pair) --> [n, c, n].", "t(long) --> [n, z]."]
ENDINGS = [[], [], ["z"], ["z"], ["c"], ["+", "n"], ["n"]]


def parsers(source):
    grammar = hornbeam.loads(f"{LIBRARY}top(X) --> guard, s(X).\nguard --> !.\n{source}")
    return [hornbeam.Parser(grammar, name, start="top(X)", timeout=2) for name in ("auto", "descent-memo")]


def outcome(parser, words):
    result, first = parser.parse(words), parser.parse(words, first=True)
    return (
        result.count,
        sorted(map(str, [*result.answers(), *result.trees()])) if result.count < 20 else [],
        [str(answer) for answer in first.answers()],
        [str(tree) for tree in first.trees()],
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_unfolded_rules_agree_with_the_library(seed):
    rng = random.Random(seed)
    outer, inner, ending = rng.choice([*CALLS]), rng.choice([*CALLS]), rng.choice(ENDINGS)
    rules = [
        rng.choice(["", ":- longest([e//1])."]),
        f"s(all(Xs, At)) --> {outer}, [{', '.join(ending)}], span(At).",
        f"{SUMS}t(f(Xs)) --> [f], {inner}, [g].",
        rng.choice(EXTRAS),
    ]
    auto, table = parsers("\n".join(rules))

    def listed(call, depth):
        words, separator, close = map(list, CALLS[call])
        for at in range(rng.randint(0, 2 + depth)):
            words += separator if at else []
            nested = depth and rng.random() < 0.3
            words += ["f", *listed(inner, depth - 1), "g"] if nested else ["n"]
            words += rng.choice([[], [], [], ["+", "n"]])
        return words + close

    for _ in range(10):
        words = listed(outer, 1) + ending
        assert outcome(auto, words) == outcome(table, words), (rules, words)


def test_a_list_of_left_recursive_phrases_needs_no_table():
    auto, table = parsers(
        f"s(Xs) --> sequence(e, [c], Xs), [z].\n{SUMS}t(Xs) --> sequence([l], e, [c], [r], Xs)."
    )
    words = ("n + l n c n + n r c " * 100 + "n z").split()
    result = auto.parse(words)
    assert result.search.settings.rewrites
    assert ("e", 3) not in result.search.settings.tabled
    assert outcome(auto, words) == outcome(table, words)


def test_the_cut_still_decides_where_the_value_is_tested():
    source = f"s(Xs) --> sequence(e, [c], Xs), {{ Xs = [again|_] }}.\n{SUMS}t(again) --> [n]."
    for parser in parsers(source):
        assert parser.parse(["n"])
        assert not parser.parse(["n", "c", "n"])


def message(parser, text):
    with pytest.raises(hornbeam.ParseError) as error:
        parser.read(text)
    return str(error.value)


def test_a_rejection_has_the_same_message():
    source = f"s(Xs) --> sequence(e, [c], Xs), [z].\n{SUMS}t(Xs) --> sequence([l], e, [c], [r], Xs)."
    auto, table = parsers(source)
    for text in ("n c z", "n + l n n r z", "l n c r z", "n c n", "l n z"):
        assert message(auto, text) == message(table, text)
