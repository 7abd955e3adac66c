"""Best trees, sums and posteriors against brute force; learning and scoring."""

import json
import math
import random
import re
from contextlib import suppress

import pytest
from agreement import gave_up
from oracle import Oracle, TooBig, text
from properties import check_all, example_count
from random_grammars import all_sentences, grammars

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.lr.wright import WrightTable
from hornbeam.learn.inside_outside import Model, Sample
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score, brackets
from hornbeam.learn.treebanks import read_treebank

GRAMMARS = example_count(60)
WEIGHTED = grammars(weighted=True)


def spans(tree):
    found, opened, position = [], [], 0
    for token in re.findall(r"\(\w+|\)|\w+", tree):
        if token[0] == "(":
            opened.append((token[1:], position))
        elif token == ")":
            found.append((*opened.pop(), position))
        else:
            position += 1
    return found


@pytest.mark.parametrize("strategy", ["auto", "descent", "glr", "cky", "prolog-bup", "prolog-tabled"])
def test_weights_agree_with_brute_force(strategy):
    def check(grammar):
        rules, start, weights, checked = grammar.rules, grammar.start, grammar.weights, 0
        parser = hornbeam.Parser(hornbeam.loads(grammar.source), strategy, text(start), timeout=0.3)
        for words in all_sentences(3)[::2]:
            with suppress(TooBig):
                oracle = Oracle(rules, start, words)
                if oracle.rests_on_cycle or not 0 < oracle.count() < 200:
                    continue
                if gave_up(result := parser.parse(words)):
                    continue
                trees = [(tree, math.prod(weights[n] for n in used)) for tree, used in oracle.derivations()]
                total = sum(weight for _, weight in trees)
                assert result.logprob == pytest.approx(math.log(total))
                assert [t.logprob for t in result.best(7)] == pytest.approx(
                    sorted((math.log(w) for _, w in trees), reverse=True)[:7]
                )
                expected = {}
                for span, share in ((span, weight / total) for tree, weight in trees for span in spans(tree)):
                    expected[span] = expected.get(span, 0) + share
                assert result.posteriors() == pytest.approx(expected)
                checked += 1
        return checked

    assert check_all(WEIGHTED, GRAMMARS, check) > GRAMMARS / 4


@pytest.mark.parametrize(("p", "total"), [(0.3, 1), (0.5, 1), (0.75, 1 / 3)])
def test_a_quadratic_cycle_of_empty_rules_has_its_exact_sum(p, total):
    result = hornbeam.Parser(hornbeam.loads(f"{p} :: s --> s, s.\n{1 - p} :: s --> [].")).parse("")
    assert math.exp(result.logprob) == pytest.approx(total, abs=1e-6)


def test_cycles_that_diverge_and_rules_that_weigh_nothing():
    assert hornbeam.Parser(hornbeam.loads("s --> s ; [x].")).parse("x").logprob == math.inf
    result = hornbeam.Parser(hornbeam.loads("0.5 :: s --> s.\n0.5 :: s --> [x].")).parse("x")
    assert result.posteriors() == pytest.approx({("s", 0, 1): 2})
    result = hornbeam.Parser(hornbeam.loads("0 :: s --> t.\n1 :: s --> [x].\nt --> [x].")).parse("x")
    assert [tree.logprob for tree in result.best(3)] == [0, -math.inf]


def test_weights_that_do_not_sum_to_one(cli, tmp_path):
    (tmp_path / "g.dcg").write_text("3 :: s --> [x].\n1 :: s --> [y].")
    done = cli("parse", tmp_path / "g.dcg", "x", "--normalise", "--best", 1, "--format", "json")
    assert "sum to 4" in done.stderr and json.loads(done.stdout)["logprobs"] == pytest.approx(
        [math.log(0.75)]
    )


@pytest.mark.parametrize("seed", range(3))
def test_viterbi_on_a_dense_grammar_agrees_with_the_forest(seed):
    rng = random.Random(seed)
    symbols = [f"n{at}" for at in range(12)] + ["[x]", "[y]", "[z]"]
    bodies = {
        (rng.choice(symbols[:12]), ", ".join(rng.choices(symbols, k=rng.randint(1, 4)))) for _ in range(700)
    }
    grammar = hornbeam.loads(
        "\n".join(f"{rng.random():.4f}1 :: {head} --> {body}." for head, body in sorted(bodies))
    )
    dense, full = hornbeam.Parser(grammar), hornbeam.Parser(grammar, "cky")
    for length in (1, 2, 9, 17, 27):
        words = rng.choices("xyz", k=length)
        ours, theirs = dense.parse(words), full.parse(words)
        assert [t.logprob for t in ours.best(6)] == pytest.approx([t.logprob for t in theirs.best(6)])
        assert ours.status == theirs.status and ours.work.stored != theirs.work.stored
    assert ours.count == theirs.count
    assert (
        hornbeam.Parser(grammar, beam=0.5).parse(words).best(1)[0].logprob <= theirs.best(1)[0].logprob + 1e-9
    )


