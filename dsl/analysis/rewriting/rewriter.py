"""From a plan's grammar to rules that have the same derivations, and need a table less often.

A group of nonterminals is transformed only if no cut stands in its rules, and if each argument is either unbound at
every call or handed on unchanged. A grammar with an effect is left as it is.
"""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.rewriting.climbing import Climbing, groups_of_strata
from hornbeam.dsl.analysis.rewriting.corners import Group, Origin, Transform, corner_of, state_of
from hornbeam.dsl.analysis.rewriting.factoring import Factoring
from hornbeam.dsl.analysis.rewriting.modes import Modes, is_cut
from hornbeam.dsl.analysis.rewriting.order import Order, overlap
from hornbeam.dsl.analysis.rewriting.sequences import Sequences
from hornbeam.dsl.model.grammar import Call, Goal, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    Var,
    args_of,
    nonterminal_key,
    occurrences,
    predicate_of,
)

# Each member of a left recursion gets a copy of all the rules of its group.
_MAX_NEW_RULES = 5_000


class Rewriting(NamedTuple):
    """`origins` has each new rule of the plan's grammar. The others are among the `written`, in which only the calls
    of `sequence` may differ from the user's.

    Unless it `keeps_order`, the solutions may come in another order. No cut sees that, but if an input has several
    parses, then only the grammar as written tells which is the first. If it `drops_cuts`, it may have more parses
    than that grammar, but only where it has several.
    """

    plan: Plan
    origins: dict[Rule, Origin]
    keeps_order: bool
    written: list[Rule]
    drops_cuts: bool


# The programs for a parse, its tree and its message all need the same rules.
_KNOWN: WeakKeyDictionary[Plan, Rewriting | None] = WeakKeyDictionary()


def rewritten(plan: Plan) -> Rewriting | None:
    """Return None if nothing can be gained."""
    if plan not in _KNOWN:
        _KNOWN[plan] = _rewritten(plan)
    return _KNOWN[plan]


def _rewritten(plan: Plan) -> Rewriting | None:
    grammar, start = plan.grammar, plan.start_predicate
    if plan.any_start or not (grammar.longest or plan.left_recursive_predicates):
        return None
    if start in plan.effects.with_effect or start in plan.effects.changing_state:
        return None
    excluded: set[Call] = set()
    while (sequences := Sequences(plan, excluded)).origins:
        recursive = sequences.plan.backbone.left_recursive
        if not grammar.longest and all(map(grammar.is_built_in, recursive)):
            break
        if (found := _Rewriter(sequences.plan, sequences.origins).result()) is None:
            break
        if not (unsettled := sequences.unsettled(found.plan)):
            return found._replace(drops_cuts=sequences.drops_cuts)
        excluded.update(unsettled)
    return _Rewriter(plan, {}).result()


