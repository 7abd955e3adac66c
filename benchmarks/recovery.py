"""Recovery on real Lua files with ten faults each. docs/benchmarks.md gives the method.

python benchmarks/recovery.py [--folder FOLDER] [--rounds N] [--join]
"""

import argparse
import math
import random
import re
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import hornbeam

FAULTS = 10
MIN_TOKENS, MAX_TRIES = 1_000, 300
INSERTED = "( ) { } [ ] , = + . end then do if function local else x 1".split()  # noqa: SIM905
GRAMMAR = Path(__file__).parent.parent / "examples" / "lua.dcg"


class Fault(NamedTuple):
    """A stretch of the text, and what replaces it. That has the same lines."""

    start: int
    end: int
    text: str


class Score(NamedTuple):
    """What recovery has made of one file. `parses` is its time over that of reading the sound file."""

    found: int
    added: int
    parses: float


def damaged(text: str, faults: list[Fault]) -> str:
    for start, end, new in sorted(faults, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def luac_line(text: str) -> int | None:
    """Return the line of the fault that luac finds."""
    run = subprocess.run(["luac5.4", "-p", "-"], input=text, capture_output=True, text=True, check=False)
    found = re.search(r"stdin:(\d+):", run.stderr)
    return int(found[1]) if found else None


def choose_faults(parser: hornbeam.Parser, text: str, draw: random.Random) -> dict[Fault, int]:
    """Return faults in different statements, each with the line at which luac reports it when it is alone."""
    answer = parser.read(text)
    starts, ends = parser.input(text).bounds
    statements = [node.span for node in answer.tree().find_all("statement")]
    chosen: dict[Fault, int] = {}
    taken = set()
    for _ in range(MAX_TRIES):
        at = draw.randrange(len(starts))
        around = max((span for span in statements if span[0] <= at < span[1]), default=None)
        start, end = starts[at], ends[at]
        if draw.random() < 0.5:
            fault = Fault(start, end, " " + "\n" * text.count("\n", start, end))
        else:
            fault = Fault(start, start, f" {draw.choice(INSERTED)} ")
        if around is None or around in taken or parser.parse(alone := damaged(text, [fault]), first=True):
            continue
        if (line := luac_line(alone)) is not None:
            chosen[fault] = line
            taken.add(around)
        if len(chosen) == FAULTS:
            break
    return chosen


def seconds(run: Callable[[], object]) -> float:
    times = []
    for _ in range(2):
        started = time.process_time()
        run()
        times.append(time.process_time() - started)
    return min(times)


def score(parser: hornbeam.Parser, text: str, faults: dict[Fault, int]) -> Score:
    faulty = damaged(text, list(faults))
    try:
        lines = [error.line for error in parser.read(faulty, recover=True).errors]
    except hornbeam.ParseError:
        return Score(0, 1, math.inf)
    found = 0
    for fault, line in faults.items():
        own = parser.parse(damaged(text, [fault]), first=True).line
        if matches := [each for each in (own, line) if each in lines]:
            lines.remove(matches[0])
            found += 1
    spent = seconds(lambda: parser.read(faulty, recover=True).value)
    return Score(found, len(lines), spent / seconds(lambda: parser.read(text).value))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--folder", type=Path, default=Path("/usr/share/lua/5.1/pl"))
    options.add_argument("--rounds", type=int, default=1, help="How often each file is damaged.")
    options.add_argument("--join", action="store_true", help="Make one text of all the files.")
    given = options.parse_args()
    parser = hornbeam.Parser(hornbeam.load(GRAMMAR))
    texts = {path.name: path.read_text("utf-8", "replace") for path in sorted(given.folder.glob("*.lua"))}
    if given.join:
        texts = {
            "all": "".join(f"function file()\n{text}\nend\n" for text in texts.values()).replace(
                "file()", "file(...)"
            )
        }
    scores = []
    for name, text in texts.items():
        for number in range(given.rounds if len(parser.input(text).tokens) >= MIN_TOKENS else 0):
            faults = choose_faults(parser, text, random.Random(f"{name} {number}"))
            if len(faults) == FAULTS:
                scores.append(each := score(parser, text, faults))
                print(f"{name:20} found {each.found:2}  added {each.added:2}  {each.parses:6.1f} parses")
    found, added, parses = zip(*scores, strict=True)
    print(
        f"{len(scores)} texts: {statistics.mean(found):.1f} of {FAULTS} found and {statistics.mean(added):.1f} added "
        f"on average, in a median of {statistics.median(parses):.1f} parses' time"
    )


if __name__ == "__main__":
    main()
