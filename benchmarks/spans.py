"""What a place on every node adds to `read(text).value`, on a megabyte of JSON.

The grammar is json_cuts.dcg, in which each compound term gets its place. Each time is the best of five.
"""

import argparse
import re
import sys
from functools import partial
from pathlib import Path

from harness import Timing, clocked, isolated, report, require
from text.texts import TEXTS

import hornbeam

TEXT = TEXTS["json_cuts"](1_000_000, 1)
RULES = (Path(__file__).parent / "text" / "json_cuts.dcg").read_text()
NODE = re.compile(r"^(value\((?:object|array|string)\(\w+)\)\) +--> (.*)\.$", re.MULTILINE)
PAIR = re.compile(r"^pair\(Key-Value\) --> (.*)\.$", re.MULTILINE)


def with_places(nonterminal):
    """Give each object, array, string and pair one more argument, which the nonterminal binds."""
    rules = NODE.sub(rf"\1, At)) --> \2, {nonterminal}(At).", RULES)
    return PAIR.sub(rf"pair(pair(Key, Value, At)) --> \1, {nonterminal}(At).", rules)


WAYS = {
    "no place": RULES,
    "span//1": with_places("span"),
    "lazy_list_location//1": with_places("lazy_list_location"),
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
        "A place on each node", timings, "no place", {"span//1": (round(1 / MAX_GROWTH, 2), float("inf"))}
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
