"""Cuts that keep only the shortest solution of a left recursion, as in `line(S), !` if a line ends in a sum."""

from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.dsl.analysis.guards import Guards
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.safety import has_cut
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import Nonterminal, nonterminal_key


class EarlyCut(NamedTuple):
    """A rule that commits just after a call of `recursion`. If that is a stratum, `declared` is its owner."""

    rule: Rule
    is_condition: bool
    recursion: Nonterminal
    declared: Nonterminal

    def describe(self, grammar: Grammar, with_place: bool = False) -> str:
        name, owner = grammar.indicator(self.declared), grammar.indicator(as_written(grammar, self.rule.key))
        where = f"{owner} ({self.rule.place})" if with_place else owner
        return (
            f"{'an if-then-else' if self.is_condition else 'a cut'} in {where} keeps only the shortest match "
            f"of the left-recursive {name}; to try the longest first, declare :- longest([{name}])."
        )


def early_cuts(plan: Plan) -> list[EarlyCut]:
    grammar = plan.grammar
    if grammar.notation != "dcg" or not plan.backbone.left_recursive - grammar.longest:
        return []
    rules = [rule for key in plan.callees for rule in grammar.rules_for.get(key, ())]
    endings = _Endings(rules)
    commits = [(rule, *commit) for rule in rules for commit in _commits(rule.body, ())]
    if not commits:
        return []
    # A recursion that a test bounds is run as Prolog runs it.
    backbone = Guards(plan).plan.backbone
    recursive = {key for key in backbone.left_recursive - grammar.longest if not grammar.is_built_in(key)}
    groups = components(backbone.corners, backbone.corners.__getitem__)
    group = {key: keys[0] for keys in groups for key in keys}

    def below(key: Nonterminal) -> list[Nonterminal]:
        return [] if key in backbone.left_recursive else endings.of(key)

    found: dict[tuple[object, ...], EarlyCut] = {}
    for rule, before, is_condition in commits:
        for key in reachable(endings.last_calls(before), below):
            is_within = group.get(key) == group.get(rule.key) and backbone.may_be_empty(before[:-1])
            if key in recursive and not is_within and not rule.place.is_built_in:
                cut = EarlyCut(rule, is_condition, key, as_written(grammar, key))
                found.setdefault((rule.place, cut.declared), cut)
    return list(found.values())


def _is_cut(item: Item) -> bool:
    return (type(item) is Control and item.name == "!") or (type(item) is Goal and has_cut(item.term))


def _commits(body: Body, before: Body) -> Iterator[tuple[Body, bool]]:
    """Yield what comes before each cut, and each condition of an if-then-else, with whether it is a condition."""
    for item in body:
        if _is_cut(item):
            yield before, False
        elif type(item) is Control and item.name != "\\+":
            if item.name == "->":
                yield item.bodies[0], True
            for way in item.ways:
                yield from _commits(way, before)
        before += (item,)


class _Endings:
    """Finds the calls that can end a phrase. Nothing after them has to match, so nothing asks for a longer solution."""

    def __init__(self, rules: list[Rule]) -> None:
        self._bodies: dict[Nonterminal, list[Body]] = {}
        for rule in rules:
            if not rule.pushback:
                self._bodies.setdefault(rule.key, []).append(rule.body)
        # The nonterminals that can succeed without a look at the input.
        self._optional: set[Nonterminal] = set()
        while more := {
            key
            for key, bodies in self._bodies.items()
            if key not in self._optional and any(all(map(self._is_optional, body)) for body in bodies)
        }:
            self._optional |= more

    def of(self, key: Nonterminal) -> list[Nonterminal]:
        return [last for body in self._bodies.get(key, ()) for last in self.last_calls(body)]

    def last_calls(self, body: Body) -> list[Nonterminal]:
        """Those before a cut are left out, as that cut has committed to them already."""
        found = []
        for item in reversed(body):
            if type(item) is Call:
                found.append(nonterminal_key(item.term))
            elif type(item) is Control and item.name != "\\+":
                ways = item.bodies[1:] if item.name == "->" else item.ways
                found += (key for way in ways for key in self.last_calls(way))
            if _is_cut(item) or not self._is_optional(item):
                break
        return found

    def _is_optional(self, item: Item) -> bool:
        if type(item) is Control:
            return item.name != "\\+" and any(all(map(self._is_optional, way)) for way in item.ways)
        return type(item) is Goal or (type(item) is Call and nonterminal_key(item.term) in self._optional)
