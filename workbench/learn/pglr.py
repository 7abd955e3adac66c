"""Inui's probabilistic GLR model: LR actions counted by state and lookahead.

A state tells what lies to the left, so the model can know a subject from an object, as a PCFG cannot. In a state
that a shift has led to, it predicts the next word and the action together; after a reduction, only the action.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import nonterminal_key
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.lr.automaton import Automaton
from hornbeam.engine.reading.tree import Tree

# What is added to the count of each action, as most have never been seen.
_SMOOTHING = 0.5


class Action(NamedTuple):
    """One move of the LR parser, with the state and the lookahead in which it is made."""

    state: int
    after_shift: bool
    lookahead: str | None
    # The rule's mother and length; None for a shift or for acceptance.
    reduction: tuple[str, int] | None


class Pglr:
    """Trees must show the grammar's own nonterminals and terminals."""

    def __init__(self, grammar: Grammar, trees: Iterable[Tree]) -> None:
        self._given = (grammar, trees := list(trees))
        self._rules = Items(Plan(grammar, start_term(grammar, None)), merged=True)
        self._automaton = Automaton(self._rules, "slr")
        self._counts = Counter(action for tree in trees for action in self._actions(tree))
        self._totals: Counter[tuple[int, str | None]] = Counter()
        for action, count in self._counts.items():
            self._totals[_context(action)] += count

    def __reduce__(self) -> tuple[Any, ...]:
        return Pglr, self._given

    def logprob(self, tree: Tree) -> float:
        total = 0.0
        for action in self._actions(tree):
            choices = len(self._automaton.reductions_of(action.state)) + 1
            choices *= len(self._rules.words) + 1 if action.after_shift else 1
            smoothing = _SMOOTHING / choices
            total += math.log(
                (self._counts[action] + smoothing) / (self._totals[_context(action)] + _SMOOTHING)
            )
        return total

    def _actions(self, tree: Tree) -> Iterator[Action]:
        words = iter(tree.leaves())
        states, lookahead, after_shift = [0], next(words, None), True
        opened: list[Tree] = []
        for part in tree.walk():
            if isinstance(part, Tree):
                opened.append(part)
                continue
            if part is None:
                done = opened.pop()
                yield Action(states[-1], after_shift, lookahead, (done.label, len(done.children)))
                del states[len(states) - len(done.children) :]
                symbol = self._rules.nonterminals.get(nonterminal_key(done.label))
            else:
                yield Action(states[-1], after_shift, lookahead, None)
                symbol, lookahead = (
                    self._rules.words.get(part[: self._rules.plan.grammar.learned.word_length]),
                    next(words, None),
                )
            after_shift = part is not None
            states.append(-1 if symbol is None else self._automaton.goto(states[-1], symbol))
            if states[-1] < 0:
                raise ValueError(
                    "PGLR needs the plain grammar of these very trees, trained with --tags alone"
                )
        yield Action(states[-1], after_shift, None, None)


def _context(action: Action) -> tuple[int, str | None]:
    return action.state, None if action.after_shift else action.lookahead
