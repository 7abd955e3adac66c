"""All answers of an ambiguous left recursion, as a block and under `:- table`, in a plain swipl -O.

A goal looks at the meanings, so the table must hold each of them. Times are SWI-Prolog's own CPU times, and each is
the best of nine. The tables of `:- table` are abolished before each run, which is not timed.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import require

from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table
from hornbeam.prolog.process.installing import PACK

RULES = """
np(X^(P,Q)) --> np(X^P), [in], np(Y^R), { Q = (in(X,Y),R) }.
np(X^lab(X)) --> [lab].
"""
BLOCK = f":- use_module(library(hornbeam)).\n:- begin_grammar([]).{RULES}:- end_grammar.\n"
TABLED = f":- table np//1.{RULES}"
TIMING = """
answers(Words, Answers) :- findall(A, phrase(np(A), Words), Answers).
timed(Words, T) :- abolish_all_tables, garbage_collect,
    statistics(cputime, T0), answers(Words, _), statistics(cputime, T1), T is T1 - T0.
run(Phrases) :- findall(W, ( between(1, Phrases, _), member(W, [in, lab]) ), Tail),
    findall(T, ( between(1, 9, _), timed([lab|Tail], T) ), Times), min_list(Times, Best), print(Best), nl,
    answers([lab|Tail], Answers), forall(member(A, Answers), ( numbervars(A, 0, _), print(A), nl )).
"""
# The number of answers for each number of phrases.
ANSWERS = {7: 429, 8: 1430, 9: 4862}
TARGET_PHRASES, MAX_RATIO = 8, 2


def measured(folder, rules, phrases):
    """Return the time and the sorted answers."""
    (program := folder / "program.pl").write_text(rules + TIMING)
    done = subprocess.run(
        [
            "swipl",
            "-O",
            "-q",
            "-p",
            f"library={PACK / 'prolog'}",
            "-g",
            f"run({phrases})",
            "-t",
            "halt",
            program,
        ],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        env=os.environ | {"HORNBEAM_CACHE": str(folder / "cache")},
    )
    require(done.returncode == 0, done.stderr[-500:])
    seconds, *answers = done.stdout.splitlines()
    return float(seconds), sorted(answers)


def main():
    rows, is_met = [["answers", "a block", ":- table", "ratio", "target", ""]], True
    with tempfile.TemporaryDirectory() as folder:
        for phrases, count in ANSWERS.items():
            ours, found = measured(Path(folder), BLOCK, phrases)
            theirs, expected = measured(Path(folder), TABLED, phrases)
            require(found == expected and len(found) == count, f"wrong answers for {phrases} phrases")
            verdict = ["", ""]
            if phrases == TARGET_PHRASES:
                is_met = ours <= MAX_RATIO * theirs
                verdict = [str(MAX_RATIO), "met" if is_met else "MISSED"]
            rows.append([f"{count:,}", duration(ours), duration(theirs), f"{ours / theirs:.2f}", *verdict])
    print_table(rows)
    return is_met


if __name__ == "__main__":
    sys.exit(not main())
