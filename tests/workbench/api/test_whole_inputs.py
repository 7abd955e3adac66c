"""Whole texts and files: their tokens, their encodings, and the place of an error."""

import json
import pickle

import pytest
from conftest import ROOT

import hornbeam
from hornbeam import ParseError, Parser, loads
from hornbeam.engine.solver.search.solver import Solver

JSON = ROOT / "benchmarks/text/json_cuts.dcg"
BASICS = ":- use_module(library(dcg/basics)).\n"
REST = "rest([C|Cs]) --> [C], !, rest(Cs).\nrest([]) --> []."


def error_of(parser, text):
    with pytest.raises(ParseError) as caught:
        parser.read(text)
    return caught.value


def test_an_error_names_the_place_and_the_rules():
    error = error_of(Parser(hornbeam.load(JSON), chars=True), '{"a":\n [1, 2x]}')
    assert str(error).split("\n")[:4] == [
        "<text>:2:7: found 'x', expected ',', '.', 'E', ']', 'e', a digit or white space",
        "   2 |  [1, 2x]}",
        "     |       ^",
        "  while reading value//1 (json_cuts.dcg:6), from 2:6",
    ]
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.line, copy.column, copy.expected[-2:]) == (2, 7, ["a digit", "white space"])


def test_every_strategy_finds_the_same_place(strategy):
    digits = " ; ".join(f'"{digit}"' for digit in range(10))
    parser = Parser(loads(f's --> d, "\\n", d, d.\nd --> {digits}.'), strategy, chars=True)
    result = parser.parse("1\n2x")
    assert (result.status, result.line, result.column, result.expected) == ("rejected", 2, 2, ["a digit"])


def test_a_word_has_its_place_too(strategy):
    parser = Parser(loads("s --> [a], n.\nn --> [b] ; [c]."), strategy)
    error, result = error_of(parser, "a\n   zz"), parser.parse(["a", "a"])
    assert (error.line, error.column, error.expected) == (2, 4, ["b", "c"])
    assert (result.line, result.column) == (1, 3) and result.message.startswith("no parse: 'a' (word 2)")


@pytest.mark.parametrize(
    ("grammar", "text", "column", "words"),
    [
        ('s --> "a", \\+ "bcd", "b".', "abcd", 2, "found 'b'"),
        ('s --> "ab", !, "c".\ns --> "abd".', "abd", 3, "expected 'c'"),
        (BASICS + 's --> integer(N), "-", { N < 13 }, "x".', "13-x", 3, "a goal of s//0 (<string>:2) fails"),
        (
            BASICS + 's --> string_without(";", _), eos.',
            "ab;",
            3,
            "any character but ';' or the end of the input",
        ),
        ("s --> [C], { between(0'a, 0'f, C) }.", "z", 1, "expected 'a' to 'f'"),
        ('s --> "caf\u00e9".', "cafe\u0301", 1, "compose them first"),
    ],
)
def test_what_was_expected(grammar, text, column, words):
    error = error_of(Parser(loads(grammar), chars=True), text)
    assert error.column == column and words in str(error)


def test_a_term_has_the_place_at_which_it_is_written():
    error = error_of(Parser(loads("s --> [n(_), n(_)]."), tokens="terms"), "[n([1,2]),\n  op(',')]")
    assert (error.line, error.column, error.expected) == (2, 3, ["n(_)"])


@pytest.mark.parametrize("strategy", ["auto", "descent", "descent-memo", "prolog-topdown"])
def test_a_grammar_can_ask_where_it_is(strategy):
    rules = 's(L,N) --> "a\\nb", lazy_list_location(L), lazy_list_character_count(N), ("c" -> [] ; syntax_error(no_c)).'
    parser = Parser(loads(rules), strategy, chars=True)
    assert str(parser.read("a\nbc")) == "s(file('<text>',2,1,3),3)"
    assert str(next(parser.parse("a\nbc").answers())) == "s(end_of_file-1,end_of_file-1)"
    error = error_of(parser, "a\nbd")
    assert str(error).startswith("<text>:2:2: syntax_error(no_c)\n") and error.status == "error"


def test_explaining_obeys_the_time_limit(monkeypatch):
    """No word is `b`, so a chart rejects at once. From the top down there is no end."""
    given, run = [], Solver.run
    monkeypatch.setattr(
        Solver, "run", lambda self, *a, **k: given.append(self.clock.limit) or run(self, *a, **k)
    )
    parser = Parser(loads("s --> { between(1, inf, _), fail }, [a].\ns --> [a, a]."), "earley", timeout=0.2)
    assert error_of(parser, "b").args[0].startswith(("<text>:1:1", "unknown word"))
    assert given and all(seconds is not None and seconds <= 0.2 for seconds in given)


def test_no_verdict_is_raised_as_such():
    with pytest.raises(hornbeam.NoVerdict) as caught:
        Parser(loads("s --> s, [a] ; [a]."), "descent").read("a")
    assert caught.value.status == "loops"


