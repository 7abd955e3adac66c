"""Grammar files: what is read from them, and what is said of a faulty one."""

import os
import re
from pathlib import Path

import pytest

import hornbeam

FAULTY = Path(__file__).parent / "faulty"


@pytest.mark.parametrize(
    "path", sorted(set(FAULTY.iterdir()) - set(FAULTY.glob("*.txt"))), ids=lambda p: p.name
)
def test_a_faulty_grammar_gets_its_message(path, monkeypatch):
    """HORNBEAM_UPDATE=1 rewrites the messages."""
    monkeypatch.chdir(FAULTY)
    with pytest.raises(hornbeam.GrammarError) as caught:
        hornbeam.load(path.name)
    expected = path.with_name(path.name + ".txt")
    if os.environ.get("HORNBEAM_UPDATE"):
        expected.write_text(f"{caught.value}\n", "utf-8")
    assert f"{caught.value}\n" == expected.read_text("utf-8")
    assert re.match(
        rf"{re.escape(path.name)}(:{caught.value.line}:{caught.value.column})?: ", str(caught.value)
    )


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("é", "e\u0301").replace(" ", "\xa0").encode(),
    ],
)
@pytest.mark.parametrize(
    ("name", "text"),
    [("G.DCG", "% é\ns --> [café], n.\nn --> [€].\n"), ("G.CFG", "# é\ns -> 'café' n\nn -> '€'\n")],
)
def test_files_as_people_save_them(tmp_path, encode, name, text, cli):
    (tmp_path / name).write_bytes(encode(text))
    (tmp_path / "suite").write_bytes(encode("# é\n1 : café €\n\n0 : café\n"))
    assert hornbeam.Parser(hornbeam.load(tmp_path / name)).parse("café €").count == 1
    if name == "G.DCG":
        assert cli("test", tmp_path / name, tmp_path / "suite").stdout.startswith("2 passed, 0 failed")


def test_an_undefined_nonterminal_and_a_repeated_rule_draw_warnings():
    with pytest.warns(hornbeam.GrammarWarning) as caught:
        hornbeam.loads("s --> n(1).\nn --> [x].\nn --> [x].")
    assert sorted(str(warning.message) for warning in caught) == [
        "<string>:1: n//1 is not defined, so it matches nothing; did you mean n//0?",
        "<string>:3: this rule repeats the one at <string>:2, and counts once",
    ]


@pytest.mark.parametrize(
    ("start", "answer"),
    [
        ("np", "np(sg)"),
        ("np(X)", "np(sg)"),
        ("np//1", "np(sg)"),
        ("np(sg).", "np(sg)"),
        ("'NP'", "'NP'"),
        ("NP", "'NP'"),
    ],
)
def test_ways_to_give_a_start_term(start, answer):
    grammar = hornbeam.loads("s --> np(_).\nnp(sg) --> [x].\n'NP' --> [x].")
    assert list(map(str, hornbeam.Parser(grammar, start=start).parse("x").answers())) == [answer]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("nq", "nq//0 has no rule"),
        ("n", "could be n//1 or n//2"),
        ("s. s", "one term"),
        ("n(", "expected ')'"),
        ("3", "not a nonterminal"),
        ("n//1.0", "has no rule"),
    ],
)
def test_a_faulty_start_term(start, message):
    grammar = hornbeam.loads("s --> n(_).\nn(a) --> [x].\nn(a,b) --> [x].")
    with pytest.raises(hornbeam.GrammarError, match=re.escape(message)):
        hornbeam.Parser(grammar, start=start)
