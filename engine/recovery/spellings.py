"""What a trial inserts for the terminals that a parse has looked for, and which insertions need no trial."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice
from typing import Any

from hornbeam.dsl.analysis.neighbours import Neighbours
from hornbeam.dsl.analysis.token_kinds import TERMS
from hornbeam.dsl.model.grammar import Body, Control, Grammar, Word
from hornbeam.dsl.model.terms import Functor, Struct, Term, Var, key_of, variables
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.recovery.drafts import Source

# Each insertion costs a trial. So many tokens of the input are searched for a sample of a kind of token.
_MAX_INSERTIONS, _MAX_SAMPLED = 60, 2_000
_MAX_CODE = 0x10FFFF
# The argument of a token that the input has no sample of.
_ANY_VALUE = "x"


class Spellings:
    """A terminal with variables, such as name(N), is spelled as a token of the input that has its functor."""

    def __init__(
        self, grammar: Grammar, vocabulary: Vocabulary, source: Source, neighbours: Neighbours
    ) -> None:
        self._neighbours = neighbours
        self._grammar, self._vocabulary, self._source = grammar, vocabulary, source

    def __call__(self, terminals: list[Term]) -> list[Sequence[Any]]:
        """Return the tokens of each insertion."""
        if not self._source.is_text:
            distinct = {key_of(term) if type(term) is Struct else term: term for term in terminals}
            found = [(token,) for term in distinct.values() for token in self._tokens(term)]
            return list(found[:_MAX_INSERTIONS])
        firsts = dict.fromkeys(filter(None, map(_character, terminals)))
        words: list[str] = [word for first in firsts for word in self._literals.get(first, [first])]
        # A keyword may need a space to part it from the next word.
        words += [f"{word} " for word in words if word[-1].isalpha()]
        return list(words[:_MAX_INSERTIONS])

    def worth_trying(self, words: list[Sequence[Any]], offset: int) -> list[Sequence[Any]]:
        """Of the words that may precede the token at an offset, keep one for each part that they play."""
        source, neighbours, term_for = self._source, self._neighbours, self._vocabulary.term_for
        if source.is_text:
            return words
        following = term_for(source.tokens[offset]) if offset < source.length else None
        kept: dict[Hashable, Sequence[Any]] = {}
        for word in words:
            term = word[0] if source.has_terms else term_for(word[0])
            if following is None or neighbours.allow(term, following):
                kept.setdefault(neighbours.part(term), word)
        return list(kept.values())

    def may_meet(self, before: int, after: int) -> bool:
        """Say whether the tokens at two offsets could stand side by side."""
        source, term_for = self._source, self._vocabulary.term_for
        if source.is_text or before < 0 or after >= source.length:
            return True
        return self._neighbours.allow(term_for(source.tokens[before]), term_for(source.tokens[after]))

    def _tokens(self, term: Term) -> list[Any]:
        if type(term) is Struct:
            if (key := key_of(term)) not in self._samples and self._source.has_terms:
                return [Struct(term.name, *(_ANY_VALUE if variables(arg) else arg for arg in term.args))]
            return [self._samples[key]] if key in self._samples else []
        if type(term) is Var:
            return []
        return [term if self._vocabulary.kind == TERMS else self._vocabulary.spell(term)]

    @cached_property
    def _samples(self) -> dict[Functor, Any]:
        tokens = [token for token in islice(self._source.tokens, _MAX_SAMPLED) if not isinstance(token, str)]
        own = tokens if self._source.has_terms else map(self._vocabulary.term_for, tokens)
        terms = zip(own, tokens, strict=True)
        return {key_of(term): token for term, token in terms if type(term) is Struct}

    @cached_property
    def _literals(self) -> dict[str, dict[str, None]]:
        """By their first character, the runs of characters that the rules name."""
        literals: dict[str, dict[str, None]] = {}
        for rule in self._grammar.rules:
            for run in _runs(rule.body):
                literals.setdefault(run[0], {})[run] = None
        return literals


def _runs(body: Body) -> Iterator[str]:
    characters = (_character(item.term) if type(item) is Word else "" for item in body)
    yield from ("".join(run) for is_run, run in groupby(characters, bool) if is_run)
    for item in body:
        if type(item) is Control:
            for inner in item.bodies:
                yield from _runs(inner)


def _character(term: Term) -> str:
    if type(term) is int and 0 <= term <= _MAX_CODE:
        return chr(term)
    return term if type(term) is str and len(term) == 1 else ""
