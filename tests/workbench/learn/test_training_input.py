"""What `train`, `eval` and `chunk` make of the files and options that they are given."""

import gzip
import json
import math

import pytest

import hornbeam
from hornbeam.dsl.model.source import Source
from hornbeam.learn.chunks import read_chunked
from hornbeam.learn.evaluation import score_tree
from hornbeam.learn.formats import is_treebank
from hornbeam.learn.treebanks import read_treebank, trees_in

TREE = "(S (NP (N a)) (VP (V b)))\n"


@pytest.fixture
def run(cli, tmp_path):
    def in_folder(*arguments, stdin="", **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, "utf-8")
        return cli(*arguments, stdin=stdin, cwd=tmp_path)

    return in_folder


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"# sent_id 1\n{TREE}", True),
        (f"*x* Copyright (C) somebody *x*\n\n{TREE}", True),
        (f"(S (NP (NNP New York)) (VP (V b)))\n{TREE}", True),
        ("(s (np (n kim)) (vp (v runs)))", True),
        ("(S (NP (NN NN)) (VP (VB VB)))", True),
        ("S(agent:NP(Head:Nh:a)|Head:VA:b)", True),
        ("((the dog) (barks loudly))\n((a cat) sleeps)", False),
        ("((DT NN) (VB (DT NN)))\n((NN NN) (VB NN))", False),
        ("(the dog)\n(a cat)", False),
        ("f(x) is large", False),
        ("(S (NP the dog) (VP barks at (NP a cat)))", True),
        ("( (Sentence (Subject the old dog) (Predicate barks loudly)) )", True),
        ("(s (np the old dog) (vp barks at (np a cat)))", True),
        ("(satz (subj der alte hund) bellt)\n" * 3, True),
        ("(S a b)\n(S a a b b)", True),
        ("(S (SYM :\\)) (SYM \\())", True),
        ("(she (sees (the dog)))\n(he (pats (a cat) today))", False),
        ("(The dog (sees (a cat)))", False),
        ("(DT NN (VB (DT NN)))\n(NN (VB DT NN))", False),
    ],
)
def test_trees_are_told_from_bracketed_sentences(text, expected):
    assert is_treebank(Source(text)) == expected


@pytest.mark.parametrize("text", [TREE * 2, f"% one\n{TREE}\ufeff# (two\n{TREE}"])
def test_trees_can_be_piped(run, text):
    done = run("train", "-o", "-", "-", stdin=text)
    assert "from 2 trees" in done.stderr and hornbeam.Parser(hornbeam.loads(done.stdout)).parse("a b")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("the DT B-NP\ndog NN I-NP\n", [], "--chunks"),
        ("# text = a\n1\ta\ta\tDET\t_\t_\t0\troot\t_\t_\n", [], "a word to a line"),
        (TREE, ["--rounds", 2], "--rounds does not apply"),
        (TREE, ["--chunks", "--vertical", 2], "--vertical does not apply"),
        (TREE, ["-o", "g.PCFG"], "is a DCG"),
        ("a b", ["--tags"], "--tags does not apply"),
        ("a :)", [], "-RRB-"),
    ],
)
def test_a_mistake_is_refused(run, tmp_path, text, options, cause):
    done = run("train", "-o", "g.dcg", "corpus", *options, corpus=text)
    assert done.returncode == 2 and cause in done.stderr and len(list(tmp_path.iterdir())) == 1


def test_a_compressed_file_is_named_as_one(run, tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(TREE.encode()))
    assert "compressed" in run("train", "-o", "g.dcg", "a.gz").stderr


def test_training_goes_on_from_a_grammar_with_new_words_and_its_own_names(run, tmp_path):
    grammar = "top --> n, v. 0.5 :: n --> [42]. 0.5 :: n --> [old]. v --> [runs]."
    done = run(
        "train",
        "-o",
        "new",
        "text",
        "--from",
        "g",
        "--rounds",
        3,
        g=grammar,
        text="42 runs\n42 walks\nruns\n",
    )
    assert "such as 'old'" in done.stderr and "-1.3863, without 1 sentence" in done.stderr
    (tree,) = hornbeam.Parser(hornbeam.load(tmp_path / "new")).parse("42 walks").best(2)
    assert str(tree) == "(top (n 42) (v walks))" and tree.logprob == pytest.approx(math.log(0.5))
    assert run("train", "-o", "g", "text", "--from", "g").returncode == 2
    assert (tmp_path / "g").read_text() == grammar


