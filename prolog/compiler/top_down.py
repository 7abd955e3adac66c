"""The standard translation of grammar rules to clauses over difference lists.

Each nonterminal is a predicate, as Prolog itself would make it. Where trees are needed, the same
rules are also clauses of `derive/4`, which has the nonterminal and its derivation as arguments.
"""

from collections.abc import Iterable

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.terms import (
    NIL,
    Key,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    extended,
    general,
    key_of,
)
from hornbeam.dsl.model.translation import Translation
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.listing import Listing, clause


def derivation(plan: Plan, number: int, daughters: Term) -> Term:
    label = plan.labels[number]
    return Struct("rule", number, NIL if label is None else label, daughters)


def loop_check(plan: Plan, call: Term, words: Term, goal: Term) -> Term:
    """A call of a nonterminal that may be left-recursive."""
    return Struct("unless_looping", call, words, goal, _cycle(plan, key_of(call)))


def _cycle(plan: Plan, key: Key) -> str:
    return ", ".join(map(outline, plan.backbone.left_recursion(key)))


class TopDown:
    """`scope` is a plan that reaches more nonterminals, if rules beyond the reach of `plan` are wanted."""

    def __init__(self, plan: Plan, code: Code, scope: Plan | None = None) -> None:
        self.plan, self.code, self.scope = plan, code, scope or plan
        grammar = plan.grammar
        self._numbers = {rule: plan.rule_number(at) for at, rule in enumerate(grammar.rules)}
        self._prefix = "nt_"
        while any(name.startswith(self._prefix) for name, _ in (*grammar.clauses, *grammar.dynamic)):
            self._prefix += "_"

    def plain(self, call: Term, before: Term, after: Term, suffix: str = "") -> Term:
        """The prefix keeps a nonterminal such as length//0 from clashing with a built-in."""
        return Struct(self._prefix + key_of(call)[0] + suffix, *args_of(call), before, after)

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term:
        return self.code.goal(goal, rule.place if trees else None)

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term:
        if tree is None:
            return self.plain(nonterminal, before, after)
        return Struct("derive", nonterminal, tree, before, after)

    def support(self, name: str, *args: Term) -> Term:
        self.code.needs_invoke |= name == "derive_body"
        return Struct(name, *args)

    def write_predicates(self, listing: Listing, keys: list[Key]) -> None:
        plan = self.scope
        listing.section(
            "The rules",
            "Each nonterminal is a predicate with two more arguments: the words before and after it.",
        )
        for key in keys:
            before: Term
            after: Term
            call, before, after = general(key), Var("S0"), Var("S")
            rules = plan.grammar.rules_for.get(key, [])
            suffix = "//rules" if key in plan.backbone.left_recursive else ""
            listing.gap()
            if suffix:
                check = loop_check(plan, call, before, self.plain(call, before, after, suffix))
                listing.add(clause(self.plain(call, before, after), [check]))
            elif not rules:
                listing.add(
                    clause(self.plain(call, before, after), [self._ruleless(call, Var(), before, after)])
                )
            for rule in rules:
                listing.source(rule)
                before, after, goals = Translation(self, rule, trees=False).translate(Var())
                listing.add(clause(self.plain(rule.head, before, after, suffix), goals))
        listing.section("Starting points")
        for key in keys:
            call, words = general(key), Var("Words")
            listing.add(clause(Struct("solution", call, words), [self.plain(call, words, NIL)]))

    def write_derive(self, listing: Listing, keys: Iterable[Key]) -> None:
        plan = self.scope
        listing.section("Top-down, with trees", "derive(Nonterminal, Derivation, Words, Rest).")
        checked = []
        for key in keys:
            call, tree, before, after = general(key), Var("Tree"), Var("S0"), Var("S")
            head = Struct("derive", call, tree, before, after)
            if key in plan.backbone.left_recursive:
                checked.append(key)
                listing.gap()
                listing.add(clause(head, [loop_check(plan, call, before, Struct("derive_rule", *head.args))]))
            elif key in plan.grammar.rules_for:
                self._write_rules(listing, key, "derive")
            else:
                listing.gap()
                listing.add(clause(head, [self._ruleless(call, tree, before, after)]))
        for key in checked:
            self._write_rules(listing, key, "derive_rule")

    def write_may_table(self, listing: Listing, keys: Iterable[Key]) -> None:
        listing.section(
            "Left recursion", "may_table(Cycle, Obstacle): it can be tabled, unless a rule stands in the way."
        )
        rows = {}
        for key in filter(self.scope.backbone.left_recursive.__contains__, keys):
            rule = self.scope.cut_in_recursion(key)
            rows[_cycle(self.scope, key)] = outline(rule) if rule else NIL
        listing.facts(("may_table", 2), rows.items())

    def _write_rules(self, listing: Listing, key: Key, name: str) -> None:
        for rule in self.plan.grammar.rules_for[key]:
            listing.source(rule)
            before, after, goals = Translation(self, rule, trees=True).translate(daughters := Var("Ds"))
            tree = derivation(self.plan, self._numbers[rule], daughters)
            listing.add(clause(Struct(name, rule.head, tree, before, after), goals))

    def _ruleless(self, call: Term, tree: Term, before: Term, after: Term) -> Term:
        if not self.plan.grammar.is_handwritten(key_of(call)):
            return "fail"
        words = Var("Ds")
        goals = [self.code.goal(extended(call, before, after)), Struct("consumed", before, after, words, NIL)]
        return chain(",", [*goals, Struct("=", tree, Struct("rule", -1, NIL, words))])
