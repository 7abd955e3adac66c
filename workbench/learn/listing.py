"""A learned grammar, as a DCG that a person can read and change."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

from hornbeam.dsl.model.literals import quote, write_number
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.writer import atom_text

# A nonterminal's name, or a word in a tuple.
Symbol = str | tuple[str]
# By head, how often each body was seen.
Counts = dict[str, Any]


def weighted_rules(
    counts: Counts, start: str, digits: int
) -> Iterator[tuple[str, tuple[Symbol, ...], float, float]]:
    """Heads, bodies, probabilities and frequencies, as a file has them: the start first, and the tags last."""

    def order(head: str) -> tuple[bool, bool, str]:
        is_tag = "^" in head and all(len(body) == 1 and isinstance(body[0], tuple) for body in counts[head])
        return head != start, is_tag, head.lstrip("@")

    for head in sorted(counts, key=order):
        total = sum(counts[head].values())
        for body, count in sorted(counts[head].items(), key=lambda rule: -rule[1]):
            yield head, body, float(f"{count / total:.{digits}g}"), round(count, 3)


def grammar_text(
    counts: Counts, start: str, comment: str, directives: Iterable[str] = (), digits: int = 9
) -> str:
    lines = [f"% {comment}", "% Each rule has its probability and its frequency.", ""]
    lines += (f":- {directive}." for directive in (f"start({_name(start)})", *directives))
    for head, rules in groupby(weighted_rules(counts, start, digits), lambda rule: rule[0]):
        lines.append("")
        for _, body, *numbers in rules:
            parts = (
                f"[{atom_text(part[0], True)}]" if isinstance(part, tuple) else _name(part) for part in body
            )
            lines.append(
                f"({', '.join(map(write_number, numbers))}) :: {_name(head)} --> {', '.join(parts)}."
            )
    return "\n".join(lines) + "\n"


@lru_cache(10_000)
def _name(nonterminal: str) -> str:
    # These mean something else in a rule's body. A tree shows nothing from the ^ on.
    name = f"{nonterminal}^" if nonterminal in ("!", "{}") else nonterminal
    text = atom_text(name, True) if name[:1].isalnum() else quote(name, "'")
    return f"({text})" if name in STANDARD else text