def test_odd_labels_tags_and_brackets_in_a_learned_grammar(run, tmp_path):
    run("train", "-o", "g", "trees", trees="(S (@X (@ bob) (-LRB- -LRB-)) (VP^S (^ b)))")
    parser = hornbeam.Parser(hornbeam.load(tmp_path / "g"))
    assert str(parser.parse("bob ( b").best(1)[0]) == "(TOP (S (@ bob) (-LRB- -LRB-) (VP (^ b))))"
    tree = parser.parse([hornbeam.Tagged("al", "@"), "-LRB-", "b"]).best(1)[0]
    assert str(tree) == "(TOP (S (@ al) (-LRB- -LRB-) (VP (^ b))))"
    assert json.loads(run("eval", "g", "trees", "--format", "json").stdout)["f1"] == 100
    assert "leave out --tags" in run("eval", "g", "trees", "--tags").stderr
    assert run("eval", "g", "trees", "--max-length", 1).returncode == 2


def test_eval_says_when_sentences_have_no_verdict(run):
    run("train", "--tags", "-o", "g", "trees", trees="(S (NP (NP (N a)) (P b)) (V c))")
    done = run("eval", "--tags", "g", "trees", "-s", "descent")
    assert (
        done.returncode == 3
        and "1 sentence ended with 'loops'" in done.stderr
        and "--tags" not in done.stderr
    )


def test_chunk_shares_its_work_and_warns_of_missing_tags(run):
    run("train", "--chunks", "-o", "g", "conll", conll="the DT B-NP\ndog NN I-NP\nran VB O\n\n" * 5)
    done = run("chunk", "g", "a/DT cat/NN sat/VB", "a cat", "--jobs", 2)
    assert done.stdout == "[NP a/DT cat/NN] sat/VB\na cat\n" and "no tag is known in 'a cat'" in done.stderr


def test_trees_without_tags(run, tmp_path):
    trees = "(S (NP-SBJ the dog) (VP barks) !)\n(S (NP a cat) (VP sees (NP the dog (-NONE- *))))\n"
    done = run("train", "-o", "g", "trees", "--vertical", 2, "--horizontal", 1, trees=trees)
    assert "without part-of-speech tags" in done.stderr
    (tree,) = hornbeam.Parser(hornbeam.load(tmp_path / "g")).parse("a dog barks !").best(1)
    assert str(tree) == "(TOP (S (NP a dog) (VP barks) !))"
    assert json.loads(run("eval", "g", "trees", "--format", "json").stdout)["f1"] == 100
    assert "--tags does not apply" in run("train", "--tags", "-o", "g", "trees").stderr
    with pytest.raises(hornbeam.GrammarError, match="these trees have none"):
        read_chunked([str(tmp_path / "trees")])


def test_one_word_without_a_tag_among_many_is_a_fault():
    with pytest.raises(hornbeam.GrammarError, match="61:4: each word needs a tag"):
        trees_in([Source(TREE * 60 + "(S (NNP New York))")], "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (r"(S (SYM :\)) (SYM \() (CD 1\/2) (X a\(b\)c))", [":)", "(", r"1\/2", "a(b)c"]),
        (r"(S (SYM :\)))", [":)"]),
        (r"(S (SYM \) (X (SYM a\)))", ["\\", "a\\"]),
    ],
)
def test_a_backslash_before_a_bracket(text, words):
    assert is_treebank(Source(text)) and trees_in([Source(text)], "")[0].leaves() == words


def test_both_sides_of_a_score_have_clean_labels():
    (gold,) = trees_in([Source("(ROOT (S=2 (NP-SBJ-1 (N a)) (-X- (V-HD b))))")], "")
    assert str(gold) == "(TOP (S (NP (N a)) (-X- (V-HD b))))"
    rules = "ROOT -> S [1]\nS -> NP-OBJ -X- [1]\nNP-OBJ -> N [1]\n-X- -> V [1]\nN -> 'a' [1]\nV -> 'b' [1]"
    score = score_tree(hornbeam.Parser(hornbeam.loads(rules, "pcfg")), False, None, gold)
    assert (score.matched, score.gold, score.proposed) == (3, 3, 3)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("%% word tag\n#BOS 1 0 0 0\nEr PPER -- SB 500\n#500 S -- -- 0\n#EOS 1\n", "NEGRA's export"),
        ("#FORMAT 4\n#BOT ORIGIN\n0 news\n#EOT ORIGIN\n", "NEGRA's export"),
        ('<corpus><s id="1"><graph root="2">\n <terminals><t word="Er"/></terminals>', "TIGER XML"),
        ('<?xml version="1.0"?>\n<node word="hij"/>', "is XML"),
    ],
)
def test_other_treebank_formats_are_refused_by_name(run, tmp_path, text, name):
    done = run("train", "-o", "g", "corpus", corpus=text)
    assert done.returncode == 2 and name in done.stderr
    for read in (read_treebank, read_chunked):
        with pytest.raises(hornbeam.GrammarError, match=name):
            read([str(tmp_path / "corpus")])
