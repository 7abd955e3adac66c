"""The compiled Prolog modules in a plain swipl, beside what SWI-Prolog itself makes of the same grammar."""

import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Timing, arguments, report, require, suite

import hornbeam
from hornbeam.cli.compile import compiled
from hornbeam.dsl.model.grammar import Word
from hornbeam.dsl.model.writer import atom_text

POSTCARD = Path(__file__).parent.parent / "examples/postcard.dcg"
DEPTH = 17
RECOGNISE = "abolish_all_tables, ( top(Words) -> Count > 0 ; Count =:= 0 )"
COUNT = "aggregate_all(count, top(Words), Found), Found =:= Count"
# The status of swipl after a wrong result. A peer that crashes has another, and is only reported.
WRONG = 3
MAIN = """
:- encoding(utf8).
main :-
    statistics(cputime, Start), use_module(subject), statistics(cputime, Loaded),
    forall(case(Words, Count), ( {check} -> true ; writeq(Words), halt({wrong}) )),
    statistics(cputime, End),
    Seconds is End - Loaded, Preparation is Loaded - Start,
    format("~f ~f", [Seconds, Preparation]).
"""


def as_plain_dcg(grammar, tabled):
    def name(nonterminal):
        return atom_text(f"nt {nonterminal}")

    lines = [
        ":- encoding(utf8).",
        ":- module(subject, [top/1]).",
        f"top(W) :- phrase({name(grammar.start)}, W).",
    ]
    for (nonterminal, _), rules in grammar.rules_for.items():
        if tabled:
            lines.append(f":- table {name(nonterminal)}//0.")
        for rule in rules:
            body = [
                f"[{atom_text(item.term)}]" if type(item) is Word else name(item.term) for item in rule.body
            ]
            lines.append(f"{name(nonterminal)} --> {', '.join(body) or '[]'}.")
    return "\n".join(lines) + "\n"


def tabled_over_positions(grammar):
    """As a user of tabling writes it for a long text: a table over lists would keep a copy of each rest."""
    lines = [
        ":- encoding(utf8).",
        ":- module(subject, [top/1]).",
        ":- dynamic word/3.",
        "top(Words) :- retractall(word(_, _, _)), foldl(add_word, Words, 0, End), "
        f"{atom_text(f'nt {grammar.start}')}(0, End).",
        "add_word(Word, From, To) :- To is From + 1, assertz(word(From, Word, To)).",
        *(f":- dynamic {atom_text(f'nt {name}')}/2." for name, _ in grammar.report.undefined),
    ]
    for (nonterminal, _), rules in grammar.rules_for.items():
        lines.append(f":- table {(name := atom_text(f'nt {nonterminal}'))}/2.")
        for rule in rules:
            body = [
                f"word(P{at}, {atom_text(item.term)}, P{at + 1})"
                if type(item) is Word
                else f"{atom_text(f'nt {item.term}')}(P{at}, P{at + 1})"
                for at, item in enumerate(rule.body)
            ]
            lines.append(f"{name}(P0, P{len(body)}) :- {', '.join(body) or 'true'}.")
    return "\n".join(lines) + "\n"


def time_swipl(module, check, cases, passes):
    facts = "".join(f"case([{','.join(map(atom_text, words))}], {count}).\n" for words, count in cases)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "subject.pl").write_text(module, "utf-8")
        Path(folder, "main.pl").write_text(MAIN.format(check=check, wrong=WRONG) + facts, "utf-8")
        command = ["swipl", "-O", "-g", "main", "-t", "halt", "main.pl"]
        timings = []
        for _ in range(passes):
            done = subprocess.run(command, stdout=subprocess.PIPE, cwd=folder, text=True, timeout=600)
            require(done.returncode != WRONG, f"a wrong count for {done.stdout[:200]}")
            done.check_returncode()
            timings.append(Timing(*map(float, done.stdout.split())))
    return sorted(timings)[passes // 2]


def time_compiled(grammar, strategy, cases, passes):
    check = f"parse_count({atom_text(grammar.start)}, Words, Found), Found =:= Count"
    return time_swipl(compiled(grammar, strategy, "subject", None, False), check, cases, passes)


def main():
    folder = arguments(__doc__).data / "grammars/large"
    atis, cases = hornbeam.load(folder / "atis.cfg"), suite(folder / "atis_sentences.txt")
    # Sentences with an unknown word are parsed too, by all.
    timings = {":- table": time_swipl(as_plain_dcg(atis, tabled=True), RECOGNISE, cases, 1)}
    timings[":- table, over positions"] = time_swipl(tabled_over_positions(atis), RECOGNISE, cases, 1)
    timings |= {name: time_compiled(atis, name, cases, 1) for name in ("prolog-tabled", "prolog-bup-memo")}
    targets = {"prolog-tabled": (1, 1), "prolog-bup-memo": (5, 1)}
    met = report(f"ATIS, {len(cases)} sentences", timings, ":- table", targets)

    postcard = hornbeam.load(POSTCARD)
    cases = [(("i sent the man " + "that sent the man " * DEPTH + "a postcard " * (DEPTH + 1)).split(), 1)]
    timings = {"phrase/2": time_swipl(as_plain_dcg(postcard, False), COUNT, cases, 5)}
    timings["prolog-topdown"] = time_compiled(postcard, "prolog-topdown", cases, 5)
    met &= report(
        f"postcard.dcg, {len(cases[0][0])} words", timings, "phrase/2", {"prolog-topdown": (0.83, 1)}
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
