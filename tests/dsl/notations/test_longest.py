import pickle
import subprocess

import pytest

import hornbeam
from hornbeam.cli.compile import compiled
from hornbeam.tools.checking import Checker

LINES = """
lines([S|Ss]) --> line(S), !, lines(Ss).
lines([]) --> [].
line(set(E)) --> "x=", e(E).
"""
SUM, BASE = 'e(A+n) --> e(A), "+1".\n', 'e(n) --> "1".\n'
MUTUAL = 'e(A) --> sum(A).\ne(n) --> "1".\nsum(A+n) --> e(A), "+1".\n'
HIDDEN = 'e(n) --> "1".\ne(A+n) --> nothing, e(A), "+1".\nnothing --> [].\n'
STRATIFIED = ':- priorities(e//1, [op(500, yfx, +)]).\ne(A+B) --> e(A), "+", e(B).\ne(n) --> "1".\n'
LONGEST = ":- longest([e//1]).\n"
RECURSIONS = [SUM + BASE, BASE + SUM, MUTUAL, HIDDEN, STRATIFIED]
WITH_TABLES = ["auto", "descent-memo"]


def parser_of(text, strategy="auto"):
    return hornbeam.Parser(hornbeam.loads(text), strategy=strategy, tokens="codes")


def warnings_on_longest(text):
    return [note for note in Checker(parser_of(text), 1, 0.1).findings() if "longest" in note.text]


@pytest.mark.parametrize("name", WITH_TABLES)
@pytest.mark.parametrize("rules", RECURSIONS)
def test_a_cut_keeps_the_longest_solution(name, rules):
    parser = parser_of(LONGEST + LINES + rules, name)
    assert [str(a) for a in parser.parse("x=1+1+1x=1").answers()] == ["lines([set(n+n+n),set(n)])"]


@pytest.mark.parametrize("name", WITH_TABLES)
@pytest.mark.parametrize("rules", RECURSIONS)
def test_every_solution_comes_in_order_of_length(name, rules):
    text = "s(Es) --> { findall(E, phrase(e(E), `1+1+1+`, _), Es) }.\n" + rules
    assert str(parser_of(LONGEST + text, name).read("")) == "s([n+n+n,n+n,n])"


@pytest.mark.parametrize("name", WITH_TABLES)
def test_a_shorter_solution_is_tried_if_the_longest_fails(name):
    text = 's(E) --> e(E), "+1", !, rest.\nrest --> [].\nrest --> [_], rest.\n' + BASE + SUM
    assert str(parser_of(LONGEST + text, name).read("1+1+1+1")) == "s(n+n+n)"
    assert str(parser_of(text, name).read("1+1+1+1")) == "s(n)"


@pytest.mark.parametrize("rules", RECURSIONS)
def test_the_first_answer_takes_the_longest(rules):
    text = "s(E, R) --> e(E), rest(R).\nrest(no) --> [].\nrest(yes) --> [_], rest(_).\n" + rules
    assert str(parser_of(LONGEST + text).read("1+1+1")) == "s(n+n+n,no)"


@pytest.mark.prolog
@pytest.mark.parametrize("rules", RECURSIONS)
def test_in_a_compiled_module(rules, tmp_path):
    text = (
        LONGEST
        + LINES
        + rules
        + "s(E, R) --> e(E), rest(R).\nrest([]) --> [].\nrest([C|Cs]) --> [C], rest(Cs).\n"
    )
    (module := tmp_path / "lines.pl").write_text(compiled(hornbeam.loads(text), "auto", "lines", None, False))
    goal = (
        "findall(T, parse(lines(T), `x=1+1+1x=1`), [[set(n+n+n),set(n)]]), "
        "findall(E, parse(s(E,_), `1+1+1`), [n+n+n,n+n,n])"
    )
    assert subprocess.run(["swipl", "-g", goal, "-t", "halt", module], timeout=60).returncode == 0


def test_the_declaration_survives_pickling():
    grammar = hornbeam.loads(LONGEST + STRATIFIED)
    copy = pickle.loads(pickle.dumps(grammar))
    assert copy.longest == grammar.longest == {("e", 1), *grammar.strata}
    assert copy.strata == grammar.strata


def test_a_grammar_keeps_its_own_longest():
    assert not hornbeam.loads("longest(_).\n" + LONGEST + SUM + BASE).longest


@pytest.mark.parametrize(
    ("listed", "problem"), [("[f//1]", "f//1 has no rule"), ("[e]", "expected Name//Arity")]
)
def test_a_faulty_declaration_is_an_error(listed, problem):
    with pytest.raises(hornbeam.GrammarError, match=problem):
        hornbeam.loads(f":- longest({listed}).\n" + SUM + BASE)


@pytest.mark.parametrize("rules", [SUM + BASE, MUTUAL, STRATIFIED])
def test_check_warns_of_a_cut_that_keeps_the_shortest(rules):
    [note] = warnings_on_longest(LINES + rules)
    assert (note.place.line, note.level) == (2, "warning")
    assert "a cut in lines//1" in note.text and ":- longest([e//1])." in note.text
    assert not warnings_on_longest(LONGEST + LINES + rules)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ('e(_), ";", !', 0),
        ('e(_), \\+ "+", !', 0),
        ('"x", !, e(_)', 0),
        ('e(_), ( ";" ; [] ), !', 1),
        ('( e(_) -> [] ; "x" )', 1),
    ],
)
def test_check_warns_only_if_nothing_asks_for_a_longer_solution(body, count):
    assert len(warnings_on_longest(f"s --> {body}.\n" + SUM + BASE)) == count


def test_a_rejection_names_the_cut_only_if_that_is_to_blame():
    parser = parser_of(LINES + SUM + BASE)
    with pytest.raises(hornbeam.ParseError, match=r"a cut in lines//1 \(.*:2\).*longest\(\[e//1\]\)"):
        parser.read("x=1+1")
    with pytest.raises(hornbeam.ParseError) as error:
        parser.read("x=1x?")
    assert "longest" not in str(error.value)
