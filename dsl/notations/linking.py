"""From the modules that have been read to the rules and clauses of one Grammar."""

from collections.abc import Iterable

from hornbeam.dsl.model.bodies import rule_term
from hornbeam.dsl.model.builtins import PROTECTED
from hornbeam.dsl.model.goals import CONTROL, calls
from hornbeam.dsl.model.grammar import Call, Clause, Grammar, Rule, items_of
from hornbeam.dsl.model.terms import Predicate, nonterminal_key, predicate_key, predicate_of, variant_key
from hornbeam.dsl.model.translation import as_clause
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.clauses import as_rule
from hornbeam.dsl.notations.modules import defined_by

_UPDATES = ("assert", "asserta", "assertz", "retract", "retractall", "abolish")


def link(merged: Iterable[Rule | Clause], builder: Builder, has_literals: bool = False) -> list[Rule]:
    """Returns the rules that were written as rules. If the grammar `has_literals`, "a", "b" differs from "ab"."""
    grammar, entries = builder.grammar, list(merged)
    grammar.dynamic -= PROTECTED | CONTROL
    plain = _plain_predicates(entries, grammar)
    entries = [as_clause(e) if isinstance(e, Rule) and defined_by(e) in plain else e for e in entries]
    rules = [entry for entry in entries if isinstance(entry, Rule)]
    called = (item.term for rule in rules for item in items_of(rule.body) if type(item) is Call)
    nonterminals = {predicate_of(nonterminal_key(term)) for term in (*called, *(r.head for r in rules))}
    for entry in entries:
        if isinstance(entry, Rule):
            builder.add(entry, variant_key(rule_term(entry, has_literals)))
        elif (key := predicate_key(entry.head)) in nonterminals and key not in plain:
            grammar.rules.append(as_rule(entry))
        elif key in PROTECTED:
            builder.note(entry.place, f"{key[0]}/{key[1]} is built in, so this clause is skipped")
        else:
            grammar.clauses.setdefault(key, []).append(entry)
    return rules


def _plain_predicates(entries: list[Rule | Clause], grammar: Grammar) -> set[Predicate]:
    """Those that cannot be analysed as rules: their clauses may change, or only SWI-Prolog can run them."""
    changing = grammar.dynamic
    if changing and not any(key and key[0] in _UPDATES for entry in entries for key in calls(entry.body)):
        changing = changing & {predicate_key(entry.head) for entry in entries if isinstance(entry, Clause)}
    return changing | {key for delegation in grammar.delegations for key in delegation.predicates}
