"""The rules of loop_rules.py as clauses that are indexed on the next token. runtime/predictive.pl runs them.

    sum(V) --> sum(A), [+], product(B), { V is A + B }.

    'sum//1 after sum'(+, A, Result, [+|S1], S) :-
        !, 'product//1'(B, S1, S2), V is A+B,
        ( S2 = [Next|_] -> true ; Next = end_of_file ), 'sum//1 after sum'(Next, V, Result, S2, S).

If a rule has a span, the input is a chain of at(Token, Rest, From, Before), which has the offsets at hand.
"""

from collections.abc import Iterator
from itertools import count

from hornbeam.dsl.model.bodies import is_conditional
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.marks import BEGIN, SPAN_FROM, Mark
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    general,
    key_of,
    make_list,
    nonterminal_key,
    substitute,
    variables,
)
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.lookahead import END, Lookahead
from hornbeam.prolog.compiler.loop_rules import LoopRules, predicate_name
from hornbeam.prolog.compiler.top_down import TopDown

# A rule that more tokens choose is a predicate of its own, and is not repeated for each.
_MAX_COPIES = 3


class Predictive:
    """`top_down` has the predicates for the nonterminals without rules."""

    def __init__(self, found: LoopRules, code: Code, top_down: TopDown) -> None:
        self._rules, self._starts, self._code, self._top_down = found.rules, found.starts, code, top_down
        items = (item for rules in self._rules.values() for rule in rules for item in items_of(rule.body))
        self._has_spans = any(type(item) is Mark and item.kind == SPAN_FROM for item in items)
        lookahead = Lookahead(self._rules, self._starts)
        choices = {key: lookahead.choices(key) for key, rules in self._rules.items() if len(rules) > 1}
        self._choices = {
            key: (classes, others)
            for key, (classes, others) in choices.items()
            if any(len(rules) < len(self._rules[key]) for rules in classes) or (classes and others)
        }
        self._lists = count(1)
        # The token at the front of each list, as far as the clause at hand knows it.
        self._next: dict[Term, Term] = {}

    def write(self, listing: Listing) -> None:
        listing.section(
            "The rules, with loops for left recursion",
            "'a//1 after b' goes on with an a that has begun with a b. A first argument Next is the next token.",
        )
        for key, rules in self._rules.items():
            if key in self._choices:
                self._write_indexed(listing, key)
            else:
                self._write_rules(listing, predicate_name(key), rules)
        listing.section("Where the loops can start", "predictive_start(Nonterminal, Unbound, Others, Order).")
        for key, start in self._starts.items():
            args = list(enumerate(args_of(call := general(key))))
            parts = (make_list(arg for at, arg in args if (at in start.unbound) == side) for side in (1, 0))
            listing.add(Struct("predictive_start", call, *parts, "kept" if start.keeps_order else "changed"))
        listing.gap()
        for key in self._starts:
            call, words = general(key), Var("Words")
            before, after = (Var("S0"), Var("S")) if self._has_spans else (words, NIL)
            goals = [self._code.span("with_offsets", words, before, after)] if self._has_spans else []
            if self._has_spans:
                goals += [*self._call(call, before, rest := Var("Rest")), Struct("same_term", rest, after)]
            else:
                goals += self._call(call, before, after)
            listing.add(clause(Struct("predictive", call, words), goals))

    def _write_rules(self, listing: Listing, name: str, rules: list[Rule] | tuple[Rule, ...]) -> None:
        listing.gap()
        for rule in rules:
            listing.comment(str(rule.place))
            args, goals = self._translated(rule, None)
            listing.add(clause(Struct(name, *args), goals))

    def _write_indexed(self, listing: Listing, key: Nonterminal) -> None:
        """The last clause may be for all other tokens. To try a rule that the token rules out does no harm."""
        classes, others = self._choices[key]
        if not others and len(classes[largest := max(classes, key=lambda rules: len(classes[rules]))]) > 1:
            others = largest
        rows = [(rules, tokens) for rules, tokens in classes.items() if rules != others]
        if others:
            rows.append((others, [Var("Next")]))
        apart: dict[str, tuple[Rule, ...]] = {}
        listing.gap()
        for rules, tokens in rows:
            cut: list[Term] = ["!"] if others and rules != others else []
            if len(rules) == 1 and (len(tokens) <= _MAX_COPIES or not rules[0].body):
                listing.comment(str(rules[0].place))
                for token in tokens:
                    args, goals = self._translated(rules[0], token)
                    listing.add(clause(Struct(predicate_name(key), token, *args), [*cut, *goals]))
                continue
            apart[name := f"{predicate_name(key)} case {len(apart) + 1}"] = rules
            args = [*args_of(general(key)), Var("S0"), Var("S")]
            for token in tokens:
                listing.add(clause(Struct(predicate_name(key), token, *args), [*cut, Struct(name, *args)]))
        for name, rules in apart.items():
            self._write_rules(listing, name, rules)

    def _translated(self, rule: Rule, token: Term | None) -> tuple[list[Term], list[Term]]:
        """Return the arguments of a rule's clause, and its goals. `token` is the next one, if it is known."""
        body, args = rule.body, args_of(rule.head)
        if body and type(body[0]) is Clausal:
            *lists, goal = body[0].parts
            return [*args, *lists], [self._code.goal(goal)]
        before, after, self._lists = Var("S0"), Var("S"), count(1)
        self._next = {} if token is None else {before: token}
        same: dict[Var, Term] = {}
        while body and type(mark := body[0]) is Mark and mark.kind == BEGIN:
            (start,) = variables(*mark.operands)
            same[start], body = before if self._has_spans else NIL, body[1:]
        goals = list(self._sequence(body, before, after))
        # Words at the front of a rule go into the head, unless a span needs their place.
        words: Term = before
        while goals and not (same and self._has_spans) and key_of(goals[0]) == ("=", 2):
            left, right = args_of(goals[0])
            if left is after and right is words:
                same[after] = words
            elif (
                left is words is not after
                and type(left) is Var
                and type(right) is Struct
                and _is_last_use(left, goals)
            ):
                same[left], words = right, right.args[1]
            else:
                break
            del goals[0]

        def resolved(term: Term) -> Term:
            return substitute(
                term, lambda variable: resolved(same[variable]) if variable in same else variable
            )

        head, *goals = args_of(resolved(Struct("clause", Struct("head", *args, before, after), *goals)))
        return list(args_of(head)), goals

    def _list(self) -> Var:
        return Var(f"S{next(self._lists)}")

    def _cell(self, token: Term, rest: Term) -> Term:
        return Struct("at", token, rest, Var(), Var()) if self._has_spans else Struct(CONS, token, rest)

    def _sequence(self, body: Body, before: Term, after: Term) -> Iterator[Term]:
        for at, item in enumerate(body):
            if isinstance(item, Goal) or (type(item) is Control and item.name in ("!", "\\+")):
                yield from self._test(item, before)
            else:
                following = after if at == len(body) - 1 else self._list()
                yield from self._item(item, before, following)
                before = following
        if before is not after:
            yield Struct("=", after, before)

    def _test(self, item: Goal | Control, words: Term) -> Iterator[Term]:
        if type(item) is Control:
            yield "!" if item.name == "!" else Struct("\\+", self._branch(item.bodies[0], words, Var()))
        elif type(item) is Mark and item.kind == BEGIN:
            yield Struct("=", item.operands[0], words)
        elif type(item) is Mark:
            first, begin, end = Var("First"), Var("From"), Var("To")
            yield Struct("=", item.operands[0], Struct("at", Var(), Var(), first, Var()))
            yield Struct("=", words, Struct("at", Var(), Var(), Var(), end))
            # An empty span lies at the end of the token before it.
            yield Struct("is", begin, Struct("min", first, end))
            yield Struct("=", item.operands[1], Struct("span", begin, end))
        elif isinstance(item, Goal):
            yield self._code.goal(item.term)

    def _item(self, item: Item, before: Term, after: Term) -> Iterator[Term]:
        if type(item) is Word:
            yield Struct("=", before, self._cell(item.term, after))
            if self._has_spans and (type(item.term) is Var or item.term == END):
                yield Struct("\\==", after, NIL)
        elif type(item) is Call:
            yield from self._call(item.term, before, after)
        elif isinstance(item, Control):
            bodies = item.bodies if item.name == ";" else ((item,),)
            yield chain(";", [self._alternative(body, before, after) for body in bodies])
        else:
            yield self._code.body(item.term, NIL, NIL, before, after)

    def _call(self, call: Term, before: Term, after: Term) -> Iterator[Term]:
        key = nonterminal_key(call)
        if key not in self._rules:
            yield self._top_down.plain(call, before, after)
            return
        if key not in self._choices:
            yield Struct(predicate_name(key), *args_of(call), before, after)
            return
        if (token := self._next.get(before)) is None:
            peek = Struct("=", before, self._cell(token := Var("Next"), Var()))
            yield (
                peek if self._has_spans else Struct(";", Struct("->", peek, "true"), Struct("=", token, END))
            )
        yield Struct(predicate_name(key), token, *args_of(call), before, after)

    def _alternative(self, body: Body, before: Term, after: Term) -> Term:
        if not is_conditional(body):
            branch = self._branch(body, before, after)
            # A goal such as {A -> B} must not take the next branch for its else part.
            return Struct(",", branch, "true") if key_of(branch) in (("->", 2), ("*->", 2)) else branch
        assert isinstance(body[0], Control)
        (condition, action), words = body[0].bodies, self._list()
        return Struct(
            body[0].name, self._branch(condition, before, words), self._branch(action, words, after)
        )

    def _branch(self, body: Body, before: Term, after: Term) -> Term:
        return chain(",", list(self._sequence(body, before, after)))


def _is_last_use(words: Var, goals: list[Term]) -> bool:
    return all(words is not other for other in variables(*goals[1:]))
