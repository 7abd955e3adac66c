"""Threads, processes and a Dask cluster on loopback give what one process gives."""

import itertools
import json
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time

import pytest
from conftest import ROOT
from distributed import Client, LocalCluster

import hornbeam
from hornbeam.parallel.workers import Workers

ENGLISH = "examples/english.dcg"
SENTENCES = [
    f"{subject} saw a man{' in the park' * (n % 5)}" for n in range(100) for subject in ("i", "a", "she")
]
TREES = "(S (NP (D a) (N cat)) (VP (V saw) (NP (N fish))))\n(S (NP (N fish)) (VP (V swim)))\n" * 40


def without_times(text):
    return re.sub(r'"seconds": [^,}]*', "", text)


@pytest.fixture(scope="module")
def cluster():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        yield cluster


@pytest.fixture(params=["--jobs", "--scheduler"])
def many(request):
    return [
        request.param,
        2 if request.param == "--jobs" else request.getfixturevalue("cluster").scheduler_address,
    ]


def test_parse_eval_and_train_equal_one_process(cli, many, tmp_path):
    (treebank := tmp_path / "a.mrg").write_text(TREES)
    (text := tmp_path / "a.txt").write_text("\n".join(SENTENCES[:100]))
    cli("train", "-o", tmp_path / "a.dcg", treebank)
    for command in (
        ["parse", ENGLISH, "-i", text, "--format", "json"],
        ["eval", tmp_path / "a.dcg", treebank, "--format", "json"],
        ["train", text, "-o", "/dev/stdout", "--rounds", 2, "--nonterminals", 3],
    ):
        one, several = cli(*command), cli(*command, *many)
        assert one.stdout and without_times(one.stdout) == without_times(several.stdout), several.stderr
        assert (one.returncode, one.stderr) == (several.returncode, several.stderr)


@pytest.mark.prolog
def test_a_comparison_in_several_processes_equals_one(cli):
    command = ["compare", ENGLISH, *SENTENCES[:12], "-s", "earley", "-s", "prolog-bup", "--format", "json"]
    one, several = ([json.loads(line) for line in cli(*command, "-j", n).stdout.splitlines()] for n in (1, 2))
    for name in ("tokens", "strategy", "message", "count", "trees", "answers"):
        assert [found[name] for found in one] == [found[name] for found in several] and len(one) == 24


@pytest.mark.prolog
def test_a_suite_and_a_prolog_strategy_run_in_several_processes(cli):
    command = ["test", ENGLISH, "examples/english.txt", "-s", "prolog-tabled"]
    assert cli(*command, "--jobs", 2).stdout == cli(*command).stdout


def test_answers_come_while_the_input_is_open_and_a_killed_worker_loses_none(cluster):
    command = [
        sys.executable,
        "-m",
        "hornbeam",
        "parse",
        ENGLISH,
        "--format",
        "json",
        "--scheduler",
        cluster.scheduler_address,
    ]
    with (
        Client(cluster, set_as_default=False) as client,
        subprocess.Popen(
            command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as process,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        print(*SENTENCES * 5, sep="\n", file=process.stdin, flush=True)
        lines = list(itertools.islice(process.stdout, 100))
        os.kill(victim, signal.SIGKILL)
        print(*SENTENCES, sep="\n", file=process.stdin)
        process.stdin.close()
        lines += process.stdout
    parser = hornbeam.Parser(hornbeam.load(ROOT / ENGLISH))
    expected = [(sentence.split(), parser.parse(sentence).count) for sentence in SENTENCES * 6]
    assert [(found["tokens"], found["count"]) for found in map(json.loads, lines)] == expected


class Unpacked:
    """Becomes a job that returns a mark, which is new each time that it is unpickled."""

    def __reduce__(self):
        return eval, ("(lambda mark: lambda _: mark)(__import__('uuid').uuid4().hex)",)


def test_a_job_is_sent_once_to_each_worker(cluster):
    with (
        Workers(scheduler=cluster.scheduler_address) as workers,
        workers.map(Unpacked(), range(200), 1) as marks,
    ):
        assert 1 <= len(set(marks)) <= 2


def test_an_endless_input_is_read_only_a_little_ahead():
    source = itertools.count()
    with Workers(2).map(abs, source, 10) as found:
        assert list(itertools.islice(found, 50)) == list(range(50))
        time.sleep(0.3)
        assert next(source) < 300


def test_threads_share_the_cells_of_a_long_sentence():
    rng = random.Random(0)
    symbols = [f"n{at}" for at in range(12)] + ["[x]", "[y]"]
    rules = {
        f"{rng.choice(symbols[:12])} --> {', '.join(rng.choices(symbols, k=rng.randint(1, 4)))}"
        for _ in range(700)
    }
    grammar = hornbeam.loads("\n".join(f"{rng.random() / 2:.4f}1 :: {rule}." for rule in sorted(rules)))
    for words in (rng.choices("xy", k=length) for length in (63, 64, 71, 130)):
        one, two = (hornbeam.Parser(grammar, threads=threads).parse(words) for threads in (1, 2))
        assert one.best(1) == two.best(1) != [] and one.work.steps == two.work.steps


@pytest.mark.parametrize("strategy", ["earley", "chart", "left-corner", "cky", "glr", "tomita"])
def test_a_kernel_lets_other_threads_run(strategy):
    """With switching all but off, this thread only runs again if the other lets go of the lock itself."""
    parser, results = hornbeam.Parser(hornbeam.loads("s --> s, s ; [x]."), strategy, timeout=0.3), []
    worker, interval = (
        threading.Thread(target=lambda: results.append(parser.parse(["x"] * 3000))),
        sys.getswitchinterval(),
    )
    sys.setswitchinterval(1000)
    try:
        worker.start()
        assert results == []
        worker.join()
    finally:
        sys.setswitchinterval(interval)


def test_latent_annotations_equal_those_of_one_core(cli, many, tmp_path):
    (treebank := tmp_path / "a.mrg").write_text(TREES)
    one, several = (cli("train", "--latent", 1, "-o", "-", treebank, *more) for more in (["--jobs", 1], many))
    assert ":- latent_annotations(1)." in one.stdout and several.stdout == one.stdout
