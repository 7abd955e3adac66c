"""Where the readings of a sentence differ, and how to tell them apart without listing them."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.reading.placing import NONE, PlacedLink, PlacedNode, placed

_MAX_WAYS = 50


class Phrase(NamedTuple):
    """With a `rule`, it is that production's phrase in particular; with a `split`, its last daughter starts there.

    A word's label is empty.
    """

    label: str
    start: int
    end: int
    has_arguments: bool = False
    rule: int = NONE
    split: int = NONE


class Way(NamedTuple):
    """`readings` is how many have it. The rule is NONE where the grammar has none: at the top, or for a tag."""

    rule: int
    daughters: list[Phrase]
    readings: int


class Fork(NamedTuple):
    """A phrase that is built in several ways."""

    phrase: Phrase
    ways: list[Way]


# Each phrase with its sequences of daughters. Phrases come after their parts.
Graph = dict[Phrase, list[list[Phrase]]]


class Readings:
    """The derivations of a finite forest, as a set that can be counted, questioned and narrowed.

    It never changes: `where` makes another.
    """

    def __init__(self, forest: Forest) -> None:
        if forest.is_infinite:
            raise Unsupported(
                "a cycle of rules gives this sentence infinitely many readings; see hornbeam check"
            )
        self.forest, self._nodes = forest, placed(forest)
        self._root = len(self._nodes) - 1
        self._inside = self._derivations()
        self.count = self._inside[self._root]
        self._outside = [0] * self._root + [1, 0]
        for node in range(self._root, -1, -1):
            for left, right, _ in self._nodes[node].links:
                self._outside[left] += self._outside[node] * self._inside[right]
                self._outside[right] += self._outside[node] * self._inside[left]

    def _derivations(
        self, banned: Container[tuple[int, PlacedLink]] = (), fewer: Mapping[int, int] | None = None
    ) -> list[int]:
        """By node, without the `banned` links, and with so many `fewer`. The extra entry is that of NONE."""
        counts = [1] * (len(self._nodes) + 1)
        for number, node in enumerate(self._nodes):
            if node.links:
                allowed = (link for link in node.links if (number, link) not in banned)
                counts[number] = sum(counts[left] * counts[right] for left, right, _ in allowed)
            if fewer:
                counts[number] -= fewer.get(number, 0)
        return counts

    @cached_property
    def _namesakes(self) -> dict[Phrase, list[int]]:
        """The nodes that have one name over the same words."""
        found = defaultdict(list)
        for number, node in enumerate(self._nodes):
            if node.name is not None:
                found[Phrase(node.name, node.start, node.end)].append(number)
        return found

    @cached_property
    def _instances(self) -> dict[int, str]:
        """By node, its name with its arguments, where those tell it from a namesake."""
        found = {}
        for numbers in self._namesakes.values():
            if len(numbers) > 1:
                texts = {number: self._with_arguments(self._nodes[number]) for number in numbers}
                if len(set(texts.values())) > 1:
                    found.update(texts)
        return found

    def _with_arguments(self, node: PlacedNode) -> str:
        rules, name = self.forest.rules, node.name or ""
        if node.label == NONE:
            # A top-down search has left only the heads of its rules.
            terms = [rules.plan.rule_at(rule).head for _, _, rule in node.links]
        else:
            with rules.lock:
                rules.clock.restart(None)
                terms = [rules.instance(node.label)]
        texts = {rules.plan.grammar.show_all([(name, term)])[0] for term in terms}
        return texts.pop() if len(texts) == 1 else name

    def _claims(self, number: int, link: PlacedLink) -> list[Phrase]:
        """What a link says of a reading."""
        (label, name, start, end, _), (_, right, rule) = self._nodes[number], link
        if name is None:
            return []
        split = start if right == NONE else self._nodes[right].start
        claims = [
            Phrase(name, start, end),
            Phrase(name, start, end, rule=rule),
            Phrase(name, start, end, rule=rule, split=split),
        ]
        if label != NONE and number in self._instances:
            claims.append(Phrase(self._instances[number], start, end, has_arguments=True))
        return claims

    def questions(self) -> list[Phrase]:
        """The phrases that some readings have and some lack, with those first that halve them best."""
        having, may_repeat = Counter[Phrase](), defaultdict(set)
        for plain, numbers in self._namesakes.items() if self.count > 1 else ():
            for number in numbers:
                for link in self._nodes[number].links:
                    for phrase in self._claims(number, link):
                        having[phrase] += (
                            self._outside[number] * self._inside[link[0]] * self._inside[link[1]]
                        )
                        if len(numbers) > 1 or plain.start == plain.end:
                            may_repeat[phrase].add((number, link))
        # Those were occurrences. Fewer of them than readings leave some reading without; more prove nothing.
        for phrase, links in may_repeat.items():
            if having[phrase] >= self.count:
                having[phrase] = self.count - self._derivations(banned=links)[self._root]

        def sort_key(phrase: Phrase) -> tuple[int, ...]:
            detail = phrase.split != NONE, phrase.rule != NONE, phrase.has_arguments
            return *detail, abs(2 * having[phrase] - self.count), phrase.end - phrase.start, phrase.start

        return sorted((phrase for phrase, count in having.items() if count < self.count), key=sort_key)

    def where(self, phrase: Phrase, is_present: bool) -> "Readings | None":
        """The readings that have a phrase, or lack it. Each node is split into one that has it and one that has not."""
        chart = Chart(self.forest.rules)
        chart.reset(self.forest.sentence)
        halves: list[dict[bool, int]] = [{} for _ in self._nodes] + [{False: NONE}]
        for node, (label, _, start, end, links) in enumerate(self._nodes):
            if not links:
                halves[node][False] = chart.add_node(label, start, end)
            for link in links:
                is_it = phrase in self._claims(node, link)
                for in_left, left in halves[link[0]].items():
                    for in_right, right in halves[link[1]].items():
                        if (has := is_it or in_left or in_right) not in halves[node]:
                            halves[node][has] = chart.add_node(label, start, end)
                        chart.add_link(halves[node][has], left, right, link[2])
        root = halves[self._root].get(is_present)
        return None if root is None else Readings(chart.extract(root))

    @cached_property
    def _phrases(self) -> dict[int, Phrase]:
        """By node, a phrase that no other node has. The root is s', as in a trace."""
        found = {self._root: Phrase(self.forest.rules.plan.start_key[0] + "'", 0, self._nodes[-1].end)}
        for plain, numbers in self._namesakes.items():
            alike = defaultdict(list)
            for number in numbers:
                alike[self._instances.get(number, plain.label)].append(number)
            for label, same in alike.items():
                for rank, number in enumerate(same, 1):
                    found[number] = plain._replace(label=f"{label}#{rank}" if len(same) > 1 else label)
        return dict(sorted(found.items()))

    def graph(self) -> Graph:
        """Without s', unless the readings part there."""
        graph = {
            phrase: [list(daughters) for _, daughters in sorted(self._ways(number))]
            for number, phrase in self._phrases.items()
        }
        top = self._phrases[self._root]
        if len(graph[top]) == 1 and len(graph[top][0]) == 1 and graph[top][0][0].label:
            del graph[top]
        return graph

    def forks(self) -> list[Fork]:
        """Outermost first."""
        found = []
        for number, phrase in reversed(self._phrases.items()):
            if len(ways := self._ways(number)) > 1:
                listed = [
                    Way(rule, list(daughters), self._readings_with(number, derivations))
                    for (rule, daughters), derivations in sorted(ways.items())
                ]
                found.append(Fork(phrase, listed))
        return sorted(found, key=lambda fork: (fork.phrase.start, -fork.phrase.end))

    def _readings_with(self, number: int, derivations: int) -> int:
        """How many readings have one of so many derivations of a node. An empty one can be in a reading twice."""
        if self._nodes[number].start < self._nodes[number].end:
            return self._outside[number] * derivations
        return self.count - self._derivations(fewer={number: derivations})[self._root]

    def _ways(self, number: int) -> Counter[tuple[int, tuple[Phrase, ...]]]:
        """By rule and daughters, the number of derivations."""
        node, ways = self._nodes[number], Counter[tuple[int, tuple[Phrase, ...]]]()
        if not node.links:
            ways[NONE, (Phrase("", node.start, node.end),)] = 1
        for link in node.links:
            for daughters, count in self._daughters(link):
                ways[NONE if number == self._root else link[2], daughters] += count
        return ways

    def _daughters(self, link: PlacedLink) -> Iterator[tuple[tuple[Phrase, ...], int]]:
        """Each sequence of daughters that a link stands for, with its number of derivations."""
        todo: list[tuple[tuple[int, ...], tuple[Phrase, ...], int]] = [(link[:2], (), 1)]
        given = 0
        while todo and given < _MAX_WAYS:
            parts, daughters, count = todo.pop()
            if not parts:
                given += 1
                yield daughters, count
                continue
            rest, last = parts[:-1], parts[-1]
            if last == NONE:
                todo.append((rest, daughters, count))
            elif last in self._phrases:
                todo.append((rest, (self._phrases[last], *daughters), count * self._inside[last]))
            elif (node := self._nodes[last]).links:
                todo += [((*rest, left, right), daughters, count) for left, right, _ in node.links]
            else:
                word = [Phrase("", node.start, node.end)] if node.start < node.end else []
                todo.append((rest, (*word, *daughters), count))
