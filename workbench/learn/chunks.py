"""Base noun phrases from tags, by the PCFG* parser.

A chunk grammar is the tag sequences of noun phrases, pruned of those that are more often wrong than right, with
the pairs of tags between which a phrase may start or end. From these comes a grammar of whole sentences, in
which the pairs prune the LR table and any tag can be shifted as lying outside a phrase. `best-first` then reduces
where it may, by the most frequent rule, and shifts where it would have met an error.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from hornbeam.dsl.errors import GrammarError, Place
from hornbeam.dsl.grammar import Call, Grammar, Rule, Word
from hornbeam.dsl.source import Source
from hornbeam.dsl.syntax.writer import atom_text
from hornbeam.engine.tree import Tree
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.treebanks import is_tag, is_treebank, read_treebank, sources, tagged
from hornbeam.parser import Parser

Span = tuple[int, int]

_EDGE, _OTHER = "<edge>", "<other>"
_LONGEST = 12
# A pair of tags is a border if it is one so often.
_START, _END = 0.5, 0.5
# A rule is kept if it is right so often where it could apply.
_RIGHT = 0.4


class Chunked(NamedTuple):
    tags: list[str]
    phrases: list[Span]


def read_chunked(paths: list[str]) -> list[Chunked]:
    found: list[Chunked] = []
    for source in sources(paths):
        found += map(_from_tree, read_treebank([source.name])) if is_treebank(source) else _from_conll(source)
    if not found:
        raise GrammarError("there is no sentence here", Place(", ".join(paths), 0, 0))
    return found


def _from_conll(source: Source) -> Iterator[Chunked]:
    sentence = Chunked([], [])
    for number, fields in enumerate(map(str.split, [*source.lines, ""]), 1):
        if not fields:
            yield from [sentence] * bool(sentence.tags)
            sentence = Chunked([], [])
            continue
        if len(fields) < 3 or not re.fullmatch(r"O|[BI]-\S+", fields[2]):
            raise source.error(
                Place(source.name, number), "expected a word, its tag and its chunk tag, such as B-NP"
            )
        at, phrases = len(sentence.tags), sentence.phrases
        sentence.tags.append(fields[1])
        if fields[2] == "I-NP" and phrases and phrases[-1][1] == at:
            phrases[-1] = (phrases[-1][0], at + 1)
        elif fields[2][1:] == "-NP":
            phrases.append((at, at + 1))


def _from_tree(tree: Tree) -> Chunked:
    found = [(start, end) for label, start, end in _phrases(tree) if label == "NP"]
    innermost = [span for before, span in pairwise([(-1, -1), *found]) if before[0] < span[0]]
    return Chunked([tag for _, tag in tagged(tree)], innermost)


def _phrases(tree: Tree) -> Iterator[tuple[str, int, int]]:
    position, opened = 0, list[tuple[Tree, int]]()
    for part in tree.walk():
        if isinstance(part, Tree):
            opened.append((part, position))
        elif part is not None:
            position += 1
        elif (done := opened.pop()) and (not is_tag(done[0]) or done[0].label.startswith("NP")):
            yield done[0].label, done[1], position


def learn_chunks(sentences: list[Chunked], comment: str) -> str:
    """The text of a chunk grammar."""
    pairs, starts, ends = (Counter[tuple[str, str]]() for _ in range(3))
    for tags, phrases in sentences:
        borders = list(pairwise([_EDGE, *tags, _EDGE]))
        pairs.update(borders)
        starts.update(borders[start] for start, _ in phrases)
        ends.update(borders[end] for _, end in phrases)
    may_start = {pair for pair, count in starts.items() if count > _START * pairs[pair]}
    may_end = {pair for pair, count in ends.items() if count > _END * pairs[pair]}
    right, tried = Counter[tuple[str, ...]](), Counter[tuple[str, ...]]()
    for tags, phrases in sentences:
        borders = list(pairwise([_EDGE, *tags, _EDGE]))
        for start in (at for at in range(len(tags)) if borders[at] in may_start):
            for end in (
                at for at in range(start + 1, min(start + _LONGEST, len(tags)) + 1) if borders[at] in may_end
            ):
                tried[tuple(tags[start:end])] += 1
                right[tuple(tags[start:end])] += (start, end) in phrases
    kept = {
        tuple((tag,) for tag in rule): count for rule, count in right.items() if count > _RIGHT * tried[rule]
    }
    if not kept:
        raise GrammarError("there is no noun phrase to learn from", Place("hornbeam", 0, 0))
    facts = [
        f"{name}({atom_text(a, True)}, {atom_text(b, True)})."
        for name, found in (("may_start", may_start), ("may_end", may_end))
        for a, b in sorted(found)
    ]
    return (
        grammar_text({"np": kept}, "np", comment)
        + "\n% The tags between which a phrase may start, and end.\n"
        + "\n".join(facts)
        + "\n"
    )


class Chunker:
    def __init__(self, grammar: Grammar) -> None:
        if (
            any(not rule.body or any(type(item) is not Word for item in rule.body) for rule in grammar.rules)
            or not grammar.clauses
        ):
            raise GrammarError(
                "this is no chunk grammar",
                Place(grammar.file, 0, 0),
                hint="make one with 'hornbeam train --chunks'",
            )
        may_start, may_end = (
            {c.head.args for c in grammar.clauses.get((name, 2), ())} for name in ("may_start", "may_end")
        )
        phrases = [
            (tuple(item.term for item in rule.body if type(item) is Word), rule) for rule in grammar.rules
        ]
        self._tags = {
            tag for found in (*may_start, *may_end, *(tags for tags, _ in phrases)) for tag in found
        } - {_EDGE}
        rules = [
            Rule(f"NP {tags[0]} {tags[-1]}", rule.body, rule.place, (), rule.weight, rule.frequency)
            for tags, rule in phrases
        ]
        rules += _sentence_rules(
            sorted({*self._tags, _OTHER}), sorted({(t[0], t[-1]) for t, _ in phrases}), may_start, may_end
        )
        self._parser = Parser(
            Grammar(grammar.file, rules, start=f"after {_EDGE}"), "best-first", order="frequency"
        )

    def chunk(self, tags: Iterable[str]) -> list[Span]:
        tree = next(self._parser.parse([tag if tag in self._tags else _OTHER for tag in tags]).trees())
        return [(start, end) for label, start, end in _phrases(tree) if label.startswith("NP")]


def _sentence_rules(
    tags: list[str], kinds: list[tuple[str, str]], may_start: set[Any], may_end: set[Any]
) -> Iterator[Rule]:
    """`after T` is the rest of a sentence after the tag T, and `beyond T` that after a phrase that ends in T."""
    place = Place("", 0)
    rests = [(f"after {tag}", tag, False) for tag in (_EDGE, *tags)]
    rests += [(f"beyond {tag}", tag, True) for tag in sorted({last for _, last in kinds})]
    for head, previous, closes in rests:
        following = [tag for tag in (*tags, _EDGE) if not closes or (previous, tag) in may_end]
        for tag in following:
            yield Rule(head, () if tag == _EDGE else (Word(tag), Call(f"after {tag}")), place)
        for first, last in kinds:
            if first in following and (previous, first) in may_start:
                yield Rule(head, (Call(f"NP {first} {last}"), Call(f"beyond {last}")), place)
