"""What the rest of this package shares for one grammar and start term. Each part is made when first needed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from hornbeam.dsl.model.errors import Note
from hornbeam.dsl.model.terms import Var
from hornbeam.engine.assist.futures import Futures
from hornbeam.engine.assist.lexicon import Lexicon
from hornbeam.engine.assist.sketch import Sketch
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.lattice import Tagged
from hornbeam.engine.run.result import Result


class Assistant(Sketch):
    """`parse` is the real parser, which has the last word on a whole sentence."""

    def __init__(self, setup: Setup, parse: Callable[[list[Any]], Result]) -> None:
        super().__init__(setup)
        self.parse = parse

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self)

    @cached_property
    def futures(self) -> Futures:
        return Futures(self)

    def is_unknown(self, token: Any) -> bool:
        if type(token) is Tagged or self.vocabulary.is_learned:
            return not self.labels(self.vocabulary.as_learned([token])[0])
        return self.token(
            self.vocabulary.term_for(token)
        ) not in self.lexicon and not self.lexicon.lets_through(token)

    def guess(self, token: Any) -> Any:
        """A word that the grammar lacks, as any of its open categories."""
        if self.is_unknown(token) and self.lexicon.open_categories:
            return Tagged(str(token), *self.lexicon.open_categories)
        return token

    def blind_spots(self, timeout: float | None) -> list[Note]:
        with self.working(timeout):
            places = self.lexicon.unlisted if self.rules.has_wildcards else []
        text = "cannot list the words that this rule takes, so next words, repairs and searches leave it out"
        notes = [Note(place, "note", text) for place in dict.fromkeys(places) if not place.is_built_in]
        grammar = self.setup.grammar
        words = [word for word in grammar.terminals if type(word) is not Var]
        if words and not self.setup.chars and all(type(word) is int and word >= ord("\t") for word in words):
            notes.append(
                Note(grammar.rules[0].place, "note", "the words look like character codes; see --chars")
            )
        return notes

    def accepts(self, tokens: list[Any]) -> bool:
        """For a sentence that the sketch accepts."""
        return self.is_exact or bool(self.parse(self.as_tokens(tokens)))

    @contextmanager
    def working(self, timeout: float | None) -> Iterator[None]:
        with self.rules.lock:
            self.rules.clock.restart(timeout)
            yield
