"""The files that a grammar loads, and the names that it takes from them."""

import os
from collections.abc import Callable
from functools import cache

from hornbeam.dsl.disk.decoding import read_grammar_source
from hornbeam.dsl.model.allowed import LIBRARIES
from hornbeam.dsl.model.builtins import ROWS
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.goals import unqualified
from hornbeam.dsl.model.grammar import Clause
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    general,
    is_a,
    make_list,
    operands,
    predicate_of,
)
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations import libraries
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.environment import Environment
from hornbeam.dsl.notations.load_context import Site
from hornbeam.dsl.notations.modules import Module, OperatorDefinition
from hornbeam.dsl.notations.omissions import Omissions
from hornbeam.dsl.notations.running import PartialProgram
from hornbeam.dsl.notations.search_paths import alias_folders
from hornbeam.dsl.syntax.reader import Reader, Unread

_DEEPEST_NESTING = 40
_CURRENT_MODULE = Predicate(("current_module", 1))
# The exports of two of SWI-Prolog's libraries, as far as programs often have predicates of the same names.
_FOREIGN_EXPORTS = {
    "lists": [
        *((name, 2) for name in ("append", "flatten", "last", "member", "permutation", "reverse", "subset")),
        *((name, 2) for name in ("list_to_set", "max_list", "min_list", "prefix", "sum_list", "sumlist")),
        *((name, 3) for name in ("append", "delete", "intersection", "nth0", "nth1", "numlist", "select")),
        *((name, 3) for name in ("nextto", "selectchk", "subtract", "union")),
    ],
    "apply": [
        ("include", 3),
        ("exclude", 3),
        ("partition", 4),
        ("foldl", 4),
        *(("maplist", n) for n in (2, 3, 4)),
    ],
}


