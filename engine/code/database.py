"""A grammar's rules and helper clauses, and the prelude, as predicates for the solver. Each is made on first use."""

from functools import cache
from importlib.resources import files

from hornbeam.dsl.errors import Place
from hornbeam.dsl.grammar import Rule
from hornbeam.dsl.plan import Plan
from hornbeam.dsl.source import Source
from hornbeam.dsl.syntax.operators import STANDARD
from hornbeam.dsl.syntax.reader import Reader
from hornbeam.dsl.terms import NIL, Key, Struct, Term, Var, args_of, callable_term, chain, is_a, key_of
from hornbeam.dsl.translation import Translation
from hornbeam.engine.code.program import Entry, Predicate

# A nonterminal's predicate has this before its name, and its derivation and two lists after its arguments.
RULES = "$rules "


@cache
def _prelude() -> dict[Key, list[tuple[Term, ...]]]:
    text = files("hornbeam.engine.code").joinpath("prelude.pl").read_text("utf-8")
    clauses: dict[Key, list[tuple[Term, ...]]] = {}
    for term, _ in Reader(Source(text, "prelude.pl"), STANDARD):
        parts = term.args if is_a(term, ":-", 2) else (term, "true")
        clauses.setdefault(key_of(parts[0]), []).append(parts)
    return clauses


def rules_goal(call: Term, tree: Term, before: Term, after: Term) -> Term:
    return Struct(RULES + key_of(call)[0], *args_of(call), tree, before, after)


class Database:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._grammar = plan, plan.grammar
        self._numbers = {rule: plan.rule_number(at) for at, rule in enumerate(plan.grammar.rules)}

    def own(self, key: Key) -> Predicate | None:
        """What the grammar defines."""
        grammar, (name, arity) = self._grammar, key
        head = callable_term(name, [Var() for _ in range(arity)])
        if name.startswith(RULES):
            return Predicate(list(map(self._entry, grammar.rules_for[name.removeprefix(RULES), arity - 3])))
        if name.startswith("$untabled "):
            clauses = grammar.clauses.get((name.removeprefix("$untabled "), arity), ())
            return Predicate([Entry(callable_term(name, args_of(c.head)), c.body, c.place) for c in clauses])
        if key in grammar.tabled and key in grammar.clauses:
            goal = callable_term(f"$untabled {name}", args_of(head))
            return Predicate([Entry(head, Struct("$tabled", goal, head, NIL, NIL, NIL, Var(), Var()), None)])
        if key in grammar.clauses or key in grammar.dynamic:
            return Predicate([Entry(c.head, c.body, c.place) for c in grammar.clauses.get(key, ())])
        if (name, arity - 2) in grammar.rules_for:
            *args, before, after = head.args
            return Predicate([Entry(head, self.call(callable_term(name, args), Var(), before, after), None)])
        return None

    def library(self, key: Key) -> Predicate | None:
        if key == ("$rules", 4):
            call, goal, rest = Var(), Var(), [Var(), Var(), Var()]
            body = Struct(",", Struct("$rules_goal", call, *rest, goal), Struct("call", goal))
            return Predicate([Entry(Struct("$rules", call, *rest), body, None)])
        clauses = _prelude().get(key)
        return None if clauses is None else Predicate([Entry(head, body, None) for head, body in clauses])

    def _entry(self, rule: Rule) -> Entry:
        before, after, goals = Translation(self, rule, trees=True).translate(daughters := Var())
        tree = Struct("rule", self._numbers[rule], NIL, daughters)
        return Entry(rules_goal(rule.head, tree, before, after), chain(",", goals), rule.place)

    def body_goal(self, rule: Rule, trees: Term, tail: Term, before: Term, after: Term) -> Term:
        """The goal for a body that is only known now."""
        start, end, goals = Translation(self, rule, trees=True).translate(daughters := Var())
        rest = [Struct("=", end, after), Struct("$append", daughters, tail, trees)]
        return chain(",", [Struct("=", start, before), *goals, *rest])

    # What Translation asks for.

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term:
        return Struct("call", goal) if type(goal) is Var else goal

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term:
        key = key_of(nonterminal)
        if key in self._plan.everything.backbone.left_recursive:
            return Struct("$watched", nonterminal, tree, before, after)
        if key in self._grammar.rules_for:
            return rules_goal(nonterminal, tree, before, after)
        words = Var()
        goals = [
            Struct("call", nonterminal, before, after),
            self.support("consumed", before, after, words, NIL),
        ]
        is_undefined = key in self._plan.everything.callees and not self._grammar.is_handwritten(key)
        return (
            "fail"
            if is_undefined
            else chain(",", [*goals, Struct("=", tree, Struct("rule", -1, NIL, words))])
        )

    def support(self, name: str, *args: Term) -> Term:
        return Struct(f"${name}", *args)


def nowhere(body: tuple[Term, ...]) -> Rule:
    return Rule("", body, Place("", 0))