class _Rewriter:
    def __init__(self, plan: Plan, unfolded: dict[Rule, Origin]) -> None:
        self._unfolded = unfolded
        self._plan, self._grammar, self._modes = plan, plan.grammar, Modes(plan)
        self._rules, self._backbone = plan.grammar.rules_for, plan.everything.backbone
        self._numbers = {rule: at for at, rule in enumerate(plan.grammar.rules)}

    def result(self) -> Rewriting | None:
        keys = self._modes.reached
        if any(rule.pushback for key in keys for rule in self._rules[key]):
            return None
        # By goal, the groups to try, the largest first.
        options: dict[Nonterminal, list[Group]] = {}
        for component in components(
            keys, lambda key: [c for c in self._backbone.corners[key] if c in self._rules]
        ):
            options.update(dict.fromkeys(component, self._groups(component)))
        while True:
            groups = {goal: found[0] for goal, found in options.items() if found}
            plan, origins = self._transformed(groups)
            order, called = Order(plan, self._modes.pruned), {*plan.callees, *self._modes.pruned}
            reordered = [
                goal
                for goal, group in groups.items()
                if goal in called and not self._keeps_order(goal, group, plan, order)
            ]
            if not (seen := [options[goal] for goal in reordered if goal in self._modes.pruned]):
                break
            options |= {key: found[1:] for key, found in options.items() if found in seen}
        keeps_order = bool(self._grammar.longest) and not reordered
        rules = Factoring(plan, self._grammar.rules, origins, order, not keeps_order).rules()
        for strata in groups_of_strata(self._grammar):
            rules = self._climbed(strata, groups, rules, origins)
        if not origins:
            return None
        plan = Plan(replace(plan.grammar, rules=rules), plan.start)
        return Rewriting(plan, origins, keeps_order, self._grammar.rules, False)

    def _transformed(self, groups: dict[Nonterminal, Group]) -> tuple[Plan, dict[Rule, Origin]]:
        origins = dict(self._unfolded)
        for goal, group in groups.items():
            origins.update(
                Transform(self._grammar, self._numbers, group, goal).rules(self._backbone.may_be_empty)
            )
        # Where no order is kept, a loop tries to stop first. Its next round then leaves no choice point behind.
        stopping = {
            self._numbers[self._rules[goal][0]]
            for goal in groups
            if goal in self._backbone.left_recursive and goal not in self._grammar.longest
        }
        made = [rule for rule in origins if rule not in self._unfolded]
        made.sort(key=lambda rule: bool(rule.body) or origins[rule].called not in stopping)
        rules = [*(rule for rule in self._grammar.rules if rule.key not in groups), *made]
        return Plan(replace(self._grammar, rules=rules), self._plan.start), origins

    def _climbed(
        self, strata: Group, groups: dict[Nonterminal, Group], rules: list[Rule], origins: dict[Rule, Origin]
    ) -> list[Rule]:
        """Replace the loops of some strata with one, if each operator with a left operand is in such a loop."""
        if not all(key in self._modes.unbound for key in (*strata.members, *strata.seeds)):
            return rules
        if strata.seeds[0] in self._backbone.left_recursive or (group := self._checked(strata, 1)) is None:
            return rules
        climbing = Climbing(self._grammar, self._numbers, group)
        for key, union in zip(group.members[::2], climbing.unions, strict=True):
            # A goal before the left operand hides it from the loop.
            if any(type(rule.body[0]) is not Word and corner_of(rule) is None for rule in self._rules[key]):
                return rules
            has_left_operand = any(corner_of(rule) in self._grammar.strata for rule in self._rules[key])
            if has_left_operand and (union not in groups or key not in groups[union].members):
                return rules
        origins.update(made := dict(climbing.rules(self._backbone.may_be_empty)))
        return [*(rule for rule in rules if rule.key not in climbing.unions), *made]

    # Which groups there are

    def _groups(self, component: list[Nonterminal]) -> list[Group]:
        component = [key for key in self._rules if key in component] if len(component) > 1 else component
        groups = [self._with_shared_corners(component)]
        if component[0] in self._backbone.left_recursive:
            groups.append(Group(component, []))
        found = (self._checked(group, len(component)) for group in groups if group)
        return [group for group in found if group]

    @cached_property
    def _recursion(self) -> dict[Nonterminal, Nonterminal]:
        callees = self._plan.everything.callees
        return {key: keys[0] for keys in components(callees, callees.__getitem__) for key in keys}

    def _first_calls(self, key: Nonterminal) -> list[Nonterminal]:
        return [corner for rule in self._rules[key] if (corner := corner_of(rule)) and corner in self._rules]

    def _with_shared_corners(self, goals: list[Nonterminal]) -> Group | None:
        """Add the nonterminals that lead from several rules to one first call, if that may call the goals again.

        Each level of nesting would otherwise multiply the work.
        """
        recursion = self._recursion[goals[0]]

        def below(key: Nonterminal) -> list[Nonterminal]:
            return [c for c in self._first_calls(key) if c not in goals and self._recursion[c] == recursion]

        seen, shared = set[Nonterminal](), set[Nonterminal]()
        for corner in (corner for goal in goals for corner in below(goal)):
            shared |= seen.intersection(reached := reachable([corner], below))
            seen.update(reached)
        if not shared:
            return None
        above = reachable(goals, lambda key: [] if key in shared else below(key))
        meeting = shared.intersection(above)
        order = reachable(goals, below)
        members = [key for key in order if key in goals or meeting.intersection(reachable(below(key), below))]
        seeds = [key for key in order if key in meeting and key not in members]
        return Group(members, seeds)

    def _checked(self, group: Group, goals: int) -> Group | None:
        """Return the group with its passed arguments, if its transform has the same derivations and trees."""
        grammar, backbone = self._grammar, self._backbone
        inner = [*group.members, *group.seeds]
        rules = [rule for key in group.members for rule in self._rules[key]]
        climbing = [rule for rule in rules if corner_of(rule) in inner]
        if len(rules) * goals > _MAX_NEW_RULES or not backbone.cyclic.isdisjoint(group.members):
            return None
        if any(grammar.is_built_in(key) or predicate_of(key) in grammar.dynamic for key in group.members):
            return None
        if any(rule in self._unfolded or any(map(is_cut, items_of(rule.body))) for rule in rules):
            return None
        if not group.seeds and len(climbing) == len(rules):
            return None
        # A recursion that stands behind something else needs the table.
        recursive = backbone.left_recursive.intersection(group.members)
        for rule in rules:
            rest = rule.body if rule not in climbing else rule.body[1:] * backbone.may_be_empty(rule.body[:1])
            corners = reachable(backbone.corners_of(rest), backbone.corners.__getitem__)
            if rule.key in recursive and rule.key in corners:
                return None
        if not all(
            self._is_one_node(corner_of(r)) for r in climbing if grammar.labels.get(r.key, "") is not None
        ):
            return None
        passed = frozenset(at for key in inner for at in range(key[1]) if at not in self._modes.unbound[key])
        if passed and any(key[1] != inner[0][1] for key in inner):
            return None
        return group._replace(passed=passed) if all(_passes(rule, passed) for rule in climbing) else None

    def _is_one_node(self, key: Nonterminal | None) -> bool:
        """A node can open around one daughter only. A nonterminal that trees leave out may stand for any number."""
        todo, seen = [key], set()
        while todo:
            if (key := todo.pop()) is None or key not in self._rules:
                return False
            if self._grammar.labels.get(key, "") is None and key not in seen:
                seen.add(key)
                for rule in self._rules[key]:
                    items = [item for item in rule.body if not isinstance(item, Goal)]
                    is_link = len(items) == 1 and type(items[0]) is Call
                    todo.append(nonterminal_key(terms_of(tuple(items))[0]) if is_link else None)
        return True

    # The order of solutions

    def _keeps_order(self, goal: Nonterminal, group: Group, plan: Plan, order: Order) -> bool:
        recursive = self._backbone.left_recursive
        if not recursive.intersection(group.members) <= self._grammar.longest:
            return False
        states = (state_of(goal, read, group) for read in (*group.members, *group.seeds))
        if goal not in self._modes.pruned and all(map(order.is_decided, [goal, *states])):
            return True
        if goal in recursive:
            return order.shapes[goal].is_longest_first
        # The written order is that of the rules. It is kept where it puts the longer phrases first.
        inner, may_be_empty = {*group.members, *group.seeds}, self._backbone.may_be_empty
        above = set(group.members) - recursive

        def adds_nothing(rule: Rule) -> bool:
            corner = corner_of(rule)
            is_bare = corner is not None and corner in inner and may_be_empty(rule.body[1:])
            return is_bare and (corner not in above or any(map(adds_nothing, self._rules[corner])))

        if any(
            any(map(adds_nothing, [r for r in self._rules[key] if corner_of(r) in inner][:-1]))
            for key in above
        ):
            return False
        own = state_of(goal, goal, group)
        bodies = [rule.body for rule in plan.grammar.rules_for[goal]]
        moved = [body for body in bodies if nonterminal_key(terms_of(body)[-1]) != own]
        return all(
            order.of(body).is_longest_first
            and not may_be_empty(body[:-1])
            and not any(overlap(order.of(body).first, order.of(b).first) for b in bodies if b is not body)
            for body in moved
        )


def _passes(rule: Rule, positions: frozenset[int]) -> bool:
    """Tell whether a rule hands these arguments to its first call, and its head binds none of them."""
    head, corner = args_of(rule.head), args_of(terms_of(rule.body)[0])
    given: list[Term] = [*occurrences(*(head[at] for at in positions))]
    return all(
        type(head[at]) is Var and head[at] is corner[at] and given.count(head[at]) == 1 for at in positions
    )
