"""Seeded random grammars, in the oracle's form and as DCG text."""

import itertools
import random

from oracle import renamed, text

WORDS = ("x", "y")
NAMES = ("s", "a", "b", "c")


def random_grammar(seed, arguments):
    """Rules and a start term. Many have empty rules, cycles or hidden left recursion, and many have none."""
    rng = random.Random(seed)
    names = NAMES[: rng.randint(2, 4)]
    arity = {name: rng.randint(0, 2) if arguments else 0 for name in names}
    lengths = rng.choice([(0, 1, 1, 2, 2, 3), (1, 1, 2, 2, 3), (1, 2, 2, 3, 4)])
    wordiness = rng.choice([0.3, 0.5])

    def argument(depth=0):
        roll = rng.random()
        if roll < 0.15 and not depth:
            return ("f", argument(1), argument(1))
        return (rng.choice("pq"),) if roll < 0.35 else rng.choice("XYZUVW")

    def call(name, make=argument):
        return (name, *(make() for _ in range(arity[name])))

    def daughter():
        if rng.random() < wordiness:
            return [rng.choice("XY") if arguments and rng.random() < 0.15 else (rng.choice(WORDS),)]
        return call(rng.choice(names), rng.choice([argument, lambda: rng.choice("XYZUVW")]))

    rules = [
        (call(name), [daughter() for _ in range(rng.choice(lengths))])
        for name in names
        for _ in range(rng.randint(1, 3))
    ]
    rules += [(call(name), [[(rng.choice(WORDS),)]]) for name in names if rng.random() < 0.7]
    return list({_spelling(rule): rule for rule in rules}.values()), call("s")


def _spelling(rule):
    head, body = rule
    parts = (("word", *part) if isinstance(part, list) else part for part in body)
    return renamed(("rule", head, *parts), map(str, itertools.count()))


def dcg_text(rules, weights=None):
    lines = []
    for at, (head, body) in enumerate(rules):
        parts = [f"[{text(part[0])}]" if isinstance(part, list) else text(part) for part in body]
        lines.append(f"{f'{weights[at]} :: ' if weights else ''}{text(head)} --> {', '.join(parts) or '[]'}.")
    return "\n".join(lines)


def all_sentences(longest):
    return [list(words) for length in range(longest + 1) for words in itertools.product(WORDS, repeat=length)]
