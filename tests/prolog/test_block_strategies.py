"""A block runs by the strategy that it asks for, its cache is the user's own, and Python reads its file too."""

import os
import shutil
import warnings

import pytest
from conftest import ROOT
from test_in_place import LIBRARY, swipl, written

import hornbeam

pytestmark = pytest.mark.prolog
MINUS = "expr(V) --> expr(A), [-], [B], { minus(A, B, V) }.\nexpr(V) --> [V]."
SUBTRACTION = "minus(A, B, V) :- V is A - B."


def program(options, rules=MINUS, after=SUBTRACTION):
    return f":- use_module(library(hornbeam)).\n:- begin_grammar([{options}]).\n{rules}\n:- end_grammar.\n{after}\n"


def test_strategies_pass_plunit():
    options = ("-p", LIBRARY, "--on-warning=status", "--on-error=status")
    done = swipl("run_tests", ROOT / "tests/prolog/plunit/strategies.plt", options=options)
    assert done.returncode == 0, done.stderr


def test_the_strategies_do_different_work(tmp_path):
    goal = """G = findall(V, phrase(expr(V), [9,-,4,-,2]), [3]), \\+ \\+ G, statistics(inferences, A), G,
        statistics(inferences, B), N is B - A, nonterminal_property(expr//1, strategy(S)), format('~w ~w', [S, N])"""
    counts = set()
    for name in ("auto", "bup", "bup_memo", "tabled"):
        done = swipl(goal, written(tmp_path / "p.pl", program(f"strategy({name})")))
        assert (done.stdout.split()[:1], done.stderr) == ([name], "")
        counts.add(done.stdout.split()[1])
    assert len(counts) == 4


@pytest.mark.parametrize(
    ("after", "reason", "remedy"),
    [
        ("minus(A, B, V) :- var(V), V is A - B.", "needs its caller's bindings", "pure([minus/3])"),
        (":- dynamic minus/3.\n" + SUBTRACTION, "needs its caller's bindings", "pure([minus/3])"),
        ("minus(A, B, V) :- flag(n, N, N + 1), V is A - B.", "calls flag/3", "without a strategy"),
    ],
)
def test_a_rule_that_must_run_top_down_draws_a_warning(tmp_path, after, reason, remedy):
    goal = "phrase(expr(V), [9,-,4]), nonterminal_property(expr//1, top_down(R)), format('~w ~w', [V, R])"
    done = swipl(goal, written(tmp_path / "p.pl", program("strategy(bup_memo)", after=after)))
    message = " ".join(done.stderr.split())
    assert done.stdout.startswith(f"5 {reason}")
    assert "p.pl:3: expr//1 runs top-down, not by strategy(bup_memo)" in message and remedy in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (program("", after=":- dynamic expr//1."), "p.pl:3: expr//1 is dynamic"),
        (":- dynamic expr//1. " + program(""), "p.pl:3: expr//1 is dynamic"),
        (program("pure([minus])"), "Name/Arity or Name//Arity"),
        (
            "term_expansion(more, minus(_, _, 0)). " + program("strategy(bup)", after=SUBTRACTION + " more."),
            "p.pl:2: this grammar was compiled without some clauses of minus/3",
        ),
    ],
)
def test_a_block_says_what_it_cannot_see(tmp_path, text, message):
    assert message in " ".join(swipl("true", written(tmp_path / "p.pl", text)).stderr.split())


def test_the_cache_reads_only_private_entries(tmp_path):
    file, cache = written(tmp_path / "p.pl", program("")), tmp_path / "cache"

    def parses(**environment):
        return (
            swipl("phrase(expr(V), [3]), print(V)", file, HORNBEAM_CACHE=str(cache), **environment).stdout
            == "3"
        )

    assert parses()
    (entry,) = cache.iterdir()
    assert entry.stat().st_mode & 0o777 == 0o600
    for mode, is_read in ((0o644, True), (0o620, False), (0o602, False)):
        entry.chmod(mode)
        assert parses(HORNBEAM="/bin/false") == is_read
    assert parses() and parses(HORNBEAM="/bin/false")
    if os.geteuid() == 0:
        os.chown(entry, 12345, -1)
        assert not parses(HORNBEAM="/bin/false")


def test_the_key_of_the_cache_covers_the_reader(tmp_path):
    shutil.copytree(ROOT / "prolog/pack", tmp_path / "prolog/pack")
    (tmp_path / "dsl/syntax").mkdir(parents=True)
    reader = written(tmp_path / "dsl/syntax/reader.py", "")
    ask = "version_of_compiler(V), print(V)", tmp_path / "prolog/pack/prolog/hornbeam/cache.pl"
    before = swipl(*ask).stdout
    os.utime(reader, (1, 1))
    assert swipl(*ask).stdout != before


def test_python_reads_a_file_with_blocks():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        grammar = hornbeam.loads(program("strategy(bup_memo), table([expr//1]), pure([minus/3])"))
    assert not [note for note in grammar.report.notes if "grammar" in note.text]
    assert grammar.tabled == {("expr", 3)}
    assert str(next(hornbeam.Parser(grammar).parse([9, "-", 4]).answers())) == "expr(5)"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (program("").replace(":- end_grammar.", ""), "has no end_grammar"),
        (program("", after=":- end_grammar."), "has no begin_grammar"),
        (program("", rules=":- begin_grammar."), "begins at line 2 has not ended"),
        (program("strategy(lr)"), "unknown option"),
    ],
)
def test_python_refuses_a_faulty_block(text, problem):
    with pytest.raises(hornbeam.GrammarError, match=problem):
        hornbeam.loads(text)
