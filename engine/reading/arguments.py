"""Each node of a tree with its arguments, as the whole derivation has resolved them."""

from hornbeam.dsl.grammar import Call
from hornbeam.dsl.terms import Struct, Term, Var, renamed
from hornbeam.engine.code.unify import Trail
from hornbeam.engine.patterns import pattern_of
from hornbeam.engine.rules import Rules
from hornbeam.engine.tree import Tree


def show_arguments(rules: Rules, parts: list[tuple[int, int, Tree | None]]) -> None:
    """Relabel the trees among the parts of a derivation: each a production or else a leaf's category, in preorder.

    Within an island, only its own node gets arguments.
    """
    plan, trail = rules.plan, Trail()
    wanted: list[Term] = [Var()]
    shown: list[tuple[Tree, Term]] = []
    for production, category, tree in parts:
        if production < 0:
            with rules.lock:
                rules.clock.restart(None)
                term, daughters = rules.term_of(category), []
        else:
            rule = plan.productions[production]
            patterns = [d.term if type(d) is Call else pattern_of(d, {}) for d in rule.daughters]
            term, *daughters = renamed(Struct("", rule.head, *patterns)).args
        trail.unify(wanted.pop(), term)
        wanted += reversed(daughters)
        if tree is not None:
            shown.append((tree, term))
    for (tree, _), label in zip(
        shown, plan.grammar.show_all([(tree.label, term) for tree, term in shown]), strict=True
    ):
        tree.label = label
