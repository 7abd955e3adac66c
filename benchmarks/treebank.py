"""The best trees of a treebank grammar, beside NLTK's Viterbi parser on the short sentences."""

import math
import statistics
import sys

from harness import Timing, arguments, clocked, isolated, report, require

import hornbeam
from hornbeam.dsl.model.grammar import Word
from hornbeam.learn.estimation import Recipe, estimate
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.treebanks import ROOT, read_treebank, tagged

SHORT = 10
# The sum over the best trees of the sentences of at most 40 words, for which NLTK is too slow.
USUAL_LOGPROB = -14891.84


def time_hornbeam(text, sentences):
    grammar, timings = hornbeam.loads(text), []
    for _ in range(5):
        parser, preparation = clocked(hornbeam.Parser, grammar)
        logprobs, seconds = clocked(list, (parser.parse(tags).best(1)[0].logprob for tags in sentences))
        timings.append(Timing(seconds, preparation, result=logprobs))
    print(f"Hornbeam: the log probabilities of {len(sentences)} trees sum to {sum(logprobs):.2f}")
    return statistics.median_low(timings)


def time_nltk(text, sentences):
    import nltk

    def production(rule):
        body = [item.term if type(item) is Word else nltk.Nonterminal(item.term) for item in rule.body]
        return nltk.ProbabilisticProduction(nltk.Nonterminal(rule.head), body, prob=rule.weight)

    grammar = nltk.PCFG(nltk.Nonterminal(ROOT), list(map(production, hornbeam.loads(text).rules)))
    parser, preparation = clocked(nltk.ViterbiParser, grammar, max_time=None)
    # Its logarithms are to base 2.
    logprobs, seconds = clocked(
        list, (next(parser.parse(tags)).logprob() * math.log(2) for tags in sentences)
    )
    print(f"NLTK: the log probabilities of {len(sentences)} trees sum to {sum(logprobs):.2f}")
    return Timing(seconds, preparation, result=logprobs)


def require_logprobs(found, expected, tolerance=1e-6):
    for ours, theirs in zip(found, expected, strict=True):
        require(abs(ours - theirs) <= tolerance, f"a log probability of {ours}, where {theirs} is right")


def main():
    folder, recipe = arguments(__doc__).data / "treebank", Recipe(tags=True)
    text = grammar_text(
        estimate(read_treebank([str(folder / "train")]), recipe), ROOT, "", recipe.directives()
    )
    sentences = [[tag for _, tag in tagged(tree)] for tree in read_treebank([str(folder / "dev")])]
    short, usual = ([tags for tags in sentences if len(tags) <= maximum] for maximum in (SHORT, 40))
    timings = {"NLTK": isolated(time_nltk, text, short), "auto": isolated(time_hornbeam, text, short)}
    require_logprobs(timings["auto"].result, timings["NLTK"].result)
    met = report(f"{len(short)} sentences of at most {SHORT} words", timings, "NLTK", {"auto": (2000, 300)})
    whole = isolated(time_hornbeam, text, usual)
    require_logprobs([sum(whole.result)], [USUAL_LOGPROB], tolerance=0.01)
    fits = report(f"{len(usual)} sentences of at most 40 words", {"auto": whole}, "auto", {"auto": (0, 300)})
    return 0 if met and fits else 1


if __name__ == "__main__":
    sys.exit(main())
