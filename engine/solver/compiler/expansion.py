"""From a clause whose body is a term to one that is a sequence of goals. Each choice in it becomes a procedure."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from hornbeam.dsl.analysis.effects import MUTATORS
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import (
    Predicate,
    Struct,
    Term,
    Var,
    is_a,
    list_parts,
    occurrences,
    predicate_key,
    substitute,
    variables,
)
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.control import Conjunct, Rewriter
from hornbeam.engine.solver.compiler.demands import CallSite, call_sites
from hornbeam.engine.solver.compiler.procedures import (
    INPUT,
    CharacterTest,
    Clause,
    Context,
    Goal,
    Procedure,
    Scope,
    SourceClause,
)
from hornbeam.engine.solver.compiler.specialisation import folded
from hornbeam.engine.solver.compiler.unfolding import simplified


class Resolver(Protocol):
    """What the expansion needs of the program that a clause is part of."""

    needs_contexts: bool
    optimises: bool
    clock: Clock

    @property
    def has_mutable_terms(self) -> bool: ...

    def is_users(self, key: Predicate) -> bool: ...

    def has_effect(self, goal: Term) -> bool: ...

    def character_test(self, goal: Term, token: Var) -> CharacterTest | None: ...

    def goal(self, goal: Term, scope: Scope, site: CallSite, has_known_callers: bool) -> Goal: ...


def expanded(
    resolver: Resolver, procedure: Procedure, sources: Iterable[SourceClause], context: Context
) -> list[Clause]:
    clauses = (_Expansion(resolver, procedure, source, context).clause() for source in sources)
    if procedure.keeps_choice:
        return list(clauses)
    made = (simplified(clause, resolver.clock) for clause in clauses)
    return [clause for clause in made if clause is not None]


def output_positions(args: tuple[Term, ...], site: CallSite) -> tuple[int, ...]:
    """The rest of an input is never one, as a tree needs to know it."""
    return tuple(
        at for at, arg in enumerate(args) if type(arg) is Var and arg.name != INPUT and arg in site.outputs
    )


@dataclass
class _Expansion:
    """Of one clause."""

    resolver: Resolver
    procedure: Procedure
    source: SourceClause
    context: Context

    def clause(self) -> Clause:
        source, clock = self.source, self.resolver.clock
        rewriter = Rewriter(self.resolver.is_users, clock)
        conjuncts = list(rewriter.conjuncts(source.body, source.scope))
        if self.resolver.optimises:
            conjuncts = self._folded(conjuncts)
        sites = [CallSite()] * len(conjuncts)
        if self.resolver.needs_contexts:
            sites = call_sites(source.args, conjuncts, self.context, self.resolver.has_effect, clock)
        own = [variables(conjunct.goal, *conjunct.alternatives or ()) for conjunct in conjuncts]
        users = Counter(variable for found in (*own, variables(*source.args)) for variable in found)
        seen, goals = set(occurrences(*source.args)), []
        tokens = (
            set()
            if self.procedure.position is None
            else _token_variables(source.args[self.procedure.position])
        )
        for conjunct, site, found in zip(conjuncts, sites, own, strict=True):
            clock.check()
            if conjunct.alternatives is None:
                goal = self.resolver.goal(
                    conjunct.goal, conjunct.scope, site, self.procedure.has_known_callers
                )
                if (goal.action, len(goal.args)) in MUTATORS and not self.resolver.has_mutable_terms:
                    # The analysis has not foreseen this goal, so the code may have made two terms of one.
                    goal = Goal("$needs_prolog", (Struct("/", *predicate_key(conjunct.goal)),))
            else:
                shared = [
                    variable for variable in found if users[variable] > 1 or variable is rewriter.barrier
                ]
                goal = self._choice(conjunct, shared, seen, site)
            if is_a(conjunct.goal, "=", 2):
                is_terminal = type(conjunct.goal.args[0]) is Var and conjunct.goal.args[0].name == INPUT
                tokens |= _token_variables(conjunct.goal.args[1]) if is_terminal else set()
            elif len(found) == 1 and found[0] in tokens and conjunct.scope is Scope.USER:
                goal = goal._replace(
                    token=found[0], test=self.resolver.character_test(conjunct.goal, found[0])
                )
            goals.append(goal._replace(place=source.place))
            seen.update(found)
        return Clause(source.args, tuple(goals), rewriter.barrier, self.resolver.has_mutable_terms)

    def _folded(self, conjuncts: list[Conjunct]) -> list[Conjunct]:
        """Without the goals on constants, so that their results are constants too."""
        seen, kept = set(occurrences(*self.source.args)), list[Conjunct]()
        values: dict[Var, Term] = {}
        fill = partial(substitute, replace=lambda old: values.get(old, old))
        for conjunct in conjuncts:
            self.resolver.clock.check()
            if values:
                alternatives = conjunct.alternatives and list(map(fill, conjunct.alternatives))
                conjunct = conjunct._replace(goal=fill(conjunct.goal), alternatives=alternatives)
            goal = conjunct.goal
            is_built_in = type(goal) is Struct and not self.resolver.is_users(predicate_key(goal))
            outcome = folded(goal, seen) if is_built_in and conjunct.alternatives is None else None
            if outcome is False:
                return [*kept, Conjunct("fail", Scope.LIBRARY)]
            if type(outcome) is tuple:
                values[outcome[0]] = outcome[1]
            elif outcome is None:
                kept.append(conjunct)
                seen.update(occurrences(goal))
        return kept

    def _choice(self, conjunct: Conjunct, shared: list[Var], seen: set[Var], site: CallSite) -> Goal:
        args = (*shared, *filter(None, [conjunct.keeps_choice]))
        context = Context(site.demand, output_positions(args, site))
        procedure = Procedure(
            f"choice in {self.procedure.name}",
            len(args),
            keeps_choice=conjunct.keeps_choice is not None,
            has_known_callers=self.procedure.has_known_callers,
        )
        own_rest = None if self.procedure.rest is None else self.source.args[self.procedure.rest]
        lists = [at for at, arg in enumerate(args) if arg.name == INPUT]
        before = [at for at in lists if args[at] in seen and args[at] is not own_rest]
        if len(before) == 1 and len(lists) <= 2:
            procedure.position = before[0]
            procedure.rest = next((at for at in lists if at != before[0]), None)
        place: Place | None = self.source.place
        sources = [SourceClause(args, body, place, conjunct.scope) for body in conjunct.alternatives or ()]
        procedure.make_clauses = partial(expanded, self.resolver, procedure, sources, context)
        return Goal(procedure, args)


def _token_variables(words: Term) -> set[Var]:
    return {word for word in list_parts(words)[0] if type(word) is Var}
