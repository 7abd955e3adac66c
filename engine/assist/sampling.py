"""Sentences at random: top-down, with each rule chosen by its weight among those whose head fits.

A derivation that grows too long is begun again, which keeps the weights true. Only where that keeps happening are
the rules that cannot end in time left out of the choice.
"""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.lengths import min_lengths
from hornbeam.dsl.model.terms import Struct, args_of, variables
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.sketch import Goals
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.native.verdicts import LimitReached

_FREE_ATTEMPTS = 50
_MAX_ATTEMPTS = 2_000
_STEPS_A_WORD = 100
# By default a sentence has at most so many words more than the shortest.
_USUAL_ROOM = 30


class _State(NamedTuple):
    """A point of a top-down derivation that the sampler can return to."""

    item: int
    # Both are linked lists, newest first: of (item, slot, rest), and of (word, rest).
    callers: Any
    words: Any
    # How many words may still be added, beyond the fewest that the open rules need.
    slack: float


class Sampler:
    """Draws sentences. The same seed gives the same ones."""

    def __init__(self, assistant: Assistant, seed: int | None, max_length: int | None) -> None:
        self._assistant, self._random = assistant, random.Random(seed)
        self._rules = Items(assistant.plan, False)
        self._goals = Goals(self._rules, assistant.setup, assistant.original)
        self._least = min_lengths(assistant.plan.productions)
        self._shortest = self._least.get(assistant.plan.productions[0], math.inf)
        self._max_length = int(min(_USUAL_ROOM + self._shortest, 1e6)) if max_length is None else max_length
        self.has_sentences = self._shortest <= self._max_length
        self._fitting = assistant.lexicon.fitting
        self._choices: dict[int, list[tuple[int, float, float]]] = {}

    def sentence(self, timeout: float | None) -> list[str]:
        self._rules.clock.restart(timeout)
        for attempt in range(_MAX_ATTEMPTS):
            self._is_steered = attempt >= _FREE_ATTEMPTS
            words = self._attempt()
            if words is not None and self._assistant.accepts(words):
                return list(map(str, words))
        raise LimitReached(
            f"found no sentence of at most {self._max_length} words in {_MAX_ATTEMPTS:,} attempts"
        )

    def _attempt(self) -> list[Any] | None:
        slack = self._max_length - self._shortest
        path = [iter([_State(root, None, None, slack) for root in self._rules.roots_of(0)])]
        for _ in range(_STEPS_A_WORD * (self._max_length + 5)):
            self._rules.clock.check()
            state = next(path[-1], None) if path else _State(0, None, None, -1)
            if state is None:
                path.pop()
            elif state.slack < 0:
                return None
            elif state.item >= 0 and state.callers is None and self._rules.built_by(state.item):
                words, rest = [], state.words
                while rest:
                    word, rest = rest
                    words.append(word)
                return words[::-1]
            elif state.item >= 0:
                path.append(self._successors(state))
        return None

    def _successors(self, state: _State) -> Iterator[_State]:
        rules, (item, callers, words, slack) = self._rules, state
        for category in rules.built_by(item):
            yield _State(rules.advance(callers[0], category, callers[1]), callers[2], words, slack)
        for symbol, slot in rules.edges_from(rules.slot_of(item)):
            if symbol < rules.any_word:
                choices = self._rules_for(rules.wanted(item, slot))
                choices = (
                    [choice for choice in choices if choice[2] <= slack] if self._is_steered else choices
                )
                for entered, _, extra in self._shuffled(choices, [choice[1] for choice in choices]):
                    yield _State(entered, (item, slot, callers), words, slack - extra)
            elif rules.is_goal(symbol):
                for after in self._shuffled(self._goals.passed(item, slot)):
                    yield _State(after, callers, words, slack)
            elif type(rules.meanings[symbol]) is Struct:
                word = self._assistant.token(args_of(rules.term_of(rules.wanted(item, slot)))[0])
                category = rules.token_category(symbol, self._assistant.vocabulary.term_for(word))
                yield _State(rules.advance(item, category, slot), callers, (word, words), slack)
            elif symbol > rules.any_word:
                word = self._assistant.token(rules.meanings[symbol])
                yield _State(rules.advance(item, symbol, slot), callers, (word, words), slack)
            else:
                wanted = args_of(rules.term_of(rules.wanted(item, slot)))[0]
                fitting = self._fitting[rules.daughter_at(slot)]
                for word in self._shuffled(fitting if variables(wanted) else [self._assistant.token(wanted)]):
                    category = rules.word_category(self._assistant.vocabulary.term_for(word))
                    yield _State(rules.advance(item, category, slot), callers, (word, words), slack)

    def _rules_for(self, goal: int) -> list[tuple[int, float, float]]:
        """Each rule that fits as an item, with its weight and how much longer it is than the shortest."""
        if goal not in self._choices:
            rules, plan, self._choices[goal] = self._rules, self._assistant.plan, []
            for root in rules.roots_of(goal):
                number = rules.production_at(root)
                production = plan.productions[number]
                if (
                    (item := rules.enter(root, goal)) >= 0
                    and plan.weights[number]
                    and production in self._least
                ):
                    extra = self._least[production] - self._least[production.key]
                    self._choices[goal].append((item, plan.weights[number], extra))
        return self._choices[goal]

    def _shuffled(self, options: Sequence[Any], weights: list[float] | None = None) -> Iterator[Any]:
        """Most often only the first is wanted, so nothing is copied before the second."""
        while options:
            sums = weights and list(accumulate(weights))
            (at,) = self._random.choices(range(len(options)), cum_weights=sums)
            yield options[at]
            options = [*options[:at], *options[at + 1 :]]
            weights = weights and weights[:at] + weights[at + 1 :]
