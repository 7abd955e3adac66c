"""Grammars inside a Prolog program, the pack, the helper process, and the table on long texts."""

import os
import subprocess
import sys
import time

import pytest
from conftest import ROOT

from hornbeam.prolog.process.installing import PACK

pytestmark = pytest.mark.prolog
LIBRARY = f"library={PACK / 'prolog'}"
BLOCK = ":- use_module(library(hornbeam)).\n:- begin_grammar([]).\n{}\n:- end_grammar.\n"


def swipl(goal, *files, options=("-p", LIBRARY), **environment):
    command = ["swipl", "-q", *options, "-g", goal, "-t", "halt", *files]
    return subprocess.run(
        command,
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=100,
        env=os.environ | environment,
    )


def written(path, text):
    path.write_text(text)
    return path


def test_blocks_pass_plunit():
    done = swipl(
        "run_tests", ROOT / "tests/prolog/plunit/blocks.plt", options=("-p", LIBRARY, "--on-warning=status")
    )
    assert done.returncode == 0, done.stderr


def test_loading_again_needs_no_python_and_a_damaged_cache_is_made_again(tmp_path):
    program, cache = written(tmp_path / "p.pl", BLOCK.format("s --> s, [x] ; [x].")), tmp_path / "cache"
    goal = "phrase(s, [x, x]), write(yes)"
    assert swipl(goal, program, HORNBEAM_CACHE=str(cache), HORNBEAM="/bin/false").stdout == ""
    assert swipl(goal, program, HORNBEAM_CACHE=str(cache)).stdout == "yes"
    assert swipl(goal, program, HORNBEAM_CACHE=str(cache), HORNBEAM="/bin/false").stdout == "yes"
    for entry in cache.iterdir():
        entry.write_bytes(entry.read_bytes()[:-200])
    assert swipl(goal, program, HORNBEAM_CACHE=str(cache)).stdout == "yes"


def test_make_replaces_a_block_and_modules_keep_their_own(tmp_path):
    rules = "s(X) --> s(X), [x].\ns(X) --> [x], { own(X) }."
    for name in ("one", "two"):
        written(tmp_path / f"{name}.pl", f":- module({name}, []).\n" + BLOCK.format(rules) + f"own({name}).")
    new = written(tmp_path / "new", (tmp_path / "one.pl").read_text().replace("{ own(X) }", "{ X = new }"))
    ask = "forall(member(M, [one, two]), forall(phrase(M:s(X), [x, x]), write(X)))"
    edit = f"copy_file('{new}', '{tmp_path}/one.pl'), set_time_file('{tmp_path}/one.pl', _, [modified(4e9)]), make"
    done = swipl(f"{ask}, {edit}, {ask}", tmp_path / "one.pl", tmp_path / "two.pl")
    assert (done.stdout, done.stderr) == ("onetwonewtwo", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BLOCK.format("s --> [a].\nt --> 3."), "p.pl:4: skipped this clause: 3 is neither a nonterminal"),
        (BLOCK.format("s --> [a].\ns --> [a]."), "p.pl:4: this rule repeats"),
        (BLOCK.format("s --> [a].\ns(X, X)."), "p.pl:3: s//0 also has rules outside this grammar"),
        (
            BLOCK.format("s --> [a].").replace(":- end_grammar.", ""),
            "p.pl:2: this begin_grammar has no end_grammar",
        ),
        (BLOCK.format("s --> [a].").replace("[])", "[strategy(lr)])"), "bup_memo or tabled"),
    ],
)
def test_a_fault_is_a_message_with_its_line(tmp_path, text, message):
    done = swipl("true", written(tmp_path / "p.pl", text))
    assert message in " ".join(done.stderr.split())


def test_the_pack_is_installed_and_removed(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(data := tmp_path / "data"))
    data.mkdir()
    program = written(tmp_path / "p.pl", BLOCK.format("s --> s, [y] ; [y]."))
    ask = {"goal": "phrase(s, [y, y]), write(yes)", "options": ("-s", program), "HORNBEAM_CACHE": "off"}
    cli("swipl", "--install")
    assert (done := swipl(**ask)).stdout + done.stderr == "yes"
    cli("swipl", "--uninstall")
    assert swipl(**ask).stdout == ""
    theirs = data / "swi-prolog" / "pack" / "hornbeam"
    theirs.mkdir()
    assert "left as it is" in cli("swipl", "--uninstall").stderr
    assert theirs.exists()


def test_the_tests_do_not_see_a_pack_that_the_user_has_installed(cli, tmp_path):
    user = os.environ | {"HOME": str(tmp_path)}
    assert str(tmp_path) in cli("swipl", "--install", env=user).stdout
    test = f"{__file__}::{test_the_pack_is_installed_and_removed.__name__}"
    command = [sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path / 'inner'}", test]
    done = subprocess.run(command, env=user, cwd=ROOT, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stdout


def test_one_process_serves_all_calls_and_ends_with_prolog():
    goal = f"""use_module(library(hornbeam)), load_grammar('{ROOT}/examples/english.dcg', G),
        forall(member(S, [earley, glr, auto]), ( once(parse(G, S, sentence(_), [i,saw,a,man,in,the,park])),
                                                 hornbeam_helper:running(P, _, _), print(P), nl )),
        current_prolog_flag(pid, Own), flush_output, process_kill(Own, kill)"""
    first, *others = swipl(goal).stdout.split()
    assert others == [first, first]
    deadline = time.monotonic() + 30
    while (is_alive := _is_running(first)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_alive


def _is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


@pytest.mark.parametrize(
    ("name", "style", "unit"),
    [
        ("sums", "auto", "(1+2*3)*4+"),
        ("sums", "bup-memo", "(1+2*3)*4+"),
        ("nested", "tabled", "((((1+2))*3));"),
        ("language", "auto", "x := 1 + 2 * y;\n"),
    ],
)
def test_the_work_of_a_module_is_linear(cli, tmp_path, name, style, unit):
    cli("compile", ROOT / f"benchmarks/text/{name}.dcg", "-s", style, "-o", tmp_path / "g.pl")
    steps = []
    for times in (100, 400):
        text = written(tmp_path / "text", unit * times + ("1" if name == "sums" else ""))
        goal = f"""read_file_to_codes('{text}', Codes, []), statistics(inferences, A),
            findall(x, parse(document(_), Codes), [_]), statistics(inferences, B), N is B - A, print(N)"""
        steps.append(int(swipl(goal, tmp_path / "g.pl").stdout))
    assert steps[1] < 4.2 * steps[0]


def test_only_what_needs_a_table_has_one(cli, tmp_path):
    def tabled(name):
        text = cli("compile", ROOT / f"benchmarks/text/{name}.dcg").stdout
        return {part.partition("//")[0] for part in text.split("tabled(plain_rules, '")[1:]}

    assert (tabled("json_cuts"), tabled("nested")) == (set(), {"product", "factor"})
