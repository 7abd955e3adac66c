"""The standard translation of grammar rules to clauses over difference lists.

Each nonterminal is a predicate, as Prolog itself would make it. Where trees are needed, the same
rules are also clauses of `derive/4`, which has the nonterminal and its derivation as arguments.
A nonterminal that needs a table calls its rules through runtime/table.pl.
"""

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.restriction import restricted
from hornbeam.dsl.analysis.tabling import Tabling
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Rule
from hornbeam.dsl.model.spans import SPAN_BETWEEN
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    extended,
    general,
    is_a,
    key_of,
    make_list,
    nonterminal_key,
    nonterminal_of,
    predicate_key,
    predicate_of,
)
from hornbeam.dsl.model.translation import Translation
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.commits import Commits, map_leaves
from hornbeam.prolog.compiler.listing import Listing, clause


def derivation(plan: Plan, number: int, daughters: Term) -> Term:
    label = plan.labels[number]
    return Struct("rule", number, NIL if label is None else label, daughters)


def left_recursion_text(plan: Plan, key: Nonterminal) -> str:
    if key not in plan.backbone.left_recursive:
        return plan.grammar.indicator(key)
    return ", ".join(map(outline, plan.backbone.left_recursion(key)))


class TopDown:
    """Writes the rules of `keys`, which include all that they call. `scope` is a plan that reaches them all.

    Without `has_table`, a left-recursive call is only checked for a loop.
    """

    def __init__(self, plan: Plan, code: Code, scope: Plan, keys: list[Nonterminal], has_table: bool) -> None:
        self._plan, self._code, self._scope, self._keys = plan, code, scope, keys
        grammar = self._grammar = plan.grammar
        self._numbers = {rule: plan.rule_number(at) for at, rule in enumerate(grammar.rules)}
        self._prefix = "nt_"
        while any(name.startswith(self._prefix) for name, _ in (*grammar.clauses, *grammar.dynamic)):
            self._prefix += "_"
        self._tabling = tabling = Tabling(scope, keys)
        self.tabled = tabling.tabled if has_table else set()
        self._reaching_table = tabling.reaching_table if self.tabled else set()
        self._watched = set() if has_table else scope.backbone.left_recursive
        # The goals of the clause at hand that may come to the table.
        self._table_goals: list[Term] = []
        # Those of them that are sure to.
        self._entry_goals: list[Term] = []
        # The goal that finds where the clause at hand begins, if it has a span.
        self._span_start: Term | None = None

    def plain(self, call: Term, before: Term, after: Term, suffix: str = "") -> Term:
        """The prefix keeps a nonterminal such as length//0 from clashing with a built-in."""
        return Struct(self._prefix + key_of(call)[0] + suffix, *args_of(call), before, after)

    def reaches_table(self, key: Nonterminal) -> bool:
        return key in self._reaching_table

    # What Translation asks for

    def goal(self, goal: Term, rule: Rule, trees: bool) -> Term:
        place = rule.place if trees else None
        if not self._tabling.called_in_clause(rule):
            return self._code.goal(goal, place)

        def leaf(part: Term) -> Term:
            part = unqualified(part)
            if type(part) is not Struct or nonterminal_of(predicate_key(part)) not in self._grammar.rules_for:
                return self._code.goal(part, place)
            return self.call(
                callable_term(part.name, part.args[:-2]), Var() if trees else None, *part.args[-2:]
            )

        return map_leaves(goal, leaf)

    def call(self, nonterminal: Term, tree: Var | None, before: Term, after: Term) -> Term:
        goal = self._call(nonterminal, tree, before, after)
        if nonterminal_key(nonterminal) in self._reaching_table:
            self._table_goals.append(goal)
        if (key := nonterminal_key(nonterminal)) in self.tabled and key in self._tabling.always:
            self._entry_goals.append(goal)
        return goal

    def support(self, name: str, *args: Term) -> Term:
        if name == SPAN_BETWEEN[0]:
            words, leading, rest, span = args
            if self._span_start is None:
                self._span_start = self._code.span("span_start", words, leading, Var("Start"))
            return self._code.span("span_until", args_of(self._span_start)[2], rest, span)
        if name != "derive_body":
            return Struct(name, *args)
        self._table_goals.append(goal := self._code.body(*args))
        return goal

    # The sections

    def write_predicates(self, listing: Listing) -> None:
        listing.section(
            "The rules",
            "Each nonterminal is a predicate with two more arguments: the words before and after it.",
        )
        for key in self._keys:
            self._write_nonterminal(listing, key, trees=False)
            if self._is_wrapped(key):
                self._write_rules(listing, key, trees=False)
        listing.section("Starting points", "plain(Nonterminal, Words, Rest).")
        for key in self._keys:
            call, before, after = general(key), Var("S0"), Var("S")
            listing.add(clause(Struct("plain", call, before, after), [self.plain(call, before, after)]))

    def write_derive(self, listing: Listing) -> None:
        listing.section("Top-down, with trees", "derive(Nonterminal, Derivation, Words, Rest).")
        for key in self._keys:
            self._write_nonterminal(listing, key, trees=True)
        for key in filter(self._is_wrapped, self._keys):
            self._write_rules(listing, key, trees=True)

    def write_tables(self, listing: Listing) -> None:
        listing.section("The tabled nonterminals", "From a call as the table knows it, back to its rules.")
        keys = [key for key in self._keys if key in self.tabled]
        for name, tree in (("plain_rules", None), ("tree_rules", Var("Tree"))):
            for key in keys:
                call, before, after = general(key), Var("S0"), Var("S")
                head = Struct(name, *self._split(call), tree or Var(), before, after)
                listing.add(clause(head, [self._call(call, tree, before, after, is_inner=True)]))
        listing.gap()
        listing.comment("output_arguments(Nonterminal, Inputs, Outputs): no rule looks at the outputs.")
        for call in map(general, self._keys):
            listing.add(Struct("output_arguments", call, *self._split(call)))
        listing.gap()
        recursive = [key for key in keys if key in self._tabling.left_recursive]
        for key in recursive:
            listing.add(
                Struct("left_recursion", self._split(general(key))[0], left_recursion_text(self._scope, key))
            )
        if not recursive:
            listing.nothing(("left_recursion", 2))
        listing.gap()
        listing.comment("longest_first(Call): its longest solutions come first.")
        longest = [key for key in keys if predicate_of(key) in self._scope.longest_first]
        for key in longest:
            listing.add(Struct("longest_first", self._split(general(key))[0]))
        if not longest:
            listing.nothing(("longest_first", 1))
        listing.gap()
        listing.comment("is_pure(Nonterminal): nothing that it reaches has a side effect.")
        pure = [general(key) for key in self._keys if key not in self._tabling.with_effect]
        for pattern in pure if self._tabling.with_effect else [Var()]:
            listing.add(Struct("is_pure", pattern))
        if not pure:
            listing.nothing(("is_pure", 1))

    # The clauses

    def _is_wrapped(self, key: Nonterminal) -> bool:
        return key in self.tabled or key in self._watched

    def _call(self, call: Term, tree: Term | None, before: Term, after: Term, is_inner: bool = False) -> Term:
        """The inner predicate of a nonterminal that is tabled or watched has its rules."""
        if tree is None:
            return self.plain(call, before, after, "//rules" if is_inner else "")
        return Struct("derive_rule" if is_inner else "derive", call, tree, before, after)

    def _split(self, call: Term) -> tuple[Term, Term]:
        """The call with only its inputs, and the list of its outputs."""
        (name, arity), outputs = key_of(call), self._tabling.outputs.get(nonterminal_key(call), set())
        inputs = (arg for at, arg in enumerate(args_of(call)) if at not in outputs)
        return callable_term(f"{name}//{arity}", inputs), make_list(
            args_of(call)[at] for at in sorted(outputs)
        )

    def _write_nonterminal(self, listing: Listing, key: Nonterminal, trees: bool) -> None:
        if key in self._grammar.rules_for and not self._is_wrapped(key):
            self._write_rules(listing, key, trees)
            return
        call, tree, before, after = general(key), Var("Tree") if trees else None, Var("S0"), Var("S")
        inner = self._call(call, tree, before, after, is_inner=True)
        if key in self.tabled:
            rules = "tree_rules" if trees else "plain_rules"
            body: Term = Struct("tabled", rules, *self._split(call), tree or Var(), before, after)
            if key not in self._tabling.always:
                tests: list[Term] = ["is_short_input"] if key in self._tabling.if_ambiguous else []
                if key in self._tabling.if_recurring:
                    tests.append(Struct("is_recurring", before))
                    inner = Struct(",", Struct("note_call", before), inner)
                body = Struct(";", Struct("->", chain(";", tests), body), inner)
        elif key in self._watched:
            body = Struct("unless_looping", call, before, inner, left_recursion_text(self._scope, key))
        else:
            body = self._ruleless(call, tree, before, after)
        listing.gap()
        listing.add(clause(self._call(call, tree, before, after), [body]))

    def _write_rules(self, listing: Listing, key: Nonterminal, trees: bool) -> None:
        for rule in self._grammar.rules_for[key]:
            listing.source(rule)
            number, self._table_goals, self._span_start = self._numbers[rule], [], None
            self._entry_goals = []
            translated = restricted(rule, self._scope.everything) if key in self.tabled else rule
            before, after, goals = Translation(self, translated, trees).translate(daughters := Var("Ds"))
            self._look_ahead(goals)
            if self._span_start is not None:
                goals.insert(0, self._span_start)
            if key in self._reaching_table:
                commits = Commits(
                    lambda goal: any(goal is known for known in self._table_goals), outline(rule)
                )
                goals = [commits.scope(chain(",", goals))]
            tree = derivation(self._plan, number, daughters) if trees else None
            listing.add(clause(self._call(rule.head, tree, before, after, self._is_wrapped(key)), goals))

    def _look_ahead(self, goals: list[Term]) -> None:
        """Move each word before the tabled call that it follows. The table then skips what ends elsewhere."""
        for at, call in enumerate(list(goals)):
            if not any(call is known for known in self._entry_goals):
                continue
            # Restriction may have put unifications in between.
            for later, goal in enumerate(map(unqualified, goals[at + 1 :]), at + 1):
                if not is_a(goal, "=", 2):
                    break
                rest, words = goal.args
                if rest is args_of(call)[-1] and is_a(words, CONS, 2) and type(words.args[0]) in (str, int):
                    goals.insert(at, goals.pop(later))
                    break

    def _ruleless(self, call: Term, tree: Var | None, before: Term, after: Term) -> Term:
        if not self._grammar.is_handwritten(nonterminal_key(call)):
            return "fail"
        goal, words = self._code.goal(extended(call, before, after)), Var("Ds")
        if tree is None:
            return goal
        leaves = Struct("consumed", before, after, words, NIL)
        return chain(",", [goal, leaves, Struct("=", tree, Struct("rule", -1, NIL, words))])
