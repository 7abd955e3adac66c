"""A nonterminal that the user names: its arguments if they are left out, and a hint if it has no rule."""

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    Var,
    args_of,
    callable_term,
    is_a,
    is_callable,
    key_of,
    nonterminal_key,
    nonterminal_of,
)
from hornbeam.dsl.model.writer import own_names, write


def complete_start(grammar: Grammar, term: Term, source: Source, place: Place) -> Term:
    """Give a bare name, or Name//Arity, its fresh arguments; check that the nonterminal exists."""
    name, arity = term.args if is_a(term, "//", 2) else (None, None)
    if type(name) is str and type(arity) is int and arity in range(256):
        term = callable_term(name, (Var() for _ in range(arity)))
    if not is_callable(term):
        raise source.error(place, f"{write(term, names=own_names)} is not a nonterminal")
    key = nonterminal_key(term)
    if key in grammar.rules_for or grammar.is_handwritten(key):
        return term
    namesakes = [other for other in grammar.rules_for if other[0] == key[0]]
    namesakes = namesakes or [
        other for other in map(nonterminal_of, grammar.clauses) if other[0] == key[0] and other[1] >= 0
    ]
    if type(term) is str and len(namesakes) == 1:
        rules = grammar.rules_for.get(namesakes[0])
        return (
            named_after(rules[0].head)
            if rules
            else callable_term(term, (Var() for _ in range(namesakes[0][1])))
        )
    if type(term) is str and namesakes:
        choices = " or ".join(map(grammar.indicator, namesakes))
        raise source.error(place, f"{term} could be {choices}", "write the start term with its arguments")
    raise source.error(
        place, f"the start symbol {grammar.indicator(key)} has no rule", likely_meant(grammar, key)
    )


def named_after(head: Term) -> Term:
    """With a fresh variable for each argument. One that stands for a variable of the head has its name."""
    args = args_of(head)
    names = (arg.name if type(arg) is Var and arg not in args[:at] else "_" for at, arg in enumerate(args))
    return callable_term(key_of(head)[0], map(Var, names))


def likely_meant(grammar: Grammar, key: Nonterminal) -> str:
    """A hint for a nonterminal that is not defined."""
    others = [other for other in grammar.rules_for if other[0] == key[0]]
    if not others:
        from difflib import get_close_matches

        by_name = {other[0].lower(): other for other in grammar.rules_for}
        others = [by_name[name] for name in get_close_matches(key[0].lower(), by_name, 1)]
    return f"did you mean {' or '.join(map(grammar.indicator, others))}?" if others else ""


def undefined(grammar: Grammar, key: Nonterminal, with_hint: bool) -> str:
    hint = likely_meant(grammar, key) if with_hint else ""
    return f"{grammar.indicator(key)} is not defined, so it matches nothing" + (f"; {hint}" if hint else "")
