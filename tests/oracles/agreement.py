"""Holds a parser's results on a random grammar against the oracle's."""

import math
from contextlib import suppress
from functools import cache
from itertools import islice

from declining import TOP_DOWN, UNSHARED
from oracle import Oracle, TooBig
from random_grammars import all_sentences

# Its table cannot keep a cyclic solution of a left recursion until it is known whether a parse uses it.
MAY_REFUSE_UNUSED_CYCLES = {"descent-memo"}


@cache
def oracles_for(grammar):
    """For the shortest and the longest sentences that it accepts, and for three that it rejects."""
    oracles = []
    with suppress(TooBig):
        oracles += (Oracle(grammar.rules, grammar.start, words) for words in all_sentences(4))
    parsed = [oracle for oracle in oracles if oracle.roots]
    return parsed[:4] + parsed[4:][-4:] + [oracle for oracle in oracles if not oracle.roots][-3:]


def agreed_parses(parser, grammar):
    """Checks each sentence until the parser gives up. Returns how many had a parse."""
    parsed = 0
    for oracle in oracles_for(grammar):
        if gave_up(result := parser.parse(oracle.words)):
            break
        if refused_cycle(result):
            assert oracle.rests_on_cycle or result.strategy in MAY_REFUSE_UNUSED_CYCLES, oracle.words
            continue
        check(result, oracle)
        parsed += bool(result)
    return parsed


def gave_up(result):
    """A backtracking search may loop, take too long, or descend for ever through growing calls."""
    growing = (
        result.status == "error" and result.strategy in TOP_DOWN | {"prolog-bup"} and "word" in result.message
    )
    return growing or (result.strategy in UNSHARED and result.status in ("loops", "unsupported", "timeout"))


def refused_cycle(result):
    return result.status == "error" and "cyclic term" in result.message


def check(result, oracle):
    count, context = oracle.count(), f"words {oracle.words}"
    assert result.status == ("parsed" if count else "rejected"), f"{result.message}: {context}"
    if oracle.rests_on_cycle:
        assert result.strategy == "best-first" or result.count == count, context
        return
    if result.strategy == "best-first":
        trees = list(map(str, result.trees()))
        assert len(trees) == min(count, 1), context
        if count <= 200:
            assert set(trees) <= {tree for tree, _ in oracle.derivations()}, context
        assert set(map(str, result.answers())) <= oracle.answers, context
        return
    assert result.count == count, context
    assert sorted(map(str, result.answers())) == sorted(oracle.answers), context
    if count <= 200:
        assert sorted(map(str, result.trees())) == sorted(tree for tree, _ in oracle.derivations()), context
    elif count == math.inf:
        trees = list(islice(result.trees(), 8))
        sizes = [str(tree).count("(") for tree in trees]
        assert len(trees) == 8 and sizes == sorted(sizes), context
        assert all(tree.leaves() == oracle.words for tree in trees), context
