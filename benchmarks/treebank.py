"""The best trees of a treebank grammar, beside NLTK's Viterbi parser on the short sentences."""

import statistics
import sys

from harness import Timing, arguments, clocked, isolated, report

import hornbeam
from hornbeam.dsl.model.grammar import Word
from hornbeam.learn.estimation import Recipe, estimate
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.treebanks import ROOT, read_treebank, tagged

SHORT = 10


def time_hornbeam(text, sentences):
    grammar, timings = hornbeam.loads(text), []
    for _ in range(5):
        parser, preparation = clocked(hornbeam.Parser, grammar)
        total, seconds = clocked(sum, (parser.parse(tags).best(1)[0].logprob for tags in sentences))
        timings.append(Timing(seconds, preparation))
    print(f"Hornbeam: the log probabilities of {len(sentences)} trees sum to {total:.2f}")
    return statistics.median_low(timings)


def time_nltk(text, sentences):
    import nltk

    def production(rule):
        body = [item.term if type(item) is Word else nltk.Nonterminal(item.term) for item in rule.body]
        return nltk.ProbabilisticProduction(nltk.Nonterminal(rule.head), body, prob=rule.weight)

    grammar = nltk.PCFG(nltk.Nonterminal(ROOT), list(map(production, hornbeam.loads(text).rules)))
    parser, preparation = clocked(nltk.ViterbiParser, grammar, max_time=None)
    total, seconds = clocked(sum, (next(parser.parse(tags)).logprob() for tags in sentences))
    print(f"NLTK: the log probabilities of {len(sentences)} trees sum to {total * 0.6931471805599453:.2f}")
    return Timing(seconds, preparation)


def main():
    folder, recipe = arguments(__doc__).data / "treebank", Recipe(tags=True)
    text = grammar_text(
        estimate(read_treebank([str(folder / "train")]), recipe), ROOT, "", recipe.directives()
    )
    sentences = [[tag for _, tag in tagged(tree)] for tree in read_treebank([str(folder / "dev")])]
    short, usual = ([tags for tags in sentences if len(tags) <= maximum] for maximum in (SHORT, 40))
    timings = {"NLTK": isolated(time_nltk, text, short), "auto": isolated(time_hornbeam, text, short)}
    met = report(f"{len(short)} sentences of at most {SHORT} words", timings, "NLTK", {"auto": (2000, 300)})
    whole = isolated(time_hornbeam, text, usual)
    fits = report(f"{len(usual)} sentences of at most 40 words", {"auto": whole}, "auto", {"auto": (0, 300)})
    return 0 if met and fits else 1


if __name__ == "__main__":
    sys.exit(main())
