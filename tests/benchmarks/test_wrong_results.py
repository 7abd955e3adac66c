"""Each check of the benchmarks, on a tiny input: it passes the right result, and fails a wrong one."""

import math
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import pytest
from conftest import ROOT

import hornbeam

PAIRS = "s -> s s | 'x'"
RIGHT = [(["x"] * 3, 2), (["y"], 0)]
WRONG_VERDICTS = [[(["x"], 0)], [(["y"], 1)]]
WRONG_COUNTS = [*WRONG_VERDICTS, [(["x"] * 3, 1)]]
MODULES = "assistance feature_grammars harness peers prolog_strategies scale specifications treebank whole_job whole_texts"


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return SimpleNamespace(**{name: import_module(name) for name in MODULES.split()})


@pytest.fixture
def fails(benchmarks):
    def call(function, *args, **options):
        with pytest.raises(benchmarks.harness.WrongResult):
            function(*args, **options)

    return call


@pytest.fixture
def pairs(tmp_path):
    (tmp_path / "pairs.cfg").write_text(PAIRS)
    return tmp_path / "pairs.cfg"


def test_a_wrong_count_comes_out_of_its_process(benchmarks, fails, pairs):
    harness = benchmarks.harness
    assert harness.time_hornbeam(pairs, RIGHT, "auto").seconds > 0
    fails(harness.isolated, harness.time_hornbeam, pairs, WRONG_COUNTS[-1], "auto", patience=60)


def test_a_contestant_that_does_not_finish_misses_its_target(benchmarks):
    timings = {"peer": benchmarks.harness.Timing(1, 0), "auto": "did not finish"}
    assert benchmarks.harness.report("", timings, "peer")
    assert not benchmarks.harness.report("", timings, "peer", {"auto": (1, 1)})


@pytest.mark.parametrize("strategy", ["prolog-topdown", "prolog-tabled", "prolog-bup-memo"])
def test_compiled_prolog(benchmarks, fails, strategy):
    grammar = hornbeam.loads("s --> [x], s ; [x] ; [x], [x].")
    time_compiled = benchmarks.prolog_strategies.time_compiled
    assert time_compiled(grammar, strategy, RIGHT, 1).seconds >= 0
    for cases in WRONG_COUNTS:
        fails(time_compiled, grammar, strategy, cases, 1)


@pytest.mark.prolog
def test_prolog_as_a_peer(benchmarks, fails, pairs):
    prolog = benchmarks.prolog_strategies
    module = prolog.as_plain_dcg(hornbeam.loads("s --> [x], s ; [x] ; [x], [x]."), tabled=False)
    assert prolog.time_swipl(module, prolog.COUNT, RIGHT, 1).seconds >= 0
    fails(prolog.time_swipl, module, prolog.COUNT, WRONG_COUNTS[-1], 1)
    assert benchmarks.peers.time_prolog(pairs, RIGHT, True).seconds >= 0
    fails(benchmarks.peers.time_prolog, pairs, WRONG_VERDICTS[0], True)
    assert benchmarks.peers.time_positions(pairs, RIGHT).seconds >= 0
    fails(benchmarks.peers.time_positions, pairs, WRONG_VERDICTS[0])
    # A peer that crashes is only reported, and a wrong result must not pass for that.
    fails(
        benchmarks.harness.isolated, benchmarks.peers.time_prolog, pairs, WRONG_VERDICTS[1], True, patience=60
    )


def test_a_complaint_from_marpa(benchmarks, fails, pairs, monkeypatch):
    done = subprocess.CompletedProcess([], 0, b'{"parse_s": 1, "prepare_s": 2}', b"")
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: done)
    assert benchmarks.peers.time_marpa(pairs, RIGHT).seconds == 1
    done.stderr = b"accepted=0 but COUNT=1"
    fails(benchmarks.peers.time_marpa, pairs, RIGHT)


def test_a_tree_and_a_lexicon(benchmarks, fails, pairs):
    assert benchmarks.peers.time_tree(pairs, RIGHT).seconds > 0
    fails(benchmarks.peers.time_tree, pairs, WRONG_VERDICTS[1])
    assert benchmarks.feature_grammars.time_lexicon(100).seconds > 0
    fails(benchmarks.feature_grammars.time_lexicon, 50)


