"""A learned grammar, as a DCG that a person can read and change."""

from collections.abc import Iterable
from typing import Any

from hornbeam.dsl.model.literals import quote, write_number
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.writer import atom_text

# A nonterminal's name, or a word in a tuple.
Symbol = str | tuple[str]
# By head, how often each body was seen.
Counts = dict[str, Any]


def grammar_text(counts: Counts, start: str, comment: str, directives: Iterable[str] = ()) -> str:
    lines = [f"% {comment}", "% Each rule has its probability and its frequency.", ""]
    lines += (f":- {directive}." for directive in (f"start({_name(start)})", *directives))
    for head in sorted(counts, key=lambda head: (head != start, head.endswith("^"), head.lstrip("@"))):
        total = sum(counts[head].values())
        lines.append("")
        for body, count in sorted(counts[head].items(), key=lambda rule: -rule[1]):
            parts = (
                f"[{atom_text(part[0], True)}]" if isinstance(part, tuple) else _name(part) for part in body
            )
            numbers = (write_number(float(f"{count / total:.9g}")), write_number(round(count, 3)))
            lines.append(f"({', '.join(numbers)}) :: {_name(head)} --> {', '.join(parts)}.")
    return "\n".join(lines) + "\n"


def _name(nonterminal: str) -> str:
    # These mean something else in a rule's body. A tree shows nothing from the ^ on.
    name = f"{nonterminal}^" if nonterminal in ("!", "{}") else nonterminal
    text = atom_text(name, True) if name[:1].isalnum() else quote(name, "'")
    return f"({text})" if name in STANDARD else text
