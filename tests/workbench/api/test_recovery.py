"""recover=True: every error of a text, and a value for the rest."""

import io
import json
import pickle
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import hornbeam
from hornbeam import ParseError, Parser
from hornbeam.api.explanations import Explainer
from hornbeam.dsl.analysis.neighbours import Neighbours
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import Struct
from hornbeam.engine.recovery.trials import Trials

WORDS = """
:- recover([statement//1]).
block([S|Ss]) --> statement(S), block(Ss).
block([]) --> [].
statement(set(N, E)) --> [set], name(N), [to], sum(E), ['.'].
statement(if(C, B)) --> [if], sum(C), [then], block(B), [end].
sum(A + B) --> sum(A), [plus], name(B).
sum(N) --> name(N).
name(a) --> [a].
name(b) --> [b].
"""
LINES = r"""
:- use_module(library(dcg/basics)).
:- recover([entry//1]).
entries([E|Es]) --> line(E), !, entries(Es).
entries([]) --> [].
line(E) --> entry(E), "\n".
entry(K-V) --> key(Cs), { atom_codes(K, Cs) }, whites, "=", whites, integer(V).
entry(note) --> "#", string_without(`\n`, _).
key([C|Cs]) --> [C], { code_type(C, lower) }, ( key(Cs) -> [] ; { Cs = [] } ).
"""


def parser_of(text, **options):
    return Parser(hornbeam.loads(text), chars=text is LINES, **options)


def skipped(answer):
    """Return the text of each error term."""
    texts = []
    answer.transform({"error/1": lambda span: texts.append(answer.locate(*span.args).text)})
    return texts


def alone(parser, text):
    with pytest.raises(ParseError) as raised:
        parser.read(text)
    return raised.value


@pytest.mark.parametrize("strategy", ["auto", "earley", "descent-memo"])
def test_a_fault_costs_its_statement(strategy):
    answer = parser_of(WORDS, strategy=strategy).read("set a to b . set b a . set b to a .", recover=True)
    assert str(answer) == "block([set(a,b),error(span(5,9)),set(b,a)])"
    assert [(error.line, error.column) for error in answer.errors] == [(1, 20)]


@pytest.mark.parametrize(
    ("text", "lost", "errors"),
    [
        ("if a then set a b . set a to a . end", ["set a b ."], 1),
        ("if a set a to b . end set a to a .", ["if a set a to b . end"], 1),
        ("a plus b then set a to b . end set a to a .", ["a plus b then set a to b . end"], 1),
        ("if then set a b . end set a to a .", ["if then set a b . end"], 2),
        ("set a to a . end set a to a .", ["end"], 1),
        ("set a to to plus if zzz . set a to a .", ["set a to to plus if zzz ."], 1),
        ("set a to a . if a then set a to a .", ["if a then set a to a ."], 1),
        ("if a then if b then set a to a .", ["if a then if b then set a to a ."], 2),
        ("set a to a . set a", ["set a"], 1),
        ("set to a . set a a . set a to .", ["set to a .", "set a a .", "set a to ."], 3),
    ],
)
def test_what_is_skipped(text, lost, errors):
    answer = parser_of(WORDS).read(text, recover=True)
    assert (skipped(answer), len(answer.errors)) == (lost, errors)


def test_characters_with_cuts():
    text = "a = 1\nb 2\n# fine\nc = 3x\n?? what ! is this\nd = 4\ne =\n"
    answer = parser_of(LINES).read(text, recover=True)
    assert skipped(answer) == ["b 2", "c = 3x", "?? what ! is this", "e ="]
    assert [error.line for error in answer.errors] == [2, 4, 5, 7]
    assert [node.text for node in answer.tree().find_all("entry")] == text.splitlines()


def test_each_error_is_as_if_it_were_the_only_one():
    parser, lines = parser_of(LINES), ["a = 1\n"] * 9
    faults = {1: "a ! 1\n", 4: "a = x\n", 5: "9 = 1\n"}
    errors = parser.read("".join(faults.get(at, line) for at, line in enumerate(lines)), recover=True).errors
    expected = [
        alone(parser, "".join([*lines[:at], fault, *lines[at + 1 :]])) for at, fault in faults.items()
    ]
    assert [(str(e), vars(e)) for e in errors] == [(str(e), vars(e)) for e in expected]


def test_a_good_text_is_parsed_once():
    parser = parser_of(WORDS)
    assert parser.read("set a to b .", recover=True).errors == parser.read("set a to b .").errors == []
    assert "_recoverer" not in vars(parser)


