"""Every strategy against the oracle, on seeded random grammars. HORNBEAM_SEEDS=2000 makes a longer run."""

import math
import os
from contextlib import suppress
from functools import cache
from itertools import islice

import pytest
from declining import TOP_DOWN, UNSHARED
from oracle import Oracle, TooBig, text
from random_grammars import all_sentences, dcg_text, random_grammar

import hornbeam

SEEDS = int(os.environ.get("HORNBEAM_SEEDS", 60))


@cache
def expectations(seed, arguments):
    rules, start = random_grammar(seed, arguments)
    oracles = []
    with suppress(TooBig):
        oracles += (Oracle(rules, start, words) for words in all_sentences(4))
    parsed = [oracle for oracle in oracles if oracle.roots]
    return (
        dcg_text(rules),
        text(start),
        parsed[:4] + parsed[4:][-4:] + [o for o in oracles if not o.roots][-3:],
    )


@pytest.mark.parametrize("arguments", [False, True], ids=["plain", "arguments"])
def test_agrees_with_the_oracle(strategy, arguments):
    parsed = 0
    for seed in range(SEEDS):
        source, start, oracles = expectations(seed, arguments)
        parser = hornbeam.Parser(
            hornbeam.loads(source), strategy, start, timeout=0.3 if strategy in UNSHARED else 20
        )
        for oracle in oracles:
            result = parser.parse(oracle.words)
            if gave_up(result):
                break
            check(result, oracle, f"seed {seed}, start {start}, words {oracle.words}\n{source}")
            parsed += bool(result)
    assert parsed > SEEDS / 4


def gave_up(result):
    """A backtracking search may loop, take too long, descend for ever through growing calls, or make a cycle."""
    growing = (
        result.status == "error"
        and result.strategy in TOP_DOWN | {"prolog-bup"}
        and ("word" in result.message or "cyclic term" in result.message)
    )
    return growing or (result.strategy in UNSHARED and result.status in ("loops", "unsupported", "timeout"))


def check(result, oracle, context):
    count = oracle.count()
    assert result.status == ("parsed" if count else "rejected"), f"{result.message}: {context}"
    if result.strategy == "best-first":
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
