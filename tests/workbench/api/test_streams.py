"""Parser.read_each and hornbeam parse --each."""

import io
import json
import os
import pickle
import subprocess
import sys

import pytest

import hornbeam
from hornbeam.dsl.model import limits
from hornbeam.engine.run.records import RecordReader

BASICS = ":- use_module(library(dcg/basics)).\n"
LINE = BASICS + 'line(W) --> string_without("\\n!", Cs), "\\n", { atom_codes(W, Cs) }.\n'
ON_MACHINE = ("auto", "descent", "descent-memo")


class Pieces:
    """A pipe that gives one piece for each read."""

    def __init__(self, data, size=1):
        self.pieces = (
            data if type(data) is list else [data[at : at + size] for at in range(0, len(data), size)]
        )
        self.reads = 0

    def read(self, _):
        self.reads += 1
        return self.pieces[self.reads - 1] if self.reads <= len(self.pieces) else b""


def parser_for(grammar, name="auto", tokens="codes", **options):
    return hornbeam.Parser(hornbeam.loads(grammar), name, tokens=tokens, **options)


def firsts(answers):
    return [answer.value.args[0] for answer in answers]


LOOKING_AHEAD = {
    "a run": (BASICS + 'r(N) --> integer(N), blanks.', "12 345  6"),
    "a negation": ('r(long) --> "a", \\+ "bc", !.\nr(C) --> [C].', "abcabdaab"),
    "the end": (BASICS + "r(last) --> [_], eos, !.\nr(other) --> [_].", "abc"),
    "a test for the end": ("r(X) --> [_], e(X).\ne(X, S, S) :- ( S == [] -> X = last ; X = other ).", "abc"),
    "the length of the rest": ("r(N) --> [_], n(N).\nn(N, S, S) :- length(S, N).", "abcd"),
    "a built-in on the rest": ("r(A) --> [_], n(A).\nn(A, S, S) :- atom_codes(A, S).", "abcd"),
    "a search of the rest": ("r(A) --> [_], n(A).\nn(A, S, S) :- ( memberchk(0'c, S) -> A = y ; A = n ).", "abcd"),
    "the rest in the answer": ("r(S) --> [_], n(S).\nn(S, S, S).", "abcd"),
    "all the rest": (BASICS + 'r(a) --> "a", !.\nr(rest) --> [_], remainder(_).', "aabaa"),
    "a list as a terminal": ('r(X) --> { member(X, [`abc`, `ab`, `a`]) }, X.', "ababcaab"),
    "pushback": ('r(C-D) --> [C], peek(D), !.\nr(C) --> [C].\npeek(D), [D] --> [D].', "abc"),
    "backtracking": ('r(x) --> as, "x".\nr(a) --> "a".\nas --> [] ; "a", as.', "aaaxaaa"),
}  # fmt: skip


@pytest.mark.parametrize("name", ON_MACHINE)
@pytest.mark.parametrize("case", LOOKING_AHEAD)
def test_each_answer_is_that_of_the_whole_input(name, case):
    grammar, text = LOOKING_AHEAD[case]
    parser, wanted, at = parser_for(grammar, name), [], 0
    while at < len(text):
        answer = parser.read(text[at:], partial=True)
        wanted.append((answer.value, at := at + answer.end))
    for size in (1, 2, 3, 100):
        assert [(each.value, each.end) for each in parser.read_each(Pieces(text.encode(), size))] == wanted


def test_left_recursion():
    parser = parser_for('r(E) --> e(E), ";".\ne(N) --> e(M), "+", { N is M + 1 }.\ne(0) --> "0".')
    text = "".join(f"0{'+' * (n % 7)};" for n in range(300))
    assert firsts(parser.read_each(Pieces(text, 97))) == [n % 7 for n in range(300)]


