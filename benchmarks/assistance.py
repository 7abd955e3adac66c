"""Next words and one-word repairs on the ATIS sentences, beside a whole parse of each by earley."""

import random
import statistics
import sys

from harness import arguments, clocked, require, suite

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

# A person is waiting for these, so they have limits in seconds.
LIMITS = {"next words, a word": 0.01, "repair of one word": 1.0}


def damaged(words, vocabulary, rng):
    at = rng.randrange(len(words))
    new = rng.choice([[], [rng.choice(vocabulary)], [rng.choice(vocabulary), words[at]], ["xyzzy"]])
    return [*words[:at], *new, *words[at + 1 :]]


def time_parse(parser, words):
    result, seconds = clocked(parser.parse, words)
    require(result, f"no parse of {words}")
    return seconds


def time_next_word(parser, prefix, word):
    following, seconds = clocked(parser.next_words, prefix)
    require(word in following, f"{word!r} is not offered after {prefix}")
    return seconds


def time_repair(parser, broken):
    repair, seconds = clocked(parser.repair, broken)
    require(repair and len(repair.edits) == 1, f"{broken} is not repaired by one edit")
    require(parser.parse(repair.result.tokens), f"the repair of {broken} has no parse")
    return seconds


def main():
    path = arguments(__doc__).data / "grammars/large/atis.cfg"
    sentences = [words for words, count in suite(path.with_name("atis_sentences.txt")) if count]
    grammar, rng = hornbeam.load(path), random.Random(0)
    parser, earley, vocabulary = (
        hornbeam.Parser(grammar),
        hornbeam.Parser(grammar, "earley"),
        sorted(grammar.terminals),
    )
    print(f"The first call, which prepares the tables, takes {duration(clocked(parser.next_words, [])[1])}.")
    times = {"earley, a sentence": [time_parse(earley, words) for words in sentences]} | {
        n: [] for n in LIMITS
    }
    for words in sentences:
        for at, word in enumerate(words):
            times["next words, a word"].append(time_next_word(parser, words[:at], word))
        # Many changes leave a sentence of this grammar.
        broken = next(other for _ in range(999) if not parser.parse(other := damaged(words, vocabulary, rng)))
        times["repair of one word"].append(time_repair(parser, broken))
    peer = statistics.mean(times["earley, a sentence"])
    rows = [["ATIS", "calls", "mean", "slowest", "mean / earley", "limit"]]
    for name, found in times.items():
        mean, limit = statistics.mean(found), LIMITS.get(name)
        verdict = f"{duration(limit)} {'met' if max(found) <= limit else 'MISSED'}" if limit else ""
        rows.append(
            [name, str(len(found)), duration(mean), duration(max(found)), f"{mean / peer:.2g}", verdict]
        )
    print_table(rows)
    return 0 if all(max(times[name]) <= limit for name, limit in LIMITS.items()) else 1


if __name__ == "__main__":
    sys.exit(main())
