"""The fewest insertions, deletions and substitutions that make a sentence parse.

As in Mellish's parser, one error is supposed, then two, and so on. All the sentences with so many errors are parsed
in one pass, as a lattice whose states are a position and the number of errors so far.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.diagnosis import nearest
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.reading.trees import heaviest
from hornbeam.engine.run.result import Result

# Among repairs with as many edits, the likelier slips come first.
_MISSPELT, _LEFT_OUT, _ADDED, _MISTAKEN = -1.0, -2.0, -3.0, -4.0
# Where the grammar has code, so many trees are tried for one that the code accepts.
_MAX_TRIED = 256


class Edit(NamedTuple):
    """At a position of the given sentence, `old` becomes `new`. Either may be None."""

    position: int
    old: Any
    new: Any

    def __str__(self) -> str:
        return self.describe("word")

    def describe(self, unit: str) -> str:
        if self.old is None:
            return f"insert '{self.new}' " + (
                f"after {unit} {self.position}" if self.position else "at the start"
            )
        where = f"'{self.old}' ({unit} {self.position + 1})"
        return f"delete {where}" if self.new is None else f"replace {where} with '{self.new}'"


class Repair(NamedTuple):
    """The fewest edits that make a sentence parse."""

    edits: list[Edit]
    # Of the repaired sentence.
    result: Result


def repair(assistant: Assistant, tokens: list[Any], max_edits: int) -> Repair | None:
    for errors in range(max_edits + 1):
        for words in _candidates(assistant, tokens, errors):
            # The words that stay keep their tags.
            edits, mended = _edits(tokens, words), list(tokens)
            for position, old, new in reversed(edits):
                mended[position : position + (old is not None)] = [] if new is None else [new]
            if result := assistant.parse(mended):
                return Repair(edits, result)
    return None


def _candidates(assistant: Assistant, tokens: list[Any], errors: int) -> Iterator[list[Any]]:
    if errors in (0, len(tokens)):
        yield [] if errors else tokens
    if not errors or not assistant.lexicon.words or sum(not assistant.labels(t) for t in tokens) > errors:
        return
    forest = assistant.forest(_lattice(assistant, tokens, errors))
    tried = set()
    for size in () if forest is None else (1, _MAX_TRIED):
        assert forest is not None
        for tree in heaviest(forest, size, assistant.rules.clock.remaining()):
            if (words := tuple(tree.leaves())) not in tried:
                tried.add(words)
                yield list(words)


def _lattice(assistant: Assistant, tokens: list[Any], errors: int) -> Lattice:
    lexicon = assistant.lexicon
    arcs: list[tuple[Any, ...]] = []
    for at in range(len(tokens) + 1):
        close = nearest(str(tokens[at]), lexicon.words) if at < len(tokens) else []
        for made in range(errors + 1):
            here, beside, ahead = (at, made), (at, made + 1), (at + 1, made + 1)
            arcs += [(here, beside, word, _LEFT_OUT) for word in lexicon.classes if made < errors]
            if at < len(tokens):
                arcs.append((here, (at + 1, made), tokens[at], 0.0))
            if at < len(tokens) and made < errors:
                arcs.append((here, ahead, None, _ADDED))
                arcs += [(here, ahead, word, _MISSPELT - rank / 10) for rank, word in enumerate(close)]
                arcs += [(here, ahead, word, _MISTAKEN) for word in lexicon.classes]
    return Lattice(arcs, (0, 0), [(len(tokens), errors)])


def _edits(old: list[Any], new: list[Any]) -> list[Edit]:
    """A shortest alignment. Each way that is kept is one edit longer than the last, and runs on while words agree."""
    ways: dict[tuple[int, int], list[Edit]] = {(0, 0): []}
    while True:
        longer = {}
        for (i, j), edits in ways.items():
            while i < len(old) and j < len(new) and str(old[i]) == str(new[j]):
                i, j = i + 1, j + 1
            if (i, j) == (len(old), len(new)):
                return edits
            for a, b in ((1, 1), (0, 1), (1, 0)):
                if i + a <= len(old) and j + b <= len(new):
                    longer[i + a, j + b] = [*edits, Edit(i, old[i] if a else None, new[j] if b else None)]
        ways = longer