@pytest.mark.parametrize(
    ("grammar", "chars", "text", "is_named"),
    [
        ("s --> [X], { foo(X) }.\nfoo(X) :- X == y.", True, "z", False),
        ("s --> [_].", True, "zz", True),
        ('s --> "a", [b].', True, "ab", True),
        ('s --> "ab".', True, "ax", False),
        ('s --> "ab".', False, "ab", True),
        ("s --> [num(_)].", False, "num(4)", True),
        ('s --> [a, "b"].', False, "a b", True),
        ("s --> [the, 42].", False, "the 43", False),
    ],
)
def test_a_doubtful_kind_of_token_is_named(grammar, chars, text, is_named):
    assert ("as in --tokens" in Parser(loads(grammar), chars=chars).parse(text).message) == is_named


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("saved", "stated"),
    [("utf-8", None), ("utf-8-sig", None), ("utf-16", None), ("utf-16-be", None), ("utf-32", None)]
    + [(name, name) for name in ("gbk", "shift_jis", "cp1251", "utf-16")],
)
def test_a_file_reads_alike_however_it_was_saved(tmp_path, saved, stated, end):
    (path := tmp_path / "input").write_bytes(f"one{end}\u0434\u0432\u0430{end}".encode(saved))
    answer = Parser(loads(REST), start="rest(L)", tokens="chars").read_file(path, stated)
    assert "".join(answer["L"]) == "one\n\u0434\u0432\u0430\n"


@pytest.mark.parametrize(
    ("rules", "keeps"),
    [
        ('s(L) --> "\\r\\n", rest(L) ; rest(L).', True),
        ("s(L) --> rest(L), { ends(_) }.\nends(13).", True),
        ("s(L) --> rest(L), { between(9, 13, _) }.", False),
        (BASICS + "s(L) --> rest(L), eol.", False),
        ('s(L) --> rest(L).\nunused --> "\\r".', False),
    ],
)
def test_carriage_returns_stay_if_the_grammar_names_them(tmp_path, rules, keeps):
    (path := tmp_path / "input").write_bytes(b"a\r\n")
    assert (
        13 in Parser(loads(f"{rules}\n{REST}"), start="s(L)", tokens="codes").read_file(path)["L"]
    ) == keeps


def test_characters_stay_as_they_are(tmp_path):
    data = "\ufeffe\u0301\u212b\r\n".encode()
    (path := tmp_path / "input").write_bytes(data)
    as_bytes, as_chars = (Parser(loads(REST), start="rest(L)", tokens=kind) for kind in ("bytes", "chars"))
    assert (
        as_bytes.read_file(path)["L"]
        == as_bytes.read(data)["L"]
        == as_bytes.read(data.decode())["L"]
        == list(data)
    )
    assert as_chars.read("e\u0301\u212b\r\n")["L"] == list("e\u0301\u212b\r\n")
    assert next(as_chars.parse("e\u0301").answers())["L"] == ["\u00e9"]
    assert Parser(loads("s(W) --> [W]."), "earley").read("e\u0301")["W"] == "e\u0301"


def test_encodings_on_the_command_line(cli, tmp_path):
    word = "\u043f\u0440\u0438\u0432\u0435\u0442"
    (tmp_path / "g.dcg").write_bytes(f"s --> [{word}].".encode("cp1251"))
    (tmp_path / "in").write_bytes(word.encode("koi8-r"))
    run = lambda *more: cli("parse", "g.dcg", *more, cwd=tmp_path)  # noqa: E731
    assert "--grammar-encoding" in run("x").stderr
    for way in ("--file", "-i"):
        assert "with --encoding" in run("--grammar-encoding", "cp1251", way, "in").stderr
        assert run("--grammar-encoding", "cp1251", "--encoding", "koi8-r", way, "in").returncode == 0
    assert (
        "in:1:1: the byte 0xd0 is not ascii"
        in run("--grammar-encoding=cp1251", "--encoding=ascii", "--file=in").stderr
    )
    assert "unknown encoding" in run("--encoding", "hex", "x").stderr


def test_files_on_the_command_line(cli, tmp_path):
    (tmp_path / "good").write_text('{"a":\n[1]}')
    done = cli(
        "parse",
        JSON,
        "--chars",
        "--file",
        "good",
        "--file",
        "-",
        "--format",
        "json",
        stdin="[\n x",
        cwd=tmp_path,
    )
    good, bad = map(json.loads, done.stdout.splitlines())
    pair = {"name": "-", "args": ["a", {"name": "array", "args": [[1]]}]}
    assert good["values"] == [{"name": "document", "args": [{"name": "object", "args": [[pair]]}]}]
    assert (good["file"], good["tokens"], good["line"]) == ("good", None, None)
    assert (bad["file"], bad["line"], bad["column"], done.returncode) == ("<stdin>", 2, 2, 1)
    assert "(over 3 of 4 tokens)" in cli("parse", JSON, "--tokens", "codes", "--partial", "[1]x").stdout


def test_a_long_file_stays_readable(cli, tmp_path):
    (path := tmp_path / "long.json").write_text("[" * 100 + "1," * 15_000 + "1" + "]" * 100)
    for command in ("parse", "compare", "trace"):
        more = ["-s", "descent-memo", "-s", "descent", "--limit", "30"]
        done = cli(command, JSON, "--chars", "--file", path, "--html", tmp_path / "page.html", *more)
        page = (tmp_path / "page.html").read_text("utf-8")
        assert (
            done.returncode == 0
            and len(done.stdout) < 10_000
            and len(page) < 500_000
            and str(tmp_path) not in page
        )
    assert (
        cli("parse", JSON, "--chars", "--file", path, "--format", "json").stdout.count('"name": "array"')
        == 100
    )


def test_a_partial_parse_in_nltks_notation(strategy):
    parser = hornbeam.Parser(hornbeam.loads("S -> 'a' | 'a' 'b'", "cfg"), strategy)
    result = parser.parse("a b c", partial=True)
    ends = {answer.end for answer in result.answers()}
    assert ends and ends <= {1, 2} if strategy == "best-first" else (result.count, ends) == (2, {1, 2})
