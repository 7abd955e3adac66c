"""What the benchmarks share: each contestant runs in a fresh process, and is judged by ratio."""

import argparse
import multiprocessing
import os
import resource
import signal
import statistics
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table
from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.tools.suites import read_suite


class Timing(NamedTuple):
    seconds: float
    preparation: float
    megabytes: float = 0.0
    # What was computed, where contestants are held against each other.
    result: object = None


class WrongResult(Exception):
    """Ends a benchmark with a failure. SystemExit would end only a worker, and leave its parent waiting."""


def require(condition, message):
    if not condition:
        raise WrongResult(message)


def require_same_results(timings):
    (first, expected), *others = ((name, timing.result) for name, timing in timings.items())
    for name, result in others:
        require(result is not None and result == expected, f"{name} and {first} give different results")


def arguments(description, **more):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public data; see docs/benchmarks.md")
    for name, options in more.items():
        parser.add_argument(f"--{name}", **options)
    return parser.parse_args()


def suite(path):
    """Pairs of words and their number of parses."""
    return [(case.sentence.split(), case.expected) for case in read_suite(read_source(path))]


def _measured(function, *args):
    warnings.simplefilter("ignore")
    timing = function(*args)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return timing._replace(megabytes=peak / (2**20 if sys.platform == "darwin" else 2**10))


@contextmanager
def process(patience=None):
    """Gives a way to call functions that return a Timing in a process of its own, whose peak memory is added."""
    with multiprocessing.get_context("spawn").Pool(1, os.setpgrp) as pool:
        group = pool.apply(os.getpgrp)
        try:
            yield lambda function, *args: pool.apply_async(_measured, (function, *args)).get(patience)
        except multiprocessing.TimeoutError:
            # The worker and what it has started.
            os.killpg(group, signal.SIGKILL)
            raise


def isolated(function, *args, patience=None):
    """In place of a Timing, a text says why there is none."""
    try:
        with process(patience) as call:
            return call(function, *args)
    except multiprocessing.TimeoutError:
        return f"did not finish in {patience:g} s"
    except subprocess.CalledProcessError as error:
        return f"failed with status {error.returncode}"


@collector_paused()
def clocked(function, *args, **options):
    """Hornbeam pauses the garbage collector for its own work, so every peer gets the same."""
    started = time.perf_counter()
    value = function(*args, **options)
    return value, time.perf_counter() - started


def time_hornbeam(grammar_file, cases, strategy, passes=5):
    """The median pass. Each has a new Parser, so nothing that one pass has worked out helps the next."""
    grammar = hornbeam.load(grammar_file)
    timings = []
    for _ in range(passes):
        parser, preparation = clocked(hornbeam.Parser, grammar, strategy)
        started = time.perf_counter()
        counts = [parser.parse(words).count for words, _ in cases]
        timings.append(Timing(time.perf_counter() - started, preparation))
        require(counts == [count for _, count in cases], f"{strategy} gives wrong counts on {grammar_file}")
    return statistics.median_low(timings)


def report(title, timings, peer, targets=None):
    """Print each contestant's speed as a multiple of the peer's. Returns whether the targets are met."""
    rows, met = [[title, "time", f"x {peer}", "prepare", "peak MB", "target"]], True
    for name, timing in timings.items():
        if isinstance(timing, str):
            rows.append([name, timing])
            met &= name not in (targets or {})
            continue
        ratio = timings[peer].seconds / timing.seconds
        least, max_megabytes = (targets or {}).get(name, (0, float("inf")))
        holds = ratio >= least and timing.megabytes < max_megabytes
        met &= holds
        verdict = (
            f"{f'{least:,g}x' if least else 'memory'} {'met' if holds else 'MISSED'}"
            if name in (targets or {})
            else ""
        )
        shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
        memory = f"{timing.megabytes:.0f}" if timing.megabytes else "-"
        rows.append(
            [
                name,
                duration(timing.seconds),
                shown,
                duration(timing.preparation) if timing.preparation else "-",
                memory,
                verdict,
            ]
        )
    print_table(rows)
    print(flush=True)
    return met
