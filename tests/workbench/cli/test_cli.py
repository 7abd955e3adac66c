import json
import subprocess
import sys

import pytest

import hornbeam
from hornbeam.compare.agreement import differences

ENGLISH = "examples/english.dcg"
TELESCOPE = "i saw a man in the park with a telescope"


def objects(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_parse_draws_trees_and_lists_answers(cli):
    done = cli("parse", ENGLISH, "she sings")
    assert done.returncode == 0
    assert "pronoun   verb\n   │       │\n  she    sings\n" in done.stdout
    assert "1 parse in" in done.stdout and "┴" in done.stdout and "  sentence(s(she,sing))" in done.stdout


def test_parse_as_json_from_standard_input(cli):
    done = cli(
        "parse", ENGLISH, "-i", "-", "--format", "json", "--limit", 2, stdin=f"{TELESCOPE}\n\nthey sings\n"
    )
    parsed, rejected = objects(done)
    assert (parsed["status"], parsed["count"], len(parsed["trees"]), len(parsed["answers"])) == (
        "parsed",
        5,
        2,
        2,
    )
    assert (rejected["status"], rejected["count"], rejected["tokens"]) == ("rejected", 0, ["they", "sings"])
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["parse", ENGLISH, "she sings", "-s", "descent"], 3, "loops: np -> np pp (english.dcg:7)"),
        (["parse", ENGLISH, "she sings", "-s", "decent"], 2, "did you mean descent?"),
        (["parse", "nowhere.dcg", "x"], 2, "nowhere.dcg: cannot read this file: no such file"),
        (
            ["parse", "tests/dsl/notations/faulty/missing-comma.dcg", "x"],
            2,
            "missing-comma.dcg:2:18: expected ','",
        ),
        (["parse", ENGLISH, "-i", "nowhere.txt"], 2, "nowhere.txt: cannot read"),
        (["parse", ENGLISH, "x", "--timeout", 0], 2, "more than 0"),
        (["compare", ENGLISH, "she sings", "-s", "descent"], 3, "No strategy finished"),
        (["compare", ENGLISH, "they sings", "-s", "left-corner"], 0, "agree"),
        (["test", ENGLISH, "examples/english.txt"], 0, "7 passed, 0 failed"),
        (["compile", ENGLISH, "-s", "descent"], 2, "only auto and the Prolog strategies"),
        (["compile", ENGLISH, "-o", ENGLISH], 2, "would be overwritten"),
    ],
)
def test_exit_status(cli, arguments, status, text):
    done = cli(*arguments)
    assert done.returncode == status
    assert text in (done.stderr if status == 2 else done.stdout)


def test_a_failing_suite_says_where(cli, tmp_path):
    (tmp_path / "suite.txt").write_text("1 : she sings\n3 : i saw a man in the park\n")
    done = cli("test", ENGLISH, tmp_path / "suite.txt")
    assert done.returncode == 1
    assert "suite.txt:2: i saw a man in the park\n    expected 3 parses, got 2 parses" in done.stdout


@pytest.mark.prolog
def test_compare_runs_every_strategy(cli):
    done = cli("compare", ENGLISH, TELESCOPE, "--format", "json")
    counts = {found["strategy"]: found["count"] for found in objects(done)}
    assert set(counts) == set(hornbeam.STRATEGIES) - {"auto"}
    assert {name for name, count in counts.items() if count != 5} <= {
        "descent",
        "prolog-topdown",
        "best-first",
    }
    assert cli("compare", ENGLISH, TELESCOPE).stdout.endswith("All strategies that finished agree.\n")


@pytest.mark.parametrize(
    ("other", "difference"),
    [
        ("s(a) --> [x], [x].", "parsed by auto; rejected by descent"),
        ("s(a) --> [x].\ns(b) --> [x].", "1 parses from auto; 2 parses from descent"),
        ("s(b) --> [x].", "the answer s(a) only from auto"),
        ("s(a) --> t.\nt --> [x].", "the tree (s (t x)) only from descent"),
    ],
)
def test_a_disagreement_would_be_seen(other, difference):
    results = [
        hornbeam.Parser(hornbeam.loads(source), strategy).parse("x")
        for source, strategy in (("s(a) --> [x].", "auto"), (other, "descent"))
    ]
    assert difference in list(differences(results))


def test_compare_gives_up_on_an_exponential_strategy(monkeypatch):
    monkeypatch.setattr(sys.modules["hornbeam.compare.comparison"], "DEFAULT_TIMEOUT", 0.1)
    grammar = hornbeam.loads("s --> [x], s, s ; [x], s ; [x].")
    comparison = hornbeam.compare(grammar, ["x " * 40] * 4 + ["x x"], ["descent", "left-corner"])
    slow = [result for result in comparison if result.strategy == "descent"]
    assert [result.status for result in slow] == ["timeout"] * 4 + ["parsed"]
    assert "not tried" in slow[3].message and comparison.agree and len(comparison.records()) == 10


@pytest.mark.prolog
@pytest.mark.parametrize("strategy", [name for name in hornbeam.STRATEGIES if name.startswith("prolog-")])
def test_a_compiled_module_runs_in_plain_swipl(cli, tmp_path, strategy):
    assert (
        cli("compile", "examples/postcard.dcg", "-s", strategy, "-o", tmp_path / "cards.pl").returncode == 0
    )
    goal = "use_module(cards), parse_count(s, [i,sent,the,man,a,postcard], N), parse_tree(np, [i], T), print(N-T)"
    done = subprocess.run(["swipl", "-g", goal, "-t", "halt"], capture_output=True, text=True, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("1-np(i)", "")


@pytest.mark.parametrize(("name", "size"), [("atis", 98), ("commandtalk", 162)])
def test_the_large_grammars_give_their_published_counts(cli, data, name, size):
    folder = data / "grammars/large"
    done = cli("test", folder / f"{name}.cfg", folder / f"{name}_sentences.txt")
    assert done.stdout.splitlines()[-1] == f"{size} passed, 0 failed"


@pytest.mark.parametrize("flag", ["--max-edits", "--most-edits"])
def test_both_spellings_limit_the_edits(cli, flag):
    arguments = ("parse", ENGLISH, "zz zz", "--repair", flag)
    assert "found no repair with 1 edit or fewer" in cli(*arguments, 1).stdout
    assert "it parses after 2 edits" in cli(*arguments, 2).stdout


@pytest.mark.parametrize("flag", ["--max-reductions", "--most-reductions"])
def test_both_spellings_limit_the_reductions(cli, tmp_path, flag):
    (tmp_path / "g.dcg").write_text(
        "s --> a.\ns --> b.\na --> [x].\nb --> [x].\ns --> a, [y].\ns --> b, [z]."
    )
    arguments = ("parse", tmp_path / "g.dcg", "x y", "x z", "-s", "best-first", "--table", "lr0", flag)
    assert "found no parse with at most 1 reduction" in cli(*arguments, 1).stdout
    assert cli(*arguments, 2).returncode == 0
