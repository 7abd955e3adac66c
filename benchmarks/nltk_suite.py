"""What `hornbeam test GRAMMAR SUITE` does, as a user of NLTK would write it. whole_job.py times it.

It checks only the verdicts: to count, NLTK would have to make every tree.
"""

import gc
import sys
from pathlib import Path

import nltk


def prepare(grammar_file):
    grammar = nltk.CFG.fromstring(Path(grammar_file).read_text("latin-1"))
    vocabulary = {word for rule in grammar.productions() for word in rule.rhs() if isinstance(word, str)}
    return nltk.parse.LeftCornerChartParser(grammar, max_time=None), vocabulary


def accepts(parser, vocabulary, words):
    if not vocabulary.issuperset(words):
        return False
    start = parser.grammar().start()
    edges = parser.chart_parse(words).select(start=0, end=len(words), lhs=start, is_complete=True)
    return next(edges, None) is not None


def main(grammar_file, suite_file, *flags):
    if "--no-collector" in flags:
        gc.disable()
    parser, vocabulary = prepare(grammar_file)
    for line in Path(suite_file).read_text("latin-1").splitlines():
        count, colon, sentence = line.partition(":")
        if (
            colon
            and not line.startswith("#")
            and accepts(parser, vocabulary, sentence.split()) != (int(count) > 0)
        ):
            return f"a wrong verdict for {line}"
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
