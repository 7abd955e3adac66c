"""What a place on every node adds to `read(text).value`, on a megabyte of JSON.

The grammar is json_cuts.dcg, in which each value is wrapped with its place. Each time is the best of five.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

from harness import Timing, clocked, isolated, report, require
from text.texts import TEXTS

import hornbeam

TEXT = TEXTS["json_cuts"](1_000_000, 1)
RULES = (Path(__file__).parent / "text" / "json_cuts.dcg").read_text()
# The rules as they are have the name `bare`, and `value` is defined anew for each way.
BARE = RULES.replace("\nvalue(", "\nbare(")
WAYS = {
    "no place": RULES,
    "span//1": BARE + "\nvalue(at(Value, At)) --> bare(Value), span(At).\n",
    "lazy_list_location//1": BARE + "\nvalue(at(Value, At)) --> lazy_list_location(At), bare(Value).\n",
}
MAX_GROWTH = 1.5


def value_of(parser):
    return parser.read(TEXT).value


def timed(name):
    parser, preparation = clocked(partial(hornbeam.Parser, hornbeam.loads(WAYS[name]), chars=True))
    if name == "span//1":
        require(value_of(parser).args[0].args[1].args == (0, len(TEXT.rstrip())), "the root's span is wrong")
    return Timing(min(clocked(value_of, parser)[1] for _ in range(5)), preparation)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    timings = {name: isolated(timed, name) for name in WAYS}
    met = report(
        "A place on each value", timings, "no place", {"span//1": (round(1 / MAX_GROWTH, 2), float("inf"))}
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
