"""What Prolog has found, as a forest that the engine can read."""

from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.terms import (
    Term,
    Var,
    args_of,
    callable_term,
    key_of,
    list_parts,
    make_list,
    nonterminal_key,
)
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.patterns import category_of
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.forest.grafting import Grafter
from hornbeam.engine.input.sentence import Sentence
from hornbeam.prolog.process.wire import as_integer

_NONE = -1


@collector_paused()
def from_derivations(rules: Items, sentence: Sentence, solutions: list[Term]) -> Forest:
    """From Instance-Derivation pairs. Its trees and weights can be read, but not its answers."""
    with rules.lock:
        rules.clock.restart(None)
        return Grafter(rules, _empty_chart(rules, sentence)).forest(
            [args_of(found)[1] for found in solutions]
        )


class _Solution:
    """A solution of the top-down table, as a Grafter reads it."""

    def __init__(self, derivations: Term) -> None:
        self.derivations = list_parts(derivations)[0]


@collector_paused()
def from_table(rules: Items, sentence: Sentence, roots: Term, nodes: Term) -> Forest:
    """From search_forest/6 in runtime/search.pl. Its trees and weights can be read, but not its answers."""
    numbered = {as_integer(number): _Solution(trees) for number, trees in map(args_of, list_parts(nodes)[0])}
    with rules.lock:
        rules.clock.restart(None)
        return Grafter(rules, _empty_chart(rules, sentence), numbered).forest(list_parts(roots)[0])


@collector_paused()
def from_packed(rules: Items, sentence: Sentence, roots: Term, links: Term) -> Forest:
    """From the forest of runtime/forest.pl."""
    with rules.lock:
        rules.clock.restart(None)
        chart = _empty_chart(rules, sentence)
        grafter = Grafter(rules, chart)
        ways = {
            at: list_parts(found)[0] for at, found in enumerate(args_of(links), 1) if type(found) is not Var
        }
        nodes = {
            at: chart.add_node(_category(rules, args_of(found[0])[0]), _NONE, _NONE)
            for at, found in ways.items()
        }

        def node_for(daughter: Term) -> int:
            kind, (first, *others) = key_of(daughter)[0], args_of(daughter)
            if kind == "node":
                return nodes[as_integer(others[0])]
            if kind == "word":
                return chart.add_word(first)
            if kind == "solved":
                values = callable_term("$goal", list_parts(first)[0])
                return chart.add_node(rules.category_for(rules.any_goal, values), _NONE, _NONE)
            solution = (first, _NONE, make_list(others[:1]))
            return grafter.solutions(rules.nonterminals[nonterminal_key(first)], _NONE, [solution])[0]

        for at, found in ways.items():
            for way in reversed(found):
                number, _, daughters = args_of(args_of(way)[1])
                chart.add_sequence(
                    nodes[at], [node_for(part) for part in list_parts(daughters)[0]], as_integer(number)
                )
        root = chart.add_node(0, 0, sentence.length)
        for at in map(as_integer, reversed(list_parts(roots)[0])):
            chart.add_sequence(root, [nodes[at]], 0)
        return chart.extract(root)


def _empty_chart(rules: Items, sentence: Sentence) -> Chart:
    chart = Chart(rules)
    chart.reset(sentence)
    return chart


def _category(rules: Items, head: Term) -> int:
    return rules.category_for(
        rules.nonterminals[nonterminal_key(head)], category_of(head, rules.plan.outputs)
    )
