"""The modules of a grammar, merged into one name space."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hornbeam.dsl.model.goals import ScopedVisitor, Visitor, calls, false_meta_predicates, map_body, map_goal
from hornbeam.dsl.model.grammar import Clause, Grammar, Rule
from hornbeam.dsl.model.terms import (
    Predicate,
    Term,
    args_of,
    callable_term,
    is_callable,
    key_of,
    nonterminal_of,
    predicate_key,
    predicate_of,
)


@dataclass(eq=False)
class Module:
    """Its keys are those of predicates: a nonterminal has two more arguments here."""

    name: str
    entries: list[Rule | Clause] = field(default_factory=list)
    exports: list[Predicate] = field(default_factory=list)
    imports: "dict[Predicate, tuple[Module, Predicate]]" = field(default_factory=dict)
    is_library: bool = False

    def defined(self) -> dict[Predicate, None]:
        return dict.fromkeys(map(defined_by, self.entries))

    def by_predicate(self) -> dict[Predicate, list[Rule | Clause]]:
        found: dict[Predicate, list[Rule | Clause]] = {}
        for entry in self.entries:
            found.setdefault(defined_by(entry), []).append(entry)
        return found

    def called(self) -> set[Predicate | None]:
        return {key for entry in self.entries if entry.body != "true" for key in calls(entry.body)}


def defined_by(entry: Rule | Clause) -> Predicate:
    return predicate_of(entry.key) if isinstance(entry, Rule) else predicate_key(entry.head)


def renamers(modules: list[Module], grammar: Grammar) -> dict[Module, Visitor]:
    """For each module, what gives a call its final name. Of two modules that define one name, the first keeps it."""
    own = {module: module.defined() for module in modules}
    owners = dict.fromkeys(own[modules[0]], modules[0])
    for key, (module, original) in modules[0].imports.items():
        if key == original:
            owners.setdefault(key, module)
    for module in modules:
        for key in own[module]:
            if key in module.exports or not module.is_library:
                owners.setdefault(key, module)

    def final_name(module: Module, key: Predicate) -> str:
        passed = set()
        while key not in own[module] and key in module.imports and module not in passed:
            passed.add(module)
            module, key = module.imports[key]
        return key[0] if key not in own[module] or owners.get(key) is module else f"{module.name}:{key[0]}"

    found: dict[Module, Visitor] = {}
    by_name: dict[str, ScopedVisitor] = {}
    for module in modules:
        names = {key: final_name(module, key) for key in (*own[module], *module.imports)}
        for key, final in names.items():
            if final != key[0] and key in own[module]:
                shown = key in module.exports or not module.is_library
                grammar.labels[nonterminal_of(Predicate((final, key[1])))] = key[0] if shown else None
        found[module] = by_name[module.name] = _Renamer(names, by_name)
    return found


def merged(renaming: dict[Module, Visitor]) -> Iterator[Rule | Clause]:
    """Every rule and clause."""
    false = {module: false_meta_predicates(module.by_predicate()) for module in renaming}
    for module, rename in renaming.items():
        imported = (key for key, (owner, name) in module.imports.items() if name in false.get(owner, ()))
        sealed = {*false[module], *imported}
        yield from (_renamed(entry, rename, sealed) for entry in module.entries)


class _Renamer(ScopedVisitor):
    """Gives the calls in one module their final names."""

    def __init__(self, names: dict[Predicate, str], by_module: dict[str, ScopedVisitor]) -> None:
        self._names, self._by_module = names, by_module

    def __call__(self, term: Term, extra: int) -> Term:
        if not is_callable(term):
            return term
        name, arity = key_of(term)
        final = self._names.get(Predicate((name, arity + extra)), name)
        return term if final == name else callable_term(final, args_of(term))

    def within(self, module: str) -> ScopedVisitor:
        return self._by_module.get(module, self)


def _renamed(entry: Rule | Clause, rename: Visitor, sealed: set[Predicate]) -> Rule | Clause:
    if isinstance(entry, Rule):
        return replace(entry, head=rename(entry.head, 2), body=map_body(entry.body, rename, sealed))
    return Clause(rename(entry.head, 0), map_goal(entry.body, rename, 0, sealed), entry.place)
