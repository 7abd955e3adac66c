"""Runs a check on examples that Hypothesis draws. HORNBEAM_SEEDS=2000 asks for that many in each test."""

import os
from functools import cache

from hypothesis import given, seed, settings
from hypothesis import strategies as st

# In one long search, most examples are small changes to earlier ones. Short searches give twice the variety.
# Each begins with the simplest example, and has this many more.
PER_SEARCH = 8


def example_count(usual):
    return int(os.environ.get("HORNBEAM_SEEDS", usual))


@cache
def _indices(count):
    return st.sampled_from(range(count))


def pick(draw, options):
    """Shrinks to the first. An option that is there twice is twice as likely."""
    return options[draw(_indices(len(options)))]


def chance(draw, tenths):
    """Shrinks to False."""
    return draw(_indices(10)) >= 10 - tenths


def _search(source, number, visit):
    @seed(number)
    @settings(max_examples=1 + PER_SEARCH)
    @given(source)
    def holds(example):
        visit(example)

    holds()


@cache
def _drawn(source, number):
    found = []
    _search(source, number, found.append)
    return found[1:] if number else found


def examples(source, count):
    """Drawn once, so that the tests share them, and what an oracle has said of them."""
    return [_drawn(source, at // PER_SEARCH)[at % PER_SEARCH] for at in range(count)]


def check_all(source, count, check):
    """The sum of what `check` returns: the comparisons that it made. A failure is shrunk before it is raised."""
    compared, failure = 0, None
    for at, example in enumerate(examples(source, count)):
        try:
            compared += check(example)
        except Exception as error:
            failure, number = error, at // PER_SEARCH
            break
    if failure is not None:
        _search(source, number, check)
        failure.add_note(f"It did not fail again, so it is not shrunk: {example}")
        raise failure
    return compared
