"""Grammars with latent annotations, beside the Markovised grammar of the same trees: accuracy, time and memory."""

import json
import resource
import sys
import tempfile
from pathlib import Path

from harness import arguments
from scale import HORNBEAM, run

from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

PENN, SINICA = ["--max-length", 40], ["--tags"]
TAGS = ["--tags", "--tag-length", 2]
# The corpus, the options for training and for scoring, and the least F1.
RECIPES = [
    ("treebank", ["--vertical", 2, "--horizontal", 2], PENN, 0),
    ("treebank", ["--latent", 4], PENN, 86),
    ("treebank", ["--latent", 4, "--product", 4], PENN, 88),
    ("sinica", [*TAGS, "--horizontal", 1], SINICA, 0),
    ("sinica", [*TAGS, "--latent", 4], SINICA, 77.1),
]
# For one grammar. The Berkeley parser takes 160 s and 50 ms at best.
MAX_CPU_SECONDS, MAX_MEGABYTES, MAX_SECONDS_A_SENTENCE = 120, 2000, 0.01


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measured(folder, training, scoring):
    """The processor time and the memory of training, and what `eval` reports."""
    train, dev = (next(folder.glob(f"{part}*")) for part in ("train", "dev"))
    with tempfile.TemporaryDirectory() as temporary:
        grammar, before = Path(temporary, "learned.dcg"), cpu_seconds()
        megabytes = run([*HORNBEAM, "train", "-o", grammar, train, *training]).megabytes
        seconds = cpu_seconds() - before
        command = [*HORNBEAM, "eval", grammar, dev, *scoring, "--format", "json"]
        return seconds, megabytes, run(command, read=json.load, HORNBEAM_CACHE="off").result


def main():
    data, met = arguments(__doc__).data, True
    rows = [["corpus", "train", "F1", "CPU to train", "peak MB", "a sentence", "targets"]]
    for corpus, training, scoring, least in RECIPES:
        seconds, megabytes, score = measured(data / corpus, training, scoring)
        each = score["seconds"] / score["sentences"]
        is_cheap = (
            seconds <= MAX_CPU_SECONDS and megabytes <= MAX_MEGABYTES and each <= MAX_SECONDS_A_SENTENCE
        )
        holds = not least or (score["f1"] >= least and (is_cheap or "--product" in training))
        met &= holds
        figures = [f"{score['f1']:.1f}", duration(seconds), f"{megabytes:.0f}", duration(each)]
        rows.append(
            [
                corpus,
                " ".join(map(str, training)),
                *figures,
                "" if not least else "met" if holds else "MISSED",
            ]
        )
    print_table(rows, left=2)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
