"""What a rejection says, in the terms of the grammar's author."""

from functools import cache
from pathlib import Path

import pytest

import hornbeam

LEXER = """
tokens(Ts)     --> [C], { code_type(C, space) }, !, tokens(Ts).
tokens(Ts)     --> "#", run(graph, _), !, tokens(Ts).
tokens([T|Ts]) --> token(T), !, tokens(Ts).
tokens([])     --> [].
token(number(N)) --> run(digit, [D|Ds]), !, { number_codes(N, [D|Ds]) }.
token(T)         --> run(csym, [C|Cs]), !, { atom_codes(A, [C|Cs]), ( A == print -> T = A ; T = name(A) ) }.
token(Sign)      --> [C], { memberchk(C, `+();`), char_code(Sign, C) }.
run(Type, [C|Cs]) --> [C], { code_type(C, Type) }, !, run(Type, Cs).
run(_, [])        --> [].
"""
STATEMENTS = """
statements --> statement, !, statements.
statements --> [].
statement --> [print], sum, [;].
sum --> factor, ( [+] -> sum ; [] ).
factor --> [number(_)] ; [name(_)] ; ['('], sum, [')'].
"""
TWO_PASSES = "document --> tokens(Ts), { phrase(statements, Ts) }." + LEXER + STATEMENTS
PROGRAM = "print 1;\n#print;\nprint x +;\nprint 2;\n"
OPERANDS = "expected '(', number(_) or name(_)"


def rejection(rules, text, strategy="auto", chars=True):
    with pytest.raises(hornbeam.ParseError) as raised:
        hornbeam.Parser(hornbeam.loads(rules), strategy, tokens="codes" if chars else None).read(text)
    return raised.value


def headline(rules, text, strategy="auto", **options):
    return str(rejection(rules, text, strategy, **options)).partition("\n")[0].removeprefix("<text>:")


@pytest.mark.parametrize("strategy", ["auto", "descent", "earley"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("if x thn", "1:6: found 'thn', expected 'then' or '+'"),
        ("if x ?", "1:6: found '?', expected 'then' or '+'"),
        ("if x then:-", "1:10: found ':-', expected ':=' or '['"),
        ("if x then[x", "1:11: found 'x', expected ']'"),
    ],
)
def test_a_literal_is_expected_whole(text, message, strategy):
    rules = 's --> "if", " ", "x", " ", ( "then" ; "+" ), ( ":=" ; "[", "]" ).'
    assert headline(rules, text, strategy) == message


def test_a_literal_that_is_passed_to_a_rule_is_expected_whole():
    error = rejection('s --> "a", word(`begin`). word(W) --> W, " ".', "abegun ")
    assert (error.column, error.expected) == (2, ["begin"])


def test_classes_of_characters_are_described():
    classes = """
        high --> [C], { C >= 0x80 }.
        low --> [C], { between(0x20, 0x5b, C), C \\== 0'" }.
        low --> [C], { between(0x5d, 0x7e, C) }.
    """
    string = 's --> "\\"", cs, "\\"". cs --> [] ; ( high ; low ), cs.'
    assert headline(string + classes, '"ab\n').endswith(
        """expected '"' or any character but '\\t', '\\n' or '\\'"""
    )
    assert rejection('s --> "a", ( high ; "b" ).' + classes, "ac").expected == [
        "b",
        "a character beyond ASCII",
    ]


@pytest.mark.parametrize("strategy", ["auto", "descent", "descent-memo", "prolog-topdown"])
def test_a_second_pass_is_blamed_at_its_token(strategy):
    lines = str(rejection(TWO_PASSES, PROGRAM, strategy)).splitlines()
    assert lines[0] == f"<text>:3:10: found ';', {OPERANDS}"
    assert lines[3].startswith("  while reading sum//0") and lines[3].endswith("from 3:7")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("print 1;\nprint 1 007 ;", "2:9: found '007', expected '+' or ';'"),
        ("print 1;\n)", "2:1: found ')', expected 'print' or the end of the input"),
        ("print (1", "1:9: found the end of the input, expected ')' or '+'"),
        ("print 1 @ 2;", "1:9: found '@', expected '+' or ';'"),
        ("print 1;\n" * 5000 + "print ;", f"5001:7: found ';', {OPERANDS}"),
    ],
    ids=["text", "left over", "end", "character", "long"],
)
def test_a_second_pass_shows_the_text(text, message):
    assert headline(TWO_PASSES, text) == message


@pytest.mark.parametrize(
    "start",
    [
        "document --> tokens(Ts), { parse(Ts) }. parse(Ts) :- phrase(statements, Ts).",
        "document --> both. both(S0, S) :- phrase(tokens(Ts), S0, S), statements(Ts, []).",
        """document --> lex([], Ts), { reverse(Ts, Us), phrase(statements, Us) }.
           lex(As, Ts) --> ( " " ; "\\n" ; "#print;" ), !, lex(As, Ts).
           lex(As, Ts) --> token(T), !, lex([T|As], Ts).
           lex(Ts, Ts) --> [].""",
    ],
    ids=["helper", "plain clause", "accumulator"],
)
def test_other_shapes_of_a_second_pass(start):
    assert headline(start + LEXER + STATEMENTS, PROGRAM) == f"3:10: found ';', {OPERANDS}"


