"""The grammars in release-1/ were written by the first release, and the figures are those that it gave."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "release-1"


@pytest.mark.parametrize(
    ("name", "options", "f1", "logprob"),
    [
        ("words", [], 97.87234, -100.028969),
        ("tags", ["--tags"], 96.240602, -16.886907),
        ("chunks", ["--chunks"], 100, 0),
    ],
)
def test_a_learned_grammar_scores_the_same(cli, name, options, f1, logprob):
    done = cli("eval", STORED / f"{name}.dcg", STORED / "trees.mrg", *options, "--format", "json")
    score = json.loads(done.stdout)
    assert (score["f1"], score["logprob"], done.stderr) == (pytest.approx(f1), pytest.approx(logprob), "")


def test_a_checkpoint_goes_on_the_same(cli):
    done = cli("train", "-o", "-", "--from", STORED / "checkpoint.dcg", STORED / "text.txt", "--rounds", 1)
    assert "round 1: log likelihood -27.9387" in done.stderr
