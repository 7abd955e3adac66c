"""Every strategy against the oracle, on random grammars. HORNBEAM_SEEDS=2000 makes a longer run."""

import math

import pytest
from agreement import agreed_parses, oracles_for
from declining import UNSHARED
from oracle import text
from properties import check_all, example_count, examples
from random_grammars import PLAIN, WITH_ARGUMENTS

import hornbeam

GRAMMARS = example_count(60)
each_kind = pytest.mark.parametrize("kind", [PLAIN, WITH_ARGUMENTS], ids=["plain", "arguments"])


@each_kind
def test_agrees_with_the_oracle(strategy, kind):
    def agreed(grammar):
        timeout = 0.3 if strategy in UNSHARED else 20
        parser = hornbeam.Parser(
            hornbeam.loads(grammar.source), strategy, text(grammar.start), timeout=timeout
        )
        return agreed_parses(parser, grammar)

    assert check_all(kind, GRAMMARS, agreed) > GRAMMARS / 4


@each_kind
def test_the_grammars_are_varied_and_most_accept_a_sentence(kind):
    grammars = examples(kind, 60)
    counts = [{oracle.count() for oracle in oracles_for(grammar)} for grammar in grammars]
    assert len({grammar.source for grammar in grammars}) > 55
    assert sum(map(any, counts)) > 45
    assert sum(bool(found - {0, 1, math.inf}) for found in counts) > 8
    assert 8 < sum(math.inf in found for found in counts) < 30