@pytest.mark.parametrize("name", ON_MACHINE)
def test_a_record_does_not_wait_for_the_next(name):
    pipe = Pieces([b"one\n", b"tw", b"o\r", b"\nthree\nfour\n"])
    found = [(answer.value.args[0], pipe.reads) for answer in parser_for(LINE, name).read_each(pipe)]
    assert found == [("one", 1), ("two", 3), ("three", 4), ("four", 4)]


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_a_pipe_that_stays_open(mode):
    reading, writing = os.pipe()
    with open(reading, mode) as source, open(writing, "wb", 0) as sink:
        answers = parser_for(BASICS + 'r(N) --> integer(N), ";".').read_each(source)
        for number in range(3):
            sink.write(b"%d;" % number)
            assert next(answers).value.args == (number,)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_characters_and_line_ends_across_reads(encoding):
    data = "né\r\n😀\r\n\r\nx\r".encode(encoding)
    assert firsts(parser_for(LINE).read_each(Pieces(data))) == ["né", "😀", "", "x"]


def test_a_wrong_encoding_is_reported_after_the_good_records():
    answers = parser_for(LINE).read_each(io.BytesIO(b"a\nbc\xff\n"), "ascii")
    assert next(answers).value.args == ("a",)
    with pytest.raises(hornbeam.GrammarError, match=r"2:3: the byte 0xff is not ascii"):
        next(answers)


def test_bytes_and_words():
    parser = parser_for("r(Bs) --> [N], { length(Bs, N) }, Bs.", tokens="bytes")
    assert firsts(parser.read_each(Pieces(b"\x02\r\n\x00\x01\xff"))) == [[13, 10], [], [255]]
    parser = parser_for("s(N) --> [add, N], ( [please] -> [] ; [] ).", tokens="words")
    for size in (1, 5, 10_000):
        answers = list(parser.read_each(Pieces(" add 12 please\n add 345  " * 40, size)))
        assert firsts(answers) == [12, 345] * 40
        location = answers[-1].locate(198, answers[-1].end)
        assert (location.line, location.column, location.text) == (41, 2, "add 345")


def test_answers_outlast_later_ones(tmp_path):
    (path := tmp_path / "lines").write_text("".join(f"w{n:04}\n" for n in range(3000)))
    answers = list(parser_for(LINE).read_each(path))
    for n in (0, 1, 2, 1500, 2999):
        answer, word = answers[n], f"w{n:04}"
        assert (str(answer), answer.transform({"line/1": str}), answer.end) == (
            f"line({word})",
            word,
            6 * n + 6,
        )
        assert pickle.loads(pickle.dumps(answer)) == answer
        assert tuple(answer.locate(6 * n + 1, 6 * n + 5))[2:] == (n + 1, 2, n + 1, 6, word[1:])
        tree = answer.tree()
        assert (tree.text, tree.location.start, tree.location.line) == (word + "\n", 6 * n, n + 1)
        assert tree.answer is answer


def test_a_rejection_has_its_place_in_the_whole_input():
    good = []
    with pytest.raises(hornbeam.ParseError) as caught:
        good.extend(parser_for(LINE).read_each(io.StringIO("fine\n" * 500 + "no! way\nfine\n")))
    assert (len(good), caught.value.line, caught.value.column) == (500, 501, 3)
    assert "no! way" in str(caught.value)


def test_a_rejection_among_words_has_its_offset_in_characters():
    with pytest.raises(hornbeam.ParseError) as caught:
        list(parser_for("s --> [go, on].", tokens="words").read_each(io.StringIO("go on\n" * 99 + "go off")))
    assert (caught.value.line, caught.value.column, caught.value.offset) == (100, 4, 597)


@pytest.mark.parametrize("name", ON_MACHINE)
def test_spans_and_locations_are_those_of_the_whole_input(name):
    grammar = ':- use_module(library(pure_input)).\nr(S, L) --> "ab", lazy_list_location(L), "\\n", span(S).'
    pipe = Pieces(b"ab\n" * 200, 30)
    for n, answer in enumerate(parser_for(grammar, name).read_each(pipe)):
        span, location = answer.value.args
        assert (span.args, location.args[1:]) == ((3 * n, 3 * n + 3), (n + 1, 2, 3 * n + 2))
        assert pipe.reads == n // 10 + 1


