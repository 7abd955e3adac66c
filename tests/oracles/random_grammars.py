"""Hypothesis strategies for grammars, in the oracle's form and as DCG text. Each choice shrinks to its first option."""

import itertools

from hypothesis import strategies as st
from oracle import renamed, text
from properties import chance, pick

WORDS = ("x", "y")
NAMES = ("s", "a", "b", "c")
_WORDS = st.sampled_from([(word,) for word in WORDS])
_VARIABLES = st.sampled_from("XYZUVW")
_SIMPLE_TERMS = st.sampled_from([*"XYZUVW", ("p",), ("q",)])


class RandomGrammar:
    """Rules without duplicates, a start term, and perhaps a weight for each rule."""

    def __init__(self, rules, start, has_arguments, weights=None):
        self.rules, self.start, self.has_arguments, self.weights = rules, start, has_arguments, weights
        self.source = dcg_text(rules, weights)

    def __repr__(self):
        return f"\n:- start({text(self.start)}).\n{self.source}\n"


def _argument(draw):
    return ("f", draw(_SIMPLE_TERMS), draw(_SIMPLE_TERMS)) if chance(draw, 1) else draw(_SIMPLE_TERMS)


def _call(draw, name, arity):
    return (name, *(_argument(draw) for _ in range(arity)))


@st.composite
def _daughters(draw, arities, calls_in_ten, has_arguments):
    if not chance(draw, calls_in_ten):
        return [draw(_VARIABLES if has_arguments and chance(draw, 2) else _WORDS)]
    name, arity = pick(draw, arities)
    return _call(draw, name, arity) if chance(draw, 5) else (name, *(draw(_VARIABLES) for _ in range(arity)))


@st.composite
def _rules(draw, name, arity, bodies):
    return _call(draw, name, arity), draw(bodies)


@st.composite
def grammars(draw, arguments=None, weighted=False):
    """Many have empty rules, cycles or hidden left recursion, and many have none."""
    has_arguments = draw(st.booleans()) if arguments is None else arguments
    names = NAMES[: pick(draw, [1, *[2, 3, 4] * 5])]
    arities = tuple((name, pick(draw, [0, 1, 2]) if has_arguments else 0) for name in names)
    shortest, longest = pick(draw, [(0, 3), (1, 3), (1, 4)])
    daughters = _daughters(arities, pick(draw, [5, 7]), has_arguments)
    bodies = st.lists(daughters, min_size=shortest, max_size=longest)
    rules = []
    for name, arity in arities:
        rules += draw(st.lists(_rules(name, arity, bodies), min_size=1, max_size=3))
        if chance(draw, 8):
            rules.append((_call(draw, name, arity), [[draw(_WORDS)]]))
    rules = list({_spelling(rule): rule for rule in rules}.values())
    weights = [pick(draw, [0.5, 0.25, 0.1, 2.0]) for _ in rules] if weighted else None
    return RandomGrammar(rules, _call(draw, *arities[0]), has_arguments, weights)


PLAIN, WITH_ARGUMENTS, MIXED = grammars(arguments=False), grammars(arguments=True), grammars()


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