class Importer:
    """`consult` reads a file into a module, and gives the flag double_quotes as it stands at the end."""

    def __init__(
        self,
        builder: Builder,
        environment: Environment,
        program: PartialProgram,
        consult: Callable[[Source, Module, str], str],
    ) -> None:
        self._builder, self._grammar, self._environment = builder, builder.grammar, environment
        self._program, self._modules, self._consult = program, program.modules, consult
        self._loaded = {os.path.realpath(builder.grammar.file): program.modules.main}
        self._depth = 0
        self._for_scryer: set[Module] = set()
        self.omissions = Omissions(self._grammar)
        # The file that is being loaded. One that it includes counts as a part of it.
        self.loading = builder.grammar.file
        # The libraries that are left to SWI-Prolog.
        self.foreign: set[str] = set()
        # Those of them that have been loaded with an import list.
        self._listed: list[Term] = []
        # The files that load_files/2 has put into a module, whatever their headers say.
        self.redirected: set[str] = set()
        # What autoload/2 has put off: the file, the import list and the directive's site.
        self._postponed: list[tuple[Term, Term, Site]] = []

    def include(self, path: Term, site: Site) -> None:
        file = self._library_file(path, site) if is_a(path, "library", 1) else None
        if file := file or self._neighbour(path, site):
            source = read_grammar_source(file, site.reader.source.encoding)
            site.reader.double_quotes = self._read(source, site.module, site.reader.double_quotes, site)

    def load(self, path: Term, only: Term | None, site: Site, into: Module | None = None) -> None:
        """`only` is an import list. With `into`, the file is read into that module and not into its own."""
        module, path = self._modules.owner(path, site.module)
        site = site._replace(module=module)
        if is_a(path, "library", 1):
            self._load_library(path, only, site)
        elif file := self._neighbour(path, site):
            self._import(file, only, site, into)

    def reexport(self, path: Term, only: Term | None, site: Site) -> None:
        module = site.module
        # The earlier imports are set aside, to see what this one directive adds.
        earlier, module.imports, module.foreign = (module.imports, module.foreign), {}, {}
        operators = len(module.own_operators)
        self.load(path, only, site)
        module.exports += (*module.imports, *module.foreign)
        module.exported_operators += module.own_operators[operators:]
        module.imports |= earlier[0]
        module.foreign |= earlier[1]

    def postpone(self, path: Term, only: Term, site: Site) -> None:
        """Obey autoload/2: a file of the user's is only read if one of the listed predicates may be called."""
        if is_a(path, "library", 1) and self._library_file(path, site) is None:
            self.load(path, only, site)
        else:
            self._postponed.append((path, only, site))

    def load_postponed(self, called_in: Callable[[Module], set[Predicate | None]]) -> None:
        """Read the files of autoload/2 whose predicates may be called. None stands for any predicate."""
        at, wanted_from = 0, cache(called_in)
        while at < len(self._postponed):
            path, only, site = self._postponed[at]
            keys, called = _imports([], only), wanted_from(site.module)
            if None not in called and called.isdisjoint(keys):
                at += 1
                continue
            del self._postponed[at]
            at, wanted_from = 0, cache(called_in)
            if self.has_source(path, site):
                self.load(path, only, site)
                continue
            self._builder.note(
                site.place, f"cannot find the file {write(path)}; a call of its predicates is an error"
            )
            missing = Struct("throw", Struct("error", Struct("existence_error", "source_sink", path), Var()))
            for key in sorted(keys.keys() - site.module.defined().keys()):
                self._program.add(site.module, Clause(general(key), missing, site.place))

    def _load_library(self, path: Struct, only: Term | None, site: Site) -> None:
        name, file = _path_text(path.args[0]), self._library_file(path, site)
        if file is None:
            self._leave_to_prolog(Struct("library", "clpfd") if name == "clpz" else path, only, site)
            if name in libraries.PARTS:
                self._import_part(libraries.PARTS[name], only, site)
        else:
            self._import(file, only, site)
        if name in libraries.ONLY_IN_SCRYER and file == libraries.own_file(name):
            self._for_scryer.add(site.module)
            site.reader.double_quotes = "chars"

    def _import_part(self, file: str, only: Term | None, site: Site) -> None:
        """An import list may also name predicates of the library that our part of it lacks."""
        module, before = site.module, set(site.module.imports)
        self._import(os.path.join(LIBRARY, file), only, site)
        for key in module.imports.keys() - before:
            part, original = module.imports[key]
            if original in part.exports:
                module.foreign.pop(key, None)
            else:
                del module.imports[key]

    def module_names(self) -> list[str]:
        """The solutions of current_module/1. A library's module is taken to be named after its file."""
        loaded = (name.rpartition("/")[2] for name in sorted(self.foreign))
        return list(dict.fromkeys(("user", "system", "prolog", *(m.name for m in self._modules), *loaded)))

    def has_source(self, path: Term, site: Site) -> bool:
        if is_a(path, "library", 1):
            return _path_text(path.args[0]) in LIBRARIES or self._library_file(path, site) is not None
        return self._first_file(self._spellings(path, site)) is not None

    def autoload(self, reader: Reader) -> None:
        """Load the libraries whose predicates some module calls, and neither defines nor imports."""
        self.load_postponed(self._wanted_from)
        for module in list(self._modules):
            missing = module.called() - module.defined().keys() - module.imports.keys()
            site = Site(Place(self._grammar.file, 1), reader, module)
            for file, exports in libraries.AUTOLOADED.items():
                if wanted := [Struct("/", *key) for key in sorted(exports & missing)]:
                    self._import(os.path.join(LIBRARY, file), make_list(wanted), site)
            if module in self._for_scryer and ("char_type", 2) in missing:
                renaming = Struct("as", Struct("/", "scryer char_type", 2), "char_type")
                self._import(os.path.join(LIBRARY, "scryer.pl"), make_list([renaming]), site)
        if not self._program.defines(_CURRENT_MODULE) and any(
            _CURRENT_MODULE in module.called() for module in self._modules
        ):
            for name in self.module_names():
                fact = Clause(Struct("current_module", name), "true", Place(self._grammar.file, 1))
                self._program.add(self._modules.named("user"), fact)

    def _wanted_from(self, module: Module) -> set[Predicate | None]:
        """Another module may call the predicate too, with a qualifier or by inheritance."""
        called = {key for other in self._modules for key in other.called() if key}
        return {*called, *module.called(), *module.exports}

    def complete_foreign_imports(self, outside: set[Predicate]) -> None:
        """Import the libraries whole, if the grammar calls a predicate that no import list accounts for."""
        listed = {key for module in self._modules for key in module.foreign.values()}
        if outside - listed - ROWS.keys():
            self._grammar.declarations += (Struct("use_module", path) for path in self._listed)

    def _first_file(self, candidates: list[str]) -> str | None:
        for candidate in candidates:
            if os.path.isfile(candidate):
                return candidate
            self._environment.absent.append(candidate)
        return None

    def _library_file(self, path: Struct, site: Site) -> str | None:
        name = _path_text(path.args[0])
        folders = [*self._environment.folders, *alias_folders("library", self._program, self._grammar)]
        return self._first_file(list(libraries.candidates(name, site.place.file, folders)))

    def _spellings(self, path: Term, site: Site) -> list[str]:
        folders = [os.path.dirname(site.place.file)]
        if type(path) is Struct and len(path.args) == 1:
            folders, path = alias_folders(path.name, self._program, self._grammar), path.args[0]
        bases = (os.path.join(folder, _path_text(path)) for folder in folders)
        return [base + suffix for base in bases for suffix in (".pl", "", ".dcg", ".prolog")]

    def _neighbour(self, path: Term, site: Site) -> str | None:
        spellings = self._spellings(path, site)
        if not spellings:
            self._builder.note(site.place, f"skipped {write(path)}, which is not a neighbouring file", "note")
        elif file := self._first_file(spellings):
            return file
        else:
            hint = f"looked for {spellings[1]}, also with .pl and .dcg"
            self.omissions.file(
                site.reader.source.error(site.place, f"cannot find the file {write(path)}", hint)
            )
        return None

    def _leave_to_prolog(self, path: Struct, only: Term | None, site: Site) -> None:
        name = _path_text(path.args[0])
        if name in libraries.REWRITING_PACKS:
            problem = f"{write(path)} rewrites clauses as they are read, and was not found"
            raise site.reader.source.error(site.place, problem, "name its folder with --library")
        self.foreign.add(name)
        exports = [Predicate(key) for key in _FOREIGN_EXPORTS.get(name, ())]
        taken = _imports(exports, only)
        site.module.foreign = taken | site.module.foreign
        if only is None or is_a(only, "except", 1):
            self._grammar.declarations.append(Struct("use_module", path))
        else:
            # The calls of an alias are linked to the predicate's own name.
            originals = make_list([Struct("/", *key) for key in dict.fromkeys(taken.values())])
            self._grammar.declarations.append(Struct("use_module", path, originals))
            self._listed.append(path)
        self._import_operators(list(libraries.operators_of(name)), only, site)

    def _import_operators(self, exported: list[OperatorDefinition], only: Term | None, site: Site) -> None:
        excepting = only is None or is_a(only, "except", 1)
        listed = [] if only is None else members(args_of(only)[0] if excepting else only)
        patterns = [member.args for member in listed if is_a(member, "op", 3)]
        for definition in exported:
            is_listed = any(
                all(type(part) is Var or part == own for part, own in zip(pattern, definition, strict=True))
                for pattern in patterns
            )
            if is_listed != excepting:
                self._modules.define_operator(site.module, definition)
            else:
                self._modules.note_operator(definition)

    def _read(self, source: Source, module: Module, double_quotes: str, site: Site) -> str:
        if self._depth >= _DEEPEST_NESTING:
            raise site.reader.source.error(site.place, f"{source.name} includes itself")
        self._depth += 1
        double_quotes = self._consult(source, module, double_quotes)
        self._depth -= 1
        return double_quotes

    def _import(self, file: str, only: Term | None, site: Site, into: Module | None = None) -> None:
        module = self._loaded.get(os.path.realpath(file))
        if module is None or into not in (None, module):
            source = read_grammar_source(file, site.reader.source.encoding)
            name = _module_name(source)
            if into is not None:
                self.redirected.add(source.name)
            elif name is not None:
                into = self._modules.for_file(name, Place(file, 1).is_built_in)
            # A file without a module header belongs to whoever loads it.
            module = self._loaded[os.path.realpath(file)] = into or site.module
            # The flag belongs to the module, and is put back at the end of the file.
            double_quotes = site.reader.double_quotes if module is site.module else "string"
            outer, self.loading = self.loading, source.name
            self._read(source, module, double_quotes, site)
            self.loading = outer
        if module is not site.module:
            # Of two imports of one name, the first holds.
            taken = {key: (module, old) for key, old in _imports(module.exports, only).items()}
            site.module.imports = taken | site.module.imports
            self._import_operators(module.exported_operators, only, site)