def test_a_fault_outside_raises():
    parser = parser_of(WORDS + "program(B) --> [begin], block(B), [stop], [now].", start="program(B)")
    for text, column in [("go set a to b . stop now", 1), ("begin set a b . stop then", 22)]:
        with pytest.raises(ParseError) as raised:
            parser.read(text, recover=True)
        assert raised.value.column == column


def test_the_innermost_of_two_kinds_is_skipped():
    grammar = WORDS.replace("[statement//1]", "[statement//1, name//1]")
    assert str(parser_of(grammar).read("set a to zzz .", recover=True)) == "block([set(a,error(span(3,4)))])"


def test_a_nonterminal_with_priorities():
    grammar = """:- recover([e//1]).
    :- priorities(e//1, [op(500, yfx, +), op(400, yfx, *)]).
    e(A + B) --> e(A), [+], e(B).
    e(A * B) --> e(A), [*], e(B).
    e(a) --> [a]."""
    assert str(parser_of(grammar).read("a + a * ? + a", recover=True)) == "e(a+a*error(span(4,5))+a)"


def test_an_input_argument_stays():
    grammar = """:- recover([use//2]).
    s(Us) --> declarations(Ds), uses(Ds, Us).
    declarations([D|Ds]) --> [let, D], declarations(Ds).
    declarations([]) --> [].
    uses(Ds, [U|Us]) --> use(Ds, U), uses(Ds, Us).
    uses(_, []) --> [].
    use(Ds, N) --> [use, N], { memberchk(N, Ds) }, ['.']."""
    answer = parser_of(grammar).read("let a use a . use b . use a .", recover=True)
    assert str(answer) == "s([a,error(span(5,8)),a])"


def test_no_effect_happens_twice(capsys):
    grammar = """:- recover([item//0]).
    :- dynamic seen/1.
    s(Seen) --> items, { findall(X, seen(X), Seen) }.
    items --> item, !, items.
    items --> [].
    item --> [say, X, '.'], { write(X), assertz(seen(X)), note(X) }."""
    noted = []
    parser = parser_of(grammar, predicates={"note/1": lambda word: noted.append(word) is None})
    parser.read("say z .")
    assert str(parser.read("say a . say b . say x y . say c .", recover=True)) == "s([z,a,b,c])"
    assert str(parser.read("say d .")) == "s([z,a,b,c,d])"
    assert capsys.readouterr().err == "zabcd"
    assert len(noted) == len(set(noted)) and set(noted) >= set("zabcd")


def test_a_thrown_syntax_error_is_a_fault():
    grammar = WORDS + "statement(_) --> [goto], { throw(error(syntax_error(harmful), _)) }."
    answer = parser_of(grammar).read("set a to b . goto set a to b .", recover=True)
    assert skipped(answer) == ["goto"] and "harmful" in str(answer.errors[0])


def test_it_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "RECOVERED_ERRORS", 3)
    answer = parser_of(LINES).read("a = 1\nb 2\n" * 5, recover=True)
    assert [error.line for error in answer.errors] == [2, 4, 6]
    assert "3 errors, so the rest is not read" in str(answer.errors[-1])


def test_records():
    text = "a = 1\n" * 600 + "b 2\nc = 3\n?!\nd = 4\ne\n"
    answers = list(parser_of(LINES, start="line(E)").read_each(io.StringIO(text), recover=True))
    assert len(answers) == 605 and str(answers[601]) == "line(c-3)"
    assert [lost for answer in answers[590:] for lost in skipped(answer)] == ["b 2", "?!", "e"]
    assert [(e.line, e.offset) for answer in answers for e in answer.errors] == [
        (601, 3602),
        (603, 3610),
        (605, 3620),
    ]


def test_an_answer_is_pickled_with_its_errors():
    answer = pickle.loads(pickle.dumps(parser_of(LINES).read("a 1\n", recover=True)))
    assert (skipped(answer), answer.errors[0].column) == (["a 1"], 3)


def test_without_the_directive():
    with pytest.raises(ValueError, match=r"add a directive such as :- recover\("):
        parser_of("s --> [a].").read("a", recover=True)


@pytest.mark.parametrize(
    ("named", "message"), [("[s]", "list of Name//Arity"), ("[s//1]", "did you mean s//0")]
)
def test_a_faulty_directive(named, message):
    with pytest.raises(hornbeam.GrammarError, match=message):
        hornbeam.loads(f":- recover({named}).\ns --> [a].")


def test_a_grammar_keeps_its_own_recover():
    grammar = ":- dynamic on/1.\nrecover(X) :- assertz(on(X)).\n:- recover(yes).\ns(X) --> [a], { on(X) }."
    assert str(parser_of(grammar).read("a")) == "s(yes)"


