"""What it costs to parse 100 KB in the worker, as a multiple of the time in a plain `swipl`.

The grammar is json_cuts.dcg, with a start rule that calls freeze/2, which the machine lacks. Both sides find every
solution and build the first answer, and the two answers must be the same. Each time is the best of seven by the wall
clock. The worker is running, and has loaded the grammar.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from harness import clocked, require
from text.texts import TEXTS

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table

SIZE, RUNS, MAX_RATIO = 100_000, 7, 3
JSON = (Path(__file__).parent / "text" / "json_cuts.dcg").read_text("utf-8")
START = "start(Value) --> { freeze(_, true) }, document(Value).\n"
GRAMMARS = {
    "one missing built-in": START + JSON,
    "and a guarded goal for each string": START
    + JSON.replace("{ atom_codes(Atom, Codes) }", "{ atom_codes(Atom, Codes), term_hash(Atom, _) }"),
    "and a side effect": START.replace("true)", "true), nb_setval(seen, true)") + JSON,
}
ASK = f"""
    current_prolog_flag(argv, [Grammar, Text]), load_files(Grammar, [encoding(utf8)]),
    read_file_to_string(Text, String, [encoding(utf8)]),
    findall(T, ( between(1, {RUNS}, _), garbage_collect, get_time(T0), string_codes(String, Codes),
                 forall(phrase(start(_), Codes), true), get_time(T1), T is T1 - T0 ), Ts),
    min_list(Ts, Best), string_codes(String, Codes), once(phrase(start(Value), Codes)),
    set_stream(user_output, encoding(utf8)), format('~w~n~q', [Best, start(Value)])
"""


def in_prolog(source, text):
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "grammar.dcg"), Path(folder, "text")
        for file, content in zip(files, (source, text), strict=True):
            file.write_text(content, "utf-8")
        command = ["swipl", "-q", "-g", ASK, "-t", "halt", "--", *files]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    seconds, answer = done.stdout.split("\n", 1)
    return float(seconds), answer


def in_hornbeam(source, text, strategy):
    parser = hornbeam.Parser(hornbeam.loads(source), strategy, chars=True)
    document = parser.document(text.encode(), "text", "utf-8")

    def first_answer():
        return next(parser.parse(document).answers())

    if strategy == "auto":
        require("swi-prolog" in parser.parse(document).route[-1], "the machine has not handed the parse over")
    return min(clocked(first_answer)[1] for _ in range(RUNS)), str(first_answer())


def main():
    text, met = TEXTS["json_cuts"](SIZE, 1), True
    rows = [["grammar", "strategy", "swipl", "Hornbeam", "x swipl", "target"]]
    for name, source in GRAMMARS.items():
        plain, expected = in_prolog(source, text)
        for strategy in ("auto", "prolog-topdown"):
            seconds, answer = in_hornbeam(source, text, strategy)
            require(answer == expected, f"{strategy} and swipl give different answers")
            holds = seconds <= MAX_RATIO * plain
            met &= holds
            verdict = f"{MAX_RATIO}x {'met' if holds else 'MISSED'}"
            rows.append(
                [name, strategy, duration(plain), duration(seconds), f"{seconds / plain:.1f}", verdict]
            )
    print_table(rows)
    return met


if __name__ == "__main__":
    sys.exit(not main())
