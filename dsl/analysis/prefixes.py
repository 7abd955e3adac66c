"""A grammar that parses the beginning of an input, as phrase/3 does, made from one that parses all of it.

Its start term is '$partial'(Start, Rest), where Rest tells how many tokens are left over.
"""

from functools import partial

from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Call, Clausal, Grammar, Rule, Word
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.spans import has_spans
from hornbeam.dsl.model.terms import NIL, Nonterminal, Struct, Term, Var, args_of, renamed

PARTIAL, _REST = "$partial", "$rest"
# The machine's built-in that tells where a list begins in the input, without looking at its tokens.
POSITION = "$position", 2


def for_prefixes(grammar: Grammar, start: Term, is_top_down: bool) -> tuple[Grammar, Term]:
    """Top-down, one goal takes the rest. Otherwise left recursion takes it a token at a time, which any table can."""
    rule = partial(_rule, grammar)
    own, rest, words = renamed(start), Var("Rest"), Var("Words")
    if is_top_down:
        taking = Struct(":-", Struct("-", words, NIL), Struct("length", words, rest))
        rules = [
            rule(Struct(PARTIAL, own, rest), Call(own), Call(Struct(_REST, rest))),
            rule(Struct(_REST, rest), Clausal(taking)),
        ]
    else:
        term = Var("Start")
        rules = [
            rule(Struct(PARTIAL, term, rest), Call(Struct(_REST, term, rest))),
            rule(Struct(_REST, own, 0), Call(own)),
            rule(Struct(_REST, term, Struct("s", rest)), Call(Struct(_REST, term, rest)), Word(Var())),
        ]
    labels = grammar.labels | {Nonterminal((_REST, arity)): None for arity in (1, 2)}
    # The rules have the start term. To ask for it here too would keep its spans from being outputs.
    asked = Var() if has_spans(grammar) and not is_top_down else start
    return replace(grammar, rules=[*grammar.rules, *rules], labels=labels), Struct(PARTIAL, asked, Var())


def for_records(grammar: Grammar, start: Term) -> tuple[Grammar, Term]:
    """Make a grammar for the machine that parses the beginning of a stream, and does not look at the rest.

    Its start term is '$partial'(Start, End, record), where End is the position at which Start ends.
    """
    own, end, words = renamed(start), Var("End"), Var("Words")
    skipping = Struct(":-", Struct("-", words, NIL), Struct(POSITION[0], words, end))
    rules = [
        _rule(grammar, Struct(PARTIAL, own, end, "record"), Call(own), Call(Struct(_REST, end))),
        _rule(grammar, Struct(_REST, end), Clausal(skipping)),
    ]
    labels = grammar.labels | {Nonterminal((_REST, 1)): None}
    extended = replace(grammar, rules=[*grammar.rules, *rules], labels=labels)
    return extended, Struct(PARTIAL, start, Var(), "record")


def _rule(grammar: Grammar, head: Term, *body: Call | Word | Clausal) -> Rule:
    return Rule(head, body, Place(grammar.file, 0), is_generated=True)


def taken_apart(instance: Term) -> tuple[Term, int]:
    """The instance of the user's start term, and the number of tokens that are left over."""
    term, rest = args_of(instance)
    count = 0
    while type(rest) is Struct:
        rest, count = rest.args[0], count + 1
    assert type(rest) is int
    return term, count + rest