def test_a_token_that_cannot_be_traced_is_shown_among_its_neighbours():
    rules = """
        s --> rest(Cs), { atom_codes(A, Cs), atomic_list_concat(Ts, ' ', A), phrase(pairs, Ts) }.
        rest([C|Cs]) --> [C], !, rest(Cs).
        rest([]) --> [].
        pairs --> [] ; [on, off], pairs.
    """
    error = rejection(rules, "on off on up on")
    assert str(error).splitlines()[:2] == [
        "<text>: found 'up', expected 'off'",
        "  at token 4 of 5: on off on >>up<< on",
    ]
    assert error.line is None


def test_a_pass_that_was_only_an_alternative_is_not_blamed():
    rules = 's --> "(", word, ")". word --> run(alpha, Cs), ( { phrase(key, Cs) } -> [] ; [] ). key --> "if".'
    assert headline(rules + LEXER, "(ab") == "1:4: found the end of the input, expected ')' or a letter"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 + ( 2 + + 3 )", "1:11: found '+', expected '(' or a number"),
        ("1 + ( 2 3 )", "1:9: found '3', expected ')' or '+'"),
        ("1 + 2 )", "1:7: found ')', expected '+' or the end of the input"),
    ],
)
def test_plain_clauses_with_the_input_among_their_arguments(text, message):
    rules = """
        s(E) --> top(E).
        top(E, S0, S) :- sum(S0, S, [], E).
        sum(S0, S, Seen, E) :- factor(S0, A, S1), more(A, S1, S, Seen, E).
        more(A, S0, S, Seen, A+B) :- S0 = [+|S1], sum(S1, S, [A|Seen], B).
        more(A, S, S, _, A).
        factor([N|S], N, S) :- number(N).
        factor(['('|S0], E, S) :- sum(S0, [')'|S], [], E).
    """
    assert headline(rules, text, chars=False) == message


@cache
def lua(strategy):
    return hornbeam.Parser(hornbeam.load(Path(__file__).parents[3] / "examples" / "lua.dcg"), strategy)


def lua_error(text, strategy="auto"):
    with pytest.raises(hornbeam.ParseError) as raised:
        lua(strategy).read(text)
    return raised.value


SMALL = """
    :- tokens([name//1]).
    :- layout([space//0]).
    s --> "if", sum, "then", name(done).
    sum --> name(_), "+", sum ; name(_).
    name(N) --> [C], { code_type(C, alpha) }, run(alpha, Cs), { atom_codes(N, [C|Cs]) }.
    space --> ( " " ; "\\n" ).
    run(Type, [C|Cs]) --> [C], { code_type(C, Type) }, !, run(Type, Cs).
    run(_, []) --> [].
"""


def test_every_strategy_names_the_token(strategy):
    error = rejection(SMALL, "if x\n  thn y", strategy, chars=False)
    assert str(error).startswith("<text>:2:3: found 'thn', expected 'then' or '+'\n")
    assert (error.line, error.column, error.offset, error.expected) == (2, 3, 7, ["then", "+"])


def test_a_token_rule_goes_by_its_name():
    assert headline(SMALL, "if then", chars=False) == "1:4: found 'then', expected name"
    assert headline(SMALL, "if x then y", chars=False) == "1:11: found 'y', expected name(done)"


def test_a_character_that_no_token_matches():
    assert headline(SMALL, "if ? x", chars=False) == (
        "1:4: found the character '?', at which no token matches; expected name"
    )


def test_what_ends_the_open_rule_comes_before_the_operators():
    assert str(lua_error("if x thn y() end")).startswith("<text>:1:6: found 'thn', expected 'then', ")


def test_a_missing_end_names_the_rule_that_is_open():
    error = lua_error("x = 1\nwhile x do\n  if y then z() end\n  x = x + 1\n")
    opened = str(error).splitlines()[3]
    assert error.expected[0] == "end"
    assert opened.startswith("  while reading statement//1") and opened.endswith("from 2:1")


def test_no_message_has_a_generated_name():
    lines = str(lua_error("x = 1 + 2 * - * 3")).splitlines()
    assert lines[3].startswith("  while reading exp//1")
    assert not any("@" in line for line in lines)


@pytest.mark.parametrize(
    ("rules", "is_recursive"),
    [
        ("s --> item, s ; []. item([a|S], S).", False),
        ("s --> many([a]), many([b]). many(B) --> { copy_term(B, C) }, C, many(B) ; [].", False),
        ("s --> nothing, s, [a] ; []. nothing(S, S).", True),
    ],
)
def test_check_reports_only_left_recursion_that_is_there(cli, tmp_path, rules, is_recursive):
    (path := tmp_path / "rules.dcg").write_text(rules)
    done = cli("check", path, "--max-length", 2)
    assert ("left-recursive" in done.stdout + done.stderr) == is_recursive
