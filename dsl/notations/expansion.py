"""A file's own term_expansion/2 and goal_expansion/2, applied as SWI-Prolog applies them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hornbeam.dsl.model.builtins import ROWS
from hornbeam.dsl.model.goals import Visitor, calls, map_body, map_goal, unqualified
from hornbeam.dsl.model.grammar import Call, Clause, Rule, items_of
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    extended,
    is_a,
    is_callable,
    key_of,
    list_parts,
    make_list,
    renamed,
    substitute,
    subterms,
    variables,
    variant_key,
)
from hornbeam.dsl.model.translation import as_clause
from hornbeam.dsl.model.unification import Trail
from hornbeam.dsl.notations.environment import CannotRun
from hornbeam.dsl.notations.modules import ANCESTORS, Module
from hornbeam.dsl.notations.running import PartialProgram

_HOOKS = {(name, arity) for name in ("term_expansion", "goal_expansion") for arity in (2, 4)}
# The hooks of a term's own module see it first, then those of user, and then those of system.
_SCOPES = ("own", *ANCESTORS)
_MAX_GOAL_EXPANSIONS = 200
# A walk over goals keeps their qualifiers, and hands Module:Goal to its visitor as a whole.
_QUALIFIED = {(":", 2)}


class _Hook(NamedTuple):
    """One module's clauses for a hook."""

    name: str
    arity: int
    scope: str
    module: Module


class Expansion:
    """A hook is only called for a term that fits one of its heads."""

    def __init__(self, program: PartialProgram) -> None:
        self._program = program
        self._patterns: dict[_Hook, list[Term]] = {}
        self._term_hooks: list[Clause] = []

    def notice(self, entry: Rule | Clause, module: Module) -> None:
        """Take note of a clause that has been added to a module."""
        if isinstance(entry, Clause) and type(head := entry.head) is Struct and key_of(head) in _HOOKS:
            hook = _Hook(*key_of(head), module.name if module.name in ANCESTORS else "own", module)
            self._patterns.setdefault(hook, []).append(head.args[0])
            if hook.name == "term_expansion":
                self._term_hooks.append(entry)

    def may_define(self, term: Term) -> set[str]:
        """The names that stand as data in the hooks for a term. Its expansion may have clauses for any of them."""
        names: set[str] = set()
        for hook in self._term_hooks:
            if _unifiable(args_of(hook.head)[0], term):
                parts = (part for whole in (*args_of(hook.head)[1:], hook.body) for part in subterms(whole))
                called = {key[0] for key in calls(hook.body) if key}
                names |= {key_of(part)[0] for part in parts if is_callable(part)} - called
        return names - {name for name, _ in ROWS}

    def of_term(self, term: Term, module: Module) -> list[Term]:
        terms = [term]
        for scope in _SCOPES if self._patterns and not module.is_library else ():
            terms = [new for old in terms for new in self._rewritten(old, scope, module)]
        return terms

    def _rewritten(self, term: Term, scope: str, module: Module) -> Iterator[Term]:
        found = self._call("term_expansion", term, scope, module)
        result = term if found is None else found[0]
        for part in list_parts(result)[0] if result is NIL or is_a(result, CONS, 2) else [result]:
            yield part.args[1] if is_a(part, ":", 2) and is_a(part.args[0], "$source_location", 2) else part

    def of_body(self, entry: Rule | Clause, module: Module) -> Rule | Clause:
        """A rule becomes a plain clause if one of its nonterminals is expanded."""
        if module.is_library or all(hook.name != "goal_expansion" for hook in self._patterns):
            return entry
        if isinstance(entry, Clause):
            return Clause(entry.head, self.of_goal(entry.body, module), entry.place)
        called = (item.term for item in items_of(entry.body) if type(item) is Call)
        goals = [extended(unqualified(term), Var(), Var()) for term in called]
        if any(self.of_goal(goal, module) != goal for goal in goals):
            return self.of_body(as_clause(entry), module)
        return replace(entry, body=map_body(entry.body, self._expander(module, ()), _QUALIFIED))

    def of_goal(self, goal: Term, module: Module) -> Term:
        return map_goal(goal, self._expander(module, ()), 0, _QUALIFIED)

    def _expander(self, module: Module, outer: tuple[object, ...]) -> Visitor:
        """A goal is not expanded again within its own expansion, whose forms are `outer`."""

        def expanded(part: Term, extra: int) -> Term:
            if not extra and is_a(part, ":", 2) and type(part.args[0]) is str:
                owner, plain = self._program.modules.owner(part, module)
                return Struct(":", owner.name, map_goal(plain, self._expander(owner, outer), 0, _QUALIFIED))
            if extra or not is_callable(part) or (form := variant_key(part)) in outer:
                return part
            if len(outer) > _MAX_GOAL_EXPANSIONS:
                raise CannotRun("goal_expansion/2 never comes to an end")
            for scope in _SCOPES:
                if (found := self._call("goal_expansion", part, scope, module)) is not None:
                    return chain(
                        ",",
                        [
                            *found[1],
                            map_goal(found[0], self._expander(module, (*outer, form)), 0, _QUALIFIED),
                        ],
                    )
            return part

        return expanded

    def _call(self, name: str, term: Term, scope: str, module: Module) -> tuple[Term, list[Term]] | None:
        """The expansion, with the term's own variables in it, and the bindings that the hook has given these."""
        for hook, patterns in self._patterns.items():
            applies = (hook.name, hook.scope) == (name, scope) and (scope != "own" or hook.module is module)
            if applies and any(_unifiable(pattern, term) for pattern in patterns):
                own, result = variables(term), Var()
                args = (term, result) if hook.arity == 2 else (term, Var(), result, Var())
                found = self._program.first(Struct(name, *args), make_list([result, *own]), hook.module)
                if found is not None:
                    return _with_own_variables(own, *list_parts(found)[0])
        return None


def _with_own_variables(own: list[Var], result: Term, *values: Term) -> tuple[Term, list[Term]]:
    originals: dict[Var, Var] = {}
    for variable, value in zip(own, values, strict=True):
        if type(value) is Var:
            originals.setdefault(value, variable)
    result, *restored = (substitute(term, lambda old: originals.get(old, old)) for term in (result, *values))
    return result, [Struct("=", *pair) for pair in zip(own, restored, strict=True) if pair[0] is not pair[1]]


def _unifiable(pattern: Term, term: Term) -> bool:
    if type(pattern) is Var:
        return True
    trail = Trail()
    fits = trail.unify(renamed(pattern), term)
    trail.undo()
    return fits
