"""hornbeam check"""

import sys
from collections import Counter
from typing import Annotated

from hornbeam.api.parser import Parser
from hornbeam.api.suitability import obstacles
from hornbeam.api.wording import plural
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.cli.output import Exit, print_json
from hornbeam.tools.checking import Checker


def command(
    grammar: o.GrammarFile,
    start: o.Start = None,
    chars: o.Chars = False,
    strict: Annotated[bool, Option("--strict", help="Fail on a warning too.")] = False,
    max_length: Annotated[int, Option(min=0, metavar="N", help="Of an ambiguous sentence.")] = 12,
    timeout: o.Timeout = 3,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Say what is wrong or notable in a grammar, and which strategies can run it."""
    parser = Parser(o.load(grammar, quiet=True), "auto", start, chars, timeout, trust)
    checker = Checker(parser, max_length, timeout or 3)
    findings, causes = checker.findings(), obstacles(checker.plan)
    levels = Counter(note.level for note in findings)
    if output_format == o.Format.JSON:
        for note in findings:
            print_json(
                {"file": note.place.file, "line": note.place.line, "level": note.level, "message": note.text}
            )
        print_json({"strategies": {name: cause or None for name, cause in causes.items()}})
    else:
        print(*findings, "", sep="\n")
        for cause in sorted(dict.fromkeys(causes.values()), key=bool):
            names = ", ".join(name for name in causes if causes[name] == cause)
            if cause:
                print(f"May decline: {names}\n    because {cause}")
            else:
                print(f"Can run it: {names if any(causes.values()) else 'every strategy'}")
        print(", ".join(plural(levels[level], level) for level in ("error", "warning", "note")))
    sys.exit(Exit.FAILURE if levels["error"] or (strict and levels["warning"]) else Exit.SUCCESS)
