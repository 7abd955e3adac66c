"""Grammars with characters, cuts and helper code, on whole texts, beside `swipl -O`.

Both sides find every solution and build the first answer, and the two answers must be the same. Loading the grammar
and the text is not timed. Each time is the best of three, and Hornbeam has a new Parser for each.
"""

import argparse
import gc
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import process, require
from text.texts import TEXTS

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

FOLDER = Path(__file__).parent / "text"
MEGABYTE = 1_000_000
# SWI-Prolog is quadratic on the one and exponential on the other, so their answers are checked on a short text.
NEED_A_TABLE, SHORT_TEXT = ("sums", "nested"), 600
MIN_MEAN_RATIO, MIN_RATIO, MAX_TABLED_RATIO, MAX_GROWTH = 3, 1.5, 3, 13
# Left recursion runs as loops, and so is also held against our own time for json_cuts.
MAX_LOOP_RATIO = 3
MAX_BYTES = dict.fromkeys(TEXTS, 150) | {"json_cuts": 60}
ASK = """
    current_prolog_flag(argv, [Grammar, Text]), load_files(Grammar, [encoding(utf8)]),
    read_file_to_codes(Text, Codes, [encoding(utf8)]),
    findall(T, ( between(1, 3, _), abolish_all_tables, garbage_collect, statistics(cputime, T0),
                 forall(phrase(document(_), Codes), true), statistics(cputime, T1), T is T1 - T0 ), Ts),
    min_list(Ts, Best), once(phrase(document(Value), Codes)),
    set_stream(user_output, encoding(utf8)), format('~w~n~q~n', [Best, document(Value)])
"""


class Run(NamedTuple):
    seconds: float
    answer: str
    bytes_a_character: float = 0.0
    megabytes: float = 0.0


def in_prolog(name, size):
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.write(TEXTS[name](size, 1))
        file.flush()
        command = [
            "swipl",
            "-O",
            "-q",
            "--stack-limit=4g",
            "-g",
            ASK,
            "-t",
            "halt",
            "--",
            FOLDER / f"{name}.dcg",
            file.name,
        ]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    seconds, answer = done.stdout.split("\n", 1)
    return Run(float(seconds), answer)


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def in_hornbeam(name, size, wants_answer):
    text, grammar = TEXTS[name](size, 1), hornbeam.load(FOLDER / f"{name}.dcg")
    times, before = [], resident_bytes()
    for _ in range(3):
        parser = result = answer = None
        gc.collect()
        parser = hornbeam.Parser(grammar, start="document(V)", chars=True)
        began = time.process_time()
        result = parser.parse(text)
        require(result.count == 1, f"{name} has count {result.count}")
        answer = next(result.answers())
        times.append(time.process_time() - began)
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(min(times), str(answer) if wants_answer else "", (peak - before) / len(text))


def isolated(*args):
    with process(600) as call:
        return call(in_hornbeam, *args)


def must_agree(name, ours, theirs):
    require("".join(ours.answer.split()) == "".join(theirs.answer.split()), f"{name}: the answers differ")


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    rows = [["grammar", "swipl -O", "auto", "x swipl", "10 MB / 1 MB", "bytes a character", "targets"]]
    peers, own, ratios, met = {}, {}, [], True
    for name in TEXTS:
        ours, large = isolated(name, MEGABYTE, name not in NEED_A_TABLE), isolated(name, 10 * MEGABYTE, False)
        own[name] = ours.seconds
        if name in NEED_A_TABLE:
            must_agree(name, isolated(name, SHORT_TEXT, True), in_prolog(name, SHORT_TEXT))
            ratio = ours.seconds / peers["json_cuts"].seconds
            is_fast, columns = (
                ratio <= MAX_TABLED_RATIO,
                ["-", duration(ours.seconds), f"{ratio:.1f} x its json_cuts"],
            )
            if name == "sums":
                slowdown = ours.seconds / own["json_cuts"]
                is_fast &= slowdown <= MAX_LOOP_RATIO
                columns[-1] += f", {slowdown:.1f} x ours"
        else:
            must_agree(name, ours, peers.setdefault(name, in_prolog(name, MEGABYTE)))
            ratios.append(ratio := peers[name].seconds / ours.seconds)
            is_fast, columns = (
                ratio >= MIN_RATIO,
                [duration(peers[name].seconds), duration(ours.seconds), f"{ratio:.1f}"],
            )
        growth = large.seconds / ours.seconds
        holds = is_fast and growth <= MAX_GROWTH and large.bytes_a_character <= MAX_BYTES[name]
        rows.append(
            [name, *columns, f"{growth:.1f}", f"{large.bytes_a_character:.0f}", "met" if holds else "MISSED"]
        )
        met &= holds
    mean = statistics.geometric_mean(ratios)
    rows.append(
        ["geometric mean", "", "", f"{mean:.1f}", "", "", "met" if mean >= MIN_MEAN_RATIO else "MISSED"]
    )
    print_table(rows)
    return 0 if met and mean >= MIN_MEAN_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
