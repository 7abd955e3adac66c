"""Compiled modules and library(hornbeam), in a plain swipl.

Times are SWI-Prolog's own, for the first solution. Loading the module and the text is not timed, except in the row
that is about loading. Each time is the best of five, or of one if that takes over a second.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import require
from languages import GRAMMAR as LUA
from text.texts import TEXTS

import hornbeam
from hornbeam.api.wording import duration
from hornbeam.cli.output import print_table
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.process.installing import PACK

FOLDER = Path(__file__).parent / "text"
ENGLISH = Path(__file__).parent.parent / "examples" / "english.dcg"
# Ten times the text takes ten times the inferences, and somewhat more garbage collection.
LONG, MAX_SECONDS, MAX_GROWTH, MAX_OVERHEAD = 100_000, 5, 15, 1.3
MAX_LOAD_SECONDS, MAX_CALL_SECONDS = 0.1, 0.002
# Against a parser by hand: the most times its time or memory, and the characters of Lua.
MAX_LOOP_RATIO, MAX_LUA_RATIO, LUA_SIZE = 2, 3, 200_000
LUA_FILES = Path("/usr/share/lua/5.1/pl")
TIMING = """
best(Goal, Best) :- timed(Goal, First),
    ( First > 1 -> Best = First ; findall(T, ( between(1, 5, _), timed(Goal, T) ), Ts), min_list(Ts, Best) ).
timed(Goal, T) :- garbage_collect, get_time(T0), \\+ \\+ Goal, get_time(T1), T is T1 - T0.
cost_run(Start, File) :- read_file_to_codes(File, Codes, [encoding(utf8)]),
    best(phrase(Start, Codes), Best), once(phrase(Start, Codes)), statistics(stack, Bytes), variant_sha1(Start, Hash),
    format('~w~n~w ~w', [Best, Bytes, Hash]).
text_run(Parse, File) :- read_file_to_codes(File, Codes, [encoding(utf8)]),
    best(call(Parse, document(_), Codes), Best), once(call(Parse, document(Value), Codes)),
    set_stream(user_output, encoding(utf8)), format('~w~n~q', [Best, document(Value)]).
"""


def swipl(folder, goal, *files):
    (folder / "timing.pl").write_text(TIMING)
    command = [
        "swipl",
        "-q",
        "-O",
        "-p",
        f"library={PACK / 'prolog'}",
        "-g",
        goal,
        "-t",
        "halt",
        folder / "timing.pl",
    ]
    loads = [part for file in files for part in ("-s", file)]
    environment = os.environ | {"HORNBEAM_CACHE": str(folder / "cache"), "LANG": "C.UTF-8"}
    done = subprocess.run(
        [command[0], *loads, *command[1:]],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        env=environment,
    )
    require(done.returncode == 0, f"{goal}: {done.stderr[-500:]}")
    seconds, _, rest = done.stdout.partition("\n")
    return float(seconds), rest


def on_text(folder, name, size, program, parse):
    """The answer must be that of Hornbeam's own machine."""
    (folder / "text").write_text(text := TEXTS[name](size, 1), "utf-8")
    seconds, answer = swipl(folder, f"text_run({parse}, {write(str(folder / 'text'))})", program)
    parser = hornbeam.Parser(hornbeam.load(FOLDER / f"{name}.dcg"), tokens="codes")
    require(answer == str(parser.read(text)), f"{program.name} gives a wrong answer for {name}")
    return seconds


def compiled(folder, name, strategy):
    module = folder / f"{name}_{strategy}.pl"
    command = [
        sys.executable,
        "-m",
        "hornbeam",
        "compile",
        FOLDER / f"{name}.dcg",
        "-s",
        strategy,
        "-o",
        module,
    ]
    subprocess.run(command, check=True)
    return module


def in_place(folder, grammar, options="[]"):
    lines = [
        line for line in grammar.read_text().splitlines() if not line.startswith((":- table", ":- start"))
    ]
    program = folder / f"{grammar.stem}_block.pl"
    header = [":- use_module(library(hornbeam)).", f":- begin_grammar({options})."]
    program.write_text("\n".join([*header, *lines, ":- end_grammar.\n"]))
    return program


