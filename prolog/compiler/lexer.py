"""The lexer of a token layer, as a section of a module. runtime/lexer.pl drives it."""

from hornbeam.dsl.analysis.lexer import character_kind, lexer_code
from hornbeam.dsl.model.grammar import Clause, Grammar, items_of
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.terms import (
    Predicate,
    Struct,
    Term,
    Var,
    callable_term,
    general,
    nonterminal_of,
    predicate_key,
    predicate_of,
)
from hornbeam.dsl.model.translation import as_clause
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.commits import map_leaves
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.top_down import TopDown


def write_lexer(listing: Listing, grammar: Grammar, code: Code, top_down: TopDown | None) -> None:
    """`top_down` has written the token rules and the layout rules, if any of them is a rule."""
    layer = grammar.token_layer
    assert layer is not None
    listed = {predicate_of(key) for key in (*layer.tokens, *layer.layout)}

    def linked(goal: Term) -> Term:
        if type(goal) is not Struct or predicate_key(goal) not in listed:
            return goal
        if top_down is None or nonterminal_of(predicate_key(goal)) not in grammar.rules_for:
            return code.goal(goal)
        *args, text, rest = goal.args
        return top_down.plain(callable_term(goal.name, args), text, rest)

    def within(goal: Term) -> Term:
        if type(goal) is Struct and predicate_key(goal) == ("findall", 3):
            return Struct(goal.name, goal.args[0], map_leaves(goal.args[1], linked), goal.args[2])
        return linked(goal)

    generated = lexer_code(grammar, _measure)
    predicates: dict[Predicate, list[Clause]] = {}
    for each in (*generated.clauses, *map(as_clause, generated.rules)):
        predicates.setdefault(predicate_key(each.head), []).append(each)
    listing.section(
        "The lexer",
        "'next token'(+Character, +Text, -Token, -Rest) takes the longest match. The first character chooses what "
        "is tried. Token is a literal, the head of a token rule, or the number of a layout rule.",
    )
    for clauses in predicates.values():
        listing.gap()
        for each in clauses:
            listing.add(clause(each.head, [map_leaves(each.body, within)]))
    listing.gap()
    listing.add(Struct("character_kind", character_kind(grammar)))
    rules = (rule for key in layer.character_rules for rule in grammar.rules_for.get(key, ()))
    has_spans = any(is_span(item) for rule in rules for item in items_of(rule.body))
    listing.add(Struct("lexer_has_spans", "true" if has_spans else "false"))
    listing.section("The nonterminals that read characters", "A parse that starts from one has no lexer.")
    for key in layer.character_rules:
        listing.add(Struct("reads_characters", general(key)))
    if not layer.character_rules:
        listing.nothing(("reads_characters", 1))


def _measure(text: Term, rest: Term, number: Var) -> Term:
    return Struct("=", number, 0) if text is rest else Struct("elements_before", text, rest, number)
