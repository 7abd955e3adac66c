"""A grammar with latent annotations, or a product of several, from its trees to the text of each checkpoint."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hornbeam.api.wording import plural
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.latent.stored import StoredRule, counts_of, models_in, models_of
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.binarisation import binarised
from hornbeam.learn.estimation import Recipe
from hornbeam.learn.listing import grammar_text, weighted_rules
from hornbeam.learn.split_merge import ROUNDS_AFTER_MERGE, ROUNDS_AFTER_SPLIT, Map, Trainer
from hornbeam.learn.treebanks import ROOT

_DIGITS = 5


@dataclass
class Checkpoint:
    """The grammar after a cycle, and its size."""

    cycle: int
    text: str
    subcategories: int
    rules: int


class LatentTraining:
    """Each cycle begins with just what the last checkpoint holds, so that a resumed training gives the same grammar."""

    def __init__(self, trees: list[Tree], recipe: Recipe, mapped: Map, show: Callable[[str], None]) -> None:
        self._treebank, self._recipe, self._show = binarised(trees, recipe), recipe, show
        self._trainer = Trainer(self._treebank, mapped, self._tell)
        self._models, self.cycles = [self._trainer.unsplit()], 0
        self._stage, self._rounds = "", 0

    def resume(self, grammar: Grammar) -> None:
        """Raises GrammarError unless it was learned from these trees."""
        source = grammar.report.sources[grammar.file]
        if grammar.learned.latent_cycles is None:
            raise source.fault("this is no checkpoint of --latent")
        self._models, self.cycles = models_in(grammar), grammar.learned.latent_cycles
        if not self._models[0].layout.skeleton.is_same(self._treebank.skeleton):
            raise source.fault(
                "this was learned from other trees, or with other options", "give those of that training"
            )

    @property
    def grammars(self) -> int:
        return len(self._models)

    def checkpoints(self, cycles: int, grammars: int, seed: int) -> Iterator[Checkpoint]:
        """Until there have been so many cycles in all. A resumed training keeps its number of grammars."""
        if not self.cycles:
            self._models *= grammars
        while self.cycles < cycles:
            self.cycles += 1
            for number, model in enumerate(self._models):
                which = f", grammar {number + 1} of {self.grammars}" if self.grammars > 1 else ""
                self._stage, self._rounds = f"cycle {self.cycles} of {cycles}{which}", 0
                self._models[number] = self._trainer.cycle(
                    model, np.random.default_rng([seed, number, self.cycles])
                )
            yield self._checkpoint(seed)

    def _checkpoint(self, seed: int) -> Checkpoint:
        counts = counts_of(self._models)
        self._models = models_of(map(StoredRule._make, weighted_rules(counts, ROOT, _DIGITS)), ROOT)
        comment = (
            f"Learned by Hornbeam from {plural(len(self._treebank.trees), 'tree')}, with the seed {seed}."
        )
        directives = ["labels(annotated)", f"latent_annotations({self.cycles})"]
        if not self._recipe.tags:
            directives.append("unknown_words(shapes)")
        text = grammar_text(counts, ROOT, comment, directives, _DIGITS)
        return Checkpoint(self.cycles, text, len(counts), sum(map(len, counts.values())))

    def _tell(self) -> None:
        self._rounds += 1
        self._show(f"{self._stage}: round {self._rounds} of {ROUNDS_AFTER_SPLIT + ROUNDS_AFTER_MERGE}")