def test_best_first_follows_its_order_and_admits_pruning():
    grammar = hornbeam.loads(
        "s --> a ; b ; c, [y].\n(0.9, 1) :: a --> [x].\n(0.5, 7) :: b --> [x].\n0.1 :: c --> [x]."
    )

    def parse(sentence, **options):
        return hornbeam.Parser(grammar, "best-first", table="lr0", **options).parse(sentence)

    assert [str(next(parse("x", order=order).trees())) for order in ("probability", "frequency")] == [
        "(s (a x))",
        "(s (b x))",
    ]
    assert (parse("x y").status, parse("x y").count, parse("x x").status) == ("parsed", None, "rejected")
    assert parse("x y", max_reductions=2).status == "unsupported"


TREES = """
( (S (NP-SBJ-1 (DT The) (NN dog)) (VP (VBD saw) (NP (NP (NNS cats)) (SBAR (-NONE- *T*)))) (. .)) )
(S (NP (NNS Cats)) (VP (VBD walked) (ADVP|PRT (RB away))) ('' ''))
"""


def test_treebanks_are_cleaned_and_scored(tmp_path):
    (tmp_path / "a.mrg").write_text(TREES)
    (tmp_path / "b.txt").write_text(
        "#1:1.[1] S(agent:NP(Head:Nh:我)|Head:VA:走)#。(PERIODCATEGORY)\n", "utf-8"
    )
    first, second, third = read_treebank([str(tmp_path)])
    assert str(first) == "(TOP (S (NP (DT The) (NN dog)) (VP (VBD saw) (NP (NNS cats))) (. .)))"
    assert str(third) == "(TOP (S (NP (Nh 我)) (VA 走)))"
    gold = brackets(second, ["NNS", "VBD", "RB", "''"], has_tags=True)
    assert gold == [("NP", 0, 1), ("ADVP", 2, 3), ("VP", 1, 3), ("S", 0, 3)]
    score = Score.of(gold, [*gold[:3], ("X", 0, 3)]) + Score.of(gold, None)
    assert score.percentages() == {"precision": 75, "recall": 37.5, "f1": 50}


@pytest.mark.parametrize("options", [[], ["--vertical", 2, "--horizontal", 1]])
def test_a_learned_grammar_parses_new_words_in_the_treebanks_labels(cli, tmp_path, options):
    (tmp_path / "a.mrg").write_text(TREES)
    cli("train", "-o", tmp_path / "g.dcg", *options, tmp_path / "a.mrg")
    (tree,) = hornbeam.Parser(hornbeam.load(tmp_path / "g.dcg")).parse("The dog jumped cats .").best(1)
    assert str(tree) == "(TOP (S (NP (DT The) (NN dog)) (VP (VBD jumped) (NP (NNS cats))) (. .)))"
    assert (
        json.loads(cli("eval", tmp_path / "g.dcg", tmp_path / "a.mrg", "--format", "json").stdout)["f1"]
        == 100
    )


def test_the_treebank_job(cli, data, tmp_path):
    cli("train", "-o", tmp_path / "g.dcg", "--tags", data / "treebank/train")
    found = json.loads(
        cli(
            "eval",
            tmp_path / "g.dcg",
            data / "treebank/dev",
            "--tags",
            "--max-length",
            40,
            "--format",
            "json",
        ).stdout
    )
    assert (found["parsed"], round(found["logprob"], 2)) == (260, -14891.84) and 71.1 <= found["f1"] <= 71.7


def palindrome(rng):
    half = rng.choices("ab", k=1 + min(int(rng.expovariate(0.35)), 6))
    size = 2 * len(half)
    return Sample(
        half + half[::-1],
        [span for at in range(len(half)) for span in ((at, size - at), (at + 1, size - at))],
    )


def test_brackets_let_inside_outside_learn_palindromes():
    """Pereira and Schabes's experiment. Each condition gets the best of the same few starts."""
    rng = random.Random(1)
    samples = [palindrome(rng) for _ in range(40)]

    def learn(samples, seed):
        model, history = Model.random(samples, 5, seed), []
        for _ in range(25):
            model, likelihood, _ = model.reestimated(samples)
            history.append(likelihood)
        assert all(later >= earlier - 1e-9 for earlier, later in zip(history, history[1:], strict=False))  # noqa: RUF007
        return history[-1], model

    def accuracy(training):
        _, model = max((learn(training, seed) for seed in range(4)), key=lambda run: run[0])
        parser = hornbeam.Parser(hornbeam.loads(grammar_text(model.counts(), "s", "")))
        found = [
            (s, span[1:])
            for s in samples
            for span in spans(str(parser.parse(s.words).best(1)[0]))
            if span[2] > span[1] + 1
        ]
        return sum(span in sample.brackets for sample, span in found) / len(found)

    assert accuracy(samples) > 0.9 and accuracy([Sample(sample.words, []) for sample in samples]) < 0.6


