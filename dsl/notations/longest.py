"""`:- longest([e//1]).`: these left recursions give their longest solutions first."""

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Term
from hornbeam.dsl.notations.importing import members
from hornbeam.dsl.notations.priorities import declared_nonterminal

_EXAMPLE = "write :- longest([expr//1])."


def declare_longest(grammar: Grammar, declarations: list[tuple[Term, Place]]) -> None:
    for nonterminals, place in declarations:
        grammar.longest.update(
            declared_nonterminal(grammar, term, place, _EXAMPLE) for term in members(nonterminals)
        )