def test_assistance(benchmarks, fails):
    assistance, parser = benchmarks.assistance, hornbeam.Parser(hornbeam.loads("s --> [a], [b], [c]."))
    assert assistance.time_parse(parser, "a b c") > 0
    fails(assistance.time_parse, parser, "a b")
    assert assistance.time_next_word(parser, ["a"], "b") > 0
    fails(assistance.time_next_word, parser, ["a"], "c")
    assert assistance.time_repair(parser, ["a", "b"]) > 0
    fails(assistance.time_repair, parser, ["a"])


def test_the_treebank_benchmark_compares_its_parsers(benchmarks, fails, tmp_path, monkeypatch):
    treebank = benchmarks.treebank
    for part in ("train", "dev"):
        (tmp_path / "treebank" / part).mkdir(parents=True)
        (tmp_path / "treebank" / part / "a.mrg").write_text("(S (NN a) (VB b))\n(S (VB b))")
    monkeypatch.setattr(sys, "argv", ["treebank.py", str(tmp_path)])
    monkeypatch.setattr(treebank, "isolated", lambda function, *args: function(*args))
    monkeypatch.setattr(treebank, "report", lambda *_: True)
    # The known sum is that of another treebank.
    fails(treebank.main)
    monkeypatch.setattr(treebank, "USUAL_LOGPROB", 2 * math.log(0.5))
    assert treebank.main() == 0
    same_sum = benchmarks.harness.Timing(1, 0, result=[math.log(0.25), 0])
    monkeypatch.setattr(treebank, "time_nltk", lambda *_: same_sum)
    fails(treebank.main)


def test_commands(benchmarks, fails, pairs):
    scale = benchmarks.scale
    parse = [*scale.HORNBEAM, "parse", pairs]
    assert scale.time_counts([*parse, "x x x"], 2, 1).seconds > 0
    fails(scale.time_counts, [*parse, "x x x"], 1, 1)
    fails(scale.run, [sys.executable, "-c", "raise SystemExit(1)"])
    assert scale.run([*parse, "x", "--best", 1, "--format", "json"], read=scale.best_logprobs).result == [0]


def test_nltk_as_a_peer(benchmarks, fails, pairs):
    assert benchmarks.peers.time_nltk(pairs, RIGHT).seconds > 0
    fails(benchmarks.peers.time_nltk, pairs, WRONG_VERDICTS[0])
    (suite := pairs.with_suffix(".txt")).write_text("2 : x x x")
    assert len(benchmarks.whole_job.whole_jobs(pairs, suite, 1)) == 4
    suite.write_text("0 : x")
    fails(benchmarks.whole_job.whole_jobs, pairs, suite, 1)


def test_abnf_as_a_peer(benchmarks, fails, monkeypatch):
    specifications = benchmarks.specifications
    monkeypatch.setattr(specifications, "isolated", lambda function, *args: function(*args))
    assert specifications.time_peer('s = "a"\n', "s", ["a", "b"]).result == [True, False]
    fails(specifications.contest, "", 's = "a"\n', "s", [("a", False)])


def test_contestants_that_differ(benchmarks, fails, pairs, monkeypatch):
    scale, same = benchmarks.scale, benchmarks.harness.require_same_results
    # time_reading changes it.
    monkeypatch.setenv("HORNBEAM_CACHE", "off")
    readings = {reader: scale.time_reading(pairs, reader) for reader in ("nltk", "hornbeam")}
    same(readings)
    pairs.write_text(f"{PAIRS} | 'y'")
    fails(same, readings | {"other": scale.time_reading(pairs, "hornbeam")})
    (weighted := pairs.with_suffix(".dcg")).write_text("0.5 :: s --> s, s. 0.5 :: s --> [x].")
    same({threads: scale.time_long(weighted, "x x", threads) for threads in (1, 2)})
    fails(same, {words: scale.time_long(weighted, words, 1) for words in ("x", "x x")})


@pytest.mark.prolog
@pytest.mark.skipif(sys.platform != "linux", reason="the benchmark reads /proc")
def test_whole_texts(benchmarks, fails, monkeypatch):
    texts = benchmarks.whole_texts
    ours = texts.in_hornbeam("log", 100, True)
    texts.must_agree("log", ours, texts.in_prolog("log", 100))
    fails(texts.must_agree, "log", ours, texts.in_prolog("log", 300))
    monkeypatch.setitem(texts.TEXTS, "log", lambda *_: "not a log")
    fails(texts.in_hornbeam, "log", 100, True)
