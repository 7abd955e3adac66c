"""check, test, disambiguate, convert and free word order, as a grammar writer meets them."""

import functools
import itertools
import json
import math
import os
import random
import tomllib

import pytest
from conftest import ROOT
from properties import check_all, example_count
from random_grammars import MIXED, all_sentences, dcg_text

import hornbeam
from hornbeam.api.suitability import obstacles
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.tools.conversion import convert

DOUBTFUL = ROOT / "tests/workbench/tools/doubtful"
GRAMMARS = example_count(30)
ENGLISH = "examples/english.dcg"


@pytest.mark.parametrize(
    "path", sorted(set(DOUBTFUL.iterdir()) - set(DOUBTFUL.glob("*.txt"))), ids=lambda p: p.name
)
def test_check_gives_its_messages(cli, path):
    """HORNBEAM_UPDATE=1 rewrites the messages."""
    done = cli("check", path.name, "--max-length", 6, "--timeout", 60, cwd=DOUBTFUL)
    found, expected = (
        f"{done.stdout}{done.stderr}exit {done.returncode}\n",
        path.with_name(path.name + ".txt"),
    )
    if os.environ.get("HORNBEAM_UPDATE"):
        expected.write_text(found, "utf-8")
    assert found == expected.read_text("utf-8")


@functools.cache
def cases_with_obstacles():
    found = []
    for file in (ROOT / "tests/cases").glob("*.toml"):
        for case in tomllib.loads(file.read_text("utf-8"))["case"]:
            # Only a run can tell that a goal is ambiguous.
            if "inputs" in case and "is ambiguous" not in case["name"]:
                grammar = hornbeam.loads(case["grammar"], case.get("format", "dcg"), **case.get("load", {}))
                plan = Plan(grammar, start_term(grammar, case.get("start")))
                found.append((case, grammar, obstacles(plan)))
    return found


def test_a_strategy_that_check_recommends_does_not_decline(strategy):
    tried = 0
    for case, grammar, by_strategy in cases_with_obstacles():
        if not by_strategy[strategy]:
            tried += 1
            options = {key: case[key] for key in ("start", "chars", "tokens") if key in case}
            parser = hornbeam.Parser(grammar, strategy, timeout=60, **options)
            result = parser.parse(case["inputs"][0]["text"][:60])
            assert result.status not in ("loops", "unsupported"), case["name"]
    assert tried > 10


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_update_rewrites_only_the_counts(cli, tmp_path, encoding, end):
    lines = ["7 : she sings", "# café 3", " 1 :  i saw a man in the park", "* they sing", "1 : they sings"]
    (suite := tmp_path / "suite.txt").write_bytes(end.join(lines).encode(encoding))
    done = cli("test", ENGLISH, suite, "--update")
    assert done.returncode == 1 and "0 passed, 1 failed, 3 updated" in done.stdout
    assert (
        "expected 7 parses, got 1 parse" in done.stdout and "det -> [these] (english.dcg:18)" in done.stdout
    )
    lines[0], lines[2], lines[4] = "1 : she sings", " 2 :  i saw a man in the park", "0 : they sings"
    assert suite.read_bytes() == end.join(lines).encode(encoding)


def spans(tree, start=0):
    end, found = start, set()
    for child in tree.children:
        inner, end = (set(), end + 1) if isinstance(child, str) else spans(child, end)
        found |= inner
    return found | {(tree.label, start, end)}, end


def test_a_million_readings_take_about_twenty_answers():
    result = hornbeam.Parser(hornbeam.load(ROOT / ENGLISH)).parse("i saw a man" + " in the park" * 13)
    assert result.count > 2_000_000
    for wanted in itertools.islice(result.trees(), 0, 3000, 1000):
        readings, answers = Readings(result.forest()), 0
        while questions := readings.questions():
            readings, answers = (
                readings.where(questions[0], questions[0][:3] in spans(wanted)[0]),
                answers + 1,
            )
        assert list(hornbeam.engine.reading.trees.trees(readings.forest, None)) == [wanted] and answers <= 26


