"""The distinct instances of the start term, with the tree-building arguments put back.

Each node has a stream of distinct values, made by running its links' productions over the values
of the daughters. Only the outputs that the answer can show are demanded of a daughter. A round
gives each stream up to so many values, and each round allows more than the last; so the first answers
come at once, be there 10^15 of them or one with 10^15 derivations.

A span that is demanded is bound by a step of its own, after the daughter that it follows.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial

from cython.cimports.hornbeam.engine.native.declarations import NONE

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Call
from hornbeam.dsl.model.terms import Term, args_of, nonterminal_key, variables
from hornbeam.engine.encoding.patterns import category_of, passages, pattern_of
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.reading.ranking import Chosen
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import chosen_tree

# The output positions that are wanted.
Demand = frozenset[int]
# A constituent with a demand, or an item node with its encoded rule and its number of daughters. The last
# number is its start, which a node that several places share does not know. It is 0 if the grammar has no span.
StreamKey = tuple[int, Demand, int] | tuple[int, "_EncodedRule", int, int]


class _Stream:
    """The distinct values of a node so far, in the order found. They are only added to."""

    # For each value, the rank of the first derivation that gave it, among the search's choices.
    values: dict[int, int]
    round: int
    is_complete: bool


class _EncodedRule:
    """A production, encoded with just the demanded outputs."""

    demands: list[Demand]
    # By number of daughters: the step that takes the last of them, and for each span that is bound then,
    # whether it reaches to the end of those daughters or is empty.
    steps: list[int]
    spans: list[list[bool]]


# For a production and a demand: the head, the daughters, and what is demanded of each.
Patterns = Callable[[int, Demand], tuple[Term, list[Term], list[Demand]]]


def answers(forest: Forest, timeout: float | None, patterns: Patterns | None = None) -> Iterator[Term]:
    """By default the productions are those of the forest's plan."""
    return (answer for answer, _ in derived_answers(forest, timeout, patterns))


def derived_answers(
    forest: Forest, timeout: float | None, patterns: Patterns | None = None
) -> Iterator[tuple[Term, Callable[[], Tree]]]:
    """Each answer, with a function that makes the tree of a derivation of it."""
    rules = forest.rules
    search = Answers(
        forest, patterns or partial(_patterns, rules.plan), not patterns and rules.plan.has_spans
    )
    given = 0
    for values in search.rounds(timeout):
        for value, choice in values[given:]:
            with rules.lock:
                rules.clock.restart(timeout)
                answer = args_of(rules.term_table.decode(value))[0]
            yield answer, partial(chosen_tree, search.choices, choice, timeout)
        given = len(values)


