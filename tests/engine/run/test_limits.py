"""Absurd input is refused, a runaway parse ends with a status, and nothing else is harmed."""

import json
import os
import resource
import subprocess
import sys

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.dsl.model import limits
from hornbeam.engine.run.routing import Engine

COMMAND = [sys.executable, "-m", "hornbeam"]


def within_4_gb():
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


def parse(tmp_path, grammar, sentences, *options):
    (tmp_path / "a.dcg").write_text(grammar)
    command = [*COMMAND, "parse", tmp_path / "a.dcg", "--format", "json", *options]
    done = subprocess.run(
        command,
        input="\n".join(sentences),
        capture_output=True,
        text=True,
        preexec_fn=within_4_gb,
        timeout=250,
    )
    assert done.returncode in (0, 1, 3) and not done.stderr
    return list(map(json.loads, done.stdout.splitlines()))


@pytest.mark.parametrize(
    "grammar", ["s --> [x], s ; [].", "s --> s, [x] ; [].", "s(c(T)) --> [x], s(T). s(n) --> [].", "s(c(T,x)) --> s(T), [x]. s(n) --> []."]
)  # fmt: skip
def test_a_list_of_200_000_words_is_parsed_printed_and_freed(tmp_path, grammar):
    (found,) = parse(tmp_path, grammar, ["x " * 200_000])
    assert found["count"] == 1 and found["trees"][0].count("x") == 200_000
    assert found["answers"][0].count("c(") == 200_000 * ("c(" in grammar)


def test_arguments_of_a_huge_tree_are_abridged():
    result = hornbeam.Parser(hornbeam.loads("s(c(T)) --> [x], s(T). s(n) --> [].")).parse("x " * 5000)
    assert len(str(next(result.trees(arguments=True)))) < 100 * 5000


def test_a_sentence_that_needs_too_much_memory_does_not_end_the_batch(tmp_path):
    first, second = parse(tmp_path, "s --> s, s ; [x].", ["x " * 20_000, "x x x"])
    assert (first["status"], second["count"]) == ("error", 2) and "memory" in first["message"]


@pytest.mark.parametrize(
    ("rules", "strategy", "cause"),
    [
        ("a --> {repeat, fail}.", "auto", "has not ended"),
        ("a --> {l}. l :- l.", "descent", "has not ended"),
        ("a --> {repeat, fail}.", "prolog-topdown", "has not ended"),
        ("a --> {between(1, inf, _)}.", "earley", "no end of solutions"),
        ("a --> {length(_, _)}.", "earley", "no end of solutions"),
        ("a --> b(X), {X == z}. b(f(X)) --> b(X). b(z) --> [].", "earley", "no end of"),
        ("a --> b(X), {X == z}. b(f(X)) --> b(X). b(z) --> [].", "auto", "has not ended"),
    ],
)
def test_what_never_ends_stops_with_a_status(monkeypatch, rules, strategy, cause):
    for name in ("SOLVER_INFERENCES", "PROLOG_INFERENCES", "MEMO_BYTES", "GOAL_BYTES"):
        monkeypatch.setattr(limits, name, 1_000_000)
    parser = hornbeam.Parser(hornbeam.loads(f"s --> [x], a ; [y]. {rules}"), strategy)
    result = parser.parse("x")
    assert result.status == "error" and cause in result.message and parser.parse("y")


@pytest.mark.parametrize(
    ("text", "format", "cause"),
    [
        ("s(" + "f(" * 5000 + "a" + ",b)" * 5000 + ") --> [].", "dcg", "nested more than 1,000"),
        ("s --> {X is 1" + "+1" * 50_000 + "}.", "dcg", "nested more than 1,000"),
        ("s --> " + "\\+ " * 5000 + "a.", "dcg", "nested too deeply"),
        ("S" + "[A=" * 5000 + "b" + "]" * 5000 + " -> 'x'", "fcfg", "nested too deeply"),
        ("S -> " + "'x' " * 5001, "cfg", "at most 5,000 daughters"),
        ("% " + "x" * limits.GRAMMAR_CHARACTERS, "dcg", "at most 30,000,000 characters"),
    ],
    ids=range(6),
)
def test_an_absurd_grammar_is_refused(text, format, cause):
    with pytest.raises(hornbeam.GrammarError, match=cause):
        hornbeam.loads(text, format)


