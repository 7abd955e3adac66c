"""Parses with a grammar that has latent annotations. Its trees are those that pruning leaves, without subcategories."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import composed
from hornbeam.dsl.model.terms import Term
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.lattice import Lattice, Tagged
from hornbeam.engine.latent.parser import LatentParser, Parse
from hornbeam.engine.latent.stored import hidden_tag, models_in
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request, Runner, UnknownWord

# To rank k trees takes k times the memory.
_MAX_TREES = 10_000
_BATCH_GROWTH = 8


class LatentRunner(Runner):
    """It never encodes the grammar's rules one by one, as the other runners do: they are too many."""

    @collector_paused()
    def __init__(self, setup: Setup) -> None:
        self.grammar, self._work = setup.grammar, Work()
        self._parser = LatentParser(models_in(setup.grammar))
        symbols = self._parser.skeleton.symbols
        self._numbers = {symbol: at for at, symbol in enumerate(symbols)}
        self.labels = [None if symbol.startswith("@") and symbol != "@" else symbol for symbol in symbols]
        super().__init__(setup, setup.plan.top_down)

    def search(self, request: Request, attempt: Attempt) -> Found:
        tokens, self._work = list(request.input.tokens), Work()
        if Lattice in map(type, tokens):
            raise Unsupported("with latent annotations it reads only one list of words")
        tags = list(map(self._tags_for, tokens))
        if [] in tags:
            raise UnknownWord(tokens[tags.index([])])
        words = list(map(str, tokens))
        parse, steps = (
            self._parser.parse(list(map(composed, words)), tags, self.rules.clock) if words else (None, 0)
        )
        if parse is None:
            self._work = Work(steps)
            return 0, None
        self._work = Work(steps, parse.forest.size[0], rebuilt=0)
        return None if request.first else parse.forest.count(), _Ranked(self, parse, words)

    def work(self) -> Work:
        return self._work._replace(seconds=self.rules.clock.elapsed())

    def _tags_for(self, token: Any) -> list[int] | None:
        """The only symbols that a token can have, or None if the lexicon decides."""
        if type(token) is Tagged and self.grammar.learned.guesses_words:
            for tag in (tag for tag in token.categories if tag not in self._numbers):
                raise GrammarError(f"the grammar has no category {tag}", Place(self.grammar.file, 0, 0))
            return [self._numbers[tag] for tag in token.categories]
        if self.grammar.learned.guesses_words or (tag := str(token)) in self._parser.lexicon:
            return None
        groups = (hidden_tag(tag[:length]) for length in range(len(tag), 0, -1))
        return [self._numbers[group] for group in groups if group in self._numbers][:1]


class _Ranked(Parses):
    """In the order of max-rule-product decoding."""

    def __init__(self, runner: LatentRunner, parse: Parse, words: list[str]) -> None:
        super().__init__(None, None)
        self._start = runner.setup.start
        self._grammar, self._labels, self._parse, self._words = runner.grammar, runner.labels, parse, words

    def forest(self) -> Forest:
        raise Unsupported("a grammar with latent annotations ranks its trees, and keeps no forest")

    def best(self, k: int, arguments: bool) -> list[Tree]:
        if k > _MAX_TREES:
            raise Unsupported(f"a grammar with latent annotations ranks at most {_MAX_TREES:,} trees")
        return self._parse.best(k, self._labels, self._words)

    def trees(self, arguments: bool) -> Iterator[Tree]:
        given = 0
        for power in count():
            wanted = _BATCH_GROWTH**power
            yield from islice(found := self.best(wanted, arguments), given, None)
            if (given := len(found)) < wanted:
                return

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return ((tree, self._start) for tree in self.trees(False))

    def answers(self) -> Iterator[Answer]:
        yield Answer(self._start, self._grammar, self._start, len(self._words))

    def categories(self, tokens: list[Any]) -> dict[int, list[str]]:
        phrases = self.posteriors()
        tagged = ((at, token) for at, token in enumerate(tokens) if type(token) is Tagged)
        return {at: [tag for tag in token.categories if (tag, at, at + 1) in phrases] for at, token in tagged}

    def logprob(self) -> float:
        return self._parse.logprob

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        found = self._parse.forest.posteriors().items()
        return {
            (label, start, end): p for (symbol, start, end), p in found if (label := self._labels[symbol])
        }
