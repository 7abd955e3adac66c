"""The start term of a parse."""

from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Struct, Term
from hornbeam.dsl.notations.nonterminals import complete_start


def start_term(grammar: Grammar, text: str | None) -> Term:
    """The grammar's own start term, or the one that `text` spells. gap() names the same nonterminal as gap."""
    return without_empty_brackets(written_start(grammar, text))


def without_empty_brackets(term: Term) -> Term:
    return term.name if type(term) is Struct and not term.args else term


def written_start(grammar: Grammar, text: str | None) -> Term:
    if text is None:
        if grammar.start is None:
            hint = "a rule looks like this: s --> np, vp.  To start from plain clauses, give a start term"
            raise GrammarError("there is no grammar rule here", Place(grammar.file, 0, 0), hint=hint)
        return grammar.start
    return complete_start(
        grammar, read_nonterminal(grammar, text), Source(text, "<start>"), Place("<start>", 1)
    )


def read_nonterminal(grammar: Grammar, text: str, name: str = "<start>") -> Term:
    if grammar.layout:
        from hornbeam.dsl.features.layout import Layout
        from hornbeam.dsl.notations.fcfg import read_category

        assert isinstance(grammar.layout, Layout)
        return read_category(text, grammar.layout)
    if grammar.is_specification:
        name = " ".join(text.strip("<>").split())
        alike = [key[0] for key in grammar.rules_for if key[0].lower() == name.lower()]
        if grammar.notation == "ebnf":
            # In ISO's notation, the gaps in a name do not count.
            alike = [key[0] for key in grammar.rules_for if key[0].replace(" ", "") == name.replace(" ", "")]
        return alike[0] if grammar.notation != "bnf" and alike else name
    # A name as NLTK writes it, such as NP or PRP$, is no Prolog atom.
    if any(key[0] == text for key in grammar.rules_for) or grammar.notation != "dcg":
        return text
    from hornbeam.dsl.syntax.reader import read_term

    return read_term(text, grammar.operators, name, grammar.double_quotes)
