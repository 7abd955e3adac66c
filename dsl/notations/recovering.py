"""The directive recover/1, which names the phrases that a fault in the input may cost."""

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Nonterminal, Predicate, Term, is_a
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.dsl.notations.importing import members
from hornbeam.dsl.notations.nonterminals import likely_meant

_EXAMPLE = "write it as in :- recover([statement//1])."


def declare_recovering(grammar: Grammar, declarations: list[tuple[Term, Place]]) -> None:
    """Check the directives, once every rule has been read. A grammar's own recover/1 is left alone."""
    if Predicate(("recover", 1)) in grammar.clauses:
        return
    for nonterminals, place in declarations:
        for member in members(nonterminals):
            name, arity = member.args if is_a(member, "//", 2) else (None, None)
            if type(name) is not str or type(arity) is not int:
                problem = f"recover/1 takes a list of Name//Arity, not {write(member, names=own_names)}"
                raise grammar.error(place, problem, _EXAMPLE)
            key = Nonterminal((name, arity))
            if key not in grammar.rules_for:
                problem = f"{grammar.indicator(key)} has no rule, so it cannot recover"
                raise grammar.error(place, problem, likely_meant(grammar, key))
            if key not in grammar.recovering:
                grammar.recovering.append(key)
