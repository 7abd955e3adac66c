"""Each node of a tree with its arguments, as the whole derivation has resolved them."""

from collections.abc import Iterator
from typing import Any

from hornbeam.dsl.model.grammar import Call
from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, compound, deref, renamed
from hornbeam.dsl.model.unification import Trail
from hornbeam.engine.encoding.patterns import pattern_of
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.forest.grafting import record_label
from hornbeam.engine.reading.tree import Tree

# A derivation in preorder: a production, or else a leaf's category; the tree that shows it, if one does; and the
# position at which it starts. An island is a leaf here.
Parts = list[tuple[int, int, Tree | None, int]]

_MAX_IN_FULL, _MAX_SHOWN = 3_000, 20


def resolved(forest: Forest, parts: Parts) -> list[Term]:
    """The term of each part."""
    if forest.records is not None:
        return _from_records(forest.records, parts)
    rules, trail, terms = forest.rules, Trail(), []
    wanted: list[Term] = [Var()]
    # Each span waits until `wanted` is back at some height, as the daughters before it have then been read.
    waiting: list[tuple[int, int, Term]] = []
    for production, category, _, position in parts:
        while waiting and waiting[-1][0] == len(wanted):
            _, start, span = waiting.pop()
            trail.unify(span, forest.sentence.span(start, position))
        if production < 0:
            with rules.lock:
                rules.clock.restart(None)
                term, daughters = rules.instance(category), []
        else:
            rule = rules.plan.productions[production]
            patterns = [d.term if type(d) is Call else pattern_of(d, {}) for d in rule.daughters]
            spans = Struct("", *(span for _, span in rule.spans)) if rule.spans else "none"
            term, fresh, *daughters = args_of(renamed(Struct("", rule.head, spans, *patterns)))
            for (dot, _), span in zip(rule.spans[::-1], args_of(fresh)[::-1], strict=True):
                waiting.append((len(wanted) - 1 + len(daughters) - dot, position, span))
        trail.unify(wanted.pop(), term)
        wanted += reversed(daughters)
        terms.append(term)
    for _, start, span in waiting:
        trail.unify(span, forest.sentence.span(start, max(start, forest.sentence.length)))
    return terms


def _from_records(records: list[Any], parts: Parts) -> list[Term]:
    """Each record has the instances of its own rules, and the calls of the records below it."""
    trail, terms, start = Trail(), list[Term](), Var()
    wanted: list[Term] = [start]
    for production, label, *_ in parts:
        if production == 0:
            terms.append(Struct("", start))
        elif production > 0:
            terms.append(wanted.pop())
        elif label < 0:
            instance, *inner = records[record_label(label)].terms()
            trail.unify(wanted.pop(), instance)
            wanted += reversed(inner)
            terms.append(instance)
        else:
            # A word has no term in the records.
            terms.append(Var())
    return terms


def show_arguments(forest: Forest, parts: Parts) -> None:
    rules = forest.rules
    shown = [
        (tree, term) for (_, _, tree, _), term in zip(parts, resolved(forest, parts), strict=True) if tree
    ]
    if len(parts) > _MAX_IN_FULL:
        # An argument that builds a tree is as large as its phrase, and all of them would be quadratic.
        shown = [(tree, _abridged(term, iter(range(_MAX_SHOWN)))) for tree, term in shown]
    labels = rules.plan.grammar.show_all([(tree.label, term) for tree, term in shown])
    for (tree, _), label in zip(shown, labels, strict=True):
        tree.label = label


def _abridged(term: Term, budget: Iterator[int]) -> Term:
    if type(term := deref(term)) is not Struct:
        return term
    return (
        "..."
        if next(budget, None) is None
        else compound(term.name, tuple(_abridged(a, budget) for a in term.args))
    )
