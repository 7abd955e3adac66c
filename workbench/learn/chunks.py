"""Base noun phrases from tags, by the PCFG* parser.

A chunk grammar is the tag sequences of noun phrases, each with the tags that may come before it and after it: those
with which it is more often right than wrong. From these comes a grammar of whole sentences, in which the contexts
prune the LR table and any tag can be shifted as lying outside a phrase. `best-first` then reduces where it may, by
the most frequent rule, and shifts where it would have met an error.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise, product
from typing import NamedTuple

from hornbeam.api.parser import Parser
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, Word, terms_of
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Predicate, Term, args_of, list_parts, make_list
from hornbeam.dsl.model.writer import write
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.formats import is_treebank, refuse_unread_format
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.scoring import Score
from hornbeam.learn.treebanks import has_tags, is_tag, sources, tagged, trees_in

Span = tuple[int, int]
Tags = tuple[str, ...]

_EDGE, _OTHER = "<edge>", "<other>"
_COLUMNS = re.compile(r"\S+\s+\S+\s+(O|[BI]-\S+)(\s.*)?|[\d.-]+(\t[^\t]*){9}")
_MAX_PHRASE_LENGTH = 12
# What is known of a rule in one context starts from so many imagined cases, which go as its outermost tag does.
_PRIOR = 2


class Chunked(NamedTuple):
    """A sentence as its tags, with the spans of its base noun phrases."""

    tags: list[str]
    phrases: list[Span]


def read_chunked(paths: Sequence[str], encoding: str | None = None) -> list[Chunked]:
    found: list[Chunked] = []
    for source in sources(paths, encoding):
        refuse_unread_format(source)
        if not is_treebank(source):
            found += _from_conll(source)
        elif has_tags((trees := trees_in([source], source.name))[0]):
            found += map(_from_tree, trees)
        else:
            raise source.fault("chunks are sequences of part-of-speech tags, and these trees have none")
    if not found:
        raise GrammarError("there is no sentence here", Place(", ".join(paths), 0, 0))
    return found


def is_in_columns(source: Source) -> bool:
    """Whether a file has a word to a line, as those of the CoNLL tasks do."""
    lines = [line for line in source.lines[:200] if line.strip() and not line.startswith("#")]
    return sum(map(bool, map(_COLUMNS.fullmatch, lines))) > 0.9 * len(lines)


def _from_conll(source: Source) -> Iterator[Chunked]:
    sentence = Chunked([], [])
    for number, fields in enumerate(map(str.split, [*source.lines, ""]), 1):
        if not fields:
            if sentence.tags:
                yield sentence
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


class _Tally:
    """How often each guess was right."""

    def __init__(self) -> None:
        self._right, self._tried = Counter[Hashable](), Counter[Hashable]()

    def add(self, guess: Hashable, is_right: bool) -> None:
        self._tried[guess] += 1
        self._right[guess] += is_right

    def chance(self, guess: Hashable, prior: float = 0.5, cases: int = 1) -> float:
        return (self._right[guess] + cases * prior) / (self._tried[guess] + cases)


class _Contexts:
    """Counts from a corpus: the tag sequences that are phrases, and the tags beside which they start and end."""

    def __init__(self, sentences: list[Chunked]) -> None:
        self.rules = Counter(
            tuple(s.tags[a:b]) for s in sentences for a, b in s.phrases if b - a <= _MAX_PHRASE_LENGTH
        )
        self._starts, self._ends, self._fits = _Tally(), _Tally(), _Tally()
        for tags, phrases in sentences:
            padded, starts = [*tags, _EDGE], {start for start, _ in phrases}
            for at, tag in enumerate(tags):
                self._starts.add((padded[at - 1], tag), at in starts)
            for start, end in phrases:
                for at in range(start + 1, end + 1):
                    self._ends.add((tags[at - 1], padded[at]), at == end)
                    self._ends.add((tuple(tags[start:at]), padded[at]), at == end)
        for tags, phrases in sentences:
            padded = [*tags, _EDGE]
            for start in range(len(tags)):
                for end in range(start + 1, min(start + _MAX_PHRASE_LENGTH, len(tags)) + 1):
                    if (rule := tuple(tags[start:end])) in self.rules and self.may_end(rule, padded[end]):
                        self._fits.add((padded[start - 1], rule), (start, end) in phrases)
                        if self._starts.chance((padded[start - 1], rule[0])) > 0.5:
                            self._fits.add(rule, (start, end) in phrases)

    def may_end(self, rule: Tags, after: str) -> bool:
        return self._ends.chance((rule, after), self._ends.chance((rule[-1], after), 0.6), _PRIOR) > 0.5

    def may_start(self, before: str, rule: Tags) -> bool:
        prior = self._starts.chance((before, rule[0]), 0.7) * self._fits.chance(rule, 0.8)
        return self._fits.chance((before, rule), prior, _PRIOR) > 0.5


def learn_chunks(sentences: list[Chunked], comment: str) -> str:
    """The text of a chunk grammar."""
    contexts = _Contexts(sentences)
    tags = sorted({_EDGE, _OTHER, *(tag for sentence in sentences for tag in sentence.tags)})
    kept, sets = {}, dict[Tags, int]()
    lines = ["", "% context(Phrase, Before, After): the sets of tags between which a phrase may stand."]
    for rule, count in contexts.rules.most_common():
        before = tuple(tag for tag in tags if contexts.may_start(tag, rule))
        after = tuple(tag for tag in tags if contexts.may_end(rule, tag))
        if before and after:
            kept[tuple((tag,) for tag in rule)] = count
            numbers = [sets.setdefault(found, len(sets) + 1) for found in (before, after)]
            lines.append(f"context({write(make_list(rule))}, {numbers[0]}, {numbers[1]}).")
    if not kept:
        raise GrammarError("there is no noun phrase to learn from", Place("hornbeam", 0, 0))
    lines += ["", *(f"tags({number}, {write(make_list(found))})." for found, number in sets.items()), ""]
    return grammar_text({"np": kept}, "np", comment) + "\n".join(lines)


class Chunker:
    """Finds base noun phrases in a sequence of tags, by a grammar that `learn_chunks` wrote."""

    def __init__(self, grammar: Grammar) -> None:
        facts, sets = (
            [args_of(c.head) for c in grammar.clauses.get(Predicate(key), ())]
            for key in (("context", 3), ("tags", 2))
        )
        if not facts or any(not r.body or any(type(i) is not Word for i in r.body) for r in grammar.rules):
            hint = "make one with 'hornbeam train --chunks'"
            raise GrammarError("this is no chunk grammar", Place(grammar.file, 0, 0), hint=hint)
        named = defaultdict(tuple, {number: _as_tags(list_parts(tags)[0]) for number, tags in sets})
        contexts = {_as_tags(list_parts(phrase)[0]): (named[a], named[b]) for phrase, a, b in facts}
        self._tags = {
            _OTHER,
            *chain(*named.values(), *(_as_tags(terms_of(rule.body)) for rule in grammar.rules)),
        }
        anywhere = (tuple(sorted({*self._tags, _EDGE})),) * 2
        kinds: dict[_Kind, int] = {}
        rules = []
        for rule in grammar.rules:
            phrase = _as_tags(terms_of(rule.body))
            kind = _Kind(phrase[0], phrase[-1], *contexts.get(phrase, anywhere))
            rules.append(replace(rule, head=f"NP {kinds.setdefault(kind, len(kinds))}"))
        rules += _sentence_rules(anywhere[0], list(kinds))
        sentences = Grammar(grammar.file, rules, start=f"after {_EDGE}")
        self._parser = Parser(sentences, "best-first", order="frequency")

    def score(self, sentence: Chunked) -> Score:
        return Score.of(sentence.phrases, self.chunk(sentence.tags))

    def knows(self, tag: str) -> bool:
        return tag in self._tags and tag != _EDGE

    def chunk(self, tags: Iterable[str]) -> list[Span]:
        known = [tag if self.knows(tag) else _OTHER for tag in tags]
        tree = next(self._parser.parse(known).trees())
        return [(start, end) for label, start, end in _phrases(tree) if label.startswith("NP")]


def _as_tags(terms: Iterable[Term]) -> Tags:
    return tuple(map(str, terms))


class _Kind(NamedTuple):
    """All that the rest of a sentence needs to know of a phrase."""

    first: str
    last: str
    before: Tags
    after: Tags


def _sentence_rules(tags: Tags, kinds: list[_Kind]) -> Iterator[Rule]:
    """`after T` is the rest of a sentence after the tag T, and `rest T U` such a rest that begins with U."""
    place, endings = Place("", 0), dict[tuple[str, Tags], int]()
    for previous, tag in product(tags, tags):
        yield Rule(f"after {previous}", (Call(f"rest {previous} {tag}"),), place)
        yield Rule(f"rest {previous} {tag}", () if tag == _EDGE else (Word(tag), Call(f"after {tag}")), place)
    for number, kind in enumerate(kinds):
        ending = endings.setdefault((kind.last, kind.after), len(endings))
        for previous in kind.before:
            yield Rule(
                f"rest {previous} {kind.first}", (Call(f"NP {number}"), Call(f"beyond {ending}")), place
            )
    for (last, after), ending in endings.items():
        yield from (Rule(f"beyond {ending}", (Call(f"rest {last} {tag}"),), place) for tag in after)