class Answers:
    """A search of one forest for the values of its root, by iterative deepening.

    A round fills each stream at most once, and to at most `max_values` values.
    """

    round: int
    max_values: int
    changed: bool
    met_cycle: bool

    def __init__(self, forest: Forest, patterns: Patterns, binds_spans: bool) -> None:
        forest.sort_links()
        self.lengths = forest.lengths() if binds_spans else None
        self.forest, self.rules, self.patterns = forest, forest.rules, patterns
        self.choices = Chosen(forest)
        self.streams: dict[StreamKey, _Stream] = {}
        self.encoded_rules: dict[tuple[int, Demand], _EncodedRule] = {}

    def rounds(self, timeout: float | None) -> Iterator[list[tuple[int, int]]]:
        """The root's values so far, each time that there are more."""
        key = (self.forest.root, frozenset([0]), 0)
        root = self.stream(key)
        self.max_values = 1
        is_over = False
        while not is_over:
            known = len(root.values)
            with self.rules.lock:
                self.rules.clock.restart(timeout)
                while len(root.values) == known and not is_over:
                    is_over = self.run_round(key)
            yield list(root.values.items())

    def run_round(self, key: StreamKey) -> bool:
        """True if no stream can have any more values."""
        self.round += 1
        self.changed = self.met_cycle = False
        path = [self.fill(key)]
        while path:
            self.rules.clock.tick()
            needed = next(path[-1], None)
            if needed is None:
                path.pop()
            else:
                path.append(self.fill(needed))
        streams: list[_Stream] = list(self.streams.values())
        if self.stream(key).is_complete:
            return True
        if any([len(stream.values) >= self.max_values for stream in streams]):
            if not (self.met_cycle and self.changed):
                self.max_values *= 4
            return False
        return not self.changed

    def stream(self, key: StreamKey) -> _Stream:
        stream = self.streams.get(key)
        if stream is None:
            stream = self.streams[key] = _Stream()
            stream.values = {}
        return stream

    def fill(self, key: StreamKey) -> Generator[StreamKey]:
        """Bring a stream up to `max_values` values. Yields each stream that must be filled first."""
        stream = self.stream(key)
        stream.round = self.round
        is_complete = True
        links = self.forest.links_of(key[0])
        start = key[-1]
        if len(key) == 3 and key[0] in self.forest.arcs:
            word = self.forest.arcs[key[0]].given
            assert word is not None
            given = category_of(word, self.rules.plan.outputs, key[1])
            self.changed |= not stream.values
            stream.values[self.rules.term_table.encode(given)] = 0
        for at in range(links.first, links.last):
            if len(stream.values) >= self.max_values:
                return
            link = self.forest.links[at]
            rule = self.encoded_rule(link.production, key[1]) if len(key) == 3 else key[1]
            dot = len(rule.demands) if len(key) == 3 else key[2]
            middle = 0 if self.lengths is None else start + self.lengths[link.left]
            lefts, rights = (
                [(NONE, 0)],
                [(NONE if dot == 0 else self.rules.categories[self.forest.nodes[link.right].label].term, 0)],
            )
            for part, values in (
                ((link.left, rule, dot - 1, start) if dot > 1 else None, lefts),
                (
                    (link.right, rule.demands[dot - 1], middle) if dot and rule.demands[dot - 1] else None,
                    rights,
                ),
            ):
                if part is not None:
                    source = self.stream(part)
                    if source.round < self.round and not source.is_complete:
                        yield part
                    values[:] = source.values.items()
                    is_complete &= source.is_complete
                    self.met_cycle |= not self.forest.cycles.empty()
            spans = [self.span(start, key[0] if reaches else NONE) for reaches in rule.spans[dot]]
            if not self.combine(stream, rule.steps[dot], at, lefts, rights, spans):
                return
        stream.is_complete = is_complete

    def span(self, start: int, node: int) -> int:
        """Encode the span of a node that begins at `start`."""
        assert self.lengths is not None
        return self.rules.term_table.encode(self.forest.sentence.span(start, start + self.lengths[node]))

    def combine(
        self,
        stream: _Stream,
        step: int,
        link: int,
        lefts: list[tuple[int, int]],
        rights: list[tuple[int, int]],
        spans: list[int],
    ) -> bool:
        """False if the stream has enough before every pair is tried."""
        for left, left_rank in lefts:
            for right, right_rank in rights:
                if len(stream.values) >= self.max_values:
                    return False
                value = self.derive(step, left, right)
                for at, span in enumerate(spans, step + 1):
                    value = NONE if value == NONE else self.derive(at, value, span)
                if value != NONE and value not in stream.values:
                    stream.values[value] = self.choices.add(link, left_rank, right_rank)
                    self.changed = True
        return True

    def derive(self, step: int, known: int, value: int) -> int:
        self.rules.clock.tick()
        return self.rules.term_table.derive(self.rules.steps[step], known, value)

    def encoded_rule(self, production: int, demand: Demand) -> _EncodedRule:
        if (production, demand) in self.encoded_rules:
            return self.encoded_rules[production, demand]
        rule = self.encoded_rules[production, demand] = _EncodedRule()
        head, daughters, rule.demands = self.patterns(production, demand)
        shown = set(variables(head))
        spans = () if self.lengths is None else self.rules.plan.productions[production].spans
        parts: list[Term] = []
        steps, rule.spans = [], []
        for dot in range(len(daughters) + 1):
            parts += daughters[dot - 1 : dot] if dot else []
            steps.append(len(parts))
            # The first step is skipped if there is a daughter, so a span before that daughter is bound after it.
            due = [
                (at, span)
                for at, span in spans
                if dot == (at or min(len(daughters), 1)) and not shown.isdisjoint(variables(span))
            ]
            parts += [span for _, span in due]
            rule.spans.append([at > 0 for at, _ in due])
        first_step = self.rules.add_steps(passages(head, parts))
        rule.steps = [first_step + step for step in steps]
        return rule


def _patterns(plan: Plan, production: int, demand: Demand) -> tuple[Term, list[Term], list[Demand]]:
    rule = plan.productions[production]
    head = category_of(rule.head, plan.outputs, demand)
    shown = set(variables(head))
    patterns, demands = [], []
    for daughter in rule.daughters:
        outputs = plan.outputs.get(nonterminal_key(daughter.term), ()) if type(daughter) is Call else ()
        demands.append(frozenset([at for at in outputs if args_of(daughter.term)[at] in shown]))
        patterns.append(pattern_of(daughter, plan.outputs, demands[-1]))
    return head, patterns, demands
