"""Programs of several modules, from modules.toml, on the machine, in a chart and in SWI-Prolog."""

import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from conftest import need

import hornbeam

CASES = tomllib.loads(Path(__file__).with_name("modules.toml").read_text("utf-8"))["case"]


def cases(wanted):
    return [pytest.param(case, id=case["name"]) for case in CASES if wanted(case)]


def written(folder, files):
    for name, text in files.items():
        if name not in ("name", "answers", "warning"):
            (folder / f"{name}.pl").write_text(text)
    return folder / "main.pl"


def answers(grammar, engine="auto", **options):
    result = hornbeam.Parser(grammar, engine, "s(X)", **options).parse("a")
    assert result, result.message
    return [str(answer)[2:-1] for answer in result.answers()]


@pytest.mark.filterwarnings("error::hornbeam.GrammarWarning")
@pytest.mark.parametrize("engine", ["descent", "earley", "prolog-topdown"])
@pytest.mark.parametrize("case", cases(lambda case: "warning" not in case))
def test_a_name_means_what_it_does_in_its_module(case, engine, tmp_path):
    need(engine != "prolog-topdown" or shutil.which("swipl"), "SWI-Prolog")
    if engine == "earley" and "assertz" in case["main"].partition("-->")[2]:
        pytest.skip("a chart declines a start symbol that changes the database")
    assert answers(hornbeam.load(written(tmp_path, case)), engine) == case["answers"]


@pytest.mark.parametrize("case", cases(lambda case: "warning" not in case))
def test_swi_prolog_gives_the_answers_of_the_cases(case, tmp_path):
    need(shutil.which("swipl"), "SWI-Prolog")
    goal = "forall(phrase(s(X), [a]), (writeq(X), nl))"
    command = ["swipl", "-q", "-g", goal, "-t", "halt", written(tmp_path, case)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, stdin=subprocess.DEVNULL)
    assert done.stdout.split() == case["answers"], done.stderr


@pytest.mark.parametrize("case", cases(lambda case: "warning" in case))
def test_what_only_another_module_has_is_taken_with_a_warning(case, tmp_path):
    with pytest.warns(hornbeam.GrammarWarning, match=case["warning"]):
        grammar = hornbeam.load(written(tmp_path, case))
    assert answers(grammar) == case["answers"]


def test_goals_are_not_looked_up_at_run_time_if_no_two_modules_share_a_name(tmp_path):
    main = ":- use_module(inner).\n:- use_module(library(dcg/basics)).\ns(X) --> [a], { G = p(X), run(G) }.\np(1).\n"
    inner = ":- module(inner, [run/1]).\n:- meta_predicate run(0).\nrun(G) :- call(G).\n"
    grammar = hornbeam.load(written(tmp_path, {"main": main, "inner": inner}))
    assert {
        key for key, clauses in grammar.clauses.items() if clauses[0].place.file.endswith("modules.pl")
    } == set()
    assert answers(grammar) == ["1"]


def test_left_recursion_is_tabled_beside_a_goal_that_is_looked_up_at_run_time(tmp_path):
    main = ":- use_module(inner).\ns(X) --> s(X), [b].\ns(X) --> [a], { G = kind(X), G }.\nkind(user).\n"
    grammar = hornbeam.load(
        written(tmp_path, {"main": main, "inner": ":- module(inner, []).\nkind(inner).\n"})
    )
    assert answers(grammar) == answers(grammar, "earley") == ["user"]


def test_a_tree_shows_the_names_that_the_modules_use(tmp_path):
    main = ":- use_module(inner).\ns(x) --> w, word.\nword --> [].\n"
    inner = ":- module(inner, [w//0]).\nw --> { B = word }, B.\nword --> [a].\n"
    result = hornbeam.Parser(hornbeam.load(written(tmp_path, {"main": main, "inner": inner}))).parse("a")
    assert "".join(str(next(result.trees())).split()) == "(s(w(worda))(word))"


def test_a_call_into_a_missing_file_of_autoload_is_an_error(tmp_path):
    main = written(tmp_path, {"main": ":- autoload(absent, [shout//0]).\ns --> [hi], !.\ns --> shout.\n"})
    with pytest.warns(hornbeam.GrammarWarning, match="cannot find the file absent"):
        parser = hornbeam.Parser(hornbeam.load(main))
    assert parser.parse("hi")
    assert "absent" in parser.parse("ho").message


def test_an_import_list_reaches_swi_prolog(tmp_path):
    """Both libraries export all_different/1, so only the lists tell which is meant."""
    need(shutil.which("swipl"), "SWI-Prolog")
    main = (
        ":- use_module(library(clp/bounds), []).\n"
        ":- use_module(library(clpfd), [all_different/1, fd_var/1]).\n"
        "s(X) --> [a], { all_different([Y, _]), fd_var(Y) -> X = clpfd ; X = other }.\n"
    )
    assert answers(hornbeam.load(written(tmp_path, {"main": main})), trust=True) == ["clpfd"]


def test_a_module_that_times_and_matches_its_goals_stays_on_the_machine(tmp_path):
    main = ":- use_module(timer).\ns(X) --> [W], { timed(subsumes(f(X), f(W)), T), garbage_collect }.\n"
    timer = (
        ":- module(timer, [timed/2]).\n:- meta_predicate timed(0, -).\n"
        "timed(G, T) :- statistics(runtime, [A, _]), G, statistics(runtime, [B, T]), T =:= B - A.\n"
    )
    result = hornbeam.Parser(hornbeam.load(written(tmp_path, {"main": main, "timer": timer}))).parse("a")
    assert ([str(answer) for answer in result.answers()], result.route) == (["s(a)"], ("machine",))
