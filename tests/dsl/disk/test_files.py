"""Files as people save them, and the cache on disk."""

import marshal
import os
import pickle
import tomllib
import unicodedata

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.dsl.disk import serialisation
from hornbeam.dsl.disk.decoding import file_lines, read_source
from hornbeam.dsl.notations import loading
from hornbeam.engine.input.lattice import Lattice
from hornbeam.learn.chunks import read_chunked
from hornbeam.learn.treebanks import read_treebank
from hornbeam.tools.suites import read_suite

WAYS = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1", "cp1252")},
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}  # fmt: skip


def trees(path):
    return list(map(str, hornbeam.Parser(hornbeam.load(path)).parse("café olé").trees()))


KINDS = {
    "g.DCG": ("s --> [café], t.\nt --> ['olé'].\n", trees, ["(s café (t olé))"]),
    "g.CFG": ("S -> 'café' T\nT -> 'olé'\n", trees, ["(S café (T olé))"]),
    "g.Fcfg": ("S -> 'café' T[A=b, C=d]\nT[A=b] -> 'olé'\n", trees, ["(S café (T olé))"]),
    "sentences.TXT": ("café olé\nb\n", lambda p: [line.split() for line in file_lines(p) if line.strip()], [["café", "olé"], ["b"]]),
    "suite.TXT": ("2 : café olé\n* b\n", lambda p: [(c.sentence.split(), c.expected) for c in read_suite(read_source(p))], [(["café", "olé"], 2), (["b"], 0)]),
    "penn.MRG": ("(S (N café)\n (V olé))\n", lambda p: list(map(str, read_treebank([str(p)]))), ["(TOP (S (N café) (V olé)))"]),
    "conll.TXT": ("café Né B-NP\nolé V O\n", lambda p: read_chunked([str(p)]), [(["Né", "V"], [(0, 1)])]),
    "words.FST": ("0 1 café 0.5\n1\n", lambda p: Lattice.read(p).arcs, [(0, 1, "café", -0.5)]),
}  # fmt: skip


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", KINDS)
def test_a_file_is_read_however_it_was_saved(tmp_path, name, way):
    text, read, expected = KINDS[name]
    (tmp_path / name).write_bytes(WAYS[way](text))
    assert read(tmp_path / name) == expected


@pytest.mark.parametrize(
    ("text", "encoding"), [("我们看书", "gbk"), ("ねこがいる", "shift_jis"), ("собака лает", "cp1251")]
)
def test_another_code_page_is_refused_and_not_misread(tmp_path, text, encoding):
    (path := tmp_path / "a.dcg").write_bytes(f"s --> ['{text}'].".encode(encoding))
    for read in (hornbeam.load, lambda path: list(file_lines(path))):
        with pytest.raises(hornbeam.GrammarError, match="save it as UTF-8"):
            read(path)
    path.write_bytes(f"s --> ['{text}'].".encode() + " % ação".encode("latin-1"))
    assert hornbeam.Parser(hornbeam.load(path)).parse([text])


@pytest.mark.parametrize(
    ("sentence", "option"), [("She sings", "--ignore-case"), ("she sings.", "--split-punctuation")]
)
def test_a_near_miss_names_the_option_that_helps(cli, tmp_path, sentence, option):
    (grammar := tmp_path / "a.dcg").write_text("s --> [she, sings], ([] ; ['.']).")
    assert option in cli("parse", grammar, sentence).stdout
    assert cli("parse", grammar, sentence, option).returncode == 0


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HORNBEAM_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_the_cache_follows_the_content_of_every_file(cache, tmp_path, monkeypatch):
    reads, read = [], loading._read
    monkeypatch.setattr(loading, "_read", lambda *args: reads.append(1) or read(*args))

    def words():
        return list(hornbeam.Parser(hornbeam.load(tmp_path / "a.dcg")).generate()), len(reads)

    (tmp_path / "a.dcg").write_text(":- include(b).\n:- start(s).")
    (other := tmp_path / "b.pl").write_text("s --> [x].")
    assert words() == words() == ([["x"]], 1)
    stat = other.stat()
    other.write_text("s --> [y].")
    os.utime(other, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert words() == words() == ([["y"]], 2)
    monkeypatch.setattr("hornbeam.dsl.disk.cache._version", lambda: "another")
    assert words() == ([["y"]], 3)
    monkeypatch.setenv("HORNBEAM_CACHE", str(other / "no folder"))
    assert words() == ([["y"]], 4)


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + bytes(9) + b[108:]])
def test_a_damaged_entry_is_rebuilt_in_silence(cli, cache, damage):
    arguments = ["table", "examples/english.dcg", "--kind", "lalr", "--items"]
    first = cli(*arguments)
    entries = {path: (path.read_bytes(), path.stat().st_ino) for path in cache.iterdir()}
    assert len(entries) == 3 and cli(*arguments).stdout == first.stdout
    assert all(path.stat().st_ino == inode for path, (_, inode) in entries.items())
    for path, (data, _) in entries.items():
        path.write_bytes(damage(data))
    again = cli(*arguments)
    assert (again.stdout, again.stderr) == (first.stdout, "")
    assert all(
        len(path.read_bytes()) == len(data) and path.read_bytes() != damage(data)
        for path, (data, _) in entries.items()
    )


