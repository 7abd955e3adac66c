"""A second form of a block's rules, which phrase_or_error/2 runs after a rejection to learn what was expected.

These clauses follow the rules as they were written, and so do not depend on the block's strategy.
pack/prolog/hornbeam/errors.pl calls them, and passes its own module as `Errors`.
"""

from collections import Counter
from collections.abc import Iterator

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.terms import (
    Nonterminal,
    String,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    extended,
    general,
    is_callable,
    key_of,
    make_list,
    nonterminal_key,
    subterms,
)
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.listing import Listing, clause

_TOKENS = """
explained_tokens(Call, Text, Tokens, Bounds, Before, Shift) :-
    \\+ reads_characters(Call),
    context_module(Module),
    tokens_of(Module, Text, lexed(Origin, _, _, Known, _), Before, Later, Offset),
    length(Read, Before),
    lists:append(Read, Later, All),
    compound_name_arguments(Tokens, words, All),
    ( Known == none -> Bounds = bounds(at(), at()) ; Bounds = Known ),
    Shift is Origin - Offset.
"""


class Explainer:
    """Writes the clauses for one block. `module` is the block's, and `host` is the program's."""

    def __init__(self, plan: Plan, code: Code, module: str, host: str) -> None:
        self._grammar, self._code, self._module, self._host = plan.grammar, code, module, host
        self._errors = Var("Errors")
        self._tabled = {*plan.backbone.left_recursive, *_retried(plan)}
        self._unused = _tree_arguments(self._grammar.rules)

    def write(self, listing: Listing) -> None:
        grammar, errors = self._grammar, self._errors
        listing.section(
            "For phrase_or_error/2", "The rules once more, in a form that tells what they expect."
        )
        for key, (first, *_) in grammar.rules_for.items():
            if not first.place.is_built_in:
                listing.add(Struct("explains", self._host, extended(general(key), Var(), Var())))
        for key in grammar.rules_for:
            call, before, after = general(key), Var("S0"), Var("S")
            own = self._without_trees(call)
            goal = Struct("explained_rule", own, errors, before, after)
            if key in self._tabled:
                goal = Struct(":", errors, Struct("rejection_tabled", self._module, own, before, after))
            listing.add(clause(Struct("explained", call, errors, before, after), [goal]))
        for rules in grammar.rules_for.values():
            for rule in rules:
                listing.add(self._clause(rule))
        if grammar.token_layer:
            listing.verbatim(_TOKENS)
        else:
            listing.nothing(("explained_tokens", 6))

    def _without_trees(self, call: Term) -> Term:
        key = nonterminal_key(call)
        return callable_term(
            key[0], [Var() if (key, at) in self._unused else arg for at, arg in enumerate(args_of(call))]
        )

    def _clause(self, rule: Rule) -> Term:
        before, end, after = Var("S0"), Var(), Var("S")
        goals = [
            self._body(rule.body, rule, before, end),
            Struct("=", after, make_list(rule.pushback, end)),
        ]
        head = Struct("explained_rule", self._without_trees(rule.head), self._errors, before, after)
        return clause(head, goals)

    def _body(self, body: Body, rule: Rule, before: Term, after: Term) -> Term:
        goals: list[Term] = []
        for item in body:
            later = Var()
            goals += self._item(item, rule, before, later)
            before = later
        return chain(",", [*goals, Struct("=", before, after)])

    def _item(self, item: Item, rule: Rule, before: Term, after: Term) -> Iterator[Term]:
        if isinstance(item, Control):
            yield self._control(item, rule, before, after)
        elif isinstance(item, Clausal):
            first, last, goal = item.parts
            yield from (Struct("=", first, before), self._code.goal(goal), Struct("=", last, after))
        elif type(item) is Word:
            yield self._expecting(self._shown(item.term, rule), before)
            yield Struct("=", before, make_list([item.term], after))
        elif is_span(item):
            yield from (Struct("=", args_of(item.term)[0], Struct("span", 0, 0)), Struct("=", before, after))
        elif type(item) is Goal:
            yield from (self._code.goal(item.term), Struct("=", before, after))
        elif type(item) is Call and nonterminal_key(item.term) in self._grammar.rules_for:
            yield Struct("explained", item.term, self._errors, before, after)
        else:
            goal = Struct(":", self._host, Struct("call_dcg", item.term, before, after))
            if type(item) is Call and not any(map(self._is_rule, args_of(item.term))):
                # The program's own nonterminal cannot say what it expects, so its name stands for that.
                refusal = Struct(",", self._expecting(String(key_of(item.term)[0]), before), "fail")
                goal = Struct(";", Struct("*->", goal, "true"), refusal)
            yield goal

    def _is_rule(self, term: Term) -> bool:
        return is_callable(term) and any(name == key_of(term)[0] for name, _ in self._grammar.rules_for)

    def _control(self, item: Control, rule: Rule, before: Term, after: Term) -> Term:
        if item.name == "!":
            return Struct(",", "!", Struct("=", before, after))
        if item.name == "\\+":
            # What a negation looks for is not expected.
            test = self._body(item.bodies[0], rule, before, Var())
            unheard = Struct(":", self._errors, Struct("rejection_unheard", Struct(":", self._module, test)))
            return Struct(",", Struct("\\+", unheard), Struct("=", before, after))
        if item.name == ";":
            return chain(";", [self._branch(body, rule, before, after) for body in item.bodies])
        middle = Var()
        condition, rest = item.bodies
        return Struct(
            item.name, self._body(condition, rule, before, middle), self._body(rest, rule, middle, after)
        )

    def _branch(self, body: Body, rule: Rule, before: Term, after: Term) -> Term:
        if len(body) == 1 and isinstance(body[0], Control) and body[0].name in ("->", "*->"):
            return self._control(body[0], rule, before, after)
        return self._body(body, rule, before, after)

    def _expecting(self, item: Term, before: Term) -> Term:
        return Struct(":", self._errors, Struct("rejection_expect", item, before))

    def _shown(self, word: Term, rule: Rule) -> Term:
        """A terminal with a variable is described by a name: its own, or else that of its rule."""
        layer = self._grammar.token_layer
        if layer and (key := layer.rule_of(word)):
            return String(key[0].rpartition(":")[2])
        if type(word) is Var:
            return Struct("$either", word, String(rule.key[0].rpartition(":")[2]))
        if any(type(part) is Var for part in subterms(word)):
            return Struct("$either", word, String(key_of(word)[0]))
        return word