def test_training_from_text_can_be_resumed(cli, tmp_path):
    (tmp_path / "text").write_text("(the dog) barks\nthe cat (sees (the dog))\n")

    def likelihoods(*options):
        return re.findall(
            r"log likelihood (\S+)",
            cli("train", "-o", tmp_path / "g.dcg", tmp_path / "text", *options).stderr,
        )

    whole = likelihoods("--rounds", 4, "--seed", 3)
    assert (
        likelihoods("--rounds", 2, "--seed", 3) + likelihoods("--rounds", 2, "--from", tmp_path / "g.dcg")
        == whole
    )
    assert len(whole) == 4


ATTACHMENT = """
1.0 :: s --> np, vp.
0.7 :: vp --> [v], np.
0.3 :: vp --> vp, pp.
0.2 :: np --> np, pp.
0.5 :: np --> [it].
0.3 :: np --> [n].
1.0 :: pp --> [p], np.
"""


def test_wrights_action_probabilities_multiply_to_the_trees():
    grammar = hornbeam.loads(ATTACHMENT)
    table = WrightTable(Plan(grammar, grammar.start))

    def actions(tree, state):
        if isinstance(tree, str):
            return state.shifts[(tree,)]
        product, body = 1, [(child,) if isinstance(child, str) else child.label for child in tree.children]
        for child, symbol in zip(tree.children, body, strict=True):
            product, state = product * actions(child, state), state.after(symbol)
        return product * next(
            p for n, p in state.reductions.items() if (table.heads[n], table.bodies[n]) == (tree.label, body)
        )

    trees = hornbeam.Parser(grammar).parse("n p it v it p n p it").best(9)
    accept = table.start.after("s").reductions[0]
    assert len(trees) == 5
    assert [math.log(actions(tree, table.start) * accept) for tree in trees] == pytest.approx(
        [t.logprob for t in trees]
    )


@pytest.mark.parametrize(
    "source", [ATTACHMENT, ATTACHMENT.replace("1.0 :: s -->", "0.4 :: s --> s.\n0.6 :: s -->")]
)
def test_prefixes_and_next_words_have_probabilities(source):
    parser, words = hornbeam.Parser(hornbeam.loads(source)), ["it", "v", "n", "p", "it", "p", "n"]
    for at, word in enumerate(words):
        following = parser.next_word_probabilities(words[:at])
        assert sum(following.values()) == pytest.approx(1)
        assert parser.prefix_logprob(words[: at + 1]) == pytest.approx(
            parser.prefix_logprob(words[:at]) + math.log(following[word])
        )
    ending = math.log(parser.next_word_probabilities(words)[None])
    assert parser.prefix_logprob(words) + ending == pytest.approx(parser.parse(words).logprob)
    assert parser.prefix_logprob("v") == -math.inf


def test_pglr_tells_a_subject_from_an_object():
    grammar = hornbeam.loads(ATTACHMENT)
    usual, turned = (hornbeam.Parser(grammar).parse(text).best(1)[0] for text in ("it v n", "n v it"))
    model = Pglr(grammar, [usual] * 9 + [turned])
    assert usual.logprob == pytest.approx(turned.logprob) and model.logprob(usual) > model.logprob(turned) + 2


def test_chunks_from_conll_and_from_trees(cli, tmp_path):
    (tmp_path / "a.txt").write_text(
        "The DT B-NP\ndog NN I-NP\nsaw VBD B-VP\ncats NNS B-NP\n. . O\n\nCats NNS B-NP\nwalked VBD O\n"
    )
    (tmp_path / "a.mrg").write_text(TREES)
    for corpus in ("a.txt", "a.mrg"):
        cli("train", "--chunks", "-o", tmp_path / "c.dcg", tmp_path / corpus)
        done = cli("chunk", tmp_path / "c.dcg", "a/DT cat/NN ate/VBD figs/NNS ./. oh/UH")
        assert done.stdout == "[NP a/DT cat/NN] ate/VBD [NP figs/NNS] ./. oh/UH\n"
        assert (
            json.loads(
                cli("eval", tmp_path / "c.dcg", tmp_path / corpus, "--chunks", "--format", "json").stdout
            )["f1"]
            == 100
        )


def test_a_chunk_rule_has_its_own_lookahead(cli, tmp_path):
    sentences = ["a DT B-NP\nb NN I-NP\nc RB O\n", "a JJ B-NP\nb NN I-NP\nc RB I-NP\n"]
    (tmp_path / "a.txt").write_text("\n".join(sentences * 5))
    cli("train", "--chunks", "-o", tmp_path / "c.dcg", tmp_path / "a.txt")
    assert cli("chunk", tmp_path / "c.dcg", "DT NN RB", "JJ NN RB").stdout == "[NP DT NN] RB\n[NP JJ NN RB]\n"


def test_a_tree_with_a_rule_that_weighs_nothing_is_impossible_whatever_the_others_weigh():
    (tree,) = hornbeam.Parser(hornbeam.loads("0 :: s --> a. 2 :: a --> [x].")).parse("x").best(1)
    assert tree.logprob == -math.inf
