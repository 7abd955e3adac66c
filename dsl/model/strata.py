"""The parts that `priorities` has made: their order, and the nonterminal that the user wrote."""

from hornbeam.dsl.model.grammar import Grammar, Stratum
from hornbeam.dsl.model.terms import Nonterminal

# A priority, and whether it is that one's upper stratum. A lower level binds more tightly.
Level = tuple[int, bool]


def as_written(grammar: Grammar, key: Nonterminal) -> Nonterminal:
    stratum = grammar.strata.get(key)
    return key if stratum is None else Nonterminal((stratum.owner, key[1]))


def described(grammar: Grammar, key: Nonterminal) -> str:
    """Return a nonterminal's name for a table that lists each part: expr//1 at 500, expr//1 up to 500."""
    name = grammar.indicator(as_written(grammar, key))
    if (stratum := grammar.strata.get(key)) is None:
        return name
    if not stratum.priority:
        return f"{name} operands"
    # A priority has two strata if only some of its operators associate to the left.
    has_upper = stratum._replace(is_upper=True) in grammar.strata.values()
    suffix = " (xf)" if has_upper and not stratum.is_upper else ""
    return f"{name} {'up to' if stratum.is_union else 'at'} {stratum.priority}{suffix}"


def level_of(stratum: Stratum) -> Level:
    return stratum.priority, stratum.is_upper
