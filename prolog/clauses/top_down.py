"""The standard translation of grammar rules to clauses over difference lists.

Each nonterminal is a predicate, as Prolog itself would make it. Where trees are needed, the same
rules are also clauses of `derive/4`, which has the nonterminal and its derivation as arguments.
"""

from collections.abc import Iterable
from itertools import count

from hornbeam.dsl.bodies import is_conditional
from hornbeam.dsl.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Item, Rule, Word
from hornbeam.dsl.plan import Plan, outline
from hornbeam.dsl.terms import (
    CONS,
    NIL,
    Key,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    extended,
    key_of,
    make_list,
)
from hornbeam.prolog.clauses.code import Code
from hornbeam.prolog.listing import Listing, clause


def general(key: Key) -> Term:
    return callable_term(key[0], (Var(f"A{at}") for at in range(1, key[1] + 1)))


def derivation(plan: Plan, number: int, daughters: Term) -> Term:
    label = plan.labels[number]
    return Struct("rule", number, NIL if label is None else label, daughters)


def loop_check(plan: Plan, call: Term, words: Term, goal: Term) -> Term:
    """A call of a nonterminal that may be left-recursive."""
    cycle = ", ".join(map(outline, plan.backbone.left_recursion(key_of(call))))
    return Struct("unless_looping", call, words, goal, cycle)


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

    def write_predicates(self, listing: Listing, keys: list[Key]) -> None:
        plan = self.scope
        listing.section(
            "The rules",
            "Each nonterminal is a predicate with two more arguments: the words before and after it.",
        )
        for key in keys:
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
                listing.add(_Translation(self, rule, trees=False).clause(suffix))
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

    def _write_rules(self, listing: Listing, key: Key, name: str) -> None:
        for rule in self.plan.grammar.rules_for[key]:
            listing.source(rule)
            listing.add(_Translation(self, rule, trees=True).tree_clause(name, self._numbers[rule]))

    def _ruleless(self, call: Term, tree: Term, before: Term, after: Term) -> Term:
        if not self.plan.grammar.is_handwritten(key_of(call)):
            return "fail"
        words = Var("Ds")
        goals = [self.code.goal(extended(call, before, after)), Struct("consumed", before, after, words, NIL)]
        return chain(",", [*goals, Struct("=", tree, Struct("rule", -1, NIL, words))])


class _Translation:
    """One rule's clause. A list variable that is still free is bound here and now, not by a goal."""

    def __init__(self, owner: TopDown, rule: Rule, trees: bool) -> None:
        self._owner, self._rule, self._trees = owner, rule, trees
        self._lists, self._daughters = count(1), count(1)

    def clause(self, suffix: str) -> Term:
        before, after, goals = self._translate(Var())
        return clause(self._owner.plain(self._rule.head, before, after, suffix), goals)

    def tree_clause(self, name: str, number: int) -> Term:
        daughters = Var("Ds")
        before, after, goals = self._translate(daughters)
        tree = derivation(self._owner.plan, number, daughters)
        return clause(Struct(name, self._rule.head, tree, before, after), goals)

    def _translate(self, daughters: Var) -> tuple[Term, Term, list[Term]]:
        rule, body = self._rule, self._rule.body
        if body and isinstance(body[0], Clausal):
            before, after, goal = body[0].parts
            words = [Struct("consumed", before, after, daughters, NIL)] if self._trees else []
            return before, after, [self._goal(goal), *words]
        before, after = Var("S0"), Var("S")
        # Words at the front of a rule go into the head, where clause indexing can see them.
        leading = next((at for at, item in enumerate(body) if type(item) is not Word), len(body))
        rest = Var("Rest") if rule.pushback else after
        inner = rest if leading == len(body) else self._list() if leading else before
        words = [item.term for item in body[:leading] if type(item) is Word]
        tail = Var("Ds")
        daughters.value = make_list((Struct("word", word) for word in words), tail)
        goals = self._sequence(body[leading:], inner, rest, tail, NIL, is_branch=False)
        if rule.pushback:
            goals.append(Struct("=", after, make_list(rule.pushback, rest)))
        return make_list(words, inner), after, goals

    def _list(self) -> Var:
        return Var(f"S{next(self._lists)}")

    def _goal(self, goal: Term) -> Term:
        return self._owner.code.goal(goal, self._rule.place if self._trees else None)

    def _sequence(
        self, body: Body, before: Term, after: Term, first: Var, last: Term, is_branch: bool
    ) -> list[Term]:
        """Goals that take the words from `before` to `after`, with the daughters from `first` to `last`."""
        goals: list[Term] = []
        daughters = hole = Var("Ds")
        for at, item in enumerate(body):
            if type(item) is Goal or (type(item) is Control and item.name in ("!", "\\+")):
                goals.append(self._test(item, before))
                continue
            following, rest = after if at == len(body) - 1 else self._list(), Var("Ds")
            goals.append(self._item(item, before, following, hole, rest))
            before, hole = following, rest
        if before is not after:
            goals.append(Struct("=", after, before))
        hole.value = last
        if not is_branch:
            first.value = daughters
        elif self._trees:
            goals.insert(0, Struct("=", first, daughters))
        return goals

    def _test(self, item: Item, words: Term) -> Term:
        if type(item) is Goal:
            return self._goal(item.term)
        assert isinstance(item, Control)
        return (
            "!" if item.name == "!" else Struct("\\+", self._branch(item.bodies[0], words, Var(), Var(), NIL))
        )

    def _item(self, item: Item, before: Term, after: Term, first: Var, last: Var) -> Term:
        if type(item) is Word:
            first.value = Struct(CONS, Struct("word", item.term), last)
            return Struct("=", before, Struct(CONS, item.term, after))
        if type(item) is Call:
            tree = Var(f"D{next(self._daughters)}")
            first.value = Struct(CONS, tree, last)
            return (
                Struct("derive", item.term, tree, before, after)
                if self._trees
                else self._owner.plain(item.term, before, after)
            )
        if type(item) is Control:
            bodies = item.bodies if item.name == ";" else ((item,),)
            return chain(";", [self._alternative(body, before, after, first, last) for body in bodies])
        assert isinstance(item, Dynamic)
        self._owner.code.needs_invoke = True
        return Struct("derive_body", item.term, first, last, before, after)

    def _alternative(self, body: Body, before: Term, after: Term, first: Var, last: Term) -> Term:
        if not is_conditional(body):
            branch = self._branch(body, before, after, first, last)
            # A goal such as {A -> B} must not take the next branch for its else part.
            return Struct(",", branch, "true") if key_of(branch) in (("->", 2), ("*->", 2)) else branch
        assert isinstance(body[0], Control)
        condition, action = body[0].bodies
        words, daughters = self._list(), Var("Ds")
        parts = (
            self._branch(condition, before, words, first, daughters),
            self._branch(action, words, after, daughters, last),
        )
        return Struct(body[0].name, *parts)

    def _branch(self, body: Body, before: Term, after: Term, first: Var, last: Term) -> Term:
        return chain(",", self._sequence(body, before, after, first, last, is_branch=True))
