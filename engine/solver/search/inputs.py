"""The tokens that a query parses."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from hornbeam.dsl.model import values
from hornbeam.dsl.model.terms import CONS, NIL, Term, compound, is_a
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.location import Origin
from hornbeam.engine.solver.machine.lexed import LexedTokens
from hornbeam.engine.solver.machine.machine import Machine


class TokenList:
    """A text, whose tokens are its characters as codes or as atoms; or ground terms and simple values."""

    def __init__(
        self,
        tokens: str | LexedTokens | Sequence[Term | values.Term],
        as_codes: bool = False,
        source: Input | None = None,
    ) -> None:
        self._tokens, self._as_codes, self.source = tokens, as_codes, source

    def __len__(self) -> int:
        return len(self._tokens)

    def load(self, machine: Machine) -> None:
        tokens: Any = self._tokens
        origin, bounds = (Origin(), None) if self.source is None else (self.source.origin, self.source.bounds)
        is_lexed = type(tokens) is LexedTokens
        machine.set_places(*origin, None if is_lexed else bounds)
        if isinstance(tokens, str):
            machine.set_text(tokens, not self._as_codes)
        elif is_lexed:
            tokens.load(machine)
        else:
            machine.set_tokens(tokens)
        if self.source is not None and self.source.is_open:
            machine.leave_input_open()

    @cached_property
    def _suffixes(self) -> list[Term]:
        suffixes: list[Term] = [NIL]
        for token in reversed(list(self._tokens)):
            term = values.term_of(token) if isinstance(token, values.Term) else token
            suffixes.append(
                compound(CONS, (ord(term) if self._as_codes and type(term) is str else term, suffixes[-1]))
            )
        return suffixes[::-1]

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {id(suffix): at for at, suffix in enumerate(self._suffixes)}

    def suffix(self, position: int) -> Term:
        """The list of the tokens from a position on. It is the same object each time."""
        return self._suffixes[position]

    def position_of(self, words: Term) -> int | None:
        """Where a list would begin if it were the end of the input, whatever it holds; None if it is no proper list."""
        length = 0
        while id(words) not in self._positions:
            if not is_a(words, CONS, 2):
                return None
            words, length = words.args[1], length + 1
        return self._positions[id(words)] - length


NO_INPUT = TokenList(())
