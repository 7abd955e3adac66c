"""Grammars from SWI-Prolog's own libraries, unchanged, beside `swipl -O`: the parse, and the whole process.

Both sides load the same files and find the first answer, and the two answers must be the same.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import clocked, require
from library.samples import LIBRARIES

from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

SIZES = {"1 KB": 1_000, "50 KB": 50_000}
MIN_MEDIAN_RATIO, MIN_RATIO, MAX_WARM_RATIO, MAX_COLD_RATIO = 5, 1, 1.4, 5
PARSES, TURNS = 5, 3

# Each program prints the answer. If it is asked for more parses, it then prints the best of their times.
PROLOG = """
    current_prolog_flag(argv, [Grammar, Text, Parses]), load_files(Grammar, []),
    read_file_to_codes(Text, Codes, []), once(phrase(document(Value), Codes)),
    \\+ \\+ ( numbervars(Value, 0, _), writeq(document(Value)), nl ), atom_number(Parses, N),
    (   aggregate_all(min(T), ( between(1, N, _), garbage_collect, get_time(T0),
                                once(phrase(document(_), Codes)), get_time(T1), T is T1 - T0 ), Best)
    ->  writeln(Best)
    ;   true
    )
"""
PYTHON = """
import sys, time, hornbeam
grammar, file, parses = sys.argv[1:]
parser = hornbeam.Parser(hornbeam.load(grammar), start="document(V)", chars=True)
text = open(file, newline="").read()
result = parser.parse(text, first=True)
print(next(result.answers()) if result else sys.exit(result.message))
times = []
for _ in range(int(parses)):
    began = time.perf_counter()
    next(parser.parse(text, first=True).answers())
    times.append(time.perf_counter() - began)
if times:
    print(min(times), *result.route)
"""
SWIPL = ["swipl", "-O", "-q", "-g", PROLOG, "-t", "halt", "--"]
HORNBEAM = [sys.executable, "-W", "ignore", "-c", PYTHON]


class Measures(NamedTuple):
    """The times are in seconds."""

    prolog_parse: float
    parse: float
    prolog_process: float
    warm_process: float
    cold_process: float
    route: str

    @property
    def ratios(self):
        """How many times as fast the parse is, and how many times as long a warm and a cold process take."""
        whole = self.prolog_process
        return self.prolog_parse / self.parse, self.warm_process / whole, self.cold_process / whole


def run(command, cache):
    """Give the lines that a process prints, and the time that it takes."""
    environment = os.environ | {"HORNBEAM_CACHE": cache}
    done, seconds = clocked(
        subprocess.run, command, capture_output=True, text=True, env=environment, timeout=300
    )
    require(done.returncode == 0, f"status {done.returncode} on {command[-3]}:\n{done.stderr[-2000:]}")
    return done.stdout.splitlines(), seconds


def library_folder():
    goal = "absolute_file_name(swi(library), Folder, [file_type(directory)]), writeln(Folder)"
    return Path(subprocess.check_output(["swipl", "-g", goal, "-t", "halt"], text=True).strip())


def write_grammar(name, libraries, folder):
    """The library is named by its path. Hornbeam then reads its rules, and does not leave them to SWI-Prolog."""
    library = LIBRARIES[name]
    # Newer versions of SWI-Prolog keep each package's files in a folder under ext.
    places = [libraries / f"{library.file}.pl", *libraries.glob(f"ext/**/{Path(library.file).name}.pl")]
    path = next((place for place in places if place.exists()), None)
    require(path, f"SWI-Prolog's library({library.file}) is not installed")
    quoted = str(path).replace("\\", "\\\\").replace("'", "\\'")
    grammar = folder / f"{name}_document.pl"
    grammar.write_text(f":- use_module(library(dcg/basics)).\n:- use_module('{quoted}').\n{library.rules}\n")
    return grammar


def measure(grammar, text):
    with tempfile.TemporaryDirectory() as cache:
        (ours, *_), cold = run([*HORNBEAM, grammar, text, "0"], cache)
        (theirs, prolog_parse), _ = run([*SWIPL, grammar, text, str(PARSES)], cache)
        (warm_answer, timing), _ = run([*HORNBEAM, grammar, text, str(PARSES)], cache)
        require(ours == warm_answer == theirs, f"{grammar.name}: the answers differ")
        # The two take turns, so that both meet the same load on the machine.
        turns = [
            [run([*program, grammar, text, "0"], cache)[1] for program in (SWIPL, HORNBEAM)]
            for _ in range(TURNS)
        ]
    prolog_process, warm = map(statistics.median, zip(*turns, strict=True))
    parse, *route = timing.split()
    return Measures(float(prolog_parse), float(parse), prolog_process, warm, cold, ", ".join(route))


def report(size, measures):
    """Print the table for one size of text, and return whether its targets are met."""
    rows = [
        [size, "swipl -O", "auto", "x swipl", "swipl process", "warm", "/ swipl", "cold", "/ swipl", "route"]
    ]
    for name, found in measures.items():
        speed, warm, cold = found.ratios
        parses = [duration(found.prolog_parse), duration(found.parse), f"{speed:.1f}"]
        processes = [duration(found.warm_process), f"{warm:.2f}", duration(found.cold_process), f"{cold:.1f}"]
        rows.append([name, *parses, duration(found.prolog_process), *processes, found.route])
    speeds, *others = zip(*(found.ratios for found in measures.values()), strict=True)
    speed, warm, cold = map(statistics.median, (speeds, *others))
    print_table([*rows, ["median", "", "", f"{speed:.1f}", "", "", f"{warm:.2f}", "", f"{cold:.1f}", ""]])
    targets = {
        f"a warm process takes at most {MAX_WARM_RATIO} times as long": warm <= MAX_WARM_RATIO,
        f"a cold process takes at most {MAX_COLD_RATIO} times as long": cold <= MAX_COLD_RATIO,
    }
    if size == "50 KB":
        targets[f"the median parse is at least {MIN_MEDIAN_RATIO} times as fast"] = speed >= MIN_MEDIAN_RATIO
        targets["no parse is slower"] = min(speeds) >= MIN_RATIO
    for target, holds in targets.items():
        print(f"{'met' if holds else 'MISSED'}: {target}")
    print(flush=True)
    return all(targets.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="*", help=f"any of {', '.join(LIBRARIES)}; all by default")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="leave the grammars and texts in this folder"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.grammars if name not in LIBRARIES]:
        parser.error(f"there is no grammar {unknown[0]}; choose from {', '.join(LIBRARIES)}")
    libraries, met = library_folder(), True
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        for size, characters in SIZES.items():
            jobs = {}
            for name in options.grammars or LIBRARIES:
                text = folder / f"{name}_{characters}.txt"
                text.write_text(LIBRARIES[name].text(characters), newline="")
                jobs[name] = write_grammar(name, libraries, folder), text
            met &= report(size, {name: measure(*job) for name, job in jobs.items()})
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
