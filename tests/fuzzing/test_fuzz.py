"""A quick, seeded run of fuzz.py. HORNBEAM_SEEDS=2000 makes a long one."""

import os
import random
import re

import fuzz
import pytest

SEEDS = list(fuzz.seeds())
PIECE = re.compile(rb"\w+|\s+|[-:>=<\\+]+|.", re.DOTALL)
PIECES = sorted({piece for seed in SEEDS for piece in PIECE.findall(seed[1:])})


def mutated(rng):
    """Swapping a word for another of the same text mostly leaves a grammar, which reaches the kernels."""
    pieces = PIECE.findall((seed := rng.choice(SEEDS))[1:])
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) or 1)
        words = [place for place, piece in enumerate(pieces) if piece.isalnum()]
        if words and rng.random() < 0.7:
            pieces[rng.choice(words)] = pieces[rng.choice(words)]
        else:
            pieces[at : at + rng.randint(0, 2)] = rng.choice([[], [rng.choice(PIECES)], [rng.randbytes(1)]])
    return seed[:1] + b"".join(pieces)


@pytest.mark.parametrize("seed", range(int(os.environ.get("HORNBEAM_SEEDS", 12))))
def test_damaged_input_gets_an_error_or_a_result(seed):
    rng = random.Random(seed)
    for _ in range(20):
        data = mutated(rng)
        print(data)
        fuzz.try_input(data)
