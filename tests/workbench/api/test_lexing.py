"""Grammars with a token layer: the lexer, trees, streams, and the tools that work on words."""

import io
import pickle
from itertools import islice

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.engine.lr.table import LrTable

LEXER = """
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- tokens([name//1, amount//1]).
:- layout([blank//0, comment//0]).
name(N) --> csym(N).
amount(N) --> digit(D), digits(Ds), { number_codes(N, [D|Ds]) }.
comment --> "/*", string(_), "*/".
"""
SETTING = LEXER + 'setting(N-V, At) --> "set", name(N), "=", value(V), span(At).\n'
SETTING += "value(N) --> amount(N).\nvalue(N) --> name(N).\n"


def parser(text, strategy="auto", **options):
    return hornbeam.Parser(hornbeam.loads(text), strategy, **options)


def test_a_token_rule_is_a_node_over_its_text(strategy):
    answer = parser(SETTING, strategy).read(" set /* a */ x =\n 007 /* b */")
    tree = answer.tree()
    assert str(answer) == "setting(x-7,span(1,21))"
    assert str(tree) == "(setting set (name x) = (value (amount 007)))"
    assert (tree.span, tree.text) == ((0, 4), "set /* a */ x =\n 007")
    amount = tree.find("amount")
    assert (amount.span, amount.location.line, amount.location.column) == ((3, 4), 2, 2)
    comments = [(each.text, each.location.start) for each in answer.layout() if each.label == "comment"]
    assert comments == [("/* a */", 5), ("/* b */", 22)]
    assert pickle.loads(pickle.dumps(tree)) == tree


@pytest.mark.parametrize(
    ("rules", "text", "answer"),
    [
        ('s(Ns) --> sequence(name, ",", Ns).', "a , b,c", "s([a,b,c])"),
        ('s(Ns) --> sequence("begin", name, (":", ":"), "end", Ns).', "begin a : : b end", "s([a,b])"),
        ('s(N) --> twice(name(N), "and").\ntwice(P, Gap) --> P, Gap, P.', "a and a", "s(a)"),
        ('s(x) --> ":", ":".\ns(x) --> "::".', "::", "s(x)"),
        ('s(x) --> ":", ":".\ns(x) --> "::".', ": :", "s(x)"),
        (
            's(N) --> name(A), { atom_codes(A, Cs), phrase(inner(N), Cs) }.\ninner(two) --> "ab".',
            "ab",
            "s(two)",
        ),
        ('s(N) --> "\u2264", name(N).', "\u2264 \u00e9t\u00e9", "s(\u00e9t\u00e9)"),
        (
            ':- tokens([mark//0]).\ns(x) --> "mark", mark, bang.\nmark --> "?", bang.\nbang --> "!".',
            "mark ?! !",
            "s(x)",
        ),
    ],
)
def test_what_reads_tokens_and_what_reads_characters(rules, text, answer):
    for strategy in ("auto", "earley"):
        assert str(parser(LEXER + rules, strategy).read(text)) == answer


def test_token_rules_may_read_chars_and_recurse_on_the_left():
    rules = """:- set_prolog_flag(double_quotes, chars).
    :- tokens([word//1]).
    :- layout([gap//0]).
    s(A-B) --> word(A), "to", word(B).
    word(N) --> run(N), ['.'].
    run(s(N)) --> run(N), [a].
    run(z) --> [a].
    gap --> [' '].
    """
    assert str(parser(rules).read("aa. to a.")) == "s(s(z)-z)"


def test_a_start_symbol_below_the_tokens_reads_characters():
    assert parser(SETTING, start="amount(N)").read("12")["N"] == 12


def test_a_stray_character_is_rejected_unless_the_parse_has_ended_before_it():
    setting = parser(SETTING)
    assert setting.parse("set x = $").offset == 8
    assert setting.parse("set = x $").offset == 4
    assert setting.read("set x = 1 $", partial=True).end == 4
    anything = parser(LEXER + "s --> name(_), [_].")
    assert anything.parse("a b")
    assert [anything.parse("a $", partial=partial).offset for partial in (False, True)] == [2, 2]


def test_a_long_text_keeps_its_places():
    answer = parser(LEXER + "s([N-At|Ns]) --> amount(N), span(At), s(Ns).\ns([]) --> [].").read("12 " * 9000)
    assert len(answer.value.args[0]) == 9000
    assert str(answer).endswith("12-span(26997,26999)])")


def test_a_token_with_a_variable_is_an_error():
    result = parser(':- tokens([t//1]).\ns --> "a", t(_).\nt(_) --> "b".').parse("ab")
    assert (result.status, result.message[:43]) == ("error", "<text>:1:2: the token here holds a variable")


def test_the_lexer_tries_only_what_can_begin_with_a_character():
    def steps(count):
        keywords = "".join(f's --> "k{number}".\n' for number in range(count))
        made = parser(LEXER + keywords)
        made.input("x 12 " * 100)
        return made.lexer._solver.counts.steps

    assert steps(1) == steps(200)


def test_a_stream_is_lexed_as_the_whole_text_would_be():
    text = "set a = 1 /* set b = 2" + " " * 3000 + "*/\n" + "set long_name = 123456\n" * 100
    answers = list(parser(SETTING).read_each(io.StringIO(text)))
    assert [str(each.value.args[0].args[1]) for each in answers] == ["1", *["123456"] * 100]
    last = answers[-1].tree().location
    assert (last.line, last.text, last.end, answers[-1].end) == (101, text[-23:-1], len(text) - 1, 404)


def test_each_token_rule_is_a_terminal_of_the_table():
    table = LrTable.whole(parser(SETTING).setup.plan, "slr")
    assert sorted(map(table.heading, table.terminals)) == ["$", "=", "amount(_)", "name(_)", "set"]


def test_next_words_and_sentences_have_a_sample_for_each_token_rule():
    setting = parser(SETTING + 'value(on) --> "(", name(yes), ")".')
    assert setting.next_words("set abc=") == ["(", "1", "x"]
    assert setting.next_words("set abc=(") == ["yes"]
    assert " ".join(next(setting.generate())) == "set x = 1"
    assert all(setting.parse(" ".join(words)) for words in islice(setting.generate(random=True, seed=1), 10))


def test_a_grammar_keeps_its_own_tokens_predicate():
    assert parser("tokens(_).\n:- tokens([a//0]).\ns --> a.\na --> [one].").parse("one")


@pytest.mark.parametrize(
    ("directive", "problem"),
    [
        ("tokens([nmae//1])", "nmae//1 has no rule"),
        ("tokens([name])", "expected Name//Arity, not name"),
        ("tokens([name//1], [fold])", "unknown option fold"),
        ("layout([name//1])", "listed as a token and as layout"),
    ],
)
def test_a_faulty_directive(directive, problem):
    with pytest.raises(hornbeam.GrammarError, match=problem):
        hornbeam.loads(f"{SETTING}:- {directive}.")


def test_the_layer_outlasts_the_cache_and_a_pickle():
    first, again = (hornbeam.load(ROOT / "examples/lua.dcg") for _ in range(2))
    assert first.token_layer == again.token_layer
    copy = pickle.loads(pickle.dumps(hornbeam.Parser(again)))
    assert copy.read("x = nothing").tree().find_all("name")[1].text == "nothing"
