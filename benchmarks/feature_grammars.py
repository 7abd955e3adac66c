"""The Alvey grammar from cold caches, beside NLTK's feature chart parser; and the cost of a large lexicon."""

import sys
import time

from harness import Timing, arguments, clocked, isolated, report, require, suite, time_hornbeam

import hornbeam

SHORT = 129
# These published counts are for another version of the grammar.
CORRECTED = {447: 375, 320: 360}
# NLTK takes seconds for a sentence, so it gets one in so many, and its time is scaled by words.
SAMPLE = 10


def time_nltk(grammar_file, cases):
    import nltk

    grammar = nltk.grammar.FeatureGrammar.fromstring(grammar_file.read_text("latin-1"))
    parser, preparation = clocked(nltk.FeatureChartParser, grammar, max_time=None)
    sample = cases[SAMPLE // 2 :: SAMPLE]
    seconds = 0
    for words, count in sample:
        chart, taken = clocked(parser.chart_parse, words)
        require(any(chart.parses(grammar.start())) == (count > 0), f"NLTK gives a wrong verdict for {words}")
        seconds += taken
    return Timing(
        seconds * sum(len(words) for words, _ in cases) / sum(len(words) for words, _ in sample), preparation
    )


def time_lexicon(size):
    """Each sentence has words that no other has, so nothing is remembered between them."""
    facts = "".join(f"lex(w{n}, n).\n" for n in range(size))
    grammar = hornbeam.loads(f"s --> w(n), w(n), w(n).\nw(C) --> [W], {{lex(W, C)}}.\n{facts}")
    parser, preparation = clocked(hornbeam.Parser, grammar)
    # The first look-up builds the index.
    preparation += clocked(parser.parse, "w0 w0 w0")[1]
    started = time.perf_counter()
    results = [parser.parse(f"w{n} w{n + 1} w{n + 2}") for n in range(1, 97, 3)]
    seconds = time.perf_counter() - started
    require(all(result.count == 1 for result in results), f"wrong counts with {size} facts")
    return Timing(seconds, preparation)


def main():
    grammar_file = arguments(__doc__).data / "grammars/large/alvey.fcfg"
    cases = [
        (words, CORRECTED.get(count, count))
        for words, count in suite(grammar_file.with_name("alvey_sentences.txt"))
    ]
    cases[-1] = (cases[-1][0], 62)
    timings = {"NLTK": isolated(time_nltk, grammar_file, cases[:SHORT])}
    timings["auto"] = isolated(time_hornbeam, grammar_file, cases[:SHORT], "auto")
    met = report(f"Alvey, {SHORT} short sentences", timings, "NLTK", {"auto": (2000, 1000)})
    whole = {"auto": isolated(time_hornbeam, grammar_file, cases, "auto", 1)}
    met &= report(f"Alvey, all {len(cases)}", whole, "auto", {"auto": (0, 1000)})
    lexicons = {f"{size:,} facts": isolated(time_lexicon, size) for size in (100, 100_000)}
    met &= report("32 sentences", lexicons, "100 facts", {"100,000 facts": (0.5, 1000)})
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
