"""A second parser finds the analyses and the machine's code in the cache, and does just what the first did."""

import dataclasses
import gc
import marshal
import os
import pickle
import subprocess
import sys

import pytest

import hornbeam
from hornbeam.dsl.disk import cache
from hornbeam.engine.solver.compiler.image import Image
from hornbeam.engine.solver.compiler.program import Program
from hornbeam.engine.solver.compiler.registers import ClauseCoder

GRAMMAR = """
:- use_module(library(dcg/basics)).
:- dynamic seen/1.
items([X|Xs]) --> word(W), { kind(W, K) }, ":", call(K, X), ( "," -> items(Xs) ; { Xs = [] } ).
word(W) --> string_without(`:`, Codes), { atom_codes(W, Codes) }.
kind(n, sum). kind(c, constants). kind(t, trouble). kind(s, noted). kind(1.5, none). kind("n", none). kind(f(x), none).
:- table sum//1.
sum(S) --> sum(A), "+", integer(B), { S is A + B }.
sum(S) --> integer(S).
constants(c(1.0, 1, "s", 1r3, [], '[]', 100000000000000000000)) --> [].
trouble(X) --> { X is foo + 1 }.
noted(N) --> { assertz(seen(x)), aggregate_all(count, seen(_), N) }.
"""
TEXTS = ["n:1+2+3", "c:,n:4", "t:", "x:"]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("HORNBEAM_CACHE", str(tmp_path / "cache"))
    (path := tmp_path / "items.pl").write_text(GRAMMAR)
    # These tests run the collector, which would visit all that earlier tests have left.
    gc.freeze()
    yield path
    gc.unfreeze()


@pytest.fixture
def programs(monkeypatch):
    """The settings of each program that is compiled."""
    made, original = [], Program.__init__
    monkeypatch.setattr(Program, "__init__", lambda *args: made.append(args[2]) or original(*args))
    return made


def outcomes(path, texts, strategy="auto", **options):
    """What a new parser finds. Its code is in the cache afterwards."""

    def outcome(result):
        found = [*map(str, result.answers()), *map(str, result.trees())]
        return result.status, result.verdict, result.work.steps, found

    parser = hornbeam.Parser(hornbeam.load(path), strategy, "items(X)", tokens="codes", **options)
    found = [outcome(parser.parse(text, first=True)) for text in texts]
    del parser
    gc.collect()
    return found


@pytest.mark.parametrize("options", [{}, {"trust": True}, {"strategy": "descent-memo"}])
def test_cached_code_does_what_new_code_does(path, programs, options):
    first = outcomes(path, TEXTS, **options)
    assert first[0][3][0] == "items([6])" and "items.pl:11" in first[2][1] and programs
    programs.clear()
    assert outcomes(path, TEXTS, **options) == first and not programs
    # In another order, the machine has other numbers for its atoms.
    assert [each[3] for each in outcomes(path, TEXTS[::-1], **options)] == [each[3] for each in first[::-1]]


def test_an_image_that_lacks_code_grows_and_no_effect_happens_twice(path, programs):
    outcomes(path, ["s:"])
    assert outcomes(path, ["s:,n:7,s:"])[0][3][0] == "items([1,7,2])"
    outcomes(path, ["c:"])
    programs.clear()
    assert outcomes(path, ["s:,n:7,c:"])[0][0] == "parsed" and not programs


def test_an_image_that_lacks_a_procedure_is_replaced_only_once(path, programs, monkeypatch):
    monkeypatch.setattr("hornbeam.engine.solver.compiler.program._MAX_PREPARED_CLAUSES", 0)
    rules = (f'items({c}) --> "{c}", {c}. {c} --> "x", {c}, "y". {c} --> [].' for c in "abcd")
    path.write_text("\n".join(rules))
    for text in ("axy", "bxy"):
        outcomes(path, [text])
    programs.clear()
    assert [found[0] for *_, found in outcomes(path, ["cxy", "dxy"])] == ["items(c)", "items(d)"]
    assert not programs


def spoil(kind, value):
    def change(fields):
        for words, kinds, symbols, *_ in fields["blocks"].values():
            for at in (at for at in range(len(words)) if kinds[at] == kind):
                words[at] = value
                symbols[:] = [each for each in symbols if each != at]

    return change


