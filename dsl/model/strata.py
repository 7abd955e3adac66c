"""The parts that `priorities` has made: their order, and the nonterminal that the user wrote."""

from hornbeam.dsl.model.grammar import Grammar, Stratum
from hornbeam.dsl.model.terms import Nonterminal

# A priority, and whether it is that one's upper stratum. A lower level binds more tightly.
Level = tuple[int, bool]


def as_written(grammar: Grammar, key: Nonterminal) -> Nonterminal:
    stratum = grammar.strata.get(key)
    return key if stratum is None else Nonterminal((stratum.owner, key[1]))


def level_of(stratum: Stratum) -> Level:
    return stratum.priority, stratum.is_upper
