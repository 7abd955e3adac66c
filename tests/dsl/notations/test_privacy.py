"""Without trust, no message quotes a file outside the grammar's folder."""

import pickle
import traceback

import pytest

import hornbeam

FAULTY = [
    "a.\ns --> hunter2 hunter2.",
    "a.\nhunter2 hunter2.",
    "a.\n:- include(hunter2).",
    "a.\n:- op(200, xfx, f(hunter2)).",
    "a.\n:- start(hunter2(",
]


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/g.dcg").write_text(":- include('../secret').\ns --> [a].\n")
    return tmp_path / "own/g.dcg"


def fault(path, **options):
    with pytest.raises(hornbeam.GrammarError) as caught:
        hornbeam.load(path, **options)
    return caught.value


def complaints(path, **options):
    """A fault is an error, or a warning if the grammar can do without that clause."""
    try:
        return "\n".join(map(str, hornbeam.load(path, **options).report.notes))
    except hornbeam.GrammarError as error:
        return "".join(traceback.format_exception(error)) + repr(vars(error))


@pytest.mark.parametrize("text", FAULTY)
def test_a_fault_gives_only_the_file_and_the_line(grammar, tmp_path, text):
    (tmp_path / "secret").write_text(text)
    said = complaints(grammar)
    assert "secret:2" in said and "--trust" in said and "hunter2" not in said
    for options in ({"trust": True}, {"library": tmp_path}):
        assert "secret:2" in (said := complaints(grammar, **options)) and "--trust" not in said


def test_a_link_does_not_bring_a_file_inside(grammar, tmp_path):
    (tmp_path / "secret").write_text(FAULTY[0])
    (tmp_path / "own/link").symlink_to(tmp_path / "secret")
    (tmp_path / "own/copy").write_text(FAULTY[0])
    grammar.write_text(":- include(link).")
    assert "hunter2" not in str(fault(grammar))
    grammar.write_text(":- include(copy).")
    assert "hunter2" in str(fault(grammar))


def test_nor_does_a_warning_quote_it_whichever_load_was_cached(grammar, tmp_path):
    (tmp_path / "secret").write_text(":- hunter2.\nt(Hunter2) --> hunter2. % hunter2\n")
    for trust in (True, False, True):
        loaded = pickle.loads(pickle.dumps(hornbeam.load(grammar, trust=trust)))
        error = loaded.error(loaded.rules[0].place, "a later fault")
        for message in (
            *loaded.report.notes,
            *loaded.report.remarks,
            *loaded.report.undefined.values(),
            error,
        ):
            assert ("hunter2" in str(message).lower()) == trust
        assert len(loaded.report.notes) == 2


def test_nor_does_a_command(cli, grammar, tmp_path):
    (tmp_path / "secret").write_text("hunter2 --> hunter2, [b]. % hunter2\n")
    done = cli("check", grammar)
    assert "secret:1: " in done.stdout and "hunter2" not in done.stdout + done.stderr
