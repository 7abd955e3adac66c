"""Which predicate a name stands for in each module, and the name under which that predicate is linked.

A predicate keeps its name, unless another module or SWI-Prolog has the better claim. It is then linked as Module:Name,
in one atom.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.builtins import PROTECTED, ROWS
from hornbeam.dsl.model.goals import goals_in
from hornbeam.dsl.model.grammar import Body, Clause, Rule
from hornbeam.dsl.model.terms import Predicate, Struct, Term, is_a, is_callable, predicate_key
from hornbeam.dsl.notations.modules import ANCESTORS, Module, Modules, defined_by, split_module

_ASSERTIONS = {("assert", 1), ("asserta", 1), ("assertz", 1), ("retractall", 1)}


class Definition(NamedTuple):
    """A predicate by its own name. One without a module is SWI-Prolog's, or is defined nowhere."""

    module: Module | None
    key: Predicate


class Namespace:
    """It describes the modules as they are when it is made."""

    def __init__(self, modules: Modules) -> None:
        self._modules = modules
        self.own = {module: module.defined() for module in modules}
        self._ancestors = [module for name in ANCESTORS if (module := modules.find(name))]
        self._files = [module for module in modules if module.has_file and not module.is_library]
        self._add_asserted()
        # By key, the module whose predicate is linked under that very key.
        self._owners: dict[Predicate, Module] = {}
        self._choose_owners()
        # The keys that are left to SWI-Prolog's predicates, although some module has one of that name.
        self._reserved: set[Predicate] = set()
        imported = {key for module in modules for key in module.foreign.values()}
        self.reserve(
            key
            for key in self._owners
            if (key in ROWS or key in imported) and self._is_built_in_somewhere(key)
        )

    def _add_asserted(self) -> None:
        """A predicate that is not declared belongs to the module in which it is asserted."""
        for module in list(self._modules):
            for entry in () if module.is_library else module.entries:
                if entry.body != "true" and not module.called_by(entry).isdisjoint(_ASSERTIONS):
                    self.add_asserted_by(entry.body, module.contexts.get(entry, module).name)

    def add_asserted_by(self, code: Term | Body, context: str) -> list[Definition]:
        """Add the predicates that a goal or a body asserts and that are new to their modules, and return them."""
        added = []
        for key, goal in goals_in(code, {(":", 2)}):
            if is_a(goal, ":", 2) and type(goal.args[0]) is str:
                added += self.add_asserted_by(goal.args[1], goal.args[0])
            elif key in _ASSERTIONS and type(goal) is Struct:
                name, head = split_module(goal.args[0], context)
                if is_a(head, ":-", 2):
                    name, head = split_module(head.args[0], name)
                if not is_callable(head) or is_a(head, ":", 2):
                    continue
                module, asserted = self._modules.named(name), predicate_key(head)
                own = self.own.setdefault(module, {})
                if module.name in ANCESTORS and module not in self._ancestors:
                    self._ancestors.append(module)
                # An assertion that names its module does not add to a predicate of user.
                known = (
                    self.visible(module, asserted) if name == context else self._imported(module, asserted)
                )
                if known is None:
                    own[asserted] = None
                    added.append(Definition(module, asserted))
        return added

    def claim(self, definition: Definition) -> Predicate:
        """Return the linked key of a predicate that is added after the others have got their names."""
        module, key = definition
        assert module is not None
        self._owners.setdefault(key, module)
        return self.linked_key(module, key)

    def _choose_owners(self) -> None:
        main = self._modules.main
        for key in (*self.own[main], *main.imports):
            found = self.visible(main, key)
            if found and found.module and found.key == key:
                self._owners[key] = found.module
        for module in (*self._ancestors, *self._modules):
            for key in self.own[module]:
                if not module.is_library or key in module.exports:
                    self._owners.setdefault(key, module)

    def reserve(self, keys: Iterable[Predicate]) -> bool:
        """Leave these keys to SWI-Prolog's predicates, and return whether any predicate is renamed for that."""
        new = {key for key in keys if key not in self._reserved and self._can_give_up(key)}
        self._reserved |= new
        return bool(new)

    def _can_give_up(self, key: Predicate) -> bool:
        module = self._owners.get(key)
        if module is None or module.is_library or key in PROTECTED:
            return False
        # A nonterminal that the main module sees may be a start symbol, and so keeps its name.
        is_seen = self.visible(self._modules.main, key) == (module, key)
        return not is_seen or not any(
            isinstance(each, Rule) for each in self.entries(Definition(module, key))
        )

    def _is_built_in_somewhere(self, key: Predicate) -> bool:
        return any(
            self.visible(module, key) in (None, (None, key)) or key in module.foreign.values()
            for module in self._files
            if key not in self.own[module]
        )

    def entries(self, definition: Definition) -> list[Rule | Clause]:
        module, key = definition
        return [entry for entry in module.entries if defined_by(entry) == key] if module else []

    def visible(self, module: Module | None, key: Predicate) -> Definition | None:
        """Return what SWI-Prolog would find among the definitions and imports of a module and its ancestors."""
        if module is None:
            # The module is one of SWI-Prolog's own, or is empty.
            scopes = [] if key in ROWS else self._ancestors
        else:
            scopes = [module] if module.is_library else [module, *self._ancestors]
        for scope in scopes:
            if found := self._imported(scope, key):
                return found
        return None

    def _imported(self, module: Module, key: Predicate) -> Definition | None:
        passed = set()
        while key not in self.own.get(module, ()):
            if key not in module.imports or module in passed:
                return Definition(None, module.foreign[key]) if key in module.foreign else None
            passed.add(module)
            module, key = module.imports[key]
        return Definition(module, key)

    def elsewhere(self, key: Predicate) -> Definition:
        """Return what a name stands for in a module that neither defines nor imports it."""
        owner = self._owners.get(key)
        return Definition(None if key in ROWS and not (owner and owner.is_library) else owner, key)

    def linked_name(self, definition: Definition) -> str:
        module, key = definition
        if (
            module is None
            or key in PROTECTED
            or (self._owners.get(key) is module and key not in self._reserved)
        ):
            return key[0]
        return f"{module.name}:{key[0]}"

    def linked_key(self, module: Module, key: Predicate) -> Predicate:
        return Predicate((self.linked_name(self.visible(module, key) or Definition(None, key)), key[1]))

    def definitions(self) -> dict[Predicate, Definition]:
        """Return every predicate of the grammar by its linked key."""
        return {self.linked_key(m, key): Definition(m, key) for m, keys in self.own.items() for key in keys}

    def renamings(self) -> Iterator[tuple[Module, Predicate, str]]:
        """Yield each name that a user's module sees and that is linked as another."""
        for module in self._modules:
            scopes = () if module.is_library else (module, *self._ancestors)
            seen = (key for scope in scopes for key in (*self.own[scope], *scope.imports, *scope.foreign))
            for key in dict.fromkeys(seen):
                if (name := self.linked_key(module, key)[0]) != key[0]:
                    yield module, key, name