def test_cached_tables_parse_as_new_ones_do(cache, tmp_path):
    rules = "".join(f"w{at} --> [a{at % 50}], w{at + 1} ; [b{at}].\n" for at in range(1500))
    (path := tmp_path / "a.dcg").write_text(rules)
    for _ in range(2):
        for strategy, start in (("left-corner", "w0"), ("glr", "w0"), ("glr", "w1")):
            parser = hornbeam.Parser(hornbeam.load(path), strategy, start, table="lalr")
            assert [parser.parse(s).count for s in ("a0 a1 b2", "a1 b2")] == [start == "w0", start == "w1"]
    assert len(list(cache.iterdir())) == 6


@pytest.mark.parametrize("lost", range(4))
def test_a_large_plain_grammar_has_its_slots_stored(cache, tmp_path, lost):
    (path := tmp_path / "a.cfg").write_text(
        "".join(f"W{at} -> 'a{at % 50}' W{at + 1}\nW{at} -> \"b{at}\"\n" for at in range(600))
    )
    for turn in range(3):
        parser = hornbeam.Parser(hornbeam.load(path))
        result = parser.parse("a0 a1 b2")
        assert (str(next(result.trees())), parser.parse("a0 b2").count) == ("(W0 a0 (W1 a1 (W2 b2)))", 0)
        assert {parser.setup.plan.rule_at(n).place.line for n in result.forest().productions()} == {
            0,
            1,
            3,
            6,
        }
        entries = sorted(cache.iterdir())
        assert len(entries) == 4
        if turn:
            entries[lost].unlink()


def test_every_grammar_survives_storage():
    cases = [
        case
        for file in (ROOT / "tests/cases").glob("*.toml")
        for case in tomllib.loads(file.read_text("utf-8"))["case"]
    ]
    odd = {
        "grammar": f"s(1r3, 1.0Inf, -0.0, \"a\", [], '[]', f(), 0x{'f' * 5000}) --> [].",
        "inputs": [{"text": ""}],
    }
    for case in (case for case in cases if "inputs" in case):
        grammar = hornbeam.loads(case["grammar"], case.get("format", "dcg"))
        options = {name: case[name] for name in ("start", "chars", "tokens") if name in case}
        parsers = [parser := hornbeam.Parser(grammar, **options)]
        parsers.append(pickle.loads(pickle.dumps(parser)))
        given = case["inputs"][0]
        results = [parser.parse(given["text"] * given.get("times", 1)) for parser in parsers]
        assert (
            len({(r.count, str(next(r.answers(), "")), str(r.best(1)), r.logprob) for r in results}) == 1
        ), case["name"]
    grammar = hornbeam.loads(odd["grammar"])
    assert serialisation.decode(data := serialisation.encode(grammar), {}).rules[0].head == grammar.rules[
        0
    ].head and marshal.loads(data)


def test_a_sentence_on_the_command_line_is_read_in_any_locale(cli, tmp_path):
    (tmp_path / "g.dcg").write_text("s --> [café].", "utf-8")
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert cli("parse", tmp_path / "g.dcg", "café", env=os.environ | locale).returncode == 0


def test_slots_of_a_pruned_grammar_are_not_taken_for_the_whole(cache, tmp_path):
    """Next words leave out the first rule here, which can derive nothing."""
    rules = "".join(f"W{at} -> 'a' W{at + 1} | 'b'\n" for at in range(600))
    (path := tmp_path / "a.cfg").write_text(f"S -> 'c' Missing\nS -> W0\n{rules}")
    for _ in range(2):
        assert hornbeam.Parser(hornbeam.load(path), "descent").next_words("") == ["a", "b"]
        for strategy in ("left-corner", "earley"):
            tree = next(hornbeam.Parser(hornbeam.load(path), strategy).parse("a b").trees())
            assert str(tree) == "(S (W0 a (W1 b)))"