def test_a_grammar_at_the_limits_runs(strategy):
    nested = "f(" * 900 + "X" + ",b)" * 900
    grammar = hornbeam.loads(f"s --> t({nested}), {{X = a}}, [{','.join('x' * 900)}]. t(_) --> [y].")
    assert hornbeam.Parser(grammar, strategy, timeout=60).parse(["y", *"x" * 900])


def test_an_absurd_sentence_is_refused_and_the_next_is_parsed(tmp_path):
    lines = ["x " * (limits.SENTENCE_WORDS + 1), "x" * 3 * limits.SENTENCE_CHARACTERS, "x/nothing", "x"]
    found = parse(tmp_path, "s --> [x].", lines, "--tagged")
    assert [result["status"] for result in found] == ["error", "error", "error", "parsed"]


def test_a_closed_pipe_ends_the_run_in_silence():
    command = [*COMMAND, "generate", "examples/english.dcg", "--limit", "1000000"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"i sing\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_full_disk_spares_the_old_file_and_the_earlier_output(tmp_path):
    def run(*arguments, **options):
        return subprocess.run(
            [*COMMAND, *arguments], cwd=ROOT, stderr=subprocess.PIPE, text=True, **options,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        )  # fmt: skip

    (old := tmp_path / "old.pl").write_text("precious")
    done = run("compile", "examples/english.dcg", "-s", "prolog-bup", "-o", old)
    assert done.returncode == 2 and "cannot write" in done.stderr
    assert old.read_text() == "precious" and os.listdir(tmp_path) == ["old.pl"]
    with open(tmp_path / "out", "w") as output:
        done = run("parse", "examples/english.dcg", *["she sings"] * 99, "--format", "json", stdout=output)
    assert done.returncode == 2 and "standard output" in done.stderr and "Traceback" not in done.stderr
    assert json.loads((tmp_path / "out").read_text().splitlines()[0])["count"] == 1


def test_tables_that_grow_with_new_words_are_dropped(monkeypatch):
    monkeypatch.setattr(limits, "MEMO_BYTES", 200_000)
    parser = hornbeam.Parser(hornbeam.loads("s(N) --> [N], {number(N)}."), "earley")
    sizes = [
        parser.parse([number]).count and parser.runners[Engine.OWN].rules.bytes() for number in range(20_000)
    ]
    assert min(sizes) > 0 and max(sizes) < 400_000


@pytest.mark.parametrize(
    ("goal", "status"),
    [
        ("count(1000000)", "parsed"),
        ("endless", "error"),
    ],
)
def test_a_deep_recursion_in_a_helper_is_freed(tmp_path, goal, status):
    helpers = "count(0). count(N) :- N > 0, M is N - 1, count(M), done. endless :- endless, done. done."
    found = parse(tmp_path, f"s --> [x], {{{goal}}} ; [y]. {helpers}", ["x", "y"])
    assert [result["status"] for result in found] == [status, "parsed"]


@pytest.mark.prolog
def test_what_a_grammar_has_asserted_outlasts_its_tables(monkeypatch):
    monkeypatch.setattr(limits, "MEMO_BYTES", 1)
    counter = "s(M) --> [x], {retract(c(N)), M is N + 1, assertz(c(M))}. :- dynamic c/1. c(0)."
    parser = hornbeam.Parser(hornbeam.loads(counter), "descent")
    assert [str(next(parser.parse("x").answers())) for _ in range(3)] == ["s(1)", "s(2)", "s(3)"]
