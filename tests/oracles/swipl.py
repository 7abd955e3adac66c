"""SWI-Prolog itself as an oracle."""

import subprocess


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


def outcome(result):
    if result.status not in ("parsed", "rejected"):
        return "error"
    return "\t".join([str(result.count), *sorted(map(str, result.answers()))])
