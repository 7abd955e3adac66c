"""The border between an untrusted module and its host; and all compiled modules in a current SWI-Prolog."""

import json
import shutil
import subprocess

import pytest
from conftest import ROOT, need
from test_prolog_users import ATTEMPTS, COMPILED, DEFINITIONS

import hornbeam
from hornbeam.cli.compile import compiled

PLUNIT = ROOT / "tests/prolog/plunit"
WASM = ROOT / "build/wasm/node_modules/swipl-wasm"
# Every attempt must end in an error, and printing that must not make the file either.
ATTEMPTING = """
is_stopped(Module, Start, Words) :-
    use_module(Module, []),
    catch(( Module:parse(Start, Words), fail ), error(Formal, Context), true),
    phrase(prolog:translate_message(error(Formal, Context)), Lines),
    with_output_to(string(_), print_message_lines(current_output, '', Lines)),
    \\+ exists_file(made).
check(Module, Start, Words) :-
    ( is_stopped(Module, Start, Words) -> true ; print_message(error, format('~q got through', [Module:Start])) ).
"""


def module(grammar, strategy, name):
    return {f"{name}.pl": compiled(grammar, strategy, name, None, False)}


def plunit(name, files):
    files |= {f"{name}.plt": (PLUNIT / f"{name}.plt").read_text("utf-8")}
    goal = f"load_files('{name}.plt', [encoding(utf8)]), set_test_options([silent(true)]), run_tests"
    return {"files": files, "goal": goal}


def guard_job(strategy):
    grammar = hornbeam.load(PLUNIT / "guard.dcg")
    return plunit("guard", module(grammar, strategy, "guarded") | module(grammar, strategy, "other"))


def module_job(strategy):
    job = plunit("module", module(hornbeam.load(PLUNIT / "module.dcg"), strategy, "grammar"))
    return job | {"goal": "use_module(grammar), " + job["goal"]}


def examples_job(strategy):
    files = {}
    for path in sorted(ROOT.glob("examples/*.dcg")):
        files |= module(hornbeam.load(path), strategy, f"example_{path.stem}")
    return {
        "files": files,
        "goal": ", ".join([*(f"use_module('{name}', [])" for name in files), "list_undefined"]),
    }


def attempts_job(strategy):
    rules = "".join(f"s({at}) --> [F], {{{goal}}}.\n" for at, goal in enumerate(ATTEMPTS))
    files = module(hornbeam.loads(rules), strategy, "attempts") | {"main.pl": ATTEMPTING}
    goals = ["consult(main)", *(f"check(attempts, s({at}), [made])" for at in range(len(ATTEMPTS)))]
    for at, definition in enumerate(DEFINITIONS):
        source = f"s --> [x], {{catch(s2, _, true), tell(FILE)}}.\n{definition}".replace("FILE", "made")
        files |= module(hornbeam.loads(source), strategy, f"defining{at}")
        goals.append(f"check(defining{at}, s, [x])")
    return {"files": files, "goal": ", ".join(goals)}


GUARD_JOBS = [(guard_job, "prolog-topdown"), (guard_job, "prolog-bup-memo"), (attempts_job, "prolog-topdown")]
WASM_JOBS = [*GUARD_JOBS, *((make, strategy) for make in (module_job, examples_job) for strategy in COMPILED)]


def wasm_outcomes():
    jobs = {f"{make.__name__} {strategy}": make(strategy) for make, strategy in WASM_JOBS}
    command = ["node", ROOT / "tests/prolog/wasm.js", WASM]
    done = subprocess.run(command, input=json.dumps(jobs), capture_output=True, encoding="utf-8", timeout=200)
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout)


@pytest.mark.prolog
@pytest.mark.parametrize(("make", "strategy"), GUARD_JOBS)
def test_in_the_installed_prolog(tmp_path, make, strategy):
    job = make(strategy)
    for name, text in job["files"].items():
        (tmp_path / name).write_text(text, "utf-8")
    command = ["swipl", "-q", "--on-warning=status", "--on-error=status", "-g", job["goal"], "-t", "halt"]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=tmp_path, stdin=subprocess.DEVNULL, timeout=100
    )
    assert done.returncode == 0, done.stderr


def test_in_a_current_prolog():
    """One test, so that it is one process however the suite is shared out."""
    need(shutil.which("node") and WASM.is_dir(), "swipl-wasm (make wasm)")
    faults = {
        name: job for name, job in wasm_outcomes().items() if job != {"succeeded": True, "complaints": ""}
    }
    assert not faults, "\n".join(f"{name}:\n{job['complaints']}" for name, job in faults.items())
