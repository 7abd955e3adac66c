"""Goals that real programs use and that need no trust, and what a refusal says."""

import subprocess

import pytest

import hornbeam

pytestmark = pytest.mark.prolog
BOTH = pytest.mark.parametrize("strategy", ["descent", "prolog-topdown"])


def parse(text, strategy):
    return hornbeam.Parser(hornbeam.loads(text), strategy).parse("a")


def answers(text, strategy):
    result = parse(text, strategy)
    assert result, result.message
    return [str(answer) for answer in result.answers()]


@pytest.mark.parametrize(
    ("goal", "printed"),
    [
        ('print_message(warning, format("odd ~w", [a]))', "Warning: odd a\n"),
        ("print_message(error, odd('A'))", "ERROR: odd('A')\n"),
        ("print_message(informational, format('~@', [write(ran)]))", "% format(~@,[write(ran)])\n"),
        ("print_message(help, format('~w ~w', [a]))", "format('~w ~w',[a])\n"),
        ("print_message(silent, odd)", ""),
    ],
)
def test_a_message_is_printed_as_data(cli, tmp_path, capsys, goal, printed):
    text = f"s --> [a], {{ {goal} }}."
    assert parse(text, "descent")
    assert capsys.readouterr().err == printed
    (tmp_path / "g.dcg").write_text(text)
    cli("compile", "g.dcg", "-s", "prolog-topdown", "-o", "g.pl", cwd=tmp_path)
    command = ["swipl", "-g", "parse(s, [a])", "-t", "halt", "g.pl"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("", printed)


@BOTH
@pytest.mark.parametrize(
    "goal",
    [
        'term_string(T, "x likes y", [module(user)])',
        'open_string("x likes y. ", In), read_term(In, T, [module(elsewhere)]), close(In)',
        "with_output_to(atom(A), write_term(likes(x, y), [module(user)])), A == 'x likes y', T = likes(x, y)",
    ],
)
def test_the_option_module_stands_for_the_grammars_syntax(strategy, goal):
    assert answers(f":- op(700, xfx, likes).\ns(T) --> [a], {{ {goal} }}.", strategy) == ["s(x likes y)"]


@BOTH
def test_the_tables_of_libraries_are_open(strategy):
    text = """:- use_module(library(http/mimetype)).
    s(M) --> [a], { once(xsdp_subtype_of(byte, integer)), file_mime_type('a.css', M) }."""
    assert answers(text, strategy) == ["s(text/css)"]


@BOTH
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s --> [a], {h}.\n\nh :- getenv(a, _).", "getenv/2 is not allowed without --trust (<string>:3)"),
        ("s --> t.\nt --> [a], {!, getenv(a, _)}.", "getenv/2 is not allowed without --trust (<string>:2)"),
        (
            "s --> [a], {h}.\nh :- write_term(a, [portray_goal(x)]).",
            "the option portray_goal(x) is not allowed without --trust (<string>:2)",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_its_line(strategy, text, message):
    assert parse(text, strategy).message == message


REFUSED_CONDITION = ":- if(getenv(a, _)).\n{}\n:- else.\nt --> [b].\n:- endif.\n"
REFUSED_EXPANSION = "term_expansion(kinds, [kind(K)]) :- getenv(a, K).\nkinds.\n"


@pytest.mark.parametrize(
    "text",
    [
        "s --> t.\n" + REFUSED_CONDITION.format(""),
        "s --> [a], {h}.\n" + REFUSED_CONDITION.format("h."),
        "s --> [a].\n" + REFUSED_CONDITION.format(":- op(200, xfy, -)."),
        REFUSED_EXPANSION + "s --> [K], {kind(K)}.",
        REFUSED_EXPANSION + "kind(a). s --> [K], {kind(K)}.",
    ],
)
def test_a_refusal_at_load_time_is_an_error_if_the_start_needs_its_outcome(text):
    with pytest.raises(hornbeam.GrammarError, match=r"(?s):2:.*getenv/2 is not allowed without --trust"):
        hornbeam.loads(text)


@pytest.mark.parametrize("part", [REFUSED_CONDITION.format("h."), REFUSED_EXPANSION])
def test_a_refusal_that_the_start_does_not_need_is_a_warning(part):
    with pytest.warns(hornbeam.GrammarWarning, match="getenv/2 is not allowed without --trust"):
        assert parse("s --> [a].\n" + part, "descent")
