"""The start term of a parse."""

from difflib import get_close_matches

from hornbeam.dsl.errors import GrammarError, Place
from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.source import Source
from hornbeam.dsl.syntax.writer import own_names, write
from hornbeam.dsl.terms import Key, Term, Var, callable_term, is_a, is_callable, key_of


def start_term(grammar: Grammar, text: str | None) -> Term:
    """The grammar's own start term, or the one that `text` spells."""
    if text is None:
        if grammar.start is None:
            hint = "a rule looks like this: s --> np, vp.  To start from plain clauses, give a start term"
            raise GrammarError("there is no grammar rule here", Place(grammar.file, 0, 0), hint=hint)
        return grammar.start
    return complete_start(
        grammar, read_nonterminal(grammar, text), Source(text, "<start>"), Place("<start>", 1)
    )


def read_nonterminal(grammar: Grammar, text: str, name: str = "<start>") -> Term:
    if grammar.layout is not None:
        from hornbeam.dsl.notations.fcfg import read_category

        return read_category(text, grammar.layout)
    # A name as NLTK writes it, such as NP or PRP$, is no Prolog atom.
    if any(key[0] == text for key in grammar.rules_for) or grammar.notation != "dcg":
        return text
    from hornbeam.dsl.syntax.reader import read_term

    return read_term(text, grammar.operators, name, grammar.double_quotes)


def complete_start(grammar: Grammar, term: Term, source: Source, place: Place) -> Term:
    """Give a bare name, or Name//Arity, its fresh arguments; check that the nonterminal exists."""
    if is_a(term, "//", 2) and type(term.args[0]) is str and term.args[1] in range(256):
        term = callable_term(term.args[0], (Var() for _ in range(term.args[1])))
    if not is_callable(term):
        raise source.error(place, f"{write(term, names=own_names)} is not a nonterminal")
    key = key_of(term)
    if key in grammar.rules_for or grammar.is_handwritten(key):
        return term
    namesakes = [other for other in grammar.rules_for if other[0] == key[0]]
    namesakes = namesakes or [(name, n - 2) for name, n in grammar.clauses if name == key[0] and n >= 2]
    if type(term) is str and len(namesakes) == 1:
        return callable_term(term, (Var() for _ in range(namesakes[0][1])))
    if type(term) is str and namesakes:
        choices = " or ".join(map(grammar.indicator, namesakes))
        raise source.error(place, f"{term} could be {choices}", "write the start term with its arguments")
    raise source.error(
        place, f"the start symbol {grammar.indicator(key)} has no rule", likely_meant(grammar, key)
    )


def likely_meant(grammar: Grammar, key: Key) -> str:
    """A hint for a nonterminal that is not defined."""
    others = [other for other in grammar.rules_for if other[0] == key[0]]
    if not others:
        by_name = {other[0].lower(): other for other in grammar.rules_for}
        others = [by_name[name] for name in get_close_matches(key[0].lower(), by_name, 1)]
    return f"did you mean {' or '.join(map(grammar.indicator, others))}?" if others else ""


def undefined(grammar: Grammar, key: Key, with_hint: bool) -> str:
    hint = likely_meant(grammar, key) if with_hint else ""
    return f"{grammar.indicator(key)} is not defined, so it matches nothing{'; ' * bool(hint)}{hint}"