def test_a_python_predicate_is_called_once():
    calls = []
    predicates = {"note/1": lambda code: calls.append(code) is None}
    parser = parser_for('r --> [C], { note(C) }, "--".', predicates=predicates)
    assert (len(list(parser.read_each(Pieces(b"a--b--")))), calls) == (2, [97, 98])


def test_a_rejection_within_a_line_is_marked():
    with pytest.raises(hornbeam.ParseError) as caught:
        list(parser_for('r --> "ab;".').read_each(io.StringIO("ab;ab;ax;")))
    source, marker = str(caught.value).splitlines()[1:3]
    assert (caught.value.column, source[marker.index("^")], source[-9:]) == (7, "a", "ab;ab;ax;")


def test_an_empty_match_is_an_error():
    parser = parser_for('r --> "a", ! ; [].')
    assert list(parser.read_each(io.StringIO(""))) == []
    with pytest.raises(hornbeam.ParseError, match=r":1:4: r//0 has matched nothing"):
        list(parser.read_each(io.StringIO("aaab")))


def test_no_effect_happens_twice(capsys):
    counting = "( retract(seen(M)) -> N is M + 1 ; N = 1 ), assertz(seen(N)), write(N)"
    parser = parser_for(f':- dynamic seen/1.\nr(N) --> "a", {{ {counting} }}, "bc".')
    assert firsts(parser.read_each(Pieces(b"abc" * 4))) == [1, 2, 3, 4]
    assert capsys.readouterr().err == "1234"


@pytest.fixture
def single_runs(monkeypatch):
    """The length of the window of each run that is not a batch."""
    lengths, parse = [], RecordReader.parse
    monkeypatch.setattr(
        RecordReader, "parse", lambda *args: lengths.append(len(args[1].tokens)) or parse(*args)
    )
    return lengths


def test_a_long_record_costs_linear_work(single_runs):
    assert firsts(parser_for(LINE).read_each(io.StringIO("x" * 600_000 + "\n"))) == ["x" * 600_000]
    assert sum(single_runs) < 5 * 600_000


def test_short_records_are_read_in_batches_and_their_atoms_are_given_back(single_runs, monkeypatch):
    monkeypatch.setattr(limits, "MEMO_BYTES", 200_000)
    parser = parser_for(LINE)
    assert sum(1 for _ in parser.read_each(io.StringIO("".join(f"w{n}\n" for n in range(60_000))))) == 60_000
    assert len(single_runs) < 600
    assert parser._stream_reader._records._runner.solver.machine.lasting_bytes < 1_000_000


@pytest.mark.parametrize("name", ["earley", "prolog-topdown"])
def test_other_strategies_say_that_they_cannot(name):
    with pytest.raises(hornbeam.NoVerdict, match="cannot read record by record"):
        parser_for('r --> "a".', name).read_each(io.StringIO("a"))


def test_a_long_file_is_refused_with_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SENTENCE_CHARACTERS", 10)
    parser, path = parser_for(LINE), tmp_path / "long"
    path.write_bytes("ééééééééé\r\n".encode())
    assert parser.read_file(path).end == 10
    for size in (12, 100):
        path.write_text("x" * size)
        with pytest.raises(hornbeam.GrammarError, match="read_each"):
            parser.read_file(path)
    with pytest.raises(hornbeam.NoVerdict, match="a record may have at most 10 characters"):
        list(parser.read_each(path))


def test_the_command_answers_while_its_pipe_is_open(tmp_path):
    (grammar := tmp_path / "line.dcg").write_text(LINE)
    command = [sys.executable, "-m", "hornbeam", "parse", grammar, "--chars", "--each", "--format", "json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        rows = []
        for line in (b"one\n", b"two\n", b"no!\n"):
            process.stdin.write(line)
            rows.append(json.loads(process.stdout.readline()))
    assert [(row["status"], row["line"]) for row in rows] == [("parsed", 1), ("parsed", 2), ("rejected", 3)]
    assert (rows[1]["answers"], process.returncode) == (["line(two)"], 1)
