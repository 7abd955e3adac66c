"""Each tabular strategy on the ATIS and CommandTalk sentences, beside NLTK's left-corner chart parser."""

import sys
from functools import cache

from harness import Timing, arguments, clocked, isolated, report, require, suite, time_hornbeam

# The least speed as a multiple of NLTK's, and the most memory in megabytes.
TARGETS = dict.fromkeys(("left-corner", "earley", "chart", "cky", "tomita", "glr"), (20, 1000))


@cache
def nltk_parser(grammar_file):
    from nltk_suite import prepare

    return prepare(grammar_file)


def time_nltk(grammar_file, cases):
    """NLTK only builds its chart: counting would mean making every tree."""
    from nltk_suite import accepts

    prepared, preparation = clocked(nltk_parser, grammar_file)
    verdicts, seconds = clocked(lambda: [accepts(*prepared, words) for words, _ in cases])
    require(verdicts == [count > 0 for _, count in cases], f"NLTK gives wrong verdicts on {grammar_file}")
    return Timing(seconds, preparation)


def main():
    options = arguments(__doc__, strategy={"action": "append", "help": "repeatable"})
    met = True
    for name in ("atis", "commandtalk"):
        grammar_file = options.data / f"grammars/large/{name}.cfg"
        cases = suite(grammar_file.with_name(f"{name}_sentences.txt"))
        timings = {"NLTK": isolated(time_nltk, grammar_file, cases)}
        for strategy in options.strategy or TARGETS:
            timings[strategy] = isolated(time_hornbeam, grammar_file, cases, strategy)
        met &= report(f"{name}, {len(cases)} sentences", timings, "NLTK", TARGETS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
