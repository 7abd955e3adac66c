import json
import math
import pickle
import random

import pytest

import hornbeam


def random_tree(rng):
    """A PP with "of" belongs to its noun, and one with "with" to its verb. No plain PCFG can know that."""

    def simple():
        return (
            f"(NP (DT the) (NN {rng.choice(['dog', 'cat', 'tail', 'stick', f'thing{rng.randrange(999)}'])}))"
        )

    verb = f"(VB {rng.choice(['sees', 'hits'])})"
    phrases = [
        f"{verb} {simple()}",
        f"{verb} (NP {simple()} (PP (IN of) {simple()}))",
        f"{verb} {simple()} (PP (IN with) {simple()})",
    ]
    return f"(S {simple()} (VP {rng.choice(phrases)}))"


def write_treebank(path, seed, size):
    rng = random.Random(seed)
    path.write_text("\n".join(random_tree(rng) for _ in range(size)))
    return path


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    return write_treebank(tmp_path_factory.mktemp("latent") / "train.mrg", 0, 300)


@pytest.fixture
def train(cli, trees, tmp_path):
    def run(name, *options):
        done = cli("train", "-o", tmp_path / name, trees, *options)
        assert done.returncode == 0, done.stderr
        return tmp_path / name

    return run


@pytest.fixture
def parser(train):
    return hornbeam.Parser(hornbeam.load(train("latent.dcg", "--latent", 2)))


def test_subcategories_learn_what_a_plain_grammar_cannot(cli, train, tmp_path):
    dev = write_treebank(tmp_path / "dev.mrg", 1, 50)
    grammars = [
        train("plain.dcg"),
        train("latent.dcg", "--latent", 3),
        train("product.dcg", "--latent", 3, "--product", 3),
    ]
    plain, *latent = (
        json.loads(cli("eval", grammar, dev, "--format", "json").stdout)["f1"] for grammar in grammars
    )
    assert plain < 99 and latent == [100, 100]
    assert "note: IN^" in (listed := cli("check", grammars[1]).stdout) and ": of " in listed


def test_a_resumed_training_on_one_core_writes_the_same_file(cli, train, tmp_path):
    options = ["--seed", 7, "--product", 2]
    whole = train("whole.dcg", "--latent", 2, *options)
    checkpoint = train("resumed.dcg", "--latent", 1, *options)
    assert (
        train("resumed.dcg", "--latent", 2, "--from", checkpoint, "--jobs", 1, *options).read_text()
        == whole.read_text()
    )
    assert (
        train("other.dcg", "--latent", 2, "--product", 2).read_text().split("\n")[1:]
        != whole.read_text().split("\n")[1:]
    )
    done = cli("train", "--latent", 3, "--from", whole, "-o", whole, write_treebank(tmp_path / "b.mrg", 5, 9))
    assert done.returncode == 2 and "other trees" in done.stderr


def test_the_results_are_those_of_the_pruned_forest(parser):
    result = pickle.loads(pickle.dumps(parser)).parse("the gnu hits the dog with the tail of the cat")
    trees = list(result.trees())
    assert len(set(trees)) == len(trees) == result.count > 1
    assert result.best(2) == trees[:2] and trees[0].find("PP").span == (5, 11)
    assert sum(math.exp(tree.logprob - result.logprob) for tree in trees) == pytest.approx(1, abs=1e-3)
    with_phrase = [tree for tree in trees if (6, 11) in (phrase.span for phrase in tree.find_all("NP"))]
    share = sum(math.exp(tree.logprob - result.logprob) for tree in with_phrase)
    assert result.posteriors()["NP", 6, 11] == pytest.approx(share, abs=1e-3)


def test_it_is_also_an_ordinary_weighted_grammar(parser):
    sentence = "the dog sees the tail of the cat"
    ours, plain = parser.parse(sentence), hornbeam.Parser(parser.grammar, "left-corner").parse(sentence)
    assert plain.best(1) == ours.best(1)
    # Only the first is smoothed.
    assert ours.logprob == pytest.approx(plain.logprob, abs=1.5)


def test_what_pruning_loses_is_tried_again(parser):
    assert parser.parse("the dog of the cat").best(1)[0].find("VB").text == "of"
    assert [parser.parse(text).status for text in ("", "the dog")] == ["rejected"] * 2
    given = parser.parse(["the", hornbeam.Tagged("zebra", "NN", "VB"), "sees", "the", "cat"])
    assert given.categories() == {1: ["NN"]}


def test_the_limits_hold(parser):
    long = "the dog sees the tail" + " of the tail" * 200
    assert hornbeam.Parser(parser.grammar, timeout=1e-3).parse(long).status == "timeout"
    assert "memory" in parser.parse(long * 20).message


def test_from_tags_the_leaves_are_the_tags(train):
    parser = hornbeam.Parser(hornbeam.load(train("tags.dcg", "--latent", 1, "--tags", "--tag-length", 1)))
    assert str(parser.parse("DT NNS VB DT NN").best(1)[0]) == "(TOP (S (NP DT NNS) (VP VB (NP DT NN))))"
    assert parser.parse("DT ZZ").message == "unknown word 'ZZ'"


def test_a_rule_of_another_shape_is_refused_at_its_line(parser):
    text = parser.grammar.report.sources[parser.grammar.file].text
    with pytest.raises(hornbeam.GrammarError, match="one word, or one or two nonterminals") as caught:
        hornbeam.Parser(hornbeam.loads(text + "'TOP' --> [a], [b]."))
    assert caught.value.line == text.count("\n") + 1
