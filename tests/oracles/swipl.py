"""SWI-Prolog itself as an oracle."""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple


def swipl(folder, program, *options):
    """Run a program's main/0, and return the lines that it prints."""
    (folder / "oracle.pl").write_text(":- encoding(utf8).\n" + program, "utf-8")
    command = [
        "swipl",
        "-q",
        *options,
        "-g",
        "set_stream(user_output, encoding(utf8)), main",
        "-t",
        "halt",
        "oracle.pl",
    ]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=folder, timeout=100, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


QUIET = ":- style_check(-singleton), style_check(-no_effect), style_check(-discontiguous)."
# For each query, a line with its count and its distinct answers, or "error".
PHRASES = """
show(Module:Start, Words) :-
    catch(call_with_inference_limit(findall(Start, phrase(Module:Start, Words), All), 200000, How), _, How = error),
    (   How == (!) ; How == true ), !,
    length(All, Count),
    findall(Text, (member(A, All), numbervars(A, 0, _), format(string(Text), "~q", [A])), Texts),
    sort(Texts, Sorted),
    atomic_list_concat([Count|Sorted], '\\t', Line),
    writeln(Line).
show(_, _) :- writeln(error).
"""


class Dcg(NamedTuple):
    rules: str
    start: str

    def __repr__(self):
        return f"\n:- start({self.start}).\n{self.rules}\n"


class Phrases:
    """What `show/2` of a program prints for each input of a DCG. Starting swipl is slow, so `ask` takes many."""

    def __init__(self, program, helpers, inputs):
        self.program, self.helpers, self.inputs, self.lines = program, helpers, inputs, {}

    def ask(self, dcgs):
        goals = [
            f"main :- use_module(g{at}), member(W, [{', '.join(self.inputs)}]), show(g{at}:{dcg.start}, W), fail."
            for at, dcg in enumerate(dcgs)
        ]
        with tempfile.TemporaryDirectory() as folder:
            for at, dcg in enumerate(dcgs):
                Path(folder, f"g{at}.pl").write_text(
                    f":- module(g{at}, []).\n{QUIET}\n{dcg.rules}{self.helpers}"
                )
            lines = iter(swipl(Path(folder), "\n".join([self.program, *goals, "main."])))
        for dcg in dcgs:
            self.lines[dcg] = [next(lines) for _ in self.inputs]

    def __getitem__(self, dcg):
        if dcg not in self.lines:
            self.ask([dcg])
        return self.lines[dcg]


def outcome(result):
    if result.status not in ("parsed", "rejected"):
        return "error"
    return "\t".join([str(result.count), *sorted(map(str, result.answers()))])