@pytest.fixture(scope="module")
def lua():
    return Parser(hornbeam.load(Path(__file__).parents[3] / "examples" / "lua.dcg"))


@pytest.mark.parametrize(
    ("fault", "lost"),
    [
        ("b = = 2", "b = = 2"),
        ("if x thn y = 1 else y = 2 end", "if x thn y = 1 else y = 2 end"),
        ("f(x) then y = 1 else y = 2 end", "f(x) then y = 1 else y = 2 end"),
        ("while x do y = { 1, 2 z = 3 } end", "y = { 1, 2 z = 3 }"),
        ("b = 2 $ 3", "b = 2 $ 3"),
        ("fucntion g() return 1 end", "fucntion g() return 1 end"),
    ],
)
def test_a_token_layer(lua, fault, lost):
    answer = lua.read(f"a = 1 -- one\n{fault}\nc = 3\nd = ]\ne = 5\n", recover=True)
    assert skipped(answer) == [lost, "d = ]"]
    expected = alone(lua, f"a = 1 -- one\n{fault}\nc = 3\n"), alone(lua, "a = 1\n\nc = 3\nd = ]\n")
    assert list(map(str, answer.errors)) == list(map(str, expected))
    assert lost in [node.text for node in answer.tree().find_all("statement")]


def test_records_of_a_token_layer(lua):
    parser = Parser(lua.grammar, start="statement(S)")
    answers = list(parser.read_each(io.StringIO("a = 1\nb = = 2\nc = $ 3\nd = 4\n"), recover=True))
    assert [skipped(answer) for answer in answers] == [[], ["b = = 2"], ["c = $ 3"], []]
    assert [error.offset for answer in answers for error in answer.errors] == [10, 18]


TINY = r"""
:- use_module(library(dcg/basics)).
:- tokens([integer//1, name//1]).
:- layout([blank//0]).
:- recover([statement//1]).
:- priorities(exp//1, [op(500, yfx, [+, *]), op(700, xfx, <)]).
block([S|Ss]) --> statement(S), block(Ss).
block([]) --> [].
statement(let(N, E)) --> "let", name(N), "=", exp(E), ";".
statement(print(E)) --> "print", exp(E), ";".
exp(binary(Op, A, B)) --> exp(A), [Op], exp(B).
exp(N) --> integer(N).
name(N) --> csym(N).
"""


@pytest.mark.parametrize("first", ["let = 2;", "let = = = 2;"])
def test_faulty_statements_side_by_side(first):
    answer = parser_of(TINY).read(f"print 1; {first} print 3 3; print 4;", recover=True)
    assert (skipped(answer), len(answer.errors)) == ([first, "print 3 3;"], 2)


def test_a_fault_outside_names_the_earlier_errors():
    parser = parser_of(WORDS + "program(B) --> [begin], block(B), [stop], [now].", start="program(B)")
    with pytest.raises(ParseError, match=r"an earlier error is .*'b'") as raised:
        parser.read("begin set a b . stop then", recover=True)
    assert raised.value.column == 22


def test_a_fault_takes_few_trials_and_is_worded_when_read(lua, monkeypatch):
    calls = Counter()

    def count(owner, name):
        own = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args: calls.update([name]) or own(*args))

    count(Trials, "stop")
    count(Explainer, "rejection")
    answer = lua.read("function f()\n" + "g(a, b c)\nx = y + 1\n" * 5 + "end", recover=True)
    assert calls["stop"] <= 5 * 80 and not calls["rejection"]
    assert [error.line for error in answer.errors] == [2, 4, 6, 8, 10]


def test_the_neighbours_of_a_token(lua):
    neighbours, name = Neighbours(lua.setup.plan), Struct("name", "x")
    assert neighbours.allow("local", name) and neighbours.allow(name, name) and neighbours.allow("do", "end")
    assert not neighbours.allow("local", "=") and not neighbours.allow("+", ")")
    assert neighbours.part("+") == neighbours.part("*") != neighbours.part("-")
    assert Neighbours(parser_of("s --> [a], [_].").setup.plan).allow("a", "b")


def test_the_command_line(tmp_path):
    grammar = tmp_path / "words.dcg"
    grammar.write_text(WORDS)
    command = [sys.executable, "-m", "hornbeam", "parse", grammar, "--recover", "--format", "json"]
    run = subprocess.run([*command, "set a b . set a to b ."], capture_output=True, text=True, check=False)
    row = json.loads(run.stdout)
    assert (run.returncode, row["answers"]) == (1, ["block([error(span(0,4)),set(a,b)])"])
    assert [(error["column"], error["expected"]) for error in row["errors"]] == [(7, ["to"])]
