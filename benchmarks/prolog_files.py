"""parse_file/3 beside phrase_from_file/2, in one plain `swipl -O`, on a megabyte for each of four grammars.

Both sides read the file and build the first answer as a Prolog term, and the two terms must be the same. Loading the
grammar is not timed. Each time is the best of three by the wall clock, as the machine runs in another process.
"""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

from harness import require
from text.texts import TEXTS

from hornbeam.cli.output import print_table
from hornbeam.prolog.process.installing import PACK

FOLDER = Path(__file__).parent / "text"
GRAMMARS, MEGABYTE, MIN_MEAN_RATIO = ("json_cuts", "json_pure", "log", "language"), 1_000_000, 2
ASK = """
    current_prolog_flag(argv, [Grammar, File]), load_files(Grammar, [encoding(utf8)]),
    use_module(library(hornbeam)), load_grammar(Grammar, G),
    Theirs = phrase_from_file(document(A), File, [encoding(utf8)]), Ours = parse_file(G, document(B), File),
    forall(member(Goal, [Theirs, Ours]),
           ( findall(T, ( between(1, 3, _), garbage_collect, get_time(T0), once(Goal), get_time(T1),
                          T is T1 - T0 ), Ts),
             min_list(Ts, Best), writeln(Best) )),
    once(Theirs), Ours, ( A == B -> writeln(same) ; writeln(different) )
"""


def measured(name):
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.write(TEXTS[name](MEGABYTE, 1))
        file.flush()
        command = ["swipl", "-O", "-q", "-p", f"library={PACK / 'prolog'}", "-g", ASK, "-t", "halt", "--"]
        done = subprocess.run(
            [*command, FOLDER / f"{name}.dcg", file.name],
            stdout=subprocess.PIPE,
            text=True,
            timeout=300,
            check=True,
        )
    theirs, ours, verdict = done.stdout.split()
    require(verdict == "same", f"the two answers for {name} differ")
    return float(theirs), float(ours)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    times = {name: measured(name) for name in GRAMMARS}
    rows = [[name, f"{a:.3f} s", f"{b:.3f} s", f"{a / b:.1f}"] for name, (a, b) in times.items()]
    print_table([["grammar", "phrase_from_file/2", "parse_file/3", "ratio"], *rows])
    mean = statistics.geometric_mean(theirs / ours for theirs, ours in times.values())
    print(f"geometric mean: {mean:.1f}")
    require(mean >= MIN_MEAN_RATIO, f"parse_file/3 is less than {MIN_MEAN_RATIO} times as fast")


if __name__ == "__main__":
    main()
