"""What `:- tokens` and `:- layout` have declared: the lexer of a grammar whose other rules read tokens."""

from typing import NamedTuple

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import Nonterminal, Struct, Term, is_a, is_callable, key_of

# The token for a character at which nothing matches. Its argument is that character.
STRAY = "stray character"


class TokenLayer(NamedTuple):
    """A literal's token is an atom. A token rule's token is the instance of its head."""

    tokens: tuple[Nonterminal, ...]
    layout: tuple[Nonterminal, ...]
    place: Place
    ignore_case: bool = False
    # The listed nonterminals that take their longest match, as in a specification, and not their first.
    takes_longest: tuple[Nonterminal, ...] = ()
    # The next two are found when the grammar is split.
    literals: tuple[str, ...] = ()
    # The listed nonterminals, and all that they call.
    character_rules: tuple[Nonterminal, ...] = ()

    def token_for(self, call: Term) -> Term:
        """Return the token that a call of a token rule reads. It is never the same as a literal."""
        return f"{call}//0" if type(call) is str and call in self.literals else call

    def rule_of(self, token: Term) -> Nonterminal | None:
        """Return the token rule that makes a token, or None for a literal or a stray character."""
        if not is_callable(token) or (type(token) is str and token in self.literals):
            return None
        name, arity = key_of(token)
        key = Nonterminal((name if arity else name.removesuffix("//0"), arity))
        return key if key in self.tokens else None


def stray(character: str) -> Struct:
    return Struct(STRAY, character)


def is_stray(token: object) -> bool:
    return is_a(token, STRAY, 1)
