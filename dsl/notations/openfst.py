"""OpenFst's text format: a line is `FROM TO WORD [OUTPUT] [COST]`, or `STATE [COST]` for a final state."""

import math

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.source import Source

_NO_WORD = ("<eps>", "<epsilon>")
Arcs = list[tuple[int, int, str | None, float]]


def read_openfst(
    source: Source, symbols: Source | None, is_transducer: bool | None
) -> tuple[Arcs, int, dict[int, float]]:
    """The arcs, the start and the final states, with log probabilities. A transducer gives its output words."""
    rows = _rows(source)
    if not rows:
        raise source.fault("there is no lattice here")
    words = None if symbols is None else _words(symbols)
    if is_transducer is None:
        is_transducer = _is_transducer(source, rows)
    arcs: Arcs = []
    finals: dict[int, float] = {}
    for place, fields in rows:
        size = 1 if len(fields) < 3 else 3 + is_transducer
        states, cost = fields[: min(size, 2)], _cost("".join(fields[size:]) or "0")
        if not size <= len(fields) <= size + 1 or not all(s.isdecimal() and len(s) < 19 for s in states):
            raise source.error(
                place, f"expected FROM TO WORD{' OUTPUT' if is_transducer else ''} [COST], or STATE [COST]"
            )
        if cost is None:
            raise source.error(place, f"{fields[-1]} is not a cost", "a cost is a negative log probability")
        if size == 1:
            finals[int(states[0])] = -cost
            continue
        word = fields[size - 1]
        if words is not None and word.isdecimal():
            if word not in words:
                raise source.error(place, f"the table of symbols has no number {word}")
            word = words[word]
        arcs.append((int(states[0]), int(states[1]), None if word in _NO_WORD else word, -cost))
    if not finals:
        raise source.fault("the lattice has no final state", "give its number on a line of its own")
    return arcs, int(rows[0][1][0]), finals


def _is_transducer(source: Source, rows: list[tuple[Place, list[str]]]) -> bool:
    """A fourth column is an acceptor's cost or a transducer's output. Some line must show which."""
    arcs = [(place, fields) for place, fields in rows if len(fields) > 2]
    if any(len(fields) == 5 or (len(fields) == 4 and _cost(fields[3]) is None) for _, fields in arcs):
        return True
    if arcs and all(
        len(fields) == 4 and (fields[2].isdecimal() or fields[2] in _NO_WORD) and fields[3].isdecimal()
        for _, fields in arcs
    ):
        raise source.error(
            arcs[0][0],
            "this is ambiguous: the fourth column may be an acceptor's costs or a transducer's output labels",
            "give --acceptor or --transducer; in Python, transducer=False or transducer=True",
        )
    return False


def _rows(source: Source) -> list[tuple[Place, list[str]]]:
    return [(Place(source.name, at), line.split()) for at, line in enumerate(source.lines, 1) if line.strip()]


def _words(symbols: Source) -> dict[str, str]:
    words = {}
    for place, fields in _rows(symbols):
        if len(fields) != 2 or not fields[1].isdecimal():
            raise symbols.error(place, "expected a word and its number")
        words[fields[1]] = fields[0]
    return words | {"0": _NO_WORD[0]}


def _cost(text: str) -> float | None:
    """Kaldi writes several costs with commas between them, which add up."""
    try:
        cost = sum(map(float, text.split(",")[:2]))
    except ValueError:
        return None
    return cost if cost > -math.inf else None