def _module_name(source: Source) -> str | None:
    """Return the name in a file's module header, if it has one."""
    for term in (read.term for read in Reader(source, STANDARD).program() if not isinstance(read, Unread)):
        if not is_a(term, ":-", 1):
            break
        if is_a(header := term.args[0], "module", 2) or is_a(header, "module", 3):
            name = header.args[0]
            return name if type(name) is str else os.path.splitext(os.path.basename(source.name))[0]
        if not is_a(header, "encoding", 1):
            break
    return None


def members(term: Term) -> list[Term]:
    return [part for part in operands(term, CONS, ",") if part is not NIL]


def indicators(specs: Term) -> list[Predicate]:
    keys = []
    for member in members(specs):
        spec = unqualified(member.args[0] if is_a(member, "as", 2) else member)
        if is_a(spec, "/", 2) or is_a(spec, "//", 2):
            name, arity = unqualified(spec.args[0]), spec.args[1]
            if type(name) is str and type(arity) is int:
                key = name, arity
                keys.append(predicate_of(Nonterminal(key)) if spec.name == "//" else Predicate(key))
        elif is_a(spec, ",", 2):
            keys += indicators(spec)
    return keys


def _imports(exports: list[Predicate], only: Term | None) -> dict[Predicate, Predicate]:
    """What an import list takes from a module, by the name that it gets."""
    if only is None:
        return {key: key for key in exports}
    excepting = is_a(only, "except", 1)
    taken = _imports(exports, None) if excepting else {}
    for member in members(args_of(only)[0] if excepting else only):
        for key in indicators(member):
            taken.pop(key, None)
            if is_a(member, "as", 2):
                if type(alias := member.args[1]) is str:
                    taken[Predicate((alias, key[1]))] = key
            elif not excepting:
                taken[key] = key
    return taken


def _path_text(path: Term) -> str:
    parts = (part.text if type(part) is String else part for part in operands(path, "/"))
    return "/".join(part if type(part) is str else write(part) for part in parts).replace("\0", "")
