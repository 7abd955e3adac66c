"""Calls of `sequence` from library(dcg/high_order) as ordinary rules, which the other rewritings can see through.

    sequence(e, [','], Xs)    becomes    S([])     --> []            M([])     --> []
                                         S([X|Xs]) --> e(X), M(Xs)   M([X|Xs]) --> [','], e(X), M(Xs)

These rules lack the library's cuts. `unsettled` finds the calls at which a cut could decide where an element ends, or
could discard a value that the parse depends on. At all others it only drops a second reading of the same words.
"""

from collections.abc import Collection

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.rewriting.corners import Origin, in_node
from hornbeam.dsl.analysis.rewriting.modes import Modes
from hornbeam.dsl.analysis.rewriting.order import Order, overlap
from hornbeam.dsl.model.grammar import Body, Call, Control, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.marks import OPEN, Mark
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    extended,
    is_callable,
    list_parts,
    make_list,
    nonterminal_key,
    predicate_of,
    variables,
)


class Sequences:
    """`plan` has the written rules at their own indices, and then the new ones, each of which is in `origins`.

    The `excluded` calls stay as they are.
    """

    def __init__(self, plan: Plan, excluded: Collection[Call]) -> None:
        self._grammar, self._excluded = plan.grammar, excluded
        self.origins: dict[Rule, Origin] = {}
        # By call, the nonterminal for its list, its element, and its separator, which is empty in sequence//2.
        self._lists: dict[Call, tuple[Nonterminal, Call, Body]] = {}
        reached = set(Modes(plan).reached)
        rules = [self._unfolded(rule) if rule.key in reached else rule for rule in plan.grammar.rules]
        self.plan = plan
        if self.origins:
            self.plan = Plan(replace(plan.grammar, rules=[*rules, *self.origins]), plan.start)

    @property
    def drops_cuts(self) -> bool:
        return any(separator for _, _, separator in self._lists.values())

    def unsettled(self, rewritten: Plan) -> list[Call]:
        """Return the calls that must stay as they are. The rewritten rules tell most about the next token."""
        if not self._lists:
            return []
        grammar, modes = self.plan.grammar, Modes(self.plan)
        # Productions, from which the outputs are found, cannot hold marks.
        rules = [replace(r, body=tuple(i for i in r.body if type(i) is not Mark)) for r in grammar.rules]
        plan = Plan(replace(grammar, rules=rules), self.plan.start)
        order, backbone = Order(rewritten, modes.pruned), plan.everything.backbone
        within_islands = set(reachable(plan.islands, lambda key: plan.callees.get(key, ())))

        def is_settled(key: Nonterminal, element: Call, separator: Body) -> bool:
            if backbone.may_be_empty((element,)) or key in backbone.left_recursive:
                return False
            if not separator:
                return True
            if key in within_islands or not (plan.outputs.get(key) and modes.unbound.get(key)):
                return False
            shape, between, after = order.of((element,)), order.of(separator).first, order.following[key]
            return not (
                overlap(shape.extending, between) or overlap(shape.first | shape.extending | between, after)
            )

        return [call for call, parts in self._lists.items() if not is_settled(*parts)]

    def _unfolded(self, rule: Rule) -> Rule:
        if self._grammar.is_built_in(rule.key):
            return rule
        calls = [item for item in items_of(rule.body) if type(item) is Call and item not in self._excluded]
        new = {call: made for call in calls if (made := self._call_for(call))}

        def changed(item: Item) -> Item:
            if type(item) is Control:
                return Control(item.name, tuple(tuple(map(changed, body)) for body in item.bodies))
            return new.get(item, item) if type(item) is Call else item

        return replace(rule, body=tuple(map(changed, rule.body))) if new else rule

    def _call_for(self, call: Call) -> Call | None:
        """Return None unless the element is a known nonterminal, and all else around it is words."""
        grammar, (name, arity) = self._grammar, (key := nonterminal_key(call.term))
        if name.rpartition(":")[2] != "sequence" or arity not in (2, 3, 5) or not grammar.is_built_in(key):
            return None
        *given, items = args_of(call.term)
        closure = given.pop(arity == 5)
        words = list(map(_words, given))
        if not (is_callable(closure) and all(words)) or variables(closure, *given):
            return None
        element = Call(extended(closure, first := Var("Item")))
        called, inner = nonterminal_key(element.term), Nonterminal((name, min(arity, 3)))
        if called not in grammar.rules_for or predicate_of(called) in grammar.dynamic:
            return None
        if inner not in grammar.rules_for or not grammar.is_built_in(inner):
            return None
        own, rest = f"{name} {len(self._lists)}", Var("Items")
        more, some = f"{own} goes on" if words else own, make_list([first], rest)
        separator, onwards = words[arity == 5] if words else (), (element, Call(Struct(more, rest)))
        self._lists[call] = Nonterminal((own, 1)), element, separator
        if not separator:
            self._add(inner, Struct(own, some), onwards)
            self._add(inner, Struct(own, NIL), ())
            return Call(Struct(own, items))
        # The next token decides. A loop that tries to stop first leaves no choice point behind.
        self._add(inner, Struct(own, NIL), ())
        self._add(inner, Struct(own, some), onwards)
        self._add(inner, Struct(more, NIL), (), is_node=False)
        self._add(inner, Struct(more, some), (*separator, *onwards), is_node=False)
        if arity == 3:
            return Call(Struct(own, items))
        whole = f"{own} enclosed"
        self._add(key, Struct(whole, rest), (*words[0], Call(Struct(own, rest)), *words[2]))
        return Call(Struct(whole, items))

    def _add(self, library: Nonterminal, head: Term, body: Body, is_node: bool = True) -> None:
        written = self._grammar.rules_for[library][0]
        number = self._grammar.rules.index(written)
        rule = Rule(head, in_node(OPEN, number, body) if is_node else body, written.place, is_generated=True)
        self.origins[rule] = Origin(number, number, None, goes_on=bool(body) and not is_node)


def _words(term: Term) -> Body:
    """The body is empty unless the term is a list."""
    items, tail = list_parts(term)
    return tuple(Word(item, at > 0) for at, item in enumerate(items)) if tail is NIL else ()
