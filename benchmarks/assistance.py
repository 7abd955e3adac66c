"""Next words and one-word repairs on the ATIS sentences, beside a whole parse of each by earley."""

import random
import statistics
import sys

from harness import arguments, clocked, suite

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

# A person is waiting for these, so they have limits in seconds.
LIMITS = {"next words, a word": 0.01, "repair of one word": 1.0}


def damaged(words, vocabulary, rng):
    at = rng.randrange(len(words))
    new = rng.choice([[], [rng.choice(vocabulary)], [rng.choice(vocabulary), words[at]], ["xyzzy"]])
    return [*words[:at], *new, *words[at + 1 :]]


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
    times = {"earley, a sentence": [clocked(earley.parse, words)[1] for words in sentences]} | {
        n: [] for n in LIMITS
    }
    for words in sentences:
        for at, word in enumerate(words):
            following, seconds = clocked(parser.next_words, words[:at])
            assert word in following
            times["next words, a word"].append(seconds)
        # Many changes leave a sentence of this grammar.
        broken = next(other for _ in range(999) if not parser.parse(other := damaged(words, vocabulary, rng)))
        repair, seconds = clocked(parser.repair, broken)
        assert len(repair.edits) == 1
        times["repair of one word"].append(seconds)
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