def test_an_answer_keeps_just_the_trees_that_agree():
    def check(grammar):
        asked = 0
        for result in map(hornbeam.Parser(hornbeam.loads(grammar.source)).parse, all_sentences(4)):
            if 1 < (result.count or 0) < 200:
                readings = Readings(result.forest())
                assert readings.count == result.count
                for phrase in [
                    phrase for phrase in readings.questions() if phrase.rule < 0 and not phrase.has_arguments
                ][:3]:
                    having = sum(phrase[:3] in spans(tree)[0] for tree in result.trees())
                    halves = [readings.where(phrase, answer) for answer in (True, False)]
                    assert [half.count if half else 0 for half in halves] == [having, result.count - having]
                    asked += 1
        return asked

    assert check_all(MIXED, GRAMMARS, check) > GRAMMARS / 4


def test_disambiguate_reads_answers_and_can_undo(cli):
    done = cli("disambiguate", ENGLISH, "i saw a man in the park", "--format", "json", stdin="what\ns\ny\n")
    first = json.loads(done.stdout)
    assert first["count"] == 1 and "go together" in done.stderr
    left = json.loads(
        cli("disambiguate", ENGLISH, "i saw a man in the park", "--format", "json", stdin="s\nu\n").stdout
    )
    assert left["count"] == 2 and first["trees"][0] in left["trees"]


FREE = """
:- precedes(a, b).
:- precedes(b, c(_)).
s(X) --> any_order([a, c(X), d(X), [w], [w]]), [end].
a --> [a].  c(1) --> [c].  c(2) --> [c].  d(2) --> [d].
"""


def test_unordered_daughters_keep_to_their_precedence(strategy):
    parser = hornbeam.Parser(hornbeam.loads(FREE), strategy)
    for words in set(itertools.permutations("acdww")):
        result = parser.parse([*words, "end"])
        assert bool(result) == (words.index("a") < words.index("c"))
        assert result.count == (None if result and strategy == "best-first" else bool(result))
    result = parser.parse("w d a w c end")
    assert [*map(str, result.trees()), *map(str, result.answers())] == [
        "(s w (d d) (a a) w (c c) end)",
        "s(2)",
    ]


def test_ten_unordered_daughters_are_not_ten_factorial_rules(strategy):
    words = [f"w{at}" for at in range(10)]
    grammar = hornbeam.loads(f"s --> any_order([{', '.join(f'[{word}]' for word in words)}]).")
    assert len(grammar.rules) < 10 * 2**10 < math.factorial(10) / 300
    random.Random(0).shuffle(words)
    parser = hornbeam.Parser(grammar, strategy, timeout=60)
    assert str(next(parser.parse(words).trees())) == f"(s {' '.join(words)})" and not parser.parse(words[1:])


def test_conversion_keeps_the_counts_and_nltk_reads_it():
    import nltk

    readers = {"cfg": nltk.CFG, "pcfg": nltk.PCFG, "fcfg": nltk.grammar.FeatureGrammar}

    def check(drawn):
        rules = [
            rule
            for rule in drawn.rules
            if not any(isinstance(part, list) and isinstance(part[0], str) for part in rule[1])
        ]
        top = (("top",), [("s", *"_" * len(drawn.start[1:]))])
        grammar, parsed = hornbeam.loads(dcg_text([top, *rules])), 0
        for notation in ["fcfg"] if drawn.has_arguments else ["cfg", "pcfg"]:
            text, _ = convert(grammar, notation)
            readers[notation].fromstring(text)
            there = hornbeam.loads(text, notation)
            parsers = [hornbeam.Parser(g) for g in (grammar, there, hornbeam.loads(convert(there, "dcg")[0]))]
            for words in all_sentences(3):
                counts = [parser.parse(words).count for parser in parsers]
                assert len(set(counts) - {None}) <= 1, (notation, words)
                parsed += all(counts)
        return parsed

    assert check_all(MIXED, GRAMMARS, check) > GRAMMARS


def test_convert_says_what_the_target_cannot(cli, tmp_path):
    done = cli("convert", "examples/arithmetic.dcg", "--to", "fcfg")
    assert done.returncode == 2 and "arithmetic.dcg:6:1: fcfg has no goals" in done.stderr
    (tmp_path / "a.dcg").write_text("0.5 :: s(t(X)) --> 'a b'(X), ['can''t'].\n1 :: 'a b'(1) --> [1].")
    done = cli("convert", tmp_path / "a.dcg", "-o", tmp_path / "a.cfg")
    assert all(part in done.stderr for part in ("has no weights", "renamed to a_b", "only build results"))
    assert hornbeam.Parser(hornbeam.load(tmp_path / "a.cfg")).parse("1 can't").count == 1