def _retried(plan: Plan) -> Iterator[Nonterminal]:
    """The recursive nonterminals with which two rules begin. Without a table they take exponential time."""
    for key, rules in plan.grammar.rules_for.items():
        firsts = (rule.body[0] for rule in rules if rule.body)
        for first, count in Counter(nonterminal_key(i.term) for i in firsts if type(i) is Call).items():
            if count > 1 and key in reachable([first], lambda each: plan.callees.get(each, ())):
                yield first


def _tree_arguments(rules: list[Rule]) -> set[tuple[Nonterminal, int]]:
    """The arguments that only carry a result upwards. A table would copy them, and keep ambiguous parses apart."""
    named = {
        key_of(part)[0]
        for rule in rules
        for term in _terms(rule, set())
        for part in subterms(term)
        if is_callable(part)
    }
    unused = {(rule.key, at) for rule in rules if rule.key[0] not in named for at in range(rule.key[1])}
    size = None
    while size != len(unused):
        size = len(unused)
        for rule in rules:
            uses = Counter(
                part for term in _terms(rule, unused) for part in subterms(term) if type(part) is Var
            )
            for call in (item.term for item in items_of(rule.body) if type(item) is Call):
                for at, arg in enumerate(args_of(call)):
                    if type(arg) is not Var or uses[arg] > 1:
                        unused.discard((nonterminal_key(call), at))
    return unused


def _terms(rule: Rule, unused: set[tuple[Nonterminal, int]]) -> Iterator[Term]:
    yield from (arg for at, arg in enumerate(args_of(rule.head)) if (rule.key, at) not in unused)
    yield from rule.pushback
    for item in items_of(rule.body):
        if type(item) is Call:
            yield from args_of(item.term)
        elif not isinstance(item, Control):
            yield item.term
