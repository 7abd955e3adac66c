"""The standard translation of a grammar rule to a clause over difference lists.

It can also thread a list of the daughters' derivations, each `word(Word)` or `rule(Number, Label, Daughters)`.
"""

from itertools import count
from typing import Protocol

from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Clause, Control, Dynamic, Goal, Item, Rule, Word
from hornbeam.dsl.model.marks import BEGIN, NODE_MARKS, SPAN_FROM, Mark
from hornbeam.dsl.model.spans import SPAN_BETWEEN, is_span, span_of
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Struct,
    Term,
    Var,
    chain,
    extended,
    key_of,
    make_list,
    substitute,
)


class Target(Protocol):
    """What the clause is for: SWI-Prolog, or the engine's own solver."""

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term: ...

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term: ...

    def support(self, name: str, *args: Term) -> Term:
        """A call of consumed/4, derive_body/5, SPAN_BETWEEN or one of NODE_MARKS."""


class Translation:
    """One rule's clause. A list variable that is still free is bound here and now, not by a goal."""

    def __init__(self, owner: Target, rule: Rule, trees: bool) -> None:
        self._owner, self._rule, self._trees = owner, rule, trees
        self._lists, self._daughters = count(1), count(1)
        # The list after the rule's leading words, and their number.
        self._start: tuple[Term, int] = NIL, 0

    def translate(self, daughters: Var) -> tuple[Term, Term, list[Term]]:
        """The words before, the words after, and the goals. `daughters` is bound to the derivations."""
        rule, body = self._rule, self._rule.body
        if body and isinstance(body[0], Clausal):
            before, after, goal = body[0].parts
            words = [self._owner.support("consumed", before, after, daughters, NIL)] if self._trees else []
            return before, after, [self._goal(goal), *words]
        before, after = Var("S0"), Var("S")
        # Words at the front of a rule go into the head, where clause indexing can see them.
        leading = next((at for at, item in enumerate(body) if type(item) is not Word), len(body))
        rest = Var("Rest") if rule.pushback else after
        inner = rest if leading == len(body) else self._list() if leading else before
        words = [item.term for item in body[:leading] if type(item) is Word]
        self._start = inner, leading
        tail = Var("Ds")
        daughters.value = make_list((Struct("word", word) for word in words), tail)
        goals = self._sequence(body[leading:], inner, rest, tail, NIL, is_branch=False)
        if rule.pushback:
            goals.append(Struct("=", after, make_list(rule.pushback, rest)))
        return make_list(words, inner), after, goals

    def _list(self) -> Var:
        return Var(f"S{next(self._lists)}")

    def _goal(self, goal: Term) -> Term:
        return self._owner.goal(goal, self._rule, self._trees)

    def _sequence(
        self, body: Body, before: Term, after: Term, first: Var, last: Term, is_branch: bool
    ) -> list[Term]:
        """Goals that take the words from `before` to `after`, with the daughters from `first` to `last`."""
        goals: list[Term] = []
        daughters = hole = Var("Ds")
        for at, item in enumerate(body):
            if isinstance(item, Goal) or (type(item) is Control and item.name in ("!", "\\+")):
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
        if isinstance(item, Mark):
            return self._mark(item, words)
        if is_span(item):
            return self._owner.support(SPAN_BETWEEN[0], *self._start, words, span_of(item))
        if type(item) is Goal:
            return self._goal(item.term)
        assert isinstance(item, Control)
        return (
            "!" if item.name == "!" else Struct("\\+", self._branch(item.bodies[0], words, Var(), Var(), NIL))
        )

    def _mark(self, mark: Mark, words: Term) -> Term:
        if mark.kind == BEGIN:
            return Struct("=", mark.operands[0], words)
        if mark.kind == SPAN_FROM:
            return self._owner.support(SPAN_BETWEEN[0], mark.operands[0], 0, words, mark.operands[1])
        return self._owner.support(mark.kind, *mark.operands, words)

    def _item(self, item: Item, before: Term, after: Term, first: Var, last: Var) -> Term:
        if type(item) is Word:
            first.value = Struct(CONS, Struct("word", item.term), last)
            return Struct("=", before, Struct(CONS, item.term, after))
        if type(item) is Call:
            tree = Var(f"D{next(self._daughters)}")
            first.value = Struct(CONS, tree, last)
            return self._owner.call(item.term, tree if self._trees else None, before, after)
        if type(item) is Control:
            bodies = item.bodies if item.name == ";" else ((item,),)
            return chain(";", [self._alternative(body, before, after, first, last) for body in bodies])
        assert isinstance(item, Dynamic)
        return self._owner.support("derive_body", item.term, first, last, before, after)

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


class _Plain:
    """The target for a clause like the one that Prolog itself makes of a rule."""

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term:
        return goal

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term:
        return extended(nonterminal, before, after)

    def support(self, name: str, *args: Term) -> Term:
        if name == SPAN_BETWEEN[0]:
            return Struct(name, *args)
        if name in NODE_MARKS:
            return "true"
        body, _, _, before, after = args
        is_closure = type(body) is Struct and body.name == "call"
        return extended(body, before, after) if is_closure else Struct("phrase", body, before, after)


def as_clause(rule: Rule) -> Clause:
    before, after, goals = Translation(_Plain(), rule, trees=False).translate(Var())
    parts = Struct(":-", extended(rule.head, before, after), chain(",", goals))
    head, body = substitute(parts, lambda variable: variable).args
    return Clause(head, body, rule.place)
