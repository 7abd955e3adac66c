"""The modules of a grammar while it is read: what each one defines, imports and declares."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field

from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Clause, Grammar, Rule
from hornbeam.dsl.model.operators import STANDARD, Operators
from hornbeam.dsl.model.terms import Predicate, Struct, Term, deref, is_a, predicate_key, predicate_of

# The arguments of op/3.
OperatorDefinition = tuple[int, str, str]
# Every module inherits the predicates and operators of these, in this order.
ANCESTORS = ("user", "system")


@dataclass(eq=False)
class Module:
    """Its keys are those of predicates: a nonterminal has two more arguments here."""

    name: str
    operators: Operators
    is_library: bool = False
    # A module without a file has only been named, as in `prolog:message(...) --> ...`.
    has_file: bool = False
    entries: list[Rule | Clause] = field(default_factory=list)
    # For an entry that another module has added, that module, in which its body runs.
    contexts: "dict[Rule | Clause, Module]" = field(default_factory=dict)
    exports: list[Predicate] = field(default_factory=list)
    imports: "dict[Predicate, tuple[Module, Predicate]]" = field(default_factory=dict)
    # What it imports from SWI-Prolog's own libraries, with the name that each predicate has there.
    foreign: dict[Predicate, Predicate] = field(default_factory=dict)
    dynamic: set[Predicate] = field(default_factory=set)
    multifile: set[Predicate] = field(default_factory=set)
    tabled: set[Predicate] = field(default_factory=set)
    # The meta_predicate declarations, in the marks of `BuiltIn.goals`, with `:` besides.
    marks: dict[Predicate, str] = field(default_factory=dict)
    own_operators: list[OperatorDefinition] = field(default_factory=list)
    exported_operators: list[OperatorDefinition] = field(default_factory=list)
    # What each entry calls. The modules are linked again whenever a goal runs at load time, and that asks each time.
    _calls: dict[Rule | Clause, frozenset[Predicate | None]] = field(default_factory=dict)

    def defined(self) -> dict[Predicate, None]:
        return dict.fromkeys((*map(defined_by, self.entries), *sorted(self.dynamic | self.multifile)))

    def called(self) -> set[Predicate | None]:
        return set().union(*(self.called_by(entry) for entry in self.entries if entry.body != "true"))

    def called_by(self, entry: Rule | Clause) -> frozenset[Predicate | None]:
        if entry not in self._calls:
            self._calls[entry] = frozenset(calls(entry.body))
        return self._calls[entry]


def defined_by(entry: Rule | Clause) -> Predicate:
    return predicate_of(entry.key) if isinstance(entry, Rule) else predicate_key(entry.head)


def split_module(term: Term, context: str) -> tuple[str, Term]:
    """Return the innermost qualifier of a term, or else `context`, and the term without its qualifiers."""
    term = deref(term)
    while is_a(term, ":", 2) and type(name := deref(term.args[0])) is str:
        context, term = name, deref(term.args[1])
    return context, term


class Modules:
    """All modules of a grammar. `main` is that of the file itself, and its operators are the grammar's."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self.main = Module("user", grammar.operators, has_file=True)
        self._all = [self.main]
        self._by_name = {"user": self.main}
        self._inherited_operators = Operators()
        # The operators of all modules together, for a clause that cannot be read with those of its own module.
        self.all_operators = Operators()
        self.declared_operators: list[OperatorDefinition] = []

    def __iter__(self) -> Iterator[Module]:
        return iter(self._all)

    def find(self, name: str) -> Module | None:
        return self._by_name.get(name)

    def named(self, name: str) -> Module:
        """Return the module of this name, which is made if there is none."""
        return self._by_name.get(name) or self._add(Module(name, deepcopy(self._inherited_operators)))

    def for_file(self, name: str, is_library: bool) -> Module:
        """Return the module for a file with this name in its header. Other files may have added to it already."""
        module = self._by_name.get(name)
        if module is None or module.has_file or is_library:
            operators = deepcopy(STANDARD if is_library else self._inherited_operators)
            module = self._add(Module(name, operators, is_library))
        module.has_file = True
        return module

    def _add(self, module: Module) -> Module:
        self._all.append(module)
        self._by_name.setdefault(module.name, module)
        return module

    def rename(self, module: Module, name: str) -> None:
        if self._by_name.get(module.name) is module:
            del self._by_name[module.name]
        module.name = name
        self._by_name.setdefault(name, module)

    def owner(self, term: Term, context: Module) -> tuple[Module, Term]:
        """Return the module that a term is qualified with, or else `context`, and the plain term."""
        name, plain = split_module(term, context.name)
        return context if name == context.name else self.named(name), plain

    def predefine_operator(self, definition: OperatorDefinition) -> None:
        """Add an operator that no file has declared to every module."""
        for table in (self._inherited_operators, self.all_operators, *(module.operators for module in self)):
            table.define(*definition)

    def note_operator(self, definition: OperatorDefinition) -> None:
        """Add an operator to those of all modules together, and to no module's own."""
        self.declared_operators.append(definition)
        self.all_operators.define(*definition)

    def define_operator(self, module: Module, definition: OperatorDefinition) -> None:
        self.note_operator(definition)
        reached = [module]
        if module.name in ANCESTORS:
            self._inherited_operators.define(*definition)
            reached += (
                other
                for other in self
                if other is not module
                and not other.is_library
                and _slot(definition) not in map(_slot, other.own_operators)
            )
        module.own_operators.append(definition)
        for each in reached:
            each.operators.define(*definition)
        if self.main in reached:
            self._grammar.declarations.append(Struct("op", *definition))

    def share_operators(self) -> None:
        """Let start terms and answers use the other modules' operators, where the main module has none of that name."""
        taken = {name for _, _, name in self.declared_operators if name in self.main.operators}
        taken.update(name for _, _, name in self.main.own_operators)
        for definition in dict.fromkeys(self.declared_operators):
            if definition[0] and definition[2] not in taken and definition[2] not in STANDARD:
                self.main.operators.define(*definition)
                self._grammar.declarations.append(Struct("op", *definition))


def _slot(definition: OperatorDefinition) -> tuple[str, str]:
    """A name has at most one prefix, one infix and one postfix definition."""
    return definition[1].replace("y", "x"), definition[2]