@pytest.mark.parametrize(
    "change",
    [
        *(spoil(kind, value) for kind in "olpbr" for value in (1 << 40, -1)),
        lambda fields: fields.pop("entries"),
        lambda fields: fields["blocks"].clear(),
        lambda fields: fields["symbols"].clear(),
        lambda fields: fields["symbols"].reverse(),
        lambda fields: fields.update(registers=1 << 30),
        lambda fields: fields.update(blocks=dict.fromkeys(fields["blocks"], ())),
    ],
)
def test_an_unsound_image_is_refused_though_its_seal_is_whole(path, change):
    first = outcomes(path, TEXTS[:2])
    entries = {entry.stem: cache.fetch(entry.stem) for entry in (path.parent / "cache").iterdir()}
    images = {name: marshal.loads(data) for name, data in entries.items() if Image.decode(data)}
    assert images
    for name, fields in images.items():
        change(fields)
        cache.store(name, marshal.dumps(fields))
    assert [each[3] for each in outcomes(path, TEXTS[:2])] == [each[3] for each in first]


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99])
def test_a_changed_byte_is_noticed(path, share):
    first = outcomes(path, TEXTS[:2])
    for entry in (path.parent / "cache").iterdir():
        data = bytearray(entry.read_bytes())
        data[int(len(data) * share)] ^= 0x40
        entry.write_bytes(data)
    assert outcomes(path, TEXTS[:2]) == first


def test_a_warm_read_imports_little(path):
    program = (
        "import sys; before = set(sys.modules); import hornbeam\n"
        f"parser = hornbeam.Parser(hornbeam.load({str(path)!r}), start='items(X)', chars=True)\n"
        "assert parser.read('n:1+2')['X'] == [3]; print(*set(sys.modules) - before)"
    )
    cold, warm = (
        set(subprocess.check_output([sys.executable, "-c", program], text=True).split()) for _ in "12"
    )
    own = {
        f"hornbeam.{name}"
        for name in (
            "engine.solver.compiler.program",
            "dsl.syntax.reader",
            "dsl.analysis.effects",
            "dsl.model.builtins",
        )
    }
    assert own <= cold
    assert not warm & {*own, "lark", "click", "numpy", "dataclasses", "inspect", "json", "hashlib", "random"}


def test_public_names_and_records_are_as_they_were():
    names = {}
    exec("import hornbeam.compare.timing; from hornbeam import *", names)
    assert callable(names["compare"]) and set(hornbeam.__all__) <= set(dir(hornbeam))
    variable = hornbeam.Variable("A")
    assert pickle.loads(pickle.dumps(variable)) == variable != hornbeam.Variable("B")
    assert dataclasses.asdict(dataclasses.replace(variable, name="B")) == {"name": "B"}
    with pytest.raises(dataclasses.FrozenInstanceError):
        variable.name = "B"


@pytest.mark.parametrize("goal", ["X is random(1 << 100)", "X is random_float", "X is cputime"])
def test_what_varies_at_load_time_is_not_cached(path, goal):
    path.write_text(f":- dynamic drawn/1.\n:- {goal}, assertz(drawn(X)).\ns(X) --> {{ drawn(X) }}.")
    assert len({hornbeam.Parser(hornbeam.load(path)).read("").value for _ in range(2)}) == 2


@pytest.mark.parametrize("variable", ["XDG_DATA_HOME", "XDG_DATA_DIRS"])
def test_a_pack_that_is_installed_later_is_found(path, monkeypatch, variable):
    def count():
        return hornbeam.Parser(hornbeam.load(path)).parse("hello").count

    path.write_text(":- use_module(library(greetings)).\ns --> greeting.\ns --> [hello].")
    monkeypatch.chdir(path.parent)
    monkeypatch.setenv(variable, str(path.parent / "data"))
    assert count() != 2
    (folder := path.parent / "data/swi-prolog/pack/greetings/prolog").mkdir(parents=True)
    (folder / "greetings.pl").write_text(":- module(greetings, [greeting//0]).\ngreeting --> [hello].")
    assert count() == 2
    monkeypatch.setenv(variable, "data")
    assert count() != 2


def test_a_relative_folder_for_caches_is_ignored(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    monkeypatch.delenv("HORNBEAM_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    monkeypatch.setenv("HOME", str(path.parent))
    hornbeam.load(path)
    assert os.listdir(".cache/hornbeam") and not os.path.exists("relative")


def test_code_without_guards_grows_linearly_with_the_clauses(path, monkeypatch):
    """A guard that meets an unbound variable goes on in such code, from any clause of a chain."""
    bodies, original = [], ClauseCoder.body
    monkeypatch.setattr(ClauseCoder, "body", lambda coder: bodies.append(1) or original(coder))
    clauses = "".join(f"pick(N, X, {n}) :- N =< {n}, var(X).\n" for n in range(30))
    path.write_text(clauses + "items(Ys) --> [N], { findall(Y, pick(N, _, Y), Ys) }.")
    parser = hornbeam.Parser(hornbeam.load(path), start="items(X)", tokens="codes")
    found = [str(next(iter(parser.parse(chr(n)).answers()))) for n in range(30)]
    assert found[28] == "items([28,29])" and len(bodies) < 200
