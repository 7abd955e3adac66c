"""Rejections of real Lua files with one token deleted or inserted, compared with those of `luac5.4 -p`.

It needs Debian's lua5.4 and lua-penlight. A time is CPU time, and includes working out the message.
"""

import argparse
import random
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

import hornbeam

GRAMMAR = Path(__file__).parents[1] / "examples" / "lua.dcg"
PENLIGHT = Path("/usr/share/lua/5.1/pl")
COMPLAINT = re.compile(r"stdin:(\d+): (.*)")
# What luac checks, though the grammar in Lua's manual does not.
BEYOND_GRAMMAR = re.compile(
    r"break outside|no visible label|outside a vararg|attempt to assign to const|unknown attribute"
    r"|already defined|jumps into the scope|malformed number|invalid escape"
)
MIN_SAME_LINES = 0.9


def luac(text):
    """Return the line and the message of the first error, or None."""
    done = subprocess.run(["luac5.4", "-p", "-"], input=text.encode(), capture_output=True, check=False)
    if done.returncode == 0:
        return None
    found = COMPLAINT.search(done.stderr.decode(errors="replace"))
    return int(found[1]), found[2]


def timed(parser, text):
    """Return the error or None, and the seconds."""
    started, error = time.process_time(), None
    try:
        parser.read(text)
    except hornbeam.ParseError as raised:
        error = raised
    return error, time.process_time() - started


def damaged(text, bounds, chance):
    """Delete a token, or put a copy of another one before it."""
    (start, end), (first, last) = chance.choice(bounds), chance.choice(bounds)
    if chance.random() < 0.5:
        return f"{text[:start]} {text[end:]}"
    return f"{text[:start]} {text[first:last]} {text[start:]}"


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("files", nargs="*", type=Path, default=sorted(PENLIGHT.glob("*.lua")))
    options.add_argument("--faults", type=int, default=10, help="how many damaged copies of each file")
    options.add_argument("--strategy", default="auto")
    options.add_argument("--seed", type=int, default=1)
    given = options.parse_args()
    if not given.files:
        options.error(f"there is no file in {PENLIGHT}; install lua-penlight, or name some files")
    parser, chance = hornbeam.Parser(hornbeam.load(GRAMMAR), given.strategy), random.Random(given.seed)
    timed(parser, "x = = 1")
    texts = beyond = wrong = same_lines = 0
    ratios = []
    for path in given.files:
        text = path.read_text()
        bounds = list(zip(*parser.input(text).bounds, strict=True))
        seconds = min(timed(parser, text)[1] for _ in range(2))
        for copy in (damaged(text, bounds, chance) for _ in range(given.faults)):
            theirs, (ours, spent) = luac(copy), timed(parser, copy)
            texts += 1
            if theirs and not ours and BEYOND_GRAMMAR.search(theirs[1]):
                beyond += 1
            elif bool(theirs) != bool(ours):
                wrong += 1
                print(f"{path.name}: luac says {theirs}, and Hornbeam says {ours}")
            elif ours:
                same_lines += ours.line == theirs[0]
                ratios.append(spent / seconds)
    print(f"{texts} texts: {wrong} verdicts differ, besides {beyond} of luac's checks beyond the grammar")
    print(f"{len(ratios)} are rejected by both, {same_lines} of them at the same line")
    if ratios:
        print(
            f"a rejection takes {statistics.median(ratios):.1f} parses' time, and at most {max(ratios):.1f}"
        )
    return int(wrong > 0 or same_lines < MIN_SAME_LINES * len(ratios))


if __name__ == "__main__":
    sys.exit(main())
