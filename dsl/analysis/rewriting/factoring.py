"""Left factoring: rules that begin with the same items, among them a recursive call, read those only once.

    A --> p, x    becomes    A      --> p, A rest
    A --> p, y               A rest --> x  |  y

The rest gets the variables of p, and the arguments of the head that no caller binds.
"""

from collections.abc import Hashable, Iterator

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.rewriting.corners import Origin, in_node, with_span_from
from hornbeam.dsl.analysis.rewriting.modes import Modes, is_cut
from hornbeam.dsl.analysis.rewriting.order import Order, overlap
from hornbeam.dsl.model.grammar import Body, Call, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import components
from hornbeam.dsl.model.marks import AROUND, BEGIN, OPEN, Mark
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    nonterminal_key,
    predicate_of,
    variables,
    variant_key,
)


class Factoring:
    """`origins` gains the new rules. If it `may_reorder`, the order of solutions is kept only for the sake of cuts."""

    def __init__(
        self, plan: Plan, written: list[Rule], origins: dict[Rule, Origin], order: Order, may_reorder: bool
    ) -> None:
        self._plan, self._grammar, self._modes = plan, plan.grammar, Modes(plan)
        self._written, self._origins, self._order, self._may_reorder = written, origins, order, may_reorder
        self._numbers = {rule: at for at, rule in enumerate(written)}
        callees = plan.everything.callees
        self._recursion = {key: keys[0] for keys in components(callees, callees.__getitem__) for key in keys}

    def rules(self) -> list[Rule]:
        grammar, made = self._grammar, dict[Nonterminal, list[Rule]]()
        for key in set(self._modes.reached) - self._plan.everything.backbone.left_recursive:
            rules = grammar.rules_for[key]
            is_fixed = grammar.is_built_in(key) or predicate_of(key) in grammar.dynamic
            if not (is_fixed or any(is_cut(item) for rule in rules for item in items_of(rule.body))):
                made[key] = list(self._factored(key, rules, self._modes.unbound[key]))
        return [rule for key, rules in grammar.rules_for.items() for rule in made.get(key, rules)]

    def _factored(self, key: Nonterminal, rules: list[Rule], unbound: set[int]) -> Iterator[Rule]:
        """The rules are those of `key`, or of a rest of it."""
        alike: dict[Hashable, list[Rule]] = {}
        for rule in rules:
            length = self._through_recursion(key, rule.body)
            alike.setdefault(self._signature(rule, length, unbound) if length else rule, []).append(rule)
        replaced: dict[Rule, list[Rule]] = {}
        for group in (group for group in alike.values() if len(group) > 1):
            between = [r for r in rules[rules.index(group[0]) : rules.index(group[-1])] if r not in group]
            if joined := self._joined(key, group, between, unbound, rules.index(group[0])):
                replaced |= {rule: [] for rule in group} | {group[0]: joined}
        return (new for rule in rules for new in replaced.get(rule, [rule]))

    def _through_recursion(self, key: Nonterminal, body: Body) -> int:
        """Return the length of the shortest beginning that ends in a recursive call, or 0 if none can be shared."""
        for at, item in enumerate(body):
            if type(item) not in (Word, Call, Mark):
                break
            if type(item) is Call and self._recursion.get(nonterminal_key(item.term)) == self._recursion[key]:
                return at + 1
        return 0

    def _signature(self, rule: Rule, length: int, unbound: set[int]) -> Hashable:
        """It is the same for two rules whose first so many items do the same, from the same arguments."""
        parts: list[Term] = [arg for at, arg in enumerate(args_of(rule.head)) if at not in unbound]
        for item in rule.body[:length]:
            if type(item) is Mark and item.kind in (OPEN, AROUND) and type(number := item.operands[0]) is int:
                owner = self._written[number].key
                parts.append(Struct(item.kind, self._grammar.labels.get(owner) or owner[0]))
            elif type(item) is Word or type(item) is Call or (type(item) is Mark and item.kind == BEGIN):
                parts.append(Struct(type(item).__name__, item.term))
            else:
                return rule
        return variant_key(Struct("", *parts)) if len(rule.body) >= length else rule

    def _joined(
        self, key: Nonterminal, group: list[Rule], between: list[Rule], unbound: set[int], index: int
    ) -> list[Rule]:
        """Return the rule for the shared beginning and those for the rests, or nothing if they must stay apart."""
        least = length = self._through_recursion(key, group[0].body)
        while len({self._signature(rule, length + 1, unbound) for rule in group}) == 1:
            length += 1
        is_free = self._may_reorder and key not in self._modes.pruned
        if not is_free:
            first = self._order.of(group[0].body[:least]).first
            if any(overlap(first, self._order.next_tokens(key, rule.body)) for rule in between):
                return []
            if self._is_dangling(key, group, length):
                group = group[::-1]
            else:
                while length >= least and not self._keeps_order(key, group, length):
                    length -= 1
        if length < least:
            return []
        # The marks that a written rule gains all stand before its first call, but for the last.
        marked = [self._marked(rule) for rule in group]
        length += max(len(marked[0].body) - len(group[0].body) - 1, group[0] not in self._origins)
        name = f"{group[0].key[0]}//{group[0].key[1]} rest {index}"
        rests = [self._rest(name, rule, length, unbound) for rule in marked]
        results = {at: Var("Result") for at in sorted(unbound)}
        args = [results.get(at, arg) for at, arg in enumerate(args_of(marked[0].head))]
        shared = args_of(rests[0].head)[len(results) :]
        body = (*marked[0].body[:length], Call(callable_term(name, [*results.values(), *shared])))
        front = replace(marked[0], head=callable_term(group[0].key[0], args), body=body)
        self._origins[front] = self._origins[marked[0]]._replace(goes_on=True)
        return [front, *self._factored(key, rests, set(range(len(results))))]

    def _keeps_order(self, key: Nonterminal, group: list[Rule], length: int) -> bool:
        """It does if only the longest solution of the beginning can go on."""
        shape = self._order.of(group[0].body[:length])
        if key in self._modes.pruned and shape.extending:
            return False
        return not any(overlap(shape.extending, self._order.next_tokens(key, r.body[length:])) for r in group)

    def _is_dangling(self, key: Nonterminal, group: list[Rule], length: int) -> bool:
        """Tell whether these are `if` and then `if` with `else`, and nothing but the latter reads that word.

        The first parse then gives each `else` to the nearest `if`. So does a rest that tries the longer rule first.
        """
        if len(group) != 2 or key in self._modes.pruned or group[0] in self._origins:
            return False
        short, long = (rule.body[length:] for rule in group)
        if (
            any(type(item) in (Word, Call) for item in items_of(short))
            or not long
            or type(long[0]) is not Word
        ):
            return False
        own, order = self._order.of(long[:1]).first, self._order
        words = (item for rule in self._written for item in items_of(rule.body) if type(item) is Word)
        if sum(order.of((word,)).first == own for word in words) > 1:
            return False
        return not overlap(order.of(group[0].body[:length]).extending - own, order.following[key])

    def _marked(self, rule: Rule) -> Rule:
        if rule in self._origins:
            return rule
        number, start = self._numbers[rule], Var("Start")
        body = tuple(with_span_from(start, item) for item in rule.body)
        if self._grammar.labels.get(rule.key, "") is not None:
            body = in_node(OPEN, number, body)
        marked = replace(rule, body=(Mark(BEGIN, start), *body), is_generated=True)
        self._origins[marked] = Origin(number, number, None, False)
        return marked

    def _rest(self, name: str, rule: Rule, length: int, unbound: set[int]) -> Rule:
        args, front, origin = args_of(rule.head), rule.body[:length], self._origins[rule]
        shared = variables(*(arg for at, arg in enumerate(args) if at not in unbound), *terms_of(front))
        head = callable_term(name, [*(args[at] for at in sorted(unbound)), *shared])
        rest = replace(rule, head=head, body=rule.body[length:])
        self._origins[rest] = origin._replace(start=origin.start or variables(*terms_of(front[:1]))[0])
        return rest
