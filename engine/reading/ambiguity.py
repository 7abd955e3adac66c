"""Where the readings of a sentence differ, and how to tell them apart without listing them."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.engine.chart import Chart
from hornbeam.engine.forest import Forest
from hornbeam.engine.verdicts import Unsupported

_NONE = -1
_MOST_WAYS = 50
_Link = tuple[int, int, int]


class Phrase(NamedTuple):
    """With a `rule`, it is that production's phrase in particular; with a `split`, its last daughter starts there."""

    label: str
    start: int
    end: int
    rule: int = _NONE
    split: int = _NONE


class Fork(NamedTuple):
    """A phrase that is built in several ways, each with its production, its daughters and its share of readings."""

    phrase: Phrase
    ways: list[tuple[int, list[Phrase], int]]


class Readings:
    """A forest in which every node knows its place. Nodes come after their parts; a word's label is empty."""

    def __init__(self, forest: Forest) -> None:
        if forest.is_infinite:
            raise Unsupported(
                "a cycle of rules gives this sentence infinitely many readings; see hornbeam check"
            )
        self.forest, self._labels = forest, forest.rules.plan.labels
        lengths = forest.lengths()
        # A node that a top-down search has found may stand in several places.
        starts: list[set[int]] = [set() for _ in range(forest.root)] + [{0}, set()]
        for node in range(forest.root, -1, -1):
            for left, right, _ in forest.links_at(node):
                starts[left] |= starts[node]
                starts[right] |= {start + lengths[left] for start in starts[node]}
        numbers: dict[tuple[int, int], int] = {}
        self.nodes: list[tuple[int, int, int, list[_Link]]] = []
        for node in range(forest.root + 1):
            for start in sorted(starts[node]):
                links = [
                    (
                        numbers.get((left, start), _NONE),
                        numbers.get((right, start + lengths[left]), _NONE),
                        rule,
                    )
                    for left, right, rule in forest.links_at(node)
                ]
                numbers[node, start] = len(self.nodes)
                self.nodes.append((forest.node_at(node)[0], start, start + lengths[node], links))
        self._inside = [1] * (len(self.nodes) + 1)
        for node, (*_, links) in enumerate(self.nodes):
            self._inside[node] = sum(self._inside[a] * self._inside[b] for a, b, _ in links) if links else 1
        self.count = self._inside[-2]
        self._outside = [0] * (len(self.nodes) - 1) + [1, 0]
        for node in range(len(self.nodes) - 1, -1, -1):
            for left, right, _ in self.nodes[node][3]:
                self._outside[left] += self._outside[node] * self._inside[right]
                self._outside[right] += self._outside[node] * self._inside[left]

    def _phrases(self, node: int, link: _Link) -> list[Phrase]:
        """What a link says of a reading, from the plainest to the most detailed."""
        (_, start, end, _), (_, right, rule) = self.nodes[node], link
        if rule == _NONE or (label := self._labels[rule]) is None:
            return []
        split = start if right == _NONE else self.nodes[right][1]
        return [
            Phrase(label, start, end),
            Phrase(label, start, end, rule),
            Phrase(label, start, end, rule, split),
        ]

    def questions(self) -> list[Phrase]:
        """The phrases that some readings have and some lack, with those first that halve them best."""
        having = Counter[Phrase]()
        for node, (*_, links) in enumerate(self.nodes):
            for link in links:
                for phrase in self._phrases(node, link):
                    having[phrase] += self._outside[node] * self._inside[link[0]] * self._inside[link[1]]

        def badness(phrase: Phrase) -> tuple[int, ...]:
            detail = (phrase.rule != _NONE) + (phrase.split != _NONE)
            return detail, abs(2 * having[phrase] - self.count), phrase.end - phrase.start, phrase.start

        return sorted((phrase for phrase, count in having.items() if count != self.count), key=badness)

    def where(self, phrase: Phrase, is_present: bool) -> "Readings | None":
        """The readings that have a phrase, or lack it. Each node is split into one that has it and one that has not."""
        chart = Chart(self.forest.rules)
        chart.reset(self.forest.sentence)
        halves: list[dict[bool, int]] = [{} for _ in self.nodes] + [{False: _NONE}]
        for node, (label, start, end, links) in enumerate(self.nodes):
            if not links:
                halves[node][False] = chart.add_node(label, start, end)
            for link in links:
                is_it = phrase in self._phrases(node, link)
                for in_left, left in halves[link[0]].items():
                    for in_right, right in halves[link[1]].items():
                        if (has := is_it or in_left or in_right) not in halves[node]:
                            halves[node][has] = chart.add_node(label, start, end)
                        chart.add_link(halves[node][has], left, right, link[2])
        root = halves[-2].get(is_present)
        return None if root is None else Readings(chart.extract(root))

    def forks(self, fewest: int = 2) -> list[Fork]:
        """Outermost first. Nodes that differ only in their arguments are taken together."""
        found: dict[Phrase, Counter[tuple[int, tuple[Phrase, ...]]]] = {}
        for node, (*_, links) in enumerate(self.nodes):
            for link in links:
                for phrase in self._phrases(node, link)[:1]:
                    for daughters, count in self._daughters(link):
                        found.setdefault(phrase, Counter())[link[2], daughters] += self._outside[node] * count
        return [
            Fork(
                phrase, [(rule, list(daughters), count) for (rule, daughters), count in sorted(ways.items())]
            )
            for phrase, ways in sorted(found.items(), key=lambda entry: (entry[0].start, -entry[0].end))
            if len(ways) >= fewest
        ]

    def _daughters(self, link: _Link) -> Iterator[tuple[tuple[Phrase, ...], int]]:
        """Each sequence of daughters that a link stands for, with its number of derivations."""
        todo: list[tuple[tuple[int, ...], tuple[Phrase, ...], int]] = [(link[:2], (), 1)]
        given = 0
        while todo and given < _MOST_WAYS:
            parts, daughters, count = todo.pop()
            if not parts:
                given += 1
                yield daughters, count
                continue
            _, start, end, links = self.nodes[parts[-1]] if parts[-1] != _NONE else (0, 0, 0, [])
            shown = (
                self._phrases(parts[-1], links[0])[:1] if links else [Phrase("", start, end)] * (start < end)
            )
            if shown or not links:
                todo.append((parts[:-1], (*shown, *daughters), count * self._inside[parts[-1]]))
            else:
                todo += [((*parts[:-1], left, right), daughters, count) for left, right, _ in links]