def against_hand(folder, grammar, start, text):
    """Return a block's time and the size of its stacks, as multiples of those of the parser by hand."""
    (folder / "text").write_text(text, "utf-8")
    goal, runs = f"cost_run({start}, {write(str(folder / 'text'))})", []
    for program in (in_place(folder, grammar), FOLDER / f"{grammar.stem}_by_hand.pl"):
        seconds, rest = swipl(folder, goal, program)
        runs.append((seconds, *rest.split()))
    (seconds, size, answer), (hand_seconds, hand_size, expected) = runs
    require(answer == expected, f"{grammar.name} and the parser by hand give different answers")
    return seconds / hand_seconds, int(size) / int(hand_size)


def lua_text():
    text = ""
    for file in sorted(LUA_FILES.glob("*.lua")):
        text += f"do\n{file.read_text('utf-8')}\nend\n" if len(text) < LUA_SIZE else ""
    require(len(text) >= LUA_SIZE, f"{LUA_FILES} has too little Lua; Debian's lua-penlight has enough")
    return text


def loop_rows(folder):
    ratios = against_hand(folder, FOLDER / "sums.dcg", "document(_)", TEXTS["sums"](LONG, 1))
    for what, ratio in zip(("time", "stacks"), ratios, strict=True):
        figure, target = f"{ratio:.2f} times by hand", f"{MAX_LOOP_RATIO} times"
        yield f"sums in place, {LONG:,} characters, {what}", figure, target, ratio <= MAX_LOOP_RATIO
    ratio, _ = against_hand(folder, LUA, "chunk(_)", lua_text())
    figure, target = f"{ratio:.2f} times by hand", f"{MAX_LUA_RATIO} times"
    yield f"lua in place, {LUA_SIZE // 1000} KB", figure, target, ratio <= MAX_LUA_RATIO


def rows(folder):
    """Each is what was measured, its figure, the target, and whether that is met."""
    yield from loop_rows(folder)
    for name in ("sums", "nested"):
        programs = {f"-s {s}": (compiled(folder, name, s), "parse") for s in ("auto", "tabled", "bup-memo")}
        for how, program in (
            programs | {"in place": (in_place(folder, FOLDER / f"{name}.dcg"), "phrase")}
        ).items():
            short, long = (on_text(folder, name, size, *program) for size in (LONG // 10, LONG))
            figure = f"{duration(long)}, {long / short:.1f} times a tenth"
            is_met = long <= MAX_SECONDS and long / short <= MAX_GROWTH
            yield (
                f"{name}, {LONG:,} characters, {how}",
                figure,
                f"{MAX_SECONDS} s, {MAX_GROWTH} times",
                is_met,
            )
    plain = on_text(folder, "json_cuts", 1_000_000, FOLDER / "json_cuts.dcg", "phrase")
    ratio = on_text(folder, "json_cuts", 1_000_000, compiled(folder, "json_cuts", "auto"), "parse") / plain
    figure = f"{ratio:.2f} times phrase/2's {duration(plain)}"
    yield "json_cuts, 1 MB, the default module", figure, f"{MAX_OVERHEAD} times", ratio <= MAX_OVERHEAD
    program = write(str(in_place(folder, ENGLISH, "[strategy(bup_memo)]")))
    load = f"get_time(A), consult({program}), get_time(B), phrase(sentence(_), [she,sings]), T is B - A, print(T)"
    seconds = min([swipl(folder, load)[0] for _ in range(6)][1:])
    yield (
        "english in place, loading again",
        duration(seconds),
        duration(MAX_LOAD_SECONDS),
        seconds < MAX_LOAD_SECONDS,
    )
    calls = (
        f"use_module(library(hornbeam)), load_grammar({write(str(ENGLISH))}, G), "
        "best(forall(between(1, 200, _), parse(G, earley, sentence(_), [she,sings])), T), Each is T / 200, print(Each)"
    )
    seconds = swipl(folder, calls)[0]
    yield (
        "a call of earley from Prolog",
        duration(seconds),
        duration(MAX_CALL_SECONDS),
        seconds < MAX_CALL_SECONDS,
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        found = list(rows(Path(folder)))
    print_table(
        [["", "measured", "target", ""], *([*row[:3], "met" if row[3] else "MISSED"] for row in found)]
    )
    return all(row[3] for row in found)


if __name__ == "__main__":
    sys.exit(not main())
