import re

import pytest

import hornbeam
from hornbeam.tools.conversion import convert

LISTS = """
list ::= '(' ( list | NUMBER | NAME | 'nil' | '.' )* ')'
NUMBER ::= DIGIT+ | DIGIT+ '.' DIGIT+
NAME ::= letter+ - 'bad'
letter ::= [a-z] | UPPER
UPPER ::= [A-Z]
DIGIT ::= [0-9]
UNUSED ::= '(' ')'
WS ::= #x20 | #xA
COMMENT ::= '{' ( [^{}] | COMMENT )* '}'
"""


def parser_of(text, notation="ebnf", token_rules="capitals", layout=("WS",), **options):
    return hornbeam.Parser(hornbeam.loads(text, notation, token_rules=token_rules, layout=layout), **options)


def texts(parser, text, label):
    return [node.text for node in parser.read(text).tree().find_all(label)]


@pytest.mark.parametrize("token_rules", ["capitals", ["NUMBER", "NAME"]])
def test_a_token_is_the_longest_match(token_rules):
    grammar = LISTS if token_rules == "capitals" else LISTS.replace("UNUSED ::= '(' ')'", "")
    parser = parser_of(grammar, token_rules=token_rules, layout=["WS", "COMMENT"])
    text = "(12.5 3. 4 nil nile A bad () {a {nested} one} bade)"
    assert texts(parser, text, "NUMBER") == ["12.5", "3", "4"]
    assert texts(parser, text, "NAME") == ["nile", "A", "ba", "d", "bade"]
    assert not parser.parse("({a {b})")


def test_a_token_that_embeds_itself_is_the_longest_match_too():
    grammar = "s ::= ( T | pair | '!' )*\nT ::= '<' | '<' T? '>' | pair '?'\npair ::= 'a' 'b'\nWS ::= ' '"
    parser = parser_of(grammar)
    assert texts(parser, "<<>> < ! ab? a b", "T") == ["<<>>", "<", "ab?"]
    assert len(parser.read("ab? a b").tree().find_all("pair")) == 1


def test_of_equal_matches_the_earlier_rule_wins():
    grammar = "s ::= ( A | B )*\nA ::= [a-c]+\nB ::= [a-z]+\nWS ::= ' '"
    assert texts(parser_of(grammar), "ab az", "A") == ["ab"]
    assert texts(parser_of(grammar, token_rules=["B", "A"]), "ab az", "A") == []


def test_strings_of_abnf_keep_their_rule_of_case():
    parser = parser_of('s = "let" Word %s"In" 1#Word\nword = 1*ALPHA', "abnf", ["WORD"], ["sp"])
    found = [bool(parser.parse(text)) for text in ("LeT in In x , y", "let x in y", "let LET In y")]
    assert found == [True, False, False]


def test_layout_alone_makes_each_string_a_token():
    parser = parser_of('s = {"ab" | "0" .. "9"}-, "."; gap = " ";', token_rules=(), layout="gap")
    assert [parser.parse(text).count for text in (" ab 1 2ab . ", "a b.", ".")] == [1, 0, 0]


@pytest.mark.parametrize(
    ("grammar", "options", "message"),
    [
        (LISTS, {"layout": ["W"]}, "the layout W is not defined"),
        (LISTS, {"token_rules": ["NAME", "WS"]}, "WS is listed as a token and as layout"),
        ("s ::= 'a' WS T\nT ::= 'b'\nWS ::= ' '", {}, ":1:1: s reads tokens, so it cannot call WS"),
        ("s ::= T [^a]\nT ::= 'b'\nWS ::= ' '", {}, "cannot have a class of over 128"),
        ("s ::= T - 'b'\nT ::= [a-z]\nWS ::= ' '", {}, 'cannot subtract "b"'),
        ("s ::= 'a'\nWS ::= ' '", {}, "no rule in capitals is called"),
        ("s ::= WS\nWS ::= ' '", {"token_rules": "s"}, "no rule is left"),
        ("s --> [a].", {"notation": "dcg"}, "only be given for ABNF, EBNF and BNF"),
    ],
)
def test_faults(grammar, options, message):
    with pytest.raises(hornbeam.GrammarError, match=re.escape(message)):
        parser_of(grammar, **options)


def test_the_cache_tells_the_options_apart(tmp_path):
    (file := tmp_path / "lists.ebnf").write_text(LISTS)
    layouts = [{}, {"token_rules": "capitals"}, {"token_rules": "capitals", "layout": ["WS"]}]
    for _ in range(2):
        parsers = [hornbeam.Parser(hornbeam.load(file, **options)) for options in layouts]
        assert [[each.parse(text).count for text in ("(12)", "( 1)")] for each in parsers] == [
            [2, 0],
            [1, 0],
            [1, 1],
        ]


def test_the_command_line(cli, tmp_path):
    (file := tmp_path / "lists.ebnf").write_text(LISTS)
    done = cli("parse", file, "--token-rules", "capitals", "--layout", "WS,COMMENT", "(12 {x} ab)")
    assert (done.returncode, done.stderr) == (0, "")


def test_literals_can_ignore_case():
    grammar = hornbeam.loads("s ::= 'ASK' VAR\nVAR ::= '?' [a-z]+", "ebnf", token_rules="capitals")
    for ignore_case, counts in ((False, [1, 0, 0]), (True, [1, 1, 0])):
        parser = hornbeam.Parser(grammar, ignore_case=ignore_case)
        assert [parser.parse(text).count for text in ("ASK?x", "aSk?x", "ASK?X")] == counts


def test_a_converted_grammar_keeps_its_lexer():
    converted = convert(hornbeam.loads(LISTS, "ebnf", token_rules="capitals", layout="WS"), "dcg")[0]
    parser = hornbeam.Parser(hornbeam.loads(converted))
    assert [parser.parse(text).count for text in ("( 12.5 3. nile (nil) )", "(1 !)")] == [1, 0]
