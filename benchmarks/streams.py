"""A long log, record by record, beside one megabyte of it that is read whole.

Both take every answer's value. The whole text's time is the best of five, and the stream's is that of one pass over a
file. Each line of the stream has a user of its own, so that atoms which were never given back would show as memory.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from harness import Timing, clocked, isolated, report, require
from text.texts import TEXTS

import hornbeam

GRAMMAR = Path(__file__).parent / "text/log.dcg"
MIN_RATIO, MAX_MEGABYTES = 0.5, 100
LINES = TEXTS["log"](1_000_000, 1).splitlines(keepends=True)


def megabyte(number):
    """The same lines each time, but for the users' names."""
    return "".join(line.replace(" [", f"{number * len(LINES) + at:x} [", 1) for at, line in enumerate(LINES))


def whole():
    parser, preparation = clocked(
        hornbeam.Parser, hornbeam.load(GRAMMAR), start="document(Es)", tokens="codes"
    )
    text = megabyte(0)
    seconds = min(clocked(lambda: parser.read(text).value)[1] for _ in range(5))
    return Timing(seconds * 1e6 / len(text), preparation, result=repr(parser.read(text)["Es"][-1]))


def streamed(path):
    parser, preparation = clocked(hornbeam.Parser, hornbeam.load(GRAMMAR), start="entry(E)", tokens="codes")
    # This compiles the rules, which the best of five leaves out for the whole text.
    next(parser.read_each(path))
    started, sample = time.perf_counter(), None
    for count, answer in enumerate(parser.read_each(path), 1):
        value = answer.value
        if count == len(LINES):
            sample = value.args[0]
    seconds, size = time.perf_counter() - started, path.stat().st_size
    require(answer.end == size and count % len(LINES) == 0, "read_each has missed some records")
    return Timing(seconds * 1e6 / size, preparation, result=repr(sample))


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--megabytes", type=int, default=300, help="the length of the log")
    megabytes = arguments.parse_args().megabytes
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "server.log"
        with path.open("w", newline="") as file:
            file.writelines(map(megabyte, range(megabytes)))
        timings = {"read().value": isolated(whole), "read_each": isolated(streamed, path)}
    require(timings["read().value"].result == timings["read_each"].result, "the two give different values")
    targets = {"read_each": (MIN_RATIO, MAX_MEGABYTES)}
    return 0 if report(f"Each megabyte of {megabytes}", timings, "read().value", targets) else 1


if __name__ == "__main__":
    sys.exit(main())
