"""Goals that are run while a file loads, on the program as far as it has been read."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

from hornbeam.dsl.model.builtins import CONTROL, ROWS
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Clause, Grammar, Rule
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import Predicate, Struct, Term, args_of, callable_term, variant_key
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.environment import CannotRun, Environment, Host, Interpreter
from hornbeam.dsl.notations.linking import link
from hornbeam.dsl.notations.modules import Module, Modules, defined_by
from hornbeam.dsl.notations.resolution import Resolver

# A built-in whose name begins so may read, change or call a predicate that no goal names.
_REFLECTIVE = (
    *("assert", "retract", "abolish", "clause", "current_predicate", "predicate_property", "listing"),
    *("expand_", "print", "portray", "message_", "format", "write_term", "put_attr"),
)
# The loader answers these itself, and they call nothing.
_OF_LOADER = {
    *(("prolog_load_context", 2), ("source_location", 2), ("current_module", 1), ("exists_source", 1)),
    *(("set_prolog_flag", 2), ("create_prolog_flag", 3)),
}


class PartialProgram:
    """The modules so far. Only what the goals reach is linked, and again only if a goal could call something new."""

    def __init__(self, grammar: Grammar, environment: Environment, host: Host) -> None:
        self._grammar, self._environment, self._host = grammar, environment, host
        self.modules = Modules(grammar)
        # It is given each goal before that is run, and loads the files that autoload/2 has put off.
        self.autoload_for: Callable[[Term], None] = lambda goal: None
        # Of the directive that was run last. What has been asserted is said to stand there.
        self.last_place = Place(grammar.file, 1)
        # By name, whatever the module or arity: the entries, and what they call as far as that has been asked.
        self._entries: dict[str, list[Rule | Clause]] = {}
        self._calls: dict[str, tuple[int, set[Predicate | None]]] = {}
        self._interpreter: Interpreter | None = None
        self._linked: Grammar | None = None
        self._resolver: Resolver | None = None
        self._linked_declarations: list[tuple[object, ...]] = []
        self._lengths: dict[Module, int] = {}
        self._added: set[str] = set()
        self._is_running = False
        # What the goals so far have reached, and the names that are linked. None stands for all names.
        self._wanted: set[Predicate | None] = set()
        self._linked_names: set[str] | None = None

    def add(self, module: Module, entry: Rule | Clause, context: Module | None = None) -> None:
        """`context` is the module in which the entry's body runs, if that is another."""
        name = defined_by(entry)[0]
        if context not in (None, module):
            module.contexts[entry] = context
        module.entries.append(entry)
        self._entries.setdefault(name, []).append(entry)
        self._added.add(name)

    def forget(self, module: Module, key: Predicate) -> None:
        self.settle()
        gone = {id(entry) for entry in module.entries if defined_by(entry) == key}
        module.entries = [entry for entry in module.entries if id(entry) not in gone]
        self._entries[key[0]] = [entry for entry in self._entries.get(key[0], ()) if id(entry) not in gone]
        self._calls.pop(key[0], None)

    def defines(self, key: Predicate) -> bool:
        return any(defined_by(entry) == key for entry in self._entries.get(key[0], ()))

    def has_clauses(self, key: Predicate) -> bool:
        """Those that have been asserted count too."""
        self.settle()
        return self.defines(key)

    def reached(self, goal: Term) -> set[Predicate | None]:
        """All that a goal may call. None stands for a goal that is made at run time."""
        return set(reachable(calls(goal), lambda key: self._called_by(key[0]) if key else ()))

    def _called_by(self, name: str) -> set[Predicate | None]:
        entries, (known, found) = self._entries.get(name, []), self._calls.get(name, (0, set()))
        found.update(key for entry in entries[known:] if entry.body != "true" for key in calls(entry.body))
        self._calls[name] = len(entries), found
        return found

    def first(self, goal: Term, wanted: Term, module: Module) -> Term | None:
        """Raises GoalError or CannotRun."""
        if self._is_running:
            # A goal such as exists_source/1 has asked the loader. A machine runs one query at a time.
            second = copy(self)
            second._interpreter, second._is_running = None, False  # noqa: SLF001
            return second.first(goal, wanted, module)
        self.autoload_for(goal)
        if self._interpreter is None or self._is_stale_for(goal):
            self.settle()
            self._interpreter = self._link(self._names_to_link(goal))
        elif not self._has_linked_all_for(goal):
            # A series of directives must not link the program once for each.
            self.settle()
            self._interpreter = self._link(None)
            if self._names_in(reached := self.reached(goal)) is not None:
                self._wanted = self._wanted | reached
        assert self._resolver is not None
        had_library, query = self._resolver.needs_library, self._resolver.query(goal, module)
        if self._resolver.needs_library and not had_library:
            self.settle()
            self._interpreter = self._link(self._linked_names, with_library=True)
            query = self._resolver.query(goal, module)
        self._is_running = True
        try:
            return self._interpreter.first(query, wanted)
        finally:
            self._is_running = False
            self._environment.may_be_cached &= not self._interpreter.may_vary

    def _declarations(self) -> list[tuple[object, ...]]:
        """Return what changes when a module is added or declares something."""
        return [
            (m.name, *map(len, (m.dynamic, m.multifile, m.imports, m.foreign, m.marks))) for m in self.modules
        ]

    def _is_stale_for(self, goal: Term) -> bool:
        """A goal may also come at a predicate by way of the database."""
        if self._declarations() != self._linked_declarations:
            return True
        reached = self.reached(goal) if self._added else set()
        names = {key and key[0] for key in (*reached, *(k for m in self.modules for k in m.dynamic))}
        return bool(reached) and not names.isdisjoint({*self._added, None, "clause", "current_predicate"})

    def _names_in(self, reached: set[Predicate | None]) -> set[str] | None:
        """Return the names of the reached predicates, or None if they may lead to any other."""
        names = set()
        for key in reached:
            if key is None or (key in ROWS and key[0].startswith(_REFLECTIVE)):
                return None
            is_known = key in ROWS or key in CONTROL or key in _OF_LOADER or self.defines(key)
            # Any other of SWI-Prolog's predicates may call its arguments.
            if not is_known and not any(key in module.dynamic for module in self.modules):
                return None
            names.add(key[0])
        return names

    def _names_to_link(self, goal: Term) -> set[str] | None:
        """Return the names that this goal and the earlier ones reach, as goals often take turns."""
        reached = self.reached(goal)
        if self._names_in(reached) is None:
            return None
        wanted = set(reachable(reached | self._wanted, lambda key: self._called_by(key[0]) if key else ()))
        if (names := self._names_in(wanted)) is None:
            wanted, names = reached, self._names_in(reached)
        self._wanted = wanted
        # An import under another name leads to a predicate that no goal names.
        renamed = (key for m in self.modules for key, (_, source) in m.imports.items() if key != source)
        return names if wanted.isdisjoint(renamed) else None

    def _has_linked_all_for(self, goal: Term) -> bool:
        return self._linked_names is None or self._wanted.issuperset(calls(goal))

    def _link(self, names: set[str] | None, with_library: bool = False) -> Interpreter:
        if self._environment.make_interpreter is None:
            raise CannotRun("there is no engine to run it")
        grammar = self._grammar
        builder = Builder(grammar.report.sources[grammar.file], grammar.notation)
        builder.grammar = self._linked = replace(
            grammar,
            rules=[],
            clauses={},
            report=replace(grammar.report, notes=[]),
            labels={},
            dynamic=set(),
            tabled=set(),
        )
        self._resolver, self._linked_names = Resolver(self.modules, self._linked, names), names
        self._linked_declarations = self._declarations()
        self._resolver.needs_library |= with_library
        self._lengths, self._added = {module: len(module.entries) for module in self.modules}, set()
        link(self._resolver.entries(), builder)
        return self._environment.make_interpreter(self._linked, self._host)

    def settle(self) -> None:
        """Take over what the goals have asserted and retracted. One that is still running keeps its own."""
        if self._is_running:
            return
        interpreter, self._interpreter = self._interpreter, None
        if interpreter is None or self._linked is None or self._resolver is None:
            return
        database = interpreter.database()
        self._grammar.globals = database.globals
        for linked_key, terms in database.clauses.items():
            module, key = self._resolver.definitions.get(linked_key, (None, linked_key))
            owner, old = module or self.modules.main, self._linked.clauses.get(linked_key, [])
            places = {variant_key(Struct(":-", clause.head, clause.body)): clause.place for clause in old}
            forms = list(map(variant_key, terms))
            owner.dynamic.add(key)
            if len(old) != len(terms) or list(places) != forms:
                clauses = [
                    Clause(
                        callable_term(key[0], args_of(head)),
                        self._resolver.as_written(body, owner),
                        places.get(form, self.last_place),
                    )
                    for (head, body), form in zip(map(args_of, terms), forms, strict=True)
                ]
                self._replace(owner, key, clauses)

    def _replace(self, owner: Module, key: Predicate, clauses: list[Clause]) -> None:
        """The clauses that were read after the program was linked stay, and come last."""
        linked, later = (
            owner.entries[: self._lengths.get(owner, 0)],
            owner.entries[self._lengths.get(owner, 0) :],
        )
        kept = [entry for entry in linked if defined_by(entry) != key]
        owner.entries, self._lengths[owner] = [*kept, *clauses, *later], len(kept) + len(clauses)
        self._entries.setdefault(key[0], []).extend(clauses)
